"""Backups, through whichever pg_dump can reach the database."""

import os
import secrets
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil
from psycopg.conninfo import make_conninfo

from exchange.store.database import connect
from exchange.store.database.waiting import ASK_EVERY_S, DOUBTS, Frozen, Route, WatchedConnection, is_working
from exchange.store.postgres import programs
from exchange.store.postgres.embedded_os import sync_folder
from exchange.store.postgres.programs import Program
from exchange.store.schema import migrating, tables

# These have done their work once a host is chosen, and an older libpq would refuse some of them.
_CHOOSING_A_HOST = ("load_balance_hosts", "target_session_attrs")


class BackupError(Exception):
    """The message is written for the user."""


def back_up(conninfo: str, path: Path) -> None:
    """One snapshot, even while the exchange trades. The file is its owner's alone, and appears only when whole."""
    if path.exists():
        raise BackupError(f"{path} already exists. Choose another name.")
    with connect(conninfo, writable=False) as connection:
        if not holds_a_market(connection):
            raise BackupError("This database holds no market.")
        route, version, uses_tls = connection.route, major_version(connection), connection.pgconn.ssl_in_use
    with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".unfinished-", delete=False) as draft:
        try:
            program = _able_to_dump(route, version, uses_tls)
            if fault := _dump(program, route, "--format=custom", f"--file={draft.name}"):  # which it syncs
                raise BackupError(f"The backup failed, and no file was written: {fault}.")
            os.rename(draft.name, path)
        finally:
            Path(draft.name).unlink(missing_ok=True)
    sync_folder(path.parent)


def holds_a_market(connection: WatchedConnection) -> bool:
    return connection.execute("SELECT to_regclass(%s)", [tables.commands.name]).fetchone() != (None,)


def major_version(connection: WatchedConnection) -> int:
    return connection.info.server_version // 10_000


def _able_to_dump(route: Route, version: int, uses_tls: bool) -> Program:
    """Each is tried on a dump of nothing, since only libpq knows all that the URL and the PG* variables ask for."""
    faults = []
    for program in sorted(programs.installed("pg_dump"), key=lambda each: uses_tls and each.bundled):
        if program.version < version:
            faults.append(f"{program} is too old")
        elif fault := _dump(program, route, "--schema-only", "--exclude-schema=*", f"--file={os.devnull}", "--no-sync"):
            faults.append(f"{program} has no TLS" if program.bundled and uses_tls else f"{program} says: {fault}")
        else:
            return program
    if not is_working(route):
        raise Frozen(route)
    raise BackupError(
        f"No pg_dump here can back up this PostgreSQL {version}: {'; '.join(faults)}. Install its client programs "
        f"(postgresql-client-{version} on Debian or Ubuntu), or put their folder on the PATH."
    )


def _dump(program: Program, route: Route, *options: str) -> str | None:
    """Gives its fault, if it fails."""
    name = f"exchange backup {secrets.token_hex(4)}"
    target = {key: value for key, value in route.items() if key not in _CHOOSING_A_HOST} | {"application_name": name}
    environment = {key: value for key, value in os.environ.items() if key != "PGTARGETSESSIONATTRS"}
    if target["host"].startswith(("/", "@")):  # there is no TLS on a Unix socket, whatever is asked for
        target["sslmode"] = "disable"
    with _passwords_moved(target, environment):
        command = [str(program.path), "--no-password", f"--dbname={make_conninfo('', **target)}", *options]
        command.append(f"--lock-wait-timeout={migrating.LOCK_WAIT_S}s")
        with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
            try:
                stderr = _await(process, route, name)
            finally:
                process.kill()
    return programs.last_words(program.path.name, stderr) if process.returncode else None


@contextmanager
def _passwords_moved(target: Route, environment: dict[str, str]) -> Iterator[None]:
    """Other users can see a command line. No variable holds `sslpassword`, but a service file can."""
    if password := target.pop("password", None):
        environment["PGPASSWORD"] = password
    if "sslpassword" not in target or "service" in target or "PGSERVICE" in environment:  # libpq reads only one service
        yield
        return
    with tempfile.NamedTemporaryFile("w", encoding="utf-8") as services:
        print(f"[backup]\nsslpassword={target.pop('sslpassword')}", file=services, flush=True)
        environment.update(PGSERVICEFILE=services.name, PGSERVICE="backup")
        yield


def _await(process: "subprocess.Popen[bytes]", route: Route, name: str) -> bytes:
    """However long it takes, while either the program or its backend is at work."""
    doubts, before = 0, None
    while doubts < DOUBTS:
        with suppress(subprocess.TimeoutExpired):
            return process.communicate(timeout=ASK_EVERY_S)[1]
        now = _time_used_if_asleep(process.pid)
        is_stuck = now is not None and now == before and not is_working(route, application_name=name)
        doubts, before = doubts + 1 if is_stuck else 0, now
    raise Frozen(route)


def _time_used_if_asleep(pid: int) -> Any:
    with suppress(psutil.Error):
        if (process := psutil.Process(pid)).status() == psutil.STATUS_SLEEPING:
            return process.cpu_times()
    return None
