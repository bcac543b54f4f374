"""Backups, through pg_dump and pg_restore."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from psycopg.conninfo import conninfo_to_dict, make_conninfo
from sqlalchemy import inspect

from exchange.store.database import connected
from exchange.store.postgres.embedded import BIN_DIR, MAJOR_VERSION
from exchange.store.postgres.embedded_os import sync_folder
from exchange.store.schema import migrating, tables

# Roles belong to a cluster and are in no dump, so the reporting role and its grants are made anew.
_AFTER_RESTORE = """
    CALL reporting_internal.set_up_role();
    REVOKE EXECUTE ON ALL PROCEDURES IN SCHEMA reporting_internal FROM PUBLIC;
    ANALYZE
"""


class BackupError(Exception):
    """The message is written for the user."""


def back_up(conninfo: str, path: Path) -> None:
    """One snapshot, even while the exchange trades. The file is its owner's alone, and appears only when whole."""
    if path.exists():
        raise BackupError(f"{path} already exists. Choose another name.")
    if not _holds_a_market(conninfo):
        raise BackupError("This database holds no market.")
    with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".unfinished-", delete=False) as draft:
        try:
            options = ["--format=custom", f"--file={draft.name}"]  # which it syncs
            _run(_program("pg_dump", _major_version(conninfo)), conninfo, options)
            os.rename(draft.name, path)
        finally:
            Path(draft.name).unlink(missing_ok=True)
    sync_folder(path.parent)


def restore(conninfo: str, path: Path) -> None:
    """All or nothing, into a database that holds no market. The user who connects owns the result."""
    if _holds_a_market(conninfo):
        raise BackupError("This database already holds a market. Restore into a new data folder or database.")
    options = ["--single-transaction", "--no-owner", "--no-privileges", str(path.absolute())]
    program = _program("pg_restore", max(_major_version(conninfo), MAJOR_VERSION))  # an older one could not read ours
    _run(program, _on_the_primary(conninfo), options)
    with connected(conninfo) as connection:
        connection.exec_driver_sql(_AFTER_RESTORE)


def _on_the_primary(conninfo: str) -> str:
    return make_conninfo(conninfo, target_session_attrs="read-write")


def _holds_a_market(conninfo: str) -> bool:
    with connected(conninfo, writable=False) as connection:
        return inspect(connection).has_table(tables.commands.name)


def _major_version(conninfo: str) -> int:
    with connected(conninfo, writable=False) as connection:
        return migrating.major_version(connection)


def _program(name: str, major_version: int) -> Path:
    """The system's, if it has that version: only a server's own pg_dump knows all of that server's ways."""
    for folder in (f"/usr/lib/postgresql/{major_version}/bin", f"/usr/pgsql-{major_version}/bin", None):
        if found := shutil.which(name, path=folder):
            version = subprocess.run([found, "--version"], capture_output=True, text=True).stdout
            if f"(PostgreSQL) {major_version}." in version:
                return Path(found)
    return BIN_DIR / name


def _run(program: Path, conninfo: str, options: list[str]) -> None:
    target, environment = {name: str(value) for name, value in conninfo_to_dict(conninfo).items()}, dict(os.environ)
    if password := target.pop("password", None):  # other users can see a command line
        environment["PGPASSWORD"] = password
    command = [str(program), "--no-password", f"--dbname={make_conninfo('', **target)}", *options]
    done = subprocess.run(command, env=environment, capture_output=True)
    if done.returncode:
        raise BackupError(done.stderr.decode(errors="replace").strip() or f"{program.name} was stopped.")
