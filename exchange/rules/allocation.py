"""The shape that allocation rules share: given the interest at a price and a quantity, who gets how many."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass
from heapq import merge
from itertools import chain

from exchange.model.levels import PUBLIC_CUSTOMERS, Level, Whose
from exchange.model.levels import by_time as by_time
from exchange.model.orders import Interest, LeggingOrder, Order
from exchange.model.trades import Step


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
        if self._absent is not None:
            return self.of(self._is_present)
        if len(self._levels) == 1:  # nearly always
            return self._levels[0].orders.values()
        return _merged([level.orders.values() for level in self._levels])

    def of(self, whose: Whose) -> Iterable[Order]:
        return _merged([level.of(lambda order: whose(order) and self._is_present(order)) for level in self._levels])

    def customers(self) -> Iterable[Order]:
        return self.of(lambda order: order.terms.account_type in PUBLIC_CUSTOMERS)

    def non_customers(self) -> Iterable[Order]:
        return self.of(lambda order: order.terms.account_type not in PUBLIC_CUSTOMERS)

    def first_of(self, participant: str) -> Interest | None:
        legging = (each for each in self.legging if each.participant == participant)
        return next(iter(self.of(lambda order: order.participant == participant)), None) or next(legging, None)

    def last_orders(self) -> Iterator[Order]:
        """The last resting order and the last exposed one."""
        return (order for level in self._levels if (order := level.last_of(self._is_present)))

    @property
    def quantity(self) -> int:
        """Of all the interest, Legging Orders included."""
        sizes = (each.quantity if self._absent is None else each.quantity_of(self._is_present) for each in self._levels)
        return sum(sizes) + sum(each.remaining for each in self.legging)

    def __iter__(self) -> Iterator[Interest]:
        """Rule 2.1: time priority, with Legging Orders last."""
        return chain(self.orders(), self.legging)

    def holds(self, order: Order) -> bool:
        return self._is_present(order) and any(order.id in level.orders for level in self._levels)

    def without(self, participant: str) -> "Queue":
        """The same queue, as if this firm's interest were absent."""
        return Queue(self._levels, [each for each in self.legging if each.participant != participant], participant)

    def _is_present(self, order: Order) -> bool:
        return order.participant != self._absent


def _merged(queues: list[Iterable[Order]]) -> Iterable[Order]:
    return queues[0] if len(queues) == 1 else merge(*queues, key=by_time)


# Shares are worked out as they are read, so whoever stops at one does not pay for the rest. Read them before trading.
Allocation = Callable[[Queue, int], Iterator[Share]]


def place_in_queue(interest: Interest) -> tuple[bool, int]:
    return isinstance(interest, LeggingOrder), interest.priority


def in_turn(queue: Iterable[Interest], quantity: int, step: Step) -> Generator[Share, None, int]:
    """Fill each in turn until the quantity runs out. Returns what is left of it."""
    for interest in queue:
        if not quantity:
            break
        size = min(quantity, interest.remaining)
        yield Share(interest, size, step)
        quantity -= size
    return quantity


def total(shares: Iterable[Share]) -> int:
    return sum(share.quantity for share in shares)
