"""`exchange fixture-server`, which only `exchange.testing` runs."""

import shutil
from pathlib import Path

import click

FOLDER_PREFIX = "exchange-fixture-"


@click.command(hidden=True)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path))
def fixture_server(folder: Path) -> None:
    """Serve the pytest fixture from FOLDER, and then delete it. This is no public interface."""
    if not folder.name.startswith(FOLDER_PREFIX):
        raise click.UsageError(f"{folder} was not made by the pytest fixture.")

    # psycopg and ssl decide as they are imported whether to cooperate with gevent.
    from gevent import monkey

    monkey.patch_all()
    from api.cli import fixture_exchanges, logs

    logs.configure("warning")
    try:
        fixture_exchanges.serve(folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
