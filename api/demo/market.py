"""What the fictional market and a chain's market have in common: their clients, and a value for each series."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from threading import Lock
from typing import Any

from exchange.client import Client, ExchangeError, OutcomeUnknown, Unavailable
from exchange.model.times import NEW_YORK

BUSY = (Unavailable, OutcomeUnknown)


class Market(ABC):
    def __init__(self, moc: Client) -> None:
        clock = moc.clock()
        self.moc = moc
        self.today = clock.now.astimezone(NEW_YORK).date()
        self.manual_clock = clock.mode == "manual"
        self.firms: dict[str, Client] = {}
        # The demo's own auctions and Directed Orders, which their actions answer. The lock is held from the sending
        # of one until its id is here.
        self.scripted_auctions: set[int] = set()
        self.scripted_orders: set[int] = set()
        self.scripting = Lock()

    def date_now(self) -> date:
        return self.moc.clock().now.astimezone(NEW_YORK).date()

    @abstractmethod
    def value(self, symbol: str) -> int | None:
        """What the Market Makers take a series to be worth, in half cents. None if it is not one of theirs."""

    @abstractmethod
    def first_order(self) -> dict[str, Any]:
        """The body of the printed line's order."""

    def fill_routed_orders(self) -> list[str]:
        """The demo is the router for its own series. Gives those in which it filled an order."""
        symbols = []
        for order in list(self.moc.routed_orders()):
            if order.symbol and self.value(order.symbol) is not None:
                with unless_refused():
                    self.moc.report_route(order.id, order.remaining_quantity, order.routed_price, venue="ELSEWHERE")
                    symbols.append(order.symbol)
        return symbols


@contextmanager
def unless_refused() -> Iterator[None]:
    """A refusal is part of a market: the MOC may have halted a class, locked a firm out or revoked its key."""
    try:
        yield
    except BUSY:
        raise
    except ExchangeError:
        pass
