"""What the subcommands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

DEFAULT_DATA_DIR = "exchange-data"
MOC_KEY_FILE = "moc.key"


def option(name: str, **settings: Any) -> Callable[[F], F]:
    """Every option has an environment variable: --data-dir is EXCHANGE_DATA_DIR."""
    settings.setdefault("envvar", "EXCHANGE_" + name.removeprefix("--").replace("-", "_").upper())
    return click.option(name, show_envvar=True, show_default=True, **settings)


def data_dir_option(command: F) -> F:
    help = "The folder of the embedded PostgreSQL and the MOC key."
    return option("--data-dir", type=click.Path(path_type=Path), default=DEFAULT_DATA_DIR, help=help)(command)


def database_options(command: F) -> F:
    help = "A PostgreSQL 15 or later to use in place of the embedded one."
    return data_dir_option(option("--database-url", metavar="URL", help=help)(command))


def conninfo_of(url: str, flag: str = "--database-url") -> str:
    from exchange.store.postgres.urls import to_conninfo

    try:
        return to_conninfo(url)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint=flag) from None


def saved_moc_key(data_dir: Path) -> str | None:
    try:
        return (data_dir.expanduser() / MOC_KEY_FILE).read_text().strip() or None
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, UnicodeDecodeError) as error:
        raise click.ClickException(f"Cannot read the MOC key in {data_dir}: {error}") from None
