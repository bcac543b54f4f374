"""The line that a served demo prints."""

import json
import shlex

from exchange.client import Client
from tests.support.venues import eventually


def lines(server):
    assert server.process.poll() is None, server.output
    return [line.strip() for line in server.output.splitlines() if line.lstrip().startswith("curl ")]


def await_line(server, nth=1):
    return eventually(lambda: lines(server)[nth - 1 :], seconds=60)[0]


def guest(server):
    """The line's client, and its order."""
    words = shlex.split(await_line(server))
    return Client(server.url, words[3].split()[-1]), json.loads(words[-1])
