"""The orders at one price, in time priority."""

from collections import OrderedDict
from collections.abc import Iterable
from itertools import takewhile

from exchange.model.orders import Order

# Rule 4.2.1: outside auctions, Professionals count as Public Customers.
PUBLIC_CUSTOMERS = ("customer", "professional")


class Level:
    __slots__ = ("_customers", "_latest", "orders", "quantity")

    def __init__(self) -> None:
        self.orders: OrderedDict[int, Order] = OrderedDict()
        self.quantity = 0
        self._latest = 0  # no order here has a later time
        self._customers: OrderedDict[int, Order] | None = None

    def add(self, order: Order) -> None:
        self.quantity += order.remaining
        if order.priority > self._latest:
            self.orders[order.id], self._latest = order, order.priority
        else:
            _insert(self.orders, order)
        if self._customers is not None and order.terms.account_type in PUBLIC_CUSTOMERS:
            _insert(self._customers, order)

    def remove(self, order: Order) -> None:
        self.quantity -= order.remaining
        del self.orders[order.id]
        if self._customers is not None:
            self._customers.pop(order.id, None)

    def customers(self) -> Iterable[Order]:
        """Indexed on first use, so that Preferenced Orders need not walk a deep level each time."""
        if self._customers is None:
            self._customers = OrderedDict(
                (order.id, order) for order in self.orders.values() if order.terms.account_type in PUBLIC_CUSTOMERS
            )
        return self._customers.values()


def _insert(queue: OrderedDict[int, Order], order: Order) -> None:
    """An order back from exposure or routing kept its time, so it goes ahead of those that came since."""
    later = list(takewhile(lambda other: other.priority > order.priority, reversed(queue.values())))
    queue[order.id] = order
    while later:
        queue.move_to_end(later.pop().id)
