"""Whether a table's strikes are in dollars or, as some vendors write them, in thousandths of a dollar."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from statistics import median_low
from typing import NamedTuple

from exchange.chains.classes import underlying_of
from exchange.chains.headings import name_of
from exchange.chains.options import StrikeUnit, Unsettled, how_to_give
from exchange.model.instruments import OptionType

_BEYOND_DOLLARS = 100_000  # an OCC symbol has no room for it
_HIGH_INDEXES = {"SPX", "NDX", "RUT", "OEX", "XEO", "MXEA", "MXEF"}
_HEADINGS_OF_THOUSANDTHS = {"cpflag", "secid", "msofday"}  # OptionMetrics and ThetaData


class Point(NamedTuple):
    root: str
    expiry: date
    option_type: OptionType
    strike: Decimal
    ask: int | None


def find_strike_unit(points: Sequence[Point], header: Sequence[str], spot: Decimal | None) -> StrikeUnit:
    """Only round strikes are in doubt: 45000 could be $45, but 4525 is not $4.525."""
    strikes = {point.strike for point in points}
    if not strikes:
        return "dollars"
    middle = median_low(strikes)
    if middle < _BEYOND_DOLLARS and sum(strike % 250 == 0 for strike in strikes) * 5 < len(strikes) * 4:
        return "dollars"
    curves = _curves(points)
    if middle < 1_000 or _moves_like_dollars(curves):
        return "dollars"
    if spot:
        return "thousandths" if middle > spot * 50 else "dollars"
    if max(strikes) >= _BEYOND_DOLLARS:
        return "thousandths"
    if all(underlying_of(point.root) in _HIGH_INDEXES for point in points):
        return "dollars"
    if _has_calls_and_puts(curves) or _HEADINGS_OF_THOUSANDTHS & set(map(name_of, header)):
        return "thousandths"
    raise Unsettled(
        f"The strike {middle:.0f} could be in dollars or in thousandths of a dollar, and the prices do not say which. "
        f"Give {how_to_give('strike_unit', 'dollars')} or thousandths."
    )


_Curves = dict[tuple[str, date, OptionType], dict[Decimal, int]]


def _curves(points: Sequence[Point]) -> _Curves:
    curves: _Curves = defaultdict(dict)
    for point in points:
        if point.ask:
            curves[point.root, point.expiry, point.option_type][point.strike] = point.ask
    return {key: asks for key, asks in curves.items() if len(asks) > 1}


def _moves_like_dollars(curves: _Curves) -> bool:
    """A price moves less than its strike does. Read as thousandths, these would move over three times as much."""
    cents = sum(max(asks.values()) - min(asks.values()) for asks in curves.values())
    return cents * 10 > 3 * sum(max(asks) - min(asks) for asks in curves.values())


def _has_calls_and_puts(curves: _Curves) -> bool:
    """Between two strikes a call and a put together move as much as the strike, so in dollars one would have shown."""
    return any(
        len(asks.keys() & curves.get((root, expiry, "put"), {}).keys()) > 1
        for (root, expiry, option_type), asks in curves.items()
        if option_type == "call"
    )
