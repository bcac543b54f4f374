"""Reads of committed rows, for the API. Lists are oldest first, and paged by id."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Select, Table, exists, or_, select

from exchange.feeds.publisher import PAGE_EVENTS, Page
from exchange.model.auctions import Auction
from exchange.model.circulars import Circular, Outage
from exchange.model.instruments import Series
from exchange.model.orders import FINISHED, Order
from exchange.model.participants import Key
from exchange.model.times import to_datetime
from exchange.store import records, tables
from exchange.store.records import AnyRow


class Window(NamedTuple):
    after: int
    limit: int


def _paged(table: Table, window: Window, *conditions: ColumnElement[bool], **equal: Any) -> Select[*tuple[Any, ...]]:
    """A filter in `equal` that is None is left out."""
    matching = [table.c[name] == value for name, value in equal.items() if value is not None]
    return (
        select(table).where(table.c.id > window.after, *conditions, *matching).order_by(table.c.id).limit(window.limit)
    )


def _during(table: Table, since: int | None, until: int | None) -> list[ColumnElement[bool]]:
    starts = [] if since is None else [table.c.time >= to_datetime(since)]
    return starts + ([] if until is None else [table.c.time < to_datetime(until)])


def order(connection: Connection, order_id: int) -> Order | None:
    found = records.read_orders(connection, select(tables.orders).where(tables.orders.c.id == order_id))
    return found[0] if found else None


def orders(
    connection: Connection,
    window: Window,
    participant: str | None = None,
    status: str | None = None,
    symbol: str | None = None,
    client_order_id: str | None = None,
) -> list[Order]:
    """`symbol` finds a strategy's orders by its id, and Complex Orders by any of their legs."""
    table, legs = tables.orders, tables.order_legs.c
    query = _paged(table, window, participant_id=participant, status=status, client_order_id=client_order_id)
    if status and status not in FINISHED:
        query = query.where(tables.LIVE)  # which lets PostgreSQL use the index of live orders
    if symbol:
        in_a_leg = exists().where(legs.order_id == table.c.id, legs.symbol == symbol)
        query = query.where(or_(table.c.symbol == symbol, table.c.strategy_id == symbol, in_a_leg))
    return records.read_orders(connection, query)


def fills(
    connection: Connection,
    window: Window,
    participant: str | None = None,
    symbol: str | None = None,
    order_id: int | None = None,
    since: int | None = None,
    until: int | None = None,
) -> Sequence[AnyRow]:
    table, order = tables.fills, tables.orders.c
    query = _paged(
        table, window, *_during(table, since, until), participant_id=participant, symbol=symbol, order_id=order_id
    )
    query = query.add_columns(order.client_order_id, order.class_symbol).join(
        tables.orders, order.id == table.c.order_id
    )
    return connection.execute(query).all()


def trades(
    connection: Connection,
    window: Window,
    class_symbol: str | None = None,
    symbol: str | None = None,
    participant: str | None = None,
    since: int | None = None,
    until: int | None = None,
) -> Sequence[AnyRow]:
    table, fill = tables.trades, tables.fills.c
    query = _paged(table, window, *_during(table, since, until), class_symbol=class_symbol, symbol=symbol)
    if participant:
        query = query.where(table.c.id.in_(select(fill.trade_id).where(fill.participant_id == participant)))
    return connection.execute(query).all()


def auction(connection: Connection, auction_id: int) -> Auction | None:
    row = connection.execute(select(tables.auctions).where(tables.auctions.c.id == auction_id)).first()
    if row is None:
        return None
    agency, primary = order(connection, row.agency_order_id), order(connection, row.primary_order_id)
    assert agency and primary
    return records.auction(row, agency, primary)


def allocations(connection: Connection, auction_id: int) -> Sequence[AnyRow]:
    table, order = tables.auction_allocations, tables.orders.c
    query = select(table, order.participant_id, order.account_type, order.kind).outerjoin(tables.orders)
    return connection.execute(query.where(table.c.auction_id == auction_id).order_by(table.c.id)).all()


def series(connection: Connection, after: str, limit: int, class_symbol: str | None = None) -> list[Series]:
    column = tables.series.c
    query = select(column.symbol, column.class_symbol, column.expiry, column.option_type, column.strike_mills)
    query = query.where(column.delisted_at.is_(None), column.symbol > after).order_by(column.symbol).limit(limit)
    if class_symbol:
        query = query.where(column.class_symbol == class_symbol)
    return [Series(*row) for row in connection.execute(query)]


def circulars(
    connection: Connection, window: Window, status: str | None = None, class_symbol: str | None = None
) -> list[Circular]:
    query, column = _paged(tables.circulars, window, status=status), tables.circulars.c.class_symbol
    if class_symbol:
        query = query.where(or_(column == class_symbol, column.is_(None)))
    return [records.circular(row) for row in connection.execute(query)]


def outages(connection: Connection, window: Window) -> list[Outage]:
    return [records.outage(row) for row in connection.execute(_paged(tables.outages, window))]


def keys(connection: Connection, window: Window, participant: str | None = None) -> list[Key]:
    return [records.key(row) for row in connection.execute(_paged(tables.api_keys, window, participant_id=participant))]


def key_exists(connection: Connection, digest: str) -> bool:
    return bool(connection.scalar(select(exists().where(tables.api_keys.c.digest == digest))))


def has_moc_key(connection: Connection) -> bool:
    key = tables.api_keys.c
    return bool(connection.scalar(select(exists().where(key.role == "moc", key.revoked_at.is_(None)))))


def commands(connection: Connection, window: Window, participant: str | None = None) -> Sequence[AnyRow]:
    column = tables.commands.c
    query = select(tables.commands).where(column.sequence > window.after).order_by(column.sequence).limit(window.limit)
    return connection.execute(query.where(column.participant_id == participant) if participant else query).all()


def event_pages(connection: Connection, stream: str, after: int, events: int) -> list[Page]:
    """The pages that hold the next `events` events after this number."""
    page = tables.event_pages.c
    query = select(page.first_sequence, page.last_sequence, page.events).order_by(page.last_sequence)
    query = query.where(page.stream == stream, page.last_sequence > after, page.first_sequence <= after + events)
    query = query.where(page.last_sequence < after + events + PAGE_EVENTS)  # bounds the index scan
    return [Page(stream, first, last, lines.encode()) for first, last, lines in connection.execute(query)]
