"""Rule 6.9: Legging Orders. Before any is read, they are worked out anew for each strategy whose books have changed."""

from collections.abc import Iterator

from exchange.engine.core import execution, lifecycle
from exchange.engine.core.book import SeriesBook, StrategyBook
from exchange.engine.core.legging_levels import LeggingLevel, Parents
from exchange.engine.core.market import Market
from exchange.engine.core.strategy_prices import extended_cnbbo
from exchange.model.levels import Level, Whose
from exchange.model.orders import LeggingOrder, Order, order_behind
from exchange.model.prices import PriceRange
from exchange.model.sides import OPPOSITE, SIDES, SIGN, Side, best_of
from exchange.rules import legging as rule
from exchange.rules.allocation import Share, in_turn


def legging_orders(market: Market, book: SeriesBook, side: Side) -> list[LeggingLevel]:
    """Those that stand now on one side of a series, price by price.

    The oldest at a price decides for all there. If it stands, no later order that would lock or cross it does; and if
    it gives way to an older parent's, so do the rest.
    """
    _bring_up_to_date(market)
    standing = rule.standing(level.oldest for level in book.legging.values())
    return [book.legging[side, oldest.price] for oldest in standing if oldest.side == side]


def best(market: Market, book: SeriesBook, side: Side) -> LeggingLevel | None:
    return max(legging_orders(market, book, side), key=lambda level: SIGN[side] * level.price, default=None)


def best_on_the_book(market: Market, book: SeriesBook, side: Side) -> int | None:
    """The best price among a side's orders and its Legging Orders."""
    level = best(market, book, side)
    return best_of(side, (book.best(side), level.price if level else None))


def legs_with_candidates(market: Market, strategy: StrategyBook) -> set[SeriesBook]:
    """Where a strategy has Legging Orders, before any gives way to an older parent's."""
    _bring_up_to_date(market)
    return {book for book, _ in strategy.legging}


def _bring_up_to_date(market: Market) -> None:
    # Not by name: a strategy's book may have been dropped, and another begun, since the last time.
    for strategy in {each for book in market.changes.stale for each in book.strategies.values()}:
        for book, parents in strategy.legging:
            place = parents.oldest.side, parents.oldest.price
            book.legging[place].remove(parents)
            if not book.legging[place].remaining:
                del book.legging[place]
        strategy.legging = _candidates(market, strategy)
        for book, parents in strategy.legging:
            place = parents.oldest.side, parents.oldest.price
            if place not in book.legging:
                book.legging[place] = LeggingLevel(*place)
            book.legging[place].add(parents)
    market.changes.stale.clear()


def _candidates(market: Market, strategy: StrategyBook) -> list[tuple[SeriesBook, Parents]]:
    if [leg.ratio for leg in strategy.legs] != [1, 1] or strategy.option_class.state != "open":
        return []
    extended = extended_cnbbo(market, strategy)
    if extended is None:
        return []
    return [
        (book, parents)
        for side in SIDES
        if strategy.resting[side].levels
        for book in strategy.leg_books
        for parents in _candidates_on(market, strategy, side, book, extended)
    ]


def _candidates_on(
    market: Market, strategy: StrategyBook, parent_side: Side, book: SeriesBook, extended: PriceRange
) -> Iterator[Parents]:
    here = strategy.leg_books.index(book)
    leg, other_leg = strategy.legs[here], strategy.legs[1 - here]
    side = leg.side_when(parent_side)
    other_ladder = strategy.leg_books[1 - here].resting[OPPOSITE[other_leg.side_when(parent_side)]]
    other_price = other_ladder.best
    if other_price is None:
        return
    other_level, ladder = other_ladder.levels[other_price], strategy.resting[parent_side]
    may_stand, most = _clear_of_own(market, other_level), other_level.quantity

    for limit in ladder.prices_within(extended):
        price = rule.price_for(limit, leg, side, other_leg, other_price, book.option_class.ticks)
        if not rule.joins_the_best(side, price, book.resting[side].best):
            return  # nor will any worse limit
        net = leg.weight * price + other_leg.weight * other_price
        if price < 1 or not extended.holds(net) or rule.locks_or_crosses(side, price, book.nbbo()):
            continue
        level = ladder.levels[limit]
        if parent := next(iter(level.of(may_stand)), None):
            size = min(parent.remaining, most)
            oldest = LeggingOrder(parent, book.instrument, side, price, size, other_leg, other_price, net)
            yield Parents(oldest, parent.priority, level, may_stand, most, level.capped_quantity_of(may_stand, most))


def _clear_of_own(market: Market, other_level: Level) -> Whose:
    """A parent has no Legging Order if its firm uses rule 5 and has interest in the other leg's best level."""
    firms = market.participants
    return lambda parent: firms[parent.participant].stp_mode == "none" or not other_level.first_of(parent.participant)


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
