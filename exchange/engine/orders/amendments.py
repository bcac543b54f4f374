"""Rule 2.4: amending and cancelling an order."""

from exchange.engine.auctions import auction_start
from exchange.engine.core import checks, lifecycle, protections
from exchange.engine.core.book import Book, StrategyBook
from exchange.engine.core.market import Market
from exchange.engine.orders import complex_matching, entry
from exchange.model.commands import AmendOrder, CancelByMoc, CancelOrder
from exchange.model.errors import Rejected, invalid, not_found
from exchange.model.events import OrderAmended
from exchange.model.orders import Order


def cancel_order(market: Market, command: CancelOrder) -> Order:
    order = market.own_order(command.participant, command.order)
    _check_changeable(order)
    lifecycle.cancel(market, order, "requested")
    return order


def cancel_by_moc(market: Market, command: CancelByMoc) -> Order:
    order = market.orders.get(command.order_id)
    if order is None:
        raise not_found(f"order {command.order_id}")
    _check_changeable(order)
    lifecycle.cancel(market, order, "moc")
    return order


def amend_order(market: Market, command: AmendOrder) -> Order:
    order = market.own_order(command.participant, command.order)
    quantity = order.quantity if command.quantity is None else command.quantity
    price = order.price if command.price is None else order.as_written(command.price)
    _check_amendable(market, order, quantity, price)
    book = market.book_of(order)
    if quantity > order.quantity:
        protections.check_size(book, quantity)

    if order.kind == "improvement":
        auction_start.amend_response(market, order, quantity, price)
    elif price == order.price and quantity <= order.quantity:
        # A smaller quantity keeps time priority.
        lifecycle.shrink(market, order, order.quantity - quantity)
        order.quantity = quantity
        market.events.append(OrderAmended(order))
    else:
        # A larger one or a new price makes the order incoming again, with a new time.
        _check_new_price(market, book, order, price)
        lifecycle.lift(market, order)
        lifecycle.renew(market, order, quantity, price)
        entry.receive(market, book, order)
    return order


def _check_changeable(order: Order) -> None:
    if not order.remaining:
        raise Rejected("order_not_open", f"Order {order.id} is already {order.status}.")
    if order.is_paired:
        raise Rejected("not_cancellable", "Neither order of an auction's pair can be cancelled or amended.")


def _check_amendable(market: Market, order: Order, quantity: int, price: int | None) -> None:
    if (firm := market.participants[order.participant]).locked_out:
        raise checks.locked_out(firm)
    _check_changeable(order)
    if order.status in ("directed", "routed"):
        raise Rejected("order_not_open", f"Order {order.id} is {order.status}; it can be cancelled, but not amended.")
    if order.kind == "quote":
        raise Rejected("bad_amendment", "A quote's side cannot be amended. Send a new quote.")
    checks.check_open(market.book_of(order))
    if quantity <= order.filled:
        detail = f"The quantity is the new total, and must be above the {order.filled} filled."
        raise Rejected("bad_amendment", detail, "quantity")
    if order.price is None and price is not None:
        raise Rejected("bad_amendment", "A market order has no price to amend.", "price")


def _check_new_price(market: Market, book: Book, order: Order, price: int | None) -> None:
    if isinstance(book, StrategyBook):
        complex_matching.check_entry(market, book, order.side, price)
    elif price is not None and price != order.price:
        if price <= 0:
            raise invalid("price", "Must be at least 0.01.")
        checks.check_tick(book, price)
        protections.check_price(book, order.side, price)
