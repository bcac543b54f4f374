"""A FIX client on a bare socket. All that it receives must pass QuickFIX's stock dictionary, if that is installed.

Fields are written as in the docs: "11=a-1|55=XYZ270115C00010000|54=1". Tags are ints, and values are texts.
"""

import re
import socket
import sys
from datetime import UTC, datetime
from functools import cache
from itertools import count
from pathlib import Path

import pytest

from tests.support.venues import Served, free_port

try:
    import quickfix
except ModuleNotFoundError:
    quickfix = None

SOH = "\x01"
DICTIONARY = str(Path(sys.prefix, "share", "quickfix", "FIX44.xml"))
NEEDS_A_TIME = ("D", "AB", "G", "AC", "F", "q", "s")
_HEAD = re.compile(rb"8=FIX\.4\.4\x019=(\d+)\x01")


def need_quickfix():
    """Skips the test, or the module, that cannot do without it."""
    if not quickfix:
        pytest.skip("This needs quickfix-py, which has wheels for only some systems.", allow_module_level=True)


class Closed(Exception):
    """The exchange has closed the connection."""


class FixServed(Served):
    """`exchange serve` with a FIX port, which stays the same across restarts."""

    def __init__(self, *options, **more):
        self.fix_port = free_port()
        super().__init__(*options, "--fix-port", self.fix_port, **more)


def pairs(fields):
    """From "11=a|54=1", a dict or a list of pairs."""
    if isinstance(fields, str):
        fields = [each.split("=", 1) for each in fields.split("|") if each]
    return [(int(tag), str(value)) for tag, value in (fields.items() if isinstance(fields, dict) else fields)]


def timestamp(time=None):
    return f"{time or datetime.now(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]


def frame(fields, version="FIX.4.4"):
    """The fields from tag 35 on, with tags 8, 9 and 10 around them."""
    body = "".join(f"{tag}={value}{SOH}" for tag, value in pairs(fields)).encode(errors="surrogateescape")
    message = f"8={version}{SOH}9={len(body)}{SOH}".encode() + body
    return message + f"10={sum(message) % 256:03d}{SOH}".encode()


@cache
def stock_dictionary():
    dictionary = quickfix.DataDictionary(DICTIONARY)
    dictionary.checkFieldsOutOfOrder(True)
    dictionary.checkFieldsHaveValues(True)
    dictionary.checkUserDefinedFields(True)
    dictionary.allowUnknownMsgFields(False)
    return dictionary


class Message(dict):
    """The first value of each tag. `pairs` has them all, in order."""

    def __init__(self, text):
        self.pairs = pairs([each.split("=", 1) for each in text.split(SOH)[:-1]])
        super().__init__(reversed(self.pairs))

    def __repr__(self):
        return "|".join(f"{tag}={value}" for tag, value in self.pairs)

    def every(self, tag):
        return [value for each, value in self.pairs if each == tag]

    def has(self, fields):
        """Insists on these values. "41=" says that the tag is absent, and "58=bad_tick:*" how its value starts."""
        for tag, wanted in pairs(fields):
            value = self.get(tag, "")
            fits = value.startswith(wanted[:-1]) and tag in self if wanted.endswith("*") else value == wanted
            assert fits, f"expected {tag}={wanted} in {self}"
        return self


def validated(text):
    if not quickfix:
        return Message(text)
    try:
        stock_dictionary().validate(quickfix.Message(text, stock_dictionary(), True))
    except quickfix.FIXException as error:
        raise AssertionError(f"{error!r} in {Message(text)}") from None
    return Message(text)


class FixClient:
    """One session. Its numbers and its `history` outlast a connection."""

    def __init__(self, port, sender, key, target="EXCH", timeout=10):
        self.port, self.sender, self.key, self.target, self.timeout = port, sender, key, target, timeout
        self.next_out, self.history, self.socket = 1, [], None
        self._unread, self._tests = b"", count(1)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def connect(self):
        self.close()
        self.socket, self._unread = socket.create_connection(("127.0.0.1", self.port), self.timeout), b""
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return self

    def close(self):
        if self.socket:
            self.socket.close()

    def log_on(self, more="", heartbeat=300, **how):
        """On a new connection. Gives the answer, which must be a Logon."""
        self.connect().send("A", [(98, 0), (108, heartbeat), (554, self.key), *pairs(more)], **how)
        return self.expect("35=A")

    def log_out(self):
        """Gives what came before the answer."""
        self.send("5")
        *before, last = self.until_closed()
        last.has("35=5")
        self.close()
        return before

    # Sending

    def encode(self, kind, fields="", number=None, header=""):
        """A given `number` leaves the count alone. `header` adds to the usual fields, or replaces them."""
        if number is None:
            number, self.next_out = self.next_out, self.next_out + 1
        head = {35: kind, 49: self.sender, 56: self.target, 34: number, 52: timestamp()} | dict(pairs(header))
        body = pairs(fields)
        if kind in NEEDS_A_TIME and all(tag != 60 for tag, _ in body):
            body.insert(0, (60, timestamp()))
        return frame([*head.items(), *body])

    def send(self, kind, fields="", **how):
        self.write(self.encode(kind, fields, **how))

    def write(self, *encoded):
        self.socket.sendall(b"".join(encoded))

    # Receiving

    def receive(self):
        while not (head := _HEAD.match(self._unread)) or len(self._unread) < head.end() + int(head[1]) + 7:
            assert head or len(self._unread) < 24, f"not the start of a message: {self._unread[:80]}"
            try:
                data = self.socket.recv(65536)
            except ConnectionResetError:
                data = b""
            if not data:
                raise Closed(self._unread)
            self._unread += data
        end = head.end() + int(head[1])
        message, trailer, self._unread = self._unread[:end], self._unread[end : end + 7], self._unread[end + 7 :]
        assert trailer == b"10=%03d\x01" % (sum(message) % 256), f"badly framed: {message + trailer}"
        self.history.append(validated((message + trailer).decode()))
        return self.history[-1]

    def expect(self, fields):
        """Of the next message."""
        return self.receive().has(fields)

    def ask(self, kind, fields="", expect="", **how):
        self.send(kind, fields, **how)
        return self.expect(expect)

    def drain(self):
        """All that comes before the answer to a TestRequest."""
        name, messages = f"drain-{next(self._tests)}", []
        self.send("1", {112: name})
        while (message := self.receive()).get(112) != name:
            messages.append(message)
        return messages

    def expect_only(self, *each):
        """Drains, and insists on just these messages."""
        messages = self.drain()
        assert len(messages) == len(each), "\n".join([f"expected {len(each)}, and got:", *map(repr, messages)])
        return [message.has(fields) for message, fields in zip(messages, each, strict=True)]

    def until_closed(self):
        """All that comes before the exchange closes the connection."""
        messages = []
        try:
            while True:
                messages.append(self.receive())
        except Closed:
            return messages
