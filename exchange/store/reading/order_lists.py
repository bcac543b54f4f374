"""Lists of orders, a firm's standing quotes, and one order's life."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple, cast

from sqlalchemy import ColumnElement, Connection, func, or_, select, text, union_all
from sqlalchemy.sql.visitors import replacement_traverse

from exchange.model.instruments import root_of
from exchange.model.orders import FINISHED, Order, Status
from exchange.model.times import to_datetime
from exchange.store.reading import queries, records
from exchange.store.reading.paging import Query, Window, alone, during, few, is_few, paged
from exchange.store.reading.records import AnyRow
from exchange.store.reading.report_pages import Owed
from exchange.store.schema import fix, hidden, tables

_order, _auction = tables.orders.c, tables.auctions.c


class OrderFilters(NamedTuple):
    participant: str | None = None
    status: Collection[Status] = ()
    class_symbol: str | None = None
    symbol: str | None = None  # finds a strategy's orders by its id, and Complex Orders by any of their legs
    client_order_id: str | None = None
    or_fix_name: bool = False  # that `client_order_id` may also be a ClOrdID


def orders(connection: Connection, window: Window, filters: OrderFilters, *more: ColumnElement[bool]) -> list[Order]:
    conditions, class_symbol = list(more), filters.class_symbol
    if symbol := filters.symbol:
        has_the_leg = func.strpos(_order.strategy_id, f".{symbol}") > 0
        conditions.append(or_(_order.symbol == symbol, _order.strategy_id == symbol, has_the_leg))
        class_symbol = class_symbol or root_of(symbol.rpartition(".")[2])
    whose: dict[str, Any] = {"class_symbol": class_symbol, "participant_id": filters.participant}
    if name := filters.client_order_id:
        named = func.array(_named(filters, name).scalar_subquery())
        conditions += [_order.id == func.any(named), *_has_status(filters.status)]
        walks = [paged(tables.orders, window, *conditions, **whose)]
    else:
        walks = [alone(tables.orders, each) for each in _walks(connection, window, filters.status, whose, conditions)]
        walks.append(_among_the_hidden(window, whose, [*conditions, *_has_status(filters.status)]))
    found = union_all(*(walk.with_only_columns(walk.selected_columns.id) for walk in walks)).subquery()
    ids = select(found.c.id).order_by(*window.in_order(found.c.id)).limit(window.limit)
    page = select(tables.orders).where(_order.id == func.any(func.array(ids.scalar_subquery())))
    return records.read_orders(connection, page.order_by(*window.in_order(_order.id)))


def _walks(
    connection: Connection,
    window: Window,
    statuses: Collection[Status],
    whose: dict[str, Any],
    conditions: list[ColumnElement[bool]],
) -> list[Query]:
    """Queries that together hold the page: one per status along its index, unless another index is much shorter."""
    whose = {name: value for name, value in whose.items() if value}
    finished = set(statuses) & set(FINISHED)
    if finished or (len(whose) > 1 and not statuses):
        for name, value in whose.items():
            if is_few(connection, few(tables.orders, **{name: value})):
                return [paged(tables.orders, window, *conditions, *_has_status(statuses), along={name: value} | whose)]
    if not statuses or len(finished) == len(FINISHED):  # nearly every order is one or the other
        return [paged(tables.orders, window, *conditions, *_has_status(statuses), along=whose)]
    if finished and "class_symbol" in whose:
        window = during(connection, tables.orders, window, class_symbol=whose["class_symbol"])
    return [paged(tables.orders, window, *conditions, along={"status": status} | whose) for status in statuses]


def _among_the_hidden(window: Window, whose: dict[str, Any], conditions: list[ColumnElement[bool]]) -> Query:
    """The same page of running auctions' responses, which are few."""
    if window.since is not None:
        conditions.append(_order.received_at >= to_datetime(window.since))
    if window.until is not None:
        conditions.append(_order.received_at < to_datetime(window.until))
    query = paged(tables.orders, window._replace(since=None, until=None), *conditions, **whose)
    twins: dict[Any, Any] = {tables.orders: hidden.responses} | {each: hidden.responses.c[each.name] for each in _order}
    return cast(Query, replacement_traverse(query, {}, lambda element, **_: twins.get(element)))


def _has_status(statuses: Collection[Status]) -> list[ColumnElement[bool]]:
    return [_order.status.in_(statuses)] if statuses else []


def _named(filters: OrderFilters, name: str) -> Any:
    """A name is indexed within its firm, so each firm is asked in turn."""
    firm, order, fix_name = tables.participants.c.id, tables.orders.alias().c, fix.names.c
    firms = func.any(func.array(select(firm).scalar_subquery())) if filters.participant is None else filters.participant
    by_http = select(order.id).where(order.participant_id == firms, order.client_order_id == name)
    by_fix = select(fix_name.order_id).where(fix_name.participant_id == firms, fix_name.name == name)
    return union_all(by_http, by_fix) if filters.or_fix_name else by_http


