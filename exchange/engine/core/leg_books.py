"""Rule 6.4: a Complex Order trades with the orders and quotes in its legs' books. All legs trade, or none does."""

from collections.abc import Callable, Iterable

from exchange.engine.core import execution, lifecycle
from exchange.engine.core.book import SeriesBook, StrategyBook
from exchange.engine.core.market import Market
from exchange.engine.core.strategy_prices import Implied
from exchange.model.instruments import Leg
from exchange.model.levels import Level
from exchange.model.orders import Order, order_behind
from exchange.model.sides import OPPOSITE
from exchange.model.trades import Step
from exchange.rules.allocation import in_turn, total

Usable = Callable[[Level], Iterable[Order]]


class LegBooks:
    """What each leg's best level offers one Complex Order. `usable` picks the orders that it may trade with."""

    def __init__(self, book: StrategyBook, order: Order, implied: Implied, usable: Usable) -> None:
        self.book, self.order, self.implied, self.usable = book, order, implied, usable
        self.legs = list(zip(book.legs, book.leg_books, implied.leg_prices, strict=True))

    def level(self, leg: Leg, leg_book: SeriesBook, price: int) -> Level:
        return leg_book.resting[OPPOSITE[leg.side_when(self.order.side)]].levels[price]

    def units(self, most: int) -> int:
        """How many every leg can supply. Few are tried first, so that one leg's lack spares a walk down the others."""
        tried = 1
        while (units := min(self.units_by_leg(tried))) == tried < most:
            tried = min(tried * 16, most)
        return units

    def units_by_leg(self, most: int) -> list[int]:
        return [
            total(in_turn(self.usable(self.level(leg, leg_book, price)), most * leg.ratio, "implied")) // leg.ratio
            for leg, leg_book, price in self.legs
        ]

    def trade(self, market: Market, units: int, step: Step, auction_id: int | None = None) -> list[Order]:
        """Each leg trades at its local best, in time priority. Gives the orders that it traded with."""
        order, contras = self.order, []
        package_id = execution.open_package(market, self.book, order, None, self.implied.net, units, step, auction_id)
        for leg, leg_book, price in self.legs:
            side = leg.side_when(order.side)
            for share in list(in_turn(self.usable(self.level(leg, leg_book, price)), units * leg.ratio, step)):
                contra, quantity = order_behind(share.interest), share.quantity
                execution.record(market, leg_book, order, side, contra, price, quantity, step, auction_id, package_id)
                lifecycle.fill(market, contra, quantity)
                contras.append(contra)
        lifecycle.fill(market, order, units)
        return contras
