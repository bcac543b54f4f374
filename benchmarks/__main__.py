import os
import platform
from importlib import import_module

import click

from benchmarks.load import Skipped

SUITES = (
    "throughput", "options", "series", "engine", "crowds", "scale", "auctions", "streams", "reports", "reading",
    "neighbours", "standby", "read_only", "protections", "opening", "archive", "fixture",
)  # fmt: skip


@click.command()
@click.argument("suites", nargs=-1, type=click.Choice(SUITES))
@click.option("--rounds", default=5, show_default=True, help="Figures are medians of this many.")
def main(suites: tuple[str, ...], rounds: int) -> None:
    """Measure these SUITES, or all. Exits with 1 if a target is missed."""
    click.echo(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    missed = False
    for suite in suites or SUITES:
        click.echo(f"\n{suite}")
        try:
            for figure in import_module(f"benchmarks.{suite}").measure(rounds):
                click.echo(f"  {figure}")
                missed |= figure.missed
        except Skipped as reason:
            click.echo(f"  Skipped, because {reason}.")
    raise SystemExit(missed)


main()
