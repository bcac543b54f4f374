"""Rules 6.4, 6.6, 6.7 and 5.6: a Complex Order meets the leg books and the complex book, inside the Extended cNBBO."""

from functools import partial
from heapq import heappop, heappush

from exchange.engine.auctions import unrelated
from exchange.engine.core import checks, execution, lifecycle, strategy_prices
from exchange.engine.core.book import Book, StrategyBook, strategies_of
from exchange.engine.core.leg_books import LegBooks
from exchange.engine.core.market import Market
from exchange.engine.core.strategy_prices import Implied, NetPrice
from exchange.engine.orders import self_trade
from exchange.model.errors import Rejected
from exchange.model.orders import IMMEDIATE, Order, order_behind
from exchange.model.prices import PriceRange, to_dollars
from exchange.model.sides import OPPOSITE, SIDES, Side, best_of, betters, reaches
from exchange.rules import price_time
from exchange.rules.self_trade import screen, skips, usable_in_leg


def check_entry(market: Market, book: StrategyBook, side: Side, limit: int | None) -> None:
    """6.6.3: a buy below the range's bottom that would lock or cross a Complex Order is rejected outright."""
    extended = checks.require_cnbbo(market, book)
    bottom = extended.low if side == "buy" else extended.high
    if not reaches(side, limit, bottom) and _locks_or_crosses(book, side, limit):
        span = f"{to_dollars(extended.low)} to {to_dollars(extended.high)} for {book.instrument}"
        raise Rejected("outside_extended_cnbbo", f"It would trade outside the Extended cNBBO, {span}.", "price")


def match(market: Market, book: StrategyBook, order: Order, may_expose: bool) -> None:
    """One pass of an incoming Complex Order, and then 6.6 for what is left."""
    if book.auction:
        unrelated.end_auction_first(market, book, order)
    extended = strategy_prices.extended_cnbbo(market, book)  # 6.3: fixed for the pass
    if extended:
        ComplexSweep(market, book, order, extended).run()
    if order.status != "incoming":
        return

    top = extended and (extended.high if order.side == "buy" else extended.low)
    if order.terms.time_in_force in IMMEDIATE:
        lifecycle.cancel(market, order, "unfilled")
    elif may_expose and order.terms.expose and top is not None and reaches(order.side, order.price, top):
        lifecycle.expose(market, book, order, top)
    else:
        rest_or_cancel(market, book, order)


def rest_or_cancel(market: Market, book: StrategyBook, order: Order) -> None:
    """6.6.2."""
    if order.price is None or _locks_or_crosses(book, order.side, order.price):
        lifecycle.cancel(market, order, "outside_extended_cnbbo")
    else:
        lifecycle.rest(market, book, order)


def settle(market: Market) -> None:
    """6.7: Complex Orders that can now trade with the leg books do so, the oldest first across strategies."""
    changes = market.changes
    line: list[tuple[int, str, Side]] = []  # a heap of the sides found ready, by their first order's time
    in_line: set[tuple[str, Side]] = set()
    moved = list(changes.stirred)
    while moved or line:
        for name, book in strategies_of(moved).items():
            for side in SIDES:
                if (name, side) not in in_line and (sweep := _ready_sweep(market, book, side)):
                    heappush(line, (sweep.order.priority, name, side))
                    in_line.add((name, side))
        moved = []
        if line:
            _, name, side = heappop(line)
            in_line.remove((name, side))
            moved = _take_turn(market, market.strategies[name], side)

    settled = strategies_of(changes.stirred)
    changes.settled |= settled
    changes.stirred.clear()
    for book in settled.values():
        if book.is_empty:
            market.drop(book)


def _take_turn(market: Market, book: StrategyBook, side: Side) -> list[Book]:
    """Trade a side's first order, if older ones have left it anything. Gives the books that may have made others ready.

    A leg whose best prices stay as they were has only lost size, which makes nothing ready.
    """
    sweep = _ready_sweep(market, book, side)
    if sweep is None:
        return []
    before = [_local_best(leg_book) for leg_book in book.leg_books]
    sweep.run_against_legs()
    return [book, *(each for each, best in zip(book.leg_books, before, strict=True) if _local_best(each) != best)]


def _local_best(book: Book) -> tuple[int | None, int | None]:
    return book.resting["buy"].best, book.resting["sell"].best


