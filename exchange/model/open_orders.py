"""A firm's orders that are not finished, filed so that a command visits only those that it is about."""

from collections.abc import Callable, Iterable, Iterator, Set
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


# A shelf's orders, by instrument and id. Quotes are all under one name, since a series' book files them by firm.
Filed = dict[str, dict[int, Order]]
_QUOTES = ""


class OpenOrders:
    __slots__ = ("_by_class", "count")

    def __init__(self) -> None:
        self.count = 0
        self._by_class: dict[str, dict[Shelf, Filed]] = {}

    def add(self, order: Order) -> None:
        terms = order.terms
        form: Form = "quote" if order.kind == "quote" else "complex" if terms.legs else "single"
        shelf = _SHELVES[form][terms.account_type][terms.side][terms.time_in_force == "gtc"]
        try:
            filed = self._by_class[order.class_symbol][shelf]
        except KeyError:
            filed = self._by_class.setdefault(order.class_symbol, {})[shelf] = {}
        if (name := _QUOTES if form == "quote" else order.instrument) in filed:
            filed[name][order.id] = order
        else:
            filed[name] = {order.id: order}
        order.filed_in = filed
        self.count += 1

    def remove(self, order: Order) -> None:
        filed, name = order.filed_in, _QUOTES if order.kind == "quote" else order.instrument
        assert filed is not None
        del filed[name][order.id]
        if not filed[name]:
            del filed[name]
        self.count -= 1

    def where(
        self, wanted: Callable[[Shelf], bool], classes: Iterable[str] | None = None, among: Set[str] | None = None
    ) -> list[Order]:
        """Those on the wanted shelves of these classes, or of all, oldest first.

        `among` narrows them to the orders in these instruments, and leaves out quotes.
        """
        shelves = (self._by_class.get(symbol, {}) for symbol in (self._by_class if classes is None else classes))
        found = (filed for each in shelves for shelf, filed in each.items() if filed and wanted(shelf))
        groups = (filed[name] for filed in found for name in (filed if among is None else filed.keys() & among))
        return sorted((order for group in groups for order in group.values()), key=attrgetter("id"))

    def __iter__(self) -> Iterator[Order]:
        return iter(self.where(lambda _: True))