def for_a_reporter(
    connection: Connection, window: Window, filters: OrderFilters, owed: Owed | None
) -> tuple[list[Order], int | Owed | None]:
    """A page and its cursor. Rule 8.3 hides running auctions' responses, and a later page begins with those passed."""
    limit, late = window.limit, []
    last_ended = connection.scalar(select(func.max(_auction.end_number))) or 0
    hiding = or_(_auction.ended_at.is_(None), _auction.end_number > last_ended)  # as of now, for all that follows
    if owed:
        late = _late_responses(connection, window, filters, owed, last_ended)
        if len(late) > limit:
            end_number, last = late[limit - 1]
            return [order for _, order in late[:limit]], Owed(owed.last_id, end_number, last.id)
    room, shown = limit - len(late), [order for _, order in late]
    seen = or_(_order.kind != "improvement", _order.auction_id.not_in(select(_auction.id).where(hiding)))
    found = orders(connection, window._replace(limit=room + 1), filters, seen)
    if len(found) <= room:
        return shown + found, None
    last_id = found[room - 1].id if room else window.after or 0
    passed = select(_auction.id).where(hiding, _auction.primary_order_id <= last_id).limit(1)
    is_owed = not window.descending and connection.scalar(passed)
    return shown + found[:room], Owed(last_id, last_ended + 1, 0) if is_owed else last_id


def _late_responses(
    connection: Connection, window: Window, filters: OrderFilters, owed: Owed, last_ended: int
) -> list[tuple[int, Order]]:
    ended = select(_auction.id, _auction.end_number, _auction.primary_order_id).order_by(_auction.end_number)
    ended = ended.where(
        _auction.end_number.between(owed.end_number, last_ended), _auction.primary_order_id < owed.last_id
    )
    late: list[tuple[int, Order]] = []
    for auction_id, end_number, primary_id in connection.execute(ended).all():
        after = owed.row_id if end_number == owed.end_number and owed.row_id else primary_id
        its_own = _order.kind == "improvement", _order.auction_id == auction_id, _order.id <= owed.last_id
        rest = window._replace(after=after, limit=window.limit + 1 - len(late), descending=False)
        late += ((end_number, order) for order in orders(connection, rest, filters, *its_own))
        if len(late) > window.limit:
            break
    return late


def quote_sides(connection: Connection, firm: str, after: str, series: int, **equal: str) -> list[Order]:
    """A firm's open quote sides in the next `series` series after this symbol, and perhaps in a few more."""
    query = select(_order.id).where(_order.status == "open", _order.participant_id == firm, _order.kind == "quote")
    query = query.where(_order.symbol > after, *(_order[name] == value for name, value in equal.items()))
    ids = query.order_by(_order.symbol).limit(2 * series).scalar_subquery()
    page = select(tables.orders).where(_order.id == func.any(func.array(ids)))
    return records.read_orders(connection, page.order_by(_order.symbol))


# A correction can come after the order's end. The first and the last line of a life are on the order's own row.
_LIFE = text("""
    SELECT * FROM (
        SELECT 0 AS stage, 0 AS place, 0 AS id, received_at AS time, 'order.accepted' AS type, status,
            entered_price AS price, entered_quantity AS quantity, CAST(NULL AS bigint) AS exposed_price,
            CAST(NULL AS bigint) AS fill_id, CAST(NULL AS bigint) AS old_price, CAST(NULL AS text) AS cancel_reason
        FROM orders WHERE id = :order_id
        UNION ALL (
            SELECT 1, id, 0, time, 'order.filled', NULL, NULL, quantity, NULL, id, NULL, NULL
            FROM fills WHERE order_id = :order_id ORDER BY id LIMIT :reach
        )
        UNION ALL
        SELECT CASE WHEN fill_id IS NOT NULL AND status = 'cancelled' THEN 3 ELSE 1 END, last_fill_id, id, time, type,
            status, price, quantity, exposed_price, fill_id, old_price, NULL
        FROM order_changes WHERE order_id = :order_id
        UNION ALL
        SELECT 2, 0, 0, updated_at, 'order.cancelled', status, NULL, quantity - filled_quantity, NULL, NULL, NULL,
            CAST(cancel_reason AS text)
        FROM orders WHERE id = :order_id AND status = 'cancelled'
    ) life ORDER BY stage, place, id OFFSET :after LIMIT :limit
""")


def life(connection: Connection, order_id: int, after: int, limit: int) -> tuple[Sequence[AnyRow], dict[int, AnyRow]]:
    """An order's history without its first `after` lines, and the fills that those given name."""
    lines = connection.execute(
        _LIFE, {"order_id": order_id, "after": after, "limit": limit, "reach": after + limit}
    ).all()
    return lines, queries.fills_by_id(connection, [line.fill_id for line in lines if line.fill_id])
