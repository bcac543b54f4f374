"""Rule 10.4, a house rule: nothing trades after its expiry date."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Literal

from exchange.engine.auctions import auction_end
from exchange.engine.core import lifecycle
from exchange.engine.core.book import Book, SeriesBook
from exchange.engine.core.market import Market
from exchange.engine.orders import away
from exchange.model.auctions import Auction
from exchange.model.events import SeriesChanged
from exchange.model.orders import Order
from exchange.model.prices import BidAsk
from exchange.rules.allocation import by_time


def expire(market: Market, expiry: date, allocate: bool = True) -> None:
    """At the midnight that ends their date, series are delisted with their orders, whatever their classes' states."""
    books = [book for symbol in sorted(market.listed) for book in market.listed[symbol].series(expiry)]
    wind_up(market, books, "expired", allocate)


def wind_up(
    market: Market, books: Sequence[SeriesBook], reason: Literal["expired", "delisted"], allocate: bool = True
) -> None:
    for auction in auctions_in(books):
        if allocate:
            auction_end.conclude(market, auction, reason)
        else:
            auction_end.close(market, auction, "system_error")
    for order in sorted(orders_in(market, books), key=by_time):
        lifecycle.cancel(market, order, reason)
    delist(market, books)


def orders_in(market: Market, books: Sequence[SeriesBook]) -> Iterator[Order]:
    """The orders in these series or with a leg in them. End their auctions first, whose orders are not found."""
    affected = _with_their_strategies(books)
    for book in books:
        yield from book.orders_on_open()
    for each in affected.values():
        for ladder in each.resting.values():
            yield from ladder.orders()
    for symbol in {book.option_class.symbol for book in books}:
        yield from (order for order in market.listed[symbol].in_transit.values() if order.instrument in affected)


def delist(market: Market, books: Sequence[SeriesBook]) -> None:
    """Only routed orders may be left in these series. Those are cancelled on their return, which needs no book."""
    for book in books:
        away.set_away_quote(market, book, BidAsk(None, None))
        market.remove_series(book.series)
        market.events.append(SeriesChanged(book.series, listed=False))


def auctions_in(books: Sequence[SeriesBook]) -> list[Auction]:
    """Oldest first."""
    running = (book.auction for book in _with_their_strategies(books).values() if book.auction)
    return sorted(running, key=lambda auction: auction.id)


def _with_their_strategies(books: Sequence[SeriesBook]) -> dict[str, Book]:
    return {each.instrument: each for book in books for each in (book, *book.strategies.values())}
