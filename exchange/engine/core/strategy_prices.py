"""A strategy's prices, read from its legs' books: the cNBBO, its extension, the Implied Order and leg prices."""

from collections.abc import Sequence
from typing import NamedTuple

from exchange.engine.core.book import StrategyBook
from exchange.engine.core.market import Market
from exchange.model.orders import Order
from exchange.model.prices import BidAsk, PriceRange
from exchange.model.sides import Side, best_of, betters
from exchange.rules import extended_cnbbo as rule
from exchange.rules import leg_prices


class Implied(NamedTuple):
    """The leg books' price and size for one side of a strategy."""

    net: int
    units: int
    leg_prices: tuple[int, ...]


class NetPrice(NamedTuple):
    net: int
    leg_prices: tuple[int, ...]


def cnbbo(book: StrategyBook) -> PriceRange | None:
    return rule.cnbbo(book.legs, [leg_book.nbbo() for leg_book in book.leg_books])


def extended_cnbbo(market: Market, book: StrategyBook) -> PriceRange | None:
    national = cnbbo(book)
    return national and rule.extend(national, book.option_class.extended_cnbbo or market.default_limit)


def implied(book: StrategyBook, side: Side) -> Implied | None:
    """Rule 6.4: the leg books' bid or offer, in as many whole units as every leg's local best can supply."""
    net, prices, units = 0, [], []
    for leg, leg_book in zip(book.legs, book.leg_books, strict=True):
        ladder = leg_book.resting[leg.side_when(side)]
        if ladder.best is None:
            return None
        net += leg.weight * ladder.best
        prices.append(ladder.best)
        units.append(ladder.levels[ladder.best].quantity // leg.ratio)
    return Implied(net, min(units), tuple(prices)) if min(units) else None


def leg_bounds(book: StrategyBook) -> tuple[BidAsk, ...]:
    """Rule 6.5: on each side, the first price at which our resting orders and quotes add up to the leg's ratio."""
    return tuple(
        BidAsk(leg_book.resting["buy"].price_for(leg.ratio), leg_book.resting["sell"].price_for(leg.ratio))
        for leg, leg_book in zip(book.legs, book.leg_books, strict=True)
    )


def bounded_net(book: StrategyBook, side: Side, joining: Order | None = None) -> int | None:
    """Rule 8.8: the bounded offer is the highest net within the legs' bounds, and the bounded bid the lowest.

    `joining` is an order in one leg, counted as if it were resting already. None: there is no bound.
    """
    net = 0
    for leg, leg_book in zip(book.legs, book.leg_books, strict=True):
        ladder = leg_book.resting[leg.side_when(side)]
        joins = joining is not None and (joining.instrument, joining.side) == (leg.symbol, ladder.side)
        bound = ladder.price_for(leg.ratio, joining if joins else None)
        if bound is None and ladder.side == "sell":
            return None
        net += leg.weight * (bound or 1)
    return net


def valid_leg_prices(book: StrategyBook, net: int, bounds: Sequence[BidAsk] = ()) -> tuple[int, ...] | None:
    """Within the given bounds, or else those that stand now."""
    return leg_prices.leg_prices(_leg_markets(book, bounds), net)


def price_against(
    book: StrategyBook, side: Side, price: int, limit: int | None, extended: PriceRange
) -> NetPrice | None:
    """Rule 6.4: where an order standing at `price` on `side` trades with one that has `limit`.

    It is the price nearest its own that is within both limits and the range, and has valid leg prices.
    """
    inner, outer = (extended.high, extended.low) if side == "buy" else (extended.low, extended.high)
    first = inner if betters(side, price, inner) else price
    last = best_of(side, (outer, limit))
    if last is None or betters(side, last, first):
        return None
    found = leg_prices.nearest_net(_leg_markets(book, ()), first, last)
    return found and NetPrice(*found)


def _leg_markets(book: StrategyBook, bounds: Sequence[BidAsk]) -> list[leg_prices.LegMarket]:
    return [
        leg_prices.leg_market(leg.weight, bound, leg_book.nbbo())
        for leg, leg_book, bound in zip(book.legs, book.leg_books, bounds or leg_bounds(book), strict=True)
    ]
