"""A bound on how much of something one firm may use at once, so that the rest is left for others."""

from collections import defaultdict
from functools import partial

from gevent.lock import BoundedSemaphore

from exchange.model.participants import Owner

Seats = defaultdict[Owner, BoundedSemaphore]


def seats(each: int) -> Seats:
    """Take one with `with seats[owner]:`."""
    return defaultdict(partial(BoundedSemaphore, each))
