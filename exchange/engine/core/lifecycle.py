"""The moves that an order can make: accepted, onto the book, off it, filled, cancelled. No rule is decided here."""

from exchange.engine.core.book import Book, Ladder
from exchange.engine.core.market import Market
from exchange.model.events import (
    OrderAccepted,
    OrderAmended,
    OrderCancelled,
    OrderDirected,
    OrderExposed,
    OrderRouted,
    OrderUpdated,
)
from exchange.model.orders import IN_TRANSIT, CancelReason, Order, OrderKind, OrderTerms, Status
from exchange.model.participants import Participant
from exchange.model.sides import oriented
from exchange.model.times import MILLISECOND


def accept(
    market: Market,
    firm: Participant,
    kind: OrderKind,
    terms: OrderTerms,
    book: Book,
    orientation: int = 1,
    fingerprint: int | None = None,
) -> Order:
    last = market.last
    last.order += 1
    last.rank += 1
    side, price, quantity = terms.side, terms.price, terms.quantity
    if orientation < 0:
        side, price = oriented(side, price, orientation)
    order = Order(
        last.order, firm.id, kind, terms, book.option_class.symbol, book.instrument, orientation,
        side, price, quantity, quantity, last.rank, market.now, fingerprint,
    )  # fmt: skip
    market.orders[order.id] = order
    if terms.client_order_id:
        market.remember(order)
    firm.orders.add(order)
    if terms.session_id:
        market.sessions[terms.session_id].orders[order.id] = order
    market.events.append(OrderAccepted(order))
    return order


def rest(market: Market, book: Book, order: Order) -> None:
    order.status = "open"
    if order.price is None:
        market.series[order.instrument].add_on_open(order)
        market.changes.opening[market.series[order.instrument]] = None
    else:
        book.resting[order.side].add(order, order.price)


def expose(market: Market, book: Book, order: Order, price: int) -> None:
    order.status, order.exposed_price = "exposed", price
    market.listed[order.class_symbol].in_transit[order.id] = order
    book.exposed[order.side].add(order, price)
    market.set_timer("end_exposure", order, market.now + book.option_class.exposure_ms * MILLISECOND)
    market.events.append(OrderExposed(order, price))


def direct(market: Market, book: Book, order: Order) -> None:
    order.status = "directed"
    market.listed[order.class_symbol].in_transit[order.id] = order
    market.set_timer("release_directed", order, market.now + book.option_class.directed_ms * MILLISECOND)
    market.events.append(OrderDirected(order))


def route(market: Market, order: Order, price: int) -> None:
    order.status, order.routed_price = "routed", price
    market.listed[order.class_symbol].in_transit[order.id] = order
    market.events.append(OrderRouted(order))


def lift(market: Market, order: Order) -> None:
    """Take an order from wherever it stands, so that it is incoming again or can finish."""
    if order.status == "open":
        if order.price is None:
            market.series[order.instrument].remove_on_open(order)
            market.changes.opening[market.series[order.instrument]] = None
        else:
            market.book_of(order).resting[order.side].remove(order, order.price)
    elif order.status in IN_TRANSIT:
        del market.listed[order.class_symbol].in_transit[order.id]
        if order.exposed_price is not None:
            market.book_of(order).exposed[order.side].remove(order, order.exposed_price)
    elif order.kind == "improvement" and order.auction_id in market.auctions:
        market.auctions[order.auction_id].remove_response(order)
    if order.timer:
        market.clear_timer(order)
    order.status, order.exposed_price, order.routed_price = "incoming", None, None


def bring_back(market: Market, order: Order) -> None:
    """Lift an order that keeps its time, and tell its firm where it ends up."""
    lift(market, order)
    market.events.append(OrderUpdated(order))


def renew(market: Market, order: Order, quantity: int, price: int | None) -> None:
    """Give an order that is off the book a new quantity, a new price and a new time."""
    order.quantity, order.remaining, order.price = quantity, quantity - order.filled, price
    order.priority = market.next_rank()
    market.events.append(OrderAmended(order))


def move_to_session(market: Market, order: Order, session_id: int | None) -> None:
    """A quote side that is kept belongs to the new quote's session, or to none."""
    _leave_session(market, order)
    order.terms.session_id, order.terms.time_in_force = session_id, "session" if session_id else "day"
    if session_id:
        market.sessions[session_id].orders[order.id] = order


def shrink(market: Market, order: Order, quantity: int) -> None:
    """Take `quantity` off what remains, without moving the order."""
    order.remaining -= quantity
    if order.status in ("open", "exposed"):
        if (price := order.book_price) is None:
            market.series[order.instrument].on_open[order.side].shrink(order, quantity)
        else:
            ladder_of(market, order).shrink(order, price, quantity)


def fill(market: Market, order: Order, quantity: int) -> None:
    order.filled += quantity
    if quantity < order.remaining:
        shrink(market, order, quantity)
    else:
        _finish(market, order, "filled")


def cancel(market: Market, order: Order, reason: CancelReason) -> None:
    """Rule 3.5: a cancel of a routed order, from any cause, takes effect on its return."""
    if order.status != "routed":
        _finish(market, order, "cancelled")
        order.cancel_reason = reason
        market.events.append(OrderCancelled(order))
    elif order.cancel_reason is None:
        order.cancel_reason = reason
        market.events.append(OrderUpdated(order))


def _finish(market: Market, order: Order, status: Status) -> None:
    if order.status != "incoming":
        lift(market, order)
    order.status, order.remaining, order.cancel_reason = status, 0, None
    market.participants[order.participant].orders.remove(order)
    if order.terms.session_id:
        _leave_session(market, order)
    if order.kind == "quote":
        del market.series[order.instrument].quotes[order.participant, order.side]
    market.finished.append(order)


def _leave_session(market: Market, order: Order) -> None:
    # A routed order, or one of an auction's pair, can outlast its session.
    if session := market.sessions.get(order.terms.session_id or 0):
        del session.orders[order.id]


def ladder_of(market: Market, order: Order) -> Ladder:
    book = market.book_of(order)
    return (book.resting if order.status == "open" else book.exposed)[order.side]
