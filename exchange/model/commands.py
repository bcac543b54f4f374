"""Everything that the exchange can be asked to do. Nothing changes its state but one of these."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, NamedTuple, Protocol

from msgspec import Struct

from exchange.model.auctions import AuctionKind, CrossKind
from exchange.model.calendar import Override
from exchange.model.instruments import ExtendedCnbboLimit, OptionClass, Schedule, Series
from exchange.model.orders import AccountType, Order, OrderTerms
from exchange.model.participants import Role, SessionEnd
from exchange.model.prices import BidAsk, Ticks
from exchange.model.protections import Protections, RiskLimits
from exchange.model.sides import Side
from exchange.model.timers import ClassTimer, Timer

KillScope = Literal["all", "orders", "quotes"]
HaltAction = Literal["halt", "resume"]
OrderRef = int | tuple[str, str]  # an order's id, or its firm and client_order_id


class Command:
    __slots__ = ()

    def mentions(self) -> tuple[OrderRef, ...]:
        """The orders that it names. Finished ones have left memory, and are fetched before it runs."""
        return ()


@dataclass(slots=True)
class Edit(Command):
    """One that can be refused if what it changes is no longer as its sender last read it."""

    if_match: frozenset[str] | None = field(default=None, kw_only=True)  # the versions that the sender will accept


class Named(Protocol):
    """The part of a request that makes one order."""

    @property
    def client_order_id(self) -> str | None: ...


class Repeated(NamedTuple):
    """The result of a retry: nothing changed, and this is the order that the first try made."""

    order: Order


# Orders and quotes


@dataclass(slots=True)
class EntryCommand(Command):
    """One that makes orders for a firm."""

    participant: str
    # Of the same request in other spellings, which an earlier release stored as they were sent.
    other_fingerprints: tuple[int, ...] = field(default=(), kw_only=True)

    def named(self, *orders: Named | None) -> tuple[OrderRef, ...]:
        return tuple((self.participant, terms.client_order_id) for terms in orders if terms and terms.client_order_id)


@dataclass(slots=True)
class PlaceOrder(EntryCommand):
    terms: OrderTerms
    fingerprint: int | None = None

    def mentions(self) -> tuple[OrderRef, ...]:
        name = self.terms.client_order_id
        return ((self.participant, name),) if name else ()


class QuoteSide(Struct, gc=False):
    price: int
    quantity: int


@dataclass(slots=True)
class PutQuote(EntryCommand):
    symbol: str
    bid: QuoteSide | None
    ask: QuoteSide | None
    session_id: int | None = None


@dataclass(slots=True)
class OrderCommand(Command):
    """One that a firm aims at an existing order."""

    participant: str
    order: OrderRef

    def mentions(self) -> tuple[OrderRef, ...]:
        return (self.order,)


@dataclass(slots=True)
class AmendOrder(OrderCommand):
    quantity: int | None = None
    price: int | None = None


@dataclass(slots=True)
class CancelOrder(OrderCommand):
    pass


@dataclass(slots=True)
class ReleaseOrder(OrderCommand):
    pass


@dataclass(slots=True)
class ReportRoute(Command):
    order_id: int
    filled_quantity: int
    price: int | None = None
    venue: str | None = None
    report_id: str | None = None
    final: bool = True

    def mentions(self) -> tuple[OrderRef, ...]:
        return (self.order_id,)


# Auctions and crosses


@dataclass(slots=True)
class PrimaryTerms:
    """The Primary Improvement Order. In a COPIP its prices follow the legs as the agency order wrote them."""

    price: int
    account_type: AccountType
    auto_match: bool = False
    auto_match_limit: int | None = None
    surrender_quantity: int = 0
    client_order_id: str | None = None
    account: str | None = None
    clearing_firm: str | None = None


@dataclass(slots=True)
class StartAuction(EntryCommand):
    kind: AuctionKind
    primary: PrimaryTerms
    agency: OrderTerms | None = None
    directed_order_id: int | None = None
    fingerprint: int | None = None

    def mentions(self) -> tuple[OrderRef, ...]:
        directed = () if self.directed_order_id is None else (self.directed_order_id,)
        return (*self.named(self.agency, self.primary), *directed)


@dataclass(slots=True)
class RespondToAuction(EntryCommand):
    auction_id: int
    price: int
    quantity: int
    account_type: AccountType
    side: Side | None = None
    client_order_id: str | None = None
    account: str | None = None
    clearing_firm: str | None = None
    session_id: int | None = None
    fingerprint: int | None = None

    def mentions(self) -> tuple[OrderRef, ...]:
        return self.named(self)


@dataclass(slots=True)
class PlaceCross(EntryCommand):
    kind: CrossKind
    buy: OrderTerms
    sell: OrderTerms
    fingerprint: int | None = None

    def mentions(self) -> tuple[OrderRef, ...]:
        return self.named(self.buy, self.sell)


# Risk controls


@dataclass(slots=True)
class PullKillSwitch(Command):
    participant: str
    scope: KillScope = "all"
    underlying: str | None = None
    class_symbol: str | None = None
    account_type: AccountType | None = None
    lock_out: bool = False
    reason: str | None = None
    side: Side | None = None  # as the orders were written; a quote's bid is a buy
    symbol: str | None = None  # one series, and the Complex Orders that have it as a leg


@dataclass(slots=True)
class LiftLockOut(Edit):
    participant: str
    reason: str | None = None


@dataclass(slots=True)
class SetRiskLimits(Edit):
    participant: str
    limits: RiskLimits
    reason: str | None = None


@dataclass(slots=True)
class OpenSession(Command):
    participant: str
    timeout_ms: int
    held: bool = False  # by a FIX connection, which stands in for heartbeats


@dataclass(slots=True)
class Heartbeat(Command):
    participant: str
    session_id: int
    streaming: bool = False  # from now on an event stream stands in for heartbeats


@dataclass(slots=True)
class EndSession(Command):
    participant: str
    session_id: int
    reason: SessionEnd = "closed"


# The Market Operations Center


@dataclass(slots=True)
class CreateClass(Command):
    option_class: OptionClass
    state_given: bool = False  # otherwise a class with a schedule starts in the state that is due


@dataclass(slots=True)
class UpdateClass(Edit):
    symbol: str
    settings: dict[str, Any]
    reason: str | None = None
    action: HaltAction | None = None  # in place of a state


@dataclass(slots=True)
class UpdateClasses(Edit):
    underlying: str | None  # None: all classes
    settings: dict[str, Any]
    reason: str | None = None
    action: HaltAction | None = None  # in place of a state


@dataclass(slots=True)
class SetCalendar(Edit):
    day: date
    override: Override | None  # None: the day is as usual again
    reason: str | None = None


@dataclass(slots=True)
class ListSeries(Command):
    series: list[Series]


@dataclass(slots=True)
class DelistSeries(Command):
    symbol: str
    reason: str | None = None


class ClassTerms(NamedTuple):
    underlying: str
    ticks: Ticks


@dataclass(slots=True)
class LoadChain(Command):
    """A new class gets its entry in `classes`, or without one `ticks` and `underlying`."""

    quotes: dict[Series, BidAsk]
    ticks: Ticks | None = None
    underlying: str | None = None
    classes: dict[str, ClassTerms] | None = None
    schedule: Schedule = "manual"
    protections: Protections | None = None


@dataclass(slots=True)
class SetAwayQuotes(Command):
    quotes: dict[str, BidAsk]


@dataclass(slots=True)
class AnnounceLimit(Edit):
    class_symbol: str | None
    limit: ExtendedCnbboLimit | None  # None goes with `use_default`
    effective_at: int | None = None
    waive_notice: bool = False
    reason: str | None = None
    use_default: bool = False


@dataclass(slots=True)
class WithdrawCircular(Command):
    circular_id: int


@dataclass(slots=True)
class RecordOutage(Command):
    starts_at: int
    ends_at: int
    reason: str
    class_symbol: str | None = None
    participant: str | None = None


@dataclass(slots=True)
class WithdrawOutage(Command):
    outage_id: int
    reason: str | None = None


@dataclass(slots=True)
class CancelByMoc(Command):
    order_id: int
    reason: str

    def mentions(self) -> tuple[OrderRef, ...]:
        return (self.order_id,)


@dataclass(slots=True)
class CorrectTrade(Edit):
    """The trade, with its package and its orders, is fetched before this runs."""

    trade_id: int
    reason: str


@dataclass(slots=True)
class BustTrade(CorrectTrade):
    pass


@dataclass(slots=True)
class AdjustTrade(CorrectTrade):
    price: int


@dataclass(slots=True)
class CreateParticipant(Command):
    participant: str
    settings: dict[str, Any]
    digest: str  # of its first key


@dataclass(slots=True)
class UpdateParticipant(Edit):
    participant: str
    settings: dict[str, Any]
    reason: str | None = None


@dataclass(slots=True)
class CreateKey(Command):
    role: Role
    participant: str | None
    digest: str


@dataclass(slots=True)
class RevokeKey(Command):
    key_id: int


# Time and recovery


@dataclass(slots=True)
class AdvanceClock(Command):
    advance_ms: int


@dataclass(slots=True)
class FireTimer(Command):
    timer: Timer | ClassTimer


@dataclass(slots=True)
class AbandonTimer(Command):
    """Firing this timer raised an error: wind up its subject without matching, so that it cannot block the rest."""

    timer: Timer | ClassTimer


@dataclass(slots=True)
class ExtendSession(Command):
    """A session's timer is due, but we were slow to answer its last heartbeat, and that time is given back."""

    timer: Timer
    until: int


@dataclass(slots=True)
class ClockStepped(Command):
    """The wall clock jumped forward by this many microseconds, which must cut no running duration short."""

    step: int


@dataclass(slots=True)
class Recover(Command):
    """The first command after a start, a failover or a lost database connection."""
