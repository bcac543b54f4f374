"""Buying and selling. Rules are written once, for either side, with these comparisons."""

from collections.abc import Iterable
from typing import Literal

Side = Literal["buy", "sell"]

SIDES: tuple[Side, Side] = ("buy", "sell")
OPPOSITE: dict[Side, Side] = {"buy": "sell", "sell": "buy"}
SIGN: dict[Side, int] = {"buy": 1, "sell": -1}


def oriented(side: Side, price: int | None, orientation: int) -> tuple[Side, int | None]:
    """A side and a price as the client wrote them, in the strategy id's terms: both turn if the legs were reversed."""
    return (side, price) if orientation > 0 else (OPPOSITE[side], price and -price)


def reaches(side: Side, limit: int | None, price: int) -> bool:
    """Would an order on `side` with this limit (None: a market order) trade at `price`?"""
    return limit is None or (price <= limit if side == "buy" else price >= limit)


def betters(side: Side, price: int, other: int) -> bool:
    """Is `price` a higher bid, or a lower offer, than `other`?"""
    return price > other if side == "buy" else price < other


def best_of(side: Side, prices: Iterable[int | None]) -> int | None:
    """The highest of these bids, or the lowest of these offers. Missing prices do not count."""
    best = None
    for price in prices:
        if price is not None and (best is None or (price > best if side == "buy" else price < best)):
            best = price
    return best
