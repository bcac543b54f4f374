"""Stored messages, read from PostgreSQL to be sent: for a ResendRequest, or because they follow a reset."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from time import time_ns

from sqlalchemy import Connection

from api.fix.codec import encode
from api.fix.dictionary import SESSION_MESSAGES
from exchange.model.fix import SOH, Replay, text_of, timestamp, written
from exchange.model.fix_ranges import MessageRange, locate
from exchange.model.times import SECOND
from exchange.store.reading import fix

Chunk = tuple[bytes, MessageRange]  # some whole messages, and the stored ones that they stand for

OLDEST_SENDING_TIME = 60 * SECOND  # a client refuses one that is much older


def replayed(replay: Replay, names: str, database: Callable[[], AbstractContextManager[Connection]]) -> Iterator[Chunk]:
    """Application messages as they were. Gap fills stand for the others, and for those that are archived."""

    def read(wanted: MessageRange) -> list[tuple[int, str, str]]:
        with database() as connection:
            return fix.stored(connection, replay.session, wanted)

    resets, owed = replay.numbers.resets, replay.numbers.first  # the first of which nothing has been said
    logon = read(MessageRange(resets, 1, 1)) if replay.carried else []
    reset_at = logon[0][1] if logon else None  # when the carried reports were first sent under these numbers
    for stored, shift in locate(replay.numbers, replay.carried):
        is_carried, first = stored.resets != resets, stored.first
        while first <= stored.last:
            found = read(MessageRange(stored.resets, first, stored.last))
            last, data = found[-1][0] if found else stored.last, list[bytes]()
            for number, sent_at, text in found:
                if text[3 : text.index(SOH)] not in SESSION_MESSAGES:
                    when = (reset_at or sent_at) if is_carried else sent_at
                    header = _header(names, number + shift, when, replay.is_resend, is_carried)
                    data += _gap_fill(names, owed, number + shift), encode(text, header)
                    owed = number + shift + 1
            if last + shift == replay.numbers.last:
                data.append(_gap_fill(names, owed, last + shift + 1))
            yield b"".join(data), MessageRange(stored.resets, first, last)
            first = last + 1


def recent(sent_at: str) -> str:
    """Tag 52 for a message that may have waited long behind others."""
    return max(timestamp(time_ns() // 1_000 - OLDEST_SENDING_TIME), sent_at)


def _gap_fill(names: str, first: int, beyond: int) -> bytes:
    if first >= beyond:
        return b""
    return encode(text_of("4", (36, beyond), (123, "Y")), _header(names, first, None, is_resend=True, is_carried=False))


def _header(names: str, number: int, sent_at: str | None, is_resend: bool, is_carried: bool) -> str:
    # A client logs out if 122 is after 52.
    sending_time = max(timestamp(time_ns() // 1_000), sent_at or "") if is_resend else recent(sent_at or "")
    again = f"43=Y{SOH}122={sent_at or sending_time}{SOH}" if is_resend else ""
    return f"{names}52={sending_time}{SOH}34={number}{SOH}{again}{written((97, 'Y')) if is_carried else ''}"
