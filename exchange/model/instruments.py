"""What is traded: classes, their series, and strategies made of series."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from math import gcd
from typing import Literal, NamedTuple

from exchange.model.errors import Rejected
from exchange.model.limits import MAX_RATIO
from exchange.model.prices import Ticks
from exchange.model.protections import Protections
from exchange.model.sides import OPPOSITE, SIGN, Side
from exchange.model.timers import ClassState as ClassState
from exchange.model.timers import ClassTimer

Schedule = Literal["manual", "regular", "late"]
OptionType = Literal["call", "put"]
PositionEffect = Literal["open", "close"]

SHARES_PER_CONTRACT = 100
ROOT_PATTERN = r"[A-Z0-9]{1,6}"
_OCC_SYMBOL = re.compile(rf"({ROOT_PATTERN}) *([0-9]{{2}})([0-9]{{2}})([0-9]{{2}})([CP])([0-9]{{8}})")
_STRATEGY_LEG = re.compile(r"([BS])([0-9]{1,9})\.(.+)")


class ExtendedCnbboLimit(NamedTuple):
    percent_bp: int  # hundredths of a percent
    amount: int


class Halt(NamedTuple):
    """Rule 10.6. A class keeps it through the close that ends it, in case that close is undone."""

    at: int  # when it began or, once a close has ended it, the last moment that it held
    before: ClassState


@dataclass(slots=True)
class OptionClass:
    symbol: str
    underlying: str
    ticks: Ticks = "penny"
    state: ClassState = "open"
    auction_ms: int = 100
    exposure_ms: int = 100
    directed_ms: int = 3_000
    extended_cnbbo: ExtendedCnbboLimit | None = None  # None: the exchange's default applies
    schedule: Schedule = "manual"
    protections: Protections | None = None
    timer: ClassTimer | None = None
    halt: Halt | None = None


class Series(NamedTuple):
    symbol: str
    root: str
    expiry: date
    option_type: OptionType
    strike_mills: int  # thousandths of a dollar, as the OCC writes it


def parse_series(text: str) -> Series:
    """Read an OCC symbol in any letter case, padded or not, or raise a ValueError that says what is wrong."""
    found = _OCC_SYMBOL.fullmatch(text.strip().upper()) if text.isascii() else None
    if not found:
        raise ValueError("Not an OCC symbol such as SPY270115C00500000.")
    root, year, month, day, letter, strike = found.groups()
    try:
        expiry = date(2000 + int(year), int(month), int(day))
    except ValueError:
        raise ValueError(f"Not an OCC symbol: {year}{month}{day} is not a date (YYMMDD).") from None
    if not int(strike):
        raise ValueError("Not an OCC symbol: its strike is zero.")
    symbol = f"{root}{year}{month}{day}{letter}{strike}"
    return Series(symbol, root, expiry, "call" if letter == "C" else "put", int(strike))


def root_of(symbol: str) -> str:
    """Of an OCC symbol in its standard form."""
    return symbol[:-15]


class Leg(NamedTuple):
    symbol: str
    side: Side
    ratio: int
    position_effect: PositionEffect | None = None

    @property
    def weight(self) -> int:
        """What one cent of this leg's price adds to the net price."""
        return SIGN[self.side] * self.ratio

    def side_when(self, strategy_side: Side) -> Side:
        """The side on which this leg trades when its strategy is bought or sold."""
        return self.side if strategy_side == "buy" else OPPOSITE[self.side]


class Strategy(NamedTuple):
    """Legs in their one standard form: sorted by symbol, the first a buy."""

    id: str
    legs: tuple[Leg, ...]


def name_strategy(written: Sequence[Leg]) -> tuple[Strategy, int]:
    """Rule 6.1. The strategy that these legs name, with -1 if they are written in reverse and 1 if not."""
    ratios = [leg.ratio for leg in written]
    if not 2 <= len(written) <= 4:
        raise _bad_strategy("A strategy has 2 to 4 legs.")
    if len({leg.symbol for leg in written}) < len(written):
        raise _bad_strategy("Each leg must be a different series.")
    if len({parse_series(leg.symbol).root for leg in written}) > 1:
        raise _bad_strategy("All legs must be in one class.")
    if min(ratios) < 1 or max(ratios) > MAX_RATIO:
        raise _bad_strategy(f"Ratios run from 1 to {MAX_RATIO}.")
    if gcd(*ratios) > 1:
        raise _bad_strategy(f"Ratios must be in lowest terms: divide them by {gcd(*ratios)}.")
    if max(ratios) > 3 * min(ratios):
        raise _bad_strategy("The largest ratio may be at most three times the smallest.")
    ordered = sorted(written, key=lambda leg: leg.symbol)
    legs = tuple(Leg(leg.symbol, leg.side_when(ordered[0].side), leg.ratio) for leg in ordered)
    name = "_".join(f"{leg.side[0].upper()}{leg.ratio}.{leg.symbol}" for leg in legs)
    return Strategy(name, legs), SIGN[ordered[0].side]


def parse_legs(strategy_id: str) -> tuple[Leg, ...]:
    """The legs that a strategy id spells out, or a ValueError."""
    legs = []
    for part in strategy_id.upper().split("_"):
        found = _STRATEGY_LEG.fullmatch(part)
        if not found:
            raise ValueError("Not a strategy id such as B1.SPY270115C00500000_S2.SPY270115C00510000.")
        legs.append(Leg(parse_series(found[3]).symbol, "buy" if found[1] == "B" else "sell", int(found[2])))
    return tuple(legs)


def _bad_strategy(detail: str) -> Rejected:
    return Rejected("bad_strategy", detail, "legs")
