from fractions import Fraction
from math import ceil, floor
from random import Random

import pytest

from exchange.model.errors import Rejected
from exchange.model.instruments import ExtendedCnbboLimit, Leg
from exchange.model.prices import BidAsk, PriceRange
from exchange.rules.extended_cnbbo import DEFAULT_LIMIT, check_bounds, cnbbo, extend

A_LESS_2B = [Leg("A", "buy", 1), Leg("B", "sell", 2)]


def test_a_sold_leg_gives_its_offer_to_the_net_bid():
    assert cnbbo(A_LESS_2B, [BidAsk(200, 210), BidAsk(100, 110)]) == (-20, 10)


def test_a_missing_bid_is_zero_and_a_missing_offer_is_no_market():
    assert cnbbo(A_LESS_2B, [BidAsk(None, 210), BidAsk(None, 110)]) == (-220, 210)
    assert cnbbo(A_LESS_2B, [BidAsk(200, 210), BidAsk(100, None)]) is None


@pytest.mark.parametrize(
    ("market", "extended"),
    [
        ((13740, 13760), (13053, 14448)),  # the filing's example 1
        ((7, 10), (2, 15)),  # its example 2
        ((15030, 15370), (14279, 16138)),  # its example 5
        ((80, 120), (76, 126)),  # a tie
        ((10, 150), (5, 155)),  # taken whole, though the percentage goes higher
        ((-210, -190), (-220, -181)),
    ],
)
def test_the_default_limit(market, extended):
    assert extend(PriceRange(*market), DEFAULT_LIMIT) == extended


def test_the_range_agrees_with_exact_fractions_whichever_way_the_strategy_is_written():
    random = Random(6)
    for _ in range(3000):
        low, high = sorted(random.randint(-900, 900) for _ in range(2))
        limit = ExtendedCnbboLimit(random.randint(300, 5000), random.randint(0, 100))
        share = Fraction(limit.percent_bp, 10_000)
        ranges = (
            (ceil(low - abs(low) * share), floor(high + abs(high) * share)),
            (low - limit.amount, high + limit.amount),
        )
        bottom, top = max(ranges, key=lambda each: each[1] - each[0])
        assert extend(PriceRange(low, high), limit) == (bottom, top)
        assert extend(PriceRange(-high, -low), limit) == (-top, -bottom)


@pytest.mark.parametrize(
    ("inside", "outside"),
    [((300, 0), (299, 0)), ((5000, 0), (5001, 0)), ((500, 0), (500, -1)), ((500, 100), (500, 101))],
)
def test_a_limit_stays_within_the_filed_bounds(inside, outside):
    check_bounds(ExtendedCnbboLimit(*inside))
    with pytest.raises(Rejected):
        check_bounds(ExtendedCnbboLimit(*outside))
