from itertools import permutations

import pytest

from exchange.model.errors import Rejected
from exchange.model.instruments import Leg, name_strategy, parse_legs
from tests.support.client import A, B, C, D

E = "XYZ270115P00010000"


def written(*weights, symbols=(A, B, C, D, E)):
    pairs = zip(symbols, weights, strict=False)
    return [Leg(symbol, "buy" if weight > 0 else "sell", abs(weight)) for symbol, weight in pairs]


@pytest.mark.parametrize("orientation", [1, -1])
def test_legs_in_any_order_or_reversed_name_one_strategy(orientation):
    for legs in permutations(written(orientation, -2 * orientation, 3 * orientation)):
        strategy, found = name_strategy(legs)
        assert (strategy.id, found) == (f"B1.{A}_S2.{B}_B3.{C}", orientation)
        assert parse_legs(strategy.id) == strategy.legs


@pytest.mark.parametrize("weights", [(1, 3), (2, -5), (99, 100), (2, 2, 2, 3)])
def test_the_extremes_that_are_allowed(weights):
    assert [leg.weight for leg in name_strategy(written(*weights))[0].legs] == list(weights)


@pytest.mark.parametrize(
    "legs",
    [
        written(1),
        written(1, 1, 1, 1, 1),
        written(2, 7),
        written(2, -4),
        written(100, 101),
        written(0, 1),
        written(1, -1, symbols=(A, A)),
        written(1, -1, symbols=(A, "ABC270115C00010000")),
    ],
)
def test_what_is_no_strategy(legs):
    with pytest.raises(Rejected) as refusal:
        name_strategy(legs)
    assert refusal.value.code == "bad_strategy"
