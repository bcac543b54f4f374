"""Commits the groups in order, on a greenlet of its own, so that one's commit overlaps the next one's work.

Only that greenlet uses the writing connection, except during a load, when it is idle.
"""

from collections import deque
from collections.abc import Callable
from time import monotonic

import gevent
from gevent.event import Event

from exchange import metrics
from exchange.sequencer.group import Group, GroupBuilder
from exchange.sequencer.inbox import Job
from exchange.store.writing.link import Link

PING_S = 0.5
FULL_GROUP = 200  # commands. So many are sealed during the last commit, so that PostgreSQL need not wait for that.


class Committer:
    def __init__(
        self, link: Link, builder: GroupBuilder, on_commit: Callable[[Group], None], on_idle: Callable[[], None]
    ) -> None:
        self.error: Exception | None = None  # after which it commits nothing more
        self.is_busy = False
        self._link, self._builder, self._on_commit, self._on_idle = link, builder, on_commit, on_idle
        self._sealed: deque[Group] = deque()  # the group that is being committed, and at most one that is next
        self._last_contact = 0.0
        self._has_work, self._is_finishing = Event(), False
        self._greenlet = gevent.spawn(self._run)

    def take_what_has_run(self) -> None:
        if self.is_busy:
            if len(self._sealed) == 1 and self._builder.commands >= FULL_GROUP:
                self._sealed.append(self._builder.seal())
        elif self._builder.jobs or self._is_out_of_touch():
            self.is_busy = True
            self._has_work.set()
            gevent.sleep(0)  # the statement goes out before anything else is done

    def finish(self) -> list[Job]:
        """Commit what is left, and stop. Gives the jobs that an error has left uncommitted."""
        self._is_finishing = True
        self._has_work.set()
        self._greenlet.join()
        return [job for group in self._sealed for job in group.jobs]

    def kill(self) -> None:
        self._greenlet.kill()

    def _run(self) -> None:
        while not (self.error or self._is_finishing):
            self._has_work.wait()
            self._has_work.clear()
            try:
                self._commit_all()
            except Exception as error:
                self.error = error
            self.is_busy = False
            self._on_idle()

    def _commit_all(self) -> None:
        builder, sealed = self._builder, self._sealed
        if not builder.jobs:
            self._keep_in_touch()
        while sealed or builder.jobs:
            if not sealed:
                sealed.append(builder.seal())
            self._commit(sealed[0])

    def _commit(self, group: Group) -> None:
        started = monotonic()
        if group.statement:
            self._builder.commit(group)
            self._last_contact = started  # not now, which may follow a pause in which we were deposed
        else:
            self._keep_in_touch()
        took = monotonic() - started
        self._on_commit(self._sealed.popleft())
        if group.statement:
            metrics.COMMIT_SECONDS.observe(took)
            metrics.COMMANDS.inc(sum(len(job.commands) for job in group.jobs))

    def _keep_in_touch(self) -> None:
        """Tells us that we are still the writer, so that what we read is true."""
        if self._is_out_of_touch():
            self._last_contact = monotonic()
            self._link.ping()

    def _is_out_of_touch(self) -> bool:
        return monotonic() - self._last_contact >= PING_S
