"""Rule 6.9: Legging Orders. They are worked out from the books whenever they are needed, so they are always current."""

from collections.abc import Iterator

from exchange.engine.core import execution, lifecycle
from exchange.engine.core.book import SeriesBook, StrategyBook
from exchange.engine.core.market import Market
from exchange.engine.core.strategy_prices import extended_cnbbo
from exchange.model.orders import LeggingOrder, Order, order_behind
from exchange.model.prices import PriceRange
from exchange.model.sides import OPPOSITE, SIDES, Side
from exchange.rules import legging as rule
from exchange.rules.allocation import Share, in_turn


def legging_orders(market: Market, book: SeriesBook, side: Side) -> list[LeggingOrder]:
    """Those that stand now on one side of a series, oldest parent first."""
    found = (each for strategy in book.strategies.values() for each in candidates(market, strategy, book))
    return [each for each in rule.standing(found) if each.side == side]


def candidates(market: Market, strategy: StrategyBook, book: SeriesBook) -> list[LeggingOrder]:
    """One strategy's Legging Orders in one of its legs, before any gives way to an older parent's."""
    if [leg.ratio for leg in strategy.legs] != [1, 1] or book.option_class.state != "open":
        return []
    extended = extended_cnbbo(market, strategy)
    if extended is None:
        return []
    return [each for side in SIDES for each in _candidates_on(market, strategy, side, book, extended)]


def _candidates_on(
    market: Market, strategy: StrategyBook, parent_side: Side, book: SeriesBook, extended: PriceRange
) -> Iterator[LeggingOrder]:
    here = strategy.leg_books.index(book)
    leg, other_leg = strategy.legs[here], strategy.legs[1 - here]
    side = leg.side_when(parent_side)
    other_ladder = strategy.leg_books[1 - here].resting[OPPOSITE[other_leg.side_when(parent_side)]]
    other_price = other_ladder.best
    if other_price is None:
        return
    other_level = other_ladder.levels[other_price]
    parents = strategy.resting[parent_side]

    for limit in parents.prices():
        price = rule.price_for(limit, leg, side, other_leg, other_price, book.option_class.ticks)
        if not rule.joins_the_best(side, price, book.resting[side].best):
            return  # nor will any worse limit
        net = leg.weight * price + other_leg.weight * other_price
        if price < 1 or not (extended.holds(limit) and extended.holds(net)):
            continue
        if rule.locks_or_crosses(side, price, book.nbbo()):
            continue
        for parent in parents.levels[limit].orders.values():
            if market.participants[parent.participant].stp_mode != "none" and any(
                order.participant == parent.participant for order in other_level.orders.values()
            ):
                continue
            size = min(parent.remaining, other_level.quantity)
            yield LeggingOrder(parent, book.instrument, side, price, size, other_leg, other_price, net)


def other_leg_shares(market: Market, legging: LeggingOrder, quantity: int) -> list[Share]:
    """Who trades the other leg: its local best, in time priority."""
    contra_side = OPPOSITE[legging.other_leg.side_when(legging.parent.side)]
    level = market.series[legging.other_leg.symbol].resting[contra_side].levels[legging.other_price]
    return list(in_turn(level.orders.values(), quantity, "legging"))


def trade(market: Market, order: Order, legging: LeggingOrder, quantity: int, auction_id: int | None = None) -> None:
    """When a Legging Order trades, the other leg trades in the same instant."""
    parent, book = legging.parent, market.series[legging.symbol]
    strategy = market.strategies[parent.instrument]
    package_id = execution.open_package(market, strategy, parent, None, legging.net_price, quantity, "legging")
    execution.record(
        market, book, order, order.side, parent, legging.price, quantity, "legging", auction_id, package_id
    )
    lifecycle.fill(market, order, quantity)

    other_book, other_side = market.series[legging.other_leg.symbol], legging.other_leg.side_when(parent.side)
    for share in other_leg_shares(market, legging, quantity):
        contra, price = order_behind(share.interest), legging.other_price
        execution.record(
            market, other_book, parent, other_side, contra, price, share.quantity, "legging", None, package_id
        )
        lifecycle.fill(market, contra, share.quantity)
    lifecycle.fill(market, parent, quantity)
