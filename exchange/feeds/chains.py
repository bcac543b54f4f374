"""A chain's rows, kept as JSON from one read to the next, since few of them change in between."""

import orjson

from exchange.engine.core.book import SeriesBook
from exchange.feeds import books, messages
from exchange.feeds.messages import Json
from exchange.model.sides import Side


class ChainRows(dict[str, bytes]):
    """By symbol. The publisher removes a row whenever its series changes."""

    def renew(self, book: SeriesBook) -> None:
        if book.instrument not in self:
            self[book.instrument] = bytes(memoryview(orjson.dumps(_row(book))))  # without orjson's spare room


def _row(book: SeriesBook) -> Json:
    def top(side: Side) -> Json | None:
        return next(iter(books.levels(book.resting[side], depth=1)), None)

    national = {"away": messages.bid_ask(book.away_quote()), "nbbo": messages.bid_ask(book.nbbo())}
    return (
        messages.series(book.series)
        | {"bid": top("buy"), "ask": top("sell"), "opening": books.opening(book)}
        | national
    )
