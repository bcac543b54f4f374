from random import Random

import pytest

from exchange.rules import preferenced, price_time
from tests.rules.interest import ACCOUNT_TYPES, bid, legging_bid, queue_of


@pytest.mark.parametrize(
    ("rivals", "quote_size", "quantity", "expected"),
    [
        ([50, 50], 50, 19, (40, 7, True)),
        ([50], 50, 19, (50, 9, True)),
        ([50, 50], 50, 1, (40, 1, True)),
        ([50, 50], 3, 19, (40, 3, True)),
        ([5], 50, 10, (50, 5, True)),
        ([4], 50, 10, (50, 5, False)),
        ([], 50, 10, (40, 4, False)),
    ],
)
def test_the_share_of_a_quote_that_is_last_in_time(rivals, quote_size, quantity, expected):
    orders = [*map(bid, rivals), bid(quote_size, "market_maker")]
    share = preferenced.entitlement(queue_of(orders, [legging_bid(9)]), quantity, orders[-1])
    assert (share.percent, share.quantity, share.applies) == expected


def test_a_quote_at_another_price_has_no_share():
    assert not preferenced.entitlement(queue_of([bid(9), bid(9)]), 5, bid(9, "market_maker")).applies


def test_what_holds_of_every_allocation():
    random, shares_given = Random(4), 0
    for _ in range(3000):
        orders = [bid(random.randint(1, 12), random.choice(ACCOUNT_TYPES)) for _ in range(random.randint(0, 5))]
        quote = bid(random.randint(1, 12), "market_maker")
        orders += [
            quote,
            *(bid(random.randint(1, 12), random.choice(ACCOUNT_TYPES)) for _ in range(random.randint(0, 2))),
        ]
        legging = [legging_bid(5)] * random.randint(0, 1)
        queue, quantity = queue_of(orders, legging), random.randint(1, 40)
        size = sum(each.remaining for each in queue)

        shares = list(preferenced.allocate(queue, quantity, quote))
        got = {share.interest: share.quantity for share in shares}
        assert len(got) == len(shares)
        assert sum(got.values()) == min(quantity, size)
        assert all(0 < share.quantity <= share.interest.remaining for share in shares)
        if quantity >= size:
            assert shares == list(price_time.allocate(queue, quantity))
            continue

        steps = [share.step for share in shares]
        assert steps == sorted(steps, key=["customer", "preferred", "time", "legging"].index)
        unfilled = [order for order in orders if got.get(order, 0) < order.remaining]
        if set(steps) != {"customer"}:
            assert not any(order.terms.account_type in ("customer", "professional") for order in unfilled)
        assert not (unfilled and "legging" in steps)
        plain = {share.interest: share.quantity for share in preferenced.allocate(queue, quantity, None)}
        left = quantity - sum(share.quantity for share in shares if share.step == "customer")
        assert plain.get(quote, 0) <= got.get(quote, 0) <= max(plain.get(quote, 0), left // 2, 1)
        shares_given += "preferred" in steps
    assert shares_given > 500
