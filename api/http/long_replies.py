"""A reply that takes long to make or to send goes on only while its key works, and its client reads."""

import errno
import logging
import socket
import struct
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from math import inf
from time import monotonic

import gevent
from flask import Response

from exchange.follower import Follower
from exchange.model.errors import Rejected
from exchange.model.participants import Key
from exchange.sequencer.leader import Sequencer
from exchange.store.database import Unavailable

log = logging.getLogger(__name__)

LOOK_S = 0.25
DOUBT_S = 3.0  # for which a reply goes on while the server cannot tell whether its key still works
PATIENCE_S = 30.0  # for a client that takes nothing
UNSENT_BYTES = 128 * 1_024  # left to itself, the kernel takes megabytes, and sends them whatever becomes of the key


class _Interrupted(BaseException):
    """Not an Exception, so that SQLAlchemy drops a connection that it finds in the middle of a query."""


class LongReply:
    def __init__(self, source: Sequencer | Follower, key: Key, client: socket.socket | None) -> None:
        self._source, self._key, self._client = source, key, client
        self._in_doubt_since = self._writing_since = inf

    def check_key(self) -> None:
        try:
            if self._source.key_for(self._key.digest) is None:
                raise Rejected("unauthorized", "This key has been revoked.")
            self._in_doubt_since = inf
        except Unavailable:
            self._in_doubt_since = min(self._in_doubt_since, monotonic())
            if self._source.state != "stopping" and monotonic() - self._in_doubt_since > DOUBT_S:
                raise

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Interrupts whatever this greenlet waits for within it, once the reply must not go on."""
        handler, is_over = gevent.getcurrent(), False

        def interrupt(error: Exception) -> None:
            if not is_over:
                handler.throw(_cut_short(error) if self._writing_since < inf else _Interrupted(error))

        def watch() -> None:
            try:
                while not is_over:
                    self.check_key()
                    if monotonic() - self._writing_since > PATIENCE_S:
                        raise Unavailable("Its client has stopped reading.")
                    gevent.sleep(LOOK_S)
            except (Rejected, Unavailable) as error:
                gevent.get_hub().loop.run_callback(interrupt, error)

        if self._client:
            gevent.spawn_later(LOOK_S, watch)
        try:
            yield
        except _Interrupted as interruption:
            raise interruption.args[0] from None
        finally:
            is_over = True

    def send(self, chunks: Iterable[bytes]) -> Generator[bytes, None, None]:
        """If it stops short, the connection is reset. A plain close would look like the end of a file in HTTP/1.0."""
        self._set(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", True, 0))
        if hasattr(socket, "TCP_NOTSENT_LOWAT"):
            self._set(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, struct.pack("i", UNSENT_BYTES))
        try:
            with self.watched():
                for chunk in chunks:
                    self.check_key()
                    self._writing_since = monotonic()
                    yield chunk
                    self._writing_since = inf
        except (Rejected, Unavailable) as error:
            raise _cut_short(error) from error
        self._set(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", False, 0))

    def guard(self, response: Response, was_slow: bool) -> Response:
        """For a reply that is already whole in memory. Streams and downloads look after themselves."""
        if response.is_streamed:
            return response
        if was_slow:
            self.check_key()
        if len(body := response.get_data()) <= UNSENT_BYTES:
            return response
        chunks = (body[at : at + UNSENT_BYTES] for at in range(0, len(body), UNSENT_BYTES))
        return Response(self.send(chunks), response.status_code, response.headers)

    def _set(self, level: int, option: int, value: bytes) -> None:
        if self._client:
            with suppress(OSError):  # it has been reset already
                self._client.setsockopt(level, option, value)


def _cut_short(error: Exception) -> Exception:
    """gunicorn takes this for a client that left: it closes the connection, and logs nothing."""
    log.warning("A reply was cut short. %s", error)
    return BrokenPipeError(errno.EPIPE, str(error))