def _ready_sweep(market: Market, book: StrategyBook, side: Side) -> "ComplexSweep | None":
    """For a side's first order by price and time, if the leg books reach it."""
    price = book.best(side)
    if price is None or book.option_class.state != "open":
        return None
    if (timer := book.option_class.timer) and timer.due_at <= market.now:
        return None  # its close is due, and only waits its turn among the classes
    implied = strategy_prices.implied(book, OPPOSITE[side])
    if implied and reaches(side, price, implied.net):
        extended = strategy_prices.extended_cnbbo(market, book)
        if extended and extended.holds(implied.net):
            return ComplexSweep(market, book, next(iter(book.queue(side, price).orders())), extended)
    return None


def _locks_or_crosses(book: StrategyBook, side: Side, limit: int | None) -> bool:
    best = book.best(OPPOSITE[side])
    return best is not None and reaches(side, limit, best)


class ComplexSweep:
    """A Complex Order takes the better of the leg books and the complex book, again and again."""

    def __init__(self, market: Market, book: StrategyBook, order: Order, extended: PriceRange) -> None:
        self.market, self.book, self.order, self.extended = market, book, order, extended
        self.firm = market.participants[order.participant]
        self.contra = OPPOSITE[order.side]
        self.limit = order.book_price
        self.last_traded: dict[tuple[str, int | None], Order] = {}  # by book and level, for skip-over

    def run(self) -> None:
        market, book, order = self.market, self.book, self.order
        auction_price = unrelated.price_for(book, order) if book.auction else None
        while order.remaining:
            implied, standing = self._implied(), self._best_complex()
            best = best_of(self.contra, (implied and implied.net, standing and standing[1].net))
            if auction_price is not None and (best is None or not betters(self.contra, best, auction_price)):
                unrelated.trade(market, book, order, auction_price)
                auction_price = None
            elif implied and implied.net == best:  # the leg books first at equal prices
                self._take_legs(implied, standing if standing and standing[1].net == best else None)
            elif standing:
                self._take_complex(*standing)
            else:
                return

    def run_against_legs(self) -> None:
        while self.order.remaining and (implied := self._implied()):
            self._take_legs(implied, None)

    def _implied(self) -> Implied | None:
        implied = strategy_prices.implied(self.book, self.contra)
        if implied and reaches(self.order.side, self.limit, implied.net) and self.extended.holds(implied.net):
            return implied
        return None

    def _best_complex(self) -> tuple[int, NetPrice] | None:
        """The best level of the complex book, and the price at which it trades with this order."""
        level = self.book.best(self.contra)
        if level is None:
            return None
        price = strategy_prices.price_against(self.book, self.contra, level, self.limit, self.extended)
        return price and (level, price)

    def _take_complex(self, level: int, price: NetPrice, own_leg_is_ahead: bool = False) -> None:
        market, book, order = self.market, self.book, self.order
        shares, own = screen(book.queue(self.contra, level), order.remaining, self.firm, price_time.allocate)
        for share in shares:
            contra = order_behind(share.interest)
            execution.trade_complex(market, book, order, contra, price.leg_prices, share.quantity, "time")
            self.last_traded[book.instrument, level] = contra
        if own is not None:
            skipped_over = self.firm.skip_over and self._has_skipped(order_behind(own))
            if skipped_over or not own_leg_is_ahead:
                self_trade.prevent(market, order, order_behind(own), skipped_over)

    def _take_legs(self, implied: Implied, complex_at_same_net: tuple[int, NetPrice] | None) -> None:
        legs = LegBooks(self.book, self.order, implied, partial(usable_in_leg, firm=self.firm))
        most = min(implied.units, self.order.remaining)
        if units := most if self.firm.stp_mode == "none" else legs.units(most):
            for contra in legs.trade(self.market, units, "implied"):
                self.last_traded[contra.instrument, contra.price] = contra
        elif self.firm.skip_over and complex_at_same_net and self._others_at(complex_at_same_net[0]):
            self._take_complex(*complex_at_same_net, own_leg_is_ahead=True)
        else:
            stopped = [
                legs.level(*leg) for leg, units in zip(legs.legs, legs.units_by_leg(1), strict=True) if not units
            ]
            self._reach_own([own for level in stopped if (own := level.first_of(self.firm.id))])

    def _others_at(self, level: int) -> bool:
        queue = self.book.queue(self.contra, level).without(self.firm.id)
        return next(iter(queue), None) is not None

    def _has_skipped(self, own: Order) -> bool:
        last = self.last_traded.get((own.instrument, own.book_price))
        return last is not None and skips([last], own)

    def _reach_own(self, own_orders: list[Order]) -> None:
        """5.6: own interest is all that stops the next unit. These are the first own order of each such leg."""
        skipped = [own for own in own_orders if self._has_skipped(own)]
        own = (skipped or own_orders)[0]
        self_trade.prevent(self.market, self.order, own, bool(skipped), self.order.priority > own.priority)
