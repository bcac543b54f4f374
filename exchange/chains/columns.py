"""Which columns hold the symbols, and which bid and ask belong to each."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from exchange.chains.cells import mentions_series, tidy
from exchange.model.instruments import OptionType

_NOT_IN_A_NAME = re.compile(r"\.[0-9]$|\busd\b|[^\w%#]|_")  # pandas renames a second "Bid" to "Bid.1"
_PRICE_NAME = re.compile(
    r"(?P<before>call|put|c|p)?s?(?:option|best|nbbo|px|price)?(?P<side>bid|ask|offer)"
    r"(?:price|px|prc)?(?:usd)?(?P<after>call|put)?"
)
_SYMBOL_NAME = re.compile(r"(?:call|put)?(?:occ|osi|option|contract|series|symbol|ticker)+(?:name|id|code)?")
_TYPE_NAMES = {"call", "calls", "put", "puts"}
_OPTION_TYPES: dict[str, OptionType] = {"c": "call", "p": "put"}


class Prices(NamedTuple):
    bid: int
    ask: int


class Block(NamedTuple):
    """A symbol's column, and the columns of its quote if it is a call and if it is a put."""

    symbol: int
    prices: dict[OptionType, Prices]


def names_prices(cells: Sequence[str]) -> bool:
    sides = {found["side"] for cell in cells if (found := _PRICE_NAME.fullmatch(_name(cell)))}
    return "bid" in sides and len(sides) > 1


def names_symbol(cells: Sequence[str]) -> bool:
    return any(_SYMBOL_NAME.fullmatch(_name(cell)) for cell in cells)


def find_blocks(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Block]:
    """How to read the rows under this header, or a ValueError that says why they cannot be read."""
    if not names_prices(header):
        raise ValueError("The header has no bid and ask columns. Name them Bid and Ask.")
    names = [_name(cell) for cell in header]
    pairs = _price_columns(names)
    symbols = _symbol_columns(names, rows, len(pairs))
    if not symbols:
        raise ValueError("No column holds OCC symbols such as SPY270115C00500000. Add one.")
    by_type = {option_type: prices for option_type, prices in pairs if option_type}
    if len(by_type) == len(pairs):
        return [Block(symbol, by_type) for symbol in symbols]
    if len(symbols) == len(pairs) and not by_type:
        spans = [(symbol, *prices) for symbol, (_, prices) in zip(symbols, pairs, strict=True)]
        if all(max(left) < min(right) for left, right in pairwise(spans)):
            return [Block(symbol, {"call": Prices(bid, ask), "put": Prices(bid, ask)}) for symbol, bid, ask in spans]
    raise _unclear()


def _name(cell: str) -> str:
    return _NOT_IN_A_NAME.sub("", tidy(cell))


def _unclear() -> ValueError:
    return ValueError(
        "The header does not say which bid and ask belong to which symbol. Keep one Bid and one Ask beside each symbol."
    )


def _price_columns(names: Sequence[str]) -> list[tuple[OptionType | None, Prices]]:
    """Each bid with its ask, and the option type that their names give, as in "Call Bid"."""
    columns: dict[OptionType | None, tuple[list[int], list[int]]] = {}
    for column, name in enumerate(names):
        if found := _PRICE_NAME.fullmatch(name):
            option_type = _OPTION_TYPES.get((found["before"] or found["after"] or "")[:1])
            bids, asks = columns.setdefault(option_type, ([], []))
            (bids if found["side"] == "bid" else asks).append(column)
    if any(len(bids) != len(asks) for bids, asks in columns.values()):
        raise _unclear()
    return [(kind, Prices(*pair)) for kind, sides in columns.items() for pair in zip(*sides, strict=True)]


def _symbol_columns(names: Sequence[str], rows: Sequence[Sequence[str]], wanted: int) -> list[int]:
    """Contents come before names, because a column called "Symbol" often holds the underlying."""
    counts = Counter(column for row in rows for column, cell in enumerate(row[: len(names)]) if mentions_series(cell))
    named = [column for column in counts if _SYMBOL_NAME.fullmatch(names[column]) or names[column] in _TYPE_NAMES]
    if len(named) >= wanted:
        columns = named
    else:
        most = max(counts.values(), default=0)
        columns = [column for column, count in counts.items() if column in named or count * 2 > most]
    # A column that only repeats another, as a pandas index of the symbols does, adds nothing.
    by_content = {tuple(tidy("".join(row[at : at + 1])).replace(" ", "") for row in rows): at for at in columns}
    found = set(by_content.values())
    if 0 < len(found) < wanted:  # one side of a Cboe table may be empty
        found |= {column for column, name in enumerate(names) if name in ("calls", "puts")}
    return sorted(found)
