"""A firm's orders that are not finished, filed so that a command visits only those that it is about."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal, get_args

from exchange.model.orders import AccountType, Order

Form = Literal["quote", "single", "complex"]


@dataclass(frozen=True, slots=True, eq=False)
class Shelf:
    """What the orders filed together have in common. None of it changes in an order's life."""

    form: Form
    account_type: AccountType
    gtc: bool


# One of each, since every order is filed and an identity is quicker to look up than three fields.
_SHELVES = {
    form: {account: (Shelf(form, account, False), Shelf(form, account, True)) for account in get_args(AccountType)}
    for form in get_args(Form)
}


class OpenOrders:
    __slots__ = ("_by_class", "count")

    def __init__(self) -> None:
        self.count = 0
        self._by_class: dict[str, dict[Shelf, dict[int, Order]]] = {}

    def add(self, order: Order) -> None:
        terms = order.terms
        form: Form = "quote" if order.kind == "quote" else "complex" if terms.legs else "single"
        shelf = _SHELVES[form][terms.account_type][terms.time_in_force == "gtc"]
        try:
            filed = self._by_class[order.class_symbol][shelf]
        except KeyError:
            filed = self._by_class.setdefault(order.class_symbol, {})[shelf] = {}
        filed[order.id], order.filed_in = order, filed
        self.count += 1

    def remove(self, order: Order) -> None:
        assert order.filed_in is not None
        del order.filed_in[order.id]
        self.count -= 1

    def where(self, wanted: Callable[[Shelf], bool], classes: Iterable[str] | None = None) -> list[Order]:
        """Those on the wanted shelves of these classes, or of all, oldest first."""
        shelves = (self._by_class.get(symbol, {}) for symbol in (self._by_class if classes is None else classes))
        found = (filed for each in shelves for shelf, filed in each.items() if filed and wanted(shelf))
        return sorted((order for filed in found for order in filed.values()), key=attrgetter("id"))

    def __iter__(self) -> Iterator[Order]:
        return iter(self.where(lambda _: True))
