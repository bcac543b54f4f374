"""Runs the FIX door's steps in the writer: the sessions' own here, and requests through `requests.py`."""

from collections.abc import Iterable
from typing import Any

from exchange.engine.core.market import Market
from exchange.fix import steps
from exchange.fix.names import Names
from exchange.fix.outbox import Outbox
from exchange.fix.reporter import Reporter
from exchange.fix.requests import Requests, Writer
from exchange.model.commands import Command, EndSession
from exchange.model.errors import Rejected
from exchange.model.fix import FixSession, HangUp, Replay, text_of, too_low
from exchange.model.limits import MAX_DROP_COPY_SESSIONS, MAX_FIX_SESSIONS
from exchange.model.participants import SessionEnd
from exchange.model.times import DAY

_MOST_SESSIONS = {"order_entry": MAX_FIX_SESSIONS, "drop_copy": MAX_DROP_COPY_SESSIONS}


class Desk:
    def __init__(self, market: Market, sessions: Iterable[FixSession], writer: Writer) -> None:
        self.outbox, self.names = Outbox(sessions), Names(market)
        self.reporter = Reporter(market, self.outbox)
        self._market, self._writer = market, writer
        self._requests = Requests(market, self.outbox, self.names, self.reporter, writer)

    def take(self, step: steps.Step, refusal: Rejected | None) -> Any:
        """With a `refusal`, a request is answered without being run."""
        outbox = self.outbox
        session = outbox.sessions[step.line.session]
        if step.next_in is not None:
            outbox.expect(session, step.next_in)
        if type(step) is steps.Say:
            if step.text:
                outbox.say(session, step.text)
        elif type(step) is steps.Resend:
            last = min(step.last or session.next_out, session.next_out - 1)
            outbox.instruct(session, Replay(step.line.connection, session.resets, step.first, last))
        elif type(step) is steps.Restart:
            session.heartbeat_s = step.heartbeat_s
            self._restart(session, next_in=2)
            outbox.say(session, step.logon)
        elif type(step) is steps.LogOff:
            if session.connection == step.line.connection:
                self._log_off(session, step.reason, ends_orders=refusal is None or refusal.code == "unauthorized")
            if step.hang_up:
                outbox.instruct(session, HangUp(step.line.connection))
        else:
            return self._requests.take(session, step, refusal)
        return None

    def log_on(self, logon: steps.LogOn) -> tuple[int, int | None] | Rejected:
        outbox, now = self.outbox, self._market.now
        of_its_kind = [each for each in outbox.of_firm[logon.participant] if each.kind == logon.kind]
        session = next((each for each in of_its_kind if each.sender == logon.sender), None)
        if session is None:
            if len(of_its_kind) >= (most := _MOST_SESSIONS[logon.kind]):
                return Rejected("too_many_sessions", f"A firm may have {most} FIX sessions of this kind.")
            outbox.add(session := FixSession(len(outbox.sessions) + 1, logon.participant, logon.sender, logon.kind))
        elif session.connection:  # the door allows only one, so it has lost the old connection
            self._log_off(session, "disconnected")

        # On the manual clock, a day has turned if it has by either clock.
        is_first_today = session.logged_on_day != logon.day or session.logged_on_at // DAY != now // DAY
        if logon.number == 1 and (logon.restart or is_first_today):
            self._restart(session, next_in=1)
        session.connection, session.address, session.heartbeat_s = logon.connection, logon.address, logon.heartbeat_s
        outbox.note_change(session)
        if logon.number < session.next_in:
            outbox.say(session, text_of("5", (58, too_low(session.next_in, logon.number))))
            self._part(session)
            return session.id, None

        self._writer.note(steps.FixLogon(session.sender, session.kind, logon.address))
        session.logged_on_at, session.logged_on_day = now, logon.day
        session.next_in += logon.number == session.next_in
        outbox.say(session, logon.reply)
        return session.id, session.next_in

    def part_with_all(self) -> None:
        """A new writer has no connections. Their Session Orders end with all others (7.4)."""
        for session in self.outbox.sessions.values():
            if session.connection:
                self._part(session)

    def command_in(self, step: Command) -> Command:
        """The command that a step holds, from which the timekeeper learns which classes it is about."""
        if isinstance(step, steps.Change) and (order := self.names.order_named((step.line.participant, step.previous))):
            return step.command_for(order)
        return inner if isinstance(inner := getattr(step, "command", None), Command) else step

    def record_refusal(self, step: Command, refusal: Rejected) -> None:
        """The audit trail has a request that met a bug or a revoked key, as it would by HTTP."""
        command = getattr(step, "command", None)
        if isinstance(step, steps.Change):
            command = step.command_for(self.names.order_named((step.line.participant, step.previous)))
        if isinstance(command, Command):
            self._writer.execute(command, refusal)

    def _restart(self, session: FixSession, next_in: int) -> None:
        session.next_in, session.next_out, session.resets = next_in, 1, session.resets + 1
        self.outbox.note_change(session)

    def _log_off(self, session: FixSession, reason: SessionEnd, ends_orders: bool = True) -> None:
        order_session = session.order_session
        self._part(session)
        self._writer.note(steps.FixLogout(session.sender, session.kind, reason))
        if ends_orders and order_session in self._market.sessions:
            assert order_session
            self._writer.execute(EndSession(session.participant, order_session, reason))
            self.reporter.report(self._writer.sequence)

    def _part(self, session: FixSession) -> None:
        session.connection = session.address = session.heartbeat_s = session.order_session = None
        self.outbox.note_change(session)
