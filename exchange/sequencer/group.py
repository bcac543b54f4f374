"""Runs commands against the market in memory, and gathers all that they cause into a group to be committed."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from exchange.engine import dispatch
from exchange.feeds.publisher import Publication, Publisher
from exchange.model.commands import Command, CorrectTrade, OrderRef, Repeated, ReportRoute
from exchange.model.errors import Rejected, internal_error
from exchange.model.orders import Order
from exchange.sequencer.inbox import Job
from exchange.store.database import Unavailable
from exchange.store.writing.journal import Journal
from exchange.store.writing.link import Link
from exchange.store.writing.statement import Statement
from exchange.store.writing.wire import BadRows


class Part(NamedTuple):
    """One command's rows, on their own."""

    job: Job
    position: int
    statement: Statement


class Group(NamedTuple):
    jobs: list[Job]
    statement: Statement | None  # None: only reads
    publication: Publication
    finished: list[Order]
    last_sequence: int
    parts: Sequence[Part] = ()  # of a careful group, whose `statement` then holds only its events


class CommandBroke(Exception):
    """A bug: a command failed half way or made rows that PostgreSQL refuses, so memory can no longer be trusted."""

    def __init__(self, job: Job, position: int) -> None:
        self.job, self.position = job, position


class GroupBuilder:
    """The cache, from one load to the next."""

    def __init__(self, link: Link) -> None:
        self.market, last_sequence, stream_sequences = link.load()
        self.journal = Journal(last_sequence, self.market.last.fill)
        self.publisher = Publisher(self.market, stream_sequences)
        self.jobs: list[Job] = []  # run, but not yet sealed
        self.careful = False  # write the next group a command at a time, to see whose rows PostgreSQL refuses
        self._parts: list[Part] = []
        self._link = link
        self._committed: list[Order] = []
        self._committed_through = self._corrected_at = 0  # numbers of commands

    def recall(self, jobs: Sequence[Job]) -> None:
        """Let go of finished orders that PostgreSQL has, then fetch those that these jobs name.

        Both happen only here, so an order is always either in memory or visible to the fetch.
        """
        if self._committed_through >= self._corrected_at:  # a correction changes even orders that are finished
            self.market.past_trades.clear()
            while self._committed:
                self.market.forget(self._committed.pop())
        try:
            self._fetch(command for job in jobs for command in job.commands)
        except Unavailable:
            raise
        except Exception:
            self._fetch_each(jobs)

    def _fetch_each(self, jobs: Sequence[Job]) -> None:
        for job in jobs:
            for position, command in enumerate(job.commands):
                try:
                    self._fetch(() if position in job.broken else (command,))
                except Unavailable:
                    raise
                except Exception as error:
                    raise CommandBroke(job, position) from error

    def _fetch(self, commands: Iterable[Command]) -> None:
        market = self.market
        missing: list[OrderRef] = []
        reported: list[int] = []
        trades = []
        for command in commands:
            for ref in command.mentions():
                if ref not in market.orders:
                    missing.append(ref)
            if isinstance(command, ReportRoute) and command.report_id is not None:
                reported.append(command.order_id)
            elif isinstance(command, CorrectTrade) and command.trade_id not in market.past_trades:
                trades.append(self._link.recall_trade(command.trade_id))
                missing += (order_id for order_id in trades[-1].order_ids if order_id not in market.orders)
        if missing or reported:
            recalled = self._link.recall(missing, reported)
            for order in recalled.orders:
                market.remember(order)
                market.finished.append(order)
            for order_id, report_id in recalled.route_reports:
                market.route_reports.setdefault(order_id, set()).add(report_id)
        for found in trades:
            market.past_trades |= found.as_past_trades(market.orders)

    def run(self, job: Job, now: int) -> None:
        self.jobs.append(job)
        job.replies = []
        if not job.commands:
            self.market.now = now
            job.replies.append(self._read(job))
        for position, command in enumerate(job.commands):
            try:
                job.replies.append(self._apply(job, position, command, now))
                if self.careful and not self.journal.is_empty:
                    self._parts.append(Part(job, position, self.journal.seal([])))
            except Exception as error:
                raise CommandBroke(job, position) from error

    def seal(self) -> Group:
        parts = self._parts
        try:
            publication = self.publisher.seal()
            statement = self.journal.seal(publication.pages) if parts or not self.journal.is_empty else None
        except Exception as error:
            raise _refusal(parts) from error
        group = Group(self.jobs, statement, publication, self.market.finished, self.journal.sequence, parts)
        self.jobs, self.market.finished, self._parts = [], [], []
        if parts:
            self.careful = False
        return group

    def commit(self, group: Group) -> None:
        """All of a group or none of it. Where PostgreSQL refuses a careful one, the error names the command."""
        assert group.statement
        if not group.parts:
            self._link.commit(group.statement)
            return
        with self._link.transaction():
            for at, statement in enumerate([*(part.statement for part in group.parts), group.statement]):
                try:
                    self._link.commit(statement)
                except BadRows as error:
                    raise _refusal(group.parts[: at + 1]) from error

    def committed(self, group: Group) -> None:
        self._committed += group.finished
        self._committed_through = group.last_sequence

    def _apply(self, job: Job, position: int, command: Command, now: int) -> Any:
        market = self.market
        market.events = []
        try:
            if position in job.broken:
                if position in job.unrecordable:
                    return internal_error()
                raise internal_error()
            if job.key and job.key.digest not in market.keys:
                raise Rejected("unauthorized", "This key has been revoked.")
            result = dispatch.apply(market, command, now)
        except Rejected as error:
            if market.events:
                raise  # a rejection that comes after a change is a bug
            market.now = now
            self.journal.record(command, job.key, now, error.code, None, ())
            self.publisher.publish_rejection(command, error)
            return error.with_traceback(None)
        if isinstance(result, Repeated):
            self.journal.record(command, job.key, now, "repeated", result.order, ())
        else:
            self.journal.record(command, job.key, now, "accepted", result, market.events)
            self.publisher.publish()
            if market.past_trades and isinstance(command, CorrectTrade):
                self._corrected_at = self.journal.sequence
        return job.render(result, market)

    def _read(self, job: Job) -> Any:
        try:
            return job.render(self.publisher, self.market)
        except Exception as error:  # a read changes nothing, so its error concerns its caller alone
            return error


def _refusal(parts: Sequence[Part]) -> Exception:
    """The last command to be written takes the blame, if they were written apart."""
    return CommandBroke(parts[-1].job, parts[-1].position) if parts else BadRows("The rows could not be encoded.")
