"""`?preview=true` changes nothing, and says what the same request then does."""

import pytest

from tests.api.markets import SPREAD, auction_body, response_body, verdict
from tests.support.client import A, B, C, D, legs

TODAY = "XYZ261102C00010000"
NOTHING = {
    "classes": [], "orders_cancelled": 0, "quote_sides_cancelled": 0, "routed_orders": 0, "orders_not_cancelled": 0,
    "auctions_ended": 0, "series_listed": 0, "series_delisted": 0, "preferred_classes_lost": [], "warnings": [],
    "opening_series": 0, "opening_contracts": 0,
}  # fmt: skip
KILL = "/participants/MAKER/kill-switch"


def preview(client, method, path, body=None):
    """Gives the fields that are not empty."""
    found = client.call(method, path, body, preview="true")
    assert found.keys() == NOTHING.keys()
    return {name: value for name, value in found.items() if value}


def to(state):
    return [{"symbol": "XYZ", "state": "open", "new_state": state}]


@pytest.fixture
def stocked(cast):
    moc, maker = cast.moc, cast.maker
    moc.patch("/classes/XYZ", {"schedule": "regular"})
    moc.post("/series", {"symbols": [TODAY]})
    moc.away(TODAY, "0.50", "0.60")
    for symbol in (A, C):
        maker.quote(symbol, ("1.90", 5), ("2.20", 5))
    maker.order("buy", 1, "1.50")
    maker.order("sell", 1, "3.00", account_type="broker_dealer", time_in_force="gtc")
    maker.order("buy", 1, "0.10", TODAY, time_in_force="gtc")
    maker.order("buy", 1, "0.10", legs((1, C), (-1, TODAY)), time_in_force="gtc")
    maker.order("buy", 1, "-1.50", legs((-1, A), (1, B)))  # which sells the spread
    maker.order("sell", 1, "1.50", SPREAD)
    maker.order("buy", 1, "2.10", D, route=True, expose=False)
    assert cast.broker.order("buy", 1, None, B)["status"] == "exposed"
    return cast


@pytest.mark.parametrize(
    ("method", "path", "body", "orders", "quote_sides", "more"),
    [
        ("PATCH", "/classes", {"action": "halt"}, 1, 0, {"classes": to("halted")}),
        ("PATCH", "/classes/XYZ", {"state": "closed"}, 6, 4,
         {"classes": to("closed"), "routed_orders": 1, "series_delisted": 1}),
        ("POST", "/calendar/2026-11-02", {"closed": True}, 4, 4, {"classes": to("closed"), "routed_orders": 1,
         "warnings": ["2026-11-02 is the expiry of 1 series, which could not trade on that day."]}),
        ("POST", "/calendar/2026-11-03", {"closed": True}, 0, 0, {}),
        ("PATCH", "/classes/XYZ", {"ticks": "penny"}, 0, 0, {"classes": to("open")}),
        ("POST", f"/series/{A}/delist", {}, 4, 2, {"series_delisted": 1}),
        ("PATCH", "/participants/MAKER", {"market_maker": False}, 0, 4, {"preferred_classes_lost": ["XYZ"]}),
        ("POST", KILL, {"lock_out": True, "symbol": B}, 6, 4, {"routed_orders": 1}),
        ("POST", KILL, {"side": "sell"}, 2, 2, {}),
        ("POST", KILL, {"symbol": A, "side": "buy"}, 2, 1, {}),
        ("POST", KILL, {"symbol": B}, 2, 0, {}),
        ("POST", KILL, {"scope": "orders", "account_type": "broker_dealer", "underlying": "XYZ"}, 1, 0, {}),
        ("POST", KILL, {"class": "XYZZ"}, 0, 0, {"warnings": ["There is no class XYZZ."]}),
    ],
)  # fmt: skip
def test_a_preview_counts_what_the_request_then_cancels(stocked, method, path, body, orders, quote_sides, more):
    moc = stocked.moc
    trail, live = moc.all("/audit-trail"), moc.all("/orders", status="live")
    expected = {"orders_cancelled": orders, "quote_sides_cancelled": quote_sides} | more
    assert preview(moc, method, path, body) == {name: value for name, value in expected.items() if value}
    assert (moc.all("/audit-trail"), moc.all("/orders", status="live")) == (trail, live)

    moc.call(method, path, body)
    cancelled = [each["kind"] for each in moc.all("/orders", status="cancelled")]
    assert (cancelled.count("order"), cancelled.count("quote")) == (orders, quote_sides)
    assert sum(each["cancel_pending"] for each in moc.all("/orders")) == more.get("routed_orders", 0)
    assert len(moc.all("/series")) == 5 - more.get("series_delisted", 0)
    for each in more.get("classes", ()):
        assert moc.get("/classes/XYZ")["state"] == each["new_state"]


