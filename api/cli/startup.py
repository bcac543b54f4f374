"""All that can go wrong before the server runs, in plain words: the port, the data folder, the database, the key."""

import errno
import os
import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import click

from api.cli.databases import plain_errors, running_embedded, start_embedded, warn_of_open_locks
from api.cli.demo_chain import check_not_past
from api.cli.options import MOC_KEY_FILE, conninfo_of, saved_moc_key
from api.cli.secret_files import keep_secret
from api.cli.sql_port import open_to_analyst
from api.demo.chain_file import ChainFile
from api.resources.keys import new_api_key
from api.server import Server, Settings
from exchange.model.participants import digest_of
from exchange.sequencer.clock import Clock
from exchange.store.database import ERRORS, connected, first_line
from exchange.store.postgres import poolers
from exchange.store.reading import queries
from exchange.store.schema import migrating
from exchange.store.writing.lock import try_lock

PORT_WAIT_S = 2  # the worker of a server that was killed lets go within a second
DATABASE_WAIT_S = 5
BACKLOG = 2_048  # gunicorn's own, which it does not set on a socket that already listens

_COMING_UP = ("refused", "the database system", "terminating connection", "server closed the connection")


@dataclass(frozen=True, slots=True)
class Options:
    host: str
    port: int
    data_dir: Path
    database_url: str | None
    reporting_database_url: str | None
    demo: bool
    chain: ChainFile | None
    rate_limit: int
    read_only: bool
    writer_url: str | None
    cors_origin: tuple[str, ...]
    sql_port: int | None
    fix_port: int | None


def run(options: Options, clock: Clock) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # until gunicorn takes over, so that PostgreSQL is stopped
    reporting_url = options.reporting_database_url
    reporting = reporting_url and conninfo_of(reporting_url, "--reporting-database-url")
    conninfo, revive, moc_key = options.database_url and conninfo_of(options.database_url), None, None
    data_dir, listener = options.data_dir.expanduser(), _listen(options.host, options.port)
    fix_listener = _listen(options.host, options.fix_port, "--fix-port") if options.fix_port else None
    with ExitStack() as running:
        if options.read_only:
            conninfo = conninfo or _writers_database(data_dir)
            _first_contact(conninfo, _check_readable)
            on_ready = partial(click.echo, f"Serving reads at {_address(listener)}. Stop it with Ctrl-C.")
        else:
            embedded = None
            if not conninfo:
                embedded = start_embedded(running, data_dir, options.sql_port)
                conninfo, revive = embedded.conninfo, embedded.ensure_running
            _first_contact(conninfo, _prepare)
            with plain_errors(conninfo):
                if options.chain:
                    _check_date(conninfo, options.chain)
                sql_login = open_to_analyst(embedded) if embedded and options.sql_port else None
                moc_key = _moc_key(data_dir, conninfo)
            if not embedded:
                warn_of_open_locks(conninfo)
            if options.demo and not moc_key:
                raise click.ClickException("--demo needs a MOC key of this database in EXCHANGE_MOC_KEY.")
            demo_key = moc_key if options.demo else None
            fix = _address(fix_listener).removeprefix("http://") if fix_listener else None
            others = {"FIX": fix, "SQL": sql_login}
            on_ready = partial(_greet, _address(listener), data_dir, others, demo_key, options.chain)
        settings = Settings(
            conninfo, reporting or conninfo, clock, moc_key and digest_of(moc_key), options.rate_limit,
            revive, on_ready, options.read_only, options.writer_url, options.cors_origin, fix_listener,
        )  # fmt: skip
        Server(listener, settings).run()


def _writers_database(data_dir: Path) -> str:
    """To start the folder's PostgreSQL here would keep the writer from starting."""
    if conninfo := running_embedded(data_dir):
        return conninfo
    raise click.ClickException(f"No server is running in {data_dir}. Start the writer first, or give --database-url.")


def _listen(host: str, port: int, flag: str = "--port") -> socket.socket:
    deadline = time.monotonic() + PORT_WAIT_S
    while True:
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            listener = socket.create_server((host, port), family=family, backlog=BACKLOG)
            # Connections inherit it. gunicorn sets it too late for a client that connects while we start.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return listener
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise click.ClickException(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None
            if time.monotonic() > deadline:
                raise click.ClickException(f"Port {port} is already in use. Choose another with {flag}.") from None
            time.sleep(0.1)


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _first_contact(conninfo: str, contact: Callable[[str], None]) -> None:
    deadline = time.monotonic() + DATABASE_WAIT_S
    with plain_errors(conninfo):
        while True:
            try:
                return contact(conninfo)
            except ERRORS as error:
                if time.monotonic() > deadline or not any(sign in first_line(error) for sign in _COMING_UP):
                    raise
                time.sleep(0.2)


def _prepare(conninfo: str) -> None:
    """Migrating here lets a failure end the start, in plain words."""
    if poolers.shares_backends(conninfo):
        raise migrating.SchemaError(poolers.REFUSAL)
    with connected(conninfo) as connection:
        if not migrating.check(connection) and try_lock(connection):
            migrating.migrate(connection)


def _check_readable(conninfo: str) -> None:
    with connected(conninfo, writable=False) as connection:
        if migrating.check(connection):
            queries.last_command(connection)


def _check_date(conninfo: str, chain: ChainFile) -> None:
    with connected(conninfo) as connection:
        if queries.last_command(connection):
            check_not_past(chain, queries.last_command_at(connection))


def _moc_key(data_dir: Path, conninfo: str) -> str | None:
    given = os.environ.get("EXCHANGE_MOC_KEY", "").strip()
    key = given or saved_moc_key(data_dir)
    if key and not (key.isascii() and key.isprintable()):
        raise click.ClickException("The MOC key must be printable ASCII, since it travels in an HTTP header.")
    with connected(conninfo) as connection:
        if not given and queries.has_moc_key(connection):
            # A key left in the folder by another market must not open this one.
            return key if key and queries.key_exists(connection, digest_of(key)) else None
    return key or _new_moc_key(data_dir)


def _new_moc_key(data_dir: Path) -> str:
    key, path = new_api_key(), data_dir / MOC_KEY_FILE
    try:
        keep_secret(path, key)
    except OSError as error:
        raise click.ClickException(
            f"Cannot keep a new MOC key in {path}: {error.strerror}. Set EXCHANGE_MOC_KEY."
        ) from None
    click.echo(f"The first MOC key, shown only now and kept in {path}:\n\n    {key}\n")
    return key


def _greet(
    address: str, data_dir: Path, others: dict[str, str | None], demo_key: str | None, chain: ChainFile | None
) -> None:
    where = "in EXCHANGE_MOC_KEY" if os.environ.get("EXCHANGE_MOC_KEY") else f"in {data_dir / MOC_KEY_FILE}"
    click.echo(
        f"The exchange is open. Stop it with Ctrl-C.\n  Console:  {address}/  (sign in with the MOC key {where})"
    )
    click.echo(f"  API docs: {address}/docs")
    for name, way_in in others.items():
        if way_in:
            click.echo(f"  {name}:      {way_in}")
    if demo_key:
        from api.demo import running  # only now, since its HTTP client would slow every start

        running.run(address, demo_key, data_dir, chain.chain if chain else None)
