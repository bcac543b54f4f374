"""Connections to PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import Connection, Engine, NullPool, create_engine, event, exc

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


class Unavailable(Exception):
    """The database cannot be reached, or this server is not its writer."""


class ReplicaAway(Unavailable):
    """PostgreSQL is set to wait for a synchronous replica, and none has confirmed."""

    def __init__(self) -> None:
        super().__init__("The database's synchronous replica is away, and nothing counts as committed without it.")


def connect(conninfo: str, writable: bool = True, limited: bool = False) -> psycopg.Connection[Any]:
    """Of a URL's several hosts, a writable connection finds the primary. A limited one keeps its role's time limits."""
    options: dict[str, Any] = {**DEFAULTS, **conninfo_to_dict(conninfo), "client_encoding": "UTF8"}
    if writable:
        options["target_session_attrs"] = "read-write"
    connection = psycopg.connect(autocommit=True, **options)
    if not writable:
        connection.prepare_threshold = None  # so that it can go through any pooler
    connection.execute(_SETTINGS if limited else f"{_NO_TIME_LIMITS}; {_SETTINGS}")
    return connection


def engine_for(conninfo: str, writable: bool = True, **options: Any) -> Engine:
    """Each statement commits by itself, unless `isolation_level` says otherwise."""
    options.setdefault("isolation_level", "AUTOCOMMIT")
    return create_engine(
        "postgresql+psycopg://", creator=lambda: connect(conninfo, writable), hide_parameters=True, **options
    )


def pool_for_requests(conninfo: str, writable: bool = True) -> Engine:
    engine = engine_for(conninfo, writable, pool_size=8, max_overflow=8, pool_timeout=5, pool_pre_ping=True)
    event.listen(engine, "connect", lambda driver, _: driver.execute(f"SET statement_timeout = '{READ_TIMEOUT_S}s'"))
    return engine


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
    except (exc.OperationalError, exc.InterfaceError, exc.TimeoutError) as error:
        raise Unavailable("The database cannot be read just now.") from error


def first_line(error: BaseException) -> str:
    cause = error.orig if isinstance(error, exc.DBAPIError) else error
    return (str(cause).strip().splitlines() or [type(cause).__name__])[0]
