"""CSV that a spreadsheet can open safely. PostgreSQL writes it, for a download and for `exchange sql` alike."""

from collections.abc import Generator, Iterator, Sequence
from typing import Any

import psycopg
from psycopg.sql import SQL, Composable, Identifier, Literal

# A spreadsheet runs a cell that starts so, perhaps after blanks. They are listed, since \s depends on the locale.
_BLANKS = r"\u0001-\u0020\u007f-\u00a0\u00ad\u1680\u180e\u2000-\u200f\u2028-\u202f\u205f-\u206f\u3000\ufeff"
_FORMULA = rf"^([{_BLANKS}]*[-=+@\uff0b\uff0d\uff1d\uff20]|[\t\r\n])"

ROWS_AT_ONCE = 5_000


def guarded(text: Composable, reversibly: bool = False) -> Composable:
    """With a ' in front, where it would otherwise be taken for a formula. Reversibly: also where it starts with one."""
    pattern = f"^'|{_FORMULA}" if reversibly else _FORMULA
    return SQL("CASE WHEN {0} ~ {1} THEN '''' || {0} ELSE {0} END").format(text, pattern)


def time_text(time: Composable) -> Composable:
    """As the API writes a time."""
    return SQL("""to_char({} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')""").format(time)


def lines(connection: psycopg.Connection[Any], query: Composable, header: bool = False) -> Generator[bytes, None, None]:
    with connection.cursor().copy(SQL("COPY ({}) TO STDOUT (FORMAT csv, HEADER {})").format(query, header)) as copy:
        yield from map(bytes, copy)


def lines_of(
    connection: psycopg.Connection[Any], rows: Sequence[Sequence[str | None]], numeric: Sequence[bool]
) -> Iterator[bytes]:
    """CSV lines for rows that are already in memory. Numbers are not guarded: a negative one is no formula."""
    names = [Identifier(f"c{at}") for at in range(len(numeric))]
    cells = [name if number else guarded(name) for name, number in zip(names, numeric, strict=True)]
    if len(cells) == 1:
        cells = [SQL("coalesce({}, '')").format(cells[0])]  # readers would skip an empty line
    for at in range(0, len(rows), ROWS_AT_ONCE):
        part = zip(*rows[at : at + ROWS_AT_ONCE], strict=True)
        columns = [SQL("{}::text[]").format(Literal(list(column))) for column in part]
        listed = (SQL(", ").join(each) for each in (cells, columns, names))
        yield from lines(connection, SQL("SELECT {} FROM unnest({}) given ({})").format(*listed))
