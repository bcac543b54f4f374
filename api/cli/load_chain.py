"""`exchange load-chain`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, get_args

import click

from api.cli.options import data_dir_option, option, saved_moc_key
from api.cli.terminal import printable
from exchange.chains import DateOrder, StrikeUnit
from exchange.model.instruments import OptionType, Schedule
from exchange.model.limits import MAX_CHAIN_BYTES
from exchange.model.prices import Ticks

if TYPE_CHECKING:
    from exchange.client import LoadedChain

PATIENCE_S = 1
MOST_SKIPS_SHOWN = 50


def _choice(words: Any) -> click.Choice[str]:
    return click.Choice(get_args(words), case_sensitive=False)


@click.command("load-chain")
@click.argument("file", type=click.File("rb"))
@option("--url", help="The running exchange. By default, the one at --host and --port.")
@option("--host", default="127.0.0.1", help="The exchange's address.")
@option("--port", type=click.IntRange(1, 65_535), default=8000, help="The exchange's port.")
@option("--key", envvar="EXCHANGE_MOC_KEY", help="A MOC key. By default, the one in the data folder.")
@data_dir_option
@option("--ticks", type=_choice(Ticks), help="For the classes that it makes. By default, what their prices need.")
@option("--underlying", help="For the classes that it makes, and the root if the file names none.")
@option("--schedule", type=_choice(Schedule), help="For the classes that it makes: when they open and close.")
@option("--protections", type=_choice(Literal["standard", "none"]), help="For the classes that it makes.")
@option("--expiry", metavar="YYYY-MM-DD", help="If the file names none.")
@option("--option-type", type=_choice(OptionType), help="If the file does not say.")
@option("--date-order", type=_choice(DateOrder), help="How to read a date such as 03/04/27, if the file does not show.")
@option("--strike-unit", type=_choice(StrikeUnit), help="Of the file's strikes, if its prices do not show.")
@option("--all-skipped", is_flag=True, help=f"Print every skipped row, not only the first {MOST_SKIPS_SHOWN}.")
def load_chain(
    file: BinaryIO,
    url: str | None,
    host: str,
    port: int,
    key: str | None,
    data_dir: Path,
    all_skipped: bool,
    **query: Any,
) -> None:
    """List an option chain FILE's series on a running exchange, and set their away quotes."""
    if not (key := key or saved_moc_key(data_dir)):
        raise click.ClickException("No MOC key. Set EXCHANGE_MOC_KEY, or name the server's folder with --data-dir.")
    content = file.read(MAX_CHAIN_BYTES + 1)
    if len(content) > MAX_CHAIN_BYTES:
        raise click.ClickException(f"A chain file may be at most {MAX_CHAIN_BYTES // 2**20} MB. Split it.")

    query["file_name"] = "".join(filter(str.isprintable, Path(str(getattr(file, "name", ""))).name)).strip()
    loaded = _upload(
        url or f"http://{host}:{port}", key, content, {name: value for name, value in query.items() if value}
    )
    _report(loaded, all_skipped)
    if not loaded.listed:
        raise SystemExit(1)


def _report(loaded: "LoadedChain", all_skipped: bool) -> None:
    skipped = loaded.skipped
    for each in skipped if all_skipped else skipped[:MOST_SKIPS_SHOWN]:
        click.echo(printable(f"line {each.line}: {each.reason}"))
    if len(skipped) > MOST_SKIPS_SHOWN and not all_skipped:
        click.echo(f"... and {len(skipped) - MOST_SKIPS_SHOWN:,} more, which --all-skipped prints.")
    for each in loaded.classes:
        click.echo(f"Class {each.symbol}: underlying {each.underlying}, {each.ticks} ticks.")
    for warning in loaded.warnings:
        click.echo(printable(f"Warning: {warning}"))
    click.echo(f"Listed {loaded.listed:,} series, {loaded.quoted:,} with a quote. Skipped {len(skipped):,}.")


def _upload(url: str, key: str, content: bytes, query: dict[str, Any]) -> "LoadedChain":
    # Only now, since `exchange serve` must set up gevent before ssl is imported.
    from rich.console import Console

    from exchange.client import Client, ExchangeError

    try:
        with Client(url, key, deadline=PATIENCE_S) as moc, Console(stderr=True).status("Loading the chain"):
            return moc.load_chain(content, **query)
    except ValueError as error:
        raise click.ClickException(str(error)) from None
    except ExchangeError as error:
        if error.code in ("unreachable", "unexpected_reply"):
            raise click.ClickException(f"No exchange answered. Start one, or give --url. {error.detail}") from None
        raise click.ClickException(error.detail.removeprefix("body: ")) from None
