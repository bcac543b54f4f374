"""A stream's client on a plain socket, so that a test decides when it reads and how it hangs up."""

import http.client
import json
import socket
import time
from urllib.parse import urlencode

from tests.support.client import order_body
from tests.support.venues import eventually

LIVE = {"Accept": "text/event-stream"}


class Stream:
    def __init__(self, client, path, headers=None, receive_buffer=None, **query):
        address = client.http.base_url.host, client.http.base_url.port
        self._connection = http.client.HTTPConnection(*address)
        self._connection.sock = self.socket = socket.socket()
        self.socket.settimeout(20)
        if receive_buffer:
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_buffer)
        self.socket.connect(address)
        self._connection.request("GET", f"/v1{path}?{urlencode(query)}", None, client.headers | LIVE | (headers or {}))
        self.response = self._connection.getresponse()
        self.status = self.response.status

    def __enter__(self):
        assert self.status == 200, self.response.read()
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.response.close()
        self._connection.close()

    def __iter__(self):
        """Events, until the server closes the stream."""
        deadline = time.monotonic() + 30  # keep-alives would otherwise keep a failing test waiting for ever
        while line := self.response.readline():
            assert time.monotonic() < deadline, "the stream is still open, and the awaited event has not come"
            if line.startswith(b"id: "):
                event = json.loads(self.response.readline().removeprefix(b"data: "))
                assert event["sequence"] == int(line[4:])
                yield event

    def until(self, wanted):
        """Events up to and including the first with this type or this sequence."""
        found = []
        for event in self:
            found.append(event)
            if wanted in (event["type"], event["sequence"]):
                return found
        raise AssertionError(f"the stream closed before {wanted}")


def last_sequence(client, path="/market-data"):
    return client.get(path, limit=1)["sequence"]


def numbers(events):
    return [event["sequence"] for event in events]


def data_of(events, kind):
    return [event["data"] for event in events if event["type"] == kind]


def open_streams(server):
    (line,) = (line for line in server.http.get("/metrics").text.splitlines() if line.startswith("exchange_open_str"))
    return int(float(line.split()[1]))


def await_streams(server, count):
    eventually(lambda: open_streams(server) == count)


def flood(firm, symbol, thousands):
    """Each order is a `book.changed` in market data, and an `order.accepted` for its firm."""
    for _ in range(thousands):
        firm.post("/batch", {"commands": [{"op": "new", **order_body("buy", 1, "1.00", symbol)}] * 1_000})