@pytest.mark.parametrize(
    ("schedule", "hours", "orders", "quote_sides", "more"),
    [
        ("regular", 5, 0, 0, {}),
        ("regular", 6, 2, 2, {"classes": to("closed"), "series_delisted": 1}),
        ("late", 6, 0, 0, {}),
        ("regular", 23, 2, 2, {"classes": to("pre_open"), "series_delisted": 1}),
        ("regular", 24 * 80, 3, 2, {"classes": to("open"), "series_delisted": 5}),
        ("manual", 13, 0, 0, {}),
        ("manual", 14, 1, 0, {"series_delisted": 1}),
    ],
)
def test_a_preview_of_the_clock_counts_the_closes_and_expiries_on_the_way(
    cast, schedule, hours, orders, quote_sides, more
):
    moc, maker, move = cast.moc, cast.maker, {"advance_ms": hours * 3_600_000}
    moc.patch("/classes/XYZ", {"schedule": schedule})
    moc.post("/series", {"symbols": [TODAY]})
    maker.quote(A, ("1.90", 5), ("2.20", 5))
    for symbol, time_in_force in ((A, "day"), (A, "gtc"), (TODAY, "gtc")):
        maker.order("buy", 1, "0.10", symbol, time_in_force=time_in_force)
    expected, clock = {"orders_cancelled": orders, "quote_sides_cancelled": quote_sides} | more, moc.get("/clock")
    assert preview(moc, "POST", "/clock", move) == {name: value for name, value in expected.items() if value}
    assert moc.get("/clock") == clock

    moc.post("/clock", move)
    assert len(moc.all("/orders", status="cancelled")) == orders + quote_sides
    assert len(moc.all("/series")) == 5 - more.get("series_delisted", 0)
    assert moc.get("/classes/XYZ")["state"] == more.get("classes", to("open"))[0]["new_state"]


@pytest.mark.parametrize(
    ("method", "path", "body"),
    [
        ("PATCH", "/classes", {"state": "open"}),
        ("POST", "/clock", {"advance_ms": 3_600_000}),
        ("POST", "/clock", {"advance_ms": 8 * 3_600_000}),  # which closes it again
    ],
)
def test_a_preview_says_what_an_opening_trades(cast, method, path, body):
    cast.moc.patch("/classes/XYZ", {"schedule": "regular"})
    cast.moc.wait(23 * 3_600_000)
    for side, quantity, symbol in (("buy", 7, A), ("sell", 5, A), ("buy", 3, B), ("sell", 4, B), ("buy", 9, C)):
        cast.broker.order(side, quantity, "2.05" if symbol == A else "1.05", symbol)
    assert preview(cast.moc, "POST", "/clock", {"advance_ms": 60_000}) == {}
    found = preview(cast.moc, method, path, body)
    assert (found["opening_series"], found["opening_contracts"]) == (2, 8)
    cast.moc.call(method, path, body)
    assert [each["quantity"] for each in cast.moc.all("/trades") if each["step"] == "opening"] == [5, 3]


def test_the_preview_of_an_adjustment_is_refused_as_the_adjustment_is(cast):
    for instrument, price in ((A, "2.05"), (A, "2.05"), (SPREAD, "1.00")):
        cast.maker.order("sell", 1, price, instrument, "broker_dealer")
        cast.broker.order("buy", 1, price, instrument)
    cast.moc.post("/trades/2/bust", {"reason": "An error."})
    for trade, code in ((1, "bad_price"), (2, "trade_busted"), (3, "bad_price")):
        request = "POST", f"/trades/{trade}/adjust", {"price": "2.06", "reason": "An error."}
        problem = cast.moc.refused(*request, preview="true")
        assert (problem["code"], problem) == (code, cast.moc.refused(*request))


def test_a_preview_knows_of_running_auctions(cast):
    auction = cast.broker.post("/auctions", auction_body())
    cast.maker.post(f"/auctions/{auction['id']}/responses", response_body(10, "2.03"))
    assert preview(cast.broker, "POST", "/participants/BROKER/kill-switch") == {"orders_not_cancelled": 2}
    assert preview(cast.maker, "POST", KILL) == {"orders_cancelled": 1}
    assert preview(cast.moc, "PATCH", "/classes", {"state": "closed"}) == {"classes": to("closed"), "auctions_ended": 1}
    assert preview(cast.moc, "DELETE", f"/series/{A}") == {"auctions_ended": 1, "series_delisted": 1}


