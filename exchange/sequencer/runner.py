"""Runs one command: the engine applies it, the journal makes its rows, and the publisher its events."""

from typing import Any

from exchange.engine import dispatch
from exchange.engine.core.market import Market
from exchange.feeds.publisher import Publisher
from exchange.model.commands import Command, Repeated
from exchange.model.errors import Rejected
from exchange.model.orders import Order
from exchange.model.participants import Key
from exchange.store.writing.hiding import auction_told_of
from exchange.store.writing.journal import Journal


class Runner:
    def __init__(self, market: Market, journal: Journal, publisher: Publisher) -> None:
        self._market, self._journal, self._publisher = market, journal, publisher
        self.key: Key | None = None  # of the request that is running
        self.now = 0  # its time

    @property
    def sequence(self) -> int:
        return self._journal.sequence

    def execute(self, command: Command, outcome: Rejected | Repeated | None = None, name: str | None = None) -> Any:
        """Gives its result, or its refusal. With an `outcome`, the command is only recorded as having had it.

        `name` is its FIX ClOrdID, for the audit trail.
        """
        market, journal, now = self._market, self._journal, self.now
        result: Any = outcome
        if outcome is None:
            try:
                result = dispatch.apply(market, command, now)
            except Rejected as error:
                if market.events:
                    raise  # a rejection that comes after a change is a bug
                result = error.with_traceback(None)
        else:
            market.now, market.events = now, []

        if isinstance(result, Rejected):
            journal.record(command, self.key, now, result.code, None, (), name)
            self._publisher.publish_rejection(command, result)
        elif isinstance(result, Repeated):
            journal.record(command, self.key, now, "repeated", result.order, (), name)
        else:
            journal.record(command, self.key, now, "accepted", result, market.events, name)
            self._publisher.publish()
        if market.auctions and (auction_id := auction_told_of(market, command, result)):
            journal.hide_last(auction_id)
        return result

    def note(self, command: Command) -> None:
        self._journal.record(command, self.key, self.now, "accepted", None, ())

    def rewrite(self, order: Order) -> None:
        self._journal.rewrite(order)
