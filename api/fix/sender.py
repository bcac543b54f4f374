"""Writes one connection's committed messages to its socket, in order, and resends old ones from PostgreSQL."""

import socket
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from math import inf
from os import write
from time import monotonic, time_ns

from gevent import Timeout
from gevent.event import Event
from sqlalchemy import Connection

from api.fix.codec import encode
from api.fix.dictionary import SESSION_MESSAGES
from api.http.live import PATIENCE_S
from exchange.model.fix import SOH, Batch, HangUp, Outgoing, Replay, text_of, timestamp
from exchange.model.limits import MAX_FIX_UNSENT_BYTES
from exchange.store.reading import fix

MESSAGES_AT_ONCE = 200  # about a millisecond's work
REPLAY_WEIGHT = 2**16  # so that a flood of ResendRequests counts as unsent bytes


class TooSlow(Exception):
    """The client does not take what we send."""


class Sender:
    def __init__(
        self,
        client: socket.socket,
        names: str,
        database: Callable[[], AbstractContextManager[Connection]],
        pause: Callable[[], None],
    ) -> None:
        """`names` is tags 49 and 56. `pause` lets commands and others' reads go first."""
        self.news, self.has_room = Event(), Event()
        self.has_room.set()
        self.session = 0
        self.has_hung_up = False
        self._socket, self._names, self._database, self._pause = client, names, database, pause
        self._waiting: deque[tuple[Outgoing | bytes, int]] = deque()  # each with its weight
        self._weight, self._full_since = 0, inf

    def add(self, outgoing: Outgoing) -> None:
        """It never waits. A few messages go straight to the socket, which is far cheaper than waking the greenlet."""
        if self.has_hung_up:
            return
        waiting: Outgoing | bytes = outgoing
        if type(outgoing) is Batch and not self._waiting and len(outgoing.texts) <= MESSAGES_AT_ONCE:
            waiting = self._encoded(outgoing, 0)
            with suppress(OSError):  # it is full or broken, which the greenlet will deal with
                waiting = waiting[write(self._socket.fileno(), waiting) :]
            if not waiting:
                return
        weight = sum(map(len, outgoing.texts)) if type(outgoing) is Batch else REPLAY_WEIGHT
        self._waiting.append((waiting, weight))
        self._weigh(weight)
        self.news.set()

    def send_what_waits(self) -> Iterator[None]:
        """Yields after each write, and raises TooSlow, Unavailable or an OSError."""
        while self._waiting and not self.has_hung_up:
            outgoing, weight = self._waiting[0]
            for data in self._bytes_of(outgoing):
                self._write(data)
                yield
                self._pause()
            self._waiting.popleft()
            self._weigh(-weight)

    def give_up(self) -> None:
        """Nothing more will be sent, so nobody may wait for room."""
        self.has_hung_up = True
        self._waiting.clear()
        self._weigh(-self._weight)

    def _weigh(self, change: int) -> None:
        self._weight += change
        if self._weight > MAX_FIX_UNSENT_BYTES:
            self.has_room.clear()
            self._full_since = min(self._full_since, monotonic())
        else:
            self.has_room.set()
            self._full_since = inf

    def _write(self, data: bytes) -> None:
        """Patience is counted in waits, not seconds, so that a long command of ours is not held against the reader."""
        view, waits = memoryview(data), 0
        while view:
            is_losing_ground = self._weight > 2 * MAX_FIX_UNSENT_BYTES + self._waiting[0][1]
            if waits >= PATIENCE_S or (is_losing_ground and monotonic() - self._full_since > PATIENCE_S):
                raise TooSlow
            try:
                with Timeout(1, TimeoutError):  # not the socket's own, which would hold for reading too
                    view, waits = view[self._socket.send(view) :], 0
            except TimeoutError:
                waits += 1

    def _bytes_of(self, outgoing: Outgoing | bytes) -> Iterator[bytes]:
        match outgoing:
            case bytes():
                yield outgoing
            case Batch():
                yield from (self._encoded(outgoing, at) for at in range(0, len(outgoing.texts), MESSAGES_AT_ONCE))
            case Replay():
                yield from self._replayed(outgoing)
            case HangUp():
                self.has_hung_up = True

    def _encoded(self, batch: Batch, at: int) -> bytes:
        header, numbered = (
            f"{self._names}52={batch.sent_at}{SOH}34=",
            enumerate(batch.texts[at : at + MESSAGES_AT_ONCE], batch.first_number + at),
        )
        return b"".join([encode(text, f"{header}{number}{SOH}") for number, text in numbered])

    def _replayed(self, replay: Replay) -> Iterator[bytes]:
        """Application messages as they were. Gap fills stand for the others, and for those that are archived."""
        reached = owed = replay.first_number  # the next to read, and the first of which nothing has been said
        while reached <= replay.last_number:
            with self._database() as connection:
                found = [
                    each
                    for each in fix.sent(connection, self.session, replay.resets, reached)
                    if each[0] <= replay.last_number
                ]
            reached, data = (found[-1][0] if found else replay.last_number) + 1, list[bytes]()
            for number, sent_at, text in found:
                if text[3 : text.index(SOH)] not in SESSION_MESSAGES:
                    data += self._gap_fill(owed, number), self._again(number, text, sent_at)
                    owed = number + 1
            yield b"".join(data)
        yield self._gap_fill(owed, reached)

    def _gap_fill(self, first: int, beyond: int) -> bytes:
        return self._again(first, text_of("4", (36, beyond), (123, "Y")), None) if first < beyond else b""

    def _again(self, number: int, text: str, sent_at: str | None) -> bytes:
        now = max(timestamp(time_ns() // 1_000), sent_at or "")  # a client logs out if 122 is after 52
        return encode(text, f"{self._names}52={now}{SOH}34={number}{SOH}43=Y{SOH}122={sent_at or now}{SOH}")
