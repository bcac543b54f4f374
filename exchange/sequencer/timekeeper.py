"""Puts timers and requests in one order, and says what time each is stamped with.

A request that arrived before a timer was due is run before that timer, however long the writer was busy meanwhile.
One that arrived later is run after it, unless the timer only opens or closes some other class.
"""

from collections import Counter
from collections.abc import Callable, Collection
from math import inf
from time import monotonic
from typing import Any

from exchange import metrics
from exchange.engine.admin import precedence
from exchange.model.commands import (
    AbandonTimer,
    AdvanceClock,
    ClockStepped,
    Command,
    ExtendSession,
    FireTimer,
    Heartbeat,
    OpenSession,
)
from exchange.model.errors import Rejected
from exchange.model.timers import ClassTimer, Timer
from exchange.model.times import LAST_TIME, MILLISECOND, SECOND
from exchange.sequencer.clock import Clock
from exchange.sequencer.group import CommandBroke, GroupBuilder
from exchange.sequencer.hub import after_the_sockets
from exchange.sequencer.inbox import Inbox, Job

STALL = 20 * MILLISECOND  # a timer as late as this may have many requests waiting unread
STALL_ROUNDS = 8
QUIET_ROUND_S = 0.001
HELD_UP = 50 * MILLISECOND  # a heartbeat's reply that took longer is our delay, and not counted against its session
IDLE = 60 * SECOND
ROTATION_SLICE_S = 0.005
AWAIT_COMMIT_S = 0.002


