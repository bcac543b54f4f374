"""`exchange backup` and `exchange restore`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from api.cli.options import database_options


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@database_options
def backup(file: Path, data_dir: Path, database_url: str | None) -> None:
    """Write the whole market to a new FILE, whether or not the exchange is running."""
    from api.cli.databases import database
    from exchange.store.postgres.backup import back_up

    with database(data_dir, database_url) as conninfo, _plain_errors(file):
        back_up(conninfo, file)
    click.echo(f"Backed up to {file} ({file.stat().st_size:,} bytes).")


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@database_options
def restore(file: Path, data_dir: Path, database_url: str | None) -> None:
    """Put a backup FILE into a new data folder or an empty database."""
    from api.cli.databases import database
    from exchange.store.postgres import backup as backups

    with database(data_dir, database_url, create=True) as conninfo, _plain_errors(file):
        backups.restore(conninfo, file)
    click.echo("Restored. The market's keys work as they did.")


@contextmanager
def _plain_errors(file: Path) -> Iterator[None]:
    from exchange.store.postgres.backup import BackupError

    try:
        yield
    except BackupError as error:
        raise click.ClickException(str(error)) from None
    except OSError as error:
        raise click.ClickException(f"Cannot use {file}: {error.strerror}.") from None
