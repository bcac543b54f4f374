"""The books: one for each series, and one for each strategy that has orders."""

from __future__ import annotations

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from heapq import merge
from itertools import groupby
from operator import attrgetter, itemgetter, neg

from sortedcontainers import SortedList

from exchange.engine.core.legging_levels import LeggingLevel, Parents
from exchange.model.auctions import Auction
from exchange.model.instruments import OptionClass, Series, Strategy
from exchange.model.levels import Level, by_time
from exchange.model.orders import LeggingOrder, Order
from exchange.model.prices import BidAsk, PriceRange
from exchange.model.sides import SIDES, SIGN, Side, best_of
from exchange.rules.allocation import Queue


class Changes:
    """What the current command has done to the books."""

    __slots__ = ("away", "levels", "opening", "settled", "stale", "stirred")

    def __init__(self) -> None:
        self.levels: dict[tuple[Ladder, int], None] = {}  # a set that keeps its order
        self.away: list[SeriesBook] = []
        self.opening: dict[SeriesBook, None] = {}  # those that may now open otherwise, though no level has changed
        self.stirred: dict[Book, None] = {}  # books whose strategies' orders may now trade, or look different
        self.settled: dict[str, StrategyBook] = {}  # those strategies, once rule 6.7 has been through them
        self.stale: dict[Book, None] = {}  # books stirred since Legging Orders were last worked out, in any command

    def stir(self, book: Book) -> None:
        self.stirred[book] = self.stale[book] = None


def strategies_of(books: Iterable[Book]) -> dict[str, StrategyBook]:
    """Those that a change in these books can affect."""
    strategies = {}
    for book in books:
        strategies.update(book.strategies)
    return strategies


class Ladder:
    """The price levels of one side of a book."""

    __slots__ = ("_changes", "_firm_prices", "_ranks", "_sign", "best", "book", "is_exposed", "levels", "side")

    def __init__(self, book: Book, side: Side, is_exposed: bool, changes: Changes) -> None:
        self.book, self.side, self.is_exposed = book, side, is_exposed
        self.levels: dict[int, Level] = {}
        self.best: int | None = None
        self._sign = SIGN[side]
        self._ranks: list[int] = []  # signed prices, so that the best is last on both sides
        self._changes = changes
        self._firm_prices: defaultdict[str, SortedList[int]] | None = None  # one for each of a firm's orders

    def add(self, order: Order, price: int) -> None:
        level = self.levels.get(price)
        if level is None:
            level = self.levels[price] = Level()
            insort(self._ranks, price * self._sign)
            self.best = self._ranks[-1] * self._sign
        level.add(order)
        if self._firm_prices is not None:
            self._firm_prices[order.participant].add(price)
        self._note(price)

    def remove(self, order: Order, price: int) -> None:
        self._note(price)
        level = self.levels[price]
        level.remove(order)
        if self._firm_prices is not None:
            self._firm_prices[order.participant].remove(price)
        if not level.orders:
            del self.levels[price]
            del self._ranks[bisect_left(self._ranks, price * self._sign)]
            self.best = self._ranks[-1] * self._sign if self._ranks else None

    def shrink(self, order: Order, price: int, quantity: int) -> None:
        self.levels[price].shrink(order, quantity)
        self._note(price)

    def first_of(self, participant: str) -> Order | None:
        """A firm's first order by price and time. This starts an index, which is kept until `forget_firms`."""
        if self._firm_prices is None:
            self._firm_prices = defaultdict(SortedList)
            for price, level in self.levels.items():
                for order in level.orders.values():
                    self._firm_prices[order.participant].add(price)
        prices = self._firm_prices.get(participant)
        return self.levels[prices[-1 if self.side == "buy" else 0]].first_of(participant) if prices else None

    def forget_firms(self) -> None:
        self._firm_prices = None

    def is_at_the_top(self, price: int) -> bool:
        """Is no level better than this price?"""
        return not self._ranks or price * self._sign >= self._ranks[-1]

    def prices(self) -> Iterator[int]:
        """Best first."""
        return (rank * self._sign for rank in reversed(self._ranks))

    def sizes(self, depth: int | None) -> tuple[list[int], list[int]]:
        """A copy of the best prices, and of the quantity at each. Without a loop, since some books are deep."""
        ranks = self._ranks[: None if depth is None else -depth - 1 : -1]
        prices = ranks if self._sign > 0 else list(map(neg, ranks))
        return prices, list(map(attrgetter("quantity"), map(self.levels.__getitem__, prices)))

    def prices_within(self, span: PriceRange) -> Iterator[int]:
        """Best first."""
        worst, best = span if self.side == "buy" else (-span.high, -span.low)
        within = range(bisect_left(self._ranks, worst), bisect_right(self._ranks, best))
        return (self._ranks[at] * self._sign for at in reversed(within))

    def orders(self) -> Iterator[Order]:
        """By price, then time."""
        return (order for price in self.prices() for order in self.levels[price].orders.values())

    def price_for(self, quantity: int, joining: Order | None = None) -> int | None:
        """The first price at which the levels add up to `quantity`, with an order that is about to join them."""
        sizes: Iterable[tuple[int, int]] = ((price, self.levels[price].quantity) for price in self.prices())
        if joining and joining.price is not None:
            sizes = merge(sizes, [(joining.price, joining.remaining)], reverse=self.side == "buy", key=itemgetter(0))
        for price, size in sizes:
            quantity -= size
            if quantity <= 0:
                return price
        return None

    def _note(self, price: int) -> None:
        self._changes.levels[self, price] = None
        # Strategies see only the best level of a leg, but every level of their own book.
        if self.book.strategies and (price == self.best or isinstance(self.book, StrategyBook)):
            self._changes.stir(self.book)


