"""The tables. They are internal: programs and analysts read the `reporting` views. Prices here are in cents.

The busiest tables have hardly any foreign key, to them or from them. `exchange verify` audits those references.
"""

from typing import Any

from sqlalchemy import (
    ARRAY,
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Date,
    ForeignKey,
    Identity,
    Index,
    Integer,
    Numeric,
    Table,
    Text,
    Time,
    text,
)
from sqlalchemy.dialects.postgresql import JSONB, TSTZMULTIRANGE

from exchange.model.auctions import AuctionEnd, AuctionKind, CrossKind
from exchange.model.circulars import CircularStatus
from exchange.model.commands import KillScope
from exchange.model.instruments import ClassState, OptionType, PositionEffect, Schedule
from exchange.model.orders import AccountType, CancelReason, OrderKind, OrderType, Status, TimeInForce
from exchange.model.participants import Role, SessionEnd, StpMode
from exchange.model.prices import Ticks
from exchange.model.protections import RiskKind
from exchange.model.sides import Side
from exchange.model.timers import ClassTimerKind
from exchange.model.trades import Liquidity, Step, TradeStatus
from exchange.store.schema.columns import NAME, TIME, cause, enum, flag, id_column, required, timer
from exchange.store.schema.columns import metadata as metadata

NOT_ACCEPTED = text("outcome <> 'accepted'")

SIDE = enum("side", Side)
STATUS = enum("order_status", Status)
ACCOUNT_TYPE = enum("account_type", AccountType)
CLASS_STATE = enum("class_state", ClassState)
POSITION_EFFECT = enum("position_effect", PositionEffect)
STEP = enum("step", Step)
RISK_KIND = enum("risk_kind", RiskKind)
TRADE_STATUS = enum("trade_status", TradeStatus)
STP_MODE = enum("stp_mode", StpMode)

# The audit trail. Its gapless key also fences out a writer that has lost the lock.
commands = Table(
    "commands",
    metadata,
    Column("sequence", BigInteger, primary_key=True, autoincrement=False),
    required("time", TIME),
    required("kind", NAME),
    Column("key_id", BigInteger),  # null: the exchange itself
    Column("participant_id", NAME),  # of the key
    required("outcome", NAME),  # accepted, repeated, or the rejection's code
    Column("order_id", BigInteger),
    Column("request", JSONB),  # where no other row keeps it
    Index("commands_by_participant", "participant_id", "sequence"),
    Index("commands_not_accepted", "sequence", "outcome", "participant_id", postgresql_where=NOT_ACCEPTED),
)

event_pages = Table(
    "event_pages",
    metadata,
    Column("stream", NAME, primary_key=True),
    Column("last_sequence", BigInteger, primary_key=True),
    required("first_sequence", BigInteger),
    required("events", Text),
)

# Listings

classes = Table(
    "classes",
    metadata,
    Column("symbol", NAME, primary_key=True),
    required("underlying", NAME),
    required("ticks", enum("ticks", Ticks)),
    required("state", CLASS_STATE),
    required("auction_ms", Integer),
    required("exposure_ms", Integer),
    required("directed_ms", Integer),
    Column("limit_percent_bp", Integer),
    Column("limit_amount", Integer),
    Column("schedule", enum("schedule", Schedule), nullable=False, server_default=text("'manual'")),
    Column("max_quantity", Integer),
    Column("band_percent_bp", Integer),
    Column("band_amount", Integer),
    Column("max_spread", Integer),
    *timer(),
    Column("timer_kind", enum("class_timer_kind", ClassTimerKind)),
    Column("timer_state", CLASS_STATE),
    Column("halt_at", TIME),
    Column("halt_before", CLASS_STATE),
    CheckConstraint("auction_ms > 0 AND exposure_ms > 0 AND directed_ms > 0", "durations"),
    CheckConstraint("limit_percent_bp BETWEEN 300 AND 5000 AND limit_amount BETWEEN 0 AND 100", "filed_bounds"),
)

