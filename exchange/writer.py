"""Runs commands against the market in memory, and gathers all that they cause into a group to be committed."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from exchange.engine import dispatch
from exchange.feeds.publisher import Publication, Publisher
from exchange.jobs import Job
from exchange.model.commands import Command, OrderRef, Repeated, ReportRoute
from exchange.model.errors import Rejected, internal_error
from exchange.model.orders import Order
from exchange.store.journal import Journal
from exchange.store.link import BadRows, Link
from exchange.store.statement import Statement


class Group(NamedTuple):
    jobs: list[Job]
    statement: Statement | None  # None: only reads
    publication: Publication
    finished: list[Order]


class CommandBroke(Exception):
    """A bug: a command raised an error half way, so the market in memory can no longer be trusted."""

    def __init__(self, job: Job, position: int) -> None:
        self.job, self.position = job, position


class Writer:
    """The cache, from one load to the next."""

    def __init__(self, link: Link) -> None:
        self.market, last_sequence, stream_sequences = link.load()
        self.journal = Journal(last_sequence)
        self.publisher = Publisher(self.market, stream_sequences)
        self.jobs: list[Job] = []  # run, but not yet sealed
        self._link = link
        self._committed: list[Order] = []

    def recall(self, jobs: Sequence[Job]) -> None:
        """Let go of finished orders that PostgreSQL has, then fetch those that these jobs name.

        Both happen only here, so an order is always either in memory or visible to the fetch.
        """
        market = self.market
        while self._committed:
            market.forget(self._committed.pop())

        missing: list[OrderRef] = []
        reported: list[int] = []
        for job in jobs:
            for command in job.commands:
                for ref in command.mentions():
                    if ref not in market.orders:
                        missing.append(ref)
                if isinstance(command, ReportRoute) and command.report_id is not None:
                    reported.append(command.order_id)
        if missing or reported:
            recalled = self._link.recall(missing, reported)
            for order in recalled.orders:
                market.remember(order)
                market.finished.append(order)
            for order_id, report_id in recalled.route_reports:
                market.route_reports.setdefault(order_id, set()).add(report_id)

    def run(self, job: Job, now: int) -> None:
        self.jobs.append(job)
        job.replies = []
        if not job.commands:
            self.market.now = now
            job.replies.append(self._read(job))
        for position, command in enumerate(job.commands):
            try:
                job.replies.append(self._apply(job, position, command, now))
            except Exception as error:
                raise CommandBroke(job, position) from error

    def seal(self) -> Group:
        publication = self.publisher.seal()
        try:
            statement = None if self.journal.is_empty else self.journal.seal(publication.pages)
        except Exception as error:
            raise BadRows(f"The rows could not be encoded: {error!r}") from error
        group = Group(self.jobs, statement, publication, self.market.finished)
        self.jobs, self.market.finished = [], []
        return group

    def committed(self, group: Group) -> None:
        self._committed += group.finished

    def _apply(self, job: Job, position: int, command: Command, now: int) -> Any:
        market = self.market
        try:
            if position in job.broken:
                raise internal_error()
            if job.key and job.key.digest not in market.keys:
                raise Rejected("unauthorized", "This key has been revoked.")
            result = dispatch.apply(market, command, now)
        except Rejected as error:
            market.now = now
            self.journal.record(command, job.key, now, error.code, None, ())
            self.publisher.publish_rejection(command, error)
            return error.with_traceback(None)
        if isinstance(result, Repeated):
            self.journal.record(command, job.key, now, "repeated", result.order, ())
        else:
            self.journal.record(command, job.key, now, "accepted", result, market.events)
            self.publisher.publish()
        return job.render(result, market)

    def _read(self, job: Job) -> Any:
        try:
            return job.render(self.publisher, self.market)
        except Exception as error:  # a read changes nothing, so its error concerns its caller alone
            return error
