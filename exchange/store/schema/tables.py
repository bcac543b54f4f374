"""The tables. They are internal: programs and analysts read the `reporting` views. Prices here are in cents."""

from typing import Any, get_args

from sqlalchemy import (
    ARRAY,
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Date,
    DateTime,
    Enum,
    ForeignKey,
    Identity,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    text,
)
from sqlalchemy.dialects.postgresql import JSONB

from exchange.model.auctions import AuctionEnd, AuctionKind, CrossKind
from exchange.model.circulars import CircularStatus
from exchange.model.commands import KillScope
from exchange.model.instruments import ClassState, OptionType, PositionEffect
from exchange.model.orders import AccountType, CancelReason, OrderKind, OrderType, Status, TimeInForce
from exchange.model.participants import Role, SessionEnd, StpMode
from exchange.model.prices import Ticks
from exchange.model.sides import Side
from exchange.model.trades import Liquidity, Step

metadata = MetaData(
    naming_convention={
        "pk": "%(table_name)s_pkey",
        "fk": "%(table_name)s_%(column_0_name)s_fkey",
        "uq": "%(table_name)s_%(column_0_name)s_key",
        "ck": "%(table_name)s_%(constraint_name)s",
    }
)

TIME = DateTime(timezone=True)
NAME = Text(collation="C")  # ids and symbols sort by their bytes, as they do in the engine
LIVE = text("status NOT IN ('filled', 'cancelled')")


def _enum(name: str, values: Any) -> Enum:
    return Enum(*get_args(values), name=name, metadata=metadata)


def _required(name: str, kind: Any, *more: Any) -> Column[Any]:
    return Column(name, kind, *more, nullable=False)


def _id(*more: Any) -> Column[int]:
    return Column("id", BigInteger, *more, primary_key=True, autoincrement=bool(more))


def _flag(name: str, default: bool) -> Column[bool]:
    return Column(name, Boolean, nullable=False, server_default=text(str(default).lower()))


def _timer() -> list[Column[Any]]:
    return [Column("timer_due_at", TIME), Column("timer_rank", BigInteger)]


def _cause() -> list[Column[Any]]:
    return [_required("sequence", BigInteger, ForeignKey("commands.sequence")), _required("time", TIME)]


SIDE = _enum("side", Side)
ACCOUNT_TYPE = _enum("account_type", AccountType)
CLASS_STATE = _enum("class_state", ClassState)
POSITION_EFFECT = _enum("position_effect", PositionEffect)
STEP = _enum("step", Step)
STP_MODE = _enum("stp_mode", StpMode)

# The audit trail. Its gapless key also fences out a writer that has lost the lock.
commands = Table(
    "commands",
    metadata,
    Column("sequence", BigInteger, primary_key=True, autoincrement=False),
    _required("time", TIME),
    _required("kind", NAME),
    Column("key_id", BigInteger),  # null: the exchange itself
    Column("participant_id", NAME),  # of the key
    _required("outcome", NAME),  # accepted, repeated, or the rejection's code
    Column("order_id", BigInteger),
    Column("request", JSONB),  # where no other row keeps it
)

event_pages = Table(
    "event_pages",
    metadata,
    Column("stream", NAME, primary_key=True),
    Column("last_sequence", BigInteger, primary_key=True),
    _required("first_sequence", BigInteger),
    _required("events", Text),
)

# Listings

classes = Table(
    "classes",
    metadata,
    Column("symbol", NAME, primary_key=True),
    _required("underlying", NAME),
    _required("ticks", _enum("ticks", Ticks)),
    _required("state", CLASS_STATE),
    _required("auction_ms", Integer),
    _required("exposure_ms", Integer),
    _required("directed_ms", Integer),
    Column("limit_percent_bp", Integer),
    Column("limit_amount", Integer),
    CheckConstraint("auction_ms > 0 AND exposure_ms > 0 AND directed_ms > 0", "durations"),
    CheckConstraint("limit_percent_bp BETWEEN 300 AND 5000 AND limit_amount BETWEEN 0 AND 100", "filed_bounds"),
)

class_states = Table(
    "class_states",
    metadata,
    _id(Identity()),
    *_cause(),
    _required("class_symbol", NAME, ForeignKey("classes.symbol")),
    _required("state", CLASS_STATE),
)

