"""What the demo's firms do. Each action puts one rule in play, at the prices that it finds on the book."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

from api.demo import terms
from api.demo.fictional import MOST_DRIFT, FictionalMarket
from api.demo.market import unless_refused
from api.demo.terms import BROKER, DEALER, FUND, PATCHY, PLAIN, STEADY, Option
from exchange.client import Client, Leg, NewOrder, Order
from exchange.model.prices import to_cents, to_dollars
from exchange.model.sides import SIGN, Side


class NoMarket(Exception):
    """A series has no price for an action to go by."""


@dataclass(frozen=True, slots=True)
class Scene:
    """One action's series, and the side that its first order takes."""

    market: FictionalMarket
    random: Random
    option: Option
    side: Side

    @property
    def contra(self) -> Side:
        return "sell" if self.side == "buy" else "buy"

    def firm(self, name: str) -> Client:
        return self.market.firms[name]

    def size(self, least: int = 1, most: int = 20) -> int:
        return self.random.randint(least, most)

    def best(self, side: Side, option: Option | None = None) -> int:
        """The national best bid for `buy`, and offer for `sell`."""
        nbbo = self.market.moc.book((option or self.option).symbol, depth=1).nbbo
        if nbbo and (price := nbbo.bid if side == "buy" else nbbo.ask):
            return to_cents(price)
        raise NoMarket

    def vertical(self) -> tuple[list[Leg], Option]:
        """A spread that buys this series and sells the next strike's, and that other leg."""
        other = self.option._replace(strike=self.option.strike + terms.CLASSES[self.option.class_symbol].strikes.step)
        return [Leg(self.option.symbol, "buy"), Leg(other.symbol, "sell")], other

    def order(
        self, firm: str, side: Side, quantity: int, price: int, legs: list[Leg] | None = None, **more: Any
    ) -> Order:
        return self.firm(firm).place_order(
            legs or self.option.symbol, side, quantity, to_dollars(price), account_type=_account_type(firm), **more
        )


def _account_type(firm: str) -> str:
    return {BROKER: "customer", DEALER: "broker_dealer", FUND: "professional"}.get(firm, "market_maker")


def move_prices(scene: Scene) -> None:
    market, option = scene.market, scene.option
    fair, moved = option.fair_value(market.today), market.mids[option] + SIGN[scene.side] * scene.size(1, 2)
    market.mids[option] = min(max(moved, fair - MOST_DRIFT), fair + MOST_DRIFT)
    market.publish([option])


def rest_order(scene: Scene) -> None:
    price = scene.best(scene.side) - SIGN[scene.side] * scene.size(-1, 4)
    scene.order(scene.random.choice((BROKER, DEALER, FUND)), scene.side, scene.size(), price)


def take_best_price(scene: Scene) -> None:
    scene.order(FUND, scene.side, scene.size(), scene.best(scene.contra), time_in_force="ioc")


def preferenced_order(scene: Scene) -> None:
    """A customer joins the best price first, so that each step of the allocation has somebody at it."""
    price = scene.best(scene.contra)
    scene.order(BROKER, scene.contra, scene.size(1, 5), price)
    scene.order(FUND, scene.side, scene.size(15, 40), price, preferred_market_maker=STEADY, time_in_force="ioc")


def spread_against_the_legs(scene: Scene) -> None:
    spread, other = scene.vertical()
    scene.order(
        BROKER, scene.side, scene.size(1, 8), scene.best(scene.contra) - scene.best(scene.side, other), legs=spread
    )


def spread_against_a_spread(scene: Scene) -> None:
    spread, other = scene.vertical()
    net = scene.market.mids[scene.option] - scene.market.mids[other] - SIGN[scene.side]
    scene.order(DEALER, scene.side, scene.size(10, 30), net, legs=spread)
    scene.order(BROKER, scene.contra, scene.size(1, 6), net, time_in_force="ioc", legs=spread)


def legging_order(scene: Scene) -> None:
    """A resting spread betters one leg's best price by a cent, and an order in that series meets it."""
    spread, other = scene.vertical()
    price = scene.best(scene.side) + SIGN[scene.side]
    scene.order(FUND, scene.side, scene.size(10, 25), price - scene.best(scene.side, other), legs=spread)
    scene.order(BROKER, scene.contra, scene.size(1, 5), price, time_in_force="ioc")


def pip(scene: Scene) -> None:
    _auction(scene, scene.option.symbol, scene.best(scene.contra) - SIGN[scene.side], scene.size(20, 100))


