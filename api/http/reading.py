"""From a request's bytes to plain values: its body, its JSON and its query string."""

import json
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import Any
from urllib.parse import parse_qsl

import gevent
import msgspec
from gunicorn.http.errors import ParseException

from api.http.forms import Data, InvalidFields, printable
from api.http.sockets import KEEP_ALIVE_S, client_of
from exchange.model.errors import Rejected, invalid
from exchange.model.limits import MAX_CONTAINERS, MAX_NESTING

Environ = dict[str, Any]

DISCARD_S = 5


def read_body(environ: Environ, most: int) -> bytes:
    declared = environ.get("CONTENT_LENGTH", "")
    length = int(declared) if declared.isascii() and declared.isdigit() else None
    if length == 0 or (length is None and "HTTP_TRANSFER_ENCODING" not in environ):
        return b""
    try:
        body = b"" if length and length > most else _receive(environ, length or most + 1)
    except (OSError, ParseException):
        raise invalid("body", "It was cut short, or its chunks are malformed.") from None
    if max(length or 0, len(body)) > most:
        raise Rejected("body_too_large", f"The body may be at most {most // 2**20} MB. Send it in parts.")
    if length and len(body) < length:
        raise invalid("body", "It was cut short.")
    return body


def _receive(environ: Environ, size: int) -> bytes:
    """A client that stops halfway must not hold its connection for ever. gevent sets a timer only if it has to wait."""
    if client := client_of(environ):
        client.settimeout(KEEP_ALIVE_S)
    try:
        return environ["wsgi.input"].read(size)  # type: ignore[no-any-return]
    finally:
        if client:
            client.settimeout(None)


def discard_body(environ: Environ) -> None:
    """After a refusal. Closing a socket with bytes unread resets it, and the client would never see the answer."""
    closing = "close" in environ.get("HTTP_CONNECTION", "").lower() or environ["SERVER_PROTOCOL"] == "HTTP/1.0"
    if closing and environ.get("wsgi.input_terminated"):  # on a connection that stays open, the server does it
        with suppress(OSError, ParseException), gevent.Timeout(DISCARD_S, TimeoutError):
            while environ["wsgi.input"].read(2**16):
                gevent.sleep()


def parse_query(environ: Environ) -> Data:
    """A blank value is the same as none."""
    text = environ.get("QUERY_STRING", "").encode("latin-1").decode(errors="replace")
    query: Data = {}
    for name, value in parse_qsl(text, keep_blank_values=True):
        if name in query:
            raise InvalidFields({printable(name): ["Give it only once."]})
        query[name] = value or None
    return query


def _exact(text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:  # an exponent too long even for Decimal
        return Decimal("NaN")


# Numbers are never floats. The first decoder is quick and strict. The others say what is wrong, and let NaN,
# Infinity and half a surrogate pair through, so that the field that holds one can be named.
_decode_quickly = msgspec.json.Decoder(float_hook=_exact).decode
_decode = json.JSONDecoder(parse_float=_exact, parse_constant=Decimal).decode
_decode_long_integers = json.JSONDecoder(parse_float=_exact, parse_int=_exact, parse_constant=Decimal).decode


def parse_json(body: bytes) -> Any:
    """An empty body is an empty object."""
    if len(body) > 1_000 or body.count(b"{") + body.count(b"[") > MAX_NESTING:
        _check_structure(body)
    try:
        return _decode_quickly(body)
    except (msgspec.DecodeError, ValueError):
        pass
    try:
        text = body.decode().removeprefix("\ufeff")
        try:
            return _decode(text) if text else {}
        except ValueError:  # perhaps only an integer with more digits than Python will read
            return _decode_long_integers(text)
    except ValueError as error:
        raise invalid("body", f"Not valid JSON in UTF-8: {error}.") from None


_ALL_SQUARE = bytes.maketrans(b"{}", b"[]")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'{}[]"'))


def _check_structure(body: bytes) -> None:
    """Reduces the text to its brackets and peels them a layer at a time, which is far quicker than walking it."""
    if b"\\" in body:
        body = body.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = body.translate(_ALL_SQUARE, _NOT_STRUCTURE)
    brackets = b"".join(marks.replace(b'""', b"").split(b'"')[::2])  # those outside strings
    opened = brackets.count(b"[")
    if opened > MAX_CONTAINERS:
        raise invalid("body", f"Holds more than {MAX_CONTAINERS:,} objects and lists. Send it in parts.")
    brackets += b"]" * (2 * opened - len(brackets))  # so that a text cut short is judged too
    for _ in range(MAX_NESTING):
        if not (brackets := brackets.replace(b"[]", b"")).strip(b"]"):
            return
    raise invalid("body", f"Nested more than {MAX_NESTING} deep, or its brackets do not match.")
