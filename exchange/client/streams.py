"""Live events, read by a thread that resumes from the last number whenever its connection ends."""

import socket
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from threading import Condition, Thread
from threading import Event as Flag
from typing import Any, Self

import httpx

from exchange.client.answers import parse
from exchange.client.link import Link, Request
from exchange.client.replies import Event

SILENCE_S = 15.0  # the server sends a keep-alive every 5 s
RESUME_PAUSE_S = 0.05
MOST_UNREAD = 10_000  # events; then the thread stops reading, and the server keeps the rest


class Stream:
    """An iterator of events, without gap or repeat. It ends when it is closed, which any thread may do.

    If it cannot resume within the client's deadline, it raises the error after the last event that it received.
    """

    def __init__(self, link: Link, path: str, query: Mapping[str, Any], after: int | None, resumes: bool = True):
        if after is None:
            firm = {"participant": query.get("participant")}
            after = int(link.call(Request("GET", path, query=firm | {"limit": 1}))["sequence"])
        self.sequence: int = after  # of the last event given out, to pass as `after` to a later stream
        self._link, self._path, self._query, self._resumes = link, path, query, resumes
        self._received = after
        self._unread: deque[Event] = deque()
        self._changed, self._closed = Condition(), Flag()
        self._ended = False
        self._error: Exception | None = None
        self._response = self._connect()
        Thread(target=self._read, name=f"exchange {path}", daemon=True).start()

    def get(self, timeout: float | None = None) -> Event | None:
        """The next event, or None if there is none within `timeout` seconds or the stream is closed."""
        with self._changed:
            self._changed.wait_for(lambda: self._unread or self._ended or self.closed, timeout)
            if self.closed:
                return None
            if self._unread:
                event = self._unread.popleft()
                self.sequence = event.sequence
                if len(self._unread) == MOST_UNREAD - 1:
                    self._changed.notify_all()
                return event
            if self._error:
                raise self._error
            return None

    @property
    def closed(self) -> bool:
        return self._closed.is_set()

    def close(self) -> None:
        with self._changed:
            self._closed.set()
            self._changed.notify_all()
            # Only a shutdown wakes a thread that is waiting on the socket.
            if not self._response.is_closed and (network := self._response.extensions.get("network_stream")):
                with suppress(OSError):
                    network.get_extra_info("socket").shutdown(socket.SHUT_RDWR)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Event:
        if (event := self.get()) is None:
            raise StopIteration
        return event

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _connect(self) -> httpx.Response:
        query = {**self._query, "after": self._received}
        headers = {"Accept": "text/event-stream", "Connection": "close"}  # so `close` never cuts off another request
        request = Request("GET", self._path, query=query, headers=headers, timeout=SILENCE_S)
        return self._link.send(request, stream=True, stop=self._closed)

    def _read(self) -> None:
        try:
            while not self.closed:
                with suppress(httpx.TransportError):
                    for events in _events(self._response):
                        if not self._hand_over(events):
                            return
                self._response.close()
                if not self._resumes or self._closed.wait(RESUME_PAUSE_S):
                    return
                response = self._connect()
                with self._changed:
                    self._response = response
        except Exception as error:  # it is raised in the reader's own thread
            self._error = error
        finally:
            with self._changed:
                self._response.close()
                self._ended = True
                self._changed.notify_all()

    def _hand_over(self, events: list[Event]) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: len(self._unread) < MOST_UNREAD or self.closed)
            if events:
                self._unread.extend(events)
                self._received = events[-1].sequence
                self._changed.notify_all()
            return not self.closed


def _events(response: httpx.Response) -> Iterator[list[Event]]:
    """Only a newline ends a line, whatever else users' text holds. A last line without one is discarded."""
    rest = b""
    for chunk in response.iter_bytes():
        *lines, rest = (rest + chunk).split(b"\n")
        yield [Event(parse(line[5:].decode())) for line in lines if line.startswith(b"data:")]
