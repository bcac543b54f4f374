"""Orders and queues for the pure rules, made without an exchange."""

import itertools

from exchange.model.instruments import Leg
from exchange.model.levels import Level
from exchange.model.orders import LeggingOrder, Order, OrderTerms
from exchange.rules.allocation import Queue

ACCOUNT_TYPES = ("customer", "professional", "broker_dealer", "market_maker")
_numbers = itertools.count(1)


def bid(size, account_type="broker_dealer", firm="F"):
    """Each is later than the last."""
    number, terms = next(_numbers), OrderTerms("buy", size, account_type, "A", 100)
    return Order(
        id=number, participant=firm, kind="order", terms=terms, class_symbol="X", instrument="A", orientation=1,
        side="buy", price=100, quantity=size, remaining=size, priority=number, received_at=0, fingerprint=None,
    )  # fmt: skip


def legging_bid(size):
    return LeggingOrder(bid(size), "A", "buy", 100, size, Leg("B", "buy", 1), 100, 200)


def queue_of(orders, legging=()):
    level = Level()
    for order in orders:
        level.add(order)
    return Queue([level], legging)
