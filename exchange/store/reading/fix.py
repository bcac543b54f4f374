"""FIX sessions, and the messages that have been sent to one."""

from typing import Any

from sqlalchemy import Connection, select

from exchange.model.fix import FixSession
from exchange.model.fix_ranges import MessageRange
from exchange.model.limits import MAX_ID
from exchange.model.times import from_datetime
from exchange.store.reading.paging import Window, paged
from exchange.store.schema import fix

PAGES_AT_ONCE = 20
_ALL = Window(None, MAX_ID)


def sessions(connection: Connection, window: Window = _ALL, **equal: Any) -> list[FixSession]:
    return [
        FixSession(
            row.id, row.participant_id, row.sender, row.kind, row.next_in, row.next_out, row.resets,
            from_datetime(row.logged_on_at), row.logged_on_day, row.connection, row.address, row.heartbeat_s,
            row.order_session_id, [MessageRange(**each) for each in row.unsent],
            tuple(MessageRange(**each) for each in row.carried), row.freed,
        )
        for row in connection.execute(paged(fix.sessions, window, **equal))
    ]  # fmt: skip


def sessions_in_use(connection: Connection, window: Window, participant: str | None = None) -> list[FixSession]:
    return sessions(connection, window, participant_id=participant, freed=False)


def stored(connection: Connection, session: int, wanted: MessageRange) -> list[tuple[int, str, str]]:
    """The first few of these messages that are not archived, each with its number and its sending time."""
    page, at_once = fix.messages.c, min(PAGES_AT_ONCE, wanted.last - wanted.first + 1)
    query = select(page.first_number, page.sent_at, page.texts).order_by(page.last_number).limit(at_once)
    query = query.where(page.fix_session == session, page.resets == wanted.resets, page.last_number >= wanted.first)
    return [
        (number, sent_at, text)
        for begins, sent_at, texts in connection.execute(query)
        for number, text in enumerate(texts.split("\n"), begins)
        if wanted.first <= number <= wanted.last
    ]
