"""What the sender says about a file: whatever the file leaves open, and the settings of its new classes."""

import re
from contextlib import suppress
from datetime import date
from typing import Literal, NamedTuple

from exchange.model.instruments import OptionType, Schedule
from exchange.model.prices import Ticks

DateOrder = Literal["mdy", "dmy", "ymd"]
StrikeUnit = Literal["dollars", "thousandths"]
NamedProtections = Literal["standard", "none"]


class ChainOptions(NamedTuple):
    underlying: str | None = None
    ticks: Ticks | None = None
    expiry: date | None = None
    option_type: OptionType | None = None
    date_order: DateOrder | None = None
    strike_unit: StrikeUnit | None = None
    file_name: str = ""
    schedule: Schedule | None = None
    protections: NamedProtections | None = None


class Unsettled(Exception):
    """A whole table cannot be read without a guess. The message says what would settle it."""


def parse_expiry(text: str) -> date:
    with suppress(ValueError):
        if re.fullmatch(r"20[0-9]{2}-[0-9]{2}-[0-9]{2}", text.strip()):
            return date.fromisoformat(text.strip())
    raise ValueError("Must be a date in the years 2000 to 2099, such as 2027-01-15.")


def how_to_give(name: str, example: str) -> str:
    """An option as the query and the command line each write it."""
    return f"{name}={example} (--{name.replace('_', '-')} {example})"
