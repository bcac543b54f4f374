"""Making trades, once a rule has said who trades with whom."""

from collections.abc import Sequence

from exchange.engine.core import lifecycle
from exchange.engine.core.book import SeriesBook, StrategyBook
from exchange.engine.core.market import Market
from exchange.engine.core.strategy_prices import extended_cnbbo
from exchange.model.events import PackageTraded, Traded
from exchange.model.orders import Order
from exchange.model.sides import Side
from exchange.model.trades import Fill, Liquidity, Package, Step, Trade


def trade(
    market: Market,
    book: SeriesBook,
    order: Order,
    contra: Order,
    price: int,
    quantity: int,
    step: Step,
    auction_id: int | None = None,
) -> None:
    """Trade two orders in one series. `order` is the incoming one, or an auction's agency order."""
    record(market, book, order, order.side, contra, price, quantity, step, auction_id)
    lifecycle.fill(market, order, quantity)
    lifecycle.fill(market, contra, quantity)


def trade_complex(
    market: Market,
    book: StrategyBook,
    order: Order,
    contra: Order,
    leg_prices: Sequence[int],
    units: int,
    step: Step,
    auction_id: int | None = None,
) -> None:
    """Trade two Complex Orders, every leg at once."""
    net = sum(leg.weight * price for leg, price in zip(book.legs, leg_prices, strict=True))
    package_id = open_package(market, book, order, contra, net, units, step, auction_id)
    for leg, leg_book, price in zip(book.legs, book.leg_books, leg_prices, strict=True):
        side = leg.side_when(order.side)
        record(market, leg_book, order, side, contra, price, units * leg.ratio, step, auction_id, package_id)
    lifecycle.fill(market, order, units)
    lifecycle.fill(market, contra, units)


def open_package(
    market: Market,
    book: StrategyBook,
    order: Order,
    contra: Order | None,
    net: int,
    units: int,
    step: Step,
    auction_id: int | None = None,
) -> int:
    """Announce one execution of a strategy, and give the id that its legs share."""
    market.last.package += 1
    buy, sell = (order, contra) if order.side == "buy" else (contra, order)
    package = Package(
        market.last.package, market.now, book.instrument, book.option_class.symbol,
        net, units, buy, sell, step, auction_id, extended_cnbbo(market, book),
    )  # fmt: skip
    market.events.append(PackageTraded(package))
    return package.id


def record(
    market: Market,
    book: SeriesBook,
    order: Order,
    side: Side,
    contra: Order,
    price: int,
    quantity: int,
    step: Step,
    auction_id: int | None = None,
    package_id: int | None = None,
) -> None:
    """Record a trade in which `order` is on `side`, and both fills. The caller updates the orders."""
    taking: Liquidity = "taker"
    making: Liquidity = "maker"
    if step == "unrelated":
        making = "auction"
    elif auction_id or step in ("cross", "opening"):
        taking = making = "auction"
    buy, sell, buying, selling = (order, contra, taking, making) if side == "buy" else (contra, order, making, taking)

    last, now, symbol = market.last, market.now, book.instrument
    last.trade += 1
    last.fill += 2
    made = Trade(
        last.trade, now, symbol, price, quantity,
        buy, sell, step, book.nbbo(), auction_id, package_id,
    )  # fmt: skip
    bought = Fill(last.fill - 1, made.id, buy, now, symbol, "buy", price, quantity, step, buying, package_id)
    sold = Fill(last.fill, made.id, sell, now, symbol, "sell", price, quantity, step, selling, package_id)
    add_to_average(buy, "buy", price, quantity)
    add_to_average(sell, "sell", price, quantity)
    market.sales.record(symbol, made.id, price, quantity, now)
    market.events.append(Traded(made, bought, sold))


def add_to_average(order: Order, side: Side, price: int, contracts: int) -> None:
    """A Complex Order's legs on its own side add to its net price, and the others take from it."""
    order.filled_cents += price * contracts if side == order.terms.side else -price * contracts
