"""FIX's session protocol for one connection that has logged on. It has no I/O and no clock.

It is given messages and times, and says what is to be done. The writer numbers what we send, so a session keeps
only the numbers that come in.
"""

from datetime import UTC, datetime
from functools import lru_cache
from math import inf
from typing import NamedTuple

from msgspec import Struct

from api.fix import dictionary
from api.fix.codec import VERSION, frame_of
from api.fix.parsing import Fault, Message, Reason, parse
from exchange.model.fix import WRONG_RESET, text_of, too_low
from exchange.model.limits import MAX_FIX_EARLY_BYTES, MAX_FIX_EARLY_MESSAGES

CLOCK_TOLERANCE_S = 120
TEST_AFTER, CLOSE_AFTER = 1.2, 2.4  # heartbeat intervals of silence
LOGOUT_WAIT_S = 2.0
LONGEST_HEARTBEAT_S = 300
CATCH_UP_BYTES = 16 * 1_024  # of early messages, at once

_ON_BEHALF_OF_AND_DELIVER_TO = {"115": "128", "116": "129", "144": "145"}
_ROUTE_BACK = _ON_BEHALF_OF_AND_DELIVER_TO | {to: of for of, to in _ON_BEHALF_OF_AND_DELIVER_TO.items()}


class Run(Struct, frozen=True):
    """An application message whose turn has come. It uses up its number."""

    message: Message
    next_in: int


class Send(NamedTuple):
    text: str | None  # None: only the number moves
    next_in: int | None = None


class Resend(NamedTuple):
    first: int
    last: int  # 0: to the latest


class Restart(NamedTuple):
    """Both numbers start again, from our Logon."""

    logon: str
    heartbeat_s: int


class Leave(NamedTuple):
    """We have sent a Logout, so the Session Orders end."""


class Close(NamedTuple):
    for_silence: bool


Action = Run | Send | Resend | Restart | Leave | Close


def fault_in_logon(message: Message, wall: float) -> str | None:
    """What keeps a connection's first message from being a Logon, whoever sent it."""
    if message.frame.version != VERSION or message.type != "A":
        return "The first message was not a FIX.4.4 Logon."
    if message.fault:
        return f"The Logon was malformed: {_in_words(message.fault)}"
    if message.fields["98"] != "0" or not 1 <= (message.number("108") or 0) <= LONGEST_HEARTBEAT_S:
        return f"A Logon has 98=0, and 108 from 1 to {LONGEST_HEARTBEAT_S}."
    if (message.number() or 0) < 1:
        return "The Logon's number was below 1."
    return "The Logon's sending time was too far off." if _is_off(message.fields["52"], wall) else None


def logon_reply(logon: Message) -> str:
    return text_of("A", (98, 0), (108, logon.number("108")), (141, "Y" if asks_to_restart(logon) else None))


def asks_to_restart(logon: Message) -> bool:
    return logon.fields.get("141") == "Y"


def route_back(message: Message) -> list[tuple[str, str]]:
    """A refusal goes back the way that its message came."""
    return [(back, message.fields[tag]) for tag, back in _ROUTE_BACK.items() if message.fields.get(tag)]


