"""One client's open stream: keeps it alive, and notices when the client has gone or has stopped reading."""

import os
import socket
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from time import monotonic
from typing import Any

import gevent
from gevent.socket import wait_read

from api.http.frames import Frames
from api.http.sockets import client_of, hang_up
from exchange.feeds.broadcast import Reader, Relayed

PATIENCE_S = 5.0  # for a reader that takes nothing
LEAST_PATIENCE_S = 1.0  # with less, one lost packet would end a session
LOOKS = 4
KEEP_ALIVE_S = 5.0
VANISHED_S = 30.0  # without acknowledgement, for a stream that holds no session
SEND_BUFFER_BYTES = 128 * 1_024  # left to itself, the kernel holds megabytes for each reader that has stopped


class LiveConnection:
    def __init__(self, environ: Mapping[str, Any], reader: Reader, session_timeout_ms: int | None) -> None:
        self._reader = reader
        self._patience_s, self._keep_alive_s = PATIENCE_S, KEEP_ALIVE_S
        if session_timeout_ms:
            self._patience_s = min(max(session_timeout_ms / 1_000, LEAST_PATIENCE_S), PATIENCE_S)
            self._keep_alive_s = self._patience_s / 4
        self._socket = client_of(environ)
        self._chunked = environ["SERVER_PROTOCOL"] == "HTTP/1.1"
        self._unsent = b""  # of a chunk that the socket had no room for
        self._writing_since: float | None = None
        self._watcher: gevent.Greenlet[[socket.socket], None] | None = None

    def send(self, frames: Frames) -> Iterator[bytes]:
        """When its session ends the stream closes, but only after it has told of that."""
        reader, self._quiet_since = self._reader, monotonic()
        if self._socket:
            self._start_watching(self._socket)
        yield b": open\n\n"
        for frame in frames:
            if reader.cut_off.is_set() or (frame is None and reader.session_ended):
                return
            if frame or monotonic() - self._quiet_since >= self._keep_alive_s:
                self._writing_since = monotonic()
                yield frame or b": alive\n\n"
                self._writing_since, self._quiet_since = None, monotonic()
            elif frame is None:
                self._await_news(frames)

    def _await_news(self, frames: Frames) -> None:
        reader = self._reader
        reader.relay = partial(self._relay, frames, self._socket) if self._socket and self._chunked else None
        reader.news.wait(self._quiet_since + self._keep_alive_s - monotonic())
        reader.news.clear()
        reader.relay = None
        if self._unsent and self._socket:
            self._writing_since = monotonic()
            self._socket.sendall(self._unsent)
            self._writing_since, self._unsent = None, b""

    def _relay(self, frames: Frames, connection: socket.socket, relayed: Relayed) -> bool:
        """Straight to the socket, which is far cheaper than waking this stream's greenlet to go through gunicorn."""
        if self._unsent or self._reader.cut_off.is_set():
            return False
        if (place := (frames.after, frames.wanted)) not in relayed:
            if (frame := frames.up_to_date()) is None:
                return False
            relayed[place] = frame and b"%X\r\n%b\r\n" % (len(frame), frame), frames.after
        chunk, frames.after = relayed[place]
        if not chunk:  # its filter passed nothing
            return True
        try:
            self._unsent = chunk[os.write(connection.fileno(), chunk) :]
        except OSError:  # it is full or broken, which the greenlet will deal with
            self._unsent = chunk
        self._quiet_since = monotonic()
        return not self._unsent

    def stop_watching(self) -> None:
        self._writing_since = None
        if self._watcher is not None:
            self._watcher.kill(block=False)

    def _start_watching(self, connection: socket.socket) -> None:
        # Or an auction's broadcast could wait 40 ms for the acknowledgement of the event before it.
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER_BYTES)
        if hasattr(socket, "TCP_USER_TIMEOUT"):
            # A client that has vanished acknowledges no keep-alive, and the kernel then breaks the connection.
            timeout_s = self._patience_s if self._reader.session_id else VANISHED_S
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, int(timeout_s * 1_000))
        self._watcher = gevent.spawn(self._watch, connection)
        self._reader.cut_off.rawlink(lambda _: self._fail_stuck_write(connection))

    def _watch(self, connection: socket.socket) -> None:
        # A stream's client sends nothing more, so anything to read means that it has hung up.
        # Patience is counted in looks, not seconds, so that a long command of ours is not held against the reader.
        stuck_looks = 0
        while stuck_looks < LOOKS:
            writing_since = self._writing_since
            with suppress(TimeoutError):
                wait_read(connection.fileno(), self._patience_s / LOOKS)
                break
            stuck_looks = stuck_looks + 1 if writing_since and writing_since == self._writing_since else 0
        self._reader.close()
        hang_up(connection)

    def _fail_stuck_write(self, connection: socket.socket) -> None:
        if self._writing_since:
            hang_up(connection)
