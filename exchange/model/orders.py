"""Orders: what the client wrote, and where the order stands now."""

from dataclasses import dataclass, field
from typing import Literal

from msgspec import Struct

from exchange.model.errors import invalid
from exchange.model.instruments import Leg, PositionEffect
from exchange.model.sides import Side
from exchange.model.timers import Timer

AccountType = Literal["customer", "professional", "broker_dealer", "market_maker"]
OrderType = Literal["limit", "market", "market_on_open"]
TimeInForce = Literal["day", "gtc", "session", "ioc", "fok"]
OrderKind = Literal["order", "quote", "agency", "primary", "improvement", "cross"]
Status = Literal["open", "exposed", "directed", "routed", "in_auction", "filled", "cancelled"]
CancelReason = Literal[
    "requested",
    "unfilled",
    "no_liquidity",
    "would_trade_through",
    "self_trade",
    "outside_extended_cnbbo",
    "kill_switch",
    "session_ended",
    "auction_ended",
    "class_not_open",
    "day_ended",
    "expired",
    "system_error",
    "price_protection",
    "quote_protection",
    "delisted",
    "moc",
]

FINISHED: tuple[Status, ...] = ("filled", "cancelled")
LIVE: tuple[Status, ...] = ("open", "exposed", "directed", "routed", "in_auction")
IN_TRANSIT: tuple[Status, ...] = ("exposed", "directed", "routed")
IMMEDIATE: tuple[TimeInForce, ...] = ("ioc", "fok")


class OrderTerms(Struct, gc=False):
    """An order as the client wrote it."""

    side: Side
    quantity: int
    account_type: AccountType
    symbol: str | None = None
    price: int | None = None
    type: OrderType = "limit"
    time_in_force: TimeInForce = "day"
    legs: tuple[Leg, ...] | None = None
    client_order_id: str | None = None
    account: str | None = None
    position_effect: PositionEffect | None = None
    clearing_firm: str | None = None
    preferred_market_maker: str | None = None
    directed_to: str | None = None
    expose: bool = True
    route: bool = False
    iso: bool = False
    session_id: int | None = None


class PendingCancel(Struct, frozen=True, gc=False):
    """A cancel by FIX that awaits a routed order's return."""

    session: int | None  # that asked
    name: str  # tag 11
    previous: str  # tag 41


class FixTie(Struct, frozen=True, gc=False):
    """What FIX has to do with an order. No rule looks at it."""

    session: int | None  # the FIX session that entered it
    name: str | None = None  # its latest ClOrdID
    pending_cancels: tuple[PendingCancel, ...] = ()


@dataclass(slots=True, eq=False)
class Order:
    """An accepted order. A Complex Order's side and prices here are in its strategy id's terms."""

    id: int
    participant: str
    kind: OrderKind
    terms: OrderTerms
    class_symbol: str
    instrument: str  # an OCC symbol or a strategy id
    orientation: int  # -1 if the client wrote the strategy in reverse, else 1
    side: Side
    price: int | None
    quantity: int
    remaining: int
    priority: int  # time priority: a place in the order of receipt, never a clock reading
    received_at: int
    fingerprint: int | None  # of the request that made it, to tell a retry from a reused client_order_id
    status: Status | Literal["incoming"] = "incoming"  # "incoming" lasts only while it is being matched
    filled: int = 0
    exposed_price: int | None = None
    routed_price: int | None = None
    cancel_reason: CancelReason | None = None  # on a routed order: the cancel that awaits its return
    timer: Timer | None = None
    auction_id: int | None = None
    paired_order_id: int | None = None
    band_end: int | None = None  # rule 12.3: how far a market order may trade
    filled_cents: int = 0  # price x contracts over its fills as they now stand; net, for a Complex Order
    busted: int = 0  # of `filled`
    filed_in: "dict[str, dict[int, Order]] | None" = field(default=None, repr=False)  # among its firm's open orders
    fix: FixTie | None = None

    @property
    def book_price(self) -> int | None:
        """The price at which the order stands on the book."""
        return self.price if self.exposed_price is None else self.exposed_price

    @property
    def is_paired(self) -> bool:
        """One of an auction's own two orders, which nothing can cancel."""
        return self.kind in ("agency", "primary")

    def as_written(self, price: int | None) -> int | None:
        """Turn a price between the strategy id's terms and the client's, in either direction."""
        return None if price is None else price * self.orientation


@dataclass(slots=True, eq=False)
class LeggingOrder:
    """Rule 6.9: a Complex Order's stand-in on the book of one leg. It is worked out afresh, and never stored."""

    parent: Order
    symbol: str
    side: Side
    price: int
    remaining: int
    other_leg: Leg
    other_price: int
    net_price: int

    @property
    def participant(self) -> str:
        return self.parent.participant

    @property
    def priority(self) -> int:
        return self.parent.priority


Interest = Order | LeggingOrder


def order_behind(interest: Interest) -> Order:
    """A Legging Order is its parent's interest."""
    return interest if isinstance(interest, Order) else interest.parent


def check_terms(terms: OrderTerms) -> None:
    """Refuse fields that contradict each other, whatever the state of the market."""
    if (terms.symbol is None) == (terms.legs is None):
        raise invalid("symbol", "Give either a symbol or legs.")
    if (terms.price is None) == (terms.type == "limit"):
        raise invalid("price", "A limit order needs a price, and no other type takes one.")
    if terms.legs is None and terms.price is not None and terms.price <= 0:
        raise invalid("price", "Must be at least 0.01.")
    if (terms.session_id is None) == (terms.time_in_force == "session"):
        raise invalid("session_id", 'Goes with time_in_force "session", and only with it.')
    if terms.iso and (terms.type != "limit" or terms.time_in_force != "ioc"):
        raise invalid("iso", 'An intermarket sweep order is a limit order with time_in_force "ioc".')
    if terms.legs is not None and terms.time_in_force == "fok":
        raise invalid("time_in_force", 'A Complex Order cannot be "fok".')
    if terms.directed_to is not None:
        if terms.account_type != "customer" or terms.legs is not None:
            raise invalid("directed_to", "A Directed Order is a customer order in one series.")
        if terms.preferred_market_maker is not None:
            raise invalid("preferred_market_maker", "A Directed Order cannot name a Preferred Market Maker.")
