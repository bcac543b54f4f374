"""How a subcommand reaches its database, and what it says when it cannot."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import click

from api.cli.options import conninfo_of
from exchange.store.database import ERRORS, first_line
from exchange.store.postgres.embedded import DataFolderError, EmbeddedPostgres, root_warning
from exchange.store.postgres.report_role import OPEN_LOCKS, anyone_may_lock
from exchange.store.postgres.urls import describe
from exchange.store.schema.migrating import SchemaError


def start_embedded(running: ExitStack, data_dir: Path, sql_port: int | None = None) -> EmbeddedPostgres:
    try:
        if warning := root_warning(data_dir):
            click.echo(f"Warning: {warning}", err=True)
        return running.enter_context(EmbeddedPostgres(data_dir, sql_port))
    except DataFolderError as error:
        raise click.ClickException(str(error)) from None


def cannot_use(conninfo: str, error: Exception) -> click.ClickException:
    return click.ClickException(f"Cannot use the database ({describe(conninfo)}): {first_line(error)}")


@contextmanager
def database(data_dir: Path, url: str | None, create: bool = False) -> Iterator[str]:
    """Gives a conninfo. Where no server runs the data folder's PostgreSQL, it is run for as long as this lasts."""
    with ExitStack() as running:
        conninfo = conninfo_of(url) if url else _embedded(running, data_dir, create)
        with plain_errors(conninfo):
            yield conninfo


@contextmanager
def plain_errors(conninfo: str) -> Iterator[None]:
    try:
        yield
    except (SchemaError, *ERRORS) as error:
        raise cannot_use(conninfo, error) from None


def warn_of_open_locks(conninfo: str) -> None:
    with suppress(*ERRORS):  # it is only advice
        if anyone_may_lock(conninfo):
            click.echo(f"Warning: {OPEN_LOCKS}", err=True)


def running_embedded(data_dir: Path) -> str | None:
    """The conninfo of the folder's PostgreSQL, if a server is running it."""
    embedded = EmbeddedPostgres(data_dir)
    try:
        return embedded.conninfo if embedded.is_running() else None
    except DataFolderError as error:
        raise click.ClickException(str(error)) from None


def _embedded(running: ExitStack, data_dir: Path, create: bool) -> str:
    if conninfo := running_embedded(data_dir):
        return conninfo
    embedded = EmbeddedPostgres(data_dir)
    if not (create or embedded.cluster_dir.is_dir()):
        raise click.ClickException(f"There is no database in {embedded.data_dir}. Give --data-dir or --database-url.")
    return start_embedded(running, data_dir).conninfo
