"""The firms' FIX sessions, and the messages that the running group has for them, numbered as they are made."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from exchange.model import fix_ranges
from exchange.model.fix import Batch, FixSession, Outgoing, Replay
from exchange.model.fix_ranges import FIRST_CARRIED, MessageRange

_REPORT_TYPES = "89br"  # what else we send is about a connection or a moment, and does not follow a reset


class Sealed(NamedTuple):
    outgoing: list[Outgoing]
    changed: list[FixSession]  # whose whole row must be written
    moved: list[FixSession]  # of which only the numbers and the unsent reports have changed


class Outbox:
    def __init__(self, sessions: Iterable[FixSession]) -> None:
        self.sessions: dict[int, FixSession] = {}
        self.of_firm: defaultdict[str, list[FixSession]] = defaultdict(list)
        self.drop_copies: dict[str, list[FixSession]] = {}  # by firm
        self._begin()
        for session in sessions:
            self.add(session)

    def _begin(self) -> None:
        self._outgoing: list[Outgoing] = []
        self._open: dict[FixSession, Batch] = {}
        self._touched: dict[FixSession, bool] = {}  # True if more than its numbers has changed

    def add(self, session: FixSession) -> None:
        self.sessions[session.id] = session
        if not session.freed:
            self.of_firm[session.participant].append(session)
            if session.kind == "drop_copy":
                self.drop_copies.setdefault(session.participant, []).append(session)

    def free(self, session: FixSession) -> None:
        """If its name logs on again, it starts from 1 with no reports waiting."""
        self.of_firm[session.participant].remove(session)
        if session.kind == "drop_copy":
            self.drop_copies[session.participant].remove(session)
            if not self.drop_copies[session.participant]:
                del self.drop_copies[session.participant]
        session.freed, session.unsent, session.logged_on_day = True, [], None
        self.restart(session, next_in=1)

    def restart(self, session: FixSession, next_in: int) -> None:
        session.next_in, session.next_out, session.resets, session.carried = next_in, 1, session.resets + 1, ()
        self.note_change(session)

    def carry_over(self, session: FixSession) -> None:
        """Just after the Logon that answers a reset: the reports that were never sent take the next numbers."""
        if session.unsent and session.connection:
            session.carried = tuple(session.unsent)
            session.next_out += fix_ranges.count(session.carried)
            numbers = MessageRange(session.resets, FIRST_CARRIED, session.next_out - 1)
            self.instruct(session, Replay(session.connection, session.id, numbers, session.carried, is_resend=False))

    def note_delivery(self, session: FixSession, delivered: MessageRange) -> None:
        if (unsent := fix_ranges.without(session.unsent, delivered)) != session.unsent:
            session.unsent = unsent
            self._touched.setdefault(session, False)

    def say(self, session: FixSession, text: str) -> list[str]:
        """Number and queue a message. Gives its batch's texts, so that the caller can fill this one in later."""
        batch = self._open.get(session)
        if batch is None:
            batch = self._open[session] = Batch(session.connection, session.id, session.resets, session.next_out)
            self._outgoing.append(batch)
            self._touched.setdefault(session, False)
        batch.texts.append(text)
        if text[3] in _REPORT_TYPES:
            fix_ranges.add(session.unsent, session.resets, session.next_out)
        session.next_out += 1
        return batch.texts

    def expect(self, session: FixSession, next_in: int) -> None:
        session.next_in = next_in
        self._touched.setdefault(session, False)

    def note_change(self, session: FixSession) -> None:
        """Its connection has changed or its numbers have started again, so later messages begin a new batch."""
        self._touched[session] = True
        self._open.pop(session, None)

    def instruct(self, session: FixSession, instruction: Outgoing) -> None:
        self._outgoing.append(instruction)
        self._open.pop(session, None)

    def seal(self, sent_at: str) -> Sealed:
        for each in self._outgoing:
            if isinstance(each, Batch):
                each.sent_at = sent_at
        changed, moved = (
            [each for each, whole in self._touched.items() if whole is wanted] for wanted in (True, False)
        )
        sealed = Sealed(self._outgoing, changed, moved)
        self._begin()
        return sealed

    @property
    def is_empty(self) -> bool:
        return not (self._touched or self._outgoing)
