"""All that can go wrong before the server runs, in plain words: the port, the data folder, the database, the key."""

import errno
import os
import signal
import socket
import sys
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import click
from sqlalchemy import exc

from api import demo as demo_market
from api.cli.options import MOC_KEY_FILE, conninfo_of, saved_moc_key
from api.resources.keys import new_api_key
from api.server import Server, Settings
from exchange.clock import Clock
from exchange.model.participants import digest_of
from exchange.store import queries, schema
from exchange.store.database import engine_for, first_line
from exchange.store.embedded import DataFolderError, EmbeddedPostgres, root_warning
from exchange.store.urls import describe

PORT_WAIT_S = 2  # the worker of a server that was killed lets go within a second
DATABASE_WAIT_S = 5


def run(
    host: str,
    port: int,
    data_dir: Path,
    database_url: str | None,
    reporting_url: str | None,
    clock: Clock,
    demo: bool,
    rate_limit: int,
) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # until gunicorn takes over, so that PostgreSQL is stopped
    reporting = reporting_url and conninfo_of(reporting_url, "--reporting-database-url")
    conninfo, revive = database_url and conninfo_of(database_url), None
    data_dir, listener = data_dir.expanduser(), _listen(host, port)
    with ExitStack() as running:
        if not conninfo:
            embedded = _start_embedded(running, data_dir)
            conninfo, revive = embedded.conninfo, embedded.ensure_running
        moc_key = _moc_key(data_dir, _has_moc_key(conninfo))
        if demo and not moc_key:
            raise click.ClickException("--demo needs a MOC key of this database in EXCHANGE_MOC_KEY.")
        on_ready = partial(_greet, _address(listener), data_dir, moc_key if demo else None)
        digest = moc_key and digest_of(moc_key)
        Server(listener, Settings(conninfo, reporting or conninfo, clock, digest, rate_limit, revive, on_ready)).run()


def _listen(host: str, port: int) -> socket.socket:
    deadline = time.monotonic() + PORT_WAIT_S
    while True:
        try:
            return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise click.ClickException(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None
            if time.monotonic() > deadline:
                raise click.ClickException(f"Port {port} is already in use. Choose another with --port.") from None
            time.sleep(0.1)


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _start_embedded(running: ExitStack, data_dir: Path) -> EmbeddedPostgres:
    try:
        if warning := root_warning(data_dir):
            click.echo(f"Warning: {warning}", err=True)
        return running.enter_context(EmbeddedPostgres(data_dir))
    except DataFolderError as error:
        raise click.ClickException(str(error)) from None


def _has_moc_key(conninfo: str) -> bool:
    """Also the first contact with the database, and the check that this program can use it."""
    engine, deadline = engine_for(conninfo), time.monotonic() + DATABASE_WAIT_S
    while True:
        try:
            with engine.connect() as connection:
                schema.check(connection)
                return queries.has_moc_key(connection)
        except schema.SchemaError as error:
            raise click.ClickException(str(error)) from None
        except exc.DBAPIError as error:
            cause = first_line(error)
            if time.monotonic() > deadline or not any(sign in cause for sign in ("refused", "the database system")):
                raise click.ClickException(f"Cannot use the database ({describe(conninfo)}): {cause}") from None
            time.sleep(0.2)
        finally:
            engine.dispose()  # no connection may cross the fork


def _moc_key(data_dir: Path, database_has_one: bool) -> str | None:
    if given := os.environ.get("EXCHANGE_MOC_KEY", "").strip() or saved_moc_key(data_dir):
        if not (given.isascii() and given.isprintable()):
            raise click.ClickException("The MOC key must be printable ASCII, since it travels in an HTTP header.")
        return given
    if database_has_one:
        return None
    key, path = new_api_key(), data_dir / MOC_KEY_FILE
    try:
        data_dir.mkdir(0o700, parents=True, exist_ok=True)
        with open(path, "w", opener=partial(os.open, mode=0o600)) as file:
            print(key, file=file, flush=True)
            os.fsync(file.fileno())
    except OSError as error:
        raise click.ClickException(
            f"Cannot keep a new MOC key in {path}: {error.strerror}. Set EXCHANGE_MOC_KEY."
        ) from None
    click.echo(f"The first MOC key, shown only now and kept in {path}:\n\n    {key}\n")
    return key


def _greet(address: str, data_dir: Path, demo_key: str | None) -> None:
    where = "in EXCHANGE_MOC_KEY" if os.environ.get("EXCHANGE_MOC_KEY") else f"in {data_dir / MOC_KEY_FILE}"
    click.echo(
        f"The exchange is open. Stop it with Ctrl-C.\n  Console:  {address}/  (sign in with the MOC key {where})"
    )
    click.echo(f"  API docs: {address}/docs")
    if demo_key:
        demo_market.run(address, demo_key, data_dir)