series = Table(
    "series",
    metadata,
    Column("symbol", NAME, primary_key=True),
    _required("class_symbol", NAME, ForeignKey("classes.symbol")),
    _required("expiry", Date),
    _required("option_type", _enum("option_type", OptionType)),
    _required("strike_mills", Integer),
    _required("listed_at", TIME),
    _required("listed_sequence", BigInteger),
    Column("delisted_at", TIME),
    Index("series_listed", "symbol", postgresql_where=text("delisted_at IS NULL")),
)

away_quotes = Table(
    "away_quotes",
    metadata,
    Column("symbol", NAME, ForeignKey("series.symbol"), primary_key=True),
    Column("bid", BigInteger),
    Column("ask", BigInteger),
    _required("time", TIME),
    CheckConstraint("bid > 0 AND ask > 0", "prices"),
)

circulars = Table(
    "circulars",
    metadata,
    _id(),
    Column("class_symbol", NAME, ForeignKey("classes.symbol")),
    _required("percent_bp", Integer),
    _required("amount", Integer),
    _required("announced_at", TIME),
    _required("announced_sequence", BigInteger, ForeignKey("commands.sequence")),
    _required("effective_at", TIME),
    _required("notice_waived", Boolean),
    Column("reason", Text),
    _required("status", _enum("circular_status", CircularStatus)),
    _required("status_sequence", BigInteger, ForeignKey("commands.sequence")),
    *_timer(),
    CheckConstraint("percent_bp BETWEEN 300 AND 5000 AND amount BETWEEN 0 AND 100", "filed_bounds"),
    CheckConstraint("reason IS NOT NULL OR NOT notice_waived", "waiver_has_reason"),
)

# Participants

participants = Table(
    "participants",
    metadata,
    Column("id", NAME, primary_key=True),
    _required("market_maker", Boolean),
    _required("stp_mode", STP_MODE),
    _required("skip_over", Boolean),
    _required("locked_out", Boolean),
    CheckConstraint("id ~ '^[A-Z0-9_-]{1,16}$'", "id_form"),
)

# A firm's latest row for a class is its status now.
preferred_status = Table(
    "preferred_status",
    metadata,
    _id(Identity()),
    *_cause(),
    _required("participant_id", NAME, ForeignKey("participants.id")),
    _required("class_symbol", NAME, ForeignKey("classes.symbol")),
    _required("preferred", Boolean),
)

api_keys = Table(
    "api_keys",
    metadata,
    _id(),
    Column("digest", NAME, nullable=False, unique=True),
    _required("role", _enum("key_role", Role)),
    Column("participant_id", NAME, ForeignKey("participants.id")),
    _required("created_at", TIME),
    Column("revoked_at", TIME),
    CheckConstraint("(role = 'participant') = (participant_id IS NOT NULL)", "firm_matches_role"),
)

sessions = Table(
    "sessions",
    metadata,
    _id(),
    _required("participant_id", NAME, ForeignKey("participants.id")),
    _required("timeout_ms", Integer),
    _required("opened_at", TIME),
    Column("ended_at", TIME),
    Column("end_reason", _enum("session_end", SessionEnd)),
    *_timer(),
    Index("sessions_open", "id", postgresql_where=text("ended_at IS NULL")),
)

# Orders. The live ones are the book. Side and prices are as the client wrote them.

orders = Table(
    "orders",
    metadata,
    _id(),
    _required("participant_id", NAME, ForeignKey("participants.id")),
    _required("kind", _enum("order_kind", OrderKind)),
    _required("class_symbol", NAME),
    Column("symbol", NAME, ForeignKey("series.symbol")),
    Column("strategy_id", NAME),
    _flag("reversed", False),  # its legs are the strategy id's, each on the other side
    _required("side", SIDE),
    _required("type", _enum("order_type", OrderType)),
    _required("time_in_force", _enum("time_in_force", TimeInForce)),
    _required("account_type", ACCOUNT_TYPE),
    Column("entered_price", BigInteger),
    _required("entered_quantity", Integer),
    Column("client_order_id", NAME),
    Column("fingerprint", BigInteger),
    Column("account", Text),
    Column("position_effect", POSITION_EFFECT),
    Column("clearing_firm", Text),
    Column("preferred_market_maker", NAME),
    Column("directed_to", NAME),
    _flag("expose", True),
    _flag("route", False),
    _flag("iso", False),
    Column("session_id", BigInteger),
    _required("received_at", TIME),
    _required("status", _enum("order_status", Status)),
    Column("price", BigInteger),
    _required("quantity", Integer),
    _required("filled_quantity", Integer),
    _required("priority", BigInteger),
    Column("exposed_price", BigInteger),
    Column("routed_price", BigInteger),
    Column("cancel_reason", _enum("cancel_reason", CancelReason)),
    Column("auction_id", BigInteger),
    Column("paired_order_id", BigInteger),
    *_timer(),
    _required("updated_at", TIME),  # for a finished order, when it finished
    CheckConstraint(
        "filled_quantity BETWEEN 0 AND quantity AND (status = 'filled') = (filled_quantity = quantity)", "fills"
    ),
    CheckConstraint("(symbol IS NULL) <> (strategy_id IS NULL)", "one_instrument"),
    Index("orders_live", "id", postgresql_where=LIVE),
    Index("orders_by_participant", "participant_id", "id"),
    Index(
        "orders_client_order_id",
        "participant_id",
        "client_order_id",
        unique=True,
        postgresql_where=text("client_order_id IS NOT NULL"),
    ),
)

