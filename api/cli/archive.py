"""`exchange archive`."""

import os
from datetime import date
from pathlib import Path
from time import time_ns

import click

from api.cli.options import database_options, option
from exchange.model.times import parse_day, trading_day

NICENESS = 10  # compressing must not take a core from the writer


def _day(_context: click.Context, _option: click.Parameter, text: str) -> date:
    try:
        return parse_day(text)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@option("--before", metavar="DATE", required=True, callback=_day, help="The first trading day to leave in place.")
@database_options
def archive(folder: Path, before: date, data_dir: Path, database_url: str | None) -> None:
    """Move past days' events, commands and untraded orders out of the database, into compressed CSV in FOLDER.

    It can run while the market trades. If it is cut short, run it again.
    """
    from api.cli.databases import database
    from exchange.store.archive import moving
    from exchange.store.archive.files import ArchiveError

    with database(data_dir, database_url) as conninfo:
        os.nice(NICENESS)
        try:
            moving.archive(
                conninfo, before, folder.expanduser().absolute(), trading_day(time_ns() // 1_000), click.echo
            )
        except ArchiveError as error:
            raise click.ClickException(str(error)) from None
        except OSError as error:
            raise click.ClickException(f"Cannot write in {folder}: {error.strerror}. No row is lost.") from None
