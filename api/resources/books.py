"""The books, as snapshots."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from functools import partial
from heapq import nsmallest
from itertools import count, filterfalse, product
from typing import NamedTuple, TypeVar

import orjson

from api.http import fields, meanings
from api.http.fields import Parsed, Whole
from api.http.forms import Form
from api.http.routing import ANY_KEY, DEFAULT_PAGE, Call, Resource
from exchange.engine.core.book import Book, Ladder, SeriesBook
from exchange.engine.core.market import Market
from exchange.feeds import books
from exchange.feeds.chains import ChainRows
from exchange.feeds.messages import Json
from exchange.feeds.publisher import MARKET_DATA, Publisher
from exchange.model.errors import Rejected
from exchange.model.instruments import parse_legs
from exchange.model.limits import MAX_PAGE

T = TypeVar("T")

resource = Resource("Books")

# Each is about a millisecond's work.
BOOKS_AT_ONCE = 25
ROWS_AT_ONCE = 200

CHAIN_TRIES = 3


class Stale(NamedTuple):
    """A chain with too many rows out of date to make in one look."""

    rows: ChainRows
    books: list[SeriesBook]  # whose rows must be made again


class BookQuery(Form):
    depth = Whole(in_query=True, about="The most price levels to show on each side; all if not given.")


class StrategyQuery(BookQuery):
    class_symbol = fields.class_symbol("Only those in this class.", data_key="class")
    after = fields.instrument(meanings.AFTER)
    limit = Whole(1, MAX_PAGE, in_query=True, about=meanings.LIMIT)


class ChainQuery(Form):
    expiry = Parsed(date.fromisoformat, "2027-01-15", "The expiry date to show; the nearest if not given.")


@resource.on("GET", "/books/<instrument>", ANY_KEY, "Book", query=BookQuery)
def get_book(call: Call, instrument: str) -> Json:
    """Read the book of a series or a strategy.

    Apply the `book.changed` events after its `sequence` to keep it current. A strategy whose legs are written in
    another order, or reversed, is shown in the terms of its id, which the reply gives as `instrument`.
    """
    (shown,) = _snapshots(call, lambda market: [_find(market, instrument)])
    return shown


@resource.on("GET", "/strategies", ANY_KEY, "BookPage", query=StrategyQuery)
def list_strategies(call: Call) -> Json:
    """List the books of the strategies that have orders or an auction."""
    after, limit = call.query.get("after", ""), call.query.get("limit", DEFAULT_PAGE)
    every_name = call.look(lambda _, market: list(_strategies_of(market, call.query.get("class_symbol"))))
    names = nsmallest(limit + 1, (name for part in _in_parts(call, every_name, 1_000) for name in part if name > after))
    items = []
    for part in _in_parts(call, names[:limit], BOOKS_AT_ONCE):  # each book has its own `sequence`
        items += _snapshots(call, partial(_still_there, part))
    return {"items": items, "next": names[limit - 1] if len(names) > limit else None}


@resource.on("GET", "/classes/<name:symbol>/chain", ANY_KEY, "Chain", query=ChainQuery)
def get_chain(call: Call, symbol: str) -> Json:
    """Read the best prices of every series in one expiry of a class."""

    def look(publisher: Publisher, market: Market, last_try: bool) -> Json | Stale:
        by_expiry, rows = market.listed[market.option_class(symbol).symbol].by_expiry, publisher.chain_rows
        rows.drop_if_of_another_day()
        expiries = sorted(by_expiry)
        expiry = call.query.get("expiry") or next(iter(expiries), None)
        chain = by_expiry.get(expiry, {}) if expiry else {}
        stale = [chain[name] for name in filterfalse(rows.__contains__, chain)]
        if len(stale) > ROWS_AT_ONCE and not last_try:
            return Stale(rows, stale)
        for book in stale:
            rows.renew(book)
        series, sequence = list(map(rows.__getitem__, sorted(chain))), publisher.last_sequence(MARKET_DATA)
        return {"class": symbol, "expiries": expiries, "expiry": expiry, "series": series, "sequence": sequence}

    # Rows are made in slices, while trading goes on. The last look renews those that changed meanwhile, all at once.
    tries = count(1)
    while isinstance(found := call.look(partial(look, last_try=next(tries) == CHAIN_TRIES)), Stale):
        for book in call.paced(found.books):
            found.rows.renew(book)
    found["series"] = _json_list(b",".join(part) for part in _in_parts(call, found["series"], 10 * ROWS_AT_ONCE))
    call.pause()
    return found


def _strategies_of(market: Market, class_symbol: str | None) -> Iterable[str]:
    if class_symbol is None:
        return market.strategies
    return market.listed[class_symbol].strategies if class_symbol in market.classes else ()


def _still_there(names: Sequence[str], market: Market) -> list[Book]:
    return [market.strategies[name] for name in names if name in market.strategies]


def _find(market: Market, name: str) -> Book:
    if "." not in name:
        return market.series_book(fields.series_in_path(name), field=None)
    try:
        legs = parse_legs(name)
    except ValueError as error:
        raise Rejected("unknown_series", str(error)) from None
    for leg in legs:
        market.series_book(leg.symbol, field=None)
    return market.strategy_book(legs)[0]


def _snapshots(call: Call, choose: Callable[[Market], list[Book]]) -> list[Json]:
    """The levels are only copied while the market waits, and are put into JSON afterwards, in slices."""

    def look(publisher: Publisher, market: Market) -> list[Json]:
        sequence = {"sequence": publisher.last_sequence(MARKET_DATA)}
        return [
            books.snapshot(market, book, call.query.get("depth"), Ladder.sizes) | sequence for book in choose(market)
        ]

    snapshots = call.look(look)
    for shown, name in product(snapshots, books.NAMES.values()):
        for sides in (shown, shown["exposed"]):
            parts = zip(*(_in_parts(call, column, ROWS_AT_ONCE) for column in sides[name]), strict=True)
            sides[name] = _json_list(orjson.dumps(list(map(books.level, *part)))[1:-1] for part in parts)
    return snapshots


def _in_parts(call: Call, items: Sequence[T], size: int) -> Iterator[Sequence[T]]:
    return call.paced(items[at : at + size] for at in range(0, len(items), size))


def _json_list(items: Iterable[bytes]) -> orjson.Fragment:
    return orjson.Fragment(b"[%b]" % b",".join(items))
