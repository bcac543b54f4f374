"""A group's rows go to PostgreSQL as one statement: one round trip, and one transaction."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import orjson
from sqlalchemy import DefaultClause, Table

from exchange.store.writing.rows import Row

# libpq's time to send a statement grows with the square of its size, so a huge group goes in several.
MOST_PAGES = 500
MOST_UPDATES = 10_000


class Statement(NamedTuple):
    sql: str
    parameters: list[bytes]
    overflow: Sequence["Statement"] = ()  # to follow it in the same transaction


# Each of these gives the SQL of one write. It reads its rows, a JSON array, from the parameter `{rows}`.


def insert(table: Table) -> str:
    columns = [column for column in table.columns if column.identity is None]
    names = ", ".join(f'"{column.name}"' for column in columns)
    values = ", ".join(
        f'coalesce(r."{column.name}", {column.server_default.arg})'
        if isinstance(column.server_default, DefaultClause)
        else f'r."{column.name}"'
        for column in columns
    )
    return f"INSERT INTO {table.name} ({names}) SELECT {values} FROM {_source(table)}"


def upsert(table: Table, keep: Sequence[str] = (), **otherwise: str) -> str:
    """`keep` names the columns that only the first write sets. `otherwise` gives what later writes set others to."""
    key = ", ".join(column.name for column in table.primary_key)
    changing = [column.name for column in table.columns if not column.primary_key and column.name not in keep]
    assignments = ", ".join(f'"{name}" = ' + otherwise.get(name, f'excluded."{name}"') for name in changing)
    return f"{insert(table)} ON CONFLICT ({key}) DO UPDATE SET {assignments}"


def update(table: Table, columns: Sequence[str]) -> str:
    assignments = ", ".join(f'"{name}" = r."{name}"' for name in columns)
    return f"UPDATE {table.name} t SET {assignments} FROM {_source(table)} WHERE t.id = r.id"


def _source(table: Table) -> str:
    return f"json_populate_recordset(NULL::{table.name}, {{rows}}::json) r"


# Pages of events and of FIX messages travel side by side in $1, so that nobody has to escape or parse them again.
_ITS_TEXT = "convert_from(substring($1::bytea FROM start FOR length), 'UTF8')"
INSERT_PAGES = f"""
    INSERT INTO event_pages (stream, first_sequence, last_sequence, events) SELECT stream, first, last, {_ITS_TEXT}
    FROM json_to_recordset({{rows}}::json) r (stream text, first bigint, last bigint, start int, length int)
"""
INSERT_FIX_PAGES = f"""
    INSERT INTO fix_messages (fix_session, resets, first_number, last_number, time, sent_at, texts)
    SELECT session, resets, first, last, time, sent_at, {_ITS_TEXT} FROM json_to_recordset({{rows}}::json)
    r (session bigint, resets bigint, first bigint, last bigint, time timestamptz, sent_at text, start int, length int)
"""
Text = tuple[str, Row, bytes]  # one of those two, a page's other columns, and its text


def combine(writes: dict[str, list[Row]], pages: list[Text]) -> Statement:
    """Only updates and pages overflow, since no other row of the group refers to them."""
    overflow = [_one({}, pages[at : at + MOST_PAGES]) for at in range(MOST_PAGES, len(pages), MOST_PAGES)]
    for sql, rows in writes.items():
        if len(rows) > MOST_UPDATES and sql.startswith("UPDATE"):
            writes[sql], *others = (rows[at : at + MOST_UPDATES] for at in range(0, len(rows), MOST_UPDATES))
            overflow += (_one({sql: part}, []) for part in others)
    return _one(writes, pages[:MOST_PAGES], overflow)


def _one(writes: dict[str, list[Row]], pages: list[Text], overflow: Sequence[Statement] = ()) -> Statement:
    start, writes[INSERT_PAGES] = 1, []  # always, since it gives $1 its type
    for sql, row, text in pages:
        row["start"], row["length"] = start, len(text)
        writes.setdefault(sql, []).append(row)
        start += len(text)
    order = tuple(sorted(writes))
    parameters = [_encoded(writes[sql]) for sql in order]
    return Statement(_joined(order), [b"".join([text for _, _, text in pages]), *parameters], overflow)


def _encoded(rows: list[Any]) -> bytes:
    return "\n".join(rows).encode() if rows and type(rows[0]) is str else orjson.dumps(rows, default=_plain)


@lru_cache(maxsize=1_024)
def _joined(writes: tuple[str, ...]) -> str:
    parts = (f"w{at} AS ({sql.format(rows=f'${at}')})" for at, sql in enumerate(writes, start=2))
    return f"WITH {', '.join(parts)} SELECT"


def _plain(value: Any) -> Any:
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        return value._asdict()
    raise TypeError(f"{type(value).__name__} has no JSON form")
