"""The writer's own connections: one holds the lock and commits, the other looks up finished orders meanwhile."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from select import POLLOUT
from typing import Any, NamedTuple

import orjson
import psycopg
from gevent.monkey import get_original
from gevent.socket import wait_read, wait_write
from psycopg import pq
from psycopg.pq.abc import PGresult
from sqlalchemy import Connection, Engine, exc, select, text

from exchange.model.commands import OrderRef
from exchange.model.orders import Order
from exchange.store.database import Unavailable, first_line
from exchange.store.reading import loader, queries, records
from exchange.store.schema import tables
from exchange.store.writing.statement import Statement

WRITER_LOCK = 7_150_7300
SILENCE_S = 3  # after which a writer that holds the lock is taken for dead
COMMIT_TIMEOUT_S = 5  # and a second more for each megabyte
MAX_PREPARED = 200
FLUSH_WAIT_MS = 2

_blocking_poll = get_original("select", "poll")

_CONNECTION_ERRORS = (psycopg.OperationalError, exc.OperationalError, exc.InterfaceError, OSError)

# Plans are made once, while tables may still be tiny, so they must not be ones that only suit tiny tables.
_SETTINGS = """
    SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off; SET enable_hashjoin = off;
    SET enable_mergejoin = off; SET work_mem = '32MB'; RESET enable_sort;
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'
"""
# With stale statistics, PostgreSQL would otherwise sort all live orders again for each chunk.
_FOR_LOADING = """
    RESET plan_cache_mode; RESET enable_seqscan; RESET enable_hashjoin; RESET enable_mergejoin; SET enable_sort = off
"""
# Whatever the database's own settings are, they must not cut off a long load or a quiet connection.
_NO_TIME_LIMITS = "SET statement_timeout = 0; SET idle_session_timeout = 0"
_DEPOSE_SILENT_WRITER = text(f"""
    SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND granted AND classid = 0 AND objid = {WRITER_LOCK} AND datname = current_database()
      AND usename = current_user AND wait_event_type = 'Client'
      AND state_change < clock_timestamp() - interval '{SILENCE_S} seconds'
""")
_FIND_ORDERS = """
    SELECT id FROM orders WHERE id = ANY (ARRAY(SELECT json_array_elements_text($1::json)::bigint))
    UNION
    SELECT found.id FROM json_array_elements($2::json) name, LATERAL (
        SELECT id FROM orders WHERE participant_id = name->>0 AND client_order_id = name->>1 LIMIT 1
    ) found
"""


class BadRows(Exception):
    """PostgreSQL refused a group for what was in it, which only a bug can cause. Nothing was written."""


class Recalled(NamedTuple):
    orders: list[Order]
    route_reports: list[tuple[int, str]]


def try_lock(connection: Connection) -> bool:
    """Take the writer's lock if it is free. It is held until the connection closes."""
    return bool(connection.scalar(text(f"SELECT pg_try_advisory_lock({WRITER_LOCK})")))


