"""Live delivery of committed events. Readers share one bounded tail per stream, so a slow one costs no memory."""

from collections import Counter, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import takewhile
from math import inf
from time import monotonic
from typing import Protocol

import gevent
from gevent.event import Event

from exchange.feeds.filters import EventFilter, class_mark
from exchange.feeds.publisher import Page, Publication
from exchange.model.errors import Rejected
from exchange.model.fix import Outgoing
from exchange.model.limits import MAX_STREAMS
from exchange.model.participants import Key, Owner
from exchange.seats import seats

TAIL_PAGES = 512
PAGES_AT_ONCE = 40  # the most that one reader holds while it writes

# Readers that are behind the tail share this rate, equally by firm, so that matching keeps the processor.
CATCH_UP_EVENTS_PER_S = 100_000

# Waking a reader takes time from matching, so the more there are, the more events each wake-up carries.
PAUSE_PER_READER_S = 0.00025
LONGEST_PAUSE_S = 0.05

FEW_STREAMS = 4

# In one round, by the number that a reader had reached and its filter: what followed, and to which number.
Relayed = dict[tuple[int, EventFilter], tuple[bytes, int]]


@dataclass(slots=True, eq=False)
class Reader:
    stream: str
    class_symbol: str | None
    key: Key
    session_id: int | None
    news: Event = field(default_factory=Event)
    cut_off: Event = field(default_factory=Event)
    session_ended: bool = False
    # While it waits for news: sends that on without waking it, and says whether that was all there was to do.
    relay: "Callable[[Relayed], bool] | None" = None

    def close(self) -> None:
        self.cut_off.set()
        self.news.set()


class FixConnection(Protocol):
    key: Key

    def deliver(self, outgoing: Outgoing) -> None: ...

    def log_out(self, why: str) -> None: ...

    def lose_the_writer(self) -> None: ...


class Channel:
    """One stream, or one class of it, while somebody reads it."""

    def __init__(self, class_symbol: str | None, last_sequence: int, longest_pause_s: float) -> None:
        self.readers: set[Reader] = set()
        self.mark = class_mark(class_symbol) if class_symbol else b""
        self.tail: deque[Page] = deque()
        self.complete_after = last_sequence  # the tail has every later page that concerns this channel
        self._longest_pause_s = longest_pause_s
        self._quiet_until = 0.0
        self._scheduled = False

    def add(self, page: Page) -> None:
        self.tail.append(page)
        if len(self.tail) > TAIL_PAGES:
            self.complete_after = self.tail.popleft().last_sequence

    def announce(self, urgent: bool) -> None:
        pause = self._quiet_until - monotonic()
        if urgent or (pause <= 0 and not self._scheduled):
            self._scheduled = True
            gevent.spawn(self._wake)
        elif not self._scheduled:
            self._scheduled = True
            gevent.spawn_later(pause, self._wake)

    def _wake(self) -> None:
        self._scheduled = False
        self._quiet_until = monotonic() + min(len(self.readers) * PAUSE_PER_READER_S, self._longest_pause_s)
        relayed: Relayed = {}
        for reader in self.readers:
            if not (reader.relay and reader.relay(relayed)):
                reader.news.set()


