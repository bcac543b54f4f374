"""All that the exchange holds in memory. It is a cache of the open rows in PostgreSQL."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from sortedcontainers import SortedList

from exchange.engine.core.book import Book, Changes, SeriesBook, StrategyBook
from exchange.engine.core.listed import Listed
from exchange.model.auctions import Auction
from exchange.model.calendar import Override
from exchange.model.circulars import Circular, Outage
from exchange.model.commands import OrderRef
from exchange.model.errors import Rejected, not_found, unknown_participant
from exchange.model.events import Event
from exchange.model.instruments import Leg, OptionClass, Series, name_strategy
from exchange.model.orders import Order
from exchange.model.participants import Key, Participant, Session
from exchange.model.sales import Sales
from exchange.model.timers import ClassState, ClassTimer, ClassTimerKind, Timer, TimerKind
from exchange.model.times import start_of_trading_day
from exchange.model.trades import PastTrade
from exchange.rules.extended_cnbbo import DEFAULT_LIMIT


@dataclass(slots=True)
class LastIds:
    order: int = 0
    trade: int = 0
    fill: int = 0
    package: int = 0
    auction: int = 0
    session: int = 0
    circular: int = 0
    outage: int = 0
    key: int = 0
    rank: int = 0  # numbers time priorities and timers


class Market:
    def __init__(self) -> None:
        self.now = 0
        self.last = LastIds()
        self.default_limit = DEFAULT_LIMIT
        self.classes: dict[str, OptionClass] = {}
        self.series: dict[str, SeriesBook] = {}
        self.strategies: dict[str, StrategyBook] = {}
        self.listed: defaultdict[str, Listed] = defaultdict(Listed)  # the same books, by class
        self.participants: dict[str, Participant] = {}
        self.with_risk_limits: set[str] = set()  # those of them that have any
        self.keys: dict[str, Key] = {}  # by digest; revoked ones are gone
        self.auctions: dict[int, Auction] = {}  # running
        self.sessions: dict[int, Session] = {}  # open
        self.circulars: dict[int, Circular] = {}  # pending
        self.latest_circulars: dict[str | None, Circular] = {}  # by class, whatever their status, to know a repeat
        self.outages: dict[int, Outage] = {}
        self.timers: SortedList[Timer] = SortedList()
        self.expiries: SortedList[Timer] = SortedList()  # those of them that end an expiry date
        self.class_timers: SortedList[ClassTimer] = SortedList()  # apart, since other classes need not wait for them
        self.overrides: dict[date, Override] = {}  # the MOC's changes to the calendar
        self.sales = Sales()

        # Every live order, and each finished one until the sequencer knows that PostgreSQL has it.
        self.orders: dict[OrderRef, Order] = {}
        self.finished: list[Order] = []
        self.route_reports: dict[int, set[str]] = {}  # by order, the report_ids known to have been seen
        self.past_trades: dict[int, PastTrade] = {}  # fetched to be corrected

        # What the current command has done.
        self.events: list[Event] = []
        self.changes = Changes()

    # Finding things

    def firm(self, participant: str, field: str | None = "participant") -> Participant:
        if found := self.participants.get(participant):
            return found
        raise unknown_participant(participant, field)

    def option_class(self, symbol: str) -> OptionClass:
        if found := self.classes.get(symbol):
            return found
        raise not_found(f"class {symbol}")

    def series_book(self, symbol: str, field: str | None = "symbol") -> SeriesBook:
        book = self.series.get(symbol)
        if book is None:
            raise Rejected("unknown_series", f"The symbol {symbol} is not a listed series.", field)
        return book

    def strategy_book(self, legs: Sequence[Leg]) -> tuple[StrategyBook, int]:
        """The book that these legs name, and their orientation. A new book is kept only once `keep` is called."""
        strategy, orientation = name_strategy(legs)
        book = self.strategies.get(strategy.id)
        if book is None:
            book = StrategyBook(strategy, [self.series_book(leg.symbol, "legs") for leg in strategy.legs], self.changes)
        return book, orientation

    def book_of(self, order: Order) -> Book:
        return self.series[order.instrument] if order.terms.legs is None else self.strategies[order.instrument]

    def own_order(self, participant: str, ref: OrderRef) -> Order:
        order = self.orders.get(ref)
        if order is None or order.participant != participant:
            raise not_found(f"order {ref if isinstance(ref, int) else repr(ref[1])} of yours")
        return order

    def held_for(self, market_maker: str, ref: OrderRef) -> Order:
        """A Directed Order, as its Market Maker finds it. Once it is no longer held, it is just another firm's."""
        order = self.orders.get(ref)
        if order is None or order.terms.directed_to != market_maker or order.status != "directed":
            raise not_found(f"order {ref} held for you")
        return order

    # Series are listed until their expiry date ends

    def add_series(self, series: Series) -> SeriesBook:
        book = self.series[series.symbol] = SeriesBook(series, self.classes[series.root], self.changes)
        by_expiry = self.listed[series.root].by_expiry
        if series.expiry not in by_expiry:
            by_expiry[series.expiry] = {}
            if (timer := expiry_timer(series.expiry)) not in self.expiries:
                self.expiries.add(timer)
                self.timers.add(timer)
        by_expiry[series.expiry][series.symbol] = book
        return book

    def remove_series(self, series: Series) -> None:
        by_expiry = self.listed[series.root].by_expiry
        del self.series[series.symbol], by_expiry[series.expiry][series.symbol]
        if not by_expiry[series.expiry]:
            del by_expiry[series.expiry]
            if not any(series.expiry in listed.by_expiry for listed in self.listed.values()):
                self.discard_timer(expiry_timer(series.expiry))

    # Strategy books come and go with their orders

    def keep(self, book: StrategyBook) -> None:
        self.strategies[book.instrument] = self.listed[book.option_class.symbol].strategies[book.instrument] = book
        for leg_book in book.leg_books:
            leg_book.strategies[book.instrument] = book
        self.stir(book)

    def drop(self, book: StrategyBook) -> None:
        del self.strategies[book.instrument], self.listed[book.option_class.symbol].strategies[book.instrument]
        for leg_book in book.leg_books:
            del leg_book.strategies[book.instrument]

    def stir(self, book: Book) -> None:
        """Have the strategies that depend on this book looked at when the command is done."""
        if book.strategies:
            self.changes.stir(book)

    # Timers

    def next_rank(self) -> int:
        self.last.rank += 1
        return self.last.rank

    def set_timer(self, kind: TimerKind, subject: Order | Auction | Session | Circular, due_at: int) -> None:
        self.clear_timer(subject)
        subject.timer = Timer(due_at, self.next_rank(), kind, subject.id)
        self.timers.add(subject.timer)

    def clear_timer(self, subject: Order | Auction | Session | Circular) -> None:
        if subject.timer:
            self.timers.discard(subject.timer)
            subject.timer = None

    def set_class_timer(self, option_class: OptionClass, kind: ClassTimerKind, due_at: int, state: ClassState) -> None:
        self.clear_class_timer(option_class)
        option_class.timer = ClassTimer(due_at, self.next_rank(), kind, option_class.symbol, state)
        self.class_timers.add(option_class.timer)

    def clear_class_timer(self, option_class: OptionClass) -> None:
        if option_class.timer:
            self.class_timers.discard(option_class.timer)
            option_class.timer = None

    def is_set(self, timer: Timer | ClassTimer) -> bool:
        return timer in self.timers if isinstance(timer, Timer) else timer in self.class_timers

    def discard_timer(self, timer: Timer | ClassTimer) -> None:
        if isinstance(timer, Timer):
            self.timers.discard(timer)
            self.expiries.discard(timer)
        elif timer in self.class_timers:
            self.clear_class_timer(self.classes[timer.class_symbol])

    def first_timer(self, among: "SortedList[Timer] | None" = None) -> Timer | ClassTimer | None:
        """The next that is due, of the classes' timers and the rest. `among` stands in for the rest."""
        timers = self.timers if among is None else among
        if timers and not (self.class_timers and self.class_timers[0][:2] < timers[0][:2]):
            return timers[0]
        return self.class_timers[0] if self.class_timers else None

    # Orders enter and leave memory

    def remember(self, order: Order) -> None:
        self.orders[order.id] = order
        if order.terms.client_order_id:
            self.orders[order.participant, order.terms.client_order_id] = order

    def forget(self, order: Order) -> None:
        del self.orders[order.id]
        self.route_reports.pop(order.id, None)
        if order.terms.client_order_id:
            del self.orders[order.participant, order.terms.client_order_id]


def expiry_timer(expiry: date) -> Timer:
    """Rule 10.4: due at the New York midnight that ends the date. Its rank puts it before all others due then."""
    return Timer(start_of_trading_day(expiry + timedelta(days=1)), 0, "expire_series", expiry.toordinal())
