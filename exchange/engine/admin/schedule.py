"""Rules 10.5 and 10.6, house rules: classes that open and close by themselves, and the MOC's calendar."""

from dataclasses import replace
from datetime import date
from functools import cache

from exchange.engine.admin import trading_day
from exchange.engine.auctions import auction_end
from exchange.engine.core import lifecycle
from exchange.engine.core.market import Market
from exchange.model import times
from exchange.model.calendar import Override
from exchange.model.commands import SetCalendar
from exchange.model.errors import invalid
from exchange.model.events import CalendarChanged, ClassChanged, ParameterChanged, TimerMoved
from exchange.model.instruments import ClassState, Halt, OptionClass, Schedule
from exchange.model.timers import ClassTimer
from exchange.rules import schedule as rule
from exchange.rules.schedule import Change, Overrides

SERIES_AT_ONCE = 2_000


class Rotation:
    """One command opens only so many series. It leaves other classes to timers, between which orders are taken."""

    def __init__(self, market: Market) -> None:
        self._market, self._opened = market, 0

    def defers(self, option_class: OptionClass, state: ClassState) -> bool:
        if state != "open" or option_class.state == "open":
            return False
        series = self._market.listed[option_class.symbol].count
        if not self._opened or self._opened + series <= SERIES_AT_ONCE:
            self._opened += series
            return False
        # Ahead of the timer that it replaces, which may have fallen due since this command arrived.
        now, replaced = self._market.now, option_class.timer
        due_at = min(now, replaced.due_at - 1) if replaced else now
        self._market.set_class_timer(option_class, "open_class", due_at, "open")
        self._market.events.append(TimerMoved(option_class))
        return True


def due(market: Market, option_class: OptionClass, now: int) -> Change:
    """The last change of a class's schedule, whose state is due."""
    return next(rule.past_changes(now, option_class.schedule, market.overrides))


def due_afresh(option_class: OptionClass, now: int, schedule: Schedule, overrides: Overrides) -> Change:
    """What is due under a new schedule or calendar. If that undoes the close that ended a halt, the halt is back."""
    change, halt = next(rule.past_changes(now, schedule, overrides)), option_class.halt
    if halt and change.state != "closed" and halt.at >= rule.last_close(now, schedule, overrides).at:
        return Change(change.at, "halted")
    return Change(change.at, rule.state_after(option_class.state, change.state))


def await_next(market: Market, option_class: OptionClass, after: int) -> None:
    if option_class.schedule == "manual":
        market.clear_class_timer(option_class)
    else:
        change = rule.next_change(after, option_class.schedule, market.overrides)
        market.set_class_timer(option_class, "follow_schedule", *change)
    market.events.append(TimerMoved(option_class))


def fire(market: Market, timer: ClassTimer) -> None:
    option_class = market.classes[timer.class_symbol]
    # A close at the very time of a deferred opening was done before the command that deferred it.
    if close := _close_since(market, option_class, timer.due_at + (timer.kind == "open_class")):
        # 10.6: if the exchange was down over a close, it does that close, and nothing that was due before it.
        await_next(market, option_class, close.at)
        _take(market, option_class, close, since=timer.due_at)
        return
    await_next(market, option_class, timer.due_at)
    if timer.kind == "open_class":  # the command that set it has audited it
        market.events.append(ClassChanged(replace(option_class, state="open"), state_changed=True))
        trading_day.set_state(market, option_class, "open")
    else:
        _take(market, option_class, Change(timer.due_at, rule.state_after(option_class.state, timer.state)))


def finish_opening(market: Market, option_class: OptionClass) -> None:
    """A command that arrived before an opening was deferred runs ahead of its timer, which would then undo a halt."""
    if option_class.timer and option_class.timer.kind == "open_class":
        fire(market, option_class.timer)


def abandon(market: Market, timer: ClassTimer) -> None:
    """Firing it raised an error. The class is halted without any matching, and waits for the MOC or the next close."""
    option_class = market.classes[timer.class_symbol]
    await_next(market, option_class, timer.due_at)
    for auction in trading_day.auctions_in(market, option_class):
        auction_end.close(market, auction, "system_error")
    for order in trading_day.exposed_in(market, option_class):
        lifecycle.cancel(market, order, "system_error")
    _take(market, option_class, Change(market.now, "halted"), reason="system_error")


