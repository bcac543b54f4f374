"""The shape that allocation rules share: given the interest at a price and a quantity, who gets how many."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from heapq import merge
from itertools import chain
from operator import attrgetter

from exchange.model.levels import Level
from exchange.model.orders import Interest, LeggingOrder, Order
from exchange.model.trades import Step

by_time = attrgetter("priority")


@dataclass(slots=True)
class Share:
    interest: Interest
    quantity: int
    step: Step


class Queue:
    """All the interest at one price. It is walked lazily, so a small order does not pay for a deep level."""

    __slots__ = ("_absent", "_levels", "legging")

    def __init__(self, levels: list[Level], legging: Sequence[LeggingOrder] = (), absent: str | None = None) -> None:
        self._levels = levels  # the resting orders, the exposed ones, or both
        self._absent = absent
        self.legging = legging

    def orders(self) -> Iterable[Order]:
        """Orders and quotes, in time priority."""
        return self._merged([level.orders.values() for level in self._levels])

    def customers(self) -> Iterable[Order]:
        return self._merged([level.customers() for level in self._levels])

    def __iter__(self) -> Iterator[Interest]:
        """Rule 2.1: time priority, with Legging Orders last."""
        return chain(self.orders(), self.legging)

    def holds(self, order: Order) -> bool:
        return order.participant != self._absent and any(order.id in level.orders for level in self._levels)

    def without(self, participant: str) -> "Queue":
        """The same queue, as if this firm's interest were absent."""
        return Queue(self._levels, [each for each in self.legging if each.participant != participant], participant)

    def _merged(self, queues: list[Iterable[Order]]) -> Iterable[Order]:
        orders = queues[0] if len(queues) == 1 else merge(*queues, key=by_time)
        return orders if self._absent is None else (order for order in orders if order.participant != self._absent)


Allocation = Callable[[Queue, int], list[Share]]


def place_in_queue(interest: Interest) -> tuple[bool, int]:
    return isinstance(interest, LeggingOrder), interest.priority


def in_turn(queue: Iterable[Interest], quantity: int, step: Step) -> list[Share]:
    """Fill each in turn until the quantity runs out."""
    shares = []
    for interest in queue:
        if not quantity:
            break
        size = min(quantity, interest.remaining)
        shares.append(Share(interest, size, step))
        quantity -= size
    return shares


def total(shares: Iterable[Share]) -> int:
    return sum(share.quantity for share in shares)
