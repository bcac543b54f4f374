"""FIX's tables: sessions with their numbers, the messages sent to them, and the ClOrdIDs used."""

from sqlalchemy import BigInteger, Column, Date, ForeignKey, Integer, Table, Text, UniqueConstraint
from sqlalchemy.dialects.postgresql import JSONB

from exchange.model.fix import FixKind
from exchange.store.schema.columns import NAME, TIME, enum, flag, id_column, metadata, required

sessions = Table(
    "fix_sessions",
    metadata,
    id_column(),
    required("participant_id", NAME, ForeignKey("participants.id")),
    required("sender", NAME),
    required("kind", enum("fix_kind", FixKind)),
    required("next_in", BigInteger),
    required("next_out", BigInteger),
    required("resets", BigInteger),
    required("logged_on_at", TIME),
    Column("logged_on_day", Date),
    Column("connection", BigInteger),
    Column("address", Text),
    Column("heartbeat_s", Integer),
    Column("order_session_id", BigInteger),
    required("unsent", JSONB),  # ranges of fix_messages, each as {"resets", "first", "last"}
    required("carried", JSONB),  # the same
    flag("freed", False),
    UniqueConstraint("sender", "kind"),
)

messages = Table(
    "fix_messages",
    metadata,
    Column("fix_session", BigInteger, primary_key=True),
    Column("resets", BigInteger, primary_key=True),
    Column("last_number", BigInteger, primary_key=True),
    required("first_number", BigInteger),
    required("time", TIME),
    required("sent_at", Text),  # tag 52
    required("texts", Text),  # a line for each, from tag 35 on
)

names = Table(
    "fix_names",
    metadata,
    Column("participant_id", NAME, primary_key=True),
    Column("name", NAME, primary_key=True),
    Column("day", Date, primary_key=True),
    required("order_id", BigInteger),
    required("fingerprint", BigInteger),
)