def copip(scene: Scene) -> None:
    spread, other = scene.vertical()
    net = scene.market.mids[scene.option] - scene.market.mids[other] + 2 * SIGN[scene.side]
    _auction(scene, spread, net, scene.size(20, 60))


def facilitation(scene: Scene) -> None:
    _auction(
        scene, scene.option.symbol, scene.best(scene.contra) - SIGN[scene.side], scene.size(50, 150), "facilitation"
    )


def _auction(scene: Scene, instrument: str | list[Leg], start_price: int, quantity: int, kind: str = "pip") -> None:
    agency = NewOrder(instrument, scene.side, quantity, account_type="customer")
    auto_match = kind == "pip" and scene.random.random() < 0.3
    with scene.market.scripting:
        auction = scene.firm(BROKER).start_auction(
            agency, to_dollars(start_price), kind=kind, account_type="broker_dealer", auto_match=auto_match
        )
        scene.market.scripted_auctions.add(auction.id)
    for firm in (STEADY, PLAIN, DEALER, FUND):
        improves = firm == FUND
        size = scene.size(1, 5) if improves else scene.size(3, quantity // 3)
        price = to_dollars(start_price - SIGN[scene.side] * improves)
        scene.firm(firm).respond(auction.id, size, price, account_type=_account_type(firm))


def directed_order(scene: Scene) -> None:
    """Its Market Maker starts a PIP with it, or releases it."""
    price = scene.best(scene.contra)
    with scene.market.scripting:
        held = scene.order(BROKER, scene.side, scene.size(), price, directed_to=STEADY)
        scene.market.scripted_orders.add(held.id)
    if scene.random.random() < 0.5:
        scene.firm(STEADY).start_auction(held.id, to_dollars(price - SIGN[scene.side]), account_type="market_maker")
    else:
        scene.firm(STEADY).release_order(held.id)


def cross(scene: Scene) -> None:
    kind, quantity = ("qcc", 1_000) if scene.random.random() < 0.2 else ("customer", scene.size(5, 50))
    price = to_dollars((scene.best("buy") + scene.best("sell")) // 2)
    scene.firm(BROKER).cross(
        kind, scene.option.symbol, quantity, price, buy={"account_type": "customer"}, sell={"account_type": "customer"}
    )


def expose_and_route(scene: Scene) -> None:
    """Another exchange betters our price, so the order is exposed, and then routed."""
    away = {scene.side: scene.best(scene.side), scene.contra: scene.best(scene.contra) - SIGN[scene.side]}
    if away["buy"] < away["sell"]:
        scene.market.moc.set_away_quotes([(scene.option.symbol, to_dollars(away["buy"]), to_dollars(away["sell"]))])
        scene.order(BROKER, scene.side, scene.size(), away[scene.contra], route=True)


def self_trade(scene: Scene) -> None:
    firm, price = scene.random.choice((DEALER, FUND)), scene.best(scene.side) + SIGN[scene.side]
    scene.order(firm, scene.side, scene.size(), price)
    scene.order(firm, scene.contra, scene.size(), price)


def session_order(scene: Scene) -> None:
    """The session ends, and takes the order with it."""
    price = scene.best(scene.side) - SIGN[scene.side]
    with scene.firm(DEALER).open_session(60_000, heartbeats=True) as session:
        scene.order(DEALER, scene.side, scene.size(), price, session_id=session.id)


def mistyped_order(scene: Scene) -> None:
    """Its quantity has too many zeros, and the class's protections refuse it."""
    with unless_refused():
        scene.order(DEALER, scene.side, 50_000, scene.best(scene.side))


def kill_switch(scene: Scene) -> None:
    scene.firm(PATCHY).kill_switch(PATCHY, scope="quotes", underlying=terms.OTHER_CLASS)


WEIGHTS: dict[Callable[[Scene], None], int] = {
    move_prices: 60,
    rest_order: 20,
    take_best_price: 14,
    preferenced_order: 14,
    spread_against_the_legs: 5,
    spread_against_a_spread: 6,
    legging_order: 6,
    pip: 12,
    copip: 6,
    facilitation: 2,
    directed_order: 5,
    cross: 4,
    expose_and_route: 4,
    self_trade: 4,
    session_order: 4,
    mistyped_order: 1,
    kill_switch: 1,
}
AUCTIONS = (pip, copip, facilitation, directed_order)
