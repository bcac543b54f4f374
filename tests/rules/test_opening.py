from random import Random

import pytest

from exchange.model.prices import BidAsk
from exchange.rules.opening import opening


def by_trying_every_price(bids, offers, market_buys, market_sells, away, ticks_below_and_above):
    limits = [*bids, *offers]
    low, high = away.bid or min(limits, default=None), away.ask or max(limits, default=None)
    ranked = []
    for price in range(low, high + 1) if low and high else ():
        buying = market_buys + sum(size for limit, size in bids.items() if limit >= price)
        selling = market_sells + sum(size for limit, size in offers.items() if limit <= price)
        if buying and selling and price % ticks_below_and_above[price >= 300] == 0:
            ranked.append((-min(buying, selling), abs(buying - selling), abs(2 * price - low - high), price))
    return (min(ranked)[-1], -min(ranked)[0]) if ranked else None


@pytest.mark.parametrize(("scheme", "ticks"), [("standard", (5, 10)), ("penny", (1, 5)), ("all_penny", (1, 1))])
def test_the_opening_price_is_the_best_of_all_prices(scheme, ticks):
    random, opened = Random(10), 0
    on_tick = [price for price in range(265, 345) if price % ticks[price >= 300] == 0]
    for _ in range(2000):
        sides = [{random.choice(on_tick): random.randint(1, 4) for _ in range(random.randint(0, 4))} for _ in "ba"]
        away = BidAsk(random.choice((None, random.randint(260, 310))), random.choice((None, random.randint(290, 350))))
        case = (*sides, random.choice((0, 0, 3)), random.choice((0, 0, 2)), away)
        expected = by_trying_every_price(*case, ticks)
        assert opening(*case, scheme) == expected, case
        opened += expected is not None
    assert 500 < opened < 1900


@pytest.mark.parametrize(("scheme", "ticks"), [("standard", (5, 10)), ("all_penny", (1, 1))])
def test_so_it_is_in_a_deep_book_whose_limits_are_off_the_tick(scheme, ticks):
    random = Random(11)
    for _ in range(60):
        sides = [{random.randint(200, 400): random.choice((1, 2, 90)) for _ in range(150)} for _ in "ba"]
        away = BidAsk(random.choice((None, random.randint(190, 340))), random.choice((None, random.randint(260, 410))))
        case = (*sides, random.choice((0, 0, 9_000)), random.choice((0, 0, 700)), away)
        assert opening(*case, scheme) == by_trying_every_price(*case, ticks), case
