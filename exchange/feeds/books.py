"""A book as market data shows it: whole in a snapshot, and afterwards only what has changed."""

from collections.abc import Callable, Iterable

from msgspec import UNSET, Struct, UnsetType

from exchange.engine.core import legging, strategy_prices
from exchange.engine.core.book import Book, Ladder, SeriesBook, StrategyBook
from exchange.engine.core.legging_levels import LeggingLevel
from exchange.engine.core.market import Market
from exchange.engine.orders import pre_open
from exchange.feeds.messages import Json, bid_ask
from exchange.model.limits import MAX_INDICATED_LEVELS
from exchange.model.prices import to_dollars
from exchange.model.sides import SIDES, Side

NAMES: dict[Side, str] = {"buy": "bids", "sell": "asks"}

ShowLevels = Callable[[Ladder, int | None], object]


def snapshot(market: Market, book: Book, depth: int | None = None, show: ShowLevels | None = None) -> Json:
    """`show` stands in for `levels`, for a caller that will put a deep book into JSON at its leisure."""
    show = show or levels
    shown = {
        "instrument": book.instrument,
        "class": book.option_class.symbol,
        "state": book.option_class.state,
        **{NAMES[side]: show(book.resting[side], depth) for side in SIDES},
        "exposed": {NAMES[side]: show(book.exposed[side], depth) for side in SIDES},
    }
    if isinstance(book, StrategyBook):
        return shown | _from_the_legs(market, book)
    assert isinstance(book, SeriesBook)
    orders = [each for side in SIDES for each in legging.legging_orders(market, book, side)]
    shown |= {"legging": _legging_levels(orders), "nbbo": bid_ask(book.nbbo()), "opening": opening(book)}
    return shown | sales(market, book)


def sales(market: Market, book: SeriesBook) -> Json:
    last = market.sales.last.get(book.instrument)
    return {"last": last and to_dollars(last.price), "volume": market.sales.volume_of(book.instrument, market.now)}


def opening(book: SeriesBook) -> Json | None:
    """While its class is not open: the price and size at which a series would open, if anything would trade."""
    if book.option_class.state == "open" or not book.is_locked_or_crossed():
        return None
    if sum(len(ladder.levels) for ladder in book.resting.values()) > MAX_INDICATED_LEVELS:
        return None  # it is worked out anew for each command
    found = pre_open.opening_of(book)
    return found and level(*found)


class Size(Struct, gc=False):
    price: str
    quantity: int


class Nbbo(Struct, gc=False):
    bid: str | None
    ask: str | None


class BookChange(Struct, omit_defaults=True, gc=False, rename={"class_symbol": "class"}):
    """The data of a `book.changed` event, which leaves out what has not changed."""

    class_symbol: str
    instrument: str
    bids: list[Size] | None = None
    asks: list[Size] | None = None
    exposed: dict[str, list[Size]] | None = None
    nbbo: Nbbo | None = None
    opening: Json | UnsetType | None = UNSET
    implied: Json | None = None
    cnbbo: Json | None = None
    extended_cnbbo: Json | None = None
    legging: Json | None = None


