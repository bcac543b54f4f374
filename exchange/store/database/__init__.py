"""Connections to PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import Connection, Engine, NullPool, create_engine, event, exc

from exchange.store.database.hosts import first_that_answers
from exchange.store.database.waiting import QUICK_S, Route, WatchedConnection

# Where the URL does not say otherwise: notice a dead host within seconds.
DEFAULTS = {
    "application_name": "exchange",
    "connect_timeout": "2",
    "keepalives_idle": "2",
    "keepalives_interval": "1",
    "keepalives_count": "3",
    "tcp_user_timeout": "5000",  # keepalives are not sent while data is unacknowledged
}

# What we rely on, whatever the role or the database has set. A warning is how we learn that a replica was not awaited.
_SETTINGS = """
    SET TIME ZONE 'UTC'; SET DateStyle = ISO; SET jit = off; SET client_min_messages = warning;
    SET default_transaction_isolation = 'read committed'
"""
_NO_TIME_LIMITS = """
    SET statement_timeout = 0; SET lock_timeout = 0; SET idle_session_timeout = 0;
    SET idle_in_transaction_session_timeout = 0;
    SELECT set_config('transaction_timeout', '0', false) WHERE current_setting('transaction_timeout', true) IS NOT NULL
"""
READ_TIMEOUT_S = 60

ERRORS = (psycopg.Error, exc.SQLAlchemyError)  # all that a lost or refusing PostgreSQL can raise


class Unavailable(Exception):
    """The database cannot be reached, or this server is not its writer."""


class ReplicaAway(Unavailable):
    """PostgreSQL is set to wait for a synchronous replica, and none has confirmed."""

    def __init__(self) -> None:
        super().__init__("The database's synchronous replica is away, and nothing counts as committed without it.")


def connect(conninfo: str, writable: bool = True, limited: bool = False) -> WatchedConnection:
    """Of a URL's several hosts, a writable connection finds the primary. A limited one keeps its role's time limits."""
    options: dict[str, Any] = {**DEFAULTS, **conninfo_to_dict(conninfo), "client_encoding": "UTF8"}
    if writable:
        options["target_session_attrs"] = "read-write"
    settings = _SETTINGS if limited else f"{_NO_TIME_LIMITS}; {_SETTINGS}"
    connection = first_that_answers(options, lambda route: _open(route, settings))
    if not writable:
        connection.prepare_threshold = None  # so that it can go through any pooler
    return connection


def _open(route: Route, settings: str) -> WatchedConnection:
    connection = WatchedConnection.connect(autocommit=True, **route)
    info = connection.info
    connection.route = route | {"host": info.host, "port": info.port}
    if info.hostaddr:
        connection.route["hostaddr"] = info.hostaddr
    try:
        if connection.execute(f"SELECT pg_backend_pid(); {settings}").fetchone() == (info.backend_pid,):
            connection.backend = info.backend_pid
    except BaseException:
        connection.close()
        raise
    connection.longest_wait_s = inf
    return connection


@contextmanager
def answered_within(connection: Connection, seconds: float = QUICK_S) -> Iterator[None]:
    """For statements that have no reason to take longer. It catches even a backend that froze in the middle of one."""
    driver: Any = connection.connection.driver_connection
    before, driver.longest_wait_s = driver.longest_wait_s, seconds
    try:
        yield
    finally:
        driver.longest_wait_s = before


def engine_for(conninfo: str, writable: bool = True, **options: Any) -> Engine:
    """Each statement commits by itself, unless `isolation_level` says otherwise."""
    options.setdefault("isolation_level", "AUTOCOMMIT")
    return create_engine(
        "postgresql+psycopg://", creator=lambda: connect(conninfo, writable), hide_parameters=True, **options
    )


def pool_for_requests(conninfo: str, writable: bool = True) -> Engine:
    engine = engine_for(conninfo, writable, pool_size=8, max_overflow=8, pool_timeout=5, pool_pre_ping=True)
    event.listen(engine, "connect", _limit_reads)
    return engine


def _limit_reads(driver: WatchedConnection, _: object) -> None:
    driver.longest_wait_s = READ_TIMEOUT_S + QUICK_S
    driver.execute(f"SET statement_timeout = '{READ_TIMEOUT_S}s'")


@contextmanager
def connected(conninfo: str, writable: bool = True, **options: Any) -> Iterator[Connection]:
    """One connection, closed at the end."""
    with engine_for(conninfo, writable, poolclass=NullPool, **options).connect() as connection:
        yield connection


@contextmanager
def reading(engine: Engine) -> Iterator[Connection]:
    """A pooled connection. Losing it, or waiting too long for one, is Unavailable."""
    try:
        with engine.connect() as connection:
            yield connection
    except (psycopg.OperationalError, exc.OperationalError, exc.InterfaceError, exc.TimeoutError) as error:
        raise Unavailable("The database cannot be read just now.") from error


def first_line(error: BaseException) -> str:
    while isinstance(error, exc.PendingRollbackError) and error.__context__:  # from tidying up after the real fault
        error = error.__context__
    cause = error.orig if isinstance(error, exc.DBAPIError) else error
    return (str(cause).strip().splitlines() or [type(cause).__name__])[0]
