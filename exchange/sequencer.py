"""The one writer: it takes commands in order of receipt, commits them in groups, and only then lets anyone hear.

One greenlet runs commands while another waits for PostgreSQL, so a group's commit overlaps the next one's work.
"""

import gc
import logging
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from time import monotonic
from typing import Any, Literal

import gevent
import psycopg
from gevent.event import Event
from sqlalchemy import exc

from exchange import metrics
from exchange.clock import Clock
from exchange.engine.market import Market
from exchange.feeds.broadcast import Broadcast
from exchange.feeds.publisher import Publisher
from exchange.jobs import Inbox, Job, Render
from exchange.model.commands import AbandonTimer, AdvanceClock, Command, CreateKey, FireTimer, Recover
from exchange.model.errors import internal_error
from exchange.model.limits import MAX_QUEUED_COMMANDS
from exchange.model.participants import Key
from exchange.model.timers import Timer
from exchange.model.times import LAST_TIME, MILLISECOND, SECOND
from exchange.store import queries, schema
from exchange.store.database import Unavailable, engine_for, first_line
from exchange.store.link import BadRows, Link
from exchange.writer import CommandBroke, Writer

log = logging.getLogger(__name__)

State = Literal["starting", "standby", "unavailable", "ready", "stopping"]

WHY_NOT_READY: dict[State, str] = {
    "starting": "The exchange is starting.",
    "standby": "This server is a standby, and another one is the writer.",
    "unavailable": "The database is unavailable.",
    "stopping": "This server is stopping.",
}
PING_S = 0.5
RETRY_S = 0.2
TURN_COMMANDS = 2_000  # then other greenlets get the processor


