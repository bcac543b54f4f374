"""A chain's rows, kept as JSON from one read to the next, since few of them change in between."""

import orjson

from exchange.engine.core.book import SeriesBook
from exchange.engine.core.market import Market
from exchange.feeds import books, messages
from exchange.feeds.messages import Json
from exchange.model.sides import Side
from exchange.model.times import trading_day


class ChainRows(dict[str, bytes]):
    """By symbol. The publisher removes a row whenever its series changes."""

    def __init__(self, market: Market) -> None:
        self._market, self._day = market, trading_day(market.now)

    def drop_if_of_another_day(self) -> None:
        """Each has the day's volume."""
        if self._day != (today := trading_day(self._market.now)):
            self._day = today
            self.clear()

    def renew(self, book: SeriesBook) -> None:
        if book.instrument not in self:
            row = _row(book) | books.sales(self._market, book)
            self[book.instrument] = bytes(memoryview(orjson.dumps(row)))  # without orjson's spare room


def _row(book: SeriesBook) -> Json:
    def top(side: Side) -> Json | None:
        return next(iter(books.levels(book.resting[side], depth=1)), None)

    national = {"away": messages.bid_ask(book.away_quote()), "nbbo": messages.bid_ask(book.nbbo())}
    return (
        messages.series(book.series)
        | {"bid": top("buy"), "ask": top("sell"), "opening": books.opening(book)}
        | national
    )
