"""A report, a page at a time.

Some rows appear only when their auction ends, by which time paging may have passed their ids. The cursor then says
so, and a later page begins with them. No page waits for an auction, and none is skipped.
"""

import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from contextlib import suppress
from typing import Any, NamedTuple, Self

import orjson
import psycopg
from psycopg.rows import dict_row
from psycopg.sql import SQL, Composable, Identifier, Literal

from exchange.store.reading import reports
from exchange.store.reading.reports import REPORTS, Filters, HeldBack, Session, View

Row = dict[str, Any]

_ENDS = SQL("reporting_internal.auction_ends")


class BadCursor(Exception):
    """It is not the `next` of a page of this report."""


class Owed(NamedTuple):
    """Rows up to `last_id` have been given, but for those of auctions that end from this point on."""

    last_id: int
    end_number: int
    row_id: int  # the last given, of the auction with that number

    @classmethod
    def read(cls, cursor: str) -> Self | None:
        parts = re.fullmatch(r"(\d{1,18})\.(\d{1,18})\.(\d{1,18})", cursor, re.ASCII)
        return cls(*map(int, parts.groups())) if parts else None

    def __str__(self) -> str:
        return ".".join(map(str, self))


def page(
    connection: Session, view: View, filters: Filters, cursor: str | None, limit: int
) -> tuple[list[Row], int | str | None]:
    """Rows in their JSON form, and the cursor of the next page. The caller holds one snapshot."""
    report = REPORTS[view.name]
    if report.presorted:
        # Behind a security barrier the planner does not see the LIMIT, and would sort every row to find the first few.
        connection.execute("SET LOCAL enable_sort = off")
    try:
        if report.held_back:
            return _page_around_auctions(connection, view, filters, cursor, limit, report.held_back)
        rows = _rows_after(connection, view, filters, key_in(cursor, len(report.key)), limit + 1)
    except psycopg.DataError as error:
        if cursor:
            raise BadCursor from error
        raise
    return rows[:limit], _cursor_at(rows[limit - 1], report.key) if len(rows) > limit else None


def _page_around_auctions(
    connection: Session, view: View, filters: Filters, cursor: str | None, limit: int, held_back: HeldBack
) -> tuple[list[Row], int | str | None]:
    late: list[Row] = []
    if owed := Owed.read(cursor or ""):
        cursor, late = str(owed.last_id), _late_rows(connection, view, filters, owed, limit + 1, held_back)
        end_numbers = [row.pop("end_number") for row in late]
        if len(late) > limit:
            return late[:limit], str(Owed(owed.last_id, end_numbers[limit - 1], late[limit - 1]["id"]))

    room = limit - len(late)
    rows = _rows_after(connection, view, filters, key_in(cursor, 1), room + 1)
    if len(rows) <= room:
        return late + rows, None
    last_id = rows[room - 1]["id"] if room else int(cursor or 0)
    return late + rows[:room], _cursor_past(connection, last_id, held_back)


def _rows_after(connection: Session, view: View, filters: Filters, after: list[str], limit: int) -> list[Row]:
    key = reports.key_of(view)
    later = [SQL("({}) > ({})").format(key, SQL(", ").join(map(Literal, after)))] if after else []
    return _fetch(connection, reports.select(view, reports.as_json(view), filters, *later), key, limit)


def _late_rows(
    connection: Session, view: View, filters: Filters, owed: Owed, limit: int, held_back: HeldBack
) -> list[Row]:
    first = Identifier(held_back.lowest_id)
    ended = SQL("FROM {} WHERE end_number >= {} AND {} <= {}").format(_ENDS, owed.end_number, first, owed.last_id)
    lowest = _value(connection, SQL("SELECT min({}) {}").format(first, ended))
    if lowest is None:
        return []
    # The bounds are constants, so that they pass the view's security barrier and reach its index.
    wanted = SQL("{} AND v.id BETWEEN {} AND {} AND (e.end_number, v.id) > ({}, {})").format(
        SQL(held_back.rows), lowest, *owed
    )
    values, source = [*reports.as_json(view), SQL("e.end_number")], SQL("(SELECT id, end_number {}) e").format(ended)
    query = reports.select(view, values, filters, wanted, source=source)
    return _fetch(connection, query, SQL("e.end_number, v.id"), limit)


def _cursor_past(connection: Session, last_id: int, held_back: HeldBack) -> int | str:
    """The plain id, unless an auction that is still running could have rows before it."""
    running = SQL("SELECT EXISTS (SELECT FROM {} WHERE running AND {} <= {})")
    if not _value(connection, running.format(_ENDS, Identifier(held_back.lowest_id), last_id)):
        return last_id
    ended = _value(connection, SQL("SELECT coalesce(max(end_number), 0) FROM {}").format(_ENDS))
    return str(Owed(last_id, ended + 1, 0))


def _fetch(connection: Session, query: Composable, order: Composable, limit: int) -> list[Row]:
    ordered = SQL("{} ORDER BY {} LIMIT {}").format(query, order, limit)
    return connection.cursor(row_factory=dict_row).execute(ordered).fetchall()


def _value(connection: Session, query: Composable) -> Any:
    return connection.execute(SQL("{}").format(query)).fetchall()[0][0]


def _cursor_at(row: Row, key: tuple[str, ...]) -> int | str:
    """A key of one column as it is, and a key of several columns as one word."""
    return row[key[0]] if len(key) == 1 else as_one_word([row[name] or "" for name in key])


def as_one_word(key: list[str]) -> str:
    return urlsafe_b64encode(orjson.dumps(key)).decode().rstrip("=")


def key_in(cursor: str | None, columns: int) -> list[str]:
    if cursor is None or columns == 1:
        return [cursor] if cursor else []
    with suppress(ValueError):
        key = orjson.loads(urlsafe_b64decode(cursor + "=="))
        if type(key) is list and [type(value) for value in key] == [str] * columns and "\0" not in "".join(key):
            return key
    raise BadCursor
