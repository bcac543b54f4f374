"""Reads of committed rows, for the API. Lists are oldest first, and paged by id."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Select, Table, exists, func, inspect, or_, select

from exchange.feeds.publisher import PAGE_EVENTS, Page
from exchange.model.auctions import Auction
from exchange.model.circulars import Circular, Outage
from exchange.model.instruments import Series
from exchange.model.limits import MAX_PAGE
from exchange.model.orders import FINISHED, Order
from exchange.model.participants import Key
from exchange.model.times import from_datetime, to_datetime
from exchange.store.reading import records
from exchange.store.reading.records import AnyRow
from exchange.store.schema import tables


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
    return orders_by_id(connection, [order_id]).get(order_id)


def orders_by_id(connection: Connection, ids: list[int]) -> dict[int, Order]:
    query = select(tables.orders).where(records.among(tables.orders.c.id, ids))
    return {found.id: found for found in records.read_orders(connection, query)}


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


def trade(connection: Connection, trade_id: int) -> AnyRow | None:
    return connection.execute(select(tables.trades).where(tables.trades.c.id == trade_id)).first()


def trades_beside(connection: Connection, trade: AnyRow) -> Sequence[AnyRow]:
    """The trades of the same command, whose ids are consecutive: up to a page of them around this one."""
    column = tables.trades.c
    near = column.id.between(trade.id - MAX_PAGE // 2, trade.id + MAX_PAGE // 2)
    return connection.execute(select(tables.trades).where(near, column.sequence == trade.sequence).order_by("id")).all()


def preference_behind(connection: Connection, trade: AnyRow) -> AnyRow | None:
    """The arithmetic of the Preferenced Order's final level at which this trade was made, if it was."""
    table = tables.preferenced_allocations
    latest = select(table).where(table.c.first_trade_id <= trade.id).order_by(table.c.first_trade_id.desc()).limit(1)
    row = connection.execute(latest).first()
    same_level = row and (row.sequence, row.price) == (trade.sequence, trade.price)
    return row if row and same_level and row.order_id in (trade.buy_order_id, trade.sell_order_id) else None


def corrections(connection: Connection, **equal: int) -> Sequence[AnyRow]:
    """Those of one `trade_id` or one `auction_id`, oldest first, each with the facts of its trade and its package."""
    table, trade, package = tables.trade_corrections, tables.trades.c, tables.packages.c
    facts = trade.symbol, trade.quantity, trade.buy_order_id, trade.sell_order_id, trade.package_id
    query = select(table, *facts, package.net_price, package.units).select_from(table).join(tables.trades)
    query = query.outerjoin(tables.packages, package.id == trade.package_id)
    return connection.execute(
        query.where(*(table.c[name] == id for name, id in equal.items())).order_by(table.c.id)
    ).all()


def package(connection: Connection, package_id: int | None) -> AnyRow | None:
    return connection.execute(select(tables.packages).where(tables.packages.c.id == package_id)).first()


def command(connection: Connection, sequence: int) -> AnyRow:
    return connection.execute(select(tables.commands).where(tables.commands.c.sequence == sequence)).one()


def auction(connection: Connection, auction_id: int) -> Auction | None:
    row = connection.execute(select(tables.auctions).where(tables.auctions.c.id == auction_id)).first()
    if row is None:
        return None
    agency, primary = order(connection, row.agency_order_id), order(connection, row.primary_order_id)
    assert agency and primary
    return records.auction(row, agency, primary)


def auction_is_running(connection: Connection, auction_id: int | None) -> bool:
    column = tables.auctions.c
    return bool(connection.scalar(select(exists().where(column.id == auction_id, column.ended_at.is_(None)))))


def allocations(connection: Connection, auction_id: int) -> Sequence[AnyRow]:
    table, order = tables.auction_allocations, tables.orders.c
    query = select(table, order.participant_id, order.account_type, order.kind)
    query = query.outerjoin(tables.orders, order.id == table.c.order_id)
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
    if not inspect(connection).has_table(tables.api_keys.name):
        return False
    return bool(connection.scalar(select(exists().where(key.role == "moc", key.revoked_at.is_(None)))))


def commands(
    connection: Connection, window: Window, hide_running_auctions: bool, participant: str | None = None
) -> Sequence[AnyRow]:
    column = tables.commands.c
    query = select(tables.commands).where(column.sequence > window.after).order_by(column.sequence).limit(window.limit)
    # Rule 8.3: responses to an auction stay unseen, so the trail stops where the oldest running auction began.
    if hide_running_auctions:  # in the same statement, or one could start between the two
        auction = tables.auctions.c
        started_at = select(func.min(auction.started_at)).where(auction.ended_at.is_(None)).scalar_subquery()
        query = query.where(or_(started_at.is_(None), column.time < started_at))
    return connection.execute(query.where(column.participant_id == participant) if participant else query).all()


def event_pages(connection: Connection, stream: str, after: int, events: int) -> list[Page]:
    """The pages that hold the next `events` events after this number."""
    page = tables.event_pages.c
    query = select(page.first_sequence, page.last_sequence, page.events).order_by(page.last_sequence)
    query = query.where(page.stream == stream, page.last_sequence > after, page.first_sequence <= after + events)
    query = query.where(page.last_sequence < after + events + PAGE_EVENTS)  # bounds the index scan
    return [Page(stream, first, last, lines.encode()) for first, last, lines in connection.execute(query)]


def last_command_at(connection: Connection) -> int:
    column = tables.commands.c
    return from_datetime(connection.execute(select(column.time).order_by(column.sequence.desc()).limit(1)).scalar_one())


def last_command(connection: Connection) -> int:
    return connection.scalar(select(func.max(tables.commands.c.sequence))) or 0


def running_auctions(connection: Connection, window: Window, class_symbol: str | None = None) -> list[Auction]:
    query = _paged(tables.auctions, window, tables.auctions.c.ended_at.is_(None), class_symbol=class_symbol)
    rows = connection.execute(query).all()
    pairs = orders_by_id(connection, [id for row in rows for id in (row.agency_order_id, row.primary_order_id)])
    return [records.auction(row, pairs[row.agency_order_id], pairs[row.primary_order_id]) for row in rows]
