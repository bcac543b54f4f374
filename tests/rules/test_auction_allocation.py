from collections import Counter
from random import Random

import pytest

from exchange.rules.auction_allocation import AuctionLevel, Progress, allocate, is_final
from tests.rules.interest import ACCOUNT_TYPES, bid, legging_bid


def steps(orders=(), size=100, left=None, had=0, surrender=0, start=True, stands=True, **others):
    """What each party gets, by step."""
    level = AuctionLevel(start, bid(size) if stands else None, orders, **others)
    done = allocate(level, Progress(size, left or size, had, surrender))
    return [(step.name, [each.quantity for each in step.allotments]) for step in done if step.allocated]


def makers(*sizes):
    return [bid(size, "market_maker", f"MM{number}") for number, size in enumerate(sizes)]


def test_step_1_the_leg_books_go_before_customers():
    assert steps([bid(50, "customer")], book_interest=70) == [("book_interest", [70]), ("customer", [30])]


def test_step_2_customers_go_by_time_and_professionals_are_not_among_them():
    assert steps([bid(60, "professional"), bid(60, "customer"), bid(60, "customer")]) == [("customer", [60, 40])]


@pytest.mark.parametrize(("rivals", "share"), [(0, 44), (1, 44), (2, 35)])
def test_step_3_counts_neither_customers_nor_legging_orders_as_rivals(rivals, share):
    orders = [bid(11, "customer"), *makers(*[90] * rivals)]
    assert steps(orders, legging=[legging_bid(9)])[1] == ("primary", [share])


def test_step_3_is_cut_by_the_surrender_less_what_the_primary_has_had():
    assert steps(makers(90), left=60, had=20, surrender=70) == [("primary", [10]), ("market_maker", [50])]


def test_step_4_caps_each_size_at_the_auctions():
    assert steps(makers(25, 900), surrender=100) == [("market_maker", [20, 80])]


def test_step_4_gives_a_firm_no_more_for_splitting_its_size():
    split = [bid(size, "market_maker", "SPLIT") for size in (10, 100, 100)]
    assert steps([*split, *makers(100)], surrender=100) == [("market_maker", [10, 40, 0, 50])]


def test_step_5_shares_what_market_makers_leave():
    orders = [bid(60), bid(30, "professional"), *makers(30)]
    assert steps(orders) == [("primary", [40]), ("market_maker", [30]), ("pro_rata", [20, 10])]


def test_step_6_goes_by_remaining_size_and_then_time():
    assert steps(makers(4, 4, 7), size=10, surrender=10) == [("market_maker", [2, 2, 4]), ("additional", [1, 1, 0])]


def test_steps_7_and_8_legging_orders_get_the_unused_surrender_and_the_primary_the_rest():
    done = steps(makers(10), surrender=25, legging=[legging_bid(9), legging_bid(9)])
    assert done == [("primary", [50]), ("market_maker", [10]), ("legging", [9, 6]), ("balance", [25])]


def test_step_7_has_no_limit_where_the_primary_does_not_stand():
    assert steps(start=False, stands=False, legging=[legging_bid(200)]) == [("legging", [100])]


@pytest.mark.parametrize(("stands", "most"), [(True, 50), (False, 100)])
def test_a_better_level_is_final_once_it_exceeds_what_is_left(stands, most):
    levels = [AuctionLevel(False, bid(100) if stands else None, [bid(size)]) for size in (most, most + 1)]
    assert [is_final(level, Progress(100, 100, 0, 0)) for level in levels] == [False, True]


def test_a_final_level_takes_all_that_is_left_and_overfills_nobody():
    random, seen = Random(8), set()
    for _ in range(2000):
        size, start = random.randint(1, 60), random.random() < 0.5
        left = random.randint(1, size)
        progress = Progress(size, left, random.randint(0, size - left), random.choice((0, random.randint(0, size))))
        orders = [bid(random.choice((1, 3, 8, 90)), random.choice(ACCOUNT_TYPES)) for _ in range(random.randint(0, 6))]
        others = random.choice(({}, {"legging": [legging_bid(7)]}, {"book_interest": 4}))
        level = AuctionLevel(start, bid(size) if start or random.random() < 0.5 else None, orders, **others)

        got = Counter()
        for step in allocate(level, progress):
            assert step.quantity_left == left - got.total()
            seen.add(step.name)
            for party, _, quantity in step.allotments:
                assert quantity >= 0
                got[party] += quantity
        whole = level.competing * (2 if level.primary else 1)
        assert got.total() == (left if is_final(level, progress) else whole), (level, progress)
        assert all(got[party] <= party.remaining for party in (*orders, *level.legging))
    assert len(seen) == 9
