"""The one writer: it takes commands in order of receipt while it holds the lock, and otherwise says why it cannot."""

import logging
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import Any, Literal

import gevent
import psycopg
from sqlalchemy import exc

from exchange import metrics
from exchange.engine.core.market import Market
from exchange.feeds.broadcast import Broadcast
from exchange.feeds.publisher import Publisher
from exchange.model.commands import Command, CreateKey
from exchange.model.limits import MAX_QUEUED_COMMANDS
from exchange.model.participants import Key
from exchange.sequencer.clock import Clock
from exchange.sequencer.group import GroupBuilder
from exchange.sequencer.inbox import Inbox, Job, Render
from exchange.sequencer.loop import Loop
from exchange.store.database import Unavailable, engine_for, first_line
from exchange.store.reading import queries
from exchange.store.schema import migrating
from exchange.store.writing.link import Link

log = logging.getLogger(__name__)

State = Literal["starting", "standby", "unavailable", "ready", "stopping"]

WHY_NOT_READY: dict[State, str] = {
    "starting": "The exchange is starting.",
    "standby": "This server is a standby, and another one is the writer.",
    "unavailable": "The database is unavailable.",
    "stopping": "This server is stopping.",
}
RETRY_S = 0.2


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
        self._troubles: set[str] = set()  # logged since we were last ready; each retry would repeat them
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
        return self._builder.market.keys.get(digest)

    def live_orders(self) -> int:
        if self.state != "ready":
            return 0
        return sum(firm.orders.count for firm in self._builder.market.participants.values())

    def check_ready(self) -> None:
        if self.state != "ready":
            raise Unavailable(WHY_NOT_READY[self.state])

    def stop(self) -> None:
        """Take nothing more, finish what has been accepted, and give up the lock."""
        self._become("stopping")
        self.inbox.close()
        self._greenlet.join()
        self.broadcast.close_all()

    # Becoming the writer, and ceasing to be

    @property
    def _builder(self) -> GroupBuilder:
        return self._loop.builder

    def _run(self) -> None:
        while self.state != "stopping":
            try:
                with closing(Link(self.database)) as link:
                    if self._await_lock(link):
                        self._serve(link)
            except Exception as error:
                self._stand_down(error)
        self.database.dispose()

    def _await_lock(self, link: Link) -> bool:
        while self.state != "stopping":
            migrating.check(link.connection)  # a program that could not take over must depose nobody
            if link.try_lock():
                return True
            self._become("standby")
            gevent.sleep(RETRY_S)
        return False

    def _serve(self, link: Link) -> None:
        migrating.migrate(link.connection)
        first = []
        if self._moc_digest and not queries.key_exists(link.connection, self._moc_digest):
            first.append(CreateKey("moc", None, self._moc_digest))
        self._loop = Loop(link, self.inbox, self.clock, self.broadcast)
        self._loop.run(first, on_commit=partial(self._become, "ready"))

    def _stand_down(self, error: Exception) -> None:
        """The fate of the last commit is unknown, so nothing in memory is trusted again."""
        if self.state == "ready":
            metrics.OUTAGES.inc()
        foreseen = isinstance(error, Unavailable | migrating.SchemaError | exc.DBAPIError | psycopg.Error)
        self._complain(f"Cannot commit: {first_line(error)}", None if foreseen else error)
        self._become("unavailable")
        detail = "The database was lost, and this may or may not have been committed. Retry with its client_order_id."
        self.inbox.fail_all(lambda: Unavailable(detail))
        self.broadcast.close_all()
        self.database.dispose()
        gevent.sleep(RETRY_S)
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
