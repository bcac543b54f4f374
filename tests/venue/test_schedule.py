"""Rules 10.5 and 10.6, on the manual clock. It starts on Monday 2 November 2026, at 10:00 in New York."""

from datetime import date

import gevent
import pytest

from exchange.engine.admin import schedule, trading_day
from exchange.model.times import parse_time
from exchange.sequencer import timekeeper
from exchange.sequencer.clock import Clock
from tests.api.markets import auction_body, verdict
from tests.support.client import A, B, order_body
from tests.support.venues import eventually


def state(moc, symbol="XYZ"):
    return moc.get(f"/classes/{symbol}")["state"]


def states(moc, *times, symbol="XYZ"):
    return [moc.wait_until(time) or state(moc, symbol) for time in times]


def come_back_at(venue, time, monkeypatch):
    """A restart after which the clock is further on, as the wall clock would be."""
    monkeypatch.setattr(Clock, "resume", lambda clock, _: clock.move_to(parse_time(time)))
    venue.restart()


@pytest.fixture
def regular(cast):
    cast.moc.patch("/classes/XYZ", {"schedule": "regular"})
    return cast


def test_the_calendar_has_new_yorks_holidays_half_days_and_summer_time(cast):
    def hours(first, last):
        days = cast.broker.get("/calendar", **{"from": first, "to": last})["items"]
        return [(day["date"], day["opens_at"][11:16], day["closes_at"][11:16]) for day in days]

    assert hours("2026-11-25", "2026-11-30") == [
        ("2026-11-25", "14:30", "21:00"), ("2026-11-27", "14:30", "18:00"), ("2026-11-30", "14:30", "21:00"),
    ]  # fmt: skip
    assert hours("2027-03-12", "2027-03-15") == [("2027-03-12", "14:30", "21:00"), ("2027-03-15", "13:30", "20:00")]
    assert (
        hours("2027-03-26", "2027-03-26") == hours("2027-07-05", "2027-07-05") == []
    )  # Good Friday; the 4th, observed
    assert cast.broker.get("/calendar")["items"][0]["date"] == "2026-11-02"


def test_a_late_class_closes_a_quarter_of_an_hour_later_on_half_days_too(moc):
    moc.patch("/classes/XYZ", {"schedule": "late"})
    assert states(moc, "2026-11-02T21:14:59.999Z", "2026-11-02T21:15:00Z") == ["open", "closed"]
    assert states(moc, "2026-11-27T18:14:59Z", "2026-11-27T18:15:00Z", "2026-11-28T15:00:00Z") == [
        "open",
        *["closed"] * 2,
    ]


def test_the_mocs_state_holds_until_the_next_time_but_only_the_close_ends_a_halt(regular):
    moc = regular.moc
    moc.patch("/classes/XYZ", {"state": "closed"})
    assert states(moc, "2026-11-02T22:00:00Z", "2026-11-03T13:00:00Z") == ["closed", "pre_open"]
    moc.patch("/classes/XYZ", {"state": "halted"})
    times = "2026-11-03T14:30:00Z", "2026-11-03T20:59:00Z", "2026-11-03T21:00:00Z"
    assert states(moc, *times) == ["halted", "halted", "closed"]
    moc.patch("/classes/XYZ", {"state": "open"})
    assert states(moc, "2026-11-04T12:59:00Z", "2026-11-04T13:00:00Z") == ["open", "pre_open"]
    moc.patch("/classes/XYZ", {"schedule": "manual"})
    assert states(moc, "2026-11-05T15:00:00Z") == ["pre_open"]


def test_a_class_that_is_given_a_schedule_takes_the_state_that_is_due(moc):
    moc.wait_until("2026-11-03T12:00:00Z")
    today = "XYZ261103C00010000"
    moc.post("/series", {"symbols": [today]})
    assert moc.patch("/classes/XYZ", {"schedule": "regular"})["state"] == "closed"
    moc.patch("/classes/XYZ", {"protections": "standard"})
    assert moc.get(f"/books/{today}")["state"] == "closed"  # it is yesterday's close, so today's series stay
    moc.wait_until("2026-11-03T21:00:00Z")
    assert verdict(moc.refused("GET", f"/books/{today}")) == (404, "unknown_series")

    assert moc.post("/classes", {"symbol": "NEW", "schedule": "late"})["state"] == "open"
    assert moc.post("/classes", {"symbol": "SAID", "schedule": "regular", "state": "open"})["state"] == "open"
    moc.post("/classes", {"symbol": "HALT", "state": "halted"})
    assert moc.patch("/classes/HALT", {"schedule": "regular"})["state"] == "halted"