class Link:
    def __init__(self, engine: Engine) -> None:
        self._writing = _Wire(engine.connect())
        try:  # now, since later the pool may be busy with readers
            self._reading = _Wire(engine.connect())
        except BaseException:
            self.connection.invalidate()
            raise

    def close(self) -> None:
        for wire in (self._writing, self._reading):
            wire.connection.invalidate()

    def try_lock(self) -> bool:
        """Become the one writer. A holder that is paused or cut off is disconnected, for the next try."""
        if try_lock(self.connection):
            return True
        self.connection.execute(_DEPOSE_SILENT_WRITER)
        return False

    @property
    def connection(self) -> Connection:
        return self._writing.connection

    def load(self) -> loader.Loaded:
        self.connection.exec_driver_sql(_FOR_LOADING)
        loaded = loader.load(self.connection)
        self.connection.exec_driver_sql(_SETTINGS)
        return loaded

    def commit(self, statement: Statement) -> None:
        """Raises BadRows if nothing was written, and Unavailable if the outcome is unknown or we were fenced out."""
        self._writing.run(*statement)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """The statements given to `commit` within it are committed together, at its end."""
        self._writing.run("BEGIN", [])
        try:
            yield
        except Unavailable:
            raise  # the connection will be closed
        except Exception:
            self._writing.roll_back()
            raise
        self._writing.run("COMMIT", [])

    def ping(self) -> None:
        self._writing.run("SELECT", [])

    def recall(self, refs: Sequence[OrderRef], reported_order_ids: list[int]) -> Recalled:
        try:
            return self._recall(refs, reported_order_ids)
        except _CONNECTION_ERRORS as error:
            raise _lost(error) from error

    def _recall(self, refs: Sequence[OrderRef], reported_order_ids: list[int]) -> Recalled:
        connection, recalled = self._reading.connection, Recalled([], [])

        # Nearly every client_order_id is new, so a quick look comes first.
        ids, names = [ref for ref in refs if isinstance(ref, int)], [ref for ref in refs if isinstance(ref, tuple)]
        result = self._reading.run(_FIND_ORDERS, [orjson.dumps(ids), orjson.dumps(names)])
        if found := [int(result.get_value(row, 0) or 0) for row in range(result.ntuples)]:
            recalled.orders.extend(queries.orders_by_id(connection, found).values())
        if reported_order_ids:
            reports = tables.route_reports.c
            seen = select(reports.order_id, reports.report_id).where(
                records.among(reports.order_id, reported_order_ids)
            )
            recalled.route_reports.extend((order_id, name) for order_id, name in connection.execute(seen) if name)
        return recalled


class _Wire:
    """Prepared statements straight through libpq. This is every order's path, where a cursor's work would show."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        driver: Any = connection.connection.driver_connection
        driver.prepare_threshold = None  # so that every prepared statement here is ours
        self._pgconn: pq.abc.PGconn = driver.pgconn
        self._prepared: dict[str, bytes] = {}
        connection.exec_driver_sql(f"{_NO_TIME_LIMITS}; {_SETTINGS}")

    def run(self, sql: str, parameters: list[bytes]) -> PGresult:
        timeout = COMMIT_TIMEOUT_S + sum(map(len, parameters)) / 2**20
        try:
            name = self._prepared.get(sql) or self._prepare(sql)
            self._pgconn.send_query_prepared(name, parameters, [pq.Format.BINARY] * len(parameters))
            return self._result(timeout)
        except _CONNECTION_ERRORS as error:
            raise _lost(error) from error

    def roll_back(self) -> None:
        """Not prepared, since making room for that would fail in a transaction that has failed."""
        try:
            self._pgconn.send_query(b"ROLLBACK")
            self._result(COMMIT_TIMEOUT_S)
        except _CONNECTION_ERRORS as error:
            raise _lost(error) from error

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
                _await(wait_write, pgconn.socket, timeout)
        while True:
            while pgconn.is_busy():
                _await(wait_read, pgconn.socket, timeout)
                pgconn.consume_input()
            if (result := pgconn.get_result()) is None:
                break
            results.append(result)
        for result in results:
            if result.status == pq.ExecStatus.FATAL_ERROR:
                raise _error_from(result)
        return results[0]


def _becomes_writable(socket: int) -> bool:
    poll = _blocking_poll()
    poll.register(socket, POLLOUT)
    return bool(poll.poll(FLUSH_WAIT_MS))


def _await(wait: Callable[[int, float], object], socket: int, timeout_s: float) -> None:
    try:
        wait(socket, timeout_s)
    except TimeoutError:
        wait(socket, 0.1)  # the time may have gone on a long command of ours, with the answer waiting all along


def _lost(error: Exception) -> Unavailable:
    return Unavailable(f"The database connection failed: {first_line(error)}")


def _error_from(result: PGresult) -> Exception:
    def field(name: pq.DiagnosticField) -> str:
        return (result.error_field(name) or b"").decode(errors="replace")

    message = field(pq.DiagnosticField.MESSAGE_PRIMARY) or "the connection was lost"
    if field(pq.DiagnosticField.CONSTRAINT_NAME) == "commands_pkey":
        return Unavailable("Another writer has committed since this one loaded.")
    # Faults in the data (21 to 23), a limit that it passed (54), or a fault in our SQL (42, but for a privilege).
    state = field(pq.DiagnosticField.SQLSTATE)
    if state[:2] in ("21", "22", "23", "42", "54") and state != "42501":
        return BadRows(message)
    return Unavailable(f"The database refused the commit: {message}")
