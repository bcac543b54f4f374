"""A page of a table whose key and time rise together, read along an index in either direction."""

from typing import Any, NamedTuple

from sqlalchemy import BigInteger, ColumnElement, Connection, Select, Table, func, literal, select, tuple_

from exchange.model.limits import MAX_ID
from exchange.model.times import from_datetime, to_datetime
from exchange.store.reading.bisecting import dividing_key

Query = Select[*tuple[Any, ...]]

FEW = 2_000  # rows, which can all be fetched in a few milliseconds


class Window(NamedTuple):
    after: int | None  # the key of the last row given
    limit: int
    descending: bool = False
    since: int | None = None
    until: int | None = None  # not included

    def in_order(self, *columns: ColumnElement[Any]) -> list[ColumnElement[Any]]:
        return [column.desc() if self.descending else column for column in columns]


def paged(
    table: Table, window: Window, *conditions: ColumnElement[bool], along: dict[str, Any] | None = None, **equal: Any
) -> Query:
    """Filters that are None are left out. The first of `along` names the index to walk, which is on it and the key."""
    key: Any = next(iter(table.primary_key))
    low, high = _bounds(table, key, window)
    filters = [(table.c[name], value) for name, value in (along or {}).items() if value is not None]
    if filters:
        # Not an equality, or PostgreSQL might guess that such rows are everywhere, and walk the whole table for them.
        column, value = filters.pop(0)
        place, bound = tuple_(column, key), literal(value, column.type)
        within, order = (place > tuple_(bound, low), place < tuple_(bound, high)), window.in_order(column, key)
    else:
        within, order = (key > low, key < high), window.in_order(key)
    filters += [(table.c[name], value) for name, value in equal.items() if value is not None]
    matching = [column == value for column, value in filters]
    return select(table).where(*within, *matching, *conditions).order_by(*order).limit(window.limit)


def alone(table: Table, query: Query) -> Query:
    """Without the tables that inherit from it. With them, PostgreSQL may sort a whole walk to find its first rows."""
    return query.with_hint(table, "ONLY", "postgresql")


def few(table: Table, **along: Any) -> Query:
    """The keys of such rows, up to one more than FEW."""
    return alone(table, paged(table, Window(None, FEW + 1), along=along)).with_only_columns(*table.primary_key)


def is_few(connection: Connection, keys: Query) -> bool:
    return connection.execute(select(func.count()).select_from(keys.subquery())).scalar_one() <= FEW


def during(connection: Connection, table: Table, window: Window, **along: Any) -> Window:
    """The window, cut to the time from the first such row to the last, to shorten a walk of another index."""
    ends = (alone(table, paged(table, Window(None, 1, descending), along=along)) for descending in (False, True))
    first, last = connection.execute(
        select(*(end.with_only_columns(_time_of(table)).scalar_subquery() for end in ends))
    ).one()
    if first is None:
        return window._replace(until=0)
    since, until = from_datetime(first), from_datetime(last) + 1
    return window._replace(
        since=max(since, window.since or 0), until=until if window.until is None else min(until, window.until)
    )


def _time_of(table: Table) -> Any:
    return table.c.get("time", table.c.get("received_at"))


def _bounds(table: Table, key: ColumnElement[int], window: Window) -> tuple[ColumnElement[int], ColumnElement[int]]:
    """The keys just outside the page's range."""
    low, high = (0, window.after or MAX_ID) if window.descending else (window.after or 0, MAX_ID)
    below: ColumnElement[int] = literal(low, BigInteger)
    above: ColumnElement[int] = literal(high, BigInteger)
    time = _time_of(table)
    if window.since is not None:
        below = func.greatest(below, dividing_key(key, time >= to_datetime(window.since)) - 1)
    if window.until is not None:
        above = func.least(above, dividing_key(key, time >= to_datetime(window.until)))
    return below, above