class BookChanges:
    """Works out each command's `book.changed` events, remembering what was last shown of the derived prices."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self._strategies: dict[str, Json] = {}
        self._legs: dict[str, set[SeriesBook]] = {}  # by strategy, those in which it had Legging Orders
        self._legging: dict[str, Json] = {}
        self._openings = {book: shown for book in market.series.values() if (shown := opening(book))}
        self._derive(market.strategies.values(), {})

    def since_last_command(self) -> Iterable[BookChange]:
        changes = self._market.changes
        changed: dict[Book, BookChange] = {}
        for ladder, price in changes.levels:
            book, there = ladder.book, ladder.levels.get(price)
            if (change := changed.get(book)) is None:
                change = changed[book] = BookChange(book.option_class.symbol, book.instrument)
            size = Size(to_dollars(price), there.quantity if there else 0)
            if ladder.is_exposed:
                change.exposed = change.exposed or {}
                change.exposed.setdefault(NAMES[ladder.side], []).append(size)
            elif sizes := change.bids if ladder.side == "buy" else change.asks:
                sizes.append(size)
            elif ladder.side == "buy":
                change.bids = [size]
            else:
                change.asks = [size]
            if change.nbbo is None and ladder.is_at_the_top(price) and isinstance(book, SeriesBook):
                change.nbbo = _nbbo(book)
        for book in changes.away:
            _begin(changed, book).nbbo = _nbbo(book)
        for book in (*changed, *changes.opening):
            if book.option_class.state != "open" or book in self._openings:
                self._note_opening(book, changed)
        if changes.settled:
            # By name, since the order in which strategies were first met does not survive a restart.
            self._derive([changes.settled[name] for name in sorted(changes.settled)], changed)
        return changed.values()

    def _note_opening(self, book: Book, changed: dict[Book, BookChange]) -> None:
        if isinstance(book, SeriesBook):
            now = opening(book)
            if now != self._openings.pop(book, None):
                _begin(changed, book).opening = now
            if now:
                self._openings[book] = now

    def _derive(self, strategies: Iterable[StrategyBook], changed: dict[Book, BookChange]) -> None:
        legs: dict[SeriesBook, None] = {}
        for book in strategies:
            before = self._strategies.pop(book.instrument, {})
            if not book.is_empty:
                now = self._strategies[book.instrument] = _from_the_legs(self._market, book)
                if now != before:
                    for name, shown in now.items():
                        setattr(_begin(changed, book), name, shown)
            legs.update(dict.fromkeys(self._legs_affected(book)))

        nothing = _legging_levels([])
        for leg_book in legs:
            now = _legging_levels(
                [each for side in SIDES for each in legging.legging_orders(self._market, leg_book, side)]
            )
            if now != self._legging.pop(leg_book.instrument, nothing):
                _begin(changed, leg_book).legging = now
            if now != nothing:
                self._legging[leg_book.instrument] = now

    def _legs_affected(self, book: StrategyBook) -> list[SeriesBook]:
        """Those in which this strategy has, or had, Legging Orders."""
        before, now = self._legs.pop(book.instrument, ()), legging.legs_with_candidates(self._market, book)
        if now:
            self._legs[book.instrument] = now
        return [leg_book for leg_book in book.leg_books if leg_book in now or leg_book in before]


def _begin(changed: dict[Book, BookChange], book: Book) -> BookChange:
    return changed.setdefault(book, BookChange(book.option_class.symbol, book.instrument))


def _nbbo(book: SeriesBook) -> Nbbo:
    bid, ask = book.national_best("buy"), book.national_best("sell")
    return Nbbo(None if bid is None else to_dollars(bid), None if ask is None else to_dollars(ask))


def level(price: int, quantity: int) -> Json:
    return {"price": to_dollars(price), "quantity": quantity}


def levels(ladder: Ladder, depth: int | None) -> list[Json]:
    return list(map(level, *ladder.sizes(depth)))


def _legging_levels(standing: list[LeggingLevel]) -> Json:
    sizes = {side: [(each.price, each.remaining) for each in standing if each.side == side] for side in SIDES}
    return {NAMES[side]: [level(*size) for size in sorted(sizes[side], reverse=side == "buy")] for side in SIDES}


def _from_the_legs(market: Market, book: StrategyBook) -> Json:
    """Rule 6.8: an Implied Order is shown while it is inside the range, and could trade."""
    extended = strategy_prices.extended_cnbbo(market, book)
    implied: Json = {}
    for side in SIDES:
        order = strategy_prices.implied(book, side) if book.option_class.state == "open" else None
        implied[NAMES[side]] = (
            [level(order.net, order.units)] if order and extended and extended.holds(order.net) else []
        )
    return {"implied": implied, "cnbbo": bid_ask(strategy_prices.cnbbo(book)), "extended_cnbbo": bid_ask(extended)}
