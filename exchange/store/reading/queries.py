"""Reads of committed rows, for the API. Lists are paged by id."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    FromClause,
    Table,
    Text,
    cast,
    exists,
    func,
    inspect,
    or_,
    select,
    sql,
    union_all,
)

from exchange.feeds.publisher import PAGE_EVENTS, Page
from exchange.model.auctions import Auction
from exchange.model.circulars import Circular, Outage
from exchange.model.instruments import Series, root_of
from exchange.model.limits import MAX_PAGE
from exchange.model.orders import Order
from exchange.model.participants import Key, Session
from exchange.model.sides import SIDES
from exchange.model.times import from_datetime
from exchange.store.reading import firm_fills, records
from exchange.store.reading.bisecting import first_key
from exchange.store.reading.paging import Query, Window, during, paged
from exchange.store.reading.records import AnyRow
from exchange.store.schema import hidden, tables

LONGEST_REQUEST_BYTES = 2_000  # as stored; a list of the audit trail leaves a longer one out
_REQUESTS = sql.table("requests", *map(sql.column, ("sequence", "stored_bytes", "asked")), schema="reporting_internal")


def order(connection: Connection, order_id: int) -> Order | None:
    return orders_by_id(connection, [order_id]).get(order_id)


def orders_by_id(connection: Connection, ids: list[int]) -> dict[int, Order]:
    query = select(tables.orders).where(records.among(tables.orders.c.id, ids))
    return {found.id: found for found in records.read_orders(connection, query)}


def fills(
    connection: Connection, window: Window, participant: str, symbol: str | None = None, order_id: int | None = None
) -> Sequence[AnyRow]:
    if order_id:
        along = {"order_id": order_id, "participant_id": participant}
        page = paged(tables.fills, window, along=along, symbol=symbol).subquery()
    else:
        page = firm_fills.page(connection, window, participant, None, symbol).subquery()
    return connection.execute(_with_their_orders(page).order_by(*window.in_order(page.c.id))).all()


def fills_by_id(connection: Connection, ids: list[int]) -> dict[int, AnyRow]:
    query = _with_their_orders(tables.fills).where(records.among(tables.fills.c.id, ids))
    return {row.id: row for row in connection.execute(query)}


def _with_their_orders(fills: FromClause) -> Query:
    order = tables.orders.c
    return select(fills, order.client_order_id, order.class_symbol).join(tables.orders, order.id == fills.c.order_id)


def tape(
    connection: Connection, window: Window, class_symbol: str | None = None, symbol: str | None = None
) -> Sequence[AnyRow]:
    if _are_at_odds(class_symbol, symbol):
        return []
    return connection.execute(
        paged(tables.trades, window, along={"symbol": symbol, "class_symbol": class_symbol})
    ).all()


def _are_at_odds(class_symbol: str | None, symbol: str | None) -> bool:
    """PostgreSQL would read all the series' trades to find that none is of another class."""
    return bool(class_symbol and symbol and root_of(symbol) != class_symbol)


def trades(
    connection: Connection,
    window: Window,
    class_symbol: str | None = None,
    symbol: str | None = None,
    participant: str | None = None,
) -> Sequence[AnyRow]:
    """With the firms that bought and sold."""
    if _are_at_odds(class_symbol, symbol):
        return []
    if participant:
        ids = _traded_by(connection, participant, window, class_symbol, symbol)
        page = select(tables.trades).where(records.among(tables.trades.c.id, ids)).subquery()
    else:
        page = paged(tables.trades, window, along={"symbol": symbol, "class_symbol": class_symbol}).subquery()
    order = tables.orders.c
    firms = [
        select(order.participant_id).where(order.id == page.c[f"{side}_order_id"]).label(f"{side}_participant")
        for side in SIDES
    ]
    return connection.execute(select(page, *firms).order_by(*window.in_order(page.c.id)).limit(window.limit)).all()


def _traded_by(
    connection: Connection, firm: str, window: Window, class_symbol: str | None, symbol: str | None
) -> list[int]:
    """A firm's trade ids, found by its fills, which are in the same order. A self-trade is given twice."""
    fill, after = tables.fills.c, None
    conditions: list[ColumnElement[bool]] = [fill.trade_id.is_not(None)]
    if window.after and window.descending:
        after = first_key(connection, fill.id, fill.trade_id >= window.after, *conditions) or 1
    elif window.after:
        after = first_key(connection, fill.id, fill.trade_id > window.after, *conditions) - 1
    if class_symbol or symbol:
        window = during(connection, tables.trades, window, symbol=symbol, class_symbol=class_symbol)
    of_fills = window._replace(after=after, limit=2 * window.limit)
    query = firm_fills.page(connection, of_fills, firm, class_symbol, symbol, *conditions)
    return list(connection.scalars(query.with_only_columns(fill.trade_id)))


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


def was_ever_listed(connection: Connection, symbol: str) -> bool:
    return bool(connection.scalar(select(exists().where(tables.series.c.symbol == symbol))))


def circulars(
    connection: Connection, window: Window, status: str | None = None, class_symbol: str | None = None
) -> list[Circular]:
    query, column = paged(tables.circulars, window, status=status), tables.circulars.c.class_symbol
    if class_symbol:
        query = query.where(or_(column == class_symbol, column.is_(None)))
    return [records.circular(row) for row in connection.execute(query)]


