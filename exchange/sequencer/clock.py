"""The exchange's clock. It never runs backward, and it measures durations on the machine's monotonic clock."""

import logging
from time import monotonic_ns, time_ns

from exchange.model.times import MILLISECOND, SECOND

log = logging.getLogger(__name__)

# A lead over the wall clock is worked off by running slow: a little while durations count, and much when none does.
SLOWING_PERCENT = 1
IDLE_SLOWING_PERCENT = 50
TOLERANCE = MILLISECOND
WORTH_LOGGING = 100 * MILLISECOND


class Clock:
    """The wall clock, or a manual one that moves only when it is told to.

    A wall clock that is given `start_at` is shifted: it keeps the wall clock's pace, from that time.
    """

    def __init__(self, manual: bool = False, start_at: int | None = None) -> None:
        self.manual = manual
        self.lead = 0  # over the wall clock, when they were last compared
        self._time = _wall() if start_at is None else start_at
        self._set_at = _monotonic()
        self._shift = None if manual or start_at is None else start_at - _wall()
        self._has_run = False
        self._slowing_percent = 0
        self._lead_logged = False

    def now(self) -> int:
        if self.manual:
            return self._time
        return self._time + (_monotonic() - self._set_at) * (100 - self._slowing_percent) // 100

    def resume(self, last_command_at: int) -> None:
        """Carry on from a database's last command, which may be ahead of the wall clock."""
        if self.manual:
            self._time = last_command_at
        elif self._shift is None:
            self.move_to(last_command_at)
        elif not self._has_run or last_command_at > self.now():
            self._set(last_command_at)
            self._shift = last_command_at - _wall()

    def move_to(self, time: int) -> None:
        if time > self.now():
            self._set(time)

    def follow_the_wall(self, idle: bool) -> int:
        """Slow down if the wall clock is behind. If it has stepped forward, do so too, and say by how much."""
        if self.manual:
            return 0
        self._has_run = True
        before, wall, now = self.now(), _wall() + (self._shift or 0), self.now()
        if now - before > TOLERANCE // 4:
            return 0  # we were interrupted, so the readings are not of one moment
        self.lead = max(now - wall, 0)
        self._log_lead()
        slowing_percent = 0 if self.lead <= TOLERANCE else SLOWING_PERCENT
        if idle and self.lead > SECOND:
            slowing_percent = IDLE_SLOWING_PERCENT
        if slowing_percent != self._slowing_percent:
            self._set(self.now())
            self._slowing_percent = slowing_percent

        if (step := wall - now) <= TOLERANCE:
            return 0
        if step > WORTH_LOGGING:
            log.warning("The wall clock stepped forward by %.3f s. Running timers keep their length.", step / SECOND)
        self._time += step
        return step

    def _set(self, time: int) -> None:
        self._time, self._set_at = time, _monotonic()

    def _log_lead(self) -> None:
        if self.lead > WORTH_LOGGING and not self._lead_logged:
            self._lead_logged = True
            log.warning("The exchange's time is %.3f s ahead of the wall clock, and will run slow.", self.lead / SECOND)
        elif self.lead <= TOLERANCE and self._lead_logged:
            self._lead_logged = False
            log.info("The exchange's time agrees with the wall clock again.")


def _wall() -> int:
    return time_ns() // 1_000


def _monotonic() -> int:
    return monotonic_ns() // 1_000
