"""Restoring a backup. pg_restore only turns the file into SQL, which goes through our own connection.

So the program need not have TLS, nor suit the server's version: it need only be able to read the file.
"""

import re
import subprocess
import tempfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import psycopg

from exchange.store.database import connect, first_line
from exchange.store.database.waiting import WatchedConnection
from exchange.store.postgres import programs
from exchange.store.postgres.backup import BackupError, holds_a_market, major_version
from exchange.store.postgres.programs import Program
from exchange.store.schema import migrating, tables

ROWS_AT_ONCE = 500

# Roles belong to a cluster and are in no dump, so the reporting role and its grants are made anew.
_AFTER_RESTORE = """
    CALL reporting_internal.set_up_role();
    REVOKE EXECUTE ON ALL PROCEDURES IN SCHEMA reporting_internal FROM PUBLIC;
    ANALYZE
"""
_COPY = re.compile(rb"COPY .* FROM stdin;\n")
# The first is for psql. The second is unknown before PostgreSQL 17, and our connection has set it where it is known.
_LEFT_OUT = re.compile(rb"\\(un)?restrict \w+\n|SET transaction_timeout = 0;\n")
_FROM_VERSION = re.compile(rb"^;\s+Dumped from database version: (\d+)", re.MULTILINE)


class Backup(NamedTuple):
    path: Path
    reader: Program
    version: int  # of the PostgreSQL that it was taken from


def inspect(path: Path) -> Backup:
    """Raises BackupError unless this is a market's backup that a program here can read. It changes nothing."""
    newest, fault = 0, "there is no pg_restore"
    for program in programs.installed("pg_restore"):
        listed = subprocess.run([program.path, "--list", path.absolute()], capture_output=True)
        newest, fault = program.version, programs.last_words("pg_restore", listed.stderr)
        if not (listed.returncode or listed.stderr):  # it only warns of a compression that it lacks
            if not re.search(rf" TABLE DATA \S+ {tables.commands.name} ".encode(), listed.stdout):
                raise BackupError(f"{path} is a PostgreSQL backup, but holds no market.")
            version = _FROM_VERSION.search(listed.stdout)
            return Backup(path.absolute(), program, int(version[1]) if version else 0)
    with path.open("rb") as file:
        if file.read(5) != b"PGDMP":
            raise BackupError(f"{path} is not a backup, as `exchange backup` or `pg_dump --format=custom` writes one.")
    raise BackupError(
        f"No pg_restore here can read {path}. The newest, of PostgreSQL {newest}, says: {fault}. Unless the file is "
        "damaged, install the client programs of the PostgreSQL that made it, or put their folder on the PATH."
    )


def restore(conninfo: str, backup: Backup) -> None:
    """All or nothing, into a database that holds no market. The user who connects owns the result."""
    with connect(conninfo) as connection:
        if holds_a_market(connection):
            raise BackupError("This database already holds a market. Restore into a new data folder or database.")
        version = major_version(connection)
        migrating.check_server(version, connection.info.parameter_status("server_encoding"))
        with connection.transaction():
            try:
                _load(connection, backup)
            except (psycopg.ProgrammingError, psycopg.NotSupportedError, psycopg.DataError) as error:
                advice = f" It is from PostgreSQL {backup.version}: give that version's --database-url."
                raise BackupError(
                    f"PostgreSQL {version} refused the backup, and nothing was restored: {first_line(error)}."
                    + (advice if backup.version > version else "")
                ) from None
            connection.execute(_AFTER_RESTORE)


def _load(connection: WatchedConnection, backup: Backup) -> None:
    command = [str(backup.reader.path), "--no-owner", "--no-privileges", "--file=-", str(backup.path)]
    with tempfile.TemporaryFile() as said, subprocess.Popen(command, stdout=subprocess.PIPE, stderr=said) as reader:

        def lines() -> Iterator[bytes]:
            yield from reader.stdout or ()
            if reader.wait():
                said.seek(0)
                fault = programs.last_words("pg_restore", said.read())
                raise BackupError(f"{backup.path} cannot be read to its end, and nothing was restored: {fault}.")

        try:
            _run_script(connection, lines())
        finally:
            reader.kill()


def _run_script(connection: WatchedConnection, lines: Iterator[bytes]) -> None:
    statements: list[bytes] = []
    for line in lines:
        if _COPY.fullmatch(line):
            connection.execute(b"".join(statements))
            statements.clear()
            rows = iter(lines.__next__, b"\\.\n")
            with connection.cursor().copy(line) as copy:
                while some := b"".join(islice(rows, ROWS_AT_ONCE)):
                    copy.write(some)
        elif not _LEFT_OUT.fullmatch(line):
            statements.append(line)
    connection.execute(b"".join(statements))
