"""The day on which a chain file was quoted, where the file says."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from exchange.chains.cells import tidy
from exchange.chains.dates import DAY_MS, split_date
from exchange.chains.headings import names_prices
from exchange.chains.options import ChainOptions, DateOrder
from exchange.chains.parts import Part, unpack
from exchange.chains.reader import tables_of
from exchange.chains.recency import QuoteTimes
from exchange.chains.source import Source
from exchange.chains.text import read_text, split_lines
from exchange.chains.titles import Context, after_title, from_name
from exchange.model.errors import Rejected

_EARLIEST = date(2000, 1, 1)
_LAST = date.max.toordinal()
_MOST_TITLES = 20
_LONGEST_TITLE = 300
_WORD_START = re.compile(r"(?<![0-9])(?=[0-9])|(?<![a-z])(?=[a-z])")


def quote_day(content: bytes, options: ChainOptions, first_expiry: date, last_expiry: date) -> date | None:
    """The latest date in a column of quote times; or else one in a title or the file's name that is no expiry."""
    stamped: set[date] = set()
    written: list[date] = []
    for part in unpack(Part(content)):
        with suppress(Rejected):  # such a part has no series in the chain either
            tables = tables_of(part)
            source = Source(tables, options)
            priced = [table for table in tables if names_prices(table.header.cells) and table.holds_options]
            for table in priced:
                times = QuoteTimes(table, source)
                moments = {times.of(row.cells) or 0 for row in table.rows if len(row.cells) == len(table.header.cells)}
                stamped |= {date.fromordinal(day) for each in moments if 0 < (day := each // DAY_MS) <= _LAST}
            above = min((table.header.line for table in priced), default=0) - 1
            for title in split_lines(read_text(part.content))[: min(above, _MOST_TITLES)] if above > 0 else ():
                order = source.date_order if "/" in title else None
                written += _dates_in(title, order, after_title(Context(), title, order or "mdy").expiry)
    written += _dates_in(options.file_name, options.date_order, from_name(options.file_name).expiry)
    latest = max((day for day in stamped if _EARLIEST <= day <= last_expiry), default=None)
    return latest or next((day for day in written if _EARLIEST <= day <= first_expiry), None)


def _dates_in(words: str, order: DateOrder | None, expiry: date | None) -> Iterator[date]:
    """Where nothing shows the order, the month comes first, as it does in the United States."""
    text, end = tidy(words[:_LONGEST_TITLE]), 0
    for start in _WORD_START.finditer(text):
        if start.start() >= end and (split := split_date(text[start.start() :], order or "mdy")):
            end = len(text) - len(split[1])
            if split[0] != expiry:
                yield split[0]
