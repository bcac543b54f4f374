"""Keeps the demo market moving: one action a turn, and now and then the chores that keep it small and quoted."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from random import Random

from api.demo import seeding, terms
from api.demo.actions import WEIGHTS, Scene
from api.demo.client import Busy, Refused
from api.demo.market import DemoMarket
from api.demo.notes import Notes
from exchange.model.sides import SIDES

CHORES_EVERY = 8  # turns
RESTING_ORDERS = 12  # kept for each firm
MISSING_SIDES = 4  # a Market Maker that has lost more quotes everything again


class Mover:
    def __init__(self, market: DemoMarket, notes: Notes, random: Random) -> None:
        self._market, self._notes, self._random = market, notes, random

    def take_turn(self, turn: int) -> None:
        if turn % CHORES_EVERY == 0:
            self.do_chores()
        (action,) = self._random.choices(list(WEIGHTS), list(WEIGHTS.values()))
        _attempt(partial(action, self.scene()))

    def scene(self) -> Scene:
        """Mostly in the main class's nearest expiry and at the money, which the console shows first."""
        market, random = self._market, self._random
        symbol = terms.MAIN_CLASS if random.random() < 0.85 else terms.OTHER_CLASS
        highest = terms.CLASSES[symbol].strikes[-1]  # it has no next strike for a spread
        options = [each for each in market.mids if each.class_symbol == symbol and each.strike < highest]
        near = [each for each in options if not each.is_far(market.today)]
        nearest = min(each.expiry for each in near)
        spot = terms.CLASSES[symbol].spot
        weights = [(6 if each.expiry == nearest else 1) * (4 if each.strike == spot else 1) for each in near]
        (option,) = random.choices(near, weights)
        return Scene(market, random, option, random.choice(SIDES))

    def do_chores(self) -> None:
        _attempt(self._begin_new_day)
        _attempt(self._report_routed_orders)
        for firm in terms.QUOTE_SIZES:
            _attempt(partial(self._restore_quotes, firm))
        for firm in (terms.BROKER, terms.DEALER, terms.FUND):
            _attempt(partial(self._cancel_oldest_orders, firm))

    def _begin_new_day(self) -> None:
        market = self._market
        before, market.today = market.today, seeding.day_of(market.moc.get("/clock"))
        if market.today != before:
            try:
                seeding.list_and_open(market, self._notes)
            except (Busy, Refused):
                market.today = before  # so that it is tried again
                raise

    def _report_routed_orders(self) -> None:
        """The demo is the router for its own classes. The better price away is gone once it has traded."""
        market = self._market
        options = {option.symbol: option for option in market.mids}
        for order in market.moc.all("/routed-orders"):
            if option := options.get(order["symbol"]):
                filled = {"filled_quantity": order["remaining_quantity"], "price": order["routed_price"]}
                market.moc.post(f"/orders/{order['id']}/route-reports", venue="ELSEWHERE", **filled)
                market.publish([option])

    def _restore_quotes(self, firm: str) -> None:
        market = self._market
        standing = market.moc.get(f"/participants/{firm}")
        taking_quotes = {each["symbol"] for each in market.moc.all("/classes") if each["state"] != "closed"}
        options = [each for each in market.mids if each.class_symbol in taking_quotes]
        sides = 2 * sum(market.is_quoted_by(firm, option) for option in options)
        if not standing["locked_out"] and standing["open_orders"] < sides - MISSING_SIDES:
            market.quote(firm, options)

    def _cancel_oldest_orders(self, firm: str) -> None:
        client = self._market.firms[firm]
        resting = [order for order in client.all("/orders", status="open") if order["kind"] == "order"]
        for order in resting[:-RESTING_ORDERS]:
            client.call("DELETE", f"/orders/{order['id']}")


def _attempt(step: Callable[[], None]) -> None:
    """A rejection is part of a market: the MOC may have halted a class or locked a firm out."""
    with suppress(Busy, Refused):
        step()
