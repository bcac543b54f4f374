"""Rule 2.3: would the rules fill an order whole? Asked before anything changes."""

from collections.abc import Iterable

from exchange.model.participants import Participant
from exchange.rules import self_trade
from exchange.rules.allocation import Allocation, Queue


def fills_whole(levels: Iterable[tuple[Queue, Allocation]], quantity: int, firm: Participant) -> bool:
    """`levels` are those within the order's reach, best first, each with the allocation that applies there."""
    for queue, allocate in levels:
        own = queue.first_of(firm.id) if firm.stp_mode != "none" else None
        others = queue.without(firm.id) if own else queue
        if others.quantity >= quantity:
            return own is None or _passes_own(queue, quantity, firm, allocate)
        if own is not None:
            # The order would use up all other firms' interest here, unless its own stopped it first.
            skipped_over = firm.skip_over and self_trade.skips(others.last_orders(), own)
            if self_trade.verdict(firm.stp_mode, skipped_over).cancel_incoming:
                return False
        quantity -= others.quantity
    return False


def _passes_own(queue: Queue, quantity: int, firm: Participant, allocate: Allocation) -> bool:
    """Other firms have enough at this price. Own interest must be skipped, cancelled out of the way or not reached."""
    if firm.skip_over or firm.stp_mode == "cancel_oldest":
        return True
    return all(share.interest.participant != firm.id for share in allocate(queue, quantity))
