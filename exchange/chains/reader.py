"""Turns a chain file into the series to list, their quotes, and the rows that could not be used."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from exchange.chains.cells import find_decimal_mark, is_blank, mentions_series, read_price, read_series, show
from exchange.chains.columns import Block, find_blocks, names_prices
from exchange.chains.tables import Row, Table, find_tables
from exchange.chains.text import SAVE_AS_CSV, read_lines
from exchange.model.errors import Rejected, invalid
from exchange.model.instruments import Series
from exchange.model.prices import BidAsk


class ChainRow(NamedTuple):
    line: int
    series: Series
    quote: BidAsk


class Skipped(NamedTuple):
    line: int
    reason: str


@dataclass(frozen=True, slots=True)
class Chain:
    rows: list[ChainRow]
    skipped: list[Skipped]


def read_chain(content: bytes, today: date) -> Chain:
    """Read the series that expire on `today` or later. A file that is of no use at all is Rejected."""
    lines = read_lines(content)
    tables = find_tables(lines)
    if not any(names_prices(table.header.cells) for table in tables):
        raise _not_a_chain(lines)
    reader = _Reader(today)
    for table in tables:
        reader.read_table(table)
    return reader.finish()


def _not_a_chain(lines: Sequence[str]) -> Rejected:
    if any("\0" in line for line in lines):
        return invalid("body", f"The file is binary, not text. {SAVE_AS_CSV}")
    if lines[0].lstrip().startswith(("{", "[", "<")):
        return invalid("body", f"The file looks like JSON, HTML or XML, not a table. {SAVE_AS_CSV}")
    if not any(map(mentions_series, lines)):
        return invalid("body", "The file has no OCC symbols such as SPY270115C00500000. Add a column of them.")
    return invalid(
        "body",
        "The file has no bid and ask columns. Put a header such as symbol,bid,ask above the rows, "
        "and separate the columns with commas, semicolons, tabs or pipes.",
    )


class _Reader:
    def __init__(self, today: date) -> None:
        self.today = today
        self.rows: dict[str, ChainRow] = {}
        self.skipped: list[Skipped] = []
        self.expiries: set[date] = set()
        self.header_fault: str | None = None

    def read_table(self, table: Table) -> None:
        try:
            blocks = find_blocks(table.header.cells, [row.cells for row in table.rows if not row.fault])
        except ValueError as error:
            reason = f"Header on line {table.header.line}: {error}" if table.header.cells else "No header is above it."
            self.skipped += [Skipped(row.line, row.fault or reason) for row in table.rows]
            if names_prices(table.header.cells) and not all(row.fault for row in table.rows):
                self.header_fault = reason
            return
        rows = list(self._aligned_rows(table))
        columns = {column for block in blocks for prices in block.prices.values() for column in prices}
        decimal_mark = find_decimal_mark(row.cells[column] for row in rows for column in columns)
        for row in rows:
            # On a row with a call and a put, one of the two may be missing.
            for block in [block for block in blocks if not _is_empty(row, block)] or blocks[:1]:
                try:
                    self._read_block(row, block, decimal_mark)
                except ValueError as error:
                    self.skipped.append(Skipped(row.line, str(error)))

    def finish(self) -> Chain:
        if self.header_fault and not self.expiries:
            raise invalid("body", self.header_fault)
        if self.expiries and max(self.expiries) < self.today:
            first, last = min(self.expiries), max(self.expiries)
            raise invalid(
                "body",
                f"The whole chain has expired: the exchange's date is {self.today}, and the chain's expiries run from "
                f"{first} to {last}. To trade it, set the clock back in a new data folder: "
                f"exchange serve --clock manual --start-at {first}T15:00:00Z --data-dir NEW_FOLDER",
            )
        return Chain(sorted(self.rows.values(), key=lambda row: row.line), sorted(self.skipped, key=lambda s: s.line))

    def _aligned_rows(self, table: Table) -> Iterator[Row]:
        """The rows whose cells stand under their headings. A cell too many or too few may have moved the prices."""
        width = _filled_width(table.header.cells)
        lengths = {width, len(table.header.cells)}
        if not any(len(row.cells) in lengths for row in table.rows if row.mentions_series):
            lengths.add(width + 1)  # every row may end in a separator
        for row in table.rows:
            if row.fault:
                self.skipped.append(Skipped(row.line, row.fault))
            elif len(row.cells) in lengths and _filled_width(row.cells) <= width:
                yield row
            else:
                self.skipped.append(Skipped(row.line, _misaligned(row, table, width)))

    def _read_block(self, row: Row, block: Block, decimal_mark: str | None) -> None:
        series = read_series(row.cells[block.symbol])
        self.expiries.add(series.expiry)
        if series.expiry < self.today:
            raise ValueError(f"{series.symbol} expired on {series.expiry}.")
        prices = block.prices.get(series.option_type)
        if prices is None:
            raise ValueError(f"{series.symbol}: the header has no bid and ask for a {series.option_type}.")
        bid = _read_side(series, "bid", row.cells[prices.bid], decimal_mark)
        ask = _read_side(series, "ask", row.cells[prices.ask], decimal_mark)
        crossed = bid is not None and ask is not None and bid > ask
        if earlier := self.rows.get(series.symbol):
            self.skipped.append(Skipped(earlier.line, f"{series.symbol} is repeated; line {row.line} replaces this."))
        self.rows[series.symbol] = ChainRow(row.line, series, BidAsk(None, None) if crossed else BidAsk(bid, ask))


def _read_side(series: Series, side: str, cell: str, decimal_mark: str | None) -> int | None:
    try:
        return read_price(cell, decimal_mark)
    except ValueError as error:
        raise ValueError(f"{series.symbol} {side} {show(cell)}: {error}") from None


def _is_empty(row: Row, block: Block) -> bool:
    return is_blank(row.cells[block.symbol]) and all(
        is_blank(row.cells[column]) for prices in block.prices.values() for column in prices
    )


def _filled_width(cells: Sequence[str]) -> int:
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width


def _misaligned(row: Row, table: Table, width: int) -> str:
    if not row.mentions_series:
        return f"No OCC symbol in {show(table.separator.join(row.cells))}."
    fix = "Keep empty cells" if len(row.cells) < width else f"Quote any value that holds a {table.separator!r}"
    return f"The row has {len(row.cells)} cells, but the header on line {table.header.line} names {width}. {fix}."
