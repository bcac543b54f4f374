"""Time is an input: whatever ends by itself does so through a timer, which is sequenced like any other command."""

from typing import Literal, NamedTuple

ClassState = Literal["pre_open", "open", "halted", "closed"]  # here, since `instruments.py` imports this module
TimerKind = Literal[
    "end_exposure", "release_directed", "end_auction", "expire_session", "apply_circular", "expire_series"
]


class Timer(NamedTuple):
    due_at: int
    rank: int  # timers due together fire in the order set
    kind: TimerKind
    subject_id: int  # of the order, auction, session or circular; for an expiry, its date's ordinal


ClassTimerKind = Literal["follow_schedule", "open_class"]


class ClassTimer(NamedTuple):
    """A class's next change of state: by its schedule, or an opening that a command has left for later."""

    due_at: int
    rank: int
    kind: ClassTimerKind
    class_symbol: str
    state: ClassState
