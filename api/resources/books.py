"""The books, as snapshots."""

from datetime import date

from api.http import fields
from api.http.fields import Parsed, Whole
from api.http.forms import Form
from api.http.routing import ANY_KEY, DEFAULT_PAGE, Call, Resource, page_of
from exchange.engine.core.book import Book, SeriesBook
from exchange.engine.core.market import Market
from exchange.feeds import books, messages
from exchange.feeds.messages import Json
from exchange.feeds.publisher import MARKET_DATA, Publisher
from exchange.model.errors import Rejected
from exchange.model.instruments import parse_legs, parse_series
from exchange.model.limits import MAX_PAGE
from exchange.model.sides import Side

resource = Resource("Books")


class BookQuery(Form):
    depth = Whole(in_query=True, about="Levels on each side. All, if not given.")


class StrategyQuery(BookQuery):
    class_symbol = fields.class_symbol(data_key="class")
    after = fields.instrument("The `next` of the page before.")
    limit = Whole(1, MAX_PAGE, in_query=True)


class ChainQuery(Form):
    expiry = Parsed(date.fromisoformat, "2027-01-15", "The nearest, if not given.")


@resource.on("GET", "/books/<instrument>", ANY_KEY, "Book", query=BookQuery)
def get_book(call: Call, instrument: str) -> Json:
    """Read the book of a series or a strategy.

    Apply the `book.changed` events after its `sequence` to keep it current. A strategy whose legs are written in
    another order, or reversed, is shown in the terms of its id, which the reply gives as `instrument`.
    """
    return call.look(lambda publisher, market: _snapshot(call, publisher, market, _find(market, instrument)))


@resource.on("GET", "/strategies", ANY_KEY, "BookPage", query=StrategyQuery)
def list_strategies(call: Call) -> Json:
    """List the books of the strategies that have orders or an auction."""
    after, wanted, limit = (
        call.query.get("after", ""),
        call.query.get("class_symbol"),
        call.query.get("limit", DEFAULT_PAGE),
    )

    def look(publisher: Publisher, market: Market) -> list[Json]:
        names = sorted(
            name
            for name, book in market.strategies.items()
            if name > after and wanted in (None, book.option_class.symbol)
        )
        return [_snapshot(call, publisher, market, market.strategies[name]) for name in names[: limit + 1]]

    return page_of(call.look(look), limit, "instrument")


@resource.on("GET", "/classes/<name:symbol>/chain", ANY_KEY, "Chain", query=ChainQuery)
def get_chain(call: Call, symbol: str) -> Json:
    """Read the best prices of every series in one expiry of a class."""

    def look(publisher: Publisher, market: Market) -> Json:
        listed = market.listed[market.option_class(symbol).symbol]
        expiries = sorted(listed.by_expiry)
        expiry = call.query.get("expiry") or next(iter(expiries), None)
        rows = [_chain_row(book) for book in listed.series(expiry)] if expiry else []
        sequence = publisher.last_sequences[MARKET_DATA]
        return {"class": symbol, "expiries": expiries, "expiry": expiry, "series": rows, "sequence": sequence}

    return call.look(look)


def _find(market: Market, name: str) -> Book:
    try:
        if "." not in name:
            return market.series_book(parse_series(name).symbol, field=None)
        legs = parse_legs(name)
    except ValueError as error:
        raise Rejected("unknown_series", str(error)) from None
    for leg in legs:
        market.series_book(leg.symbol, field=None)
    return market.strategy_book(legs)[0]


def _snapshot(call: Call, publisher: Publisher, market: Market, book: Book) -> Json:
    return books.snapshot(market, book, call.query.get("depth")) | {"sequence": publisher.last_sequences[MARKET_DATA]}


def _chain_row(book: SeriesBook) -> Json:
    def top(side: Side) -> Json | None:
        return next(iter(books.levels(book.resting[side], depth=1)), None)

    national = {"away": messages.bid_ask(book.away_quote()), "nbbo": messages.bid_ask(book.nbbo())}
    return messages.series(book.series) | {"bid": top("buy"), "ask": top("sell")} | national