class Session:
    def __init__(self, logon: Message, next_in: int, now: float) -> None:
        """`next_in` is as the writer has it, once it has taken this Logon. `now` is on any steady clock."""
        self.next_in, self.heartbeat_s = next_in, logon.number("108") or 0
        self.heard_at = self.said_at = now
        self.closed = False
        self._names = {tag: logon.fields[tag] for tag in ("49", "56")}
        self._early: dict[int, bytes] = {}  # their bodies. An empty one has been answered already.
        self._early_bytes = 0
        self._asked_through, self._ask_again_at = 0, inf
        self._tested_at = -inf
        self._close_at = inf  # once we have sent a Logout
        self._actions: list[Action] = []
        if (number := logon.number() or 0) > next_in:
            self._keep_for_later(number, b"", now)

    def take_actions(self) -> list[Action]:
        actions, self._actions = self._actions, []
        return actions

    # What comes in

    def receive(self, message: Message, now: float, wall: float) -> None:
        self.heard_at = now
        if self.closed:
            return
        number, fields = message.number(), message.fields
        if message.frame.version != VERSION:
            self._use_up(number)
            self.log_out("Incorrect BeginString: this is FIX.4.4", now)
        elif number is None:
            self.log_out("MsgSeqNum (34) is missing or is no number", now)
        elif fault := self._wrong_name(message) or _wrong_time(fields.get("52", ""), wall):
            self._reject(message, fault)
            self.log_out(_in_words(fault), now)
        else:
            self._in_any_order(message, number, now)

    def _wrong_name(self, message: Message) -> Fault | None:
        for tag, name in self._names.items():
            if (message.fields.get(tag) or name) != name:
                return Fault(Reason.WRONG_NAME, tag)
        return None

    def _in_any_order(self, message: Message, number: int, now: float) -> None:
        kind, fields, sound = message.type, message.fields, message.fault is None
        if kind == "5" and sound:
            self._use_up(number)
            if not self._is_leaving:
                self.log_out(None, now)
            self._close()
        elif kind == "2" and sound:
            self._actions.append(Resend(max(message.number("7") or 0, 1), max(message.number("16") or 0, 0)))
            self._use_up(number)
        elif self._is_leaving:
            return
        elif kind == "A" and sound and asks_to_restart(message):
            self._restart(message, now)
        elif kind == "4" and fields.get("123") != "Y":
            self._skip_ahead(message)
        elif number > self.next_in:
            self._keep_for_later(number, message.frame.body, now)
        elif number < self.next_in:
            self._seen_before(message, number, now)
        else:
            self._in_turn(message, now)
        if self._early:
            self.catch_up(now)

    def _in_turn(self, message: Message, now: float) -> None:
        if message.type == "4" and not message.fault:
            self._skip_ahead(message)
        elif message.fault:
            self._reject(message, message.fault)
        elif message.type not in dictionary.SESSION_MESSAGES:
            self.next_in += 1
            self._actions.append(Run(message, self.next_in))
        else:
            self._use_up(self.next_in, text_of("0", (112, message.fields["112"])) if message.type == "1" else None)
            if message.type == "A":
                self.log_out("A second Logon must have 34=1 and 141=Y", now)

    def _seen_before(self, message: Message, number: int, now: float) -> None:
        fields = message.fields
        if fields.get("43") != "Y":
            self.log_out(too_low(self.next_in, number), now)
        elif message.fault or message.type == "4":
            return
        elif "122" not in fields:
            self._reject(message, Fault(Reason.REQUIRED_TAG_MISSING, "122"))
        elif fields["122"][:17] > fields["52"][:17]:
            self._reject(message, fault := Fault(Reason.SENDING_TIME_TOO_FAR_OFF, "122"))
            self.log_out(_in_words(fault), now)

    def _skip_ahead(self, reset: Message) -> None:
        new = reset.number("36") or 0
        if reset.fault or new < self.next_in:
            self._actions.append(Send(_rejection(reset, reset.fault or Fault(Reason.VALUE_NOT_ALLOWED, "36"))))
        elif new > self.next_in:
            skipped, self.next_in = range(self.next_in, new), new
            self._actions.append(Send(None, new))
            for number in skipped if len(skipped) < len(self._early) else [n for n in self._early if n < new]:
                self._take_early(number)

    def _restart(self, logon: Message, now: float) -> None:
        if logon.number() != 1:
            self._use_up(logon.number())
            self.log_out(WRONG_RESET, now)
            return
        if not 1 <= (heartbeat_s := logon.number("108") or 0) <= LONGEST_HEARTBEAT_S:
            self.log_out(f"HeartBtInt (108) must be from 1 to {LONGEST_HEARTBEAT_S}", now)
            return
        self.next_in, self.heartbeat_s = 2, heartbeat_s
        self._early, self._early_bytes, self._asked_through = {}, 0, 0
        self._actions.append(Restart(logon_reply(logon), heartbeat_s))

    # Gaps

    def _keep_for_later(self, number: int, body: bytes, now: float) -> None:
        """What there is no room for comes again anyway, since we ask for all from the gap on."""
        size = len(body)
        has_room = len(self._early) < MAX_FIX_EARLY_MESSAGES and self._early_bytes + size <= MAX_FIX_EARLY_BYTES
        if has_room and number not in self._early:
            self._early[number] = body
            self._early_bytes += size
        if self.next_in > self._asked_through:
            self._asked_through = number - 1
            self._ask(now)

    def _ask(self, now: float) -> None:
        self._ask_again_at = now + CLOSE_AFTER * self.heartbeat_s
        self._actions.append(Send(text_of("2", (7, self.next_in), (16, 0))))

    @property
    def can_catch_up(self) -> bool:
        """Whether an early message's turn has come. While one has, call `catch_up` and not `receive`."""
        return self.next_in in self._early and not (self._is_leaving or self.closed)

    def catch_up(self, now: float) -> None:
        """Deal with some of the early messages whose turn has come."""
        self._take_early(self.next_in - 1)  # which has just come a second time
        until = self._early_bytes - CATCH_UP_BYTES
        while self.can_catch_up and self._early_bytes > until:
            if (frame := frame_of(self._take_early(self.next_in))) and (message := parse(frame)):
                self._in_turn(message, now)
            else:
                self._use_up(self.next_in)

    def _take_early(self, number: int) -> bytes:
        body = self._early.pop(number, b"")
        self._early_bytes -= len(body)
        return body

    # Time

    @property
    def awaits_an_answer(self) -> bool:
        """To our TestRequest. When it comes, the next thing to do may be sooner than `tick` said."""
        return self._tested_at >= self.heard_at

    def tick(self, now: float) -> float:
        """Gives the time of the next thing to do, if nothing is heard or said until then."""
        test_at, close_at = (self.heard_at + times * self.heartbeat_s for times in (TEST_AFTER, CLOSE_AFTER))
        if now >= self._close_at:
            self._close()
        elif now >= close_at:
            self._close(for_silence=True)
        if self.closed or self._is_leaving:
            return inf if self.closed else self._close_at
        if self._early and now >= self._ask_again_at and not self.can_catch_up:
            self._ask(now)
        if not self.awaits_an_answer and now >= test_at:
            self._tested_at = self.said_at = now
            self._actions.append(Send(text_of("1", (112, "TEST"))))
        if self.awaits_an_answer:  # the TestRequest stands for a Heartbeat until it is answered
            return close_at
        if now >= self.said_at + self.heartbeat_s:
            self.said_at = now
            self._actions.append(Send(text_of("0")))
        return min(test_at, self.said_at + self.heartbeat_s)

    # Ending

    def log_out(self, why: str | None, now: float) -> None:
        if not (self._is_leaving or self.closed):
            self._close_at = now + LOGOUT_WAIT_S
            self._actions += Send(text_of("5", (58, why))), Leave()

    @property
    def _is_leaving(self) -> bool:
        return self._close_at < inf

    def _close(self, for_silence: bool = False) -> None:
        if not self.closed:
            self.closed = True
            self._actions.append(Close(for_silence))

    def _reject(self, message: Message, fault: Fault) -> None:
        self._use_up(message.number(), None if self._is_leaving else _rejection(message, fault))

    def _use_up(self, number: int | None, reply: str | None = None) -> None:
        """A message moves the number on only if it had the one that we expected."""
        if number == self.next_in:
            self.next_in += 1
            self._actions.append(Send(reply, self.next_in))
        elif reply:
            self._actions.append(Send(reply))


def _rejection(message: Message, fault: Fault) -> str:
    about = (45, max(message.number() or 0, 0)), (371, fault.tag), (372, message.type or None), (373, int(fault.reason))
    return text_of("3", *route_back(message), *about, (58, f"invalid_request: {_in_words(fault)}"))


def _in_words(fault: Fault) -> str:
    return f"{fault.reason.name.replace('_', ' ').capitalize()} (tag {fault.tag})."


def _wrong_time(stamp: str, wall: float) -> Fault | None:
    """One that is no time at all is the parser's to find."""
    is_wrong = _is_off(stamp, wall) and dictionary.FORMS["52"].fullmatch(stamp)
    return Fault(Reason.SENDING_TIME_TOO_FAR_OFF, "52") if is_wrong else None


def _is_off(stamp: str, wall: float) -> bool:
    return abs(_seconds(stamp[:17]) - int(wall)) > CLOCK_TOLERANCE_S


@lru_cache(maxsize=16)
def _seconds(stamp: str) -> float:
    try:
        return datetime.strptime(stamp[:14], "%Y%m%d-%H:%M").replace(tzinfo=UTC).timestamp() + int(stamp[15:])
    except ValueError:
        return inf
