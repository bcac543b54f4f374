"""Rows that appear when an auction ends, while somebody is paging past them."""

from random import Random

import pytest

from tests.support.client import order_body

ROOTS = {"SLOW": 700, "MID": 300, "FAST": 100}


@pytest.fixture
def auctions(venue):
    """Thirty auctions of three lengths, with their responses interleaved."""
    moc, chance, started = venue.moc, Random(3), []
    broker, other = moc.firm("BROKER"), moc.firm("OTHER")
    for root, auction_ms in ROOTS.items():
        moc.post("/classes", {"symbol": root, "auction_ms": auction_ms})
    for strike in range(1, 31):
        symbol = f"{chance.choice(list(ROOTS))}270115C{strike:05d}000"
        moc.post("/series", {"symbols": [symbol]})
        primary = {"price": "1.02", "account_type": "broker_dealer"}
        started.append(broker.post("/auctions", {"order": order_body("sell", 10, None, symbol), "primary": primary}))
        for auction in chance.choices(started, k=2):
            other.post(
                f"/auctions/{auction['id']}/responses", {"price": "1.04", "quantity": 1, "account_type": "customer"}
            )
    moc.wait(100)


@pytest.mark.parametrize(
    ("name", "limit", "filters"),
    [
        ("orders", 1, {}),
        ("orders", 7, {}),
        ("orders", 2, {"participant": "OTHER"}),
        ("auctions", 1, {}),
        ("auctions", 2, {}),
    ],
)
def test_every_row_comes_once_however_auctions_end_between_pages(venue, auctions, name, limit, filters):
    moc, seen, after = venue.moc, [], {}
    while True:
        page = moc.get(f"/reports/{name}", limit=limit, **filters, **after)
        assert len(page["items"]) == limit or page["next"] is None
        seen += page["items"]
        if page["next"] is None:
            break
        after = {"after": page["next"]}
        moc.wait(200 * (len(seen) > 2 * limit))
    ids, whole = [row["id"] for row in seen], moc.all(f"/reports/{name}", **filters)
    assert ids != sorted(ids), "no row came late, so this proves nothing"
    assert sorted(ids) == [row["id"] for row in whole]
    assert all(row.keys() == whole[0].keys() for row in seen)


def test_paging_ends_while_auctions_run_and_the_cursor_is_an_id_again_afterwards(venue, auctions):
    moc = venue.moc
    assert moc.get("/reports/orders", limit=1_000)["next"] is None
    assert type(moc.get("/reports/orders", limit=50)["next"]) is str
    moc.wait(1_000)
    assert moc.get("/reports/orders", limit=50)["next"] == 50
    for cursor in ("1.2", "1.2.x", "1.2.3.4", "1." + "9" * 30 + ".0"):
        assert "after" in moc.refused("GET", "/reports/orders", after=cursor)["fields"]
    assert "after" in moc.refused("GET", "/reports/fills", after="1.2.3")["fields"]
