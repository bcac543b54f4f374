"""Rule 6.9: the price of a Legging Order, and which ones may stand."""

from collections.abc import Iterable

from exchange.model.instruments import Leg
from exchange.model.orders import LeggingOrder
from exchange.model.prices import BidAsk, Ticks, tick_above, tick_below
from exchange.model.sides import OPPOSITE, Side, betters, reaches
from exchange.rules.allocation import by_time


def price_for(limit: int, leg: Leg, side: Side, other_leg: Leg, other_price: int, ticks: Ticks) -> int:
    """The price that achieves the parent's limit if the other leg trades at `other_price`, rounded in its favour."""
    exact = (limit - other_leg.weight * other_price) * leg.weight
    return tick_below(ticks, exact) if side == "buy" else tick_above(ticks, exact)


def joins_the_best(side: Side, price: int, local_best: int | None) -> bool:
    return local_best is None or not betters(side, local_best, price)


def locks_or_crosses(side: Side, price: int, market: BidAsk) -> bool:
    opposite = market.ask if side == "buy" else market.bid
    return opposite is not None and reaches(side, price, opposite)


def standing(candidates: Iterable[LeggingOrder]) -> list[LeggingOrder]:
    """Of those in one series, the ones that lock or cross no older parent's Legging Order, oldest first."""
    best: dict[Side, int] = {}
    stand = []
    for legging in sorted(candidates, key=by_time):
        side, price = legging.side, legging.price
        if OPPOSITE[side] in best and reaches(side, price, best[OPPOSITE[side]]):
            continue
        stand.append(legging)
        if side not in best or betters(side, price, best[side]):
            best[side] = price
    return stand
