"""FIX's framing: from a stream of bytes to lists of `tag=value`, and from a message's text to bytes."""

import re
from collections.abc import Iterator
from zlib import adler32

from msgspec import Struct

from api.fix.dictionary import DATA_AFTER_LENGTH
from exchange.model.fix import SOH
from exchange.model.limits import MAX_FIX_FIELDS

VERSION = "FIX.4.4"

_START = b"8=FIX"
_HEAD = re.compile(rb"8=(FIX[^\x01=]{0,16})\x019=([0-9]{1,12})\x01")
_LONGEST_HEAD = 40
_TRAILER = re.compile(rb"\x0110=([^\x01]{0,8})\x01")
_LONGEST_TRAILER = 13
_HAS_DATA = re.compile(rb"\x01(?:%b)=" % "|".join(DATA_AFTER_LENGTH).encode())


class TooLong(Exception):
    """A message is, or says that it is, longer than we take."""


class Frame(Struct, frozen=True):
    version: str
    fields: list[str]  # bytes that are not UTF-8 are kept as surrogates
    body: bytes  # between the length and the checksum


class Framer:
    """Gives each whole message, and None for a garbled one."""

    def __init__(self, longest: int) -> None:
        self.longest = longest
        self._buffer = bytearray()
        self._searched = 0  # bytes at the start of the buffer that hold no trailer

    def __len__(self) -> int:
        """The bytes that wait for the rest of their message."""
        return len(self._buffer)

    def feed(self, data: bytes) -> Iterator[Frame | None]:
        buffer = self._buffer
        buffer += data
        while buffer:
            head = _HEAD.match(buffer)
            if head is None:
                if self._may_become_a_head():
                    return
                self._skip_to_the_next_start()
                yield None
                continue
            begins, ends = head.end(), head.end() + int(head[2])
            if ends - begins > self.longest:
                raise TooLong
            # As in other engines, a wrong length loses all up to the first trailer after it, which a resend makes good.
            trailer = _TRAILER.search(buffer, max(ends - 1, self._searched))
            if trailer is None:
                self._searched = len(buffer) - _LONGEST_TRAILER
                if len(buffer) > begins + self.longest + _LONGEST_TRAILER:
                    raise TooLong
                return
            version, message = head[1].decode("latin-1"), bytes(buffer[:ends])
            if ends > MAX_FIX_FIELDS and message.count(1, begins) > MAX_FIX_FIELDS:
                raise TooLong
            sound = trailer.start() == ends - 1 and trailer[1] == b"%03d" % (_checksum(message))
            del buffer[: trailer.end()]
            self._searched = 0
            yield frame_of(message[begins:-1], version) if sound else None

    def _may_become_a_head(self) -> bool:
        buffer = self._buffer
        return len(buffer) < _LONGEST_HEAD and buffer.count(1) < 2 and _START.startswith(buffer[: len(_START)])

    def _skip_to_the_next_start(self) -> None:
        buffer = self._buffer
        start = buffer.find(_START, 1)
        del buffer[: start if start > 0 else max(len(buffer) - len(_START) + 1, 1)]


def frame_of(body: bytes, version: str = VERSION) -> Frame | None:
    if not body.startswith(b"35="):
        return None
    fields = _fields_with_data(body) if _HAS_DATA.search(body) else body.decode("utf-8", "surrogateescape").split(SOH)
    return Frame(version, fields, body) if fields else None


def _fields_with_data(body: bytes) -> list[str] | None:
    fields, at, data_tag, length = [], 0, b"", 0
    while at <= len(body):
        # A data field may hold anything, so the field before it says how long it is.
        is_data = data_tag and body.startswith(data_tag, at)
        end = at + len(data_tag) + length if is_data else body.find(1, at) % (len(body) + 1)
        if end > len(body) or body[end : end + 1] not in (b"", b"\x01"):
            return None
        fields.append(field := body[at:end].decode(errors="surrogateescape"))
        tag, _, value = field.partition("=")
        has_length = tag in DATA_AFTER_LENGTH and re.fullmatch(r"[0-9]{1,9}", value)
        data_tag, length = (f"{DATA_AFTER_LENGTH[tag]}=".encode(), int(value)) if has_length else (b"", 0)
        at = end + 1
    return fields


def encode(text: str, header: str) -> bytes:
    """`text` is the message from tag 35 on, and `header` the fields to put after that tag. Both end in SOH."""
    at = text.index(SOH) + 1
    body = f"{text[:at]}{header}{text[at:]}".encode()
    message = b"8=FIX.4.4\x019=%d\x01%b" % (len(body), body)
    return b"%b10=%03d\x01" % (message, _checksum(message))


def _checksum(message: bytes) -> int:
    """Adler-32 begins with the sum of the bytes, which is exact until it reaches 65,521."""
    return (adler32(message, 0) if len(message) <= 512 and message.isascii() else sum(message)) % 256
