"""`exchange serve`."""

from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from api.cli.chain_options import QUERY_NAMES, chain_options, file_name_of, flag_of
from api.cli.demo_chain import read_and_date
from api.cli.options import database_options, option
from api.http.cors import parse_origin
from api.http.rate_limit import DEFAULT_RATE
from exchange.chains import ChainOptions
from exchange.model.times import parse_time


def _start_time(_: click.Context, __: click.Parameter, text: str | None) -> int | None:
    try:
        return parse_time(text) if text else None
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def _origins(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> tuple[str, ...]:
    try:
        return tuple(map(parse_origin, texts))
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


@click.command()
@option("--host", default="127.0.0.1", help="The address to listen on.")
@option("--port", type=click.IntRange(0, 65_535), default=8000, help="The port to listen on.")
@option("--fix-port", type=click.IntRange(1, 65_535), help="A port for FIX 4.4. Without it there is no FIX.")
@database_options
@option("--reporting-database-url", metavar="URL", help="A replica for reports to read.")
@option(
    "--clock",
    type=click.Choice(["wall", "manual"], case_sensitive=False),
    default="wall",
    help="A manual clock moves only by POST /v1/clock.",
)
@option(
    "--start-at",
    metavar="TIMESTAMP",
    callback=_start_time,
    help="Sets the manual clock, or with --chain either clock, in a new database.",
)
@option("--demo", is_flag=True, help="Run a small demo market.")
@option("--chain", metavar="FILE", help="With --demo: an option chain for its Market Makers to quote.")
@chain_options
@option("--read-only", is_flag=True, help="Take no orders, and serve lists, reports and streams from PostgreSQL alone.")
@option("--writer-url", metavar="URL", help="With --read-only: the address that it names for all else.")
@option(
    "--cors-origin",
    metavar="ORIGIN",
    multiple=True,
    callback=_origins,
    help="Let web pages from this origin, or from any with *, call the API. Repeat it for more.",
)
@option("--sql-port", type=click.IntRange(1, 65_535), help="A port on 127.0.0.1 where BI tools can read the views.")
@option("--rate-limit", type=click.IntRange(1), default=DEFAULT_RATE, help="Requests a second, for each firm.")
@option(
    "--log-level",
    type=click.Choice(["info", "warning", "error"], case_sensitive=False),
    default="info",
    help="What to log.",
)
def serve(
    clock: str, start_at: int | None, chain: str | None, all_skipped: bool, log_level: str, **options: Any
) -> None:
    """Run the exchange.

    EXCHANGE_MOC_KEY sets the first MOC key. Without it one is made, shown once, and kept in the data folder.
    EXCHANGE_SQL_PASSWORD sets the password for --sql-port. Without it one is made and kept there too.
    """
    if chain is not None and not options["demo"]:
        raise click.UsageError("--chain is for the demo market. Add --demo, or use `exchange load-chain` instead.")
    if start_at is not None and clock != "manual" and chain is None:
        raise click.UsageError("--start-at sets the manual clock. Add --clock manual.")
    if options["read_only"] and options["demo"]:
        raise click.UsageError("--demo sends orders, which a --read-only server does not take.")
    if options["read_only"] and options["fix_port"]:
        raise click.UsageError("--fix-port takes orders, which a --read-only server does not.")
    if options["sql_port"] and options["database_url"]:
        raise click.UsageError("--sql-port opens the embedded database. With --database-url, connect to that one.")
    if options["sql_port"] and options["read_only"]:
        raise click.UsageError("--sql-port is for the writer, since a --read-only server runs no database.")
    chain_file, of_chain = None, {name: options.pop(name) for name in QUERY_NAMES}
    if chain is not None:
        given = ChainOptions(**of_chain, file_name=file_name_of(chain))
        chain_file, start_at = read_and_date(Path(chain), given, start_at, all_skipped)
    for name in (*QUERY_NAMES, "all_skipped") if chain is None else ():  # a variable may be meant for load-chain
        if click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE:
            raise click.UsageError(f"{flag_of(name)} is for a chain file. Add --demo and --chain.")

    # psycopg and ssl decide as they are imported whether to cooperate with gevent.
    from gevent import monkey

    monkey.patch_all()
    from api.cli import logs, startup
    from exchange.sequencer.clock import Clock

    logs.configure(log_level)
    startup.run(startup.Options(**options, chain=chain_file), Clock(clock == "manual", start_at))
