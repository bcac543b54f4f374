"""HTTP on plain sockets: commands take a shortcut past gunicorn, and must behave as they do on its own path."""

import json
import socket
import time
from contextlib import ExitStack

import pytest

from tests.streams.listening import Stream
from tests.support.client import MOC_KEY
from tests.support.venues import Served

KEEP_ALIVE_S = 1
KEY = f"Authorization: Bearer {MOC_KEY}"
BODY = b'{"quotes": []}'
CHUNKED, CLOSE = "Transfer-Encoding: chunked", "Connection: close"
REPEATED = ("X-Note: one", "X-Note: two")  # which sends a request along gunicorn's own path
MEGABYTE = b" " * 2**20


@pytest.fixture(scope="module")
def served(cluster):
    prelude = f"import api.http.sockets; api.http.sockets.KEEP_ALIVE_S = {KEEP_ALIVE_S}"
    with cluster.database() as conninfo, Served("--database-url", conninfo, prelude=prelude) as server:
        server.http.headers["Connection"] = "close"  # or it might reuse a connection just as that is closed
        yield server
        assert "Traceback" not in server.output


def request(*headers, line="PUT /v1/away-quotes", body=BODY):
    length = () if CHUNKED in headers else (f"Content-Length: {len(body)}",)
    return "\r\n".join((f"{line} HTTP/1.1", "Host: exchange", *length, *headers, "", "")).encode() + body


class Wire:
    def __init__(self, server, sent):
        self.socket = socket.create_connection(("127.0.0.1", server.port), timeout=10)
        self.file = self.socket.makefile("rb")
        self.socket.sendall(sent)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.file.close()
        self.socket.close()

    def reply(self, has_body=True):
        """Its status, its headers but the date, and its body. None if the connection has closed."""
        if not (first := self.file.readline()):
            return None
        headers = dict(line.decode().strip().split(": ", 1) for line in iter(self.file.readline, b"\r\n"))
        body = self.file.read(int(headers.get("Content-Length", 0)) if has_body else 0)
        return int(first.split()[1]), headers | {"Date": "Date" in headers}, body


@pytest.mark.parametrize(
    ("headers", "more", "status", "stays_open"),
    [
        ([KEY], {}, 200, True),
        ([KEY, CLOSE], {}, 200, False),
        ([KEY, CHUNKED], {"body": b'4\r\n{"qu\r\nA\r\notes": []}\r\n0\r\n\r\n'}, 200, True),
        ([KEY, CHUNKED], {"body": b"zz\r\n"}, 422, False),
        ([KEY], {"body": b"{"}, 422, True),
        ([KEY], {"line": "PUT /v1/away-quotes?colour=red"}, 422, True),
        ([KEY], {"line": "PUT /v1/away%2Dquotes"}, 200, True),
        ([KEY], {"line": "DELETE /v1/keys/0"}, 404, True),
        ([KEY], {"line": "PATCH /v1/away-quotes"}, 405, True),
        ([KEY, KEY], {}, 401, True),
        ([], {"body": MEGABYTE}, 401, True),
        ([CLOSE], {"body": MEGABYTE}, 401, False),
    ],
)
def test_a_command_and_the_one_pipelined_behind_it_fare_the_same_on_both_paths(
    served, headers, more, status, stays_open
):
    replies = []
    for path in ((), REPEATED):
        with Wire(served, request(*headers, *path, **more) + (request(KEY) if stays_open else b"")) as wire:
            replies.append((wire.reply(), wire.reply()))
    assert replies[0] == replies[1]
    first, second = replies[0]
    assert (first[0], second and second[0]) == (status, 200 if stays_open else None)


@pytest.mark.parametrize(
    ("sent", "status"),
    [
        (request(KEY, *(f"X_{number}: a" for number in range(97))), 200),
        (request(KEY, *(f"X_{number}: a" for number in range(98))), 431),
        (request(KEY, "X-Note: " + "a" * 8_200), 431),
        (request(KEY, line="PUT /v1/away-quotes?" + "a" * 4_100), 414),
        (request(KEY).replace(b"HTTP/1.1", b"HTTP/1.5"), 400),
        (request(KEY).replace(b"\r\nHost", b"\nHost"), 400),
        (request(KEY, line="PUT /v1/away-quotes\x7f"), 400),
        (request(KEY, line="put /v1/away-quotes"), 400),
        (request(KEY, "X-Note: a\0b"), 400),
        (request(KEY, "X-Note: a\nb"), 400),
        (request(KEY, "X-Note : a"), 400),
        (request(KEY, "X-Note: a", " folded"), 400),
        (request(KEY, f"Content-Length: {len(BODY)}"), 400),
        (request(KEY).replace(b"Length: ", b"Length: +"), 400),
        (request(KEY, CHUNKED, "Content-Length: 5", body=b"0\r\n\r\n"), 400),
        (request(KEY, "Transfer-Encoding: gzip"), 400),
    ],
    ids=lambda value: value if isinstance(value, int) else "",
)
def test_a_head_is_held_to_the_same_limits_by_either_parser(served, sent, status):
    """.ci/run runs this file with each."""
    with Wire(served, sent) as wire:
        assert wire.reply()[0] == status


def test_a_client_that_expects_100_continue_gets_it_before_it_sends_the_body(served):
    with Wire(served, request(KEY, "Expect: 100-continue").removesuffix(BODY)) as wire:
        assert wire.reply()[0] == 100
        wire.socket.sendall(BODY)
        assert json.loads(wire.reply()[2]) == {"updated": 0}


def test_head_and_options_between_commands(served):
    head, options = (request(KEY, line=f"{method} /v1/keys", body=b"") for method in ("HEAD", "OPTIONS"))
    with Wire(served, request(KEY) + head + options + request(KEY)) as wire:
        replies = wire.reply(), wire.reply(has_body=False), wire.reply(), wire.reply()
    assert [status for status, _, _ in replies] == [200] * 4
    assert int(replies[1][1]["Content-Length"]) > 0
    assert set(replies[2][1]["Allow"].split(", ")) == {"GET", "HEAD", "OPTIONS", "POST"}


def test_a_silent_connection_is_closed_wherever_it_stopped_but_a_slow_one_and_a_stream_are_not(served):
    whole = request(KEY)
    stops = [
        (b"", []),
        (whole[:30], []),
        (whole, [200]),
        (whole[:-5], [422]),
        (request(KEY, CHUNKED, body=b"4\r\n{"), [422]),
        (request()[:-5], [401]),
    ]
    with ExitStack() as stack:
        stream = stack.enter_context(Stream(served.moc, "/market-data"))
        wires = [stack.enter_context(Wire(served, sent)) for sent, _ in stops]
        with Wire(served, whole.removesuffix(BODY)) as slow:
            for byte in BODY:
                time.sleep(2.2 * KEEP_ALIVE_S / len(BODY))
                slow.socket.sendall(bytes([byte]))
            assert slow.reply()[0] == 200
        assert [[reply[0] for reply in iter(wire.reply, None)] for wire in wires] == [said for _, said in stops]
        served.moc.post("/classes", {"symbol": "XYZ"})
        assert stream.until("class.changed")[-1]["data"]["symbol"] == "XYZ"