class_states = Table(
    "class_states",
    metadata,
    id_column(Identity()),
    *cause(),
    required("class_symbol", NAME, ForeignKey("classes.symbol")),
    required("state", CLASS_STATE),
)

calendar_overrides = Table(
    "calendar_overrides",
    metadata,
    Column("day", Date, primary_key=True),
    required("in_force", Boolean),
    Column("closes_at", Time),  # null: a closed day
    Column("reason", Text),
)

series = Table(
    "series",
    metadata,
    Column("symbol", NAME, primary_key=True),
    required("class_symbol", NAME, ForeignKey("classes.symbol")),
    required("expiry", Date),
    required("option_type", enum("option_type", OptionType)),
    required("strike_mills", Integer),
    required("listed_at", TIME),
    required("listed_sequence", BigInteger),
    Column("delisted_at", TIME),
    Column("gaps", TSTZMULTIRANGE),  # from each delisting to the listing that followed it
    Index("series_listed", "symbol", postgresql_where=text("delisted_at IS NULL")),
)

away_quotes = Table(
    "away_quotes",
    metadata,
    Column("symbol", NAME, ForeignKey("series.symbol"), primary_key=True),
    Column("bid", BigInteger),
    Column("ask", BigInteger),
    required("time", TIME),
    CheckConstraint("bid > 0 AND ask > 0", "prices"),
)

circulars = Table(
    "circulars",
    metadata,
    id_column(),
    Column("class_symbol", NAME, ForeignKey("classes.symbol")),
    required("percent_bp", Integer),
    required("amount", Integer),
    required("announced_at", TIME),
    required("announced_sequence", BigInteger),
    required("effective_at", TIME),
    required("notice_waived", Boolean),
    Column("reason", Text),
    required("status", enum("circular_status", CircularStatus)),
    required("status_sequence", BigInteger),
    *timer(),
    flag("uses_default", False),
    CheckConstraint("percent_bp BETWEEN 300 AND 5000 AND amount BETWEEN 0 AND 100", "filed_bounds"),
    CheckConstraint("reason IS NOT NULL OR NOT notice_waived", "waiver_has_reason"),
)

# Participants

participants = Table(
    "participants",
    metadata,
    Column("id", NAME, primary_key=True),
    required("market_maker", Boolean),
    required("stp_mode", STP_MODE),
    required("skip_over", Boolean),
    required("locked_out", Boolean),
    CheckConstraint("id ~ '^[A-Z0-9_-]{1,16}$'", "id_form"),
)

# A firm's latest row for a class is its status now.
preferred_status = Table(
    "preferred_status",
    metadata,
    id_column(Identity()),
    *cause(),
    required("participant_id", NAME, ForeignKey("participants.id")),
    required("class_symbol", NAME, ForeignKey("classes.symbol")),
    required("preferred", Boolean),
)

risk_limits = Table(
    "risk_limits",
    metadata,
    Column("participant_id", NAME, ForeignKey("participants.id"), primary_key=True),
    Column("kind", RISK_KIND, primary_key=True),
    Column("window_ms", Integer),  # null: there is none
    Column("trades", BigInteger),
    Column("contracts", BigInteger),
    Column("premium", BigInteger),
    required("last_fill_id", BigInteger),  # when it was set
)

api_keys = Table(
    "api_keys",
    metadata,
    id_column(),
    Column("digest", NAME, nullable=False, unique=True),
    required("role", enum("key_role", Role)),
    Column("participant_id", NAME, ForeignKey("participants.id")),
    required("created_at", TIME),
    Column("revoked_at", TIME),
    CheckConstraint("(role = 'participant') = (participant_id IS NOT NULL)", "firm_matches_role"),
)

sessions = Table(
    "sessions",
    metadata,
    id_column(),
    required("participant_id", NAME, ForeignKey("participants.id")),
    required("timeout_ms", Integer),
    required("opened_at", TIME),
    Column("ended_at", TIME),
    Column("end_reason", enum("session_end", SessionEnd)),
    *timer(),
    Index("sessions_open", "id", postgresql_where=text("ended_at IS NULL")),
)

