"""Rule 10.6: halting and resuming. The clock starts on Monday 2 November 2026, at 10:00 in New York."""

import pytest

from exchange.engine import dispatch
from exchange.engine.admin import schedule
from exchange.engine.core.market import Market
from exchange.model import commands as c
from exchange.model.calendar import Override
from exchange.model.instruments import OptionClass, parse_series
from exchange.model.times import parse_time, trading_day
from tests.support.client import START

TODAY = "/calendar/2026-11-02"


def states(moc):
    return {each["symbol"]: each["state"] for each in moc.all("/classes")}


def act(moc, action, **more):
    return moc.patch("/classes", {"action": action, **more})


@pytest.fixture
def halted(moc):
    moc.patch("/classes/XYZ", {"schedule": "regular"})
    moc.patch("/classes/XYZ", {"action": "halt"})
    return moc


def test_a_halt_leaves_closed_classes_alone_and_a_resume_gives_each_what_is_due(venue):
    moc = venue.moc
    for symbol, state in (("OPEN", "open"), ("PRE", "pre_open"), ("SHUT", "closed"), ("NEW", "halted")):
        moc.post("/classes", {"symbol": symbol, "underlying": "U", "state": state})
    for symbol in ("regular", "late"):
        moc.post("/classes", {"symbol": symbol[:4], "underlying": "U", "schedule": symbol})
    moc.post("/classes", {"symbol": "OTHER"})
    moc.wait_until("2026-11-02T21:05:00Z")

    assert act(moc, "halt", underlying="U") == {
        "changed": ["LATE", "OPEN", "PRE"],
        "warnings": ["Closed, and so not halted: REGU, SHUT. A class with a schedule will open again as usual."],
    }
    venue.restart()
    moc.patch("/classes/REGU", {"state": "halted"})
    assert act(moc, "resume")["changed"] == ["LATE", "NEW", "OPEN", "PRE", "REGU"]
    assert states(moc) == {
        "LATE": "open", "NEW": "open", "OPEN": "open", "OTHER": "open",
        "PRE": "pre_open", "REGU": "closed", "SHUT": "closed",
    }  # fmt: skip
    assert act(moc, "resume") == {"changed": [], "warnings": ["No class that was named is halted."]}
    assert "action" in moc.refused("PATCH", "/classes", {"action": "halt", "state": "open"})["fields"]


def test_a_resume_follows_the_schedule_as_it_has_moved_on(moc):
    moc.patch("/classes/XYZ", {"schedule": "regular"})
    moc.wait_until("2026-11-03T13:30:00Z")
    act(moc, "halt")
    assert moc.patch("/classes/XYZ", {"action": "resume"})["state"] == "pre_open"
    act(moc, "halt")
    moc.wait_until("2026-11-03T15:00:00Z")
    assert moc.patch("/classes/XYZ", {"action": "resume"})["state"] == "open"


def test_resuming_a_manual_class_to_closed_does_not_close_today(moc):
    moc.post("/series", {"symbols": ["XYZ261103C00010000"]})
    moc.patch("/classes/XYZ", {"state": "closed"})
    moc.wait_until("2026-11-03T13:00:00Z")
    moc.patch("/classes/XYZ", {"state": "halted"})
    assert moc.patch("/classes/XYZ", {"action": "resume"})["state"] == "closed"
    assert "XYZ261103C00010000" in [each["symbol"] for each in moc.all("/series")]


@pytest.mark.parametrize("override", [{"closed": True}, {"closes_at": "09:45"}])
def test_closing_today_and_restoring_it_does_not_end_a_halt(venue, halted, override):
    halted.put(TODAY, override)
    assert states(halted) == {"XYZ": "closed"}
    venue.restart()
    halted.delete(TODAY)
    assert states(halted) == {"XYZ": "halted"}
    act(halted, "resume")
    halted.put(TODAY, override)
    halted.delete(TODAY)
    assert states(halted) == {"XYZ": "open"}


@pytest.mark.parametrize(
    "undo", [("PUT", TODAY, {"closes_at": "17:00"}), ("PATCH", "/classes/XYZ", {"schedule": "late"})]
)
def test_undoing_the_close_that_ended_a_halt_brings_it_back(halted, undo):
    halted.wait_until("2026-11-02T21:05:00Z")
    assert states(halted) == {"XYZ": "closed"}
    halted.call(*undo)
    assert states(halted) == {"XYZ": "halted"}
    halted.wait_until("2026-11-03T15:00:00Z")
    assert states(halted) == {"XYZ": "open"}


def test_a_close_that_stands_has_ended_the_halt(halted):
    halted.put("/calendar/2026-11-03", {"closed": True})
    halted.wait_until("2026-11-03T15:00:00Z")
    halted.delete("/calendar/2026-11-03")
    assert states(halted) == {"XYZ": "open"}


def test_a_halt_set_after_the_close_outlasts_a_calendar_change_that_is_undone(halted):
    halted.wait_until("2026-11-02T22:00:00Z")
    halted.patch("/classes/XYZ", {"state": "halted"})
    halted.put(TODAY, {"closes_at": "20:00"})
    halted.delete(TODAY)
    halted.wait_until("2026-11-03T15:00:00Z")
    assert states(halted) == {"XYZ": "halted"}


NOW = parse_time(START)


@pytest.mark.parametrize(
    ("command", "state"),
    [
        (c.UpdateClasses(None, {}, action="halt"), "halted"),
        (c.UpdateClasses(None, {"state": "halted"}), "halted"),
        (c.UpdateClasses(None, {"state": "closed"}), "closed"),
        (c.UpdateClasses(None, {"schedule": "manual"}), "open"),
        (c.SetCalendar(trading_day(NOW), Override(trading_day(NOW), None)), "closed"),
    ],
)
def test_a_command_that_runs_ahead_of_a_deferred_opening_is_not_undone_by_it(monkeypatch, command, state):
    """As one does that arrived while the writer was still opening the first class."""
    monkeypatch.setattr(schedule, "SERIES_AT_ONCE", 1)
    market = Market()
    for symbol in ("AAA", "BBB"):
        dispatch.apply(
            market, c.CreateClass(OptionClass(symbol, symbol, state="halted", schedule="regular"), True), NOW
        )
        dispatch.apply(market, c.ListSeries([parse_series(f"{symbol}270115C00010000")]), NOW)
    dispatch.apply(market, c.UpdateClasses(None, {"state": "open"}), NOW)
    assert market.classes["BBB"].timer.kind == "open_class"

    dispatch.apply(market, command, NOW)
    while market.class_timers and market.class_timers[0].due_at <= NOW:
        dispatch.apply(market, c.FireTimer(market.class_timers[0]), NOW)
    assert [each.state for each in market.classes.values()] == [state, state]
