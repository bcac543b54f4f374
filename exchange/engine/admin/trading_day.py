"""Rule 10, a house rule: class states, the opening and the close."""

from datetime import date

from exchange.engine.admin import expiry
from exchange.engine.auctions import auction_end
from exchange.engine.core import execution, lifecycle
from exchange.engine.core.book import SeriesBook, StrategyBook
from exchange.engine.core.market import Market
from exchange.engine.orders import complex_matching, entry, pre_open
from exchange.model.auctions import Auction
from exchange.model.instruments import ClassState, OptionClass
from exchange.model.orders import Order
from exchange.model.sides import OPPOSITE, SIDES, Side
from exchange.model.times import trading_day
from exchange.rules.allocation import by_time


def set_state(market: Market, option_class: OptionClass, state: ClassState, closing: date | None = None) -> None:
    """`closing` is the trading day that a close ends, if that is not today."""
    was_open = option_class.state == "open"
    reprice(market, option_class)
    if was_open and state != "open":
        _stop_trading(market, option_class)
    option_class.state = state
    _stir_strategies(market, option_class)
    if state == "open" and not was_open:
        _open(market, market.listed[option_class.symbol].series())
    elif state == "closed":
        _close(market, option_class, closing or trading_day(market.now))


def reprice(market: Market, option_class: OptionClass) -> None:
    """Legging Orders, and the prices at which series would open, depend on their class's state and ticks."""
    _stir_strategies(market, option_class)
    if option_class.state != "open":
        books = market.listed[option_class.symbol].series()
        market.changes.opening |= dict.fromkeys(filter(SeriesBook.is_locked_or_crossed, books))


def auctions_in(market: Market, option_class: OptionClass) -> list[Auction]:
    return [auction for auction in market.auctions.values() if auction.agency.class_symbol == option_class.symbol]


def exposed_in(market: Market, option_class: OptionClass) -> list[Order]:
    in_transit = market.listed[option_class.symbol].in_transit.values()
    return sorted((order for order in in_transit if order.status == "exposed"), key=by_time)


def _stir_strategies(market: Market, option_class: OptionClass) -> None:
    for book in market.listed[option_class.symbol].strategies.values():
        market.stir(book)


def _stop_trading(market: Market, option_class: OptionClass) -> None:
    """10.1: running auctions are allocated, and exposure ends unmatched."""
    for auction in auctions_in(market, option_class):
        auction_end.conclude(market, auction, "class_not_open")
    for order in exposed_in(market, option_class):
        book = market.book_of(order)
        lifecycle.bring_back(market, order)
        if order.price is None:
            lifecycle.cancel(market, order, "class_not_open")
        elif isinstance(book, StrategyBook):
            complex_matching.rest_or_cancel(market, book, order)
        else:
            lifecycle.rest(market, book, order)


def _open(market: Market, books: list[SeriesBook]) -> None:
    """10.2. Every series has its opening match before any order comes in again, so no leg is still crossed."""
    for book in books:
        for ladder in book.resting.values():
            ladder.forget_firms()
    books = list(filter(SeriesBook.is_locked_or_crossed, books))
    for book in books:
        pre_open.prevent_before_opening(market, book)
        _opening_match(market, book)
        for order in book.orders_on_open():
            lifecycle.cancel(market, order, "unfilled")

    again = sorted((order for book in books for side in SIDES for order in _can_still_trade(book, side)), key=by_time)
    for order in again:
        lifecycle.bring_back(market, order)
    for order in again:
        entry.receive(market, market.book_of(order), order, on_receipt=False)


def _opening_match(market: Market, book: SeriesBook) -> None:
    opening = pre_open.opening_of(book)
    if opening is None:
        return
    price = opening.price
    buys, sells = (list(pre_open.in_priority(book, side, price))[::-1] for side in SIDES)
    while buys and sells:
        execution.trade(
            market, book, buys[-1], sells[-1], price, min(buys[-1].remaining, sells[-1].remaining), "opening"
        )
        for queue in (buys, sells):
            if not queue[-1].remaining:
                queue.pop()


def _can_still_trade(book: SeriesBook, side: Side) -> list[Order]:
    best = book.national_best(OPPOSITE[side])
    return [] if best is None else list(pre_open.in_priority(book, side, best))


def _close(market: Market, option_class: OptionClass, closing: date) -> None:
    """10.3: all but gtc orders are cancelled, then expired series are delisted with their orders."""
    listed = market.listed[option_class.symbol]
    expired = [book for day in sorted(listed.by_expiry) if day <= closing for book in listed.series(day)]
    ending = set(expiry.orders_in(market, expired))
    for firm in market.participants.values():
        ending.update(firm.orders.where(lambda shelf: not shelf.gtc, [option_class.symbol]))
    for order in sorted(ending, key=by_time):
        lifecycle.cancel(market, order, "expired" if order.terms.time_in_force == "gtc" else "day_ended")
    expiry.delist(market, expired)
