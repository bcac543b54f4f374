"""One client's open stream: keeps it alive, and notices when the client has gone or has stopped reading."""

import socket
from collections.abc import Iterator, Mapping
from contextlib import suppress
from time import monotonic
from typing import Any

import gevent
from gevent.socket import wait_read

from exchange.feeds.broadcast import Reader

PATIENCE_S = 5.0  # for a reader that takes nothing
KEEP_ALIVE_S = 5.0


class LiveConnection:
    def __init__(self, environ: Mapping[str, Any], reader: Reader, session_timeout_ms: int | None) -> None:
        self._reader = reader
        self._patience_s, self._keep_alive_s = PATIENCE_S, KEEP_ALIVE_S
        if session_timeout_ms:
            self._patience_s = min(session_timeout_ms / 1_000, PATIENCE_S)
            self._keep_alive_s = max(self._patience_s / 4, 0.05)
        self._writing_since: float | None = None
        self._watcher: gevent.Greenlet[[socket.socket], None] | None = None
        if connection := environ.get("gunicorn.socket"):
            if hasattr(socket, "TCP_USER_TIMEOUT"):
                # A client that has vanished acknowledges no keep-alive, and the kernel then breaks the connection.
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, int(self._patience_s * 1_000))
            self._watcher = gevent.spawn(self._watch, connection)

    def send(self, frames: Iterator[bytes | None]) -> Iterator[bytes]:
        """When its session ends the stream closes, but only after it has told of that."""
        reader, quiet_since = self._reader, monotonic()
        yield b": open\n\n"
        for frame in frames:
            if reader.cut_off or (frame is None and reader.session_ended):
                return
            if frame is None:
                reader.news.wait(self._keep_alive_s)
                reader.news.clear()
            if frame or monotonic() - quiet_since >= self._keep_alive_s:
                self._writing_since = monotonic()
                yield frame or b": alive\n\n"
                self._writing_since, quiet_since = None, monotonic()

    def stop_watching(self) -> None:
        if self._watcher is not None:
            self._watcher.kill()

    def _watch(self, connection: socket.socket) -> None:
        # A stream's client sends nothing more, so anything to read means that it has hung up.
        while not (self._writing_since and monotonic() - self._writing_since > self._patience_s):
            with suppress(TimeoutError):
                wait_read(connection.fileno(), max(self._patience_s / 4, 0.05))
                break
        self._reader.close()
        with suppress(OSError):
            connection.shutdown(socket.SHUT_RDWR)  # which also fails a write that is stuck
