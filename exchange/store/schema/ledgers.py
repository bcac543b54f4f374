"""What stands in for rows that the archive takes away: daily totals, and the record of what has been moved."""

from typing import Any

from sqlalchemy import ARRAY, BigInteger, Boolean, Column, Date, Identity, Integer, Numeric, Table, Text
from sqlalchemy.dialects.postgresql import TSTZMULTIRANGE

from exchange.store.schema.columns import NAME, TIME, id_column, metadata, required


def _series_seconds() -> list[Column[Any]]:
    """The total, and each time at which the number of series changed, with the change."""
    return [required("seconds", Numeric), required("times", ARRAY(TIME)), required("steps", ARRAY(Integer))]


totallings = Table(
    "totallings",
    metadata,
    Column("through_day", Date, primary_key=True),
    required("next_order", BigInteger),  # no order with a lower id counts toward a later day
)

owed_days = Table(
    "owed_days",
    metadata,
    Column("day", Date, primary_key=True),
    Column("class_symbol", NAME, primary_key=True),
    required("open", TSTZMULTIRANGE),
    *_series_seconds(),
)

quoted_days = Table(
    "quoted_days",
    metadata,
    Column("day", Date, primary_key=True),
    Column("class_symbol", NAME, primary_key=True),
    Column("participant_id", NAME, primary_key=True),
    *_series_seconds(),
)

order_days = Table(
    "order_days",
    metadata,
    id_column(Identity()),
    required("day", Date),
    required("participant_id", NAME),
    Column("account", Text),
    required("customer_orders", BigInteger),
)

archive_files = Table(
    "archive_files",
    metadata,
    id_column(Identity()),
    required("contents", NAME),  # events, orders or commands
    required("day", Date),
    required("path", Text),  # within the archive's folder
    required("rows", BigInteger),
    required("sha256", Text),  # of the text, before it is compressed
    required("deleted", BigInteger),  # of its rows, so far
    required("highest", BigInteger),  # the id or number, among those
    required("finished", Boolean),
)

archived_streams = Table(
    "archived_streams",
    metadata,
    Column("stream", NAME, primary_key=True),
    required("last_event", BigInteger),  # of those that have been moved
)
