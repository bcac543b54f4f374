"""What `load-chain` and `serve --chain` share: their options, and how they speak of a file."""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, get_args

import click

from api.cli.options import F, option
from api.cli.terminal import printable
from exchange.chains import ChainOptions, DateOrder, NamedProtections, StrikeUnit
from exchange.chains.options import parse_expiry
from exchange.model.instruments import OptionType, Schedule
from exchange.model.prices import Ticks

MOST_SKIPS_SHOWN = 50
QUERY_NAMES = [name for name in ChainOptions._fields if name != "file_name"]

_IN_BOTH_FORMS = re.compile(r"\w+=\S+ \((--[^)]+)\)")
_AS_IN_A_QUERY = re.compile(rf"\b({'|'.join(QUERY_NAMES)})=")


def _choice(words: Any) -> click.Choice[str]:
    return click.Choice(get_args(words), case_sensitive=False)


def _parsed(parse: Callable[[str], object]) -> Callable[[click.Context, click.Parameter, str | None], object]:
    def callback(_: click.Context, __: click.Parameter, text: str | None) -> object:
        try:
            return parse(text) if text else None
        except ValueError as error:
            raise click.BadParameter(str(error)) from None

    return callback


def _underlying(text: str) -> object:
    from api.http import fields

    return fields.underlying().convert(text)


_OPTIONS: dict[str, dict[str, Any]] = {
    "--ticks": {"type": _choice(Ticks), "help": "For the chain's new classes. By default, what their prices need."},
    "--underlying": {
        "callback": _parsed(_underlying),
        "help": "For the chain's new classes, and the root if the file names none.",
    },
    "--schedule": {"type": _choice(Schedule), "help": "For the chain's new classes: when they open and close."},
    "--protections": {"type": _choice(NamedProtections), "help": "For the chain's new classes."},
    "--expiry": {"metavar": "YYYY-MM-DD", "callback": _parsed(parse_expiry), "help": "If the chain names none."},
    "--option-type": {"type": _choice(OptionType), "help": "If the chain does not say."},
    "--date-order": {"type": _choice(DateOrder), "help": "How to read 03/04/27, if the chain does not show."},
    "--strike-unit": {"type": _choice(StrikeUnit), "help": "Of the chain's strikes, if its prices do not show."},
    "--all-skipped": {"is_flag": True, "help": f"Print every skipped row, not only the first {MOST_SKIPS_SHOWN}."},
}


def chain_options(command: F) -> F:
    for name, settings in reversed(_OPTIONS.items()):
        command = option(name, **settings)(command)
    return command


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def file_name_of(path: str | Path) -> str:
    return "".join(filter(str.isprintable, Path(path).name)).strip()


def with_flags(sentence: str) -> str:
    """What the reader or the API said, with each option as it is typed on the command line."""
    text = _IN_BOTH_FORMS.sub(r"\1", sentence.removeprefix("body: "))
    return printable(_AS_IN_A_QUERY.sub(lambda found: f"{flag_of(found[1])} ", text))


def print_skipped(skipped: Sequence[Any], all_skipped: bool) -> None:
    for each in skipped if all_skipped else skipped[:MOST_SKIPS_SHOWN]:
        click.echo(with_flags(f"line {each.line}: {each.reason}"))
    if len(skipped) > MOST_SKIPS_SHOWN and not all_skipped:
        click.echo(f"... and {len(skipped) - MOST_SKIPS_SHOWN:,} more, which --all-skipped prints.")


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(with_flags(f"Warning: {warning}"))
