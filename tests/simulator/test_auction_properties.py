"""Seeded auctions through the engine. Each is run with an agency order to sell, and again as its mirror image."""

import random
from collections import Counter
from typing import NamedTuple

import pytest

from exchange.model import commands, events
from exchange.model.instruments import Leg
from exchange.model.orders import OrderTerms
from tests.simulator.bench import A, B, Bench
from tests.simulator.prices import OTHER, SIGN
from tests.simulator.seeds import REPLAYING, replayable, seeds

FIRMS = ["INITIATOR", "F1", "F2", "F3", "F4"]
ACCOUNTS = ["customer", "professional", "broker_dealer", "market_maker", "market_maker"]
FAIR = {A: 200, B: 100}
SPREAD = (Leg(A, "buy", 1), Leg(B, "sell", 1))


class Execution(NamedTuple):
    order_id: int | None  # None: the leg books
    improvement: int  # cents better than the start price, for the agency order
    quantity: int
    step: str


class Scene:
    """Prices are drawn as cents in the agency order's favour, so that one seed gives both sides the same scene."""

    def __init__(self, seed, kind, side):
        chance = random.Random(seed)
        self.pick, self.between, self.side, self.contra = chance.choice, chance.randint, side, OTHER[side]
        self.instrument = {"symbol": A} if kind == "pip" else {"legs": SPREAD}
        self.start, self.favour = (FAIR[A] if kind == "pip" else FAIR[A] - FAIR[B]), SIGN[self.contra]
        self.bench, self.competitors = Bench({firm: {} for firm in FIRMS}), []
        for symbol, fair in FAIR.items():
            self.bench.away(symbol, fair - 10, fair + 10)
        self.size = self.pick([1, 3, 10, 25, 60, 100])
        self._rest_on_the_book(0)
        self.auction = self._begin(kind)
        for _ in range(self.between(0, 8)):
            self.pick([self._respond, self._respond, self._rest_on_the_book])(self.pick([0, 0, 0, 1, 1, 2, 3]))
        for _ in range(self.pick([0, 1, 2])):
            self._through_the_legs(kind, self.pick([0, 0, 1]))
        if not self.between(0, 5):
            self.bench.place(
                "F1", self.contra, self._size(), None, type="market", time_in_force="ioc", **self.instrument
            )
        self.sizes = {order: order.remaining for order in self.competitors if order.remaining}
        self.at_the_end = len(self.bench.events)
        self.bench.advance(100)

    def _begin(self, kind):
        primary = commands.PrimaryTerms(self.start, self.pick(ACCOUNTS), auto_match=self.pick([True, False]))
        if primary.auto_match and self.pick([True, False]):
            primary.auto_match_limit = self.start + self.favour * self.between(0, 2)
        primary.surrender_quantity = self.pick([0, self.between(0, self.size)])
        agency = OrderTerms(self.side, self.size, "customer", type="market", **self.instrument)
        return self.bench.do(commands.StartAuction("INITIATOR", kind, primary, agency))

    def _respond(self, cents):
        price, account = self.start + self.favour * cents, self.pick(ACCOUNTS)
        response = commands.RespondToAuction(self.pick(FIRMS), self.auction.id, price, self._size(), account)
        self.competitors.append(self.bench.do(response))

    def _rest_on_the_book(self, cents):
        price = self.start + self.favour * (cents - self.pick([0, 0, 1]))
        order = self.bench.place(
            self.pick(FIRMS), self.contra, self._size(), price, self.pick(ACCOUNTS), **self.instrument
        )
        self.competitors.append(order)

    def _through_the_legs(self, kind, cents):
        """A Legging Order for a PIP, or BOX Book Interest for a COPIP."""
        self.bench.place("F2", self.side if kind == "copip" else self.contra, self._size(), FAIR[B], symbol=B)
        if kind == "copip":
            self.bench.place("F3", self.contra, self._size(), FAIR[A] + self.favour * cents, symbol=A)
        else:
            self.bench.place("F3", self.contra, self._size(), FAIR[A] - FAIR[B] + self.favour * cents, legs=SPREAD)

    def _size(self):
        return self.pick([1, 2, self.between(1, 10), self.between(1, self.size + 10)])

    def executions(self, since=0):
        found, agency = [], self.auction.agency
        for event in self.bench.events[since:]:
            if isinstance(event, events.PackageTraded) and agency.terms.legs:
                made, price, quantity = event.package, event.package.net_price, event.package.units
            elif isinstance(event, events.Traded) and not agency.terms.legs:
                made, price, quantity = event.trade, event.trade.price, event.trade.quantity
            else:
                continue
            if agency in (made.buy_order, made.sell_order):
                contra = made.buy_order if self.side == "sell" else made.sell_order
                found.append(Execution(contra and contra.id, (price - self.start) * self.favour, quantity, made.step))
        return found

    def competing_at(self, improvement):
        """8.4: the initiator's proprietary interest does not compete at the start price."""
        return [
            order
            for order in self.sizes
            if order.price == self.start + self.favour * improvement
            and (improvement or order.participant != "INITIATOR" or order.terms.account_type in ACCOUNTS[:2])
        ]


def check_the_agency_order(scene):
    executions = scene.executions()
    assert sum(each.quantity for each in executions) == scene.size and scene.auction.agency.status == "filled"
    assert min(each.improvement for each in executions) >= 0


def check_sizes_and_price_priority(scene):
    executions, got = scene.executions(scene.at_the_end), Counter()
    for each in executions:
        got[each.order_id] += each.quantity
    assert all(got[order.id] <= size for order, size in scene.sizes.items())
    for each in executions:
        for better in range(each.improvement + 1, 4):
            assert all(got[order.id] == scene.sizes[order] for order in scene.competing_at(better))
        if each.step not in ("customer", "book_interest"):
            customers = (
                order for order in scene.competing_at(each.improvement) if order.terms.account_type == "customer"
            )
            assert all(got[order.id] == scene.sizes[order] for order in customers)


def check_the_primary(scene):
    auction, left, has_had = scene.auction, scene.size, 0
    for each in scene.executions():
        if each.step == "primary":
            rivals = [order for order in scene.competing_at(each.improvement) if order.terms.account_type != "customer"]
            share = left * (50 if len(rivals) <= 1 else 40) // 100
            assert each.quantity == min(share, scene.size - auction.surrender_quantity - has_had)
        if each.order_id == auction.primary.id:
            has_had += each.quantity
            reach = abs((auction.auto_match_limit or 10_000) - scene.start) if auction.auto_match else 0
            assert each.improvement <= reach
        left -= each.quantity


@pytest.mark.parametrize(("kind", "own_step"), [("pip", "legging"), ("copip", "book_interest")])
def test_an_auction_keeps_its_promises_on_either_side(kind, own_step):
    steps = set()
    for seed in seeds(range(250)):
        with replayable(seed):
            selling, buying = Scene(seed, kind, "sell"), Scene(seed, kind, "buy")
            for scene in (selling, buying):
                check_the_agency_order(scene)
                check_sizes_and_price_priority(scene)
                check_the_primary(scene)
            assert selling.executions() == buying.executions()
        steps.update(each.step for each in selling.executions())
    filed = {"better_price", "customer", "primary", "market_maker", "pro_rata", "additional", "balance", "unrelated"}
    assert REPLAYING or steps == filed | {own_step}
