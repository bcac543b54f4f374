"""Live delivery of committed events. Readers share one bounded tail per stream, so a slow one costs no memory."""

from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import takewhile
from time import monotonic

import gevent
from gevent.event import Event

from exchange.feeds.publisher import Page, Publication
from exchange.model.errors import Rejected
from exchange.model.limits import MAX_STREAMS
from exchange.model.participants import Key

TAIL_PAGES = 512
PAGES_AT_ONCE = 40  # the most that one reader holds while it writes

# Readers that are behind the tail share this rate, however many they are, so that matching keeps the processor.
CATCH_UP_EVENTS_PER_S = 100_000

# Waking a reader takes time from matching, so the more there are, the more events each wake-up carries.
PAUSE_PER_READER_S = 0.00025
LONGEST_PAUSE_S = 0.05


@dataclass(slots=True, eq=False)
class Reader:
    stream: str
    key: Key
    session_id: int | None
    news: Event = field(default_factory=Event)
    cut_off: Event = field(default_factory=Event)
    session_ended: bool = False

    @property
    def owner(self) -> str | int:
        return self.key.participant or self.key.id

    def close(self) -> None:
        self.cut_off.set()
        self.news.set()


class Channel:
    """One stream, while somebody reads it."""

    def __init__(self) -> None:
        self.readers: set[Reader] = set()
        self.tail: deque[Page] = deque(maxlen=TAIL_PAGES)
        self._quiet_until = 0.0
        self._scheduled = False

    def announce(self, urgent: bool) -> None:
        pause = self._quiet_until - monotonic()
        if urgent or pause <= 0:
            self._wake()
        elif not self._scheduled:
            self._scheduled = True
            gevent.spawn_later(pause, self._wake)

    def _wake(self) -> None:
        self._scheduled = False
        self._quiet_until = monotonic() + min(len(self.readers) * PAUSE_PER_READER_S, LONGEST_PAUSE_S)
        for reader in self.readers:
            reader.news.set()


class Broadcast:
    def __init__(self) -> None:
        self.last_sequences: dict[str, int] = {}  # as committed
        self._channels: dict[str, Channel] = {}
        self._open: Counter[str | int] = Counter()
        self._next_turn_at = 0.0

    def subscribe(self, stream: str, key: Key, session_id: int | None) -> Reader:
        reader = Reader(stream, key, session_id)
        if self._open[reader.owner] >= MAX_STREAMS:
            raise Rejected("too_many_streams", f"A firm may have {MAX_STREAMS} streams open. Close some first.")
        self._open[reader.owner] += 1
        self._channels.setdefault(stream, Channel()).readers.add(reader)
        return reader

    def unsubscribe(self, reader: Reader) -> None:
        self._open[reader.owner] -= 1
        channel = self._channels[reader.stream]
        channel.readers.remove(reader)
        if not channel.readers:
            del self._channels[reader.stream]

    def readers(self) -> Iterable[Reader]:
        return (reader for channel in self._channels.values() for reader in channel.readers)

    def recent(self, stream: str, after: int) -> list[Page] | None:
        """The next pages with events after this number, or None if the tail no longer reaches back so far."""
        if after >= self.last_sequences.get(stream, 0):
            return []
        tail = self._channels[stream].tail
        if not tail or tail[0].first_sequence > after + 1:
            return None
        return list(takewhile(lambda page: page.last_sequence > after, reversed(tail)))[::-1][:PAGES_AT_ONCE]

    def await_turn(self, reader: Reader, events: int) -> bool:
        """Wait until this reader may fetch so many old events. False if it was cut off meanwhile."""
        now = monotonic()
        turn_at = max(now, self._next_turn_at)
        self._next_turn_at = turn_at + events / CATCH_UP_EVENTS_PER_S
        return not reader.cut_off.wait(turn_at - now)

    def deliver(self, publication: Publication) -> None:
        woken = set()
        for page in publication.pages:
            self.last_sequences[page.stream] = page.last_sequence
            if channel := self._channels.get(page.stream):
                channel.tail.append(page)
                woken.add(channel)
        for channel in woken:
            channel.announce(publication.urgent)
        if publication.revoked_keys or publication.ended_sessions:
            for reader in self.readers():
                if reader.key.id in publication.revoked_keys:
                    reader.close()
                if reader.session_id in publication.ended_sessions:
                    reader.session_ended = True
                    reader.news.set()

    def close_all(self) -> None:
        """The writer is gone. Clients resume, here or on the server that takes over, from their last number."""
        for channel in self._channels.values():
            channel.tail.clear()
        for reader in self.readers():
            reader.close()
