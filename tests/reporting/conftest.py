import pytest

from tests.support.client import A, B, C, D, legs, order_body


@pytest.fixture
def report(venue):
    """report("fills", "price quantity") gives those columns of every row, as tuples."""

    def read(name, columns, **filters):
        rows = venue.moc.all(f"/reports/{name}", **filters)
        return [tuple(row[column] for column in columns.split()) for row in rows]

    return read


@pytest.fixture
def firms(moc):
    """A broker and two Market Makers, of which the first is Preferred in XYZ."""
    preferred = moc.firm("MM1", market_maker=True, preferred_classes=["XYZ"])
    return moc.firm("BD"), preferred, moc.firm("MM2", market_maker=True)


@pytest.fixture
def start_auction():
    def start(firm, side, quantity, start_price, *instrument, **primary):
        primary = {"price": start_price, "account_type": "broker_dealer", **primary}
        return firm.post("/auctions", {"order": order_body(side, quantity, None, *instrument), "primary": primary})

    return start


@pytest.fixture
def busy_market(moc, firms, start_auction):
    """Two days that put at least two rows in every view."""
    broker, preferred, other = firms
    moc.patch("/participants/MM2", {"stp_mode": "cancel_newest"})
    moc.post("/classes", {"symbol": "OTHER"})
    spread = legs((1, B), (-1, C))
    for symbol, bid, ask in ((A, "2.00", "2.10"), (B, "1.00", "1.10"), (C, "1.30", "1.40")):
        moc.away(symbol, bid, ask)
    for day in ("2026-11-02", "2026-11-03"):
        other.post("/participants/MM2/kill-switch", {"scope": "all"})
        for maker in (other, preferred):
            maker.quote(A, ("2.00", 50), ("2.10", 50))
        other.order("buy", 1, "2.10", account_type="market_maker")
        broker.refused("DELETE", "/orders/999999")
        broker.order("buy", 10, "2.10", preferred_market_maker="MM1", account="ONE")
        preferred.order("sell", 2, "-0.30", spread, "market_maker")
        broker.order("buy", 2, "-0.30", spread)
        start_auction(broker, "sell", 10, "2.02")
        moc.post("/outages", {"starts_at": f"{day}T16:00:00Z", "ends_at": f"{day}T16:05:00Z", "reason": "Network"})
        for account in ("ONE", None):
            order = order_body("buy", 1, "0.01", account=account, time_in_force="ioc")
            broker.post("/batch", {"commands": [{"op": "new", **order}] * 391})
        other.put("/participants/MM2/risk-limits", {"quotes": {"window_ms": 1, "trades": 1}})
        other.quote(D, None, ("1.00", 1))
        preferred.quote(D, None, ("9.00", 1))
        _, wild = broker.order("buy", 2, None, D)["fills"]
        moc.post(f"/trades/{wild['trade_id']}/adjust", {"price": "8.00", "reason": "Obvious"})
        other.put("/participants/MM2/risk-limits", {})
        moc.wait(86_400_000)
