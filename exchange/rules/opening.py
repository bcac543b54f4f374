"""Rule 10.2, a house rule: the one price at which a series opens."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from itertools import accumulate, repeat
from typing import NamedTuple

from exchange.model.prices import BidAsk, Ticks, tick_above, tick_below

NEAR = 24  # how many limits are tried on each side of the turn: more than can lie within two ticks


class Opening(NamedTuple):
    price: int
    quantity: int


def opening(
    bids: Mapping[int, int], offers: Mapping[int, int], market_buys: int, market_sells: int, away: BidAsk, ticks: Ticks
) -> Opening | None:
    """`bids` and `offers` give the quantity collected at each limit. None: nothing trades."""
    limits = sorted({*bids, *offers})
    low = away.bid if away.bid is not None else min(limits, default=None)
    high = away.ask if away.ask is not None else max(limits, default=None)
    if low is None or high is None:
        return None

    bids_below = [0, *accumulate(map(bids.get, limits, repeat(0)))]
    offers_up_to = [0, *accumulate(map(offers.get, limits, repeat(0)))]

    def buying(price: int) -> int:
        return market_buys + bids_below[-1] - bids_below[bisect_left(limits, price)]

    def selling(price: int) -> int:
        return market_sells + offers_up_to[bisect_right(limits, price)]

    def merit(price: int) -> tuple[int, int, int, int]:
        """Trades most, then leaves least over, then is nearest the middle, then is lower."""
        buys, sells = buying(price), selling(price)
        return min(buys, sells), -abs(buys - sells), -abs(2 * price - low - high), -price

    # The winner is where selling overtakes buying. Quantities change only at a limit, so it is beside a limit there,
    # an end or the middle of the span.
    within = limits[bisect_left(limits, low) : bisect_right(limits, high)]
    turn = bisect_left(within, True, key=lambda limit: selling(limit) > buying(limit))
    candidates = {
        price
        for mark in (*within[max(turn - NEAR, 0) : turn + NEAR], low, high, (low + high) // 2)
        for price in (tick_below(ticks, mark - 1), tick_below(ticks, mark), tick_above(ticks, mark + 1))
        if low <= price <= high
    }
    best = max(candidates, key=merit, default=None)
    return Opening(best, merit(best)[0]) if best is not None and merit(best)[0] else None
