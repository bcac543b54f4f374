"""Brings a database's schema up to this program's, through the Alembic migrations."""

from functools import cache
from importlib.resources import files

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from psycopg.errors import LockNotAvailable
from sqlalchemy import Connection, exc, text

OLDEST_POSTGRES = 15
LOCK_WAIT_S = 60  # for a table that another session holds


class SchemaError(Exception):
    """This program cannot use this database. The message says why."""


def alembic_config(connection: Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(files("migrations")).replace("%", "%%"))
    return config


@cache
def revisions() -> list[str]:
    """The migrations that this program knows, the latest first."""
    return [script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()]


def check_server(version: int, encoding: str | None) -> None:
    if version < OLDEST_POSTGRES:
        raise SchemaError(f"This is PostgreSQL {version}, and the exchange needs {OLDEST_POSTGRES} or later.")
    if encoding != "UTF8":
        raise SchemaError(f"The database's encoding is {encoding}. Create it with ENCODING 'UTF8'.")


def check(connection: Connection) -> bool:
    """Is the schema current? Raises SchemaError if no migration of ours could make it so."""
    settings = "SELECT current_setting('server_version_num'), current_setting('server_encoding')"
    version, encoding = connection.execute(text(settings)).one()
    check_server(int(version) // 10_000, encoding)

    current = MigrationContext.configure(connection).get_current_revision()
    if current is not None and current not in revisions():
        raise SchemaError(
            f"The database is newer than this program: its schema is {current!r}, and the latest known here is "
            f"{revisions()[0]!r}. Upgrade the program. Nothing was changed."
        )
    return current == revisions()[0]


def require_current(connection: Connection) -> None:
    if not check(connection):
        raise SchemaError("Its schema is missing or out of date. `exchange serve` brings it up to date.")


def migrate(connection: Connection) -> None:
    """All the missing migrations, in one transaction. The caller holds the writer's lock."""
    if check(connection):
        return
    connection.rollback()
    connection.execution_options(isolation_level="READ COMMITTED")
    try:
        with connection.begin():
            connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{LOCK_WAIT_S}s'")
            command.upgrade(alembic_config(connection), "head")
    except exc.OperationalError as error:
        if not isinstance(error.orig, LockNotAvailable):
            raise
        raise SchemaError(
            f"Its schema cannot be brought up to date, because another session has held a table for {LOCK_WAIT_S} s. "
            "End the backups and open transactions that pg_stat_activity shows. Nothing was changed."
        ) from None
    connection.execution_options(isolation_level="AUTOCOMMIT")
