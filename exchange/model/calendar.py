"""The MOC's changes to the calendar of trading days."""

from datetime import date, time
from typing import NamedTuple


class Override(NamedTuple):
    day: date
    closes_at: time | None  # in New York, for a `regular` class. None: a closed day
    reason: str | None = None
