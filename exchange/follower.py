"""A read-only server's view of the exchange. It takes no lock and runs no engine: it only reads PostgreSQL."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

import gevent
from sqlalchemy import Connection

from exchange.feeds.broadcast import Broadcast
from exchange.feeds.publisher import Publication
from exchange.model.participants import Key
from exchange.store.database import ERRORS, Unavailable, answered_within, first_line, pool_for_requests, reading
from exchange.store.reading import following, queries, replication
from exchange.store.schema import migrating

log = logging.getLogger(__name__)

POLL_S = 0.01
RETRY_S = 0.2
CHECK_S = 2.0
CATCH_UP_WAIT_S = 2.0  # for a number that a client had from the writer, and a replica has yet to replay


class Follower:
    def __init__(self, conninfo: str) -> None:
        self.state = "starting"
        self.broadcast = Broadcast(longest_pause_s=0)  # there is no matching to make room for
        self.database = pool_for_requests(conninfo, writable=False)
        self._why_not_ready = "The exchange is starting."
        self._greenlet = gevent.spawn(self._run)

    # What callers use

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection whose findings are held until the synchronous replicas, if any, have them too."""
        self.check_ready()
        with reading(self.database) as connection:
            yield connection
            replication.await_replicas(connection)

    def await_confirmation(self) -> None:
        with self.reading():
            pass

    def key_for(self, digest: str) -> Key | None:
        self.check_ready()
        with reading(self.database) as connection:
            return following.key_in_use(connection, digest)

    def last_event(self, stream: str, awaited: int = 0) -> int:
        """The stream's latest number, once it has reached `awaited` or has had time to."""
        deadline = monotonic() + CATCH_UP_WAIT_S
        while True:
            with self.reading() as connection:
                last = following.last_event(connection, stream)
            if last >= awaited or monotonic() > deadline:
                break
            gevent.sleep(5 * POLL_S)
        if stream not in self.broadcast.streams():  # otherwise its number moves as its pages are delivered
            self.broadcast.last_sequences[stream] = last
        return last

    def check_ready(self) -> None:
        if self.state != "ready":
            raise Unavailable(self._why_not_ready)

    def stop(self) -> None:
        self._become("stopping", "This server is stopping.")
        self._greenlet.kill()
        self.broadcast.close_all()
        self.database.dispose()

    # Following

    def _run(self) -> None:
        while True:
            try:
                with self.database.connect() as connection, answered_within(connection):
                    self._follow(connection)
            except Exception as error:
                why = str(error) if isinstance(error, Unavailable | migrating.SchemaError) else None
                foreseen = why or isinstance(error, ERRORS)
                if self._become("unavailable", why or "The database is unavailable."):
                    log.warning("Cannot read: %s", first_line(error), exc_info=None if foreseen else error)
                self.broadcast.close_all()
                self.database.dispose()
            gevent.sleep(RETRY_S)

    def _follow(self, connection: Connection) -> None:
        checked_at, seen = -inf, None
        while True:
            began = monotonic()
            if began - checked_at >= CHECK_S:
                if not migrating.check(connection):
                    raise Unavailable("The database's schema is not up to date. The writer migrates it when it starts.")
                replication.await_replicas(connection)
                checked_at = began
            # A new reader may have come just after a command, so it is looked after even if no other follows.
            now = queries.last_command(connection), self.broadcast.subscriptions
            if now != seen and self._deliver(connection, self.broadcast.streams()):
                seen = now
            self._become("ready")
            gevent.sleep(max(POLL_S - (monotonic() - began), POLL_S / 10))

    def _deliver(self, connection: Connection, streams: list[str]) -> bool:
        """Says whether that was all."""
        if not streams:
            return True
        broadcast = self.broadcast
        reached = {stream: broadcast.last_sequences.get(stream, 0) for stream in streams}
        pages, complete = following.pages_after(connection, reached)
        first = {page.stream: page.first_sequence for page in reversed(pages)}
        if any(number > reached[stream] + 1 for stream, number in first.items()):
            raise Unavailable("Events were archived before this server had read them.")
        revoked = following.revoked_among(connection, {reader.key.id for reader in broadcast.readers()})
        replication.await_replicas(connection)
        # Meanwhile a stream may have lost its readers, and had its number moved on by a new one.
        moved = {stream for stream in streams if broadcast.last_sequences.get(stream, 0) != reached[stream]}
        broadcast.deliver(Publication([page for page in pages if page.stream not in moved], revoked_keys=revoked))
        return complete and not moved

    def _become(self, state: str, why_not_ready: str = "") -> bool:
        """Says whether that is news."""
        if self.state == "stopping" or (state, why_not_ready) == (self.state, self._why_not_ready):
            return False
        self.state, self._why_not_ready = state, why_not_ready
        log.info("The server is now %s.", state)
        return True
