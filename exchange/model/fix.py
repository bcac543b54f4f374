"""FIX sessions as the writer keeps them, and the text of what it sends them."""

import re
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Literal, NamedTuple

from msgspec import Struct

from exchange.model.fix_ranges import MessageRange
from exchange.model.times import to_datetime

SOH = "\x01"
LONGEST_ECHO = 10_000  # characters in one field

FixKind = Literal["order_entry", "drop_copy"]
TARGETS: dict[FixKind, str] = {"order_entry": "EXCH", "drop_copy": "DROP"}

_UNFIT = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


@dataclass(slots=True, eq=False)
class FixSession:
    """A pair of names and a pair of numbers. It outlasts its connections."""

    id: int
    participant: str
    sender: str  # the client's tag 49
    kind: FixKind
    next_in: int = 1
    next_out: int = 1
    resets: int = 0  # how often the numbers have started again
    logged_on_at: int = 0
    logged_on_day: date | None = None  # in UTC, by the wall clock
    connection: int | None = None  # the door's number for it, while there is one
    address: str | None = None
    heartbeat_s: int | None = None
    order_session: int | None = None  # the session of rule 7.4 that holds this connection's Session Orders
    unsent: list[MessageRange] = field(default_factory=list)  # reports that have not reached the client
    carried: tuple[MessageRange, ...] = ()  # those that were unsent at the last reset, and so followed it
    freed: bool = False  # by the MOC. It counts against no limit and is told nothing, until it logs on again.


class Name(Struct, frozen=True, gc=False):
    """A ClOrdID that has been used."""

    order_id: int
    fingerprint: int  # of the request that used it
    day: date


# What a group of commands has for a connection, once it is committed


@dataclass(slots=True)
class Batch:
    """Messages with consecutive numbers, each as its text from tag 35 on."""

    connection: int | None  # None: the session is away
    session: int
    resets: int
    first_number: int
    texts: list[str] = field(default_factory=list)
    sent_at: str = ""  # tag 52


class Replay(NamedTuple):
    """Messages to be read from PostgreSQL and sent."""

    connection: int
    session: int
    numbers: MessageRange
    carried: tuple[MessageRange, ...]  # the session's
    is_resend: bool  # else they are the carried reports, going out for the first time


class HangUp(NamedTuple):
    connection: int


Outgoing = Batch | Replay | HangUp


def text_of(kind: str, *fields: tuple[int | str, object]) -> str:
    """A message from tag 35 on, without the fields whose value is None. No value can break out of its field."""
    return f"35={kind}{SOH}{written(*fields)}"


def written(*fields: tuple[int | str, object]) -> str:
    return "".join([f"{tag}={_fit(str(value))}{SOH}" for tag, value in fields if value is not None])


def too_low(expected: int, number: int) -> str:
    return f"MsgSeqNum too low, expecting {expected} but received {number}"


WRONG_RESET = "A Logon with ResetSeqNumFlag (141=Y) must have MsgSeqNum (34) 1"


def _fit(text: str) -> str:
    return text[:LONGEST_ECHO] if text.isprintable() else _UNFIT.sub("?", text[:LONGEST_ECHO])


def timestamp(time: int) -> str:
    return _millisecond(time // 1_000)


@lru_cache(maxsize=16)
def _millisecond(milliseconds: int) -> str:
    return f"{_second(milliseconds // 1_000)}.{milliseconds % 1_000:03d}"


@lru_cache(maxsize=16)
def _second(seconds: int) -> str:
    return f"{to_datetime(seconds * 1_000_000):%Y%m%d-%H:%M:%S}"