def test_overrides_close_a_day_shorten_it_and_open_a_saturday(regular):
    moc = regular.moc
    assert moc.put("/calendar/2026-11-03", {"closed": True, "reason": "A storm"})["opens_at"] is None
    moc.put("/calendar/2026-11-04", {"closes_at": "14:00"})
    moc.put("/calendar/2026-11-07", {"closes_at": "10:00"})
    moc.put("/calendar/2026-11-05", {"closed": True})
    moc.delete("/calendar/2026-11-05")
    regular.venue.restart()
    times = [f"2026-11-{day}T{time}:00Z" for day, time in (("03", "15:00"), ("04", "18:59"), ("04", "19:00"))]
    assert states(moc, *times, "2026-11-05T15:00:00Z", "2026-11-07T14:45:00Z") == [
        "closed",
        "open",
        "closed",
        "open",
        "open",
    ]
    listed = regular.broker.get("/calendar", **{"from": "2026-11-03", "to": "2026-11-04"})
    assert [day["date"] for day in listed["items"]] == ["2026-11-04"]
    assert listed["overrides"][0] == {"date": "2026-11-03", "closed": True, "closes_at": None, "reason": "A storm"}
    told = [event["data"]["date"] for event in moc.all("/market-data") if event["type"] == "calendar.changed"]
    assert told == [f"2026-11-0{day}" for day in (3, 4, 7, 5, 5)]


def test_an_override_of_today_acts_at_once(regular):
    moc, order = regular.moc, regular.broker.order("buy", 1, "1.00")
    moc.put("/calendar/2026-11-02", {"closes_at": "09:45"})
    assert (state(moc), moc.get(f"/orders/{order['id']}")["cancel_reason"]) == ("closed", "day_ended")
    moc.delete("/calendar/2026-11-02")
    assert state(moc) == "open"
    moc.patch("/classes/XYZ", {"state": "pre_open"})
    moc.put("/calendar/2026-11-02", {"closes_at": "15:00"})
    assert [state(moc), *states(moc, "2026-11-02T20:00:00Z")] == ["pre_open", "closed"]


@pytest.mark.parametrize(
    ("method", "path", "body", "field"),
    [
        ("PUT", "/calendar/2026-02-30", {"closed": True}, "date"),
        ("DELETE", "/calendar/soon", None, "date"),
        ("PUT", "/calendar/2026-11-03", {}, "closes_at"),
        ("PUT", "/calendar/2026-11-03", {"closed": True, "closes_at": "14:00"}, "closes_at"),
        ("PUT", "/calendar/2026-11-03", {"closes_at": "09:30"}, "closes_at"),
        ("PUT", "/calendar/2026-11-03", {"closes_at": "23:45"}, "closes_at"),
        ("PUT", "/calendar/2026-11-03", {"closes_at": "2pm"}, "closes_at"),
        ("GET", "/calendar?from=2026-11-03&to=2026-11-02", None, "to"),
        ("GET", "/calendar?from=1970-01-01&to=2199-01-01", None, "to"),
        ("PATCH", "/classes", {"reason": "No setting"}, "state"),
        ("PATCH", "/classes", {"protections": "strict"}, "protections"),
        ("PATCH", "/classes", {"protections": {"max_quantity": 0}}, "protections.max_quantity"),
        ("PATCH", "/classes", {"protections": {"band": 1}}, "protections.band"),
        ("PUT", "/participants/X/risk-limits", {"quotes": {"window_ms": 5}}, "quotes"),
        ("PUT", "/participants/X/risk-limits", {"activity": {"trades": 5}}, "activity.window_ms"),
        ("POST", "/trades/1/bust", {}, "reason"),
        ("POST", "/trades/1/adjust", {"reason": "No price"}, "price"),
        ("POST", "/trades/1/adjust", {"reason": "Free", "price": "0"}, "price"),
        ("DELETE", "/orders/1", None, "reason"),
    ],
)
def test_bad_input_is_refused_by_name(empty, method, path, body, field):
    problem = empty.refused(method, path, body)
    assert (verdict(problem), list(problem["fields"])) == ((422, "invalid_request"), [field])


