"""Prices are whole cents. This file reads and writes them, and knows the tick schemes."""

import re
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import Literal, NamedTuple

from exchange.model.limits import MAX_PRICE

Ticks = Literal["standard", "penny", "all_penny"]

TICK_BREAK = 300
TICK_SIZES: dict[Ticks, tuple[int, int]] = {"standard": (5, 10), "penny": (1, 5), "all_penny": (1, 1)}

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,6})?", re.ASCII)
_CENT = Decimal("0.01")


class BidAsk(NamedTuple):
    """A two-sided price, of which either side may be missing."""

    bid: int | None
    ask: int | None


class PriceRange(NamedTuple):
    """Every price from `low` to `high`, both included."""

    low: int
    high: int

    def holds(self, price: int) -> bool:
        return self.low <= price <= self.high


def to_cents(dollars: str | int | Decimal, most: int = MAX_PRICE) -> int:
    """Read a price exactly, or raise a ValueError that says what is wrong with it."""
    if isinstance(dollars, str) and not _NUMBER.fullmatch(dollars.strip()):
        raise ValueError('Not a number; write it like "2.10".')
    try:
        exact = Decimal(dollars)
    except InvalidOperation:
        raise ValueError('Not a number; write it like "2.10".') from None
    if not exact.is_finite():
        raise ValueError("Not a finite number.")
    if exact.copy_abs() > most // 100:
        raise ValueError(f"Beyond the limit of {to_dollars(most)}.")
    if exact != exact.quantize(_CENT):
        raise ValueError("Has more than two decimals; a fraction of a cent is refused.")
    return int(exact * 100)


@lru_cache(maxsize=16_384)
def to_dollars(cents: int) -> str:
    whole, fraction = divmod(abs(cents), 100)
    return f"{'-' if cents < 0 else ''}{whole}.{fraction:02d}"


def to_average(cents: int, quantity: int, decimals: int) -> str:
    """In dollars. A half is rounded away from zero, as PostgreSQL rounds it."""
    units = (2 * 10 ** (decimals - 2) * abs(cents) + quantity) // (2 * quantity)
    whole, fraction = divmod(units, 10**decimals)
    return f"{'-' if units and cents < 0 else ''}{whole}.{fraction:0{decimals}d}"


def tick_size(ticks: Ticks, price: int) -> int:
    return TICK_SIZES[ticks][price >= TICK_BREAK]


def tick_below(ticks: Ticks, price: int) -> int:
    """The highest price on the tick that is at most `price`."""
    return price - price % tick_size(ticks, price)


def tick_above(ticks: Ticks, price: int) -> int:
    """The lowest price on the tick that is at least `price`."""
    return price + -price % tick_size(ticks, price)
