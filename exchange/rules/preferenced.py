"""Rule 4.2: the allocation of a Preferenced Order (BOX Rule 7300, SR-BOX-2014-28)."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from exchange.model.orders import Order
from exchange.rules import price_time
from exchange.rules.allocation import Queue, Share, in_turn, total

PERCENT = 40
PERCENT_AGAINST_ONE = 50


class Entitlement(NamedTuple):
    """Step 2's arithmetic."""

    percent: int | None = None
    quantity: int = 0
    by_time: int = 0  # what step 3 alone would give the quote

    @property
    def applies(self) -> bool:
        return self.quantity > 0 and self.by_time <= self.quantity


def allocate(queue: Queue, quantity: int, quote: Order | None) -> Iterator[Share]:
    """`quote` is the Preferred Market Maker's, given only if this price was the NBBO when the order was received."""
    if not is_final_level(queue, quantity):
        yield from price_time.allocate(queue, quantity)
        return

    # Step 1: Public Customers, in time priority.
    left = yield from in_turn(queue.customers(), quantity, "customer")

    # Step 2: the Preferred Market Maker's quote.
    remaining_orders = queue.non_customers()
    preferred = entitlement(queue, left, quote)
    if quote and preferred.applies:
        yield Share(quote, preferred.quantity, "preferred")
        left -= preferred.quantity
        remaining_orders = (order for order in remaining_orders if order is not quote)

    # Step 3: all remaining orders and quotes, in time priority.
    left = yield from in_turn(remaining_orders, left, "time")

    # Step 4: Legging Orders.
    yield from in_turn(queue.legging, left, "legging")


def is_final_level(queue: Queue, quantity: int) -> bool:
    """The final level is the one that the order cannot take whole."""
    return queue.quantity > quantity


def entitlement(queue: Queue, left: int, quote: Order | None) -> Entitlement:
    """40% of what the customers left, or 50% against exactly one other; at least one, at most the quote's size."""
    if quote is None or not left or not queue.holds(quote):
        return Entitlement()
    rivals = list(islice((order for order in queue.non_customers() if order is not quote), 2))
    percent = PERCENT_AGAINST_ONE if len(rivals) == 1 else PERCENT
    quantity = min(max(left * percent // 100, 1), quote.remaining)
    by_time = total(share for share in in_turn(queue.non_customers(), left, "time") if share.interest is quote)
    return Entitlement(percent, quantity, by_time)
