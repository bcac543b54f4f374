"""The `exchange` command. Each subcommand imports what it needs only when it runs."""

import click

from api.cli.archive import archive
from api.cli.backup import backup, restore
from api.cli.fixture_server import fixture_server
from api.cli.load_chain import load_chain
from api.cli.serve import serve
from api.cli.sql import sql
from api.cli.verify import verify


@click.group()
@click.version_option(package_name="open-options-exchange")
def main() -> None:
    """An options exchange with transactional matching in PostgreSQL."""


main.add_command(serve)
main.add_command(load_chain)
main.add_command(sql)
main.add_command(verify)
main.add_command(backup)
main.add_command(restore)
main.add_command(archive)
main.add_command(fixture_server)