# Orders. The live ones are the book. Side and prices are as the client wrote them.

orders = Table(
    "orders",
    metadata,
    id_column(),
    required("participant_id", NAME),
    required("kind", enum("order_kind", OrderKind)),
    required("class_symbol", NAME),
    Column("symbol", NAME),
    Column("strategy_id", NAME),
    flag("reversed", False),  # its legs are the strategy id's, each on the other side
    required("side", SIDE),
    required("type", enum("order_type", OrderType)),
    required("time_in_force", enum("time_in_force", TimeInForce)),
    required("account_type", ACCOUNT_TYPE),
    Column("entered_price", BigInteger),
    required("entered_quantity", Integer),
    Column("client_order_id", NAME),
    Column("fingerprint", BigInteger),
    Column("account", Text),
    Column("position_effect", POSITION_EFFECT),
    Column("clearing_firm", Text),
    Column("preferred_market_maker", NAME),
    Column("directed_to", NAME),
    flag("expose", True),
    flag("route", False),
    flag("iso", False),
    Column("session_id", BigInteger),
    required("received_at", TIME),
    required("status", STATUS),
    Column("price", BigInteger),
    required("quantity", Integer),
    required("filled_quantity", Integer),
    required("priority", BigInteger),
    Column("exposed_price", BigInteger),
    Column("routed_price", BigInteger),
    Column("cancel_reason", enum("cancel_reason", CancelReason)),
    Column("auction_id", BigInteger),
    Column("paired_order_id", BigInteger),
    *timer(),
    required("updated_at", TIME),  # for a finished order, when it finished
    Column("band_end", BigInteger),
    Column("filled_cents", BigInteger),  # for the average price
    Column("busted_quantity", Integer),
    Column("fix_session", BigInteger),  # that entered it
    Column("cl_ord_id", NAME),
    Column("pending_cancels", NAME),  # by FIX, as JSON
    CheckConstraint(
        "filled_quantity BETWEEN 0 AND quantity AND (status = 'filled') = (filled_quantity = quantity)", "fills"
    ),
    CheckConstraint("(symbol IS NULL) <> (strategy_id IS NULL)", "one_instrument"),
    # The columns after `id` let a list with several filters skip rows without fetching them.
    Index("orders_by_status", "status", "id", "participant_id", "class_symbol"),
    Index("orders_by_class", "class_symbol", "id", "participant_id"),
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
    Column("order_id", BigInteger, primary_key=True),
    Column("position", Integer, primary_key=True),
    required("symbol", NAME, ForeignKey("series.symbol")),
    required("side", SIDE),
    required("ratio", Integer),
    Column("position_effect", POSITION_EFFECT),
    CheckConstraint("ratio > 0", "ratio"),
)

# What befell an order between its acceptance and its end, but for fills. For a correction, `price` is the fill's.
order_changes = Table(
    "order_changes",
    metadata,
    Column("order_id", BigInteger, primary_key=True),
    Column("id", BigInteger, Identity(), primary_key=True),
    required("time", TIME),
    required("type", NAME),  # of the event
    required("last_fill_id", BigInteger),  # of anybody's, which places it among the order's own
    required("status", STATUS),  # once the command was done
    Column("price", BigInteger),
    required("quantity", Integer),
    Column("exposed_price", BigInteger),
    Column("fill_id", BigInteger),
    Column("old_price", BigInteger),
)

route_reports = Table(
    "route_reports",
    metadata,
    id_column(Identity()),
    *cause(),
    required("order_id", BigInteger),
    Column("report_id", NAME),
    required("filled_quantity", Integer),
    required("final", Boolean),
    Index("route_reports_once", "order_id", "report_id", unique=True),
)

# Auctions and crosses. A COPIP's side and prices are in its strategy id's terms.

