"""A firm's fills in one class or series. No index has both, so the search starts from whichever side is small."""

from typing import Any

from sqlalchemy import ColumnElement, Connection, func, select, union_all

from exchange.model.instruments import root_of
from exchange.store.reading.paging import Query, Window, few, is_few, paged
from exchange.store.schema import tables

_fill, _trade = tables.fills.c, tables.trades.c


def page(
    connection: Connection,
    window: Window,
    firm: str,
    class_symbol: str | None,
    symbol: str | None,
    *more: ColumnElement[bool],
) -> Query:
    conditions = [*more, func.left(_fill.symbol, -15) == class_symbol] if class_symbol else [*more]
    orders = _few_orders(connection, firm, class_symbol, symbol)
    if orders is None:
        return paged(tables.fills, window, *conditions, along={"participant_id": firm}, symbol=symbol)
    theirs = tables.fills.alias().c
    ids = select(theirs.id).where(_is_any(theirs.order_id, orders))
    return paged(tables.fills, window, *conditions, _is_any(_fill.id, ids), participant_id=firm, symbol=symbol)


def _few_orders(connection: Connection, firm: str, class_symbol: str | None, symbol: str | None) -> Any:
    """A query for a few orders that have all the fills wanted, or None if it is as well to walk the firm's."""
    class_symbol = root_of(symbol) if symbol else class_symbol
    if not class_symbol or is_few(connection, few(tables.fills, participant_id=firm)):
        return None
    there = {"symbol": symbol} if symbol else {"class_symbol": class_symbol}
    # A fill away has no trade, but its order has a route report.
    if is_few(connection, few(tables.trades, **there)) and is_few(connection, few(tables.route_reports)):
        traded = [_trade[name] == value for name, value in there.items()]
        sides = (select(side).where(*traded) for side in (_trade.buy_order_id, _trade.sell_order_id))
        return union_all(*sides, select(tables.route_reports.c.order_id))
    its_orders = few(tables.orders, class_symbol=class_symbol, participant_id=firm)
    return its_orders.limit(None) if is_few(connection, its_orders) else None


def _is_any(column: ColumnElement[int], ids: Any) -> ColumnElement[bool]:
    return column == func.any(func.array(ids.scalar_subquery()))