class Sequencer:
    def __init__(
        self, conninfo: str, clock: Clock, moc_digest: str | None = None, revive: Callable[[], None] | None = None
    ) -> None:
        """`moc_digest` is of a MOC key to add if it is new. `revive` restarts a database that we look after."""
        self.state: State = "starting"
        self.clock = clock
        self.inbox = Inbox()
        self.broadcast = Broadcast()
        self.database = engine_for(conninfo, pool_size=8, max_overflow=8, pool_timeout=5, pool_pre_ping=True)
        self._moc_digest, self._revive = moc_digest, revive
        self._wake = Event()
        self._broken_timers: Counter[Timer] = Counter()
        self._suspects = 0  # jobs still to be committed one at a time, to find the one that PostgreSQL refuses
        self._in_flight: list[Job] = []
        self._committer: gevent.Greenlet[[], None] | None = None
        self._commit_error: Exception | None = None
        self._last_contact = 0.0
        self._greenlet = gevent.spawn(self._run)

    # What callers use

    def submit(
        self, commands: Sequence[Command], render: Render, key: Key | None = None, vital: bool = False
    ) -> list[Any]:
        """Gives a reply or a Rejected for each command, once committed. A vital one is never refused for load."""
        self.check_ready()
        if self.inbox.backlog + len(commands) > MAX_QUEUED_COMMANDS and not vital:
            raise Unavailable("Too many commands are waiting, so this request was not taken.")
        job = self.inbox.add(Job(commands, render, key))
        self._wake.set()
        job.done.get()
        return job.replies

    def read(self, look: Callable[[Publisher, Market], Any]) -> Any:
        """Look at the market in turn. The answer is held until all that it reflects is committed."""
        (answer,) = self.submit((), look)
        if isinstance(answer, Exception):
            raise answer
        return answer

    def key_for(self, digest: str) -> Key | None:
        self.check_ready()
        return self._writer.market.keys.get(digest)

    def live_orders(self) -> int:
        return (
            sum(len(firm.orders) for firm in self._writer.market.participants.values()) if self.state == "ready" else 0
        )

    def check_ready(self) -> None:
        if self.state != "ready":
            raise Unavailable(WHY_NOT_READY[self.state])

    def stop(self) -> None:
        """Take nothing more, finish what has been accepted, and give up the lock."""
        self._become("stopping")
        self._wake.set()
        self._greenlet.join()
        self.broadcast.close_all()

    # Being the writer

    def _run(self) -> None:
        while self.state != "stopping":
            try:
                with closing(Link(self.database)) as self._link:
                    if self._await_lock():
                        self._serve()
            except (Unavailable, schema.SchemaError, exc.DBAPIError, psycopg.Error) as error:
                self._stand_down(first_line(error))
            except Exception as error:
                log.exception("The writer failed.")
                self._stand_down(first_line(error))
        self.database.dispose()

    def _await_lock(self) -> bool:
        while self.state != "stopping":
            if self._link.try_lock():
                return True
            self._become("standby")
            schema.check(self._link.connection)
            gevent.sleep(RETRY_S)
        return False

    def _serve(self) -> None:
        schema.migrate(self._link.connection)
        self._load()
        first: list[Command] = [Recover()]
        if self._moc_digest and not queries.key_exists(self._link.connection, self._moc_digest):
            first.append(CreateKey("moc", None, self._moc_digest))
        self._recovery = self.inbox.add(Job(first))
        try:
            while self.state != "stopping" or self.inbox.backlog or self._committer is not None:
                try:
                    self._take_a_turn()
                except (CommandBroke, BadRows) as error:
                    self._start_over(error)
        finally:
            if self._committer is not None:
                self._committer.kill()
            self._committer, self._commit_error, self._in_flight, self._suspects = None, None, [], 0

    def _load(self) -> None:
        gc.unfreeze()
        self._writer = Writer(self._link)
        gc.collect()
        gc.freeze()  # a later collection over a large book would make timers late
        market = self._writer.market
        if self._writer.journal.sequence:
            self.clock.resume(market.now)
        for timer, failures in self._broken_timers.items():
            if failures > 1:
                market.timers.discard(timer)
        self.broadcast.last_sequences = dict(self._writer.publisher.last_sequences)
        self._last_contact = monotonic()

    def _take_a_turn(self) -> None:
        waiting = self.inbox.waiting
        if not (waiting or self._commit_error):
            self._wake.wait(self._seconds_to_wait())
        self._wake.clear()
        if self._committer is None and monotonic() - self._last_contact > PING_S:
            self._link.ping()  # tells a standby that we are alive, and us that we are still the writer
            self._last_contact = monotonic()

        jobs = self.inbox.peek(TURN_COMMANDS)
        self._writer.recall(jobs)
        if self._commit_error:
            raise self._commit_error
        for job in jobs:
            now = self._stamp(job)
            self._execute(waiting.popleft(), now)
        self._fire_timers(self.clock.now())

        if self._writer.jobs and self._committer is None:
            self._committer = gevent.spawn(self._commit_in_background)
        if waiting:
            gevent.sleep(0.0001)

    def _seconds_to_wait(self) -> float:
        timers = self._writer.market.timers
        if self.clock.manual or not timers:
            return PING_S
        return min(max(timers[0].due_at - self.clock.now(), 0) / SECOND, PING_S)

    def _stamp(self, job: Job) -> int:
        """The time of a job. A timer that is due fires before a command stamped later."""
        now = self.clock.now()
        if job is self._recovery:
            return now  # so that not even an overdue auction can trade with a Session Order
        if job.commands and isinstance(advance := job.commands[0], AdvanceClock) and not job.broken:
            now = job.clock_target = job.clock_target or min(now + advance.advance_ms * MILLISECOND, LAST_TIME)
        self._fire_timers(now)
        self.clock.move_to(now)
        return now

    def _fire_timers(self, until: int) -> None:
        timers = self._writer.market.timers
        while timers and (timer := timers[0]).due_at <= until:
            self.clock.move_to(timer.due_at)
            now = self.clock.now() if self.clock.manual else until
            metrics.TIMER_LATENESS.observe((now - timer.due_at) / SECOND)
            self._execute(Job([AbandonTimer(timer) if timer in self._broken_timers else FireTimer(timer)]), now)

    def _execute(self, job: Job, now: int) -> None:
        self._writer.run(job, now)
        if self._suspects:
            self._suspects -= 1
            self._commit()

    # Committing

    def _commit_in_background(self) -> None:
        try:
            while self._writer.jobs:
                self._commit()
        except Exception as error:
            self._commit_error = error
        self._committer = None
        if self._commit_error or self.state == "stopping":
            self._wake.set()

    def _commit(self) -> None:
        self._in_flight = self._writer.jobs
        group = self._writer.seal()
        if group.statement:
            started = monotonic()
            self._link.commit(group.statement)
            self._last_contact = monotonic()
            metrics.COMMIT_SECONDS.observe(self._last_contact - started)
            metrics.COMMANDS.inc(sum(len(job.commands) for job in group.jobs))
        self._in_flight = []
        self._writer.committed(group)
        self.broadcast.deliver(group.publication)
        for job in group.jobs:
            self.inbox.answer(job)
        self._become("ready")

    # When things go wrong

    def _start_over(self, error: CommandBroke | BadRows) -> None:
        """A bug. Drop what is not committed, load again, and run it all again but for the command at fault."""
        log.error("A command failed, and the writer will load again.", exc_info=error.__cause__ or error)
        metrics.FAULTS.inc()
        again, self._writer.jobs = self._writer.jobs, []
        if self._committer is not None:
            self._committer.join()
        if self._commit_error and not isinstance(self._commit_error, BadRows):
            raise self._commit_error
        refused, self._in_flight, self._commit_error = self._in_flight, [], None

        if isinstance(error, CommandBroke):
            self._blame(error.job, {error.position})
        if len(refused) == 1:
            self._blame(refused[0], set(range(len(refused[0].commands))))
        elif refused:
            self._suspects = len(refused)
        self.inbox.put_back(refused + again)
        self._load()

    def _blame(self, job: Job, positions: set[int]) -> None:
        if isinstance(command := job.commands[0], FireTimer | AbandonTimer):
            self._broken_timers[command.timer] += 1  # once: abandon it; twice: leave it be
        elif positions <= job.broken:  # even its failure cannot be recorded
            job.replies = [internal_error() for _ in job.commands]
            self.inbox.answer(job)
        job.broken |= positions

    def _stand_down(self, cause: str) -> None:
        """The fate of the last commit is unknown, so nothing in memory is trusted again."""
        if self.state != "unavailable":
            log.warning("Cannot commit: %s", cause)
            metrics.OUTAGES.inc()
        self._become("unavailable")
        detail = "The database was lost, and this may or may not have been committed. Retry with its client_order_id."
        self.inbox.fail_all(lambda: Unavailable(detail))
        self.broadcast.close_all()
        self.database.dispose()
        gevent.sleep(RETRY_S)
        try:
            if self._revive and self.state != "stopping":
                self._revive()
        except Exception as error:
            log.warning("Cannot restart the database: %s", first_line(error))

    def _become(self, state: State) -> None:
        if self.state not in (state, "stopping"):
            self.state = state
            log.info("The server is now %s.", state)
