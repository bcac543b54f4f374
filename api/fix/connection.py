"""One FIX connection from its Logon on. One greenlet reads and hands steps to the writer; another sends and ticks."""

import logging
import secrets
import socket
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from math import inf
from time import monotonic, time
from typing import Any

import gevent
from gevent.event import Event
from gevent.socket import wait
from sqlalchemy import Connection as Database

from api.fix import session as protocol
from api.fix.codec import Framer, TooLong
from api.fix.parsing import Message, parse
from api.fix.sender import Sender, TooSlow
from api.fix.share import Share
from api.fix.translation import NOT_AVAILABLE, Translator
from api.http.routing import Services
from api.http.sockets import hang_up, time_unread
from exchange.fix import steps
from exchange.fix.requests import SLICE
from exchange.model.commands import Command
from exchange.model.errors import Rejected
from exchange.model.fix import TARGETS, Batch, FixKind, HangUp, Outgoing, text_of, timestamp, written
from exchange.model.limits import MAX_FIX_FIELDS, MAX_FIX_MESSAGE_BYTES
from exchange.model.participants import Key, SessionEnd
from exchange.model.times import SECOND, to_datetime
from exchange.sequencer.hub import after_the_sockets
from exchange.sequencer.inbox import Job
from exchange.store.database import Unavailable, reading

log = logging.getLogger(__name__)

READ_BYTES = 16 * 1_024  # about a hundred orders
FEW_BYTES = 1_024  # so many need not wait for a turn, if the client waits for its replies
FAREWELL_S = 2.0  # for what is still to be sent when we close
CUT_OFF_S = protocol.LOGOUT_WAIT_S + 1  # after our Logout, even if it is stuck behind what the client has not read
NOTE_DELIVERY_S = 0.5  # after a crash and a reset, the reports of about this long are sent again
_READ = 1  # gevent's number for it


class Refused(Exception):
    """The message is for the log, and holds nothing that the client sent but a session's name."""


