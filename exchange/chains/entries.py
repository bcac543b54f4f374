"""What a table's rows come to, and the reading of a table that has OCC symbols."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exchange.chains.cells import is_blank
from exchange.chains.classes import root_of
from exchange.chains.columns import Block, Prices, find_blocks
from exchange.chains.layouts import Columns
from exchange.chains.source import Source
from exchange.chains.symbols import read_series, read_ticker
from exchange.chains.tables import Row, Table
from exchange.model.instruments import Series


class Entry(NamedTuple):
    """A series, and where its quote is."""

    row: Row
    series: Series
    prices: Prices | None  # None if the header has none for its type
    one_venue: bool = False


class Skipped(NamedTuple):
    line: int
    reason: str


def read_by_symbols(table: Table) -> list[Entry | Skipped]:
    blocks = find_blocks(table.header.cells, [row.cells for row in table.rows if not row.fault])
    faults = table.misalignments([row for row in table.rows if row.mentions_series])
    found: list[Entry | Skipped] = [Skipped(*fault) for fault in faults.items()]
    for row in table.rows:
        if row.line not in faults:
            found += _entries(row, blocks)
    return found


def _entries(row: Row, blocks: Sequence[Block]) -> Iterator[Entry | Skipped]:
    # On a row with a call and a put, one of the two may be missing.
    for block in [block for block in blocks if not _is_empty(row, block)] or blocks[:1]:
        try:
            series = read_series(row.cells[block.symbol])
            yield Entry(row, series, block.prices.get(series.option_type))
        except ValueError as error:
            yield Skipped(row.line, str(error))


def _is_empty(row: Row, block: Block) -> bool:
    return is_blank(row.cells[block.symbol]) and all(
        is_blank(row.cells[column]) for prices in block.prices.values() for column in prices
    )


def named_underlyings(table: Table, source: Source, entries: Sequence[Entry]) -> dict[str, str]:
    """By root. A title or a plain "Symbol" may be about something else, so it counts only if the root begins so."""
    columns = Columns(table)
    sure, unsure = columns.tickers("underlying"), columns.tickers("symbol", "key")
    found = {}
    for root, cells in {entry.series.root: entry.row.cells for entry in entries}.items():
        hinted = filter(
            None, (*(read_ticker(cells[at]) for at in unsure), source.context.ticker, source.context.maybe_ticker)
        )
        named = (*(read_ticker(cells[at]) for at in sure), *(each for each in hinted if _is_root_of(root, each)))
        if ticker := next(filter(None, named), None):
            found[root] = ticker
    return found


def _is_root_of(root: str, ticker: str) -> bool:
    return root.startswith(root_of(ticker)) and len(root) - len(root_of(ticker)) <= 2
