"""Connections to PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import Connection, Engine, NullPool, create_engine, exc

# Where the URL does not say otherwise: notice a dead host within seconds.
DEFAULTS = {
    "application_name": "exchange",
    "connect_timeout": "2",
    "keepalives_idle": "2",
    "keepalives_interval": "1",
    "keepalives_count": "3",
    "tcp_user_timeout": "5000",  # keepalives are not sent while data is unacknowledged
}


class Unavailable(Exception):
    """The database cannot be reached, or this server is not its writer."""


def connect(conninfo: str, writable: bool = True) -> psycopg.Connection[Any]:
    """Of a URL's several hosts, a writable connection finds the primary."""
    options: dict[str, Any] = {**DEFAULTS, **conninfo_to_dict(conninfo), "client_encoding": "UTF8"}
    if writable:
        options["target_session_attrs"] = "read-write"
    connection = psycopg.connect(autocommit=True, **options)
    connection.execute("SET TIME ZONE 'UTC'; SET DateStyle = ISO; SET jit = off")
    return connection


def engine_for(conninfo: str, writable: bool = True, **options: Any) -> Engine:
    """Each statement commits by itself, unless `isolation_level` says otherwise."""
    options.setdefault("isolation_level", "AUTOCOMMIT")
    return create_engine(
        "postgresql+psycopg://", creator=lambda: connect(conninfo, writable), hide_parameters=True, **options
    )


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
