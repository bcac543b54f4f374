"""The writer's work while it holds the lock: run what waits, have it committed, and only then let anyone hear."""

import gc
import logging
from collections.abc import Callable, Sequence

from exchange import metrics
from exchange.feeds.broadcast import Broadcast
from exchange.model.commands import AbandonTimer, Command, EndSession, ExtendSession, FireTimer, Recover
from exchange.sequencer.clock import Clock
from exchange.sequencer.committer import PING_S, Committer
from exchange.sequencer.group import CommandBroke, Group, GroupBuilder
from exchange.sequencer.hub import after_the_sockets
from exchange.sequencer.inbox import Inbox, Job
from exchange.sequencer.timekeeper import Timekeeper
from exchange.store.writing.link import Link
from exchange.store.writing.wire import BadRows

log = logging.getLogger(__name__)

TURN_COMMANDS = 100  # then other greenlets get the processor, the committer among them


class Loop:
    def __init__(self, link: Link, inbox: Inbox, clock: Clock, broadcast: Broadcast) -> None:
        self._link, self._inbox, self._clock, self._broadcast = link, inbox, clock, broadcast
        self._timekeeper = Timekeeper(clock, inbox, lambda: self.confirmed)
        self._suspects = 0  # the commands that were put back after the last bug
        self._load()
        self.confirmed: int = self.builder.journal.sequence  # the last command that anybody may hear of

    def run(self, first: Sequence[Command], on_commit: Callable[[], None]) -> None:
        """Recover, run `first`, and go on until the inbox is closed and empty. Raises if the database is lost."""
        self._on_commit = on_commit
        self._recovery = self._inbox.add(Job([Recover(), *first]))
        self._clock.follow_the_wall(idle=False)  # time spent as a standby puts off no timer
        try:
            while not self._inbox.closed or self._inbox.backlog or self._committer.is_busy:
                try:
                    self._take_a_turn()
                except (CommandBroke, BadRows) as error:
                    self._start_over(error)
        finally:
            self._committer.kill()

    def _load(self) -> None:
        # A collection visits every book and holds the whole process meanwhile, so a load is kept clear of them.
        gc.disable()
        try:
            self.builder = GroupBuilder(self._link)
            gc.freeze()
        finally:
            gc.enable()
        self._timekeeper.attach(self.builder)
        if self.builder.journal.sequence:
            self._clock.resume(self.builder.market.now)
        self._broadcast.last_sequences = self.builder.publisher.last_sequences
        self._committer = Committer(self._link, self.builder, self._make_known, self._note_idle)

    # Running

    def _take_a_turn(self) -> None:
        inbox, builder, timekeeper = self._inbox, self.builder, self._timekeeper
        if not (inbox.waiting or self._committer.error):
            inbox.news.wait(min(timekeeper.seconds_to_next(), PING_S))
        if not (inbox.waiting and inbox.waiting[0] is self._recovery):
            timekeeper.prepare()
        inbox.news.clear()

        jobs = inbox.peek(TURN_COMMANDS + (self._suspects if builder.careful else 0))  # a careful group has them all
        builder.recall(jobs)  # the last chance for another greenlet to run, until these jobs have
        if self._committer.error:
            raise self._committer.error
        for job in jobs:
            if job is self._recovery:  # before any timer, so that no overdue auction trades with a Session Order
                builder.run(inbox.waiting.popleft(), self._clock.now())
            elif not timekeeper.run(job):
                break
        timekeeper.fire_what_is_due()

        self._committer.take_what_has_run()
        if inbox.waiting:
            after_the_sockets()

    # Once it is committed

    def _make_known(self, group: Group) -> None:
        self.confirmed = group.last_sequence
        self.builder.committed(group)
        self._timekeeper.forget_sessions(group.publication.ended_sessions)
        self._broadcast.deliver(group.publication)
        for job in group.jobs:
            self._inbox.answer(job)
        self._on_commit()

    def _note_idle(self) -> None:
        if self._committer.error or self._inbox.closed:
            self._inbox.news.set()

    # After a bug

    def _start_over(self, error: CommandBroke | BadRows) -> None:
        """Drop what is not committed, load again, and run it all again but for the command at fault."""
        again, self.builder.jobs = self.builder.jobs, []  # before the committer can seal half a command
        log.error("A command failed, and the writer will load again.", exc_info=error.__cause__ or error)
        metrics.FAULTS.inc()
        again = self._committer.finish() + again
        if self._committer.error and not isinstance(self._committer.error, CommandBroke | BadRows):
            raise self._committer.error
        self._inbox.put_back(again)
        self._suspects = sum(len(job.commands) or 1 for job in again)

        self._load()
        self.builder.careful = True
        if isinstance(error, CommandBroke):
            self._blame(error.job, error.position)
        self._timekeeper.attach(self.builder)
        free_dropped_markets()

    def _blame(self, job: Job, position: int) -> None:
        command = job.commands[position]
        if isinstance(command, FireTimer | AbandonTimer | ExtendSession):
            self._timekeeper.broken[command.timer] += 1
            return
        job.blame(position)
        if isinstance(command, Recover) and (sessions := self.builder.market.sessions.values()):
            # One by one, so that a session that cannot be ended keeps no other open.
            ends = [EndSession(session.participant, session.id, "restart") for session in sessions]
            self._recovery = self._inbox.add_first(Job(ends))


def free_dropped_markets() -> None:
    """Books refer to each other, so only the collector can free a market that is no longer used."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()
