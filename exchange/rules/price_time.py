"""Rule 2.1, the ordinary allocation: time priority within a price, Legging Orders last, no priority for customers."""

from exchange.rules.allocation import Queue, Share, in_turn, total


def allocate(queue: Queue, quantity: int) -> list[Share]:
    shares = in_turn(queue.orders(), quantity, "time")
    if queue.legging:
        shares += in_turn(queue.legging, quantity - total(shares), "legging")
    return shares
