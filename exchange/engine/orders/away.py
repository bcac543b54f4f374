"""Rules 3.3 and 3.5: other exchanges. Their best prices are fed to us, and a router reports what filled there."""

from functools import partial
from itertools import takewhile

from exchange.engine.core import execution, lifecycle
from exchange.engine.core.book import SeriesBook
from exchange.engine.core.market import Market
from exchange.engine.orders import entry
from exchange.model.commands import Repeated, ReportRoute, SetAwayQuotes
from exchange.model.errors import Rejected, invalid, not_found
from exchange.model.events import AwayQuoteChanged, OrderUpdated, RouteReported
from exchange.model.orders import Order
from exchange.model.prices import BidAsk, to_dollars
from exchange.model.sides import OPPOSITE, SIDES, betters, reaches
from exchange.model.trades import Fill


def set_away_quotes(market: Market, command: SetAwayQuotes) -> int:
    books = [market.series_book(symbol) for symbol in command.quotes]
    for book in books:
        set_away_quote(market, book, command.quotes[book.instrument])
    return len(books)


def set_away_quote(market: Market, book: SeriesBook, quote: BidAsk) -> None:
    if quote == book.away_quote():
        return
    book.away["buy"], book.away["sell"] = quote
    market.changes.away.append(book)
    market.stir(book)
    market.events.append(AwayQuoteChanged(book.instrument, quote))

    # 3.3: if the away best moves in an exposed order's favour, its exposed price follows. Its end time stays.
    for side in SIDES:
        ladder, away = book.exposed[side], book.away[OPPOSITE[side]]
        if away is None or not ladder.levels:
            continue
        for price in list(takewhile(partial(betters, side, other=away), ladder.prices())):
            for order in list(ladder.levels[price].orders.values()):
                ladder.remove(order, price)
                order.exposed_price = away
                ladder.add(order, away)
                market.events.append(OrderUpdated(order))


def report_route(market: Market, command: ReportRoute) -> Order | Repeated:
    order = market.orders.get(command.order_id)
    if order is None:
        raise not_found(f"order {command.order_id}")
    if command.report_id in market.route_reports.get(order.id, ()):
        return Repeated(order)
    _check_report(order, command)

    if command.report_id is not None:
        market.route_reports.setdefault(order.id, set()).add(command.report_id)
    cancel_pending = order.cancel_reason is not None
    market.events.append(RouteReported(command, _fill_away(market, order, command), cancel_pending))
    if command.final and order.remaining:
        lifecycle.bring_back(market, order)
        if order.cancel_reason:
            lifecycle.cancel(market, order, order.cancel_reason)
        else:
            book = market.book_of(order)
            entry.receive(market, book, order, on_receipt=False, may_expose=False, may_route=False)
    return order


def _check_report(order: Order, command: ReportRoute) -> None:
    if order.status != "routed":
        raise Rejected("order_not_open", f"Order {order.id} is {order.status}, not routed.")
    if command.filled_quantity > order.remaining:
        raise invalid("filled_quantity", f"Only {order.remaining} contracts are out.")
    if command.filled_quantity:
        if command.price is None:
            raise invalid("price", "A fill needs its price.")
        if order.price is not None and not reaches(order.side, order.price, command.price):
            raise Rejected("bad_price", f"The price is through the order's limit, {to_dollars(order.price)}.", "price")


def _fill_away(market: Market, order: Order, command: ReportRoute) -> Fill | None:
    if not command.filled_quantity or command.price is None:
        return None
    market.last.fill += 1
    execution.add_to_average(order, order.side, command.price, command.filled_quantity)
    lifecycle.fill(market, order, command.filled_quantity)
    return Fill(
        market.last.fill, None, order, market.now, order.instrument, order.side, command.price,
        command.filled_quantity, "routed", "taker", None, command.venue or "AWAY",
    )  # fmt: skip
