"""Rule 3.6: a Directed Order is held for one Market Maker, who may start a PIP with it or release it."""

from exchange.engine.core import lifecycle
from exchange.engine.core.market import Market
from exchange.engine.orders import entry
from exchange.model.commands import ReleaseOrder
from exchange.model.orders import Order


def release_order(market: Market, command: ReleaseOrder) -> Order:
    order = market.held_for(command.participant, command.order)
    release(market, order)
    return order


def release(market: Market, order: Order) -> None:
    """On release or time-out it becomes an ordinary incoming order, and takes its time only now."""
    lifecycle.bring_back(market, order)
    order.priority = market.next_rank()
    entry.receive(market, market.book_of(order), order)