def outages(connection: Connection, window: Window) -> list[Outage]:
    return [records.outage(row) for row in connection.execute(paged(tables.outages, window))]


def keys(connection: Connection, window: Window, participant: str | None = None) -> list[Key]:
    return [records.key(row) for row in connection.execute(paged(tables.api_keys, window, participant_id=participant))]


def key_exists(connection: Connection, digest: str) -> bool:
    return bool(connection.scalar(select(exists().where(tables.api_keys.c.digest == digest))))


def has_moc_key(connection: Connection) -> bool:
    key = tables.api_keys.c
    if not inspect(connection).has_table(tables.api_keys.name):
        return False
    return bool(connection.scalar(select(exists().where(key.role == "moc", key.revoked_at.is_(None)))))


def commands(
    connection: Connection,
    window: Window,
    hide_running_auctions: bool,
    participant: str | None = None,
    outcome: str | None = None,
) -> Sequence[AnyRow]:
    """With what each `asked`, unless that is long. An `outcome` of `rejected` stands for every error's code."""
    command = tables.commands.c
    is_common = outcome in (None, "accepted")  # or else the index of the other outcomes is the short way
    conditions = [command.kind != hidden.KIND, *_has_outcome(tables.commands, outcome)]
    # Rule 8.3: responses to an auction stay unseen, so the trail stops where the oldest running auction began.
    if hide_running_auctions:  # in the same statement, or one could start between the two
        auction = tables.auctions.c
        started_at = select(func.min(auction.started_at)).where(auction.ended_at.is_(None)).scalar_subquery()
        conditions.append(or_(started_at.is_(None), command.time < started_at))
    whose: dict[str, Any] = {"participant_id": participant}
    page = paged(tables.commands, window, *conditions, **({"along": whose} if is_common else whose)).subquery()
    request = _REQUESTS.c
    asked = select(cast(request.asked, Text)).where(request.sequence == page.c.sequence)
    asked = asked.where(func.coalesce(request.stored_bytes, 0) <= LONGEST_REQUEST_BYTES)
    query = select(*(each for each in page.c if each.name != "request"), asked.label("asked"))
    if hide_running_auctions:
        return connection.execute(query.order_by(*window.in_order(page.c.sequence))).all()
    both = union_all(query, _hidden_commands(window, participant, outcome)).subquery()
    return connection.execute(select(both).order_by(*window.in_order(both.c.sequence)).limit(window.limit)).all()


def _hidden_commands(window: Window, participant: str | None, outcome: str | None) -> Query:
    page = paged(
        hidden.commands, window, *_has_outcome(hidden.commands, outcome), participant_id=participant
    ).subquery()
    stored = func.coalesce(page.c.request, func.jsonb_build_object(sql.literal_column("'order_id'"), page.c.order_id))
    columns = (page.c[each.name] for each in tables.commands.c if each.name != "request")
    return select(*columns, cast(func.reporting_internal.in_api_words(stored), Text))


def _has_outcome(table: Table, outcome: str | None) -> list[Any]:
    if outcome in (None, "accepted"):
        return [table.c.outcome == outcome] if outcome else []
    return [tables.NOT_ACCEPTED, table.c.outcome != "repeated" if outcome == "rejected" else table.c.outcome == outcome]


def sessions(connection: Connection, window: Window, participant: str) -> list[Session]:
    query = paged(tables.sessions, window, tables.sessions.c.ended_at.is_(None), participant_id=participant)
    return [records.session(row) for row in connection.execute(query)]


def event_pages(
    connection: Connection, stream: str, after: int, events: int, holding: Sequence[str] = (), most: int | None = None
) -> list[Page]:
    """The pages of the next `events` events after this number, or the first `most` that hold one of these texts."""
    page = tables.event_pages.c
    query = select(page.first_sequence, page.last_sequence, page.events).order_by(page.last_sequence).limit(most)
    query = query.where(page.stream == stream, page.last_sequence > after, page.first_sequence <= after + events)
    query = query.where(page.last_sequence < after + events + PAGE_EVENTS)  # bounds the index scan
    if holding:
        query = query.where(or_(*(func.strpos(page.events, text) > 0 for text in holding)))
    return [Page(stream, first, last, lines.encode()) for first, last, lines in connection.execute(query)]


def last_command_at(connection: Connection) -> int:
    column = tables.commands.c
    return from_datetime(connection.execute(select(column.time).order_by(column.sequence.desc()).limit(1)).scalar_one())


def last_command(connection: Connection) -> int:
    return connection.scalar(select(func.max(tables.commands.c.sequence))) or 0


def running_auctions(connection: Connection, window: Window, class_symbol: str | None = None) -> list[Auction]:
    query = paged(tables.auctions, window, tables.auctions.c.ended_at.is_(None), class_symbol=class_symbol)
    rows = connection.execute(query).all()
    pairs = orders_by_id(connection, [id for row in rows for id in (row.agency_order_id, row.primary_order_id)])
    return [records.auction(row, pairs[row.agency_order_id], pairs[row.primary_order_id]) for row in rows]
