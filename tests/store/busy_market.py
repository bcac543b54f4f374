"""A small market with some of everything that `exchange verify` looks at."""

from tests.support.client import A, B, C, D, legs, order_body


def trade_everything(moc):
    moc.list_xyz()
    broker, other = moc.firm("BROKER"), moc.firm("OTHER")
    maker = moc.firm("MAKER", market_maker=True, preferred_classes=["XYZ"], stp_mode="cancel_newest")
    for symbol, bid, ask in ((A, "2.00", "2.20"), (B, "1.00", "1.20")):
        maker.quote(symbol, (bid, 100), (ask, 100))
    broker.order("buy", 10, "2.20", client_order_id="one", preferred_market_maker="MAKER")
    maker.order("buy", 1, "2.20", account_type="market_maker")

    # It trades within each of two limits, and is then amended to one that both trades are through.
    amended = broker.order("buy", 9, "2.10", client_order_id="two")["id"]
    for price in ("2.15", "2.01"):
        other.order("sell", 2, "2.05")
        broker.patch(f"/orders/{amended}", {"price": price})

    spread = legs((-2, B), (1, A))
    broker.order("buy", 2, "0.20", spread)
    other.order("buy", 3, "0.00", legs((-1, A), (2, B)))
    broker.order("buy", 3, "0.00", spread)

    for instrument, start, better in ((A, "2.15", "2.12"), (legs((1, A), (-1, B)), "1.10", "1.05")):
        primary = {"price": start, "account_type": "broker_dealer"}
        auction = broker.post("/auctions", {"order": order_body("buy", 10, start, instrument), "primary": primary})
        answer = {"price": better, "quantity": 4, "account_type": "market_maker"}
        maker.post(f"/auctions/{auction['id']}/responses", answer)
        moc.wait(100)

    moc.away(C, "0.50", "0.60")
    routed = broker.order("buy", 5, "0.60", C, route=True, expose=False)["id"]
    moc.post(
        f"/orders/{routed}/route-reports", {"filled_quantity": 3, "price": "0.60", "report_id": "r", "final": False}
    )
    sides = {"buy": {"account_type": "customer"}, "sell": {"account_type": "customer"}}
    broker.post("/crosses", {"kind": "customer", "symbol": A, "price": "2.10", "quantity": 5, **sides})
    session = other.post("/sessions", {"timeout_ms": 60_000})["id"]
    other.order("buy", 1, "0.10", D, time_in_force="session", session_id=session)
    moc.put("/classes/XYZ/extended-cnbbo", {"percent": 10, "amount": "0.10"})
    moc.post("/participants/MAKER/kill-switch", {"scope": "quotes"})
    moc.post("/outages", OUTAGE)

    moc.patch("/classes/XYZ", {"protections": "standard"})
    moc.put("/participants/MAKER/risk-limits", {"quotes": {"window_ms": 1, "trades": 1}})
    maker.quote(B, None, ("1.20", 5))
    broker.order("buy", 1, None, B)
    moc.post("/trades/1/adjust", {"price": "2.19", "reason": "Obvious"})
    moc.post(
        f"/trades/{next(each for each in moc.all('/trades') if each['package_id'])['id']}/bust", {"reason": "Agreed"}
    )


OUTAGE = {"starts_at": "2026-11-02T14:40:00Z", "ends_at": "2026-11-02T14:50:00Z", "reason": "A line was down."}
