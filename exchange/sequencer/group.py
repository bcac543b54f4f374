"""Runs commands against the market in memory, and gathers all that they cause into a group to be committed."""

from collections.abc import Sequence
from time import time_ns
from typing import Any, NamedTuple

from exchange.feeds.publisher import Publication, Publisher
from exchange.fix.desk import Desk
from exchange.fix.names import Key
from exchange.fix.steps import FreeFixSession, LogOn, Step
from exchange.model.commands import Command, CorrectTrade, Recover
from exchange.model.errors import Rejected, internal_error
from exchange.model.fix import Name, timestamp
from exchange.model.orders import Order
from exchange.sequencer.inbox import Job
from exchange.sequencer.recall import Recall
from exchange.sequencer.runner import Runner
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
    names: list[tuple[Key, Name]]  # the ClOrdIDs that it used
    last_sequence: int
    parts: Sequence[Part] = ()  # of a careful group, whose `statement` then holds only its events


class CommandBroke(Exception):
    """A bug: a command failed half way or made rows that PostgreSQL refuses, so memory can no longer be trusted."""

    def __init__(self, job: Job, position: int) -> None:
        self.job, self.position = job, position


class GroupBuilder:
    """Holds the market from one load to the next, and the group that is being built."""

    def __init__(self, link: Link) -> None:
        self.market, last_sequence, stream_sequences, fix_sessions = link.load()
        self.journal = Journal(last_sequence, self.market.last.fill)
        self.publisher = Publisher(self.market, stream_sequences)
        self._runner = Runner(self.market, self.journal, self.publisher)
        self.fix = Desk(self.market, fix_sessions, self._runner)
        self.memory = Recall(link, self.market, self.fix.names)
        self.jobs: list[Job] = []  # run, but not yet sealed
        self.commands = 0  # in those jobs
        self.careful = False  # write the next group a command at a time, to see whose rows PostgreSQL refuses
        self._parts: list[Part] = []
        self._link = link

    def recall(self, jobs: Sequence[Job]) -> None:
        """Let go of what PostgreSQL has, then fetch what these jobs name."""
        self.memory.let_go()
        try:
            self.memory.fetch(command for job in jobs for command in job.commands)
        except Unavailable:
            raise
        except Exception:
            self._fetch_each(jobs)

    def _fetch_each(self, jobs: Sequence[Job]) -> None:
        for job in jobs:
            for position, command in enumerate(job.commands):
                try:
                    self.memory.fetch(() if position in job.broken else (command,))
                except Unavailable:
                    raise
                except Exception as error:
                    raise CommandBroke(job, position) from error

    def run(self, job: Job, now: int) -> None:
        self.jobs.append(job)
        self.commands += len(job.commands)
        job.replies, self._runner.key, self._runner.now = [], job.key, now
        if not job.commands:
            self.market.now = now
            job.replies.append(self._read(job))
        for position, command in enumerate(job.commands):
            try:
                job.replies.append(self._apply(job, position, command))
                if self.careful and not self.journal.is_empty:
                    self._parts.append(Part(job, position, self.journal.seal([])))
            except Exception as error:
                raise CommandBroke(job, position) from error

    def seal(self) -> Group:
        parts, names = self._parts, self.fix.names.seal()
        try:
            publication = self.publisher.seal()
            if not self.fix.outbox.is_empty:
                sealed = self.fix.outbox.seal(sent_at=timestamp(time_ns() // 1_000))
                self.journal.record_fix(sealed, names, self.market.now)
                publication.for_fix = sealed.outgoing
            statement = self.journal.seal(publication.pages) if parts or not self.journal.is_empty else None
        except Exception as error:
            raise _refusal(parts) from error
        group = Group(self.jobs, statement, publication, self.market.finished, names, self.journal.sequence, parts)
        self.jobs, self.commands, self.market.finished, self._parts = [], 0, [], []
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
        self.memory.note_commit(group.finished, group.names, group.last_sequence)

    def _apply(self, job: Job, position: int, command: Command) -> Any:
        refusal = None
        if position in job.broken:
            if position in (job.unanswerable if job.by_fix else job.unrecordable):
                return internal_error()
            refusal = internal_error()
        elif job.key and job.key.digest not in self.market.keys:
            refusal = Rejected("unauthorized", "This key has been revoked.")
        if job.by_fix:
            if refusal and position not in job.unrecordable:
                self.fix.record_refusal(command, refusal)
            return self._take_step(command, refusal)

        if type(command) is FreeFixSession and not refusal:
            self.market.now = self._runner.now
            freed = self.fix.free(command)
            return freed if isinstance(freed, Rejected) else job.render(freed, self.market)

        result = self._runner.execute(command, refusal)
        if isinstance(result, Rejected):
            return result
        if self.market.past_trades and isinstance(command, CorrectTrade):
            self.memory.corrected_at = self.journal.sequence
        if self.fix.outbox.sessions:
            if isinstance(command, Recover):
                self.fix.part_with_all()
            self.fix.reporter.report(self.journal.sequence)
        return job.render(result, self.market)

    def _take_step(self, step: Command, refusal: Rejected | None) -> Any:
        self.market.now = self._runner.now
        if isinstance(step, LogOn):
            return refusal or self.fix.log_on(step)
        assert isinstance(step, Step)
        return self.fix.take(step, refusal)

    def _read(self, job: Job) -> Any:
        try:
            return job.render(self.publisher, self.market)
        except Exception as error:  # a read changes nothing, so its error concerns its caller alone
            return error


def _refusal(parts: Sequence[Part]) -> Exception:
    """The last command to be written takes the blame, if they were written apart."""
    return CommandBroke(parts[-1].job, parts[-1].position) if parts else BadRows("The rows could not be encoded.")
