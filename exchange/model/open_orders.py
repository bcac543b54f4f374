"""A firm's orders that are not finished, filed so that a command visits only those that it is about."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal, get_args

from exchange.model.orders import AccountType, Order
from exchange.model.sides import SIDES, Side

Form = Literal["quote", "single", "complex"]


@dataclass(frozen=True, slots=True, eq=False)
class Shelf:
    """What the orders filed together have in common. None of it changes in an order's life."""

    form: Form
    account_type: AccountType
    side: Side  # as the order was written
    gtc: bool


# One of each, since every order is filed and an identity is quicker to look up than four fields.
_SHELVES = {
    form: {
        account: {side: (Shelf(form, account, side, False), Shelf(form, account, side, True)) for side in SIDES}
        for account in get_args(AccountType)
    }
    for form in get_args(Form)
}


class OpenOrders:
    __slots__ = ("_by_class", "_by_series", "count")

    def __init__(self) -> None:
        self.count = 0
        self._by_class: dict[str, dict[Shelf, dict[int, Order]]] = {}
        # By class, then series, and only for the classes that `in_series` was asked about: other orders pay nothing.
        self._by_series: dict[str, dict[str, dict[int, Order]]] = {}

    def add(self, order: Order) -> None:
        terms = order.terms
        form: Form = "quote" if order.kind == "quote" else "complex" if terms.legs else "single"
        shelf = _SHELVES[form][terms.account_type][terms.side][terms.time_in_force == "gtc"]
        try:
            filed = self._by_class[order.class_symbol][shelf]
        except KeyError:
            filed = self._by_class.setdefault(order.class_symbol, {})[shelf] = {}
        filed[order.id], order.filed_in = order, filed
        self.count += 1
        if self._by_series and form != "quote" and order.class_symbol in self._by_series:
            self._index(order)

    def remove(self, order: Order) -> None:
        assert order.filed_in is not None
        del order.filed_in[order.id]
        self.count -= 1
        if self._by_series and order.kind != "quote" and (index := self._by_series.get(order.class_symbol)):
            for symbol in _series_of(order):
                del index[symbol][order.id]
                if not index[symbol]:
                    del index[symbol]

    def where(self, wanted: Callable[[Shelf], bool], classes: Iterable[str] | None = None) -> list[Order]:
        """Those on the wanted shelves of these classes, or of all, oldest first."""
        shelves = (self._by_class.get(symbol, {}) for symbol in (self._by_class if classes is None else classes))
        found = (filed for each in shelves for shelf, filed in each.items() if filed and wanted(shelf))
        return sorted((order for filed in found for order in filed.values()), key=attrgetter("id"))

    def in_series(self, class_symbol: str, symbol: str) -> list[Order]:
        """Those in this series or with it as a leg. Quotes are left out, since the series' book files them by firm."""
        if class_symbol not in self._by_series:
            self._by_series[class_symbol] = {}
            for order in self.where(lambda shelf: shelf.form != "quote", [class_symbol]):
                self._index(order)
        return list(self._by_series[class_symbol].get(symbol, {}).values())

    def _index(self, order: Order) -> None:
        for symbol in _series_of(order):
            self._by_series[order.class_symbol].setdefault(symbol, {})[order.id] = order

    def __iter__(self) -> Iterator[Order]:
        return iter(self.where(lambda _: True))


def _series_of(order: Order) -> list[str]:
    return [leg.symbol for leg in order.terms.legs] if order.terms.legs else [order.instrument]
