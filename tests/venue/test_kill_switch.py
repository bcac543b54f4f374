"""Rule 7.1's filters by side and by series."""

from tests.api.markets import SPREAD
from tests.support.client import A, B, C, D, legs

KILL = "/participants/MAKER/kill-switch"


def live(firm):
    return [each["id"] for each in firm.all("/orders", status="live")]


def test_a_side_is_as_the_orders_were_written_and_a_series_takes_in_its_legs(cast):
    maker = cast.maker
    maker.quote(A, ("1.90", 5), ("2.20", 5))  # 1 and 2
    maker.order("buy", 1, "-1.50", legs((-1, A), (1, B)))  # 3, which sells the spread
    maker.order("sell", 1, "1.50", SPREAD)
    maker.order("buy", 1, "1.00", C)
    cast.broker.order("buy", 1, "1.00", A)

    assert maker.post(KILL, {"symbol": A.lower(), "side": "BUY"})["cancelled"] == 2
    assert live(maker) == [2, 4, 5]
    # Orders that come and go after the first use are found, and not found, too.
    maker.delete(f"/orders/{maker.order('buy', 1, '0.50', B)['id']}")
    maker.order("buy", 1, "0.50", B)
    confirmation = maker.post(KILL, {"symbol": B, "class": "XYZ", "underlying": "XYZ"})
    assert (confirmation["cancelled"], confirmation["symbol"], confirmation["side"]) == (2, B, None)
    assert maker.all("/events")[-1]["data"] == confirmation
    cast.venue.restart()
    maker.post(KILL, {"side": "sell"})
    assert (live(maker), live(cast.broker)) == ([5], [6])
    logged = [(row["symbol"], row["side"]) for row in cast.moc.all("/reports/kill_switch_log")]
    assert logged == [(A, "buy"), (B, None), (None, "sell")]


def test_a_series_that_is_unknown_or_contradicted_removes_nothing(cast):
    cast.moc.post("/classes", {"symbol": "ABC"})
    cast.maker.order("buy", 1, "1.00", A)
    for filters, fault in (
        ({"symbol": "XYZ270115C00011000"}, "There is no series XYZ270115C00011000"),
        ({"symbol": "NONE270115C00010000"}, "There is no series NONE270115C00010000"),
        ({"symbol": A, "class": "ABC"}, f"The series {A} is in the class XYZ, not ABC"),
        ({"symbol": A, "underlying": "ABC"}, f"The series {A} has the underlying XYZ, not ABC"),
    ):
        assert cast.maker.post(KILL, filters)["warnings"] == [f"{fault}, so nothing was removed."]
    assert live(cast.maker) == [1]
    assert cast.maker.post(KILL, {"symbol": D, "side": "sell", "lock_out": True})["cancelled"] == 1