order_legs = Table(
    "order_legs",
    metadata,
    Column("order_id", BigInteger, ForeignKey("orders.id"), primary_key=True),
    Column("position", Integer, primary_key=True),
    _required("symbol", NAME, ForeignKey("series.symbol")),
    _required("side", SIDE),
    _required("ratio", Integer),
    Column("position_effect", POSITION_EFFECT),
    CheckConstraint("ratio > 0", "ratio"),
)

route_reports = Table(
    "route_reports",
    metadata,
    _id(Identity()),
    *_cause(),
    _required("order_id", BigInteger, ForeignKey("orders.id")),
    Column("report_id", NAME),
    _required("filled_quantity", Integer),
    _required("final", Boolean),
    Index("route_reports_once", "order_id", "report_id", unique=True),
)

# Auctions and crosses. A COPIP's side and prices are in its strategy id's terms.

auctions = Table(
    "auctions",
    metadata,
    _id(),
    _required("kind", _enum("auction_kind", AuctionKind)),
    _required("class_symbol", NAME, ForeignKey("classes.symbol")),
    _required("instrument", NAME),
    _required("side", SIDE),
    _required("quantity", Integer),
    _required("agency_order_id", BigInteger, ForeignKey("orders.id")),
    _required("primary_order_id", BigInteger, ForeignKey("orders.id")),
    _required("start_price", BigInteger),
    _required("auto_match", Boolean),
    Column("auto_match_limit", BigInteger),
    _required("surrender_quantity", Integer),
    Column("national_bid", BigInteger),
    Column("national_ask", BigInteger),
    Column("range_low", BigInteger),
    Column("range_high", BigInteger),
    Column("leg_bid_bounds", ARRAY(BigInteger)),
    Column("leg_ask_bounds", ARRAY(BigInteger)),
    _required("started_at", TIME),
    _required("ends_at", TIME),
    Column("ended_at", TIME),
    Column("end_reason", _enum("auction_end", AuctionEnd)),
    Column("end_number", BigInteger),  # in the order of ending; null if it ended before schema 0003
    *_timer(),
    CheckConstraint("surrender_quantity BETWEEN 0 AND quantity", "surrender"),
    Index("auctions_by_end", "end_number"),
    Index("auctions_running", "id", postgresql_where=text("ended_at IS NULL")),
)

# A row for each party at each step, in the order worked. `position` restarts at 0 with each step.
auction_allocations = Table(
    "auction_allocations",
    metadata,
    _id(Identity()),
    _required("auction_id", BigInteger, ForeignKey("auctions.id")),
    _required("price", BigInteger),
    _required("final_level", Boolean),
    _required("step", STEP),
    _required("position", Integer),
    _required("quantity_left", Integer),
    Column("percent", Integer),
    Column("order_id", BigInteger, ForeignKey("orders.id")),  # null: the leg books
    _required("size", BigInteger),
    _required("quantity", Integer),
    Index("auction_allocations_by_auction", "auction_id"),
)

crosses = Table(
    "crosses",
    metadata,
    Column("buy_order_id", BigInteger, ForeignKey("orders.id"), primary_key=True),
    _required("sell_order_id", BigInteger, ForeignKey("orders.id")),
    _required("kind", _enum("cross_kind", CrossKind)),
)

# Trades

