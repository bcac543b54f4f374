import sys
from itertools import product
from math import gcd
from random import Random

import pytest

from exchange.model.prices import BidAsk
from exchange.rules.leg_prices import LegMarket, leg_market, leg_prices, nearest_net


def some_legs(random, largest, widest):
    """Any legal ratios, with midpoints that may lie outside the bounds."""
    while True:
        ratios = [random.randint(-(-largest // 3), largest) for _ in range(random.randint(2, 4))]
        if gcd(*ratios) == 1:
            break
    lows = [random.randint(1, 30) for _ in ratios]
    return [
        LegMarket(ratio * random.choice((1, -1)), low, low + random.randint(0, widest), random.randint(0, 30 + widest))
        for ratio, low in zip(ratios, lows, strict=True)
    ]


def every_net(legs):
    nets = {0}
    for leg in legs:
        nets = {net + leg.weight * price for net, price in product(nets, range(leg.low, leg.high + 1))}
    return nets


def assert_valid(legs, net, prices):
    assert sum(leg.weight * price for leg, price in zip(legs, prices, strict=True)) == net, (legs, net)
    assert all(leg.low <= price <= leg.high for leg, price in zip(legs, prices, strict=True)), (legs, net)


SHAPES = [(3, 2), (3, 9), (10, 4), (10, 25), (100, 3), (100, 14)]


@pytest.mark.parametrize(("largest", "widest"), SHAPES)
def test_valid_leg_prices_are_found_exactly_when_some_exist(largest, widest):
    random = Random(largest * widest)
    for _ in range(60):
        legs = some_legs(random, largest, widest)
        nets = every_net(legs)
        span = range(min(nets) - 2, max(nets) + 3)
        for net in {*span[:15], *span[-15:], *random.choices(span, k=40)}:
            prices = leg_prices(legs, net)
            assert (prices is not None) == (net in nets), (legs, net)
            if prices:
                assert_valid(legs, net, prices)


@pytest.mark.parametrize(("largest", "widest"), SHAPES)
def test_the_nearest_net_is_the_first_valid_one_on_the_way(largest, widest):
    random = Random(largest + widest)
    for _ in range(50):
        legs = some_legs(random, largest, widest)
        nets = every_net(legs)
        for _ in range(8):
            first, last = (random.randint(min(nets) - 9, max(nets) + 9) for _ in range(2))
            step = 1 if first <= last else -1
            expected = next((net for net in range(first, last + step, step) if net in nets), None)
            found = nearest_net(legs, first, last)
            assert (found and found[0]) == expected, (legs, first, last)
            if found:
                assert_valid(legs, *found)


def test_legs_trade_at_their_midpoints_or_move_from_them_evenly():
    legs = [leg_market(1, BidAsk(None, None), BidAsk(200, 210)), leg_market(-1, BidAsk(None, None), BidAsk(100, 110))]
    assert leg_prices(legs, 100) == (205, 105)
    assert leg_prices(legs, 106) == (208, 102)


def test_an_unbounded_leg_costs_at_least_a_cent():
    legs = [leg_market(1, BidAsk(None, None), BidAsk(None, 5))] * 2
    assert leg_prices(legs, 2) == (1, 1)
    assert leg_prices(legs, 1) is None


def test_crossed_bounds_allow_nothing():
    assert leg_prices([LegMarket(1, 11, 10, 10), LegMarket(1, 1, 99, 10)], 30) is None


def lines_run(call, *arguments):
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += event == "line"
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        assert call(*arguments)
    finally:
        sys.settrace(before)
    return count


@pytest.mark.parametrize("weights", [(1, -1), (2, 3), (1, -3, 3, -1), (97, -100, 99, 35)])
def test_work_does_not_grow_with_the_width_of_the_market(weights):
    def most_work(width):
        legs = [LegMarket(weight, 1, width, width // 2) for weight in weights]
        highest = sum(weight * (width if weight > 0 else 1) for weight in weights)
        return max(lines_run(nearest_net, legs, highest - width // 3 - offset, -(10**12)) for offset in range(40))

    assert most_work(10**8) <= 2 * most_work(10**3)
