"""The orders at one price, in time priority."""

from collections import Counter, OrderedDict
from collections.abc import Callable, Iterable, Iterator, MutableMapping
from heapq import merge
from itertools import takewhile
from operator import attrgetter

from sortedcontainers import SortedKeyList

from exchange.model.orders import AccountType, Order

# Rule 4.2.1: outside auctions, Professionals count as Public Customers.
PUBLIC_CUSTOMERS = ("customer", "professional")
DEEP = 64  # orders. A level with no more is walked; a deeper one is indexed when it is first searched.

# Picks orders by their firm and account type, and by nothing else: a deep level asks about one order of each.
Whose = Callable[[Order], bool]

by_time = attrgetter("priority")


class _SortedByTime(MutableMapping[int, Order]):
    """Orders by id, for a deep level that takes some out of turn. It is slower, but need not move those behind."""

    def __init__(self, orders: Iterable[Order]) -> None:
        self._by_id = {order.id: order for order in orders}
        self._queue: SortedKeyList[Order, int] = SortedKeyList(self._by_id.values(), key=by_time)

    def __getitem__(self, order_id: int) -> Order:
        return self._by_id[order_id]

    def __setitem__(self, order_id: int, order: Order) -> None:
        self._by_id[order_id] = order
        self._queue.add(order)

    def __delitem__(self, order_id: int) -> None:
        self._queue.remove(self._by_id.pop(order_id))

    def __iter__(self) -> Iterator[int]:
        return (order.id for order in self._queue)

    def __reversed__(self) -> Iterator[int]:
        return (order.id for order in reversed(self._queue))

    def __len__(self) -> int:
        return len(self._by_id)


_InTime = OrderedDict[int, Order] | _SortedByTime


def _with_an_earlier(orders: _InTime, order: Order) -> _InTime:
    """An order back from exposure or routing kept its time, so it goes ahead of those that came since."""
    if isinstance(orders, OrderedDict) and len(orders) > DEEP:
        orders = _SortedByTime(orders.values())
    if isinstance(orders, _SortedByTime):
        orders[order.id] = order
        return orders
    later = list(takewhile(lambda other: other.priority > order.priority, reversed(orders.values())))
    orders[order.id] = order
    while later:
        orders.move_to_end(later.pop().id)
    return orders


class _Holding:
    """What one firm has in a level for one account type."""

    __slots__ = ("orders", "quantity", "sizes")

    def __init__(self) -> None:
        self.orders: _InTime = OrderedDict()
        self.quantity = 0
        self.sizes: Counter[int] = Counter()  # how many orders have each size

    @property
    def last(self) -> Order:
        return self.orders[next(reversed(self.orders))]

    def count(self, size: int, orders: int) -> None:
        self.quantity += size * orders
        self.sizes[size] += orders
        if not self.sizes[size]:
            del self.sizes[size]


class Level:
    __slots__ = ("_holdings", "_latest", "orders", "quantity")

    def __init__(self) -> None:
        self.orders: _InTime = OrderedDict()
        self.quantity = 0
        self._latest = 0  # no order here has a later time
        self._holdings: dict[tuple[str, AccountType], _Holding] | None = None

    def add(self, order: Order) -> None:
        self.quantity += order.remaining
        if order.priority > self._latest:
            self.orders[order.id], self._latest = order, order.priority
        else:
            self.orders = _with_an_earlier(self.orders, order)
        if self._holdings is not None:
            _index(self._holdings, order)

    def remove(self, order: Order) -> None:
        self.quantity -= order.remaining
        del self.orders[order.id]
        if self._holdings is not None:
            holding = self._holdings[_holder(order)]
            del holding.orders[order.id]
            holding.count(order.remaining, -1)
            if not holding.orders:
                del self._holdings[_holder(order)]

    def shrink(self, order: Order, quantity: int) -> None:
        """`quantity` has just been taken off the order."""
        self.quantity -= quantity
        if self._holdings is not None:
            holding = self._holdings[_holder(order)]
            holding.count(order.remaining + quantity, -1)
            holding.count(order.remaining, 1)

    def of(self, whose: Whose) -> Iterable[Order]:
        """The orders that `whose` picks, in time priority. In a deep level the others are never visited."""
        if len(self.orders) <= DEEP:
            return filter(whose, self.orders.values())
        queues = [holding.orders.values() for holding in self._holdings_of(whose)]
        return queues[0] if len(queues) == 1 else merge(*queues, key=by_time)

    def first_of(self, participant: str) -> Order | None:
        return next(iter(self.of(lambda order: order.participant == participant)), None)

    def last_of(self, whose: Whose) -> Order | None:
        if len(self.orders) <= DEEP:
            return max(self.of(whose), key=by_time, default=None)
        return max((holding.last for holding in self._holdings_of(whose)), key=by_time, default=None)

    def quantity_of(self, whose: Whose) -> int:
        if len(self.orders) <= DEEP:
            return sum(order.remaining for order in self.of(whose))
        return sum(holding.quantity for holding in self._holdings_of(whose))

    def capped_quantity_of(self, whose: Whose, cap: int) -> int:
        """The same, with no order counting for more than `cap`."""
        if len(self.orders) <= DEEP:
            return sum(min(order.remaining, cap) for order in self.of(whose))
        return sum(min(size, cap) * orders for each in self._holdings_of(whose) for size, orders in each.sizes.items())

    def _holdings_of(self, whose: Whose) -> list[_Holding]:
        if self._holdings is None:
            self._holdings = {}
            for order in self.orders.values():
                _index(self._holdings, order)
        return [holding for holding in self._holdings.values() if whose(holding.last)]


def _holder(order: Order) -> tuple[str, AccountType]:
    return order.participant, order.terms.account_type


def _index(holdings: dict[tuple[str, AccountType], _Holding], order: Order) -> None:
    holding = holdings.get(_holder(order)) or holdings.setdefault(_holder(order), _Holding())
    if holding.orders and order.priority < holding.last.priority:
        holding.orders = _with_an_earlier(holding.orders, order)
    else:
        holding.orders[order.id] = order
    holding.count(order.remaining, 1)
