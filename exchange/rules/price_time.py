"""Rule 2.1, the ordinary allocation: time priority within a price, Legging Orders last, no priority for customers."""

from collections.abc import Iterator

from exchange.rules.allocation import Queue, Share, in_turn


def allocate(queue: Queue, quantity: int) -> Iterator[Share]:
    return _with_legging_orders(queue, quantity) if queue.legging else in_turn(queue.orders(), quantity, "time")


def _with_legging_orders(queue: Queue, quantity: int) -> Iterator[Share]:
    left = yield from in_turn(queue.orders(), quantity, "time")
    yield from in_turn(queue.legging, left, "legging")
