"""The one writer: it takes commands in order of receipt while it holds the lock, and otherwise says why it cannot."""

import gc
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from typing import Any, Literal

import gevent
from sqlalchemy import Connection

from exchange import metrics
from exchange.engine.core.market import Market
from exchange.feeds.broadcast import Broadcast
from exchange.feeds.publisher import Publisher
from exchange.model.commands import Command, CreateKey
from exchange.model.limits import MAX_QUEUED_COMMANDS
from exchange.model.participants import Key, Owner
from exchange.sequencer.bookkeeper import keep_totals, learn_names
from exchange.sequencer.clock import Clock
from exchange.sequencer.inbox import Inbox, Job, Render
from exchange.sequencer.loop import Loop, free_dropped_markets
from exchange.store.database import (
    ERRORS,
    ReplicaAway,
    Unavailable,
    answered_within,
    first_line,
    pool_for_requests,
    reading,
)
from exchange.store.reading import queries
from exchange.store.schema import migrating
from exchange.store.writing.link import Link

log = logging.getLogger(__name__)

State = Literal["starting", "standby", "unavailable", "replica_away", "ready", "stopping"]

WHY_NOT_READY: dict[State, str] = {
    "starting": "The exchange is starting.",
    "standby": "This server is a standby, and another one is the writer.",
    "unavailable": "The database is unavailable.",
    "replica_away": str(ReplicaAway()),
    "stopping": "This server is stopping.",
}
RETRY_S = 0.2
SHARES_OF_THE_QUEUE = 50  # when it is full, an owner with less than one such share in it is still let in


