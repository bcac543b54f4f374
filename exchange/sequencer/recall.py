"""Finished orders, past trades and used names leave memory once committed. This fetches those that a command names."""

from collections.abc import Iterable

from exchange.engine.core.market import Market
from exchange.fix import steps
from exchange.fix.names import Key, Names
from exchange.model.commands import Command, CorrectTrade, OrderRef, ReportRoute
from exchange.model.fix import Name
from exchange.model.orders import Order
from exchange.sequencer.known_names import KnownNames
from exchange.store.writing.link import Link


class Recall:
    def __init__(self, link: Link, market: Market, names: Names) -> None:
        self.known = KnownNames()
        self.corrected_at = 0  # the number of the last command that corrected a trade
        self._link, self._market, self._names = link, market, names
        self._orders: list[Order] = []  # finished, and committed
        self._used_names: list[tuple[Key, Name]] = []
        self._committed_through = 0

    def note_commit(self, finished: list[Order], names: list[tuple[Key, Name]], last_sequence: int) -> None:
        self._orders += finished
        self._used_names += names
        self._committed_through = last_sequence

    def let_go(self) -> None:
        """Forget what is committed. This runs only just before a fetch, which then finds whatever memory lacks."""
        self._names.let_go(self._used_names)
        self._used_names = []
        if self._committed_through >= self.corrected_at:  # a correction changes even orders that are finished
            self._market.past_trades.clear()
            while self._orders:
                self._market.forget(order := self._orders.pop())
                if order.fix and order.fix.name:
                    self._names.forget(order)

    def fetch(self, commands: Iterable[Command]) -> None:
        market, may_be_known = self._market, self.known.add
        missing: list[OrderRef] = []
        fix_names: list[Key] = []
        reported: list[int] = []
        trades = []
        for command in commands:
            for ref in command.mentions():
                if ref not in market.orders and (isinstance(ref, int) or may_be_known(ref)):
                    missing.append(ref)
            if isinstance(command, steps.Step):
                fix_names += self._unknown_names(command)
            elif isinstance(command, ReportRoute) and command.report_id is not None:
                reported.append(command.order_id)
            elif isinstance(command, CorrectTrade) and command.trade_id not in market.past_trades:
                trades.append(self._link.recall_trade(command.trade_id))
                missing += (order_id for order_id in trades[-1].order_ids if order_id not in market.orders)
        if fix_names:
            self._names.recall(found := self._link.recall_fix_names(fix_names))
            missing += (name.order_id for name in found.values() if name.order_id not in market.orders)
        if missing or reported:
            recalled = self._link.recall(missing, reported)
            for order in recalled.orders:
                market.remember(order)
                market.finished.append(order)
            for order_id, report_id in recalled.route_reports:
                market.route_reports.setdefault(order_id, set()).add(report_id)
        for each in trades:
            market.past_trades |= each.as_past_trades(market.orders)

    def _unknown_names(self, step: steps.Step) -> list[Key]:
        firm, names = step.line.participant, self._names
        keys = [(firm, name) for name in step.new_names()]
        if (name := step.named()) and not names.is_latest((firm, name)):
            keys.append((firm, name))
        return [key for key in keys if self.known.add(key) and not names.is_at_hand(key)]
