"""One series as rules 2 to 5 tell it: a plain list, searched afresh at each step. It uses nothing of the engine."""

from copy import deepcopy
from dataclasses import dataclass

SIGN = {"buy": 1, "sell": -1}
OTHER = {"buy": "sell", "sell": "buy"}
EXPOSURE_MS = 100


@dataclass(eq=False)
class Entry:
    firm: str
    side: str
    left: int
    limit: int | None
    customer: bool = False
    time_in_force: str = "day"
    preferred: str | None = None
    expose: bool = True
    iso: bool = False
    quote: bool = False
    id: int = 0
    time: int = 0
    filled: int = 0
    exposed_at: int | None = None
    exposure_ends: tuple[int, int] | None = None  # when, and in which turn

    @property
    def price(self):
        return self.exposed_at or self.limit

    def accepts(self, price):
        return price is not None and (self.limit is None or SIGN[self.side] * (self.limit - price) >= 0)


class NaiveBook:
    def __init__(self, elections, preferred_firms):
        self.elections, self.preferred_firms = elections, preferred_firms
        self.book, self.away = [], {"buy": None, "sell": None}
        self.now = self.last_id = self.last_turn = 0
        self.log = []  # trades and cancels

    def place(self, order):
        self.last_id += 1
        order.id, order.time = self.last_id, self._turn()
        self._receive(order, first_pass=True)

    def cancel(self, order, reason="requested"):
        self.log.append(("cancelled", order.id, reason))
        order.left = 0
        if order in self.book:
            self.book.remove(order)

    def amend(self, order, quantity, limit):
        """2.4."""
        keeps_time = limit == order.limit and quantity <= order.filled + order.left
        order.left, order.limit = quantity - order.filled, limit
        if not keeps_time:
            self._lift(order)
            order.time = self._turn()
            self._receive(order, first_pass=True)

    def quote(self, firm, sides):
        """2.5. `sides` gives a price and a size, or None, for the bid and then the offer."""
        entering = []
        for side, new in sides.items():
            old = self._quote_of(firm, side, self.book)
            if old and new and new[0] == old.limit and new[1] <= old.left:
                old.left = new[1]
                continue
            if old:
                self.cancel(old)
            if new:
                entering.append(Entry(firm, side, new[1], new[0], expose=False, quote=True))
        for order in entering:
            self.place(order)

    def move_away(self, bid, offer):
        """3.3."""
        self.away = {"buy": bid, "sell": offer}
        for order in self.book:
            if order.exposed_at and (away := self.away[OTHER[order.side]]):
                order.exposed_at = min(order.exposed_at, away) if order.side == "buy" else max(order.exposed_at, away)

    def advance(self, advance_ms):
        """3.4."""
        self.now += advance_ms
        due = [order for order in self.book if order.exposure_ends and order.exposure_ends[0] <= self.now]
        for order in sorted(due, key=lambda order: order.exposure_ends):
            if order.left:
                self._lift(order)
                self._receive(order, first_pass=False)

    def _receive(self, order, first_pass):
        preferred = order.preferred if order.preferred in self.preferred_firms else None
        if order.time_in_force != "fok" or self._would_fill(order, preferred):
            self._match(order, preferred, first_pass)
        if not order.left:
            return
        away = self.away[OTHER[order.side]]
        if order.time_in_force in ("ioc", "fok"):
            self.cancel(order, "unfilled")
        elif order.accepts(away) and first_pass and order.expose:
            order.exposed_at, order.exposure_ends = away, (self.now + EXPOSURE_MS, self._turn())
            self.book.append(order)
        elif order.accepts(away):
            self.cancel(order, "would_trade_through")
        elif order.limit is None:
            self.cancel(order, "no_liquidity")
        else:
            self.book.append(order)

    def _would_fill(self, order, preferred):
        """2.3: try it on a copy."""
        book, trial = deepcopy((self, order))
        book._match(trial, preferred)
        return trial.filled == order.left

    def _match(self, order, preferred, first_pass=True):
        contra, sign, best = OTHER[order.side], SIGN[order.side], min if order.side == "buy" else max
        away = self.away[contra]
        local = [each.price for each in self.book if each.side == contra and not each.exposed_at]
        nbbo = best(local + [away] * bool(away), default=None)
        while order.left:
            price = best((each.price for each in self.book if each.side == contra), default=None)
            if not order.accepts(price) or (away and not order.iso and sign * (price - away) > 0):
                return
            level = sorted((e for e in self.book if (e.side, e.price) == (contra, price)), key=lambda e: e.time)
            self._take(order, level, preferred, first_pass and price == nbbo)

    def _take(self, order, level, preferred, at_nbbo):
        """5.2 to 5.4."""
        mode, skip_over = self.elections[order.firm]
        own = [each for each in level if each.firm == order.firm and mode != "none"]
        if skip_over:
            level = [each for each in level if each not in own]
        final = preferred and sum(each.left for each in level) > order.left
        if final:
            shares = _preferenced(level, order.left, at_nbbo and self._quote_of(preferred, level[0].side, level))
        else:
            shares = _in_time(level, order.left, "time")

        reached = next((resting for resting, _, _ in shares if resting in own), None)
        if reached and final and mode == "cancel_oldest":
            shares = []
        for resting, quantity, step in shares:
            if resting is reached:
                break
            self._trade(order, resting, quantity, step)
        if skip_over and own and order.left:
            if any(resting.time > own[0].time for resting, _, _ in shares):
                self.cancel(order, "self_trade")
                return
            reached = own[0]
        if reached and mode != "cancel_newest":
            self.cancel(reached, "self_trade")
        if reached and mode != "cancel_oldest":
            self.cancel(order, "self_trade")

    def _trade(self, order, resting, quantity, step):
        buy, sell = (order, resting) if order.side == "buy" else (resting, order)
        self.log.append(("traded", buy.id, sell.id, resting.price, quantity, step))
        for each in (order, resting):
            each.left, each.filled = each.left - quantity, each.filled + quantity
        if not resting.left:
            self.book.remove(resting)

    def _lift(self, order):
        self.book.remove(order)
        order.exposed_at = order.exposure_ends = None

    def _quote_of(self, firm, side, orders):
        return next((each for each in orders if each.quote and (each.firm, each.side) == (firm, side)), None)

    def _turn(self):
        self.last_turn += 1
        return self.last_turn


def _in_time(orders, quantity, step):
    shares = []
    for order in orders:
        if size := min(order.left, quantity):
            shares.append((order, size, step))
            quantity -= size
    return shares


def _preferenced(level, quantity, quote):
    """4.2, at the final level."""
    shares = _in_time([each for each in level if each.customer], quantity, "customer")
    left, others = quantity - sum(size for _, size, _ in shares), [each for each in level if not each.customer]
    if quote and left:
        percent = 50 if len(others) == 2 else 40
        entitled = min(max(left * percent // 100, 1), quote.left)
        if sum(size for order, size, _ in _in_time(others, left, "time") if order is quote) <= entitled:
            shares.append((quote, entitled, "preferred"))
            left, others = left - entitled, [each for each in others if each is not quote]
    return shares + _in_time(others, left, "time")