class Broadcast:
    def __init__(self, longest_pause_s: float = LONGEST_PAUSE_S) -> None:
        self.last_sequences: dict[str, int] = {}  # as committed
        self.room: float = inf  # for streams and FIX connections, in this server
        self.fix: dict[int, FixConnection] = {}  # by the door's number
        self.subscriptions = 0  # so far
        self._longest_pause_s = longest_pause_s
        self._channels: dict[str, dict[str | None, Channel]] = {}  # by stream, then class
        self._open: Counter[Owner] = Counter()
        self._catching_up = seats(1)
        self._next_turn_at = 0.0

    def subscribe(self, stream: str, class_symbol: str | None, key: Key, session_id: int | None) -> Reader:
        reader, own = Reader(stream, class_symbol, key, session_id), self._open[key.owner]
        if own >= MAX_STREAMS:
            raise Rejected("too_many_streams", f"A firm may have {MAX_STREAMS} streams open. Close some first.")
        if not self.has_room(own):
            raise Rejected("too_many_streams", "This server has no room for more streams. Close some first.")
        self._open[key.owner] += 1
        self.subscriptions += 1
        channel = Channel(class_symbol, self.last_sequences.get(stream, 0), self._longest_pause_s)
        self._channels.setdefault(stream, {}).setdefault(class_symbol, channel).readers.add(reader)
        return reader

    def has_room(self, own: int) -> bool:
        """The last of it is kept for those who have few, so that some firms cannot shut the others out."""
        return self._open.total() + len(self.fix) < (self.room if own < FEW_STREAMS else self.room * 7 / 8)

    def unsubscribe(self, reader: Reader) -> None:
        self._open[reader.key.owner] -= 1
        channels = self._channels.get(reader.stream, {})
        if channel := channels.get(reader.class_symbol):
            channel.readers.discard(reader)
            if not channel.readers:
                del channels[reader.class_symbol]

    def readers(self) -> Iterable[Reader]:
        channels = (channel for by_class in self._channels.values() for channel in by_class.values())
        return (reader for channel in channels for reader in channel.readers)

    def streams(self) -> list[str]:
        """Those that somebody reads."""
        return [stream for stream, by_class in self._channels.items() if by_class]

    def recent(self, reader: Reader, after: int, whole: bool = False) -> list[Page] | None:
        """The reader's next pages after this number, or None if the tail does not reach back so far.

        With `whole`, also None if they are too many to take at once.
        """
        if reader.cut_off.is_set():
            return []
        channel = self._channels[reader.stream][reader.class_symbol]
        if after < channel.complete_after:
            return None
        pages = list(takewhile(lambda page: page.last_sequence > after, reversed(channel.tail)))[::-1]
        return None if whole and len(pages) > PAGES_AT_ONCE else pages[:PAGES_AT_ONCE]

    def await_turn(self, reader: Reader, events: int) -> bool:
        """Wait until this reader may fetch so many old events. False if it was cut off meanwhile."""
        with self._catching_up[reader.key.owner]:  # a firm has one place in the line, however many streams it replays
            if reader.cut_off.is_set():
                return False
            now = monotonic()
            turn_at = max(now, self._next_turn_at)
            self._next_turn_at = turn_at + events / CATCH_UP_EVENTS_PER_S
            return not reader.cut_off.wait(turn_at - now)

    def deliver(self, publication: Publication) -> None:
        woken = set()
        for page in publication.pages:
            self.last_sequences[page.stream] = page.last_sequence
            if channels := self._channels.get(page.stream):
                for_all = page.concerns_every_class
                for channel in channels.values():
                    if for_all or channel.mark in page.lines:
                        channel.add(page)
                        woken.add(channel)
        for channel in woken:
            channel.announce(publication.urgent)
        for outgoing in publication.for_fix:
            if connection := self.fix.get(outgoing.connection or 0):
                connection.deliver(outgoing)
        if publication.revoked_keys:
            for connection in [each for each in self.fix.values() if each.key.id in publication.revoked_keys]:
                connection.log_out("unauthorized: This key has been revoked.")
        if publication.revoked_keys or publication.ended_sessions:
            for reader in self.readers():
                if reader.key.id in publication.revoked_keys:
                    reader.close()
                if reader.session_id in publication.ended_sessions:
                    reader.session_ended = True
                    reader.news.set()

    def close_all(self) -> None:
        """The writer is gone. Clients resume, here or on the server that takes over, from their last number."""
        for reader in self.readers():
            reader.close()
        for connection in list(self.fix.values()):
            connection.lose_the_writer()
        self._channels.clear()  # their tails may lack a last commit that we never heard of
