"""A time is a count of microseconds since 1970, in UTC. A trading day is a New York date."""

from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

MILLISECOND = 1_000
SECOND = 1_000_000
DAY = 86_400 * SECOND
NEW_YORK = ZoneInfo("America/New_York")

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def from_datetime(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND


def to_datetime(time: int) -> datetime:
    return _EPOCH + timedelta(microseconds=time)


LAST_TIME = from_datetime(datetime(2200, 1, 1, tzinfo=UTC))


def parse_time(text: str) -> int:
    """Read an RFC 3339 time. One without a zone is in UTC."""
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        raise ValueError("Not a time; write it like 2027-01-15T14:30:00Z.") from None
    time = from_datetime(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
    if not 0 <= time <= LAST_TIME:
        raise ValueError("Must be between the years 1970 and 2200.")
    return time


def parse_day(text: str) -> date:
    with suppress(ValueError):
        if 1970 <= (day := date.fromisoformat(text.strip())).year < 2200:
            return day
    raise ValueError("Not a date from 1970 to 2199; write it like 2027-01-15.")


@lru_cache(maxsize=256)
def format_time(time: int) -> str:
    return f"{_format_second(time // SECOND)}.{time % SECOND:06d}Z"


@lru_cache(maxsize=256)
def _format_second(second: int) -> str:
    return to_datetime(second * SECOND).isoformat()[:-6]


def trading_day(time: int) -> date:
    return to_datetime(time).astimezone(NEW_YORK).date()


def start_of_trading_day(day: date) -> int:
    return from_datetime(datetime(day.year, day.month, day.day, tzinfo=NEW_YORK))
