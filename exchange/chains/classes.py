"""The underlying and the ticks that a chain's classes get, and what to say when a class keeps others."""

import re
from collections.abc import Iterable, Iterator

from exchange.chains.options import ChainOptions
from exchange.model.commands import ClassTerms
from exchange.model.prices import Ticks, tick_size, to_dollars

WEEKLY_ROOTS = {"SPX": "SPXW", "NDX": "NDXP", "RUT": "RUTW", "VIX": "VIXW", "DJX": "DJXW"}
_UNDERLYINGS = {weekly: index for index, weekly in WEEKLY_ROOTS.items()} | {
    "SPXQ": "SPX", "SPXPM": "SPX", "RUTQ": "RUT", "XSPAM": "XSP",
}  # fmt: skip
_ADJUSTED = re.compile(r"([A-Z]+)[0-9]")


def underlying_of(root: str) -> str:
    """SPX for the weekly SPXW, and XYZ for XYZ1, which a corporate action adjusted."""
    plain = found[1] if (found := _ADJUSTED.fullmatch(root)) else root
    return _UNDERLYINGS.get(plain, plain)


def root_of(ticker: str) -> str:
    return ticker.replace(".", "")


def ticks_for(prices: Iterable[int]) -> Ticks:
    return "penny" if off_tick("penny", prices) is None else "all_penny"


def off_tick(ticks: Ticks, prices: Iterable[int]) -> int | None:
    return next((price for price in prices if price % tick_size(ticks, price)), None)


def class_warnings(
    symbol: str, wanted: ClassTerms, actual: ClassTerms, prices: Iterable[int], options: ChainOptions
) -> Iterator[str]:
    change = f"Change it with PATCH /v1/classes/{symbol}."
    if wanted.underlying != actual.underlying:
        kept = f"The class {symbol} exists and keeps its underlying {actual.underlying}"
        if options.underlying:
            yield f"{kept}, so underlying={options.underlying} was ignored. {change}"
        elif actual.underlying == symbol:
            yield f"{kept}, so a Kill Switch for {wanted.underlying} does not reach it. {change}"
    if options.ticks not in (None, actual.ticks):
        kept = f"The class {symbol} exists and keeps its {actual.ticks} ticks"
        yield f"{kept}, so ticks={options.ticks} was ignored. {change}"
    elif (price := off_tick(actual.ticks, prices)) is not None:
        refused = f"refuse orders at some of the file's prices, such as {to_dollars(price)}"
        yield f"The class {symbol} has {actual.ticks} ticks, which {refused}. {change}"
