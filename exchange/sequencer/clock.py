"""The exchange's clock. It never runs backward."""

import logging
from time import time_ns

from exchange.model.times import SECOND, format_time

log = logging.getLogger(__name__)


class Clock:
    """The wall clock, or a manual one that moves only when it is told to."""

    def __init__(self, manual: bool = False, start_at: int | None = None) -> None:
        self.manual = manual
        self._time = time_ns() // 1_000 if start_at is None else start_at
        self._lead = 0

    def resume(self, last_command_at: int) -> None:
        """Carry on from a database's last command."""
        self._time = last_command_at
        if not self.manual:
            # A database that is ahead of the wall, say from a manual clock, must still see its timers fall due.
            self._lead = max(last_command_at - time_ns() // 1_000, 0)
            if self._lead > SECOND:
                log.warning("The database's time, %s, is ahead of the wall clock.", format_time(last_command_at))

    def now(self) -> int:
        if not self.manual:
            self._time = max(self._time, time_ns() // 1_000 + self._lead)
        return self._time

    def move_to(self, time: int) -> None:
        self._time = max(self._time, time)