packages = Table(
    "packages",
    metadata,
    _id(),
    _required("time", TIME),
    _required("class_symbol", NAME),
    _required("strategy_id", NAME),
    _required("net_price", BigInteger),
    _required("units", Integer),
    Column("buy_order_id", BigInteger, ForeignKey("orders.id")),  # null: the leg books
    Column("sell_order_id", BigInteger, ForeignKey("orders.id")),
    _required("step", STEP),
    Column("auction_id", BigInteger, ForeignKey("auctions.id")),
    Column("range_low", BigInteger),
    Column("range_high", BigInteger),
    CheckConstraint("units > 0", "units"),
)

trades = Table(
    "trades",
    metadata,
    _id(),
    _required("sequence", BigInteger),
    _required("time", TIME),
    _required("class_symbol", NAME),
    _required("symbol", NAME),
    _required("price", BigInteger),
    _required("quantity", Integer),
    _required("buy_order_id", BigInteger, ForeignKey("orders.id")),
    _required("sell_order_id", BigInteger, ForeignKey("orders.id")),
    _required("step", STEP),
    Column("national_bid", BigInteger),
    Column("national_ask", BigInteger),
    Column("auction_id", BigInteger),
    Column("package_id", BigInteger),
    CheckConstraint("price > 0 AND quantity > 0", "amounts"),
    Index("trades_by_symbol", "symbol", "id"),
    Index("trades_by_time", "time", postgresql_using="brin"),
)

fills = Table(
    "fills",
    metadata,
    _id(),
    Column("trade_id", BigInteger),  # null: filled away
    _required("order_id", BigInteger),
    _required("participant_id", NAME),
    _required("time", TIME),
    _required("symbol", NAME),
    _required("side", SIDE),
    _required("price", BigInteger),
    _required("quantity", Integer),
    _required("step", STEP),
    _required("liquidity", _enum("liquidity", Liquidity)),
    Column("package_id", BigInteger),
    Column("venue", Text),
    CheckConstraint("price > 0 AND quantity > 0", "amounts"),
    Index("fills_by_participant", "participant_id", "id"),
    Index("fills_by_time", "time", postgresql_using="brin"),
)

# Records for compliance

preferenced_allocations = Table(
    "preferenced_allocations",
    metadata,
    Column("first_trade_id", BigInteger, ForeignKey("trades.id"), primary_key=True),
    *_cause(),
    _required("order_id", BigInteger, ForeignKey("orders.id")),
    _required("price", BigInteger),
    _required("quantity", Integer),  # of the order, on reaching its final level
    _required("at_nbbo", Boolean),
    Column("quote_order_id", BigInteger, ForeignKey("orders.id")),  # null: no quote at this price, or not the NBBO
    _required("customer_quantity", Integer),
    Column("percent", Integer),
    _required("entitlement", Integer),
    _required("by_time", Integer),
)

self_trade_preventions = Table(
    "self_trade_preventions",
    metadata,
    _id(Identity()),
    *_cause(),
    _required("incoming_order_id", BigInteger, ForeignKey("orders.id")),
    _required("resting_order_id", BigInteger, ForeignKey("orders.id")),
    _required("mode", STP_MODE),
    _required("skipped_over", Boolean),
    _required("incoming_cancelled", Integer),
    _required("resting_cancelled", Integer),
)

kill_switches = Table(
    "kill_switches",
    metadata,
    _id(Identity()),
    *_cause(),
    _required("participant_id", NAME, ForeignKey("participants.id")),
    _required("scope", _enum("kill_scope", KillScope)),
    Column("underlying", NAME),
    Column("class_symbol", NAME),
    Column("account_type", ACCOUNT_TYPE),
    _required("lock_out", Boolean),
    Column("reason", Text),
    _required("cancelled", Integer),
    _required("pending", ARRAY(BigInteger)),
    _required("not_cancelled", ARRAY(BigInteger)),
)

parameter_changes = Table(
    "parameter_changes",
    metadata,
    _id(Identity()),
    *_cause(),
    _required("subject_type", NAME),
    Column("subject", NAME),
    _required("parameter", NAME),
    Column("old_value", Text),
    Column("new_value", Text),
    Column("reason", Text),
    Column("circular_id", BigInteger, ForeignKey("circulars.id")),
)

outages = Table(
    "outages",
    metadata,
    _id(),
    *_cause(),
    _required("starts_at", TIME),
    _required("ends_at", TIME),
    Column("class_symbol", NAME, ForeignKey("classes.symbol")),
    Column("participant_id", NAME, ForeignKey("participants.id")),
    _required("reason", Text),
    CheckConstraint("starts_at < ends_at", "span"),
)
