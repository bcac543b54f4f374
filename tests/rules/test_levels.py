from random import Random

import pytest

from exchange.model.levels import DEEP, Level, by_time
from tests.rules.interest import ACCOUNT_TYPES, bid

CHOICES = (
    lambda order: order.participant == "F",
    lambda order: order.participant != "F",
    lambda order: order.terms.account_type == "customer",
    lambda order: False,
)


@pytest.mark.parametrize("in_turn", [True, False])
def test_a_level_answers_as_a_plain_list_would_while_it_grows_deep_and_shrinks_again(in_turn):
    random, level, there, depths = Random(1), Level(), [], []
    waiting = [bid(random.randint(1, 9), random.choice(ACCOUNT_TYPES), random.choice("FGH")) for _ in range(400)]
    if not in_turn:
        random.shuffle(waiting)

    while waiting or there:
        if waiting and (not there or random.random() < 0.6):
            there.append(waiting.pop(0))
            level.add(there[-1])
        elif (order := random.choice(there)).remaining > 1 and random.random() < 0.5:
            order.remaining -= 1
            level.shrink(order, 1)
        else:
            there.remove(order)
            level.remove(order)

        there.sort(key=by_time)
        depths.append(len(there))
        assert list(level.orders.values()) == there
        for whose in CHOICES:
            theirs = list(filter(whose, there))
            assert list(level.of(whose)) == theirs
            assert level.last_of(whose) is (theirs[-1] if theirs else None)
            assert level.quantity_of(whose) == sum(order.remaining for order in theirs)
            assert level.capped_quantity_of(whose, 4) == sum(min(order.remaining, 4) for order in theirs)
    assert max(depths) > 2 * DEEP