auctions = Table(
    "auctions",
    metadata,
    id_column(),
    required("kind", enum("auction_kind", AuctionKind)),
    required("class_symbol", NAME, ForeignKey("classes.symbol")),
    required("instrument", NAME),
    required("side", SIDE),
    required("quantity", Integer),
    required("agency_order_id", BigInteger),
    required("primary_order_id", BigInteger),
    required("start_price", BigInteger),
    required("auto_match", Boolean),
    Column("auto_match_limit", BigInteger),
    required("surrender_quantity", Integer),
    Column("national_bid", BigInteger),
    Column("national_ask", BigInteger),
    Column("range_low", BigInteger),
    Column("range_high", BigInteger),
    Column("leg_bid_bounds", ARRAY(BigInteger)),
    Column("leg_ask_bounds", ARRAY(BigInteger)),
    required("started_at", TIME),
    required("ends_at", TIME),
    Column("ended_at", TIME),
    Column("end_reason", enum("auction_end", AuctionEnd)),
    Column("end_number", BigInteger),  # in the order of ending; null if it ended before schema 0003
    *timer(),
    CheckConstraint("surrender_quantity BETWEEN 0 AND quantity", "surrender"),
    Index("auctions_by_end", "end_number"),
    Index("auctions_running", "id", postgresql_where=text("ended_at IS NULL")),
)

# A row for each party at each step, in the order worked. `position` restarts at 0 with each step.
auction_allocations = Table(
    "auction_allocations",
    metadata,
    id_column(Identity()),
    required("auction_id", BigInteger, ForeignKey("auctions.id")),
    required("price", BigInteger),
    required("final_level", Boolean),
    required("step", STEP),
    required("position", Integer),
    required("quantity_left", Integer),
    Column("percent", Integer),
    Column("order_id", BigInteger),  # null: the leg books
    required("size", BigInteger),
    required("quantity", Integer),
    Index("auction_allocations_by_auction", "auction_id"),
)

crosses = Table(
    "crosses",
    metadata,
    Column("buy_order_id", BigInteger, primary_key=True, autoincrement=False),
    required("sell_order_id", BigInteger),
    required("kind", enum("cross_kind", CrossKind)),
)

# Trades


def _as_corrected() -> list[Column[Any]]:
    """`price` stays as it traded."""
    return [
        Column("status", TRADE_STATUS, nullable=False, server_default=text("'good'")),
        Column("adjusted_price", BigInteger),
    ]


packages = Table(
    "packages",
    metadata,
    id_column(),
    required("time", TIME),
    required("class_symbol", NAME),
    required("strategy_id", NAME),
    required("net_price", BigInteger),
    required("units", Integer),
    Column("buy_order_id", BigInteger),  # null: the leg books
    Column("sell_order_id", BigInteger),
    required("step", STEP),
    Column("auction_id", BigInteger, ForeignKey("auctions.id")),
    Column("range_low", BigInteger),
    Column("range_high", BigInteger),
    flag("busted", False),
    CheckConstraint("units > 0", "units"),
)

trades = Table(
    "trades",
    metadata,
    id_column(),
    required("sequence", BigInteger),
    required("time", TIME),
    required("class_symbol", NAME),
    required("symbol", NAME),
    required("price", BigInteger),
    required("quantity", Integer),
    required("buy_order_id", BigInteger),
    required("sell_order_id", BigInteger),
    required("step", STEP),
    Column("national_bid", BigInteger),
    Column("national_ask", BigInteger),
    Column("auction_id", BigInteger),
    Column("package_id", BigInteger),
    *_as_corrected(),
    CheckConstraint("price > 0 AND quantity > 0", "amounts"),
    Index("trades_by_symbol", "symbol", "id"),
    Index("trades_by_class", "class_symbol", "id"),
    Index("trades_by_time", "time", postgresql_using="brin"),
)

fills = Table(
    "fills",
    metadata,
    id_column(),
    Column("trade_id", BigInteger),  # null: filled away
    required("order_id", BigInteger),
    required("participant_id", NAME),
    required("time", TIME),
    required("symbol", NAME),
    required("side", SIDE),
    required("price", BigInteger),
    required("quantity", Integer),
    required("step", STEP),
    required("liquidity", enum("liquidity", Liquidity)),
    Column("package_id", BigInteger),
    Column("venue", Text),
    *_as_corrected(),
    Column("amended_limit", BigInteger),  # its order's limit then, if an amendment had changed it
    CheckConstraint("price > 0 AND quantity > 0", "amounts"),
    Index("fills_by_participant", "participant_id", "id"),
    Index("fills_by_order", "order_id", "id"),
    Index("fills_by_time", "time", postgresql_using="brin"),
)

