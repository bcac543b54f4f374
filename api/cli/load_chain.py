"""`exchange load-chain`."""

from math import ceil
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import click

from api.cli.chain_options import chain_options, file_name_of, print_skipped, print_warnings, with_flags
from api.cli.options import data_dir_option, option, saved_moc_key
from api.cli.terminal import printable
from exchange.model.limits import MAX_CHAIN_BYTES, MAX_CHAIN_SECONDS

if TYPE_CHECKING:
    from exchange.client import ExchangeError, LoadedChain

PATIENCE_S = 1


@click.command("load-chain")
@click.argument("file", type=click.File("rb"))
@option("--url", help="The running exchange. By default, the one at --host and --port.")
@option("--host", default="127.0.0.1", help="The exchange's address.")
@option("--port", type=click.IntRange(1, 65_535), default=8000, help="The exchange's port.")
@option("--key", envvar="EXCHANGE_MOC_KEY", help="A MOC key. By default, the one in the data folder.")
@data_dir_option
@chain_options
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

    query["file_name"] = file_name_of(str(getattr(file, "name", "")))
    loaded = _upload(
        url or f"http://{host}:{port}", key, content, {name: value for name, value in query.items() if value}
    )
    _report(loaded, all_skipped)
    if not loaded.listed:
        raise SystemExit(1)


def _report(loaded: "LoadedChain", all_skipped: bool) -> None:
    skipped = loaded.skipped
    print_skipped(skipped, all_skipped)
    for each in loaded.classes:
        click.echo(f"Class {each.symbol}: underlying {each.underlying}, {each.ticks} ticks.")
    print_warnings(loaded.warnings)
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
        raise click.ClickException(_explained(error, len(content))) from None


def _explained(error: "ExchangeError", size: int) -> str:
    """Who answered, whether the chain was loaded, and what to do."""
    if error.code == "unreachable":
        if "SSL" in error.detail:
            return printable(f"The secure connection failed, so nothing was loaded. Check --url. {error.detail}")
        return printable(f"No exchange answered. Start one, or give --url. {error.detail}")
    if error.code == "outcome_unknown":
        cause = error.detail.partition("committed. ")[2] or error.detail
        outcome = "The chain may or may not have been loaded. It is safe to load it again."
    elif error.code == "unexpected_reply":
        cause, outcome = error.detail, "Nothing was loaded."
    else:
        return with_flags(error.detail)
    return f"{printable(cause)}\n{outcome}\n{_remedy(error.status, size)}"


def _remedy(status: int | None, size: int) -> str:
    larger = f"allow a body of {ceil(size / 2**20)} MB, or compress the file with gzip."
    match status:
        case None:
            return f"The connection broke or timed out. If a proxy closed it for the upload's size, have it {larger}"
        case 413:
            return f"Have the proxy {larger}"
        case 401 | 403 | 407:
            return "The proxy refuses the request itself. Have it pass /v1 on, with the Authorization header as it is."
        case 408 | 504:
            return f"Have the proxy wait longer (in nginx, proxy_read_timeout): a file may take {MAX_CHAIN_SECONDS} s."
        case 429:
            return "The proxy limits the rate of requests. Try again later."
        case _ if 300 <= status < 400:
            return "The key is not sent after a redirect. If that address is the exchange's, give it as --url."
        case _ if status >= 500:
            return "Check that the exchange is running, and that any proxy can reach it."
    return "Check that --url is the exchange's address, with any path prefix and the right one of http and https."
