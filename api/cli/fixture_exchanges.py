"""The server's side of the pytest fixture: it keeps a throwaway PostgreSQL, and forks a new server for each test.

A fork has all its imports done, so it starts quickly, and it shares no memory, port or database with the last one.
Each request is a line of JSON on standard input, and its reply is a line on standard output.
"""

import gc
import json
import os
import select
import signal
import socket
import sys
import traceback
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import count
from pathlib import Path
from typing import Any, NoReturn

import psutil
from psycopg.conninfo import make_conninfo

from api.http.rate_limit import DEFAULT_RATE
from api.resources.keys import new_api_key
from api.server import Server, Settings
from exchange.model.participants import digest_of
from exchange.model.times import parse_time
from exchange.sequencer.clock import Clock
from exchange.store.database import connect, connected
from exchange.store.postgres.embedded import EmbeddedPostgres, root_warning
from exchange.store.postgres.embedded_account import is_root
from exchange.store.postgres.embedded_os import is_alive, wait_for
from exchange.store.postgres.embedded_port import EMBEDDED_LOGIN
from exchange.store.postgres.report_role import connect_embedded
from exchange.store.schema import migrating

Json = dict[str, Any]

HOST = "127.0.0.1"
TEMPLATE = "empty_market"
START_WAIT_S = 60
LOOK_S = 0.2


def serve(folder: Path) -> None:
    requests = Requests()
    if is_root():
        folder.chmod(0o711)  # for PostgreSQL's own user
    if warning := root_warning(folder):
        print(f"Warning: {warning}", file=sys.stderr)
    with EmbeddedPostgres(folder, throwaway=True) as postgres, closing(Exchanges(postgres)) as exchanges:
        for request in requests:
            if request["do"] == "close":
                _reply({"was_running": exchanges.close_current()})
                continue
            try:
                start_at = parse_time(request["start_at"])
            except ValueError as error:
                _reply({"refused": f"start_at: {error}"})
                continue
            _reply(exchanges.open(start_at))
            exchanges.prepare_next(start_at)


def _reply(reply: Json) -> None:
    with suppress(BrokenPipeError):
        os.write(sys.stdout.fileno(), json.dumps(reply).encode() + b"\n")


class Requests:
    """They last until an empty line, a signal, or the end of the pipe or of pytest, whose forks may hold the pipe."""

    def __init__(self) -> None:
        self._pytest, self._signalled = os.getppid(), False
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, self._note)

    def __iter__(self) -> Iterator[Json]:
        with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as pipe:
            while not self._signalled and os.getppid() == self._pytest:
                if select.select([pipe], [], [], LOOK_S)[0]:
                    if not (line := pipe.readline().strip()):
                        return
                    yield json.loads(line)

    def _note(self, *_: object) -> None:
        """An exception here could cut short the start or the stop of PostgreSQL."""
        self._signalled = True


class Forked:
    """A server that starts at once, on a new port and with a new MOC key."""

    def __init__(self, postgres: EmbeddedPostgres, database: str, start_at: int) -> None:
        self.database, self.start_at = database, start_at
        conninfo, key = make_conninfo(postgres.conninfo, dbname=database), new_api_key()
        self._ready, announce = socket.socketpair()
        with announce, socket.create_server((HOST, 0)) as listener:
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            url = f"http://{HOST}:{listener.getsockname()[1]}"
            settings = Settings(
                conninfo=conninfo, reporting_conninfo=conninfo, clock=Clock(True, start_at), moc_digest=digest_of(key),
                rate_limit=DEFAULT_RATE, revive=postgres.ensure_running,
                on_ready=lambda: announce.sendall(b"."), read_only=False, writer_url=None,
            )  # fmt: skip
            self._master = psutil.Process(os.fork() or _run(listener, settings))
        self.access = {"url": url, "moc_key": key, "analyst": make_conninfo(conninfo, user=EMBEDDED_LOGIN)}

    def is_running(self) -> bool:
        return self._master.is_running() and is_alive(self._master.pid)

    def await_ready(self) -> None:
        if not (select.select([self._ready], [], [], START_WAIT_S)[0] and self._ready.recv(1)):
            sys.exit("The server did not become ready.")

    def kill(self) -> None:
        """Nothing of it is worth keeping."""
        with suppress(psutil.NoSuchProcess):
            self._master.suspend()  # so that it starts no other worker
            workers = self._master.children()
            for process in (*workers, self._master):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            wait_for(lambda: all(map(_has_closed_its_sockets, workers)), START_WAIT_S)
        with suppress(ChildProcessError):
            os.waitpid(self._master.pid, 0)
        self._ready.close()


class Exchanges:
    """The running test's server, and the next test's, which starts meanwhile."""

    def __init__(self, postgres: EmbeddedPostgres) -> None:
        self._postgres = postgres
        self._names = (f"market_{number}" for number in count())
        self._unused: str | None = None  # a database made ahead, so that no start waits for one
        self._used: list[str] = []
        self._current: Forked | None = None
        self._next: Forked | None = None

    def open(self, start_at: int) -> Json:
        self.close_current()
        self._postgres.ensure_running()
        self._current, self._next = self._next, None
        if not (self._current and self._current.start_at == start_at and self._current.is_running()):
            self.close_current()
            self._current = Forked(self._postgres, self._unused or self._first_database(), start_at)
            self._unused = None
        self._current.await_ready()
        return self._current.access

    def prepare_next(self, start_at: int) -> None:
        """The next test is likely to start at the same time as this one."""
        self._next = Forked(self._postgres, self._unused or self._new_database(), start_at)
        self._unused = self._new_database()
        while self._used:
            self._execute(f"DROP DATABASE {self._used.pop()} WITH (FORCE)")

    def close_current(self) -> bool:
        """Says whether it was still running."""
        server, self._current = self._current, None
        if server is None:
            return False
        was_running = server.is_running()
        server.kill()
        self._used.append(server.database)
        return was_running

    def close(self) -> None:
        self.close_current()
        if self._next:
            self._next.kill()

    def _first_database(self) -> str:
        self._execute(f"CREATE DATABASE {TEMPLATE}")
        template = make_conninfo(self._postgres.conninfo, dbname=TEMPLATE)
        with connected(template) as connection:
            migrating.migrate(connection)
        connect_embedded(template).close()  # which makes the analyst's login
        gc.freeze()  # or each fork's collector would copy every page
        return self._new_database()

    def _new_database(self) -> str:
        self._execute(f"CREATE DATABASE {(name := next(self._names))} TEMPLATE {TEMPLATE}")
        return name

    def _execute(self, statement: str) -> None:
        with connect(self._postgres.conninfo) as connection:
            connection.execute(statement)


def _has_closed_its_sockets(killed: psutil.Process) -> bool:
    """A process shows as a zombie once its first thread ends, but keeps them until its last does."""
    try:
        return killed.status() == psutil.STATUS_ZOMBIE and killed.num_threads() == 1
    except psutil.NoSuchProcess:
        return True


def _run(listener: socket.socket, settings: Settings) -> NoReturn:
    """In the fork, which must never return into its parent's work. gunicorn's worker leaves through here too."""
    status = 1
    try:
        os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        Server(listener, settings).run()
    except SystemExit as exit:
        status = exit.code if isinstance(exit.code, int) else 1
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)
