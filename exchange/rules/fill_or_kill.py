"""Rule 2.3: would the rules fill an order whole? Asked before anything changes."""

from collections.abc import Iterable

from exchange.model.participants import Participant
from exchange.rules import self_trade
from exchange.rules.allocation import Allocation, Queue, total


def fills_whole(levels: Iterable[tuple[Queue, Allocation]], quantity: int, firm: Participant) -> bool:
    """`levels` are those within the order's reach, best first, each with the allocation that applies there."""
    for queue, allocate in levels:
        shares, own = self_trade.screen(queue, quantity, firm, allocate)
        if own is not None:
            skipped_over = firm.skip_over and self_trade.skips((share.interest for share in shares), own)
            if self_trade.verdict(firm.stp_mode, skipped_over).cancel_incoming:
                return False
            shares = allocate(queue.without(firm.id), quantity)  # its own interest would be cancelled out of the way
        quantity -= total(shares)
        if not quantity:
            return True
    return False
