"""Positions, candles, last sales and open interest, through corrections, restarts and the ends of days."""

from exchange.model.commands import AdjustTrade, BustTrade
from exchange.sequencer.inbox import no_reply
from tests.support.client import A, B
from tests.support.postgres import findings

DAY_MS = 86_400_000


def sale(client, symbol=A):
    book = client.get(f"/books/{symbol}")
    (row,) = (each for each in client.get("/classes/XYZ/chain")["series"] if each["symbol"] == symbol)
    assert (row["last"], row["volume"]) == (book["last"], book["volume"])
    return book["last"], book["volume"]


def test_the_last_sale_and_the_volume_follow_trades_and_corrections(venue, moc, trade):
    assert sale(moc) == (None, 0)
    first, second, third, fourth = (trade(2**at, f"1.0{at}") for at in range(4))
    assert sale(moc) == ("1.03", 15)
    moc.post(f"/trades/{fourth}/adjust", {"price": "1.50", "reason": "R"})
    assert sale(moc) == ("1.50", 15)
    together = [BustTrade(third, "R"), AdjustTrade(second, "R", 77), BustTrade(fourth, "R")]
    venue.sequencer.submit(together, no_reply)
    assert sale(moc) == ("0.77", 3)
    venue.restart()
    assert sale(moc) == ("0.77", 3)
    moc.wait(DAY_MS)
    assert sale(moc) == ("0.77", 0)
    today = trade(7, "2.00")
    moc.post(f"/trades/{second}/bust", {"reason": "R"})
    assert sale(moc) == ("2.00", 7)
    for each in (today, first):
        moc.post(f"/trades/{each}/bust", {"reason": "R"})
    assert sale(moc) == (None, 0)
    assert findings(venue.conninfo) == []


def test_candles_of_each_interval(moc, trade):
    def candles(**query):
        page = moc.get(f"/candles/{A}", **query)
        return [(each["time"][8:16], *list(each.values())[1:]) for each in page["items"]], page["next"]

    assert candles() == ([], None)
    ids = [trade(1, price) for price in ("1.02", "1.09", "1.01", "1.05")]
    for wait_ms, price in ((61_000, "1.20"), (300_000, "1.30"), (DAY_MS, "1.40")):
        moc.wait(wait_ms)
        ids.append(trade(10, price))
    trade(5, "9.00", B)
    first = ("02T15:00", "1.02", "1.09", "1.01", "1.05", 4)
    assert candles(limit=1) == ([first], "2026-11-02T15:00:00.000000Z")
    assert [each[0] for each in candles(after="2026-11-02T15:00:00Z")[0]] == ["02T15:01", "02T15:06", "03T15:06"]
    assert candles(interval="5m", limit=1)[0] == [("02T15:00", "1.02", "1.20", "1.01", "1.20", 14)]
    assert candles(interval="1h", to="2026-11-02T15:00:01Z")[0] == [("02T15:00", "1.02", "1.30", "1.01", "1.30", 24)]
    latest, cursor = candles(interval="1d", sort="desc", limit=1)
    assert (
        latest
        == [("03T05:00", "1.40", "1.40", "1.40", "1.40", 10)]
        == candles(interval="1d", **{"from": "2026-11-03"})[0]
    )
    assert candles(interval="1d", sort="desc", after=cursor) == (
        [("02T05:00", "1.02", "1.30", "1.01", "1.30", 24)],
        None,
    )

    for at in (0, 4):
        moc.post(f"/trades/{ids[at]}/bust", {"reason": "R"})
    moc.post(f"/trades/{ids[3]}/adjust", {"price": "0.50", "reason": "R"})
    assert candles(limit=2)[0] == [("02T15:00", "1.09", "1.09", "0.50", "0.50", 3), ("02T15:06", *["1.30"] * 4, 10)]
    assert moc.refused("GET", "/candles/XYZ270115C00099000")["status"] == 404


def test_positions_are_the_rows_of_the_view(moc, firms, trade):
    one, two, _ = firms
    trade(3, "1.00", account="X")
    trade(4, "1.10")
    busted = trade(5, "2.00", B)
    assert [(each["symbol"], each["quantity"]) for each in two.all("/positions")] == [(A, -7), (B, -5)]
    moc.post(f"/trades/{busted}/bust", {"reason": "R"})
    moc.post("/trades/1/adjust", {"price": "1.01", "reason": "R"})
    assert [(each["account"], each["net_premium"]) for each in one.all("/positions")] == [
        (None, "440.00"),
        ("X", "303.00"),
    ]
    assert moc.all("/positions") == moc.all("/reports/positions")
    page = moc.get("/positions", limit=2)
    assert page["items"] + moc.get("/positions", after=page["next"])["items"] == moc.all("/positions")
    assert one.refused("GET", "/positions", participant="TWO")["status"] == 403
    assert "after" in one.refused("GET", "/positions", after="nonsense")["fields"]
    assert [(each["symbol"], each["open_interest"]) for each in moc.all("/reports/open_interest")] == [(A, 7)]

    moc.wait_until("2027-01-16T04:59:59Z")
    assert len(one.all("/positions")) == 2
    moc.wait(1_000)
    assert one.all("/positions") == []
    assert [each["expired"] for each in one.all("/positions", expired="true")] == [True, True]
    assert moc.all("/positions", expired="true") == moc.all("/reports/positions")


def test_the_views_of_firms_classes_and_series_agree_with_the_routes(moc, firms):
    moc.post("/classes", {"symbol": "ABC", "protections": "standard", "extended_cnbbo": {"percent": 7, "amount": 0}})
    for preferred in (["XYZ"], ["ABC"], ["XYZ", "ABC"]):
        moc.patch("/participants/MM", {"preferred_classes": preferred})
    moc.away(A, "1.00", "1.10")
    moc.delete(f"/series/{B}")
    assert [(each["participant"], each["preferred_classes"]) for each in moc.all("/reports/participants")] == [
        ("MM", "ABC,XYZ"), ("ONE", None), ("TWO", None),
    ]  # fmt: skip
    for row, shown in zip(moc.all("/reports/classes"), moc.all("/classes"), strict=True):
        assert {"percent": row["extended_cnbbo_percent"], "amount": row["extended_cnbbo_amount"]} == shown[
            "extended_cnbbo"
        ]
        assert all(row[name] == value for name, value in (shown["protections"] or {"max_spread": None}).items())
    page = moc.get("/reports/series", limit=1)
    both = page["items"] + moc.get("/reports/series", limit=1, after=page["next"])["items"]
    assert [(each["symbol"], each["listed"], each["away_ask"]) for each in both] == [
        (A, True, "1.10"),
        (B, False, None),
    ]
