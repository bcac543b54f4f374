"""Requests on their way through the sequencer."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from gevent.event import AsyncResult, Event

from exchange.engine.core.market import Market
from exchange.model.commands import Command
from exchange.model.participants import Key, Owner

# Turns a command's result into its reply. It runs at once, since later commands will change the same objects.
Render = Callable[[Any, Market], Any]

MAX_FAULTS = 10  # in one job. Each costs a load, during which nobody trades.


def no_reply(result: object, market: Market) -> None:
    return None


@dataclass(slots=True, eq=False)
class Job:
    """Commands that run in order, each on its own merits, and are committed together. With none, it is a read."""

    commands: Sequence[Command]
    render: Render = no_reply
    key: Key | None = None
    arrived_at: int = 0  # when its request reached this machine, by the exchange's clock
    by_fix: bool = False  # its commands are the FIX door's steps
    answered_at: int | None = None
    clock_target: int | None = None  # where an AdvanceClock is going
    broken: frozenset[int] = frozenset()  # the commands that have raised an error, and will not be run again
    unrecordable: frozenset[int] = frozenset()  # those of them whose failure cannot even be written down
    unanswerable: frozenset[int] = frozenset()  # those of them for which not even a FIX refusal can be
    replies: list[Any] = field(default_factory=list)  # a rendered result or a Rejected for each command
    done: "AsyncResult[None]" = field(default_factory=AsyncResult)

    @property
    def owner(self) -> Owner | None:
        return self.key.owner if self.key else None

    def blame(self, position: int) -> None:
        """This command has met a bug. After too many, the rest of the job fails with it."""
        failed = range(position, position + 1 if len(self.broken) < MAX_FAULTS else len(self.commands))
        if position in self.unrecordable:
            self.unanswerable = self.unanswerable.union(failed)
        if position in self.broken:
            self.unrecordable = self.unrecordable.union(failed)
        self.broken = self.broken.union(failed)


class Inbox:
    """The jobs that somebody is waiting for, in order of receipt."""

    def __init__(self) -> None:
        self.waiting: deque[Job] = deque()  # not yet run
        self.backlog = 0  # the commands of all that are unanswered, a read counting as one
        self.backlog_of: defaultdict[Owner | None, int] = defaultdict(int)
        self.news = Event()  # wakes the writer
        self.closed = False
        self._unanswered: set[Job] = set()

    def add(self, job: Job) -> Job:
        self.waiting.append(job)
        self._unanswered.add(job)
        self.backlog += len(job.commands) or 1
        self.backlog_of[job.owner] += len(job.commands)
        self.news.set()
        return job

    def add_first(self, job: Job) -> Job:
        self.add(job)
        self.waiting.rotate()
        return job

    def close(self) -> None:
        """The writer stops once all that is here has been answered."""
        self.closed = True
        self.news.set()

    def peek(self, commands: int) -> list[Job]:
        """The first jobs, up to about this many commands."""
        jobs = []
        for job in self.waiting:
            jobs.append(job)
            if (commands := commands - (len(job.commands) or 1)) <= 0:
                break
        return jobs

    def sort(self, rank: Callable[[Job], int]) -> None:
        """Jobs of one rank keep their order."""
        self.waiting = deque(sorted(self.waiting, key=rank))

    def put_back(self, jobs: Iterable[Job]) -> None:
        """These ran, but their work was thrown away. A timer's job is left out: the timer will fire again."""
        self.waiting.extendleft(reversed([job for job in dict.fromkeys(jobs) if job in self._unanswered]))

    def answer(self, job: Job) -> None:
        if job in self._unanswered:
            self._unanswered.remove(job)
            self.backlog -= len(job.commands) or 1
            self.backlog_of[job.owner] -= len(job.commands)
            job.done.set(None)

    def fail_all(self, error: Callable[[], Exception]) -> None:
        for job in self._unanswered:
            job.done.set_exception(error())
        self._unanswered.clear()
        self.waiting.clear()
        self.backlog_of.clear()
        self.backlog = 0
