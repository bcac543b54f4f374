"""Running sums of fills and trades. PostgreSQL keeps them, by triggers that the migrations make."""

from sqlalchemy import BigInteger, Column, Date, Numeric, Table

from exchange.store.schema.columns import NAME, TIME, metadata, required
from exchange.store.schema.tables import ACCOUNT_TYPE

holdings = Table(
    "holdings",
    metadata,
    Column("participant_id", NAME, primary_key=True),
    Column("symbol", NAME, primary_key=True),
    Column("account_type", ACCOUNT_TYPE, primary_key=True),
    Column("account", NAME, primary_key=True),  # empty: none
    required("class_symbol", NAME),
    required("expiry", Date),
    required("bought", BigInteger),
    required("sold", BigInteger),
    required("net_cents", Numeric),
)

minute_bars = Table(
    "minute_bars",
    metadata,
    Column("symbol", NAME, primary_key=True),
    Column("minute", TIME, primary_key=True),
    required("first_trade_id", BigInteger),
    required("last_trade_id", BigInteger),
    *(Column(name, BigInteger) for name in ("open", "high", "low", "close")),  # null: all were busted
    required("volume", BigInteger),
)
