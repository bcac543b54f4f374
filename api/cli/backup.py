"""`exchange backup` and `exchange restore`."""

import shutil
import tempfile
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
    from api.cli.databases import database, warn_of_open_locks
    from exchange.store.postgres import restoring

    with _plain_errors(file), _rereadable(file) as path:
        found = restoring.inspect(path)  # before a data folder is made
        with database(data_dir, database_url, create=True) as conninfo:
            restoring.restore(conninfo, found)
            click.echo("Restored. The market's keys work as they did.")
            warn_of_open_locks(conninfo)


@contextmanager
def _rereadable(file: Path) -> Iterator[Path]:
    """A pipe, such as /dev/stdin, can be read only once."""
    if file.is_file():
        yield file.resolve()
        return
    with file.open("rb") as pipe, tempfile.NamedTemporaryFile() as copy:
        shutil.copyfileobj(pipe, copy)
        copy.flush()
        yield Path(copy.name)


@contextmanager
def _plain_errors(file: Path) -> Iterator[None]:
    from exchange.store.postgres.backup import BackupError

    try:
        yield
    except BackupError as error:
        raise click.ClickException(str(error)) from None
    except OSError as error:
        raise click.ClickException(f"Cannot use {file}: {error.strerror}.") from None
