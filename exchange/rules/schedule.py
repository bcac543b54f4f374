"""Rule 10.5, a house rule: the trading days, and the times at which a scheduled class changes its state."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, time, timedelta
from functools import cache, lru_cache
from itertools import count
from typing import NamedTuple

from holidays import HALF_DAY, PUBLIC, financial_holidays

from exchange.model.calendar import Override
from exchange.model.instruments import ClassState, Schedule
from exchange.model.times import NEW_YORK, SECOND, from_datetime, trading_day

PRE_OPENS_AT, OPENS_AT, CLOSES_AT, HALF_DAY_CLOSES_AT = time(8), time(9, 30), time(16), time(13)
LATE_BY = 15 * 60 * SECOND
LATEST_CLOSE = time(23, 44)  # so that a `late` class closes on the same date
MOST_EXPIRIES_NAMED = 5

Overrides = Mapping[date, Override]


class Change(NamedTuple):
    at: int
    state: ClassState


def closing_time(day: date, overrides: Overrides) -> time | None:
    """Of a `regular` class. None: it is not a trading day."""
    if day in overrides:
        return overrides[day].closes_at
    if day.weekday() >= 5 or day in _nyse(day.year, PUBLIC):
        return None
    return HALF_DAY_CLOSES_AT if day in _nyse(day.year, HALF_DAY) else CLOSES_AT


def expiry_warnings(expiries: Iterable[date], overrides: Overrides) -> list[str]:
    """A series may expire on a day without trading, but it is more often a mistake in the date."""
    days = sorted(day for day in set(expiries) if closing_time(day, overrides) is None)
    named, more = days[:MOST_EXPIRIES_NAMED], len(days) - MOST_EXPIRIES_NAMED
    warnings = [f"The expiry {day} is {_day_off(day, overrides)}, when there is no trading." for day in named]
    return [*warnings, f"Other expiries on days without trading: {more:,}."] if more > 0 else warnings


def _day_off(day: date, overrides: Overrides) -> str:
    if day.weekday() >= 5:
        return "a Saturday" if day.weekday() == 5 else "a Sunday"
    return "a day that the MOC has closed" if day in overrides else "a holiday"


def changes_on(day: date, schedule: Schedule, overrides: Overrides) -> list[Change]:
    closes_at = closing_time(day, overrides)
    if closes_at is None:
        return []
    return [
        Change(_moment(day, PRE_OPENS_AT), "pre_open"),
        Change(_moment(day, OPENS_AT), "open"),
        Change(_moment(day, closes_at) + (LATE_BY if schedule == "late" else 0), "closed"),
    ]


def next_change(now: int, schedule: Schedule, overrides: Overrides) -> Change:
    days = (trading_day(now) + timedelta(ahead) for ahead in count())
    return next(change for day in days for change in changes_on(day, schedule, overrides) if change.at > now)


def past_changes(now: int, schedule: Schedule, overrides: Overrides) -> Iterator[Change]:
    """The latest first, which gives the state that is due."""
    days = (trading_day(now) - timedelta(back) for back in count())
    return (change for day in days for change in changes_on(day, schedule, overrides)[::-1] if change.at <= now)


def last_close(now: int, schedule: Schedule, overrides: Overrides) -> Change:
    return next(change for change in past_changes(now, schedule, overrides) if change.state == "closed")


def state_after(state: ClassState, due: ClassState) -> ClassState:
    """10.6: only the MOC or the close ends a halt."""
    return state if state == "halted" and due != "closed" else due


@lru_cache(maxsize=256)
def _moment(day: date, clock_time: time) -> int:
    return from_datetime(datetime.combine(day, clock_time, NEW_YORK))


@cache
def _nyse(year: int, category: str) -> frozenset[date]:
    return frozenset(financial_holidays("XNYS", years=year, categories=category))