class Timekeeper:
    def __init__(self, clock: Clock, inbox: Inbox, confirmed: Callable[[], int]) -> None:
        """`confirmed` gives the number of the last command that is committed."""
        self._clock, self._inbox, self._confirmed = clock, inbox, confirmed
        self._advancing_to = 0
        self._heard_until = 0  # every request that arrived before this is in the inbox, or has been run
        self._last_request_at = 0
        self._heartbeats: dict[int, Job] = {}  # by session, the request that last set its timer
        self.broken: Counter[Timer | ClassTimer] = Counter()  # once: abandon it; twice: leave it be

    def attach(self, builder: GroupBuilder) -> None:
        """Take up the market that has just been loaded."""
        self._builder, self._market = builder, builder.market
        self._rotated_through, self._slice_ends = 0, 0.0
        for timer, failures in self.broken.items():
            if failures > 1:
                self._market.discard_timer(timer)

    def seconds_to_next(self) -> float:
        timer = self._market.first_timer()
        if timer is None or (self._clock.manual and timer.due_at > self._clock.now()):
            return inf
        least = 0 if isinstance(timer, Timer) or self._may_rotate() else AWAIT_COMMIT_S
        return max((timer.due_at - self._clock.now()) / SECOND, least)

    def prepare(self) -> None:
        """Before each turn. If a timer is due, first take in what has arrived, and put what came in time ahead."""
        if self._clock.manual:
            return
        self._follow_the_wall()
        market, now = self._market, self._clock.now()
        if not (first := market.first_timer()) or first.due_at > now:
            return
        for _ in range(STALL_ROUNDS if now - first.due_at > STALL else 1):
            began = monotonic()
            after_the_sockets()
            if monotonic() - began < QUIET_ROUND_S:
                break
        self._heard_until = now
        both: tuple[Any, ...] = market.timers, market.class_timers
        self._inbox.sort(lambda job: sum(timers.bisect_left((job.arrived_at + 1,)) for timers in both))

    def run(self, job: Job) -> bool:
        """Fire the timers that precede the first job in the inbox, and run it. False: it waits for another turn."""
        clock, market, arrived_at = self._clock, self._market, job.arrived_at
        if clock.manual:
            if not self._advance_for(job):
                self._inbox.waiting.rotate(-1)
                return False
            self._fire(arrived_at := clock.now())
        elif market.timers and market.timers[0].due_at <= arrived_at:
            self._fire(min(arrived_at, self._heard_until))
            if market.timers and market.timers[0].due_at <= arrived_at:
                return False
        if market.class_timers and market.class_timers[0].due_at <= arrived_at:
            commands = map(self._builder.fix.command_in, job.commands) if job.by_fix else job.commands
            classes = {symbol for command in commands for symbol in precedence.classes_of(market, command)}
            self._bring_up_to_date(classes, before=(arrived_at + 1, 0))
        self._builder.run(self._inbox.waiting.popleft(), now := self._stamp())
        if job.commands:
            self._last_request_at = now
            if isinstance(job.commands[0], Heartbeat | OpenSession) and not isinstance(job.replies[0], Rejected):
                self._heartbeats[getattr(job.commands[0], "session_id", self._market.last.session)] = job
        return True

    def fire_what_is_due(self) -> None:
        """Leaves any timer that a waiting request precedes, and gives the classes' timers only a slice of time."""
        waiting, until = self._inbox.waiting, self._heard_until
        if self._clock.manual:
            until = self._clock.now()
        elif waiting:
            until = min(waiting[0].arrived_at, until)
        self._fire(until)
        class_timers = self._market.class_timers
        while class_timers and class_timers[0].due_at <= until and self._may_rotate():
            self._fire_one(class_timers[0])

    def forget_sessions(self, ended: set[int]) -> None:
        for session_id in ended:
            self._heartbeats.pop(session_id, None)

    def _advance_for(self, job: Job) -> bool:
        """Move the manual clock, if that is what the job asks. False: other requests get their turn on the way."""
        if not job.commands or not isinstance(advance := job.commands[0], AdvanceClock) or job.broken:
            return True
        if job.clock_target is None:
            start = max(self._clock.now(), self._advancing_to)
            job.clock_target = self._advancing_to = min(start + advance.advance_ms * MILLISECOND, LAST_TIME)
        while (timer := self._market.first_timer()) and timer.due_at <= job.clock_target:
            if isinstance(timer, ClassTimer) and not self._may_rotate():
                return False
            self._fire_one(timer)
        self._clock.move_to(job.clock_target)
        return True

    def _may_rotate(self) -> bool:
        """Classes open and close for a slice, and then not until that is committed, so that no group grows large."""
        if self._confirmed() >= self._rotated_through:
            self._slice_ends = monotonic() + ROTATION_SLICE_S
        return monotonic() < self._slice_ends

    def _bring_up_to_date(self, classes: Collection[str], before: tuple[int, int]) -> None:
        while (timer := precedence.first_timer_of(self._market, classes)) and timer[:2] < before:
            self._fire_one(timer)

    def _stamp(self, firing: Timer | ClassTimer | None = None) -> int:
        """Now, except that what runs before an expiry is stamped before it, even if it is run a little late."""
        now, expiries = self._clock.now(), self._market.expiries
        ahead = expiries.bisect_right(firing) if firing else 0  # type: ignore[arg-type]
        if ahead < len(expiries) and now >= expiries[ahead].due_at:
            now = max(expiries[ahead].due_at - 1, firing.due_at if firing else 0)
        return max(now, self._market.now)

    def _fire(self, until: int) -> None:
        """Fire the timers due by then. A class's own timer is fired only ahead of one that is about that class."""
        market = self._market
        while market.timers and (timer := market.timers[0]).due_at <= until:
            if market.first_timer() is not timer:
                self._bring_up_to_date(list(precedence.classes_of_timer(market, timer)), before=timer[:2])
            if timer in market.timers:  # a close may have ended its subject
                self._fire_one(timer)

    def _fire_one(self, timer: Timer | ClassTimer) -> None:
        self._clock.move_to(timer.due_at)
        job = Job([self._command_for(timer)])
        if isinstance(timer, Timer):
            metrics.TIMER_LATENESS.observe((self._clock.now() - timer.due_at) / SECOND)
        self._builder.run(job, self._stamp(timer))
        if isinstance(timer, ClassTimer):
            self._rotated_through = self._builder.journal.sequence
        if self._market.is_set(timer):  # it would fire for ever
            raise CommandBroke(job, 0) from RuntimeError(f"{timer} is still set after it fired.")

    def _command_for(self, timer: Timer | ClassTimer) -> Command:
        if timer in self.broken:
            return AbandonTimer(timer)
        if (
            isinstance(timer, Timer)
            and timer.kind == "expire_session"
            and (job := self._heartbeats.get(timer.subject_id))
        ):
            # A client that waits for each reply cannot send its next heartbeat while we keep it waiting.
            answered_at = job.answered_at or self._clock.now()
            until = answered_at + self._market.sessions[timer.subject_id].timeout_ms * MILLISECOND
            if until > timer.due_at + HELD_UP and not self._clock.manual:
                return ExtendSession(timer, until)
        return FireTimer(timer)

    def _follow_the_wall(self) -> None:
        market = self._market
        durations_run = len(market.timers) > len(market.expiries) + len(market.circulars)
        step = self._clock.follow_the_wall(idle=not durations_run and self._clock.now() - self._last_request_at > IDLE)
        if step and durations_run:
            self._builder.run(Job([ClockStepped(step)]), self._stamp())
            for job in self._heartbeats.values():
                job.answered_at = job.answered_at and job.answered_at + step
