"""Brings a database's schema up to this program's, through the Alembic migrations."""

from functools import cache
from importlib.resources import files

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, text

OLDEST_POSTGRES = 15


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


def major_version(connection: Connection) -> int:
    return int(connection.execute(text("SHOW server_version_num")).scalar_one()) // 10_000


def check(connection: Connection) -> bool:
    """Is the schema current? Raises SchemaError if no migration of ours could make it so."""
    version = major_version(connection)
    if version < OLDEST_POSTGRES:
        raise SchemaError(f"This is PostgreSQL {version}, and the exchange needs {OLDEST_POSTGRES} or later.")
    if (encoding := connection.scalar(text("SHOW server_encoding"))) != "UTF8":
        raise SchemaError(f"The database's encoding is {encoding}. Create it with ENCODING 'UTF8'.")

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
    with connection.begin():
        command.upgrade(alembic_config(connection), "head")
    connection.execution_options(isolation_level="AUTOCOMMIT")
