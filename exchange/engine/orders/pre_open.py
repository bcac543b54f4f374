"""Rule 10.1, a house rule: orders are collected while a class is not open, and self-trade prevention still acts."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from heapq import heappop, heappush
from itertools import takewhile

from exchange.engine.core import lifecycle
from exchange.engine.core.book import SeriesBook
from exchange.engine.core.market import Market
from exchange.engine.orders import self_trade
from exchange.model.orders import Order
from exchange.model.sides import OPPOSITE, SIDES, SIGN, Side, reaches
from exchange.rules.allocation import by_time
from exchange.rules.opening import Opening, opening


def collect(market: Market, book: SeriesBook, order: Order) -> None:
    if _elects(market, order):
        while order.remaining and (own := _first_own_opposite(book, order)) and _locks_or_crosses(order, own):
            self_trade.prevent(market, order, own)
    if order.remaining:
        lifecycle.rest(market, book, order)


def prevent_before_opening(market: Market, book: SeriesBook) -> None:
    """Elections may have changed, so each order is checked again against its firm's that were collected before it."""
    earlier: defaultdict[tuple[str, Side], list[tuple[tuple[int, int, int], Order]]] = defaultdict(list)  # heaps
    collected = (order for side in SIDES for order in in_priority(book, side) if _elects(market, order))
    for order in sorted(collected, key=by_time):
        opposite = earlier[order.participant, OPPOSITE[order.side]]
        while order.remaining and opposite and _locks_or_crosses(order, own := opposite[0][1]):
            self_trade.prevent(market, order, own)
            if not own.remaining:
                heappop(opposite)
        if order.remaining:
            heappush(earlier[order.participant, order.side], (_place_at_the_opening(order), order))


def opening_of(book: SeriesBook) -> Opening | None:
    """10.2: what would trade if the series opened now."""
    bids, offers = ({price: level.quantity for price, level in book.resting[side].levels.items()} for side in SIDES)
    market_buys, market_sells = (book.on_open[side].quantity if side in book.on_open else 0 for side in SIDES)
    return opening(bids, offers, market_buys, market_sells, book.away_quote(), book.option_class.ticks)


def in_priority(book: SeriesBook, side: Side, limit: int | None = None) -> Iterator[Order]:
    """10.2: Market-on-Opening Orders first, then by price and time, as far as an opposite order's limit reaches."""
    if side in book.on_open:
        yield from book.on_open[side].orders.values()
    ladder = book.resting[side]
    for price in takewhile(partial(reaches, OPPOSITE[side], limit), ladder.prices()):
        yield from ladder.levels[price].orders.values()


def _place_at_the_opening(order: Order) -> tuple[int, int, int]:
    """Sorts orders as `in_priority` gives them."""
    return order.price is not None, -SIGN[order.side] * (order.price or 0), order.priority


def _first_own_opposite(book: SeriesBook, order: Order) -> Order | None:
    side, firm = OPPOSITE[order.side], order.participant
    on_open = book.on_open[side].first_of(firm) if side in book.on_open else None
    return on_open or book.resting[side].first_of(firm)


def _locks_or_crosses(order: Order, opposite: Order) -> bool:
    return opposite.price is None or reaches(order.side, order.price, opposite.price)


def _elects(market: Market, order: Order) -> bool:
    return market.participants[order.participant].stp_mode != "none"
