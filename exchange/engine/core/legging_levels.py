"""Legging Orders, gathered by price so that many parents cost no more to look at than a few."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from dataclasses import dataclass, replace
from heapq import merge

from exchange.model.levels import Level, Whose, by_time
from exchange.model.orders import LeggingOrder, Order
from exchange.model.sides import Side


def anyone(_: Order) -> bool:
    return True


@dataclass(slots=True, eq=False)
class Parents:
    """The Complex Orders at one limit in one strategy. In a leg, their Legging Orders differ only in size and time."""

    oldest: LeggingOrder
    priority: int  # the oldest's, as it was when these were worked out
    level: Level
    may_stand: Whose
    other_quantity: int  # at the other leg's local best
    remaining: int  # of all their Legging Orders

    def legging_orders(self, whose: Whose) -> Iterator[LeggingOrder]:
        for parent in self.level.of(lambda parent: whose(parent) and self.may_stand(parent)):
            yield replace(self.oldest, parent=parent, remaining=min(parent.remaining, self.other_quantity))


class LeggingLevel:
    """The Legging Orders at one price, on one side of a series. They rank by their parents' time."""

    __slots__ = ("_parents", "price", "remaining", "side")

    def __init__(self, side: Side, price: int) -> None:
        self.side, self.price, self.remaining = side, price, 0
        self._parents: list[Parents] = []

    def add(self, parents: Parents) -> None:
        insort(self._parents, parents, key=by_time)
        self.remaining += parents.remaining

    def remove(self, parents: Parents) -> None:
        del self._parents[bisect_left(self._parents, parents.priority, key=by_time)]
        self.remaining -= parents.remaining

    @property
    def oldest(self) -> LeggingOrder:
        return self._parents[0].oldest

    def orders(self, whose: Whose = anyone) -> Iterator[LeggingOrder]:
        return iter(merge(*(parents.legging_orders(whose) for parents in self._parents), key=by_time))

    def first(self, whose: Whose = anyone) -> LeggingOrder | None:
        first = None
        for parents in self._parents:
            if first and first.priority < parents.priority:
                break
            found = next(parents.legging_orders(whose), None)
            if found and (first is None or found.priority < first.priority):
                first = found
        return first
