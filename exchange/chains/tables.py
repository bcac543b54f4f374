"""Finds the tables in a file. Files that were joined end to end have one table each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from exchange.chains.cells import is_blank, mentions_series, show
from exchange.chains.headings import is_symbol_name, name_of, names_prices, names_strike
from exchange.chains.symbols import read_terms
from exchange.chains.text import MAX_LINE_LENGTH, split_row

_SEPARATORS = ",;\t|"
_DECLARED_SEPARATOR = re.compile(r"\"?sep=([^\w\"' ])\"?[,;\t]*", re.IGNORECASE)  # Excel's first line
_NO_CONTENT = re.compile(r"[\s,;|\"=:-]*|```\w*")
_HEADER_HINT = re.compile(r"bid|buy|symbol|contract|ticker|strike|\"(?:occ|osi|option|series)", re.IGNORECASE)
_BARE_NUMBER = re.compile(r"\s*\$?[0-9.,]+\s*")
_SAMPLED_ROWS = 50


class Row(NamedTuple):
    line: int
    cells: list[str]
    fault: str | None = None  # why it could not be split into cells

    @property
    def mentions_series(self) -> bool:
        return any(map(mentions_series, self.cells))


@dataclass(slots=True)
class Table:
    header: Row
    separator: str
    rows: list[Row] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)  # the lines between the table before and this header
    decimal_mark: str | None = None  # if the format fixes it

    @property
    def holds_options(self) -> bool:
        if any(row.mentions_series for row in self.rows):
            return True
        if names_strike(self.header.cells):
            return bool(self.rows)
        return any(read_terms(cell) for row in self.rows[:_SAMPLED_ROWS] for cell in row.cells)

    def misalignments(self, rows: Sequence[Row]) -> dict[int, str]:
        """By line, why a row's cells may not stand under their headings. `rows` are those that name options."""
        width = _filled_width(self.header.cells)
        lengths = {width, len(self.header.cells)}
        if not any(len(row.cells) in lengths for row in rows):
            lengths.add(width + 1)  # every row may end in a separator
        # Where the rows end in a separator as the header does, a dash may stand in that last, unnamed cell.
        padded = width < len(self.header.cells) and sum(len(row.cells) > width for row in rows) * 2 > len(rows)
        is_empty = is_blank if padded else _is_space
        return {
            row.line: row.fault or self._misaligned(row, width)
            for row in self.rows
            if row.fault or len(row.cells) not in lengths or not all(map(is_empty, row.cells[width:]))
        }

    def _misaligned(self, row: Row, width: int) -> str:
        if not (row.mentions_series or (names_strike(self.header.cells) and _has_number(row.cells))):
            return f"No OCC symbol in {show(self.separator.join(row.cells))}."
        fix = "Keep empty cells" if len(row.cells) < width else f"Quote any value that holds a {self.separator!r}"
        return f"The row has {len(row.cells)} cells, but the header on line {self.header.line} names {width}. {fix}."


def find_tables(lines: Sequence[str]) -> list[Table]:
    """The tables, from the first that has options. Symbols above every header make a table with an empty one."""
    declared = _DECLARED_SEPARATOR.fullmatch(lines[0])
    separators = (declared[1] if declared else "") + _SEPARATORS
    tables = [Table(Row(0, []), separators[0])]
    at = 0
    while at < len(lines):
        taken = 1
        if started := _start_table(lines, at, separators):
            _drop_titles(tables[-1].rows)
            table, taken = started
            tables.append(table)
        elif not _NO_CONTENT.fullmatch(lines[at]):
            row, taken = _read_row(lines, at, tables[-1].separator)
            if tables[-1].header.cells or row.mentions_series:
                tables[-1].rows.append(row)
        at += taken
    return _with_titles(tables, lines)


def _with_titles(tables: Sequence[Table], lines: Sequence[str]) -> list[Table]:
    """A table without rows, or one above the options such as the stock's own quote, is only a title."""
    kept: list[Table] = []
    for table in tables:
        if table.rows and (kept or table.holds_options):
            start = kept[-1].rows[-1].line if kept else 0
            table.titles = [line for line in lines[start : max(table.header.line - 1, 0)] if line.strip()]
            kept.append(table)
    return kept


def _start_table(lines: Sequence[str], at: int, separators: str) -> tuple[Table, int] | None:
    """A table, if this line is a header. One without prices counts too, lest its rows be read by the header above."""
    line = lines[at]
    if len(line) > MAX_LINE_LENGTH or mentions_series(line) or not (line.count('"') % 2 or _HEADER_HINT.search(line)):
        return None
    splits = [(separator, *_read_row(lines, at, separator)) for separator in separators]
    for is_header in (names_prices, _is_header_without_prices):
        for separator, row, taken in splits:
            if len(row.cells) > 1 and not row.mentions_series and is_header(row.cells):
                return Table(row, separator), taken
    return None


def _is_header_without_prices(cells: Sequence[str]) -> bool:
    if sum(bool(cell.strip()) for cell in cells) <= 2 or _has_number(cells):
        return False
    return names_strike(cells) or any(is_symbol_name(name_of(cell)) for cell in cells)


def _read_row(lines: Sequence[str], at: int, separator: str) -> tuple[Row, int]:
    try:
        cells, taken = split_row(lines, at, separator)
    except ValueError as error:
        return Row(at + 1, [lines[at][: 2 * MAX_LINE_LENGTH]], str(error)), 1
    return Row(at + 1, cells), taken


def _drop_titles(rows: list[Row]) -> None:
    """The lines of words just above a header are its titles, not rows of the table before."""
    while rows and not rows[-1].mentions_series and not _has_number(rows[-1].cells):
        rows.pop()


def _has_number(cells: Sequence[str]) -> bool:
    return any(map(_BARE_NUMBER.fullmatch, cells))


def _is_space(cell: str) -> bool:
    return not cell.strip()


def _filled_width(cells: Sequence[str]) -> int:
    width = len(cells)
    while width and _is_space(cells[width - 1]):
        width -= 1
    return width
