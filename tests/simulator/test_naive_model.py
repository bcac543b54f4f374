"""The engine and the naive model get the same commands, and must make the same trades, cancels and book."""

import random
from collections import Counter
from dataclasses import replace

from exchange.model import commands, events
from exchange.model.orders import OrderTerms
from tests.simulator.bench import A, Bench
from tests.simulator.generator import MODES, SIDES
from tests.simulator.naive import Entry, NaiveBook
from tests.simulator.prices import live_orders, standing_price
from tests.simulator.seeds import REPLAYING, replayable, seeds

FIRMS, PREFERRED = ["P1", "P2", "F3", "F4"], ["P1", "P2"]


class Pair:
    def __init__(self, chance):
        self.pick, self.between, self.history = chance.choice, chance.randint, []
        self.bench = Bench({firm: {"preferred_classes": ["XYZ"] * (firm in PREFERRED)} for firm in FIRMS})
        self.model = NaiveBook(dict.fromkeys(FIRMS, ("none", False)), PREFERRED)

    def step(self):
        self.bench.events, self.model.log = [], []
        self.pick([self.place] * 9 + [self.quote] * 4 + [self.amend] * 2 + [self.away, self.advance, self.elect])()
        if len(self.model.book) > 20:
            self.cancel()
        assert list(_log(self.bench.events)) == self.model.log
        live = sorted(live_orders(self.bench.market), key=lambda order: order.priority)
        assert [(each.id, standing_price(each), each.remaining, each.status == "exposed") for each in live] == [
            (each.id, each.price, each.left, bool(each.exposed_at))
            for each in sorted(self.model.book, key=lambda order: order.time)
        ]
        return self.model.log

    def place(self):
        firm, side, quantity = self.pick(FIRMS), self.pick(SIDES), self.pick([1, 2, 3, 5, 8, 13, 25])
        price = self._price(side) if self.between(0, 12) else None
        quantity *= 1 if price else self.pick([1, 1, 10])  # so that a market order can empty the book
        account, lasting = self.pick(["customer", "professional", *["broker_dealer"] * 4]), ["day"] * 5
        terms = OrderTerms(side, quantity, account, A, price, "limit" if price else "market")
        terms.time_in_force, terms.expose = self.pick([*lasting, "ioc", "fok"]), bool(self.between(0, 4))
        terms.iso = bool(price) and terms.time_in_force == "ioc" and self.pick([True, False])
        terms.preferred_market_maker = self.pick([None, None, "F3", *PREFERRED, *PREFERRED])
        self._do(commands.PlaceOrder(firm, terms))
        entry = Entry(firm, side, quantity, price, account != "broker_dealer", terms.time_in_force)
        self.model.place(replace(entry, preferred=terms.preferred_market_maker, expose=terms.expose, iso=terms.iso))

    def quote(self):
        firm, bid = self.pick(FIRMS), self.between(98, 100)
        prices = {"buy": bid, "sell": bid + self.between(1, 2)}
        sides = {side: (price, self.between(1, 15)) if self.between(0, 7) else None for side, price in prices.items()}
        self._do(commands.PutQuote(firm, A, *(each and commands.QuoteSide(*each) for each in sides.values())))
        self.model.quote(firm, sides)

    def amend(self):
        if orders := [order for order in self.model.book if not order.quote]:
            order = self.pick(orders)
            quantity = order.filled + max(order.left + self.between(-3, 2), 1)
            price = order.limit and self.pick([order.limit, self._price(order.side)])
            self._do(commands.AmendOrder(order.firm, order.id, quantity, price))
            self.model.amend(order, quantity, price)

    def cancel(self):
        order = self.pick(self.model.book)
        self._do(commands.CancelOrder(order.firm, order.id))
        self.model.cancel(order)

    def away(self):
        bid, offer = self.pick([None, 96, 97, 98, 99, 100, 101]), self.pick([None, 104, 103, 102, 101, 100, 99])
        self.history.append(("away", bid, offer))
        self.bench.away(A, bid, offer)
        self.model.move_away(bid, offer)

    def advance(self):
        advance_ms = self.pick([20, 50, 100])
        self.history.append(("advance", advance_ms))
        self.bench.advance(advance_ms)
        self.model.advance(advance_ms)

    def elect(self):
        firm, mode, skip_over = self.pick(FIRMS), self.pick(MODES), self.pick([True, False])
        self._do(commands.UpdateParticipant(firm, {"stp_mode": mode, "skip_over": skip_over}))
        self.model.elections[firm] = mode, skip_over

    def _price(self, side):
        return 100 + self.pick([-2, -1, -1, -1, 0, 0, 1, 2]) * (1 if side == "buy" else -1)

    def _do(self, command):
        self.history.append(command)
        self.bench.do(command)


def _log(caused):
    for event in caused:
        if isinstance(event, events.Traded):
            trade = event.trade
            yield "traded", trade.buy_order.id, trade.sell_order.id, trade.price, trade.quantity, trade.step
        elif isinstance(event, events.OrderCancelled):
            yield "cancelled", event.order.id, event.order.cancel_reason


def test_the_book_of_one_series_agrees_with_the_naive_model():
    seen = Counter()
    for seed in seeds(range(4)):
        pair = Pair(random.Random(seed))
        with replayable(seed, pair.history):
            for _ in range(2_500):
                seen.update(entry[-1] for entry in pair.step())
    steps = {"time", "customer", "preferred"}
    reasons = {"requested", "unfilled", "no_liquidity", "would_trade_through", "self_trade"}
    assert REPLAYING or set(seen) == steps | reasons
