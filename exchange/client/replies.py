"""What the exchange answers. Words such as a status are plain strings, since the server may gain new ones."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import NamedTuple

from exchange.client.errors import ExchangeError
from exchange.client.terms import Leg
from exchange.client.values import Fields, Json, Reply


class Level(NamedTuple):
    price: Decimal
    quantity: int


class BidAsk(NamedTuple):
    bid: Decimal | None
    ask: Decimal | None


class Fill(Reply):
    id: int
    trade_id: int | None
    order_id: int
    client_order_id: str | None
    time: datetime
    class_: str
    symbol: str
    side: str
    price: Decimal
    quantity: int
    step: str
    liquidity: str
    package_id: int | None
    venue: str | None
    status: str


class Order(Reply):
    id: int
    client_order_id: str | None
    cl_ord_id: str | None
    participant: str
    kind: str
    symbol: str | None
    legs: list[Leg]
    strategy: str | None
    side: str
    type: str
    price: Decimal | None
    quantity: int
    time_in_force: str
    account_type: str
    account: str | None
    position_effect: str | None
    clearing_firm: str | None
    preferred_market_maker: str | None
    directed_to: str | None
    expose: bool
    route: bool
    iso: bool
    session_id: int | None
    status: str
    filled_quantity: int
    remaining_quantity: int
    average_price: Decimal | None
    exposed_price: Decimal | None
    routed_price: Decimal | None  # only among routed orders
    cancel_reason: str | None
    cancel_pending: bool
    auction_id: int | None
    received_at: datetime
    fills: list[Fill]  # only in the reply to a command


class HistoryEntry(Fields):
    time: datetime
    type: str


class BatchResult(Reply):
    order: Order | None
    error: ExchangeError | None


class QuoteResult(Reply):
    bid: Order | None
    ask: Order | None
    error: ExchangeError | None


class Failure(Reply):
    index: int
    error: ExchangeError


class StandingQuote(Reply):
    symbol: str
    class_: str
    bid: Order | None
    ask: Order | None


class Cross(Reply):
    buy: Order
    sell: Order


class Auction(Reply):
    id: int
    kind: str
    class_: str
    instrument: str
    side: str
    quantity: int
    start_price: Decimal
    started_at: datetime
    ends_at: datetime
    ended_at: datetime | None
    status: str


class StartedAuction(Auction):
    order: Order
    primary: Order


class ExplainedAuction(Auction):
    order: Order | None
    primary: Order | None
    nbbo: BidAsk
    end_reason: str | None
    auto_match: bool | None
    auto_match_limit: Decimal | None
    surrender_quantity: int | None
    price_improvement: Fields | None
    corrections: list[Fields]
    levels: list[Fields]


class PublicTrade(Reply):
    id: int
    time: datetime
    class_: str
    symbol: str
    price: Decimal
    quantity: int
    auction_id: int | None
    package_id: int | None
    status: str


class Trade(PublicTrade):
    original_price: Decimal
    buy_order_id: int
    sell_order_id: int
    buy_participant: str | None
    sell_participant: str | None
    step: str
    nbbo: BidAsk


class TradeWithParties(Trade):
    buyer: Fields
    seller: Fields


class ExplainedTrade(Reply):
    theoretical: Fields
    named_firms: list[Fields]
    trade: Trade
    trades: list[TradeWithParties]
    corrections: list[Fields]
    command: Fields
    preference: Fields | None
    package: Fields | None
    auction: ExplainedAuction | None


class Position(Reply):
    participant: str
    account: str | None
    account_type: str
    class_: str
    symbol: str
    expiry: date
    option_type: str
    strike: Decimal
    bought: int
    sold: int
    quantity: int
    net_premium: Decimal
    expired: bool


class Candle(Reply):
    time: datetime
    open: Decimal
    high: Decimal
    low: Decimal
    close: Decimal
    volume: int


class Sides(Reply):
    bids: list[Level]
    asks: list[Level]


class Book(Sides):
    instrument: str
    class_: str
    state: str
    sequence: int
    exposed: Sides
    legging: Sides | None  # from here to `volume`, for a series
    nbbo: BidAsk | None
    opening: Level | None
    last: Decimal | None
    volume: int | None
    implied: Sides | None  # from here on, for a strategy
    cnbbo: BidAsk | None
    extended_cnbbo: BidAsk | None


class Series(Reply):
    symbol: str
    class_: str
    expiry: date
    option_type: str
    strike: Decimal


class UnquotedSeries(Series):
    has_bid: bool


class ChainRow(Series):
    bid: Level | None
    ask: Level | None
    opening: Level | None
    away: BidAsk
    nbbo: BidAsk
    last: Decimal | None
    volume: int


class Chain(Reply):
    class_: str
    expiries: list[date]
    expiry: date | None
    series: list[ChainRow]
    sequence: int


class Event(Reply):
    sequence: int
    time: datetime
    type: str
    data: Fields


class Clock(Reply):
    now: datetime
    mode: str


class SessionState(Reply):
    id: int
    timeout_ms: int
    status: str
    expires_at: datetime | None
    end_reason: str | None


class FixSession(Reply):
    id: int
    participant: str
    sender_comp_id: str
    kind: str
    connected: bool
    address: str | None
    heartbeat_s: int | None
    logged_on_at: datetime
    next_in: int
    next_out: int
    unsent_reports: int


class KillSwitchConfirmation(Reply):
    participant: str
    scope: str
    underlying: str | None
    class_: str | None
    symbol: str | None
    side: str | None
    account_type: str | None
    lock_out: bool
    cancelled: int
    pending: list[int]
    not_cancelled: list[int]
    warnings: list[str]


class RiskLimit(Reply):
    window_ms: int
    trades: int | None
    contracts: int | None
    premium: Decimal | None


class RiskLimits(Reply):
    quotes: RiskLimit | None
    activity: RiskLimit | None


class ExtendedCnbboLimit(Reply):
    percent: Decimal
    amount: Decimal


class Protections(Reply):
    max_quantity: int | None
    band_percent: Decimal | None
    band_amount: Decimal | None
    max_spread: Decimal | None


class ClassLimit(ExtendedCnbboLimit):
    uses_default_limit: bool


class PendingLimit(ClassLimit):
    effective_at: datetime
    circular_id: int


class OptionClass(Reply):
    symbol: str
    underlying: str
    ticks: str
    state: str
    schedule: str
    auction_ms: int
    exposure_ms: int
    directed_ms: int
    extended_cnbbo: ExtendedCnbboLimit
    uses_default_limit: bool
    pending_limit: PendingLimit | None
    protections: Protections | None


class ChangedClasses(Reply):
    changed: list[str]
    warnings: list[str]


class ListedSeries(list[Series]):
    """The series that were named. `added` counts those that were new, and after a retry only the last try's."""

    def __init__(self, reply: Json) -> None:
        super().__init__(map(Series, reply["items"]))
        self.added: int = reply["added"]
        self.warnings: list[str] = reply["warnings"]


