"""`exchange serve --chain`: what ends the start, and what the user is told of the file."""

from pathlib import Path
from time import time_ns

import click

from api.cli.chain_options import print_skipped, print_warnings, with_flags
from api.cli.terminal import printable
from api.demo.chain_file import BadChain, ChainFile, read
from exchange.chains import ChainOptions
from exchange.model.times import trading_day


def read_and_date(
    path: Path, options: ChainOptions, start_at: int | None, all_skipped: bool
) -> tuple[ChainFile, int | None]:
    """The file, and the time at which a new database's clock starts, if that is not now."""
    try:
        file = read(path.expanduser(), options)
    except BadChain as error:
        raise click.ClickException(printable(f"Cannot use the chain {path}. ") + with_flags(str(error))) from None
    if start_at is not None and trading_day(start_at) > file.last_day:
        raise click.ClickException(f"The whole chain has expired by --start-at. Give {file.last_day} or earlier.")
    print_skipped(file.chain.skipped, all_skipped)
    from exchange.rules.schedule import expiry_warnings  # slow to import

    print_warnings([*file.warnings, *expiry_warnings({row.series.expiry for row in file.chain.rows}, {})])
    return file, file.start_time(trading_day(time_ns() // 1_000)) if start_at is None else start_at


def check_not_past(file: ChainFile, last_command_at: int) -> None:
    if (day := trading_day(last_command_at)) > file.last_day:
        raise click.ClickException(
            f"This database's clock has reached {day}, and the chain's last expiry is {file.last_day}. The clock never "
            "runs backward, so serve the chain from a new folder with --data-dir, or from a new database."
        )
