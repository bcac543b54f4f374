"""A group's rows go to PostgreSQL as one statement: one round trip, and one transaction."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import count
from operator import attrgetter
from typing import Any, NamedTuple

from exchange.store.schema import fix, tables
from exchange.store.writing.writes import FEW_ROWS, Parameters, Values, Write, insert_values

# libpq's time to send a statement grows with the square of its size, so a huge group goes in several.
MOST_PAGES = 500
MOST_UPDATES = 10_000


class Statement(NamedTuple):
    sql: str
    parameters: Parameters
    overflow: Sequence["Statement"] = ()  # to follow it in the same transaction


# Pages of events and of FIX messages travel side by side in $1, so that nobody has to escape or parse them again.
_ITS_TEXT = "convert_from(substring($1::bytea FROM start FOR length), 'UTF8')"
EVENT_PAGES = insert_values(tables.event_pages, "stream first_sequence last_sequence start length", events=_ITS_TEXT)
FIX_PAGES = insert_values(
    fix.messages, "fix_session resets first_number last_number time sent_at start length", texts=_ITS_TEXT
)
Text = tuple[Write, Values, bytes]  # one of those two, a page's other values, and its text


def combine(writes: dict[Write, list[Any]], pages: list[Text], lone: bool) -> Statement:
    """Only updates and pages overflow, since no other row of the group refers to them.

    `lone`: the rows are one command's. Only those go by value, or there would be too many statements to prepare.
    """
    if lone and len(pages) <= FEW_ROWS + 1 and max(map(len, writes.values()), default=0) <= FEW_ROWS:
        return _one(writes, pages, by_value=True)
    overflow = [_one({}, pages[at : at + MOST_PAGES]) for at in range(MOST_PAGES, len(pages), MOST_PAGES)]
    for write, rows in writes.items():
        if len(rows) > MOST_UPDATES and write.sql.startswith("UPDATE"):
            writes[write], *others = (rows[at : at + MOST_UPDATES] for at in range(0, len(rows), MOST_UPDATES))
            overflow += (_one({write: part}, []) for part in others)
    return _one(writes, pages[:MOST_PAGES], overflow)


def _one(
    writes: dict[Write, list[Any]], pages: list[Text], overflow: Sequence[Statement] = (), by_value: bool = False
) -> Statement:
    start = 1
    for write, values, text in pages:
        writes.setdefault(write, []).append((*values, start, len(text)))
        start += len(text)
    if by_value:
        writes = {
            write.for_few[len(rows) - 1] if len(rows) <= len(write.for_few) else write: rows
            for write, rows in writes.items()
        }
    order = tuple(sorted(writes, key=attrgetter("sql")))
    parameters: Parameters = [b"".join([text for _, _, text in pages])]
    for write in order:
        parameters += write.parameters(writes[write])
    return Statement(_joined(order), parameters, overflow)


@lru_cache(maxsize=1_024)
def _joined(writes: tuple[Write, ...]) -> str:
    numbers = (f"${number}" for number in count(2))
    parts = (write.sql.format(*(next(numbers) for _ in range(write.sql.count("{}")))) for write in writes)
    named = ", ".join(f"w{at} AS ({part})" for at, part in enumerate(parts))
    return f"{'WITH ' if writes else ''}{named} SELECT $1::bytea IS NULL"  # $1 needs a type, with or without pages