class Book:
    __slots__ = ("auction", "exposed", "instrument", "option_class", "resting", "strategies")

    def __init__(self, instrument: str, option_class: OptionClass, changes: Changes) -> None:
        self.instrument, self.option_class = instrument, option_class
        self.resting = {side: Ladder(self, side, False, changes) for side in SIDES}
        self.exposed = {side: Ladder(self, side, True, changes) for side in SIDES}
        self.auction: Auction | None = None
        self.strategies: dict[str, StrategyBook] = {}  # those that a change here can affect

    def best(self, side: Side) -> int | None:
        """The best resting or exposed price."""
        resting, exposed = self.resting[side].best, self.exposed[side].best
        return resting if exposed is None else best_of(side, (resting, exposed))

    def prices(self, side: Side) -> Iterable[int]:
        """Resting and exposed prices, best first."""
        resting, exposed = self.resting[side], self.exposed[side]
        if not exposed.levels:
            return resting.prices()
        return (price for price, _ in groupby(merge(resting.prices(), exposed.prices(), reverse=side == "buy")))

    def queue(self, side: Side, price: int, legging: Sequence[LeggingOrder] = ()) -> Queue:
        """Rule 3.3: an exposed order stands among the resting ones, at its exposed price."""
        found = (self.resting[side].levels.get(price), self.exposed[side].levels.get(price))
        return Queue([level for level in found if level], legging)


class SeriesBook(Book):
    __slots__ = ("away", "legging", "on_open", "quotes", "series")

    def __init__(self, series: Series, option_class: OptionClass, changes: Changes) -> None:
        super().__init__(series.symbol, option_class, changes)
        self.series = series
        self.away: dict[Side, int | None] = {"buy": None, "sell": None}
        self.quotes: dict[tuple[str, Side], Order] = {}
        self.on_open: dict[Side, Level] = {}  # Market-on-Opening Orders; no level is empty
        self.legging: dict[tuple[Side, int], LeggingLevel] = {}  # read it through `legging.py`, which keeps it current

    def add_on_open(self, order: Order) -> None:
        self.on_open.setdefault(order.side, Level()).add(order)

    def remove_on_open(self, order: Order) -> None:
        self.on_open[order.side].remove(order)
        if not self.on_open[order.side].orders:
            del self.on_open[order.side]

    def orders_on_open(self) -> list[Order]:
        """Oldest first."""
        return sorted((order for level in self.on_open.values() for order in level.orders.values()), key=by_time)

    def is_locked_or_crossed(self) -> bool:
        """By its own orders, or with the away market. Only then can its opening do anything."""
        bid, ask = self.resting["buy"].best, self.resting["sell"].best
        away_bid, away_ask = self.away["buy"], self.away["sell"]
        if bid is not None and ((ask is not None and bid >= ask) or (away_ask is not None and bid >= away_ask)):
            return True
        return bool(self.on_open) or (ask is not None and away_bid is not None and ask <= away_bid)

    def national_best(self, side: Side) -> int | None:
        local, away = self.resting[side].best, self.away[side]
        if local is None or away is None:
            return away if local is None else local
        return local if (local > away) == (side == "buy") else away

    def nbbo(self) -> BidAsk:
        return BidAsk(self.national_best("buy"), self.national_best("sell"))

    def away_quote(self) -> BidAsk:
        return BidAsk(self.away["buy"], self.away["sell"])


class StrategyBook(Book):
    __slots__ = ("leg_books", "legging", "legs")

    def __init__(self, strategy: Strategy, leg_books: list[SeriesBook], changes: Changes) -> None:
        super().__init__(strategy.id, leg_books[0].option_class, changes)
        self.legs, self.leg_books = strategy.legs, leg_books
        self.strategies[strategy.id] = self
        self.legging: list[tuple[SeriesBook, Parents]] = []  # what it has put in its legs' `legging`

    @property
    def is_empty(self) -> bool:
        return self.auction is None and all(self.best(side) is None for side in SIDES)
