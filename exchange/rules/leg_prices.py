"""Rule 6.5: whole-cent leg prices that lie within their bounds and sum exactly to a net price.

The work depends on the ratios alone, never on how wide or how high the market is.
"""

from collections.abc import Sequence
from typing import NamedTuple

from exchange.model.prices import BidAsk

_NO_BOUND = 10**15


class LegMarket(NamedTuple):
    weight: int  # the ratio, negative for a leg that is sold
    low: int
    high: int
    midpoint: int


def leg_market(weight: int, bounds: BidAsk, nbbo: BidAsk) -> LegMarket:
    bid = nbbo.bid or 0
    return LegMarket(weight, bounds.bid or 1, bounds.ask or _NO_BOUND, (bid + (nbbo.ask or bid)) // 2)


def leg_prices(legs: Sequence[LegMarket], net: int) -> tuple[int, ...] | None:
    """A valid set near the legs' midpoints, or None if there is none at all."""
    if any(leg.low > leg.high for leg in legs):
        return None
    prices, gap = _approach(legs, net)
    if gap == 0:
        return tuple(prices)
    return _close_gap(legs, prices, gap) if abs(gap) < _largest_ratio(legs) else None


def nearest_net(legs: Sequence[LegMarket], first: int, last: int) -> tuple[int, tuple[int, ...]] | None:
    """Going from `first` toward `last`, the first net price that has valid leg prices, and those prices."""
    lowest = sum(leg.weight * (leg.low if leg.weight > 0 else leg.high) for leg in legs)
    highest = sum(leg.weight * (leg.high if leg.weight > 0 else leg.low) for leg in legs)
    nets = range(max(min(first, last), lowest), min(max(first, last), highest) + 1)
    # Between the lowest net and the highest, valid ones are never further apart than the largest ratio.
    for net in (nets if first <= last else nets[::-1])[: _largest_ratio(legs)]:
        if prices := leg_prices(legs, net):
            return net, prices
    return None


def _largest_ratio(legs: Sequence[LegMarket]) -> int:
    return max(abs(leg.weight) for leg in legs)


def _approach(legs: Sequence[LegMarket], net: int) -> tuple[list[int], int]:
    """Move all legs evenly from their midpoints toward the net, until no leg can move without overshooting."""
    prices = [min(max(leg.midpoint, leg.low), leg.high) for leg in legs]
    gap = net - sum(leg.weight * price for leg, price in zip(legs, prices, strict=True))
    while True:
        room = {}
        for at, leg in enumerate(legs):
            cents = leg.high - prices[at] if leg.weight * gap > 0 else prices[at] - leg.low
            if cents and abs(leg.weight) <= abs(gap):
                room[at] = cents
        if not room:
            return prices, gap
        stride = max(abs(gap) // sum(abs(legs[at].weight) for at in room), 1)
        for at, cents in room.items():
            weight = legs[at].weight
            move = min(stride, cents, abs(gap) // abs(weight)) * (1 if weight * gap > 0 else -1)
            prices[at] += move
            gap -= weight * move


def _close_gap(legs: Sequence[LegMarket], prices: list[int], gap: int) -> tuple[int, ...] | None:
    """Search exactly for small moves that close a gap smaller than the largest ratio, R.

    If any valid set exists, one is within 2R one-cent moves: the moves toward it can be ordered to keep the gap
    within R of zero, so a longer walk repeats a gap, and the moves in between can be dropped.
    """
    span = 2 * _largest_ratio(legs)
    moves = [
        range(max(leg.low - price, -span), min(leg.high - price, span) + 1)
        for leg, price in zip(legs, prices, strict=True)
    ]
    # Bit `zero + n` of reachable[i] is set if the legs from i onward can move the net by n.
    zero = span * sum(abs(leg.weight) for leg in legs) + abs(gap)
    reachable = [1 << zero]
    for leg, choices in zip(reversed(legs), reversed(moves), strict=True):
        reachable.insert(0, _spread(reachable[0], leg.weight, choices))
    if not reachable[0] >> (zero + gap) & 1:
        return None
    for at, leg in enumerate(legs):
        rest = reachable[at + 1]
        move = next(move for move in sorted(moves[at], key=abs) if rest >> (zero + gap - leg.weight * move) & 1)
        prices[at] += move
        gap -= leg.weight * move
    return tuple(prices)


def _spread(sums: int, weight: int, moves: range) -> int:
    """The set of sums, as bits, after adding any one of `moves` times `weight`."""
    sums >>= -min(weight * moves[0], weight * moves[-1])
    covered = 1
    while covered < len(moves):
        more = min(covered, len(moves) - covered)
        sums |= sums << abs(weight) * more
        covered += more
    return sums
