"""Rule 10.2, a house rule: the one price at which a series opens."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from itertools import accumulate

from exchange.model.prices import BidAsk, Ticks, tick_above, tick_below


def opening_price(
    bids: Mapping[int, int], offers: Mapping[int, int], market_buys: int, market_sells: int, away: BidAsk, ticks: Ticks
) -> int | None:
    """`bids` and `offers` give the quantity collected at each limit. None: nothing trades."""
    limits = sorted({*bids, *offers})
    low = away.bid if away.bid is not None else min(limits, default=None)
    high = away.ask if away.ask is not None else max(limits, default=None)
    if low is None or high is None:
        return None

    bids_below = [0, *accumulate(bids.get(limit, 0) for limit in limits)]
    offers_up_to = [0, *accumulate(offers.get(limit, 0) for limit in limits)]

    def merit(price: int) -> tuple[int, int, int, int]:
        """Trades most, then leaves least over, then is nearest the middle, then is lower."""
        buying = market_buys + bids_below[-1] - bids_below[bisect_left(limits, price)]
        selling = market_sells + offers_up_to[bisect_right(limits, price)]
        return min(buying, selling), -abs(buying - selling), -abs(2 * price - low - high), -price

    # Quantities change only at a limit, so the winner is beside a limit, an end or the middle of the span.
    candidates = {
        price
        for mark in (*limits, low, high, (low + high) // 2)
        for price in (tick_below(ticks, mark - 1), tick_below(ticks, mark), tick_above(ticks, mark + 1))
        if low <= price <= high
    }
    best = max(candidates, key=merit, default=None)
    return best if best is not None and merit(best)[0] else None
