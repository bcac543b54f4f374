"""Rule 10.1, a house rule: orders are collected while a class is not open, and self-trade prevention still acts."""

from collections.abc import Iterator
from functools import partial
from itertools import takewhile

from exchange.engine.core import lifecycle
from exchange.engine.core.book import SeriesBook
from exchange.engine.core.market import Market
from exchange.engine.orders import self_trade
from exchange.model.orders import Order
from exchange.model.sides import OPPOSITE, SIDES, Side, reaches
from exchange.rules.allocation import by_time


def collect(market: Market, book: SeriesBook, order: Order) -> None:
    _prevent_self_trades(market, order, _own_locked_by(market, book, order))
    if order.remaining:
        lifecycle.rest(market, book, order)


def prevent_before_opening(market: Market, book: SeriesBook) -> None:
    """Elections may have changed, so each order is checked again against those collected before it."""
    for order in sorted((order for side in SIDES for order in in_priority(book, side)), key=by_time):
        earlier = [own for own in _own_locked_by(market, book, order) if own.priority < order.priority]
        _prevent_self_trades(market, order, earlier)


def in_priority(book: SeriesBook, side: Side, limit: int | None = None) -> Iterator[Order]:
    """10.2: Market-on-Opening Orders first, then by price and time, as far as an opposite order's limit reaches."""
    yield from sorted((order for order in book.on_open.values() if order.side == side), key=by_time)
    ladder = book.resting[side]
    for price in takewhile(partial(reaches, OPPOSITE[side], limit), ladder.prices()):
        yield from ladder.levels[price].orders.values()


def _own_locked_by(market: Market, book: SeriesBook, order: Order) -> list[Order]:
    if market.participants[order.participant].stp_mode == "none":
        return []
    crossing = in_priority(book, OPPOSITE[order.side], order.price)
    return [own for own in crossing if own.participant == order.participant]


def _prevent_self_trades(market: Market, order: Order, own_orders: list[Order]) -> None:
    for own in own_orders:
        if order.remaining:
            self_trade.prevent(market, order, own)
