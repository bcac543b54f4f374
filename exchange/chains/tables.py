"""Finds the tables in a file. Files that were joined end to end have one table each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import dropwhile
from typing import NamedTuple

from exchange.chains.cells import mentions_series
from exchange.chains.columns import names_prices, names_symbol
from exchange.chains.text import split_row

_SEPARATORS = ",;\t|"
_DECLARED_SEPARATOR = re.compile(r"\"?sep=([^\w\"' ])\"?[,;\t]*", re.IGNORECASE)  # Excel's first line
_NO_CONTENT = re.compile(r"[\s,;|\"=:-]*|```\w*")
_HEADER_HINT = re.compile(r"bid|symbol|contract|ticker|\"", re.IGNORECASE)
_BARE_NUMBER = re.compile(r"\s*\$?[0-9.,]+\s*")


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


def find_tables(lines: Sequence[str]) -> list[Table]:
    """The tables, from the first that has symbols. Symbols above every header make a table with an empty one."""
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
    titled = dropwhile(lambda table: not any(row.mentions_series for row in table.rows), tables)
    return [table for table in titled if table.rows]


def _start_table(lines: Sequence[str], at: int, separators: str) -> tuple[Table, int] | None:
    """A table, if this line is a header. One without prices counts too, lest its rows be read by the header above."""
    if mentions_series(lines[at]) or not _HEADER_HINT.search(lines[at]):
        return None
    splits = [(separator, *_read_row(lines, at, separator)) for separator in separators]
    for is_header in (names_prices, _is_header_without_prices):
        for separator, row, taken in splits:
            if len(row.cells) > 1 and not row.mentions_series and is_header(row.cells):
                return Table(row, separator), taken
    return None


def _is_header_without_prices(cells: Sequence[str]) -> bool:
    return sum(bool(cell.strip()) for cell in cells) > 2 and names_symbol(cells) and not _has_number(cells)


def _read_row(lines: Sequence[str], at: int, separator: str) -> tuple[Row, int]:
    try:
        cells, taken = split_row(lines, at, separator)
    except ValueError as error:
        return Row(at + 1, [lines[at]], str(error)), 1
    return Row(at + 1, cells), taken


def _drop_titles(rows: list[Row]) -> None:
    """The lines of words just above a header are its titles, not rows of the table before."""
    while rows and not rows[-1].mentions_series and not _has_number(rows[-1].cells):
        rows.pop()


def _has_number(cells: Sequence[str]) -> bool:
    return any(map(_BARE_NUMBER.fullmatch, cells))
