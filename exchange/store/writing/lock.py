"""The writer's lock, its pulse, and how a standby tells a writer that is busy from one that is gone.

The pulse has its own thread and connection, so it beats through a long command. It stops when the process is paused or
cut off, and when the writer has got nowhere for a long time.
"""

from contextlib import suppress
from select import POLLIN
from time import monotonic
from typing import Any, Literal

import psycopg
from gevent.monkey import get_original
from psycopg import pq
from sqlalchemy import Connection, text

from exchange.store.database.waiting import QUICK_S

WRITER_LOCK = 7_150_7300
BEAT_S = 0.25
SILENCE_S = 3.0  # after which a writer is taken for dead
STUCK_S = 120.0  # without a word to PostgreSQL, after which it is taken for stuck
REPLICA_WAIT_S = 1.0  # a commit that waits so long for a replica will not get one soon

Holder = Literal["writer", "awaiting_replica", "another_user"]

_start_thread = get_original("_thread", "start_new_thread")
_new_lock = get_original("_thread", "allocate_lock")
_blocking_poll = get_original("select", "poll")

# A pulse is known by a shared lock on two numbers: ours, and the process id of the writer's backend.
_SIGNS_OF_LIFE = text(f"""
    WITH held AS MATERIALIZED (
        SELECT pid, classid, objid, objsubid FROM pg_locks
        WHERE locktype = 'advisory' AND granted
            AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
    )
    SELECT writer.pid, writer.usename, writer.usename = current_user AS is_ours,
        writer.state_change, writer.wait_event_type, writer.wait_event, (
        SELECT max(pulse.state_change) FROM held JOIN pg_stat_activity pulse USING (pid)
        WHERE (classid, objid, objsubid) = ({WRITER_LOCK}, writer.pid, 2)
    ) AS pulse
    FROM held JOIN pg_stat_activity writer USING (pid)
    WHERE (classid, objid, objsubid) = (0, {WRITER_LOCK}, 1)
""")


def try_lock(connection: Connection) -> bool:
    """Take the writer's lock if it is free. It is held until the connection closes."""
    return bool(connection.scalar(text(f"SELECT pg_try_advisory_lock({WRITER_LOCK})")))


class Watch:
    """A standby's view of whoever holds the lock. Silence is timed here, so that no wall clock matters."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._seen: dict[str, tuple[object, float]] = {}
        self.about_the_holder = ""  # for the log, if it is another user

    def look(self) -> Holder:
        """Disconnects a holder that has been silent for too long, so that the lock is free at the next try."""
        asked_at = monotonic()
        holder = self._connection.execute(_SIGNS_OF_LIFE).first()
        if holder is None:
            return "writer"
        if not holder.is_ours:
            self.about_the_holder = (
                f"The writer's lock is held by another database user, {holder.usename}. Unless that is a server of "
                f"this exchange, have a superuser run SELECT pg_terminate_backend({holder.pid}); "
                "CALL reporting_internal.set_up_role();"
            )
            return "another_user"
        working_s = self._unchanged_for("statement", (holder.pid, holder.state_change), asked_at)
        silent_s = self._unchanged_for("life", (holder.pid, holder.state_change, holder.pulse), asked_at)
        if holder.wait_event == "SyncRep":  # nobody else could commit either
            return "awaiting_replica" if working_s > REPLICA_WAIT_S else "writer"
        # Without a pulse, as in a migration, a running statement is the sign of life.
        if silent_s > SILENCE_S and (holder.pulse or holder.wait_event_type == "Client"):
            self._connection.execute(text("SELECT pg_terminate_backend(:pid)"), {"pid": holder.pid})
        return "writer"

    def _unchanged_for(self, name: str, signs: object, asked_at: float) -> float:
        """From after the first answer to before this question, so that a pause of our own is not counted."""
        if name not in self._seen or self._seen[name][0] != signs:
            self._seen[name] = signs, monotonic()
        return asked_at - self._seen[name][1]


class Pulse:
    def __init__(self, connection: psycopg.Connection[Any], writer_pid: int) -> None:
        """It takes the connection over, and closes it."""
        self.progress_at = monotonic()
        self._running = _new_lock()
        self._running.acquire()
        _start_thread(
            self._beat, (connection, b"SELECT pg_try_advisory_lock_shared(%d, %d)" % (WRITER_LOCK, writer_pid))
        )

    def stop(self) -> None:
        self._running.release()

    def _beat(self, connection: psycopg.Connection[Any], query: bytes) -> None:
        """Through libpq's blocking calls, which need nothing of gevent."""
        pgconn = connection.pgconn
        while True:
            with suppress(psycopg.Error):
                if pgconn.transaction_status != pq.TransactionStatus.IDLE:  # it is lost, or gave no answer
                    pgconn.reset()
                if monotonic() - self.progress_at < STUCK_S:
                    _ask(pgconn, query)
            if self._running.acquire(timeout=BEAT_S):
                break
        pgconn.finish()


def _ask(pgconn: pq.abc.PGconn, query: bytes) -> None:
    """Returns with the query still under way if PostgreSQL does not answer."""
    pgconn.send_query(query)
    poll = _blocking_poll()
    poll.register(pgconn.socket, POLLIN)
    while not pgconn.is_busy() or poll.poll(QUICK_S * 1_000):
        pgconn.consume_input()
        if not pgconn.is_busy() and pgconn.get_result() is None:
            return
