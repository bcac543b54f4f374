"""One firm's share of the processor and of the writer's queue, however many FIX connections it has."""

from collections import deque

from gevent.event import Event

from exchange.sequencer.hub import after_the_sockets
from exchange.sequencer.inbox import Job

STEPS_IN_FLIGHT = 400  # beyond these, clients that do not wait for replies wait in their sockets


class Share:
    def __init__(self) -> None:
        self._line: deque[Event] = deque()  # not a semaphore, which its last holder could take again at once
        self._in_flight: deque[tuple[Job, int]] = deque()
        self._steps = 0

    def note(self, job: Job, steps: int) -> None:
        self._forget_what_is_done()
        self._in_flight.append((job, steps))
        self._steps += steps

    def await_turn(self) -> None:
        """The turn lasts until the caller next waits. Between two of a firm's turns, everybody else is served."""
        self._line.append(turn := Event())
        try:
            if len(self._line) > 1:
                turn.wait()
            self._forget_what_is_done()
            while self._steps > STEPS_IN_FLIGHT:
                self._in_flight[0][0].done.wait()
                self._forget_what_is_done()
            after_the_sockets()
        finally:
            self._line.remove(turn)
            if self._line:
                self._line[0].set()

    def _forget_what_is_done(self) -> None:
        while self._in_flight and self._in_flight[0][0].done.ready():
            self._steps -= self._in_flight.popleft()[1]
