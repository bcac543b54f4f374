"""What the sender says about a file, for whatever the file leaves open."""

from datetime import date
from typing import Literal, NamedTuple

from exchange.model.instruments import OptionType
from exchange.model.prices import Ticks

DateOrder = Literal["mdy", "dmy", "ymd"]
StrikeUnit = Literal["dollars", "thousandths"]


class ChainOptions(NamedTuple):
    underlying: str | None = None
    ticks: Ticks | None = None
    expiry: date | None = None
    option_type: OptionType | None = None
    date_order: DateOrder | None = None
    strike_unit: StrikeUnit | None = None
    file_name: str = ""


class Unsettled(Exception):
    """A whole table cannot be read without a guess. The message says what would settle it."""


def how_to_give(name: str, example: str) -> str:
    """An option as the query and the command line each write it."""
    return f"{name}={example} (--{name.replace('_', '-')} {example})"
