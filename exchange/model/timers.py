"""Time is an input: whatever ends by itself does so through a timer, which is sequenced like any other command."""

from typing import Literal, NamedTuple

TimerKind = Literal[
    "end_exposure", "release_directed", "end_auction", "expire_session", "apply_circular", "expire_series"
]


class Timer(NamedTuple):
    due_at: int
    rank: int  # timers due together fire in the order set
    kind: TimerKind
    subject_id: int  # of the order, auction, session or circular; for an expiry, its date's ordinal
