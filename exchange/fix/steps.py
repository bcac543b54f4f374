"""What the FIX door asks of the writer. Each step is sequenced and committed like a command, and most hold one."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from msgspec import Struct

from exchange.model.commands import (
    AmendOrder,
    CancelOrder,
    Command,
    EntryCommand,
    OrderRef,
    PullKillSwitch,
    PutQuote,
    ReleaseOrder,
)
from exchange.model.errors import Rejected
from exchange.model.fix import FixKind
from exchange.model.fix_ranges import MessageRange
from exchange.model.orders import Order
from exchange.model.participants import SessionEnd

Tagged = dict[str, str]  # values by tag


class Line(NamedTuple):
    """A connection that has logged on."""

    connection: int
    session: int
    participant: str


@dataclass(slots=True)
class LogOn(Command):
    """Gives the session's id and the number that we expect next, or a refusal."""

    participant: str
    sender: str
    kind: FixKind
    connection: int
    address: str
    heartbeat_s: int
    number: int
    restart: bool  # 141=Y
    day: date  # in UTC, by the wall clock
    reply: str


class NoSession(Rejected):
    """A Logon is owed a Logout, but has made no session that could number one."""


@dataclass(slots=True)
class FreeFixSession(Command):
    """The MOC's, by HTTP. Gives the session."""

    fix_session: int


@dataclass(slots=True)
class Step(Command):
    line: Line
    next_in: int | None  # the number to expect once this is committed, if it uses one up

    def new_names(self) -> Sequence[str]:
        """The ClOrdIDs that it would use. If one is not new, it is fetched with its order before this runs."""
        return ()

    def named(self) -> str | None:
        """The ClOrdID by which it finds an order, which is fetched likewise."""
        return None


# The session protocol


@dataclass(slots=True)
class Say(Step):
    text: str | None


@dataclass(slots=True)
class Restart(Step):
    logon: str
    heartbeat_s: int
    day: date  # as in LogOn


@dataclass(slots=True)
class Resend(Step):
    first: int
    last: int  # 0: to the latest


@dataclass(slots=True)
class Delivered(Step):
    """The client's machine has acknowledged these messages, so they need not follow a reset."""

    messages: list[MessageRange]


@dataclass(slots=True)
class LogOff(Step):
    """The connection's Session Orders end, and from now on its reports are only kept."""

    reason: SessionEnd
    hang_up: bool


# Requests. One that the door has refused already holds the refusal, since its answer needs a number and the time.


class Ticket(Struct, frozen=True, gc=False):
    """One order of a message, as it was sent."""

    name: str
    symbol: str | None
    side: str


@dataclass(slots=True)
class Enter(Step):
    """An order, a response, a cross or an auction."""

    command: EntryCommand | Rejected
    tickets: tuple[Ticket, ...]
    fingerprint: int = 0
    cross_id: str | None = None
    session_order: bool = False
    resent: bool = False
    stated: Tagged | None = None  # of its underlying, or the order that it answers or auctions. It must be true.

    def new_names(self) -> Sequence[str]:
        return () if isinstance(self.command, Rejected) else [ticket.name for ticket in self.tickets]

    def mentions(self) -> tuple[OrderRef, ...]:
        return () if isinstance(self.command, Rejected) else self.command.mentions()


@dataclass(slots=True)
class Change(Step):
    """An amendment or a cancel."""

    name: str
    previous: str  # tag 41
    is_a_name: bool  # tag 41 is neither NONE nor a text that no order could have
    order_id: int | None
    is_cancel: bool
    fingerprint: int = 0
    quantity: int | None = None  # a cancel's is only checked
    price: int | None = None
    stated: Tagged = field(default_factory=dict)  # the order's other fields, which must be as they are
    refusal: Rejected | None = None

    def new_names(self) -> Sequence[str]:
        return () if self.refusal else (self.name,)

    def named(self) -> str | None:
        return self.previous if self.is_a_name else None

    def mentions(self) -> tuple[OrderRef, ...]:
        return (self.order_id,) if self.order_id else ()

    def command_for(self, order: Order | None) -> CancelOrder | AmendOrder:
        """`order` is the one that it was found to name, if any."""
        firm, order_id = self.line.participant, order.id if order else self.order_id or 0
        return CancelOrder(firm, order_id) if self.is_cancel else AmendOrder(firm, order_id, self.quantity, self.price)


@dataclass(slots=True)
class AskStatus(Step):
    name: str
    is_a_name: bool
    order_id: int | None
    request_id: str | None
    by_http_name: bool  # the name may also be a client_order_id, which drop copy shows as tag 11
    stated: Tagged = field(default_factory=dict)  # of the order, which must be true

    def named(self) -> str | None:
        return self.name if self.is_a_name else None

    def mentions(self) -> tuple[OrderRef, ...]:
        by_name = ((self.line.participant, self.name),) if self.by_http_name and self.is_a_name else ()
        return (*by_name, self.order_id) if self.order_id else by_name


@dataclass(slots=True)
class Sliced(Step):
    """A request that is run a slice at a time, so that others trade meanwhile.

    Each slice gives the step for the next, if there is one. The request uses up its number only with the last.
    """

    request_id: str
    number: int  # of the request


@dataclass(slots=True)
class ListOrders(Sliced):
    orders: list[Order] | None = None
    start: int = 0


class Selection(NamedTuple):
    """Of quotes. With no filter, it is all of them."""

    underlying: str | None = None
    class_symbol: str | None = None
    symbol: str | None = None


@dataclass(slots=True)
class CancelQuotes(Sliced):
    selections: list[Selection]
    series: list[str] | None = None  # in which the firm had a quote that was selected
    start: int = 0


@dataclass(slots=True)
class Acknowledgement:
    """Of one mass quote. It is sent ahead of its quotes' fills, so its place is kept until they have run."""

    quote_id: str
    entries: int
    refused: list[tuple[str, str, Rejected]] = field(default_factory=list)  # the set's id, the entry's, and why
    texts: list[str] = field(default_factory=list)
    place: int = 0


@dataclass(slots=True)
class Quote(Step):
    """One entry of a mass quote."""

    command: PutQuote | Rejected
    acknowledgement: Acknowledgement
    position: int
    entry_id: str
    set_id: str
    underlying: str | None  # that its set names
    session_order: bool
    resent: bool


@dataclass(slots=True)
class Kill(Step):
    command: PullKillSwitch | Rejected
    name: str
    request_type: str


@dataclass(slots=True)
class Release(Step):
    command: ReleaseOrder
    stated: Tagged  # of the order, which must be true

    def mentions(self) -> tuple[OrderRef, ...]:
        return self.command.mentions()


# For the audit trail


@dataclass(slots=True)
class FixLogon(Command):
    sender: str
    kind: FixKind
    address: str


@dataclass(slots=True)
class FixLogout(Command):
    sender: str
    kind: FixKind
    reason: SessionEnd
