"""Puts timers and requests in one order, and says what time each is stamped with.

A request that arrived before a timer was due is run before that timer, however long the writer was busy meanwhile.
"""

from collections import Counter
from math import inf
from time import monotonic

from exchange import metrics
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
from exchange.model.timers import Timer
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


class Timekeeper:
    def __init__(self, clock: Clock, inbox: Inbox) -> None:
        self._clock, self._inbox = clock, inbox
        self._heard_until = 0  # every request that arrived before this is in the inbox, or has been run
        self._last_request_at = 0
        self._heartbeats: dict[int, Job] = {}  # by session, the request that last set its timer
        self.broken: Counter[Timer] = Counter()  # once: abandon it; twice: leave it be

    def attach(self, builder: GroupBuilder) -> None:
        """After each load."""
        self._builder, self._market = builder, builder.market
        for timer, failures in self.broken.items():
            if failures > 1:
                self._market.discard_timer(timer)

    def seconds_to_next(self) -> float:
        timers = self._market.timers
        return inf if self._clock.manual or not timers else max(timers[0].due_at - self._clock.now(), 0) / SECOND

    def prepare(self) -> None:
        """Before each turn. If a timer is due, first take in what has arrived, and put what came in time ahead."""
        if self._clock.manual:
            return
        self._follow_the_wall()
        timers, now = self._market.timers, self._clock.now()
        if not timers or timers[0].due_at > now:
            return
        for _ in range(STALL_ROUNDS if now - timers[0].due_at > STALL else 1):
            began = monotonic()
            after_the_sockets()
            if monotonic() - began < QUIET_ROUND_S:
                break
        self._heard_until = now
        self._inbox.sort(lambda job: timers.bisect_left((job.arrived_at + 1,)))  # type: ignore[arg-type]

    def run(self, job: Job) -> bool:
        """Fire the timers that precede the first job in the inbox, and run it. False: it waits for the next turn."""
        clock, timers = self._clock, self._market.timers
        if clock.manual:
            until = self._target_of(job)
            self._fire(until)
            clock.move_to(until)
        elif timers and timers[0].due_at <= job.arrived_at:
            self._fire(min(job.arrived_at, self._heard_until))
            if timers and timers[0].due_at <= job.arrived_at:
                return False
        self._builder.run(self._inbox.waiting.popleft(), now := self._stamp())
        if job.commands:
            self._last_request_at = now
            if isinstance(job.commands[0], Heartbeat | OpenSession) and not isinstance(job.replies[0], Rejected):
                self._heartbeats[getattr(job.commands[0], "session_id", self._market.last.session)] = job
        return True

    def fire_what_is_due(self) -> None:
        """But none that a waiting request precedes."""
        if self._clock.manual:
            self._fire(self._clock.now())
        else:
            waiting = self._inbox.waiting
            self._fire(min(waiting[0].arrived_at, self._heard_until) if waiting else self._heard_until)

    def forget_sessions(self, ended: set[int]) -> None:
        for session_id in ended:
            self._heartbeats.pop(session_id, None)

    def _target_of(self, job: Job) -> int:
        now = self._clock.now()
        if job.commands and isinstance(advance := job.commands[0], AdvanceClock) and not job.broken:
            now = job.clock_target = job.clock_target or min(now + advance.advance_ms * MILLISECOND, LAST_TIME)
        return now

    def _stamp(self, firing: Timer | None = None) -> int:
        """Now. But what comes before the end of a day is stamped within that day, even if it is run a little late."""
        now, calendar = self._clock.now(), self._market.calendar
        ahead = calendar.bisect_right(firing) if firing else 0
        if ahead < len(calendar) and now >= calendar[ahead].due_at:
            now = max(calendar[ahead].due_at - 1, firing.due_at if firing else 0)
        return max(now, self._market.now)

    def _fire(self, until: int) -> None:
        timers = self._market.timers
        while timers and (timer := timers[0]).due_at <= until:
            self._clock.move_to(timer.due_at)
            metrics.TIMER_LATENESS.observe((self._clock.now() - timer.due_at) / SECOND)
            job = Job([self._command_for(timer)])
            self._builder.run(job, self._stamp(timer))
            if timer in timers:  # it would fire for ever
                raise CommandBroke(job, 0) from RuntimeError(f"{timer} is still set after it fired.")

    def _command_for(self, timer: Timer) -> Command:
        if timer in self.broken:
            return AbandonTimer(timer)
        if timer.kind == "expire_session" and (job := self._heartbeats.get(timer.subject_id)):
            # A client that waits for each reply cannot send its next heartbeat while we keep it waiting.
            answered_at = job.answered_at or self._clock.now()
            until = answered_at + self._market.sessions[timer.subject_id].timeout_ms * MILLISECOND
            if until > timer.due_at + HELD_UP and not self._clock.manual:
                return ExtendSession(timer, until)
        return FireTimer(timer)

    def _follow_the_wall(self) -> None:
        market = self._market
        durations_run = len(market.timers) > len(market.calendar) + len(market.circulars)
        step = self._clock.follow_the_wall(idle=not durations_run and self._clock.now() - self._last_request_at > IDLE)
        if step and durations_run:
            self._builder.run(Job([ClockStepped(step)]), self._stamp())
            for job in self._heartbeats.values():
                job.answered_at = job.answered_at and job.answered_at + step
