"""Runs the FIX door's steps in the writer: the sessions' own here, and requests through `requests.py`."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from exchange.engine.core.market import Market
from exchange.fix import steps
from exchange.fix.names import Names
from exchange.fix.outbox import Outbox
from exchange.fix.reporter import Reporter
from exchange.fix.requests import Requests, Writer
from exchange.model.commands import Command, EndSession
from exchange.model.errors import Rejected, not_found
from exchange.model.fix import WRONG_RESET, FixSession, HangUp, Replay, text_of, too_low
from exchange.model.fix_ranges import MessageRange
from exchange.model.limits import MAX_DROP_COPY_SESSIONS, MAX_FIX_SESSIONS
from exchange.model.participants import SessionEnd
from exchange.model.times import DAY

_MOST_SESSIONS = {"order_entry": MAX_FIX_SESSIONS, "drop_copy": MAX_DROP_COPY_SESSIONS}


class Desk:
    def __init__(self, market: Market, sessions: Iterable[FixSession], writer: Writer) -> None:
        self.outbox, self.names = Outbox(sessions), Names(market)
        self.reporter = Reporter(market, self.outbox, self.names)
        self._market, self._writer = market, writer
        self._requests = Requests(market, self.outbox, self.names, self.reporter, writer)

    def take(self, step: steps.Step, refusal: Rejected | None) -> Any:
        """With a `refusal`, a request is answered without being run."""
        outbox = self.outbox
        session = outbox.sessions[step.line.session]
        if session.freed:  # while this step was waiting
            return None
        if step.next_in is not None:
            outbox.expect(session, step.next_in)
        if type(step) is steps.Say:
            if step.text:
                outbox.say(session, step.text)
        elif type(step) is steps.Resend:
            last = min(step.last or session.next_out, session.next_out - 1)
            numbers = MessageRange(session.resets, step.first, last)
            outbox.instruct(session, Replay(step.line.connection, session.id, numbers, session.carried, is_resend=True))
        elif type(step) is steps.Delivered:
            for messages in step.messages:
                outbox.note_delivery(session, messages)
        elif type(step) is steps.Restart:
            session.heartbeat_s = step.heartbeat_s
            outbox.restart(session, next_in=2)
            self._answer_logon(session, step.logon, step.day)
        elif type(step) is steps.LogOff:
            if session.connection == step.line.connection:
                self._log_off(session, step.reason, ends_orders=refusal is None or refusal.code == "unauthorized")
            if step.hang_up:
                outbox.instruct(session, HangUp(step.line.connection))
        else:
            return self._requests.take(session, step, refusal)
        return None

    def log_on(self, logon: steps.LogOn) -> tuple[int, int] | Rejected:
        outbox, now = self.outbox, self._market.now
        of_its_kind = [each for each in outbox.of_firm[logon.participant] if each.kind == logon.kind]
        session = next((each for each in of_its_kind if each.sender == logon.sender), None)
        fault = WRONG_RESET if logon.restart and logon.number != 1 else None
        if session is None:
            if len(of_its_kind) >= (most := _MOST_SESSIONS[logon.kind]):
                detail = f"A firm may have {most} FIX sessions of this kind. The MOC can free one."
                return Rejected("too_many_sessions", detail)
            if fault:  # only a good Logon makes a session
                return steps.NoSession("invalid_request", fault)
            session = self._open(logon)
        elif session.connection:  # the door allows only one, so it has lost the old connection
            self._log_off(session, "disconnected")

        # On the manual clock, a day has turned if it has by either clock.
        is_first_today = session.logged_on_day != logon.day or session.logged_on_at // DAY != now // DAY
        # The day's first may be past 1, since an engine uses up numbers on Logons that never arrive.
        starts_again = logon.restart or (is_first_today and (logon.number == 1 or logon.number < session.next_in))
        if starts_again and not fault:
            outbox.restart(session, next_in=1)
        session.connection, session.address, session.heartbeat_s = logon.connection, logon.address, logon.heartbeat_s
        outbox.note_change(session)
        if fault or logon.number < session.next_in:
            outbox.say(session, text_of("5", (58, fault := fault or too_low(session.next_in, logon.number))))
            self._part(session)
            return Rejected("invalid_request", fault)

        self._writer.note(steps.FixLogon(session.sender, session.kind, logon.address))
        session.next_in += logon.number == session.next_in
        self._answer_logon(session, logon.reply, logon.day)
        return session.id, session.next_in

    def free(self, command: steps.FreeFixSession) -> FixSession | Rejected:
        """A session that is connected is logged out first. One that is free already is left as it is."""
        session = self.outbox.sessions.get(command.fix_session)
        if session is None:
            self._writer.execute(command, refusal := not_found(f"FIX session {command.fix_session}"))
            return refusal
        self._writer.note(command)
        if connection := session.connection:
            self.outbox.say(session, text_of("5", (58, "The MOC has freed this session.")))
            self.outbox.instruct(session, HangUp(connection))
            self._log_off(session, "closed")
        if not session.freed:
            self.outbox.free(session)
        return session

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

    def _answer_logon(self, session: FixSession, reply: str, day: date) -> None:
        session.logged_on_at, session.logged_on_day = self._market.now, day
        is_reset = session.next_out == 1
        self.outbox.say(session, reply)
        if is_reset:
            self.outbox.carry_over(session)

    def _open(self, logon: steps.LogOn) -> FixSession:
        """A name that was freed gets its session back, so that it hears of its orders that still stand."""
        sessions = self.outbox.sessions
        freed = (each for each in sessions.values() if each.sender == logon.sender and each.kind == logon.kind)
        session = next(freed, None) or FixSession(len(sessions) + 1, logon.participant, logon.sender, logon.kind)
        session.freed = False
        self.outbox.add(session)
        return session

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
