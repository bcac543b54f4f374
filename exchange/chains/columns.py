"""Which columns hold OCC symbols, and which bid and ask belong to each."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from exchange.chains.cells import mentions_series, tidy
from exchange.chains.headings import is_symbol_name, meaning, name_of
from exchange.chains.options import Unsettled
from exchange.model.instruments import OptionType

_TYPE_NAMES = {"call", "calls", "put", "puts"}
_DRESSING = re.compile(r"^[a-z]+:|[ _.-]")


class Prices(NamedTuple):
    bid: int
    ask: int


class Block(NamedTuple):
    """A symbol's column, and the columns of its quote if it is a call and if it is a put."""

    symbol: int
    prices: dict[OptionType, Prices]


def find_blocks(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Block]:
    """How to read the rows under this header by their OCC symbols."""
    pairs = price_columns(header)
    symbols = _symbol_columns([name_of(cell) for cell in header], rows, len(pairs))
    if not symbols:
        raise Unsettled("No column holds OCC symbols such as SPY270115C00500000, or strikes. Add one.")
    by_type = {option_type: prices for option_type, prices in pairs if option_type}
    if len(by_type) == len(pairs):
        return [Block(symbol, by_type) for symbol in symbols]
    if len(symbols) == len(pairs) and not by_type:
        spans = [(symbol, *prices) for symbol, (_, prices) in zip(symbols, pairs, strict=True)]
        if all(max(left) < min(right) for left, right in pairwise(spans)):
            return [Block(symbol, {"call": Prices(bid, ask), "put": Prices(bid, ask)}) for symbol, bid, ask in spans]
    raise _unclear()


def _unclear() -> Unsettled:
    return Unsettled(
        "The header does not say which bid and ask belong to which symbol. Keep one Bid and one Ask beside each symbol."
    )


def price_columns(header: Sequence[str]) -> list[tuple[OptionType | None, Prices]]:
    """Each bid with its ask, and the option type that their names give, as in "Call Bid"."""
    found = [(at, each) for at, each in enumerate(map(meaning, header)) if each and each.role in ("bid", "ask")]
    ranks = [{heading.rank for _, heading in found if heading.role == role} for role in ("bid", "ask")]
    if not all(ranks):
        raise Unsettled("The header has no bid and ask columns. Name them Bid and Ask.")
    best = min(ranks[0] & ranks[1], default=None)
    columns: dict[OptionType | None, tuple[list[int], list[int]]] = {}
    for column, heading in found:
        if best in (None, heading.rank):
            bids, asks = columns.setdefault(heading.option_type, ([], []))
            (bids if heading.role == "bid" else asks).append(column)
    if any(len(bids) != len(asks) for bids, asks in columns.values()):
        raise _unclear()
    return [(kind, Prices(*pair)) for kind, sides in columns.items() for pair in zip(*sides, strict=True)]


def _symbol_columns(names: Sequence[str], rows: Sequence[Sequence[str]], wanted: int) -> list[int]:
    """Contents come before names, because a column called "Symbol" often holds the underlying."""
    counts = Counter(column for row in rows for column, cell in enumerate(row[: len(names)]) if mentions_series(cell))
    named = [column for column in counts if is_symbol_name(names[column]) or names[column] in _TYPE_NAMES]
    if len(named) >= wanted:
        columns = named
    else:
        most = max(counts.values(), default=0)
        columns = [column for column, count in counts.items() if column in named or count * 2 > most]
    # A column that only repeats another, as a pandas index of the symbols does, adds nothing.
    by_content = {tuple(_DRESSING.sub("", tidy("".join(row[at : at + 1]))) for row in rows): at for at in columns}
    found = set(by_content.values())
    if 0 < len(found) < wanted:  # one side of a Cboe table may be empty
        found |= {column for column, name in enumerate(names) if name in ("calls", "puts")}
    return sorted(found)
