"""Keeps the fictional market moving: one action a turn, and now and then the chores that keep it small and quoted."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from random import Random

from api.demo import actions, seeding, terms
from api.demo.actions import WEIGHTS, NoMarket, Scene
from api.demo.fictional import FictionalMarket
from api.demo.notes import Notes
from exchange.client import ExchangeError, NewOrder
from exchange.model.sides import SIDES

CHORES_EVERY = 8  # turns
RESTING_ORDERS = 12  # kept for each firm
MISSING_SIDES = 4  # a Market Maker that has lost more quotes everything again
BUSY_ACCOUNT, BUSY_ORDERS = "DAYTRADER", 400  # a day; above 390 a customer is a Professional
AUCTION_LOOKS, AUCTION_LOOK_S = 40, 0.025


class Mover:
    def __init__(self, market: FictionalMarket, notes: Notes, random: Random) -> None:
        self._market, self._notes, self._random = market, notes, random

    def play_opening_round(self) -> None:
        """Each action once, so that every report has rows. Auctions run in the class whose timers are short.

        Each has a call of its own, so that none spoils the market for another.
        """
        _attempt(self._send_busy_customers_orders)
        calls = {symbol: (each for each in self._options(symbol) if each.right == "C") for symbol in terms.CLASSES}
        for action in WEIGHTS:
            symbol = terms.OTHER_CLASS if action in actions.AUCTIONS else terms.MAIN_CLASS
            _attempt(partial(action, Scene(self._market, self._random, next(calls[symbol]), "buy")))
            if action in actions.AUCTIONS:
                _attempt(partial(self._await_auctions, symbol))

    def take_turn(self, turn: int) -> None:
        if turn % CHORES_EVERY == 0:
            self.do_chores()
        (action,) = self._random.choices(list(WEIGHTS), list(WEIGHTS.values()))
        _attempt(partial(action, self.scene()))

    def scene(self) -> Scene:
        """Mostly in the main class's nearest expiry and at the money, which the console shows first."""
        market, random = self._market, self._random
        symbol = terms.MAIN_CLASS if random.random() < 0.85 else terms.OTHER_CLASS
        near = self._options(symbol)
        nearest = min(each.expiry for each in near)
        spot = terms.CLASSES[symbol].spot
        weights = [(6 if each.expiry == nearest else 1) * (4 if each.strike == spot else 1) for each in near]
        (option,) = random.choices(near, weights)
        return Scene(market, random, option, random.choice(SIDES))

    def do_chores(self) -> None:
        _attempt(self._begin_new_day)
        for firm in terms.QUOTE_SIZES:
            _attempt(partial(self._restore_quotes, firm))
        for firm in (terms.BROKER, terms.DEALER, terms.FUND):
            _attempt(partial(self._cancel_oldest_orders, firm))

    def _options(self, symbol: str) -> list[terms.Option]:
        highest = terms.CLASSES[symbol].strikes[-1]  # it has no next strike for a spread
        options = [each for each in self._market.mids if each.class_symbol == symbol and each.strike < highest]
        return [each for each in options if not each.is_far(self._market.today)]

    def _await_auctions(self, symbol: str) -> None:
        for _ in range(AUCTION_LOOKS):
            if not any(self._market.moc.auctions(symbol)):
                return
            time.sleep(AUCTION_LOOK_S)

    def _begin_new_day(self) -> None:
        market = self._market
        before, market.today = market.today, market.date_now()
        if market.today != before:
            try:
                seeding.list_and_open(market, self._notes)
            except ExchangeError:
                market.today = before  # so that it is tried again
                raise
            self._send_busy_customers_orders()

    def _send_busy_customers_orders(self) -> None:
        """Bids that are too low to trade. They are named by the day, so a restart does not send them twice."""
        market = self._market
        market.firms[terms.BROKER].batch_minimal(
            NewOrder(
                market.far_call, "buy", 1, "0.05", account_type="customer", account=BUSY_ACCOUNT, time_in_force="ioc",
                client_order_id=f"{market.today}-{number}",
            )
            for number in range(BUSY_ORDERS)
        )  # fmt: skip

    def _restore_quotes(self, firm: str) -> None:
        market = self._market
        standing = market.moc.participant(firm)
        taking_quotes = {each.symbol for each in market.moc.classes() if each.state != "closed"}
        options = [each for each in market.mids if each.class_symbol in taking_quotes]
        sides = 2 * sum(market.is_quoted_by(firm, option) for option in options)
        if not standing.locked_out and standing.open_orders < sides - MISSING_SIDES:
            market.quote(firm, options)

    def _cancel_oldest_orders(self, firm: str) -> None:
        client = self._market.firms[firm]
        resting = [order for order in client.orders(status="open") if order.kind == "order"]
        for order in resting[:-RESTING_ORDERS]:
            client.cancel_order(order.id)


def _attempt(step: Callable[[], object]) -> None:
    """A rejection is part of a market: the MOC may have halted a class or locked a firm out."""
    with suppress(ExchangeError, NoMarket):
        step()