class LoadedChain(Reply):
    listed: int
    quoted: int
    skipped: list[Fields]
    classes: list[Fields]
    new_series: int
    new_classes: list[str]
    warnings: list[str]


class CalendarDay(Reply):
    date: date
    opens_at: datetime | None
    closes_at: datetime | None


class CalendarOverride(Reply):
    date: date
    closed: bool
    closes_at: time | None  # in New York
    reason: str | None


class CalendarDate(CalendarDay):
    override: CalendarOverride | None


class Calendar(Reply):
    items: list[CalendarDay]
    overrides: list[CalendarOverride]


class Circular(ClassLimit):
    id: int
    class_: str | None
    announced_at: datetime
    effective_at: datetime
    notice_waived: bool
    reason: str | None
    status: str


class Outage(Reply):
    id: int
    starts_at: datetime
    ends_at: datetime
    class_: str | None
    participant: str | None
    reason: str
    status: str
    withdrawn_at: datetime | None
    withdrawal_reason: str | None
    warnings: list[str]  # only when it is recorded


class Participant(Reply):
    id: str
    market_maker: bool
    preferred_classes: list[str]
    stp_mode: str
    skip_over: bool
    locked_out: bool
    open_orders: int


class NewParticipant(Participant):
    api_key: str
    key_id: int


class Key(Reply):
    id: int
    role: str
    participant: str | None
    created_at: datetime
    revoked_at: datetime | None


class NewKey(Key):
    api_key: str


class AuditEntry(Reply):
    sequence: int
    time: datetime
    kind: str
    key_id: int | None
    participant: str | None
    order_id: int | None
    outcome: str
    request: Fields | None


class Report(Reply):
    name: str
    description: str
    filters: list[str]
    columns: list[Fields]
