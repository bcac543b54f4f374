"""What the two example programs share: their options, their requests, and reading a stream."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import httpx

Json = dict[str, Any]


class Failed(Exception):
    """Something that the user should be told in plain words."""


class Exchange:
    def __init__(self, url: str, key: str) -> None:
        # A stream is never silent for more than 5 s, so 15 s of silence means that the connection is dead.
        self._http = httpx.Client(
            base_url=f"{url.rstrip('/')}/v1", headers={"Authorization": f"Bearer {key}"}, timeout=15
        )

    def call(self, method: str, path: str, body: Json | None = None, query: Json | None = None) -> Json:
        reply: Json = _checked(self._http.request(method, path, json=body, params=query)).json()
        return reply

    @contextmanager
    def stream(self, path: str, query: Json) -> Iterator[Iterator[Json]]:
        with self._http.stream("GET", path, params=query, headers={"Accept": "text/event-stream"}) as response:
            yield _events(_checked(response))

    def last_sequence(self, path: str) -> int:
        return int(self.call("GET", path, query={"limit": 1})["sequence"])

    def calls(self, option_class: str) -> list[Json]:
        """The calls with a bid and an offer on other exchanges, by strike, in the nearest expiry that has two."""
        path = f"/classes/{option_class}/chain"
        nearest = self.call("GET", path)
        found = _quoted_calls(nearest)
        for expiry in nearest["expiries"][1:]:
            if len(found) < 2:
                found = max(found, _quoted_calls(self.call("GET", path, query={"expiry": expiry})), key=len)
        if not found:
            raise Failed(f"No call in {option_class} has an away bid and offer. The MOC can load a chain to set them.")
        return found


def _quoted_calls(chain: Json) -> list[Json]:
    """A locked market is left out, since a quote that joined it would trade with itself."""
    calls = [row for row in chain["series"] if row["option_type"] == "call"]
    return [row for row in calls if row["away"]["bid"] and row["away"]["ask"] not in (None, row["away"]["bid"])]


def _checked(response: httpx.Response) -> httpx.Response:
    if response.is_success:
        return response
    response.read()
    if response.headers.get("Content-Type") == "application/problem+json":
        raise Failed(f"The exchange refused: {response.json()['detail']}")
    raise Failed(f"{response.url} answered {response.status_code}. Is that the exchange?")


def _events(response: httpx.Response) -> Iterator[Json]:
    # Not iter_lines(), which also splits at Unicode line separators within an event's text.
    rest = b""
    for chunk in response.iter_bytes():
        *lines, rest = (rest + chunk).split(b"\n")
        yield from (json.loads(line[6:]) for line in lines if line.startswith(b"data: "))


def options(about: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("option_class", metavar="CLASS", type=str.upper, help="the class to trade, such as SPY")
    parser.add_argument(
        "--url", default=os.environ.get("EXCHANGE_URL", "http://127.0.0.1:8000"), help="or EXCHANGE_URL"
    )
    parser.add_argument("--key", default=os.environ.get("EXCHANGE_KEY"), help="the firm's key, or EXCHANGE_KEY")
    return parser


def is_key(text: str | None) -> bool:
    key = (text or "").strip()
    return bool(key) and key.isascii() and key.isprintable()


def run(program: Callable[[Exchange, argparse.Namespace], None], parser: argparse.ArgumentParser) -> None:
    given = parser.parse_args()
    if not is_key(given.key):
        parser.error("give the firm's key with --key or EXCHANGE_KEY")
    try:
        program(Exchange(given.url, given.key.strip()), given)
    except Failed as error:
        sys.exit(str(error))
    except (httpx.TransportError, httpx.InvalidURL) as error:
        sys.exit(f"Cannot reach the exchange at {given.url}: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


def show_fill(fill: Json) -> None:
    verb = "bought" if fill["side"] == "buy" else "sold"
    print(f"  {verb} {fill['quantity']} {fill['symbol']} at {fill['price']} ({fill['step']})", flush=True)
