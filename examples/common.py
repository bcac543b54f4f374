"""What the two example programs share: their options, their choice of series, and how they print."""

import argparse
import os
import sys
from collections.abc import Callable

from exchange.client import Chain, ChainRow, Client, ExchangeError, Fields, Fill, OutcomeUnknown, Unavailable

PATIENCE_S = 3  # for an exchange that does not answer


def options(about: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("option_class", metavar="CLASS", type=str.upper, help="the class to trade, such as SPY")
    parser.add_argument(
        "--url", default=os.environ.get("EXCHANGE_URL", "http://127.0.0.1:8000"), help="or EXCHANGE_URL"
    )
    parser.add_argument("--key", default=os.environ.get("EXCHANGE_KEY"), help="the firm's key, or EXCHANGE_KEY")
    return parser


def run(program: Callable[[Client, argparse.Namespace], None], parser: argparse.ArgumentParser) -> None:
    given = parser.parse_args()
    if not given.key:
        parser.error("give the firm's key with --key or EXCHANGE_KEY")
    try:
        with Client(given.url, given.key, deadline=PATIENCE_S) as client:
            program(client, given)
    except ValueError as error:  # a URL or a key that cannot be one
        parser.error(str(error))
    except ExchangeError as error:
        sys.exit(in_words(error))
    except KeyboardInterrupt:
        sys.exit(130)


def in_words(error: ExchangeError) -> str:
    if isinstance(error, OutcomeUnknown):
        return f"The outcome is unknown: {error.detail}"
    if isinstance(error, Unavailable) or error.code == "unexpected_reply":
        return f"Cannot reach the exchange: {error.detail}"
    return f"The exchange refused: {error.detail}"


def nearest_calls(client: Client, option_class: str) -> list[ChainRow]:
    """The calls with a bid and an offer on other exchanges, by strike, in the nearest expiry that has two."""
    nearest = client.chain(option_class)
    found = _quoted_calls(nearest)
    for expiry in nearest.expiries[1:]:
        if len(found) < 2:
            found = max(found, _quoted_calls(client.chain(option_class, expiry)), key=len)
    if not found:
        sys.exit(f"No call in {option_class} has an away bid and offer. The MOC can load a chain to set them.")
    return found


def _quoted_calls(chain: Chain) -> list[ChainRow]:
    """A locked market is left out, since a quote that joined it would trade with itself."""
    return [row for row in chain.series if row.option_type == "call" and all(row.away) and row.away.bid != row.away.ask]


def show_fill(fill: Fill | Fields) -> None:
    verb = "bought" if fill.side == "buy" else "sold"
    print(f"  {verb} {fill.quantity} {fill.symbol} at {fill.price} ({fill.step})", flush=True)
