"""The `exchange` command. Each subcommand imports what it needs only when it runs."""

import click

from api.cli.load_chain import load_chain
from api.cli.serve import serve


@click.group()
@click.version_option(package_name="open-options-exchange")
def main() -> None:
    """An options exchange with transactional matching in PostgreSQL."""


main.add_command(serve)
main.add_command(load_chain)