def test_a_preview_is_refused_as_the_request_would_be(cast):
    for client, method, path, body, expected in (
        (cast.moc, "PATCH", "/classes/NONE", {"state": "closed"}, (404, "not_found")),
        (cast.moc, "POST", "/calendar/2026-11-02", {"closes_at": "09:00"}, (422, "invalid_request")),
        (cast.moc, "PATCH", "/participants/BROKER", {"preferred_classes": ["XYZ"]}, (422, "not_market_maker")),
        (cast.broker, "POST", KILL, {}, (403, "forbidden")),
        (cast.moc, "POST", "/keys", {"role": "feed"}, (422, "invalid_request")),  # which has no preview
    ):
        assert verdict(client.refused(method, path, body, preview="true")) == expected
    assert "preview" in cast.moc.refused("PATCH", "/classes/XYZ", {"state": "closed"}, preview="")["fields"]
    assert cast.moc.call("PATCH", "/classes/XYZ", {"state": "halted"}, preview="false")["state"] == "halted"


def test_listing_says_how_many_series_are_new_and_warns_of_days_without_trading(cast):
    cast.moc.put("/calendar/2027-01-20", {"closed": True})
    days = ("270116", "270117", "270118", "270119", "270120")
    body = {"symbols": [A, A, B, *(f"XYZ{day}C00010000" for day in days)]}
    warnings = [
        f"The expiry 2027-01-{day}, when there is no trading."
        for day in ("16 is a Saturday", "17 is a Sunday", "18 is a holiday", "20 is a day that the MOC has closed")
    ]
    assert preview(cast.moc, "POST", "/series", body) == {"series_listed": 5, "warnings": warnings}
    first, again = cast.moc.post("/series", body), cast.moc.post("/series", body)
    assert (first["added"], len(first["items"]), first["warnings"]) == (5, 7, warnings)
    assert again == first | {"added": 0}


def test_an_adjustment_is_warned_of_if_it_would_itself_be_an_obvious_error(cast):
    def warnings(trade, price):
        body = {"price": price, "reason": "An error."}
        return preview(cast.moc, "POST", f"/trades/{trade}/adjust", body).get("warnings")

    for price in ("2.05", "2.10"):
        cast.maker.order("sell", 1, price, account_type="broker_dealer")
    cast.broker.order("buy", 2, "2.10", account_type="broker_dealer")
    # The NBO was 2.05 before the first of the two trades.
    (warning,) = warnings(2, "720")
    assert warning == "720.00 would itself be an obvious error: it is 717.95 above the Theoretical Price of 2.05."
    assert [bool(warnings(2, price)) for price in ("2.45", "2.44", "1.61", "1.60")] == [True, False, False, True]
    assert cast.moc.get("/trades/2")["trade"]["status"] == "good"
    for price, listed in (("2.44", []), ("2.45", [2])):
        cast.moc.post("/trades/2/adjust", {"price": price, "reason": "An error."})
        assert [row["trade_id"] for row in cast.moc.all("/reports/obvious_errors")] == listed

    cast.moc.away(B, None, None)
    cast.maker.order("buy", 1, "7.20", B, "broker_dealer")
    cast.broker.order("sell", 1, "7.20", B)
    assert "712.80 above the price that traded" in warnings(3, "720")[0]


def test_the_moc_can_list_the_series_that_no_band_guards(cast):
    moc = cast.moc
    moc.post("/classes", {"symbol": "ABC"})
    moc.post("/series", {"symbols": [other := "ABC270115C00010000"]})
    for symbol, bid in ((A, None), (B, "1.00"), (C, None)):
        moc.away(symbol, bid, None)
    cast.broker.order("sell", 1, "900", A)  # an order is no quote
    cast.maker.quote(C, ("1.00", 1), ("1.10", 1))

    first = moc.get("/unquoted-series", limit=2)
    last = moc.get("/unquoted-series", after=first["next"])
    found = [(each["symbol"], each["has_bid"]) for each in first["items"] + last["items"]]
    assert found == [(other, False), (A, False), (B, True)]
    assert (first["counts"], last["counts"], last["next"]) == ({"ABC": 1, "XYZ": 2}, None, None)

    cast.maker.quote(C, ("1.00", 1), None)
    moc.delete(f"/series/{A}")
    found = cast.reporter.get("/unquoted-series", **{"class": "XYZ"})
    assert [(each["symbol"], each["has_bid"]) for each in found["items"]] == [(B, True), (C, True)]
    assert found["counts"] == {"XYZ": 2}
