"""ClOrdIDs. One is taken for the rest of the New York day on which it was used, and for as long as its order lives."""

from collections.abc import Iterable
from datetime import date

from exchange.engine.core.market import Market
from exchange.model.fix import Name
from exchange.model.orders import FixTie, Order
from exchange.model.times import SECOND, trading_day

Key = tuple[str, str]  # a firm, and one of its names

_HOUR = 3_600 * SECOND


def latest_name(order: Order) -> str | None:
    return order.fix.name if order.fix else None


def own_name(order: Order) -> str | None:
    """Its latest name, leaving out those of cancels that are pending."""
    if order.fix and order.fix.pending_cancels:
        name = order.fix.pending_cancels[0].previous
        return None if name == "NONE" else name
    return latest_name(order)


class Names:
    """PostgreSQL has them all. Here are those not yet committed, those fetched, and live orders' latest."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self._fetched: dict[Key, Name] = {}
        self._uncommitted: dict[Key, Name] = {}
        self._new: list[tuple[Key, Name]] = []
        self._latest = {(each.participant, each.fix.name): each for each in market.orders.values() if each.fix}
        self._former: dict[tuple[str, str | None], Order] = {}  # replaced since the last fetch, which left them out
        self._hour, self._day = -1, date.min

    def is_at_hand(self, key: Key) -> bool:
        return key in self._uncommitted

    def is_latest(self, key: Key) -> bool:
        return key in self._latest

    def recall(self, found: dict[Key, Name]) -> None:
        self._fetched |= found

    def order_named(self, key: Key) -> Order | None:
        if order := self._latest.get(key) or self._former.get(key):
            return order
        name = self._uncommitted.get(key) or self._fetched.get(key)
        return self._market.orders.get(name.order_id) if name else None

    def taken(self, key: Key) -> Name | None:
        name = self._uncommitted.get(key) or self._fetched.get(key)
        if name is None or name.day == self._today():
            return name
        order = self._market.orders.get(name.order_id)
        return name if order and order.remaining else None

    def give(self, order: Order, text: str, fingerprint: int, session: int | None) -> None:
        if order.fix:
            self._retire(order)
        key, name = (order.participant, text), Name(order.id, fingerprint, self._today())
        order.fix, self._latest[key], self._uncommitted[key] = FixTie(session, text), order, name
        self._new.append((key, name))

    def revert(self, order: Order) -> None:
        """Its pending cancels came too late, so its latest name is its own again. Theirs stay taken."""
        self._retire(order)
        order.fix = order.fix and FixTie(order.fix.session, own_name(order))

    def _retire(self, order: Order) -> None:
        self._former[order.participant, latest_name(order)] = order
        self.forget(order)

    def seal(self) -> list[tuple[Key, Name]]:
        new, self._new = self._new, []
        return new

    def let_go(self, committed: Iterable[tuple[Key, Name]]) -> None:
        self._fetched.clear()
        self._former.clear()
        for key, name in committed:
            if self._uncommitted.get(key) is name:
                del self._uncommitted[key]

    def forget(self, order: Order) -> None:
        if order.fix and self._latest.get(key := (order.participant, order.fix.name)) is order:
            del self._latest[key]

    def _today(self) -> date:
        if self._hour != (hour := self._market.now // _HOUR):
            self._hour, self._day = hour, trading_day(self._market.now)
        return self._day
