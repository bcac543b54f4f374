from functools import partial
from random import Random
from types import SimpleNamespace

from exchange.rules import preferenced
from exchange.rules.self_trade import reached_afresh, screen
from tests.rules.interest import ACCOUNT_TYPES, bid, queue_of

FIRM = SimpleNamespace(id="F", stp_mode="cancel_oldest", skip_over=False)


def first_reached(orders, quantity, quote):
    """At a final level."""
    queue = queue_of(orders)
    if preferenced.is_final_level(queue, quantity):
        return screen(queue, quantity, FIRM, partial(preferenced.allocate, quote=quote), afresh=True)[1]
    return None


def test_own_orders_are_reached_just_as_if_the_level_were_allocated_afresh_after_each_cancel():
    random, long_runs = Random(5), 0
    for _ in range(5_000):
        accounts = random.choice([ACCOUNT_TYPES, ["broker_dealer"]])
        firms, place = random.choice(["FG", "FFFG", "F"]), random.randint(0, 6)
        orders = [bid(random.randint(1, 6), random.choice(accounts), random.choice(firms)) for _ in range(place)]
        orders.append(quote := bid(random.randint(1, 20), "market_maker", random.choice("FMMM")))
        orders += [bid(random.randint(1, 6), random.choice(accounts), random.choice(firms)) for _ in range(6 - place)]
        quantity = random.randint(1, 20)

        while own := first_reached(orders, quantity, quote):
            run = reached_afresh(queue_of(orders), quantity, quote, own)
            long_runs += len(run) > 2
            for each in run:
                assert each is first_reached(orders, quantity, quote)
                orders.remove(each)
    assert long_runs > 250


def test_the_share_against_one_rival_can_put_the_firms_own_quote_ahead_of_its_last_order():
    small, large, quote = bid(1), bid(10), bid(50, "market_maker")
    assert reached_afresh(queue_of([small, large, quote]), 20, quote, small) == [small]
    assert first_reached([large, quote], 20, quote) is quote


def test_a_deep_run_of_own_orders_is_found_at_once():
    others, own = [bid(1, firm="G") for _ in range(99)], [bid(1) for _ in range(500)]
    queue = queue_of([*others, *own, bid(9, firm="G")])
    assert reached_afresh(queue, 100, None, own[0]) == own[:-1]
