"""Everything that can happen. The store turns these into rows, and the feeds into messages."""

from dataclasses import dataclass
from datetime import date
from typing import ClassVar

from exchange.model.auctions import AllocationStep, Auction, CrossKind
from exchange.model.calendar import Override
from exchange.model.circulars import Circular, Outage
from exchange.model.commands import PullKillSwitch, ReportRoute
from exchange.model.instruments import OptionClass, Series
from exchange.model.orders import Order
from exchange.model.participants import Key, Participant, Session, StpMode
from exchange.model.prices import BidAsk
from exchange.model.protections import RiskKind, RiskLimit, RiskLimits, Totals
from exchange.model.trades import Fill, Package, PastTrade, Trade


class Event:
    __slots__ = ()


# Orders


@dataclass(slots=True)
class OrderEvent(Event):
    type: ClassVar[str]
    order: Order


class OrderAccepted(OrderEvent):
    __slots__ = ()
    type = "order.accepted"


class OrderAmended(OrderEvent):
    __slots__ = ()
    type = "order.amended"


@dataclass(slots=True)
class OrderExposed(OrderEvent):
    type = "order.exposed"
    price: int


class OrderDirected(OrderEvent):
    __slots__ = ()
    type = "order.directed"


class OrderRouted(OrderEvent):
    __slots__ = ()
    type = "order.routed"


class OrderUpdated(OrderEvent):
    """Its exposure ended or moved, it was released or auctioned, it came back, or a cancel now awaits it."""

    __slots__ = ()
    type = "order.updated"


class OrderCancelled(OrderEvent):
    __slots__ = ()
    type = "order.cancelled"


# Trading


@dataclass(slots=True)
class Traded(Event):
    trade: Trade
    buy: Fill
    sell: Fill


@dataclass(slots=True)
class PackageTraded(Event):
    package: Package


@dataclass(slots=True)
class RouteReported(Event):
    report: ReportRoute
    fill: Fill | None
    cancel_pending: bool  # as the report came


@dataclass(slots=True)
class Crossed(Event):
    kind: CrossKind
    buy: Order
    sell: Order


@dataclass(slots=True)
class PreferenceApplied(Event):
    """The arithmetic of a Preferenced Order's final level."""

    first_trade_id: int
    order: Order
    price: int
    quantity: int
    at_nbbo: bool
    quote: Order | None
    customer_quantity: int
    percent: int | None
    entitlement: int
    by_time: int


@dataclass(slots=True)
class SelfTradePrevented(Event):
    incoming: Order
    resting: Order
    mode: StpMode
    skipped_over: bool
    incoming_cancelled: int
    resting_cancelled: int


@dataclass(slots=True)
class TradeCorrected(Event):
    past: PastTrade
    old_price: int
    reason: str


# Auctions


@dataclass(slots=True)
class AuctionStarted(Event):
    auction: Auction


@dataclass(slots=True)
class AuctionAllocated(Event):
    auction: Auction
    price: int
    final_level: bool
    steps: list[AllocationStep]


@dataclass(slots=True)
class AuctionEnded(Event):
    auction: Auction


# Risk controls


@dataclass(slots=True)
class KillSwitchPulled(Event):
    request: PullKillSwitch
    cancelled: int
    pending: list[int]
    not_cancelled: list[int]
    warnings: list[str]
    by_exchange: bool = False


@dataclass(slots=True)
class RiskLimitsSet(Event):
    participant: str
    limits: RiskLimits
    last_fill_id: int  # only later fills count


@dataclass(slots=True)
class RiskLimitTripped(Event):
    participant: str
    kind: RiskKind
    class_symbol: str | None
    limit: RiskLimit
    totals: Totals
    last_fill_id: int


@dataclass(slots=True)
class SessionChanged(Event):
    session: Session


# Time


@dataclass(slots=True)
class TimerMoved(Event):
    subject: Order | Auction | Session | OptionClass


# Settings


@dataclass(slots=True)
class ClassChanged(Event):
    option_class: OptionClass
    state_changed: bool
    since: int | None = None  # for a close that was due earlier: no quotes were owed from then on


@dataclass(slots=True)
class CalendarChanged(Event):
    day: date
    override: Override | None


@dataclass(slots=True)
class SeriesChanged(Event):
    series: Series
    listed: bool


@dataclass(slots=True)
class AwayQuoteChanged(Event):
    symbol: str
    quote: BidAsk


@dataclass(slots=True)
class ParticipantAdmitted(Event):
    participant: Participant


@dataclass(slots=True)
class ParticipantChanged(Event):
    participant: Participant


@dataclass(slots=True)
class PreferredStatusChanged(Event):
    participant: str
    class_symbol: str
    preferred: bool


@dataclass(slots=True)
class KeyChanged(Event):
    key: Key


@dataclass(slots=True)
class CircularChanged(Event):
    circular: Circular


@dataclass(slots=True)
class OutageChanged(Event):
    outage: Outage


@dataclass(slots=True)
class ParameterChanged(Event):
    subject_type: str  # "class", "participant" or "exchange"
    subject: str | None
    parameter: str
    old_value: str | None
    new_value: str | None
    reason: str | None = None
    circular_id: int | None = None
    by_exchange: bool = False  # and not by whoever sent the command
