"""When a row was quoted, for files that hold a series more than once."""

from collections.abc import Sequence
from functools import cached_property

from exchange.chains.dates import DAY_MS, is_date, needs_order, read_moment, read_time_of_day
from exchange.chains.headings import name_of, role_of
from exchange.chains.options import DateOrder, how_to_give
from exchange.chains.source import Source
from exchange.chains.tables import Table


class QuoteTimes:
    """It reads nothing until a series comes again, which in most files none does."""

    def __init__(self, table: Table, source: Source) -> None:
        self._table, self._source = table, source
        self._moments: dict[tuple[str, ...], int | None] = {}

    def of(self, cells: Sequence[str]) -> int | None:
        stamps = tuple(cells[column] for column in self._columns)
        if stamps not in self._moments:
            self._moments[stamps] = self._read(stamps)
        return self._moments[stamps]

    def _read(self, stamps: Sequence[str]) -> int | None:
        """The first date, with its own time or the first that another column gives."""
        day = time = None
        for column, cell in zip(self._columns, stamps, strict=True):
            if name_of(self._table.header.cells[column]) == "msofday":
                time = time or (int(cell) if cell.isascii() and cell.isdigit() and len(cell) < 9 else None)
            elif (moment := read_moment(cell, self._order)) is not None:
                day, time = day or moment - moment % DAY_MS, time or moment % DAY_MS
            elif needs_order(cell):
                return None
            else:
                time = time or read_time_of_day(cell)
        return None if day is None and time is None else (day or 0) + (time or 0)

    @cached_property
    def _columns(self) -> list[int]:
        header = self._table.header.cells
        found = [at for at, heading in enumerate(header) if role_of(heading) == "quoted_at"]
        return sorted(found, key=lambda at: "quote" not in name_of(header[at]))

    @cached_property
    def _order(self) -> DateOrder | None:
        cells = {row.cells[at] for row in self._table.rows for at in self._columns if at < len(row.cells)}
        doubtful = [cell for cell in cells if needs_order(cell) and is_date(cell)]
        if not doubtful or self._source.date_order:
            return self._source.date_order if doubtful else None
        month_first = sorted(doubtful, key=lambda cell: read_moment(cell, "mdy") or 0)
        if month_first == sorted(doubtful, key=lambda cell: read_moment(cell, "dmy") or 0):
            return "mdy"  # either gives the same result
        self._source.warnings[
            "The quotes' dates do not settle whether the month or the day comes first, so each series has its last "
            f"row. For its latest, give {how_to_give('date_order', 'mdy')} or dmy."
        ] = None
        return None
