"""`exchange verify`."""

from pathlib import Path

import click

from api.cli.options import database_options


@click.command()
@database_options
def verify(data_dir: Path, database_url: str | None) -> None:
    """Audit the database, whether or not the exchange is running. Exits with status 1 if anything is wrong."""
    from api.cli.databases import database
    from exchange.store.database import connected
    from exchange.store.postgres.verify import audit, checks

    failed = 0
    with database(data_dir, database_url) as conninfo, connected(conninfo, writable=False) as connection:
        for finding in audit(connection):
            failed += 1
            click.echo(f"Failed: {finding.check}")
            for example in finding.examples:
                click.echo(f"  {example}")
            if more := finding.total - len(finding.examples):
                click.echo(f"  ... and {more:,} more.")
    if failed:
        raise click.ClickException(f"{failed} of {len(checks())} checks failed.")
    click.echo(f"All {len(checks())} checks passed.")