def set_calendar(market: Market, command: SetCalendar) -> None:
    day, override = command.day, command.override
    overrides, old = overrides_after(market, command), market.overrides.get(day)
    if override == old:
        return
    for timer in list(market.class_timers):
        finish_opening(market, market.classes[timer.class_symbol])
    changes = changes_under(market, overrides)

    market.overrides = overrides
    described = f"calendar.{day}", _describe(old), _describe(override)
    market.events += [ParameterChanged("exchange", None, *described, command.reason), CalendarChanged(day, override)]
    rotation = Rotation(market)
    for option_class, now, change in changes:
        await_next(market, option_class, now)
        if change:
            _take(market, option_class, change, rotation=rotation, made_at=now)


def overrides_after(market: Market, command: SetCalendar) -> dict[date, Override]:
    day, override = command.day, command.override
    if override and override.closes_at and not rule.OPENS_AT < override.closes_at <= rule.LATEST_CLOSE:
        raise invalid("closes_at", f"Must be after {rule.OPENS_AT:%H:%M}, and {rule.LATEST_CLOSE:%H:%M} at the latest.")
    others = {other: each for other, each in market.overrides.items() if other != day}
    return others | {day: override} if override else others


def changes_under(market: Market, overrides: Overrides) -> list[tuple[OptionClass, int, Change | None]]:
    """Each scheduled class, the time as of which it is judged, and its change if this calendar alters what is due."""

    @cache
    def newly_due(schedule: Schedule, now: int) -> Change | None:
        old, new = (next(rule.past_changes(now, schedule, each)) for each in (market.overrides, overrides))
        return None if new.state == old.state else new

    changes = []
    for timer in market.class_timers:
        if timer.kind == "follow_schedule":
            # As of just before the timer, which may have fallen due since this command arrived.
            option_class, now = market.classes[timer.class_symbol], min(market.now, timer.due_at - 1)
            if (change := newly_due(option_class.schedule, now)) and (halt := option_class.halt):
                # A halt that was set after the close is meant to hold through the next opening.
                holds = option_class.state == "halted" and halt.before == "closed" and halt.at >= change.at
                change = None if holds else due_afresh(option_class, now, option_class.schedule, overrides)
            elif change:
                change = Change(change.at, rule.state_after(option_class.state, change.state))
            changes.append((option_class, now, change))
    return changes


def _close_since(market: Market, option_class: OptionClass, since: int) -> Change | None:
    if option_class.schedule == "manual":
        return None
    close = rule.last_close(market.now, option_class.schedule, market.overrides)
    return close if close.at >= since else None


def _take(
    market: Market,
    option_class: OptionClass,
    change: Change,
    since: int | None = None,
    reason: str = "schedule",
    rotation: Rotation | None = None,
    made_at: int | None = None,
) -> None:
    """`made_at` is given for a change that the calendar makes now, though it was due earlier."""
    old, new, halt = option_class.state, change.state, option_class.halt
    if new != old:
        if new == "halted":
            option_class.halt = Halt(market.now, halt.before if halt else old)
        else:
            ended = halt and old == "halted" and new == "closed"
            option_class.halt = halt._replace(at=made_at or change.at - 1) if halt and ended else None
        market.events.append(
            ParameterChanged("class", option_class.symbol, "state", old, new, reason, by_exchange=True)
        )
        if rotation and rotation.defers(option_class, new):
            return
        # A copy, since one command may take a class through several states.
        market.events.append(ClassChanged(replace(option_class, state=new), state_changed=True, since=since))
    if new != old or new == "closed":
        trading_day.set_state(market, option_class, new, closing=times.trading_day(change.at))


def _describe(override: Override | None) -> str:
    if override is None:
        return "usual"
    return "closed" if override.closes_at is None else f"closes_at={override.closes_at:%H:%M}"