class Sequencer:
    def __init__(
        self, conninfo: str, clock: Clock, moc_digest: str | None = None, revive: Callable[[], None] | None = None
    ) -> None:
        """`moc_digest` is of a MOC key to add if it is new. `revive` restarts a database that we look after."""
        self.state: State = "starting"
        self.clock = clock
        self.inbox = Inbox()
        self.broadcast = Broadcast()
        self.database = pool_for_requests(conninfo)
        self._conninfo, self._moc_digest, self._revive = conninfo, moc_digest, revive
        self._loop: Loop | None = None
        self._troubles: set[str] = set()  # logged since we were last ready; each retry would repeat them
        self._greenlet = gevent.spawn(self._run)

    # What callers use

    def submit(
        self, commands: Sequence[Command], render: Render, key: Key | None = None, vital: bool = False, age: int = 0
    ) -> list[Any]:
        """Gives a reply or a Rejected for each command, once committed. A vital one is never refused for load.

        `age` is for how many microseconds the request lay unread.
        """
        self.check_ready()
        job, inbox = Job(commands, render, key, self.clock.now() - age), self.inbox
        if not vital:
            self.check_room(job.owner, len(commands))
        inbox.add(job).done.get()
        job.answered_at = self.clock.now()
        return job.replies

    def check_room(self, owner: Owner | None, commands: int) -> None:
        inbox = self.inbox
        is_full = inbox.backlog + commands > MAX_QUEUED_COMMANDS
        if is_full and inbox.backlog_of[owner] + commands > MAX_QUEUED_COMMANDS // SHARES_OF_THE_QUEUE:
            raise Unavailable("Too many commands are waiting, so this request was not taken.")

    def read(self, look: Callable[[Publisher, Market], Any]) -> Any:
        """Look at the market in turn. The answer is held until all that it reflects is committed."""
        (answer,) = self.submit((), look)
        if isinstance(answer, Exception):
            raise answer
        return answer

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection whose findings are held, like a reply, until their commit is confirmed.

        PostgreSQL shows a commit as soon as its wait for a replica is cancelled, a moment before we learn of that.
        """
        loop = self._ready_loop()
        with reading(self.database) as connection:
            yield connection
            if self._ready_loop() is not loop:
                raise Unavailable("The database was lost during this read.")
            in_doubt = loop.builder.journal.sequence > loop.confirmed
            seen = queries.last_command(connection) if in_doubt else loop.confirmed
        if seen > loop.confirmed or self._ready_loop() is not loop:
            self.await_confirmation()

    def await_confirmation(self) -> None:
        """Return once all that PostgreSQL has shown so far, on any connection, is confirmed."""
        self.read(lambda *_: None)

    def key_for(self, digest: str) -> Key | None:
        return self._ready_loop().builder.market.keys.get(digest)

    def last_event(self, stream: str, awaited: int = 0) -> int:
        """The writer is never behind, so it does not wait for a number."""
        return self.broadcast.last_sequences.get(stream, 0)

    def public_orders(self) -> int:
        """The live orders, less those that are hidden: Improvement Orders, and Directed Orders while they are held."""
        if self.state != "ready":
            return 0
        market = self._ready_loop().builder.market
        hidden = sum(len(auction.responses) for auction in market.auctions.values())
        hidden += sum(timer.kind == "release_directed" for timer in market.timers)
        return sum(firm.orders.count for firm in market.participants.values()) - hidden

    def check_ready(self) -> None:
        if self.state != "ready":
            raise Unavailable(WHY_NOT_READY[self.state])

    def stop(self) -> None:
        """Take nothing more, finish what has been accepted, and give up the lock."""
        if self.state == "ready":
            for connection in list(self.broadcast.fix.values()):
                connection.log_out("The exchange is stopping.")
        self._become("stopping")
        self.inbox.close()
        self._greenlet.join()
        self.broadcast.close_all()
        gc.unfreeze()

    def _ready_loop(self) -> Loop:
        self.check_ready()
        assert self._loop
        return self._loop

    # Becoming the writer, and ceasing to be

    def _run(self) -> None:
        while self.state != "stopping":
            try:
                with closing(Link(self._conninfo)) as link:
                    if self._await_lock(link):
                        self._serve(link)
                continue
            except Exception as error:
                self._stand_down(error)
            self._recuperate()
        self.database.dispose()

    def _await_lock(self, link: Link) -> bool:
        while self.state != "stopping":
            with answered_within(link.connection):
                migrating.check(link.connection)  # a program that could not take over must depose nobody
                if link.try_lock():
                    return True
                holder = link.watch.look()
            if holder == "another_user":
                self._complain(link.watch.about_the_holder)
            self._become("replica_away" if holder == "awaiting_replica" or link.replica_is_away() else "standby")
            gevent.sleep(RETRY_S)
        return False

    def _serve(self, link: Link) -> None:
        """We are ready once our first commit is confirmed, and with it all that we loaded."""
        if link.replica_is_away():
            self._become("replica_away")
        elif self.state == "standby":
            self._become("starting")
        migrating.migrate(link.connection)
        first = []
        if self._moc_digest and not queries.key_exists(link.connection, self._moc_digest):
            first.append(CreateKey("moc", None, self._moc_digest))
        self._loop = Loop(link, self.inbox, self.clock, self.broadcast)
        chores = [gevent.spawn(chore, self._conninfo, self._loop) for chore in (keep_totals, learn_names)]
        try:
            self._loop.run(first, on_commit=partial(self._become, "ready"))
        finally:
            gevent.killall(chores, block=False)

    def _stand_down(self, error: Exception) -> None:
        """The fate of the last commit is unknown, so nothing in memory is trusted again."""
        if self.state == "ready":
            metrics.OUTAGES.inc()
        foreseen = isinstance(error, (Unavailable, migrating.SchemaError, *ERRORS))
        self._complain(f"Cannot commit: {first_line(error)}", None if foreseen else error)
        replica_away = isinstance(error, ReplicaAway)
        self._become("replica_away" if replica_away else "unavailable")
        cause = "The database's synchronous replica is away" if replica_away else "The database was lost"
        detail = f"{cause}, and this may or may not have been committed. Retry with its client_order_id."
        self.inbox.fail_all(lambda: Unavailable(detail))
        self.broadcast.close_all()
        self.database.dispose()

    def _recuperate(self) -> None:
        gevent.sleep(RETRY_S)
        if self._loop:
            self._loop = None
            free_dropped_markets()
        try:
            if self._revive and self.state != "stopping":
                self._revive()
        except Exception as failure:
            self._complain(f"Cannot restart the database: {first_line(failure)}")

    def _complain(self, trouble: str, bug: Exception | None = None) -> None:
        if trouble not in self._troubles:
            self._troubles.add(trouble)
            log.log(logging.ERROR if bug else logging.WARNING, "%s", trouble, exc_info=bug)

    def _become(self, state: State) -> None:
        if self.state not in (state, "stopping"):
            self.state = state
            log.info("The server is now %s.", state)
            if state == "ready":
                self._troubles.clear()