def test_an_exchange_that_was_down_over_a_close_does_it_before_anything_trades(regular, monkeypatch):
    moc, broker, other = regular.moc, regular.broker, regular.other
    expired, expiring = "XYZ261107C00010000", "XYZ261109C00010000"
    moc.post("/series", {"symbols": [expired, expiring]})
    moc.wait_until("2026-11-06T14:00:00Z")  # a Friday, before the opening
    orders = {
        (symbol, tif): [firm.order(side, 1, "1.05", symbol, time_in_force=tif)["id"] for firm, side in pair]
        for symbol, tif in ((B, "day"), (expired, "gtc"), (expiring, "gtc"))
        for pair in [((broker, "buy"), (other, "sell"))]
    }
    come_back_at(regular.venue, "2026-11-09T15:00:00Z", monkeypatch)
    ends = [{moc.get(f"/orders/{id}")["cancel_reason"] for id in ids} for ids in orders.values()]
    assert ends == [{"day_ended"}, {"expired"}, {None}]
    assert [(trade["symbol"], trade["step"]) for trade in moc.all("/trades")] == [(expiring, "opening")]
    told = [event["data"]["state"] for event in moc.all("/market-data") if event["type"] == "class.changed"]
    assert told[-4:] == ["pre_open", "closed", "pre_open", "open"]


def test_no_quotes_are_owed_from_a_missed_close_until_the_restart(regular, monkeypatch):
    regular.moc.wait_until("2026-11-03T15:00:00Z")
    come_back_at(regular.venue, "2026-11-04T03:00:00Z", monkeypatch)
    (day,) = regular.moc.all("/reports/preferred_quoting", period="day", date="2026-11-03")
    assert day["seconds_owed"] == f"{4 * 23_400}.000"


def test_one_request_halts_every_class_or_those_of_an_underlying(cast):
    moc = cast.moc
    for symbol in ("SPX", "SPXW"):
        moc.post("/classes", {"symbol": symbol, "underlying": "SPX"})
    auction = cast.broker.post("/auctions", auction_body())
    assert moc.patch("/classes", {"state": "halted", "underlying": "spx"}) == {
        "changed": ["SPX", "SPXW"],
        "warnings": [],
    }
    assert moc.patch("/classes", {"state": "halted", "reason": "Level 1"})["changed"] == ["XYZ"]
    assert moc.get(f"/auctions/{auction['id']}")["end_reason"] == "class_not_open"
    mistyped = moc.patch("/classes", {"state": "open", "underlying": "SXP"})
    assert mistyped["changed"] == [] and "SXP" in mistyped["warnings"][0]
    assert moc.patch("/classes", {"state": "open", "protections": "standard"})["changed"] == ["SPX", "SPXW", "XYZ"]
    assert [each["kind"] for each in moc.all("/audit-trail")][-4:] == ["update_classes"] * 4
    standard = {"max_quantity": 10_000, "band_percent": "50.00", "band_amount": "0.50", "max_spread": "5.00"}
    assert [(each["state"], each["protections"]) for each in moc.all("/classes")] == [("open", standard)] * 3


@pytest.fixture
def many(cast, monkeypatch):
    """Twenty classes before their opening, each with a trade to make, and each in a slice of its own."""
    monkeypatch.setattr(timekeeper, "ROTATION_SLICE_S", 1e-4)
    monkeypatch.setattr(schedule, "SERIES_AT_ONCE", 1)
    cast.moc.wait_until("2026-11-03T14:00:00Z")
    cast.symbols = [f"R{number:02}270115C00010000" for number in range(20)]
    chain = "symbol,bid,ask\n" + "".join(f"{symbol},1.00,1.10\n" for symbol in cast.symbols)
    cast.moc.call("POST", "/chains", chain, schedule="regular", protections="standard")
    for firm, side in ((cast.broker, "buy"), (cast.other, "sell")):
        firm.post("/batch", {"commands": [{"op": "new", **order_body(side, 1, "1.05", each)} for each in cast.symbols]})
    return cast


