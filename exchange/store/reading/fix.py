"""FIX sessions, and the messages that have been sent to one."""

from collections.abc import Iterator

from sqlalchemy import Connection, select

from exchange.model.fix import FixSession
from exchange.model.limits import MAX_ID
from exchange.model.times import from_datetime
from exchange.store.reading.paging import Window, paged
from exchange.store.schema import fix

PAGES_AT_ONCE = 20
_ALL = Window(None, MAX_ID)


def sessions(connection: Connection, window: Window = _ALL, participant: str | None = None) -> list[FixSession]:
    return [
        FixSession(
            row.id, row.participant_id, row.sender, row.kind, row.next_in, row.next_out, row.resets,
            from_datetime(row.logged_on_at), row.logged_on_day, row.connection, row.address, row.heartbeat_s,
            row.order_session_id,
        )
        for row in connection.execute(paged(fix.sessions, window, participant_id=participant))
    ]  # fmt: skip


def sent(connection: Connection, session: int, resets: int, first: int) -> Iterator[tuple[int, str, str]]:
    """The next few stored messages from number `first` on, each with its number and its sending time."""
    page = fix.messages.c
    query = select(page.first_number, page.sent_at, page.texts).order_by(page.last_number).limit(PAGES_AT_ONCE)
    query = query.where(page.fix_session == session, page.resets == resets, page.last_number >= first)
    for begins, sent_at, texts in connection.execute(query):
        yield from ((number, sent_at, text) for number, text in enumerate(texts.split("\n"), begins) if number >= first)
