"""Reads wait behind commands, and take the processor in short slices that firms share equally."""

from collections import OrderedDict, deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TypeVar

import gevent
from gevent.event import Event

from exchange.model.participants import Owner
from exchange.seats import seats
from exchange.sequencer.hub import after_the_sockets

T = TypeVar("T")

SLICE_S = 0.002
READS_AT_ONCE = 8
ANONYMOUS: Owner = 0  # all who send no key


class Turns:
    def __init__(self) -> None:
        self._waiting: OrderedDict[Owner, deque[Event]] = OrderedDict()  # the owner that is next comes first
        self._under_way = seats(READS_AT_ONCE)
        self._slice_ends = 0.0
        self._ushering = False

    @contextmanager
    def reading(self, owner: Owner) -> Iterator[None]:
        """An owner has only a few reads under way, each of which may hold a copy of much of the market."""
        with self._under_way[owner]:
            self.take(owner)
            yield

    def take(self, owner: Owner) -> None:
        """Wait for a turn to begin a read."""
        self._waiting.setdefault(owner, deque()).append(turn := Event())
        self._wait_for(turn)

    def pause(self, owner: Owner) -> None:
        """In the midst of a read: if the slice is used up, wait for another, ahead of the owner's reads to come."""
        if monotonic() > self._slice_ends:
            self._waiting.setdefault(owner, deque()).appendleft(turn := Event())
            self._wait_for(turn)

    def paced(self, owner: Owner, items: Iterable[T]) -> Iterator[T]:
        for item in items:
            self.pause(owner)
            yield item

    def _wait_for(self, turn: Event) -> None:
        if not self._ushering:
            self._ushering = True
            gevent.spawn(self._usher)
        turn.wait()

    def _usher(self) -> None:
        """Gives out turns for one slice at a time, for as long as any read waits."""
        while self._waiting:
            after_the_sockets()  # requests that have arrived become commands, and are run
            self._slice_ends = monotonic() + SLICE_S
            self._admit_next()
            while self._waiting and monotonic() < self._slice_ends:
                self._admit_next()
        self._ushering = False

    def _admit_next(self) -> None:
        owner, queue = self._waiting.popitem(last=False)
        queue.popleft().set()
        if queue:
            self._waiting[owner] = queue
        gevent.sleep(0)  # the read runs
        gevent.sleep(0)  # and so does its look at the market, which counts against the slice
