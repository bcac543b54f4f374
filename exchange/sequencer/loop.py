"""The writer's work while it holds the lock: run what waits, commit it in groups, and only then let anyone hear.

One greenlet runs commands while another waits for PostgreSQL, so a group's commit overlaps the next one's work.
Only the second ever uses the writing connection, except during a load, when it is not running.
"""

import gc
import logging
from collections import Counter
from collections.abc import Callable, Sequence
from time import monotonic

import gevent

from exchange import metrics
from exchange.feeds.broadcast import Broadcast
from exchange.model.commands import AbandonTimer, AdvanceClock, Command, EndSession, FireTimer, Recover
from exchange.model.timers import Timer
from exchange.model.times import LAST_TIME, MILLISECOND, SECOND
from exchange.sequencer.clock import Clock
from exchange.sequencer.group import CommandBroke, GroupBuilder
from exchange.sequencer.inbox import Inbox, Job
from exchange.store.writing.link import BadRows, Link

log = logging.getLogger(__name__)

PING_S = 0.5
TURN_COMMANDS = 2_000  # then other greenlets get the processor


class Loop:
    def __init__(self, link: Link, inbox: Inbox, clock: Clock, broadcast: Broadcast) -> None:
        self._link, self._inbox, self._clock, self._broadcast = link, inbox, clock, broadcast
        self._broken_timers: Counter[Timer] = Counter()
        self._in_flight: list[Job] = []
        self._committer: gevent.Greenlet[[], None] | None = None
        self._commit_error: Exception | None = None
        self._last_contact = 0.0
        self._load()

    def run(self, first: Sequence[Command], on_commit: Callable[[], None]) -> None:
        """Recover, run `first`, and go on until the inbox is closed and empty. Raises if the database is lost."""
        self._on_commit = on_commit
        self._recovery = self._inbox.add(Job([Recover(), *first]))
        try:
            while not self._inbox.closed or self._inbox.backlog or self._committer is not None:
                try:
                    self._take_a_turn()
                except (CommandBroke, BadRows) as error:
                    self._start_over(error)
        finally:
            if self._committer is not None:
                self._committer.kill()

    def _load(self) -> None:
        gc.unfreeze()
        self.builder = GroupBuilder(self._link)
        gc.collect()
        gc.freeze()  # a later collection over a large book would make timers late
        if self.builder.journal.sequence:
            self._clock.resume(self.builder.market.now)
        self._broadcast.last_sequences = dict(self.builder.publisher.last_sequences)

    # Running

    def _take_a_turn(self) -> None:
        inbox, builder = self._inbox, self.builder
        if not (inbox.waiting or self._commit_error):
            inbox.news.wait(self._seconds_to_wait())
        inbox.news.clear()

        jobs = inbox.peek(TURN_COMMANDS)
        builder.recall(jobs)  # the last chance for another greenlet to run, until these jobs have
        if self._commit_error:
            raise self._commit_error
        for job in jobs:
            now = self._stamp(job)
            builder.run(inbox.waiting.popleft(), now)
        self._fire_timers(self._clock.now())

        if self._committer is None and (builder.jobs or self._out_of_touch()):
            self._committer = gevent.spawn(self._commit_all)
        if inbox.waiting:
            gevent.sleep(0.0001)

    def _seconds_to_wait(self) -> float:
        timers = self.builder.market.timers
        if self._clock.manual or not timers:
            return PING_S
        return min(max(timers[0].due_at - self._clock.now(), 0) / SECOND, PING_S)

    def _stamp(self, job: Job) -> int:
        """The time of a job. A timer that is due fires before a command stamped later."""
        now = self._clock.now()
        if job is self._recovery:
            return now  # so that not even an overdue auction can trade with a Session Order
        if job.commands and isinstance(advance := job.commands[0], AdvanceClock) and not job.broken:
            now = job.clock_target = job.clock_target or min(now + advance.advance_ms * MILLISECOND, LAST_TIME)
        self._fire_timers(now)
        self._clock.move_to(now)
        return now

    def _fire_timers(self, until: int) -> None:
        clock, timers = self._clock, self.builder.market.timers
        while timers and (timer := timers[0]).due_at <= until:
            clock.move_to(timer.due_at)
            now = clock.now() if clock.manual else until
            metrics.TIMER_LATENESS.observe((now - timer.due_at) / SECOND)
            job = Job([AbandonTimer(timer) if timer in self._broken_timers else FireTimer(timer)])
            self.builder.run(job, now)
            if timer in timers:  # it would fire for ever
                raise CommandBroke(job, 0) from RuntimeError(f"{timer} is still set after it fired.")

    # Committing

    def _commit_all(self) -> None:
        try:
            if not self.builder.jobs:
                self._keep_in_touch()
            while self.builder.jobs:
                self._commit()
        except Exception as error:
            self._commit_error = error
        self._committer = None
        if self._commit_error or self._inbox.closed:
            self._inbox.news.set()

    def _commit(self) -> None:
        self._in_flight = self.builder.jobs
        group = self.builder.seal()
        if group.statement:
            started = monotonic()
            self.builder.commit(group)
            self._last_contact = started  # not now, which may follow a pause in which we were deposed
            metrics.COMMIT_SECONDS.observe(monotonic() - started)
            metrics.COMMANDS.inc(sum(len(job.commands) for job in group.jobs))
        else:
            self._keep_in_touch()
        self._in_flight = []
        self.builder.committed(group)
        self._broadcast.deliver(group.publication)
        for job in group.jobs:
            self._inbox.answer(job)
        self._on_commit()

    def _keep_in_touch(self) -> None:
        """Tells a standby that we are alive, and us that we are still the writer, so that what we read is true."""
        if self._out_of_touch():
            self._last_contact = monotonic()
            self._link.ping()

    def _out_of_touch(self) -> bool:
        return monotonic() - self._last_contact >= PING_S

    # After a bug

    def _start_over(self, error: CommandBroke | BadRows) -> None:
        """Drop what is not committed, load again, and run it all again but for the command at fault."""
        again, self.builder.jobs = self.builder.jobs, []  # before the committer can seal half a command
        log.error("A command failed, and the writer will load again.", exc_info=error.__cause__ or error)
        metrics.FAULTS.inc()
        if self._committer is not None:
            self._committer.join()
        if self._commit_error and not isinstance(self._commit_error, CommandBroke | BadRows):
            raise self._commit_error
        self._inbox.put_back(self._in_flight + again)
        self._in_flight, self._commit_error = [], None

        self._load()
        self.builder.careful = True
        if isinstance(error, CommandBroke):
            self._blame(error.job, error.position)
        for timer, failures in self._broken_timers.items():
            if failures > 1:
                self.builder.market.discard_timer(timer)

    def _blame(self, job: Job, position: int) -> None:
        command = job.commands[position]
        if isinstance(command, FireTimer | AbandonTimer):
            self._broken_timers[command.timer] += 1  # once: abandon it; twice: leave it be
            return
        job.blame(position)
        if isinstance(command, Recover) and (sessions := self.builder.market.sessions.values()):
            # One by one, so that a session that cannot be ended keeps no other open.
            ends = [EndSession(session.participant, session.id, "restart") for session in sessions]
            self._recovery = self._inbox.add_first(Job(ends))
