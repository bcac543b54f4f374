"""Fetching a trade that is to be corrected, with the rest of its package."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import Connection, case, func, select

from exchange.model.commands import OrderRef
from exchange.model.orders import Order
from exchange.model.prices import BidAsk
from exchange.model.sales import Sale
from exchange.model.times import from_datetime
from exchange.model.trades import Fill, PastTrade, Trade
from exchange.store.reading import queries, sales
from exchange.store.reading.bisecting import first_key
from exchange.store.reading.records import AnyRow, among
from exchange.store.schema import tables


class Found(NamedTuple):
    trades: Sequence[AnyRow]
    fills: Sequence[AnyRow]
    previous: dict[int, Sale | None]  # by trade
    corrected_by: int | None = None  # as in PastTrade. A package is never adjusted.

    @property
    def order_ids(self) -> list[int]:
        return [fill.order_id for fill in self.fills]

    def as_past_trades(self, orders: Mapping[OrderRef, Order]) -> dict[int, PastTrade]:
        fills_of = defaultdict(list)
        for fill in self.fills:
            fills_of[fill.trade_id].append(fill)
        found, package = {}, list[PastTrade]()
        for row in self.trades:
            time, price, sides = from_datetime(row.time), row.adjusted_price or row.price, fills_of[row.id]
            trade = Trade(
                row.id, time, row.symbol, price, row.quantity, orders[row.buy_order_id], orders[row.sell_order_id],
                row.step, BidAsk(row.national_bid, row.national_ask), row.auction_id, row.package_id, row.status,
            )  # fmt: skip
            fills = tuple(
                Fill(
                    each.id, row.id, orders[each.order_id], time, row.symbol, each.side, price, row.quantity,
                    row.step, each.liquidity, row.package_id, None, row.status,
                )
                for each in sides
            )  # fmt: skip
            limits = tuple(each.limit for each in sides)
            found[row.id] = PastTrade(
                trade, row.price, fills, limits, package, self.previous[row.id], self.corrected_by
            )
        if self.trades and self.trades[0].package_id:
            package += found.values()
        return found


def fetch(connection: Connection, trade_id: int) -> Found:
    named = queries.trade(connection, trade_id)
    if named is None:
        return Found([], [], {})
    trades = _package_of(connection, named) if named.package_id else [named]
    previous = {trade.id: sales.before(connection, trade.symbol, trade.id) for trade in trades}
    correction = tables.trade_corrections.c
    corrected_by = connection.scalar(select(func.max(correction.sequence)).where(correction.trade_id == trade_id))
    return Found(trades, fills_of_trades(connection, list(previous)), previous, corrected_by)


def _package_of(connection: Connection, leg: AnyRow) -> Sequence[AnyRow]:
    """Its trades are among those of one command, whose ids are consecutive."""
    trade = tables.trades.c
    first = first_key(connection, trade.id, trade.sequence >= leg.sequence)
    beyond = first_key(connection, trade.id, trade.sequence > leg.sequence)
    query = select(tables.trades).where(trade.id >= first, trade.id < beyond, trade.package_id == leg.package_id)
    return connection.execute(query.order_by(trade.id)).all()


def fills_of_trades(connection: Connection, trade_ids: list[int]) -> Sequence[AnyRow]:
    """Each with its order's account type and the limit that it had. An auto-match trades up to a limit of its own."""
    fill, order, auction = tables.fills.c, tables.orders.c, tables.auctions.c
    first = first_key(connection, fill.id, fill.trade_id >= trade_ids[0], fill.trade_id.is_not(None))
    beyond = first_key(connection, fill.id, fill.trade_id > trade_ids[-1], fill.trade_id.is_not(None))
    auto_matches = (order.kind == "primary") & auction.auto_match
    limit = case((auto_matches, auction.auto_match_limit), else_=func.coalesce(fill.amended_limit, order.entered_price))
    query = select(tables.fills, order.account_type, limit.label("limit"))
    query = query.join(tables.orders, order.id == fill.order_id)
    query = query.outerjoin(tables.auctions, auction.id == order.auction_id)
    query = query.where(fill.id >= first, fill.id < beyond)
    return connection.execute(query.where(among(fill.trade_id, trade_ids)).order_by(fill.id)).all()
