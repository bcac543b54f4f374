"""Rules 10.5 and 10.6: each class's state and next change, worked out from the commands and the calendar alone."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cache
from itertools import count
from zoneinfo import ZoneInfo

import holidays

from exchange.model import commands as c
from exchange.model import events
from exchange.model.timers import ClassTimer
from tests.simulator.prices import live_orders

NEW_YORK = ZoneInfo("America/New_York")
HOLIDAYS = holidays.financial_holidays("NYSE")
HALF_DAYS = holidays.financial_holidays("NYSE", categories=holidays.HALF_DAY)
MINUTE = 60_000_000


def moment(day, clock_time):
    return int(datetime.combine(day, clock_time, NEW_YORK).timestamp()) * 1_000_000


def date_of(now):
    return datetime.fromtimestamp(now // 1_000_000, NEW_YORK).date()


@cache
def _usual_close(day):
    if day.weekday() < 5 and day not in HOLIDAYS:
        return time(13) if day in HALF_DAYS else time(16)
    return None


@dataclass
class _Class:
    underlying: str
    schedule: str
    state: str
    next_change: tuple | None = None
    halted_from: str | None = None
    halted_at: int | None = None  # the last time at which a halt is known to have held

    def set(self, state, now):
        """By the MOC."""
        if state != self.state:
            self.halted_from, self.halted_at = (self.state, now) if state == "halted" else (None, None)
            self.state = state

    def take(self, due, now):
        """By the schedule or the calendar."""
        if due == self.state or (self.state == "halted" and due != "closed"):
            return
        if due == "halted":
            self.halted_from, self.halted_at = self.halted_from or self.state, now
        elif self.state == "halted" and self.halted_at:
            self.halted_at = now
        else:
            self.halted_from = self.halted_at = None
        self.state = due


class ScheduleChecks:
    def __init__(self):
        self.classes, self.closing_times, self.seen = {}, {}, Counter()

    def check(self, market, command):
        """After each command that is accepted."""
        self._follow(market, command, market.now)
        for symbol, expected in self.classes.items():
            state, timer = market.classes[symbol].state, market.classes[symbol].timer
            if timer and timer.kind == "open_class":  # it is as good as open
                assert expected.state == "open" != state and timer.due_at <= market.now, "10.6: a stray opening"
            else:
                assert state == expected.state, f"10.6: {symbol} is not in the state that is due"
                assert (timer and (timer.due_at, timer.state)) == expected.next_change, f"10.5: {symbol}'s timer"
        assert list(market.class_timers) == sorted(each.timer for each in market.classes.values() if each.timer)
        for event in market.events:
            if isinstance(event, events.OrderAccepted) and (timer := market.classes[event.order.class_symbol].timer):
                assert timer.due_at > market.now, "10.5: an order found its class out of date"

    def _follow(self, market, command, now):
        match command:
            case c.CreateClass(option_class=new):
                self.classes[new.symbol] = each = _Class(new.underlying, new.schedule, new.state)
                if new.schedule != "manual" and not command.state_given:
                    each.state = self._due(each, now)
                if each.state == "halted":
                    each.halted_from, each.halted_at = "open", now
                self._wait(each, now)
            case c.UpdateClass():
                self._update(self.classes[command.symbol], command, now)
            case c.UpdateClasses():
                for each in self.classes.values():
                    if command.underlying in (None, each.underlying):
                        self._update(each, command, now)
            case c.SetCalendar():
                self._set_calendar(command, now)
            case c.FireTimer(timer=ClassTimer() as timer):
                self._catch_up(market, timer.class_symbol, now)
                self.seen["class timer", timer.kind, timer.state] += 1
            case c.AbandonTimer(timer=ClassTimer() as timer):
                self.classes[timer.class_symbol].take("halted", now)
                self._wait(self.classes[timer.class_symbol], now)
                self.seen["class timer abandoned"] += 1
            case c.Recover():
                for symbol in self.classes:
                    self.seen["down over a close"] += self._catch_up(market, symbol, now)

    def _update(self, each, command, now):
        settings, state = command.settings, each.state
        if settings.get("schedule", each.schedule) != each.schedule:
            each.schedule = settings["schedule"]
            self._wait(each, now)
            if each.schedule != "manual" and state != "halted":
                state = self._due_afresh(each, now)
        if command.action == "resume" and each.state == "halted":
            state = (each.halted_from or "open") if each.schedule == "manual" else self._due(each, now)
        elif command.action == "halt" and state != "closed":
            state = "halted"
        each.set(settings.get("state", state), now)

    def _due_afresh(self, each, now):
        due = self._due(each, now)
        undone = due != "closed" and each.halted_at and each.halted_at >= self._last_close(each, now)
        return "halted" if undone else due

    def _last_close(self, each, now):
        days = (date_of(now) - timedelta(back) for back in count())
        return next(at for day in days for at, due in self._changes(each, day) if due == "closed" and at <= now)

    def _set_calendar(self, command, now):
        scheduled = [(each, self._due(each, now)) for each in self.classes.values() if each.schedule != "manual"]
        self.closing_times.pop(command.day, None)
        if command.override:
            self.closing_times[command.day] = command.override.closes_at
        for each, was_due in scheduled:
            self._wait(each, now)
            overnight = each.state == "halted" and each.halted_from == "closed"
            if self._due(each, now) != was_due and not (overnight and each.halted_at >= self._last_close(each, now)):
                each.take(self._due_afresh(each, now), now)
                self.seen["the calendar changed a state"] += 1

    def _catch_up(self, market, symbol, now):
        """Says whether that passed a close."""
        each, closed_at = self.classes[symbol], None
        while each.next_change and each.next_change[0] <= now:
            at, due = each.next_change
            self.seen["a halt outlasted a bell"] += each.state == "halted" and due != "closed"
            each.take(due, at - 1)
            closed_at = at if due == "closed" else closed_at
            self._wait(each, at)
        if closed_at:
            _check_closed(market, symbol, date_of(closed_at))
        return bool(closed_at)

    def _wait(self, each, after):
        each.next_change = None
        day = date_of(after)
        while each.schedule != "manual" and not each.next_change:
            each.next_change = next((change for change in self._changes(each, day) if change[0] > after), None)
            day += timedelta(1)

    def _due(self, each, now):
        """Every trading day ends closed, so only today matters."""
        return ["closed", *(state for at, state in self._changes(each, date_of(now)) if at <= now)][-1]

    def _changes(self, each, day):
        if not (closes_at := self.closing_times.get(day, _usual_close(day))):
            return []
        close = moment(day, closes_at) + 15 * MINUTE * (each.schedule == "late")
        return [(moment(day, time(8)), "pre_open"), (moment(day, time(9, 30)), "open"), (close, "closed")]


def _check_closed(market, symbol, day):
    """Also where the class has opened again since, in the same command."""
    for order in live_orders(market):
        if order.class_symbol == symbol:
            assert order.terms.time_in_force == "gtc" or order.cancel_reason, "10.3: it outlived a close"
    assert all(book.series.expiry > day for book in market.series.values() if book.series.root == symbol), "10.3"
    for event in market.events:
        if isinstance(event, events.Traded) and event.buy.order.class_symbol == symbol and not event.trade.auction_id:
            lasting = {fill.order.terms.time_in_force for fill in (event.buy, event.sell)}
            assert lasting == {"gtc"} or event.trade.step == "legging", "10.6: it traded before the close was done"
