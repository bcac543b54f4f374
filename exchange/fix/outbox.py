"""The firms' FIX sessions, and the messages that the running group has for them, numbered as they are made."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from exchange.model.fix import Batch, FixSession, Outgoing


class Sealed(NamedTuple):
    outgoing: list[Outgoing]
    changed: list[FixSession]  # whose whole row must be written
    moved: list[FixSession]  # of which only the numbers have changed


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
        self.of_firm[session.participant].append(session)
        if session.kind == "drop_copy":
            self.drop_copies.setdefault(session.participant, []).append(session)

    def say(self, session: FixSession, text: str) -> list[str]:
        """Number and queue a message. Gives its batch's texts, so that the caller can fill this one in later."""
        batch = self._open.get(session)
        if batch is None:
            batch = self._open[session] = Batch(session.connection, session.id, session.resets, session.next_out)
            self._outgoing.append(batch)
            self._touched.setdefault(session, False)
        batch.texts.append(text)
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