@pytest.mark.parametrize(
    "opening", [("POST", "/clock", {"advance_ms": 1_800_000}), ("PATCH", "/classes", {"state": "open"})]
)
def test_orders_are_taken_while_many_classes_open_and_their_own_class_goes_first(many, opening):
    moc = many.moc
    opener = gevent.spawn(moc.call, *opening)
    eventually(lambda: many.venue.sequencer.read(lambda _, market: market.last.trade), 5, lambda _: gevent.sleep(0))
    elsewhere, in_the_last = (
        gevent.spawn(many.maker.order, "buy", 1, "1.00"),
        gevent.spawn(many.maker.order, "buy", 1, "1.00", many.symbols[-1], time_in_force="ioc"),
    )
    assert (elsewhere.get()["status"], in_the_last.get()["cancel_reason"]) == ("open", "unfilled")
    opener.get()
    assert {each["state"] for each in moc.all("/classes")} == {"open"}
    opened = [trade["symbol"] for trade in moc.all("/trades")]
    assert sorted(opened) == many.symbols and opened[-1] != many.symbols[-1]
    assert moc.all("/audit-trail")[-1]["kind"] in ("advance_clock", "open_class")


def test_openings_that_are_left_to_timers_survive_a_restart(many, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(timekeeper.Timekeeper, "_may_rotate", lambda _: False)
        patch.setattr("api.http.routing.Call.await_openings", lambda _: None)
        many.moc.patch("/classes", {"state": "open"})
        assert len(many.moc.all("/trades")) == 1
        many.venue.restart()
    assert len(many.moc.all("/trades")) == 20


def test_a_class_whose_opening_meets_a_bug_is_halted_and_the_others_open(many, monkeypatch):
    opening_match = trading_day._opening_match
    monkeypatch.setattr(
        trading_day,
        "_opening_match",
        lambda market, book: 1 / (book.series.root != "R07") and opening_match(market, book),
    )
    many.moc.wait_until("2026-11-03T14:30:00Z")
    assert [each["symbol"] for each in many.moc.all("/classes") if each["state"] != "open"] == ["R07"]
    assert (state(many.moc, "R07"), len(many.moc.all("/trades"))) == ("halted", 19)


def test_a_chain_warns_where_a_class_keeps_its_schedule_or_protections(cast):
    chain = f"symbol,bid,ask\n{A},2.00,2.10\n"
    warnings = cast.moc.call("POST", "/chains", chain, schedule="late", protections="standard")["warnings"]
    assert ["schedule=late" in warnings[0], "protections=standard" in warnings[1]] == [True, True]
    assert cast.moc.call("POST", "/chains", chain, schedule="manual", protections="none")["warnings"] == []


def test_before_an_opening_books_show_what_would_trade(cast):
    moc, broker, other = cast.moc, cast.broker, cast.other

    def shown():
        (row,) = (each for each in moc.get("/classes/XYZ/chain")["series"] if each["symbol"] == A)
        told = [each["data"]["opening"] for each in moc.all("/market-data") if "opening" in each["data"]]
        assert moc.get(f"/books/{A}")["opening"] == row["opening"] == [None, *told][-1]
        return row["opening"] and (row["opening"]["quantity"], row["opening"]["price"])

    moc.patch("/classes/XYZ", {"state": "pre_open"})
    broker.order("buy", 5, "2.08")
    assert shown() is None
    other.order("sell", 3, "2.02")
    assert shown() == (3, "2.05")
    cast.venue.restart()
    on_open = other.order("sell", 4, None, type="market_on_open")
    assert shown() == (5, "2.05")
    moc.away(A, "2.06", "2.10")
    other.delete(f"/orders/{on_open['id']}")
    assert shown() == (3, "2.08")
    moc.patch("/classes/XYZ", {"ticks": "standard"})
    assert shown() is None
    moc.patch("/classes/XYZ", {"ticks": "penny"})
    assert shown() == (3, "2.08")
    moc.patch("/classes/XYZ", {"state": "open"})
    assert shown() is None
    assert [(trade["quantity"], trade["price"]) for trade in moc.all("/trades")] == [(3, "2.08")]


def test_the_audit_says_that_the_exchange_changed_the_state(regular):
    regular.moc.wait_until("2026-11-02T21:00:00Z")
    *_, last = regular.moc.all("/reports/parameter_changes", date=str(date(2026, 11, 2)))
    assert [last[name] for name in ("parameter", "new_value", "by_role", "reason")] == [
        "state",
        "closed",
        "exchange",
        "schedule",
    ]
