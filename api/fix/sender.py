"""Writes one connection's committed messages to its socket, in order."""

import socket
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from math import inf
from os import write
from time import monotonic

from gevent import Timeout
from gevent.event import Event
from sqlalchemy import Connection

from api.fix.codec import encode
from api.fix.deliveries import Deliveries
from api.fix.replays import Chunk, recent, replayed
from api.http.live import PATIENCE_S
from exchange.model.fix import SOH, Batch, HangUp, Outgoing, Replay
from exchange.model.fix_ranges import MessageRange
from exchange.model.limits import MAX_FIX_UNSENT_BYTES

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
        self.deliveries = Deliveries(client)
        self.has_hung_up = False
        self._is_sending_the_past = True
        self._socket, self._names, self._database, self._pause = client, names, database, pause
        self._waiting: deque[tuple[Outgoing | Chunk, int]] = deque()  # each with its weight
        self._weight, self._full_since = 0, inf

    def add(self, outgoing: Outgoing) -> None:
        """It never waits. A few messages go straight to the socket, which is far cheaper than waking the greenlet."""
        if self.has_hung_up or (type(outgoing) is Replay and not self._is_sending_the_past):
            return
        waiting: Outgoing | Chunk = outgoing
        if type(outgoing) is Batch and not self._waiting and len(outgoing.texts) <= MESSAGES_AT_ONCE:
            data, messages = self._encoded(outgoing, 0, outgoing.sent_at)
            with suppress(OSError):  # it is full or broken, which the greenlet will deal with
                data = data[self.deliveries.count(write(self._socket.fileno(), data)) :]
            if not data:
                if not self.deliveries:
                    self.news.set()  # for the greenlet to have this delivery noted in time
                self.deliveries.written(messages)
                return
            waiting = data, messages
        weight = sum(map(len, outgoing.texts)) if type(outgoing) is Batch else REPLAY_WEIGHT
        self._waiting.append((waiting, weight))
        self._weigh(weight)
        self.news.set()

    def send_what_waits(self) -> Iterator[None]:
        """Yields after each write, and raises TooSlow, Unavailable or an OSError."""
        while self._waiting and not self.has_hung_up:
            outgoing, weight = self._waiting[0]
            was_sending_the_past = self._is_sending_the_past
            for data, messages in self._chunks_of(outgoing):
                self._write(data)
                self.deliveries.written(messages)
                yield
                self._pause()
                if self._is_sending_the_past is not was_sending_the_past:
                    break
            if not self.has_hung_up:
                self._waiting.popleft()
                self._weigh(-weight)

    def drop_backlog(self) -> None:
        """Of all that waits, only the write that has begun is finished. Nothing more is resent."""
        self._is_sending_the_past = False
        while len(self._waiting) > 1:
            self._weigh(-self._waiting.pop()[1])

    def give_up(self) -> None:
        """Nothing more will be sent, so nobody may wait for room."""
        self.has_hung_up = True
        self._waiting.clear()
        self._weigh(-self._weight)
        self.news.set()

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
            if self.has_hung_up:
                raise ConnectionAbortedError
            is_losing_ground = self._weight > 2 * MAX_FIX_UNSENT_BYTES + self._waiting[0][1]
            if waits >= PATIENCE_S or (is_losing_ground and monotonic() - self._full_since > PATIENCE_S):
                raise TooSlow
            try:
                with Timeout(1, TimeoutError):  # not the socket's own, which would hold for reading too
                    view, waits = view[self.deliveries.count(self._socket.send(view)) :], 0
            except TimeoutError:
                waits += 1

    def _chunks_of(self, outgoing: Outgoing | Chunk) -> Iterator[Chunk]:
        match outgoing:
            case Batch():
                for at in range(0, len(outgoing.texts), MESSAGES_AT_ONCE):
                    yield self._encoded(outgoing, at, recent(outgoing.sent_at))
            case Replay():
                yield from replayed(outgoing, self._names, self._database)
            case HangUp():
                self.give_up()
            case _:
                yield outgoing

    def _encoded(self, batch: Batch, at: int, sent_at: str) -> Chunk:
        header, first = f"{self._names}52={sent_at}{SOH}34=", batch.first_number + at
        texts = batch.texts[at : at + MESSAGES_AT_ONCE]
        data = b"".join([encode(text, f"{header}{number}{SOH}") for number, text in enumerate(texts, first)])
        return data, MessageRange(batch.resets, first, first + len(texts) - 1)
