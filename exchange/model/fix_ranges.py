"""Which of a FIX session's stored reports have not reached it, and which numbers they take after a reset.

Reports that follow a reset are not copied, since there may be millions. Numbers from 2 on are set aside for them, and
they are read from where they were first stored.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from msgspec import Struct

from exchange.model.limits import MAX_FIX_UNSENT_RANGES

FIRST_CARRIED = 2  # after our Logon


class MessageRange(Struct, frozen=True, gc=False):
    """Consecutive messages of one session, by the numbers under which they are stored."""

    resets: int
    first: int
    last: int


class Located(NamedTuple):
    stored: MessageRange
    shift: int  # what to add to a stored number, to have the one that is sent


def count(ranges: Sequence[MessageRange]) -> int:
    return sum(each.last - each.first + 1 for each in ranges)


def add(ranges: list[MessageRange], resets: int, number: int) -> None:
    """Add the newest message. If there are too many ranges, the last takes in the messages between, too."""
    last = ranges[-1] if ranges else None
    if last and last.resets == resets and (last.last + 1 == number or len(ranges) >= MAX_FIX_UNSENT_RANGES):
        ranges[-1] = MessageRange(resets, last.first, number)
    else:
        ranges.append(MessageRange(resets, number, number))
        del ranges[: -2 * MAX_FIX_UNSENT_RANGES]  # only after hundreds of resets that each left reports unread


def without(ranges: Sequence[MessageRange], gone: MessageRange) -> list[MessageRange]:
    """If there are too many ranges, none is split in two, so some reports may be sent again."""
    left = []
    for each in ranges:
        would_split = each.first < gone.first and gone.last < each.last
        if each.resets != gone.resets or (would_split and len(ranges) >= MAX_FIX_UNSENT_RANGES):
            left.append(each)
        else:
            ends = (each.first, min(each.last, gone.first - 1)), (max(each.first, gone.last + 1), each.last)
            left += (MessageRange(each.resets, first, last) for first, last in ends if first <= last)
    return left


def locate(wanted: MessageRange, carried: Sequence[MessageRange]) -> Iterator[Located]:
    """Where the messages with the `wanted` numbers are stored, given the reports that followed the last reset."""
    parts, number = [Located(MessageRange(wanted.resets, 1, 1), 0)], FIRST_CARRIED
    for each in carried:
        parts.append(Located(each, number - each.first))
        number += each.last - each.first + 1
    parts.append(Located(MessageRange(wanted.resets, number, wanted.last), 0))
    for stored, shift in parts:
        first, last = max(stored.first, wanted.first - shift), min(stored.last, wanted.last - shift)
        if first <= last:
            yield Located(MessageRange(stored.resets, first, last), shift)
