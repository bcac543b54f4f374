"""Prepared statements straight through libpq. This is every order's path, where a cursor's work would show."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from select import POLLOUT
from typing import Any

import psycopg
from gevent.monkey import get_original
from gevent.socket import wait_read, wait_write
from psycopg import pq
from psycopg.pq.abc import PGresult
from sqlalchemy import Connection, exc

from exchange.store.database import ReplicaAway, Unavailable, first_line

COMMIT_TIMEOUT_S = 5  # and a second more for each megabyte
TICK_S = 0.25
MAX_PREPARED = 200
FLUSH_WAIT_MS = 2

CONNECTION_ERRORS = (psycopg.OperationalError, exc.OperationalError, exc.InterfaceError, OSError)

_BINARY, _TEXT = int(pq.Format.BINARY), int(pq.Format.TEXT)
_blocking_poll = get_original("select", "poll")


class BadRows(Exception):
    """PostgreSQL refused a group for what was in it, which only a bug can cause. Nothing was written."""


class Unanswered(Unavailable):
    def __init__(self) -> None:
        super().__init__("The database did not answer in time.")


class Wire:
    def __init__(self, connection: Connection, on_progress: Callable[[], None]) -> None:
        self.connection, self._on_progress = connection, on_progress
        driver: Any = connection.connection.driver_connection
        driver.prepare_threshold = None  # so that every prepared statement here is ours
        driver.add_notice_handler(self._hear)
        self._pgconn: pq.abc.PGconn = driver.pgconn
        self._prepared: dict[str, bytes] = {}
        self._unreplicated = False

    @property
    def in_transaction(self) -> bool:
        return self._pgconn.transaction_status == pq.TransactionStatus.INTRANS

    def run(self, sql: str, parameters: Sequence[bytes | None]) -> PGresult:
        """The first parameter is sent as plain bytes, and the others in their type's text form."""
        formats = [_BINARY] + [_TEXT] * (len(parameters) - 1) if parameters else None
        timeout = COMMIT_TIMEOUT_S + sum(map(len, filter(None, parameters))) / 2**20
        try:
            name = self._prepared.get(sql) or self._prepare(sql)
            self._pgconn.send_query_prepared(name, parameters, formats)
            return self._result(timeout)
        except CONNECTION_ERRORS as error:
            raise (ReplicaAway() if self._unreplicated else lost(error)) from error

    def roll_back(self) -> None:
        """Not prepared, since making room for that would fail in a transaction that has failed."""
        try:
            self._pgconn.send_query(b"ROLLBACK")
            self._result(COMMIT_TIMEOUT_S)
        except CONNECTION_ERRORS as error:
            raise lost(error) from error

    def _prepare(self, sql: str) -> bytes:
        if len(self._prepared) >= MAX_PREPARED:
            self._pgconn.send_query(b"DEALLOCATE ALL")
            self._result(COMMIT_TIMEOUT_S)
            self._prepared.clear()
        name = b"s%d" % len(self._prepared)
        self._pgconn.send_prepare(name, sql.encode())
        self._result(COMMIT_TIMEOUT_S)
        self._prepared[sql] = name
        return name

    def _result(self, timeout: float) -> PGresult:
        pgconn, results = self._pgconn, []
        while pgconn.flush():
            # PostgreSQL reads within microseconds. Yielding now would leave it idle until other greenlets are done.
            if not _becomes_writable(pgconn.socket):
                self._await(wait_write, timeout)
        while True:
            while pgconn.is_busy():
                self._await(wait_read, timeout)
                pgconn.consume_input()
            if (result := pgconn.get_result()) is None:
                break
            results.append(result)
        if self._unreplicated:
            raise ReplicaAway
        for result in results:
            if result.status == pq.ExecStatus.FATAL_ERROR:
                raise _error_from(result)
        return results[0]

    def _await(self, wait: Callable[[int, float], object], timeout_s: float) -> None:
        """In ticks, so that a long command of ours, with the answer waiting all along, uses up only one."""
        for _ in range(int(timeout_s / TICK_S)):
            self._on_progress()
            with suppress(TimeoutError):
                wait(self._pgconn.socket, TICK_S)
                return
        raise Unanswered

    def _hear(self, notice: psycopg.errors.Diagnostic) -> None:
        """When its wait for a synchronous replica is cancelled, PostgreSQL reports success, with only this warning."""
        if notice.source_function == "SyncRepWaitForLSN" or "synchronous replication" in (notice.message_primary or ""):
            self._unreplicated = True


def lost(error: Exception) -> Unavailable:
    return Unavailable(f"The database connection failed: {first_line(error)}")


def _becomes_writable(socket: int) -> bool:
    poll = _blocking_poll()
    poll.register(socket, POLLOUT)
    return bool(poll.poll(FLUSH_WAIT_MS))


def _error_from(result: PGresult) -> Exception:
    def field(name: pq.DiagnosticField) -> str:
        return (result.error_field(name) or b"").decode(errors="replace")

    message = field(pq.DiagnosticField.MESSAGE_PRIMARY) or "the connection was lost"
    if field(pq.DiagnosticField.CONSTRAINT_NAME).startswith("commands_pkey"):  # or its copy, during a REINDEX
        return Unavailable("Another writer has committed since this one loaded.")
    # Faults in the data (21 to 23), a limit that it passed (54), or a fault in our SQL (42, but for a privilege).
    state = field(pq.DiagnosticField.SQLSTATE)
    if state[:2] in ("21", "22", "23", "42", "54") and state != "42501":
        return BadRows(message)
    return Unavailable(f"The database refused the commit: {message}")