# Records for compliance

trade_corrections = Table(
    "trade_corrections",
    metadata,
    id_column(Identity()),
    *cause(),
    required("trade_id", BigInteger, ForeignKey("trades.id")),
    Column("auction_id", BigInteger),  # the trade's
    required("old_price", BigInteger),
    Column("new_price", BigInteger),  # null: a bust
    required("reason", Text),
    Index("trade_corrections_by_trade", "trade_id"),
    Index("trade_corrections_by_auction", "auction_id"),
)

risk_trips = Table(
    "risk_trips",
    metadata,
    id_column(Identity()),
    *cause(),
    required("participant_id", NAME, ForeignKey("participants.id")),
    required("kind", RISK_KIND),
    Column("class_symbol", NAME),
    required("window_ms", Integer),
    Column("limit_trades", BigInteger),
    Column("limit_contracts", BigInteger),
    Column("limit_premium", BigInteger),
    required("trades", BigInteger),
    required("contracts", BigInteger),
    required("premium", Numeric),
    required("last_fill_id", BigInteger),  # its totals start again after this one
    Index("risk_trips_by_fill", "last_fill_id"),
)

preferenced_allocations = Table(
    "preferenced_allocations",
    metadata,
    Column("first_trade_id", BigInteger, ForeignKey("trades.id"), primary_key=True),
    *cause(),
    required("order_id", BigInteger),
    required("price", BigInteger),
    required("quantity", Integer),  # of the order, on reaching its final level
    required("at_nbbo", Boolean),
    Column("quote_order_id", BigInteger),  # null: no quote at this price, or not the NBBO
    required("customer_quantity", Integer),
    Column("percent", Integer),
    required("entitlement", Integer),
    required("by_time", Integer),
)

self_trade_preventions = Table(
    "self_trade_preventions",
    metadata,
    id_column(Identity()),
    *cause(),
    required("incoming_order_id", BigInteger),
    required("resting_order_id", BigInteger),
    required("mode", STP_MODE),
    required("skipped_over", Boolean),
    required("incoming_cancelled", Integer),
    required("resting_cancelled", Integer),
)

kill_switches = Table(
    "kill_switches",
    metadata,
    id_column(Identity()),
    *cause(),
    required("participant_id", NAME, ForeignKey("participants.id")),
    required("scope", enum("kill_scope", KillScope)),
    Column("underlying", NAME),
    Column("class_symbol", NAME),
    Column("account_type", ACCOUNT_TYPE),
    required("lock_out", Boolean),
    Column("reason", Text),
    required("cancelled", Integer),
    required("pending", ARRAY(BigInteger)),
    required("not_cancelled", ARRAY(BigInteger)),
    flag("by_exchange", False),
    Column("symbol", NAME),
    Column("side", SIDE),
)

parameter_changes = Table(
    "parameter_changes",
    metadata,
    id_column(Identity()),
    *cause(),
    required("subject_type", NAME),
    Column("subject", NAME),
    required("parameter", NAME),
    Column("old_value", Text),
    Column("new_value", Text),
    Column("reason", Text),
    Column("circular_id", BigInteger, ForeignKey("circulars.id")),
    flag("by_exchange", False),
)

outages = Table(
    "outages",
    metadata,
    id_column(),
    *cause(),
    required("starts_at", TIME),
    required("ends_at", TIME),
    Column("class_symbol", NAME, ForeignKey("classes.symbol")),
    Column("participant_id", NAME, ForeignKey("participants.id")),
    required("reason", Text),
    Column("withdrawn_at", TIME),
    Column("withdrawal_reason", Text),
    CheckConstraint("starts_at < ends_at", "span"),
)