class Connection:
    def __init__(
        self, services: Services, share: Share, client: socket.socket, key: Key, sender: str, kind: FixKind
    ) -> None:
        self.key, self.number = key, secrets.randbits(62) + 1
        self._services, self._sequencer, self._socket = services, services.sequencer, client
        self._share, self._name, self._kind = share, sender, kind
        self._sender = Sender(client, written((49, TARGETS[kind]), (56, sender)), self._database, self._pause)
        self._readable: Any = gevent.get_hub().loop.io(client.fileno(), _READ)
        self._session: protocol.Session | None = None
        self._latest: deque[Job] = deque(maxlen=2)
        self._arrived_at = 0
        self._is_held_up = self._writer_lost = False
        self._end: SessionEnd = "disconnected"
        self._note_delivery_at = inf
        self._cutting_off: gevent.Greenlet[[], None] | None = None
        self.has_gone = Event()

    def serve(self, logon: Message, framer: Framer, address: str) -> None:
        broadcast, about = self._sequencer.broadcast, {"sender_comp_id": self._name, "kind": self._kind}
        broadcast.fix[self.number] = self
        sending = gevent.spawn(self._send_and_tick)
        try:
            self._log_on(logon, address)
            log.info("A FIX session has logged on.", extra=about)
            try:
                with suppress(OSError), self._readable:
                    self._read(framer)
            finally:
                log.info("A FIX session has ended.", extra=about | {"end_reason": self._end})
                self._await(self._submit([*self._delivered(), steps.LogOff(self._line, None, self._end, hang_up=True)]))
        except Unavailable:
            if self._sequencer.state == "stopping":
                sending.join(FAREWELL_S)  # our Logout may be yet to commit. Else the next writer ends the session.
        finally:
            self._sender.add(HangUp(self.number))
            sending.join(FAREWELL_S)
            sending.kill()
            del broadcast.fix[self.number]
            if self._cutting_off:
                self._cutting_off.kill()
            if self._session:
                self._sender.deliveries.await_the_last()
                self._note_delivery()  # ahead of the session's next Logon, which the door holds until we return

    @property
    def is_ending(self) -> bool:
        return self._end != "disconnected" or self._cutting_off is not None

    def cut_off(self) -> None:
        self._sender.give_up()
        hang_up(self._socket)

    def _cut_off_soon(self) -> None:
        if self._cutting_off is None:
            self._cutting_off = gevent.spawn_later(CUT_OFF_S, self.cut_off)

    def _log_on(self, logon: Message, address: str) -> None:
        firm = self.key.participant or ""
        numbers = logon.number("108") or 0, logon.number() or 0, protocol.asks_to_restart(logon)
        step = steps.LogOn(
            firm, self._name, self._kind, self.number, address, *numbers, _today(), protocol.logon_reply(logon)
        )
        outcome = self._await(self._submit([step]))
        if isinstance(outcome, Rejected):
            if isinstance(outcome, steps.NoSession):
                logout = text_of("5", (58, outcome.detail))
                self._sender.add(Batch(self.number, 0, 0, 1, [logout], timestamp(int(time() * SECOND))))
            raise Refused(f"{self._name}: {outcome.detail}")
        session_id, next_in = outcome
        self._line = steps.Line(self.number, session_id, firm)
        self._translator = Translator(self._line, self._kind)
        self._session = protocol.Session(logon, next_in, monotonic())
        self._sender.news.set()
        if self._sequencer.key_for(self.key.digest) is None:
            self.log_out("unauthorized: This key has been revoked.")

    # What the writer calls

    def deliver(self, outgoing: Outgoing) -> None:
        self._sender.add(outgoing)
        if type(outgoing) is HangUp or (type(outgoing) is Batch and outgoing.texts[-1].startswith("35=5")):
            self._cut_off_soon()
        if self._session:
            self._session.said_at = monotonic()

    def log_out(self, why: str) -> None:
        if self._session:
            self._end = "closed" if self._sequencer.key_for(self.key.digest) else "key_revoked"
            if self._end == "key_revoked":
                self._sender.drop_backlog()
            self._session.log_out(why, monotonic())
            self._sender.news.set()
            self._act_for_the_session()

    def lose_the_writer(self) -> None:
        self._writer_lost = True
        self.deliver(HangUp(self.number))

    # Reading

    def _read(self, framer: Framer) -> None:
        session, framer.longest = self._session, MAX_FIX_MESSAGE_BYTES
        assert session
        data = b""
        while True:
            now, wall, unread = monotonic(), time(), time_unread(self._socket) if data else 0
            if session.awaits_an_answer:
                self._sender.news.set()
            try:
                for frame in framer.feed(data):
                    if frame and (message := parse(frame)):
                        session.receive(message, now, wall)
                        while session.can_catch_up:
                            self._act(session.take_actions())
                            self._await_turn()
                            session.catch_up(now := monotonic())
            except TooLong:
                most = f"{MAX_FIX_MESSAGE_BYTES:,} bytes and {MAX_FIX_FIELDS:,} fields"
                session.log_out(f"body_too_large: A message may have {most}.", now)
                self._act(session.take_actions())
                return
            if actions := session.take_actions():
                self._act(actions, unread)
            else:
                after_the_sockets()  # nothing else holds back a stream of garbage
            if session.closed or not (data := self._receive(is_drained=len(data) < READ_BYTES)):
                return
            is_ahead = not self._latest[0].done.ready()  # of its replies
            if is_ahead or len(data) + len(framer) > FEW_BYTES or not self._sender.has_room.is_set():
                self._await_turn()

    def _receive(self, is_drained: bool) -> bytes:
        if is_drained:
            wait(self._readable)  # which spares a read that would find nothing
        return self._socket.recv(READ_BYTES)

    def _await_turn(self) -> None:
        """Until the client's own reading, and the writer, have caught up with what it has sent."""
        with self._held_up():
            self._sender.has_room.wait()
            self._share.await_turn()
        if self._sender.has_hung_up:
            raise ConnectionAbortedError  # what has not been run will be asked for after the next Logon

    @contextmanager
    def _held_up(self) -> Iterator[None]:
        """While we are not reading, the client's silence is our doing."""
        self._is_held_up = True
        try:
            yield
        finally:
            self._is_held_up = False
            if self._session:
                self._session.heard_at = monotonic()

    # Acting

    def _act(self, actions: list[protocol.Action], unread: int = 0) -> None:
        line = self._line
        batch: list[steps.Step] = []
        for action in actions:
            match action:
                case protocol.Run():
                    batch += self._steps_for(action.message, action.next_in, len(batch))
                    if isinstance(batch[-1], steps.Sliced):
                        self._run_in_slices(batch)
                        batch = []
                case protocol.Send(text, next_in):
                    batch.append(steps.Say(line, next_in, text))
                case protocol.Resend(first, last):
                    batch.append(steps.Resend(line, None, first, last))
                case protocol.Restart(logon, heartbeat_s):
                    batch += *self._delivered(), steps.Restart(line, None, logon, heartbeat_s, _today())
                    self._sender.news.set()
                case protocol.Leave():
                    self._end = "closed" if self._end == "disconnected" else self._end
                    batch += *self._delivered(), steps.LogOff(line, None, self._end, hang_up=False)
                    self._sender.news.set()
                case protocol.Close(silent):
                    self._end = "timed_out" if silent and self._end == "disconnected" else self._end
                    batch += *self._delivered(), steps.LogOff(line, None, self._end, hang_up=True)
        if batch:
            self._submit(batch, unread)

    def _act_for_the_session(self) -> None:
        """From another greenlet. It has only session messages to add, so it never waits."""
        if self._session:
            with suppress(Unavailable):
                self._act(self._session.take_actions())

    def _steps_for(self, message: Message, next_in: int, waiting: int) -> list[steps.Step]:
        if message.type != "q":  # the Kill Switch is never refused for rate or load
            try:
                self._services.rate_limit.admit(self._line.participant)
                self._sequencer.check_room(self._line.participant, waiting + 1)
            except (Rejected, Unavailable) as error:
                refusal = error if isinstance(error, Rejected) else Rejected("unavailable", str(error))
                return self._translator.refuse(message, next_in, NOT_AVAILABLE, refusal)
        return self._translator.steps_for(message, next_in)

    def _run_in_slices(self, batch: list[steps.Step]) -> None:
        """This connection's later messages wait for the last slice."""
        rest = batch.pop()
        if batch:
            self._submit(batch)
        while isinstance(rest, steps.Sliced):
            self._await_turn()
            with self._held_up():
                rest = self._await(self._submit([rest]))

    def _submit(self, batch: list[Any], unread: int = 0) -> Job:
        if self._writer_lost:  # a new one knows nothing of what this connection has been through
            raise Unavailable("The database was lost.")
        self._sequencer.check_ready()
        self._arrived_at = max(self._sequencer.clock.now() - unread, self._arrived_at)
        commands: list[Command] = batch
        job = self._sequencer.inbox.add(Job(commands, key=self.key, arrived_at=self._arrived_at, by_fix=True))
        self._latest.append(job)
        self._share.note(job, len(batch) + (SLICE if isinstance(batch[-1], steps.Sliced) else 0))
        return job

    @staticmethod
    def _await(job: Job) -> Any:
        job.done.get()
        return job.replies[-1]

    # Sending

    def _send_and_tick(self) -> None:
        sender = self._sender
        try:
            while not sender.has_hung_up:
                sender.news.clear()
                for _ in sender.send_what_waits():
                    self._tick()
                if not sender.has_hung_up:
                    sender.news.wait(self._tick())
        except TooSlow:
            log.warning("A FIX client was dropped for not reading.", extra={"sender_comp_id": self._name})
        except (OSError, Unavailable):
            pass
        finally:
            self.cut_off()

    def _tick(self) -> float | None:
        """Gives the seconds until the next is due."""
        if (session := self._session) is None or session.closed:
            return None
        if monotonic() > session.heard_at + session.heartbeat_s:
            after_the_sockets()  # a long command of ours may have kept us from hearing
        if self._is_held_up:
            session.heard_at = monotonic()
        due_at = session.tick(now := monotonic())
        self._act_for_the_session()
        if now >= self._note_delivery_at:
            self._note_delivery_at = inf
            self._note_delivery()
        if self._sender.deliveries:
            self._note_delivery_at = min(self._note_delivery_at, now + NOTE_DELIVERY_S)
        return None if session.closed else max(min(due_at, self._note_delivery_at) - now, 0)

    def _delivered(self) -> list[steps.Step]:
        messages = self._sender.deliveries.take_acknowledged()
        return [steps.Delivered(self._line, None, messages)] if messages else []

    def _note_delivery(self) -> None:
        if delivered := self._delivered():
            with suppress(Unavailable):  # they are then only sent again after a reset
                self._submit(delivered)

    @contextmanager
    def _database(self) -> Iterator[Database]:
        with self._services.queries[self.key.owner], reading(self._sequencer.database) as connection:
            yield connection

    def _pause(self) -> None:
        self._services.turns.pause(self.key.owner)


def _today() -> date:
    return to_datetime(int(time() * SECOND)).date()
