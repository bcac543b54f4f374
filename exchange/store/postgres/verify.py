"""Audits a database in SQL. It trusts no constraint, since damage may have come while one was not enforced."""

import re
from collections.abc import Iterator
from importlib.resources import files
from typing import NamedTuple

from sqlalchemy import ARRAY, Column, Connection, text

from exchange.store.schema import fix, hidden, migrating, tables

MOST_EXAMPLES = 5

# What a column refers to, by how its name ends. Few of the busiest have a foreign key, which every commit would pay.
_TARGETS = {
    "order_id": tables.orders.c.id,
    "pending": tables.orders.c.id,
    "not_cancelled": tables.orders.c.id,
    "participant_id": tables.participants.c.id,
    "directed_to": tables.participants.c.id,
    "preferred_market_maker": tables.participants.c.id,
    "class_symbol": tables.classes.c.symbol,
    "symbol": tables.series.c.symbol,
    "trade_id": tables.trades.c.id,
    "package_id": tables.packages.c.id,
    "auction_id": tables.auctions.c.id,
    "session_id": tables.sessions.c.id,
    "circular_id": tables.circulars.c.id,
    "fix_session": fix.sessions.c.id,
    "key_id": tables.api_keys.c.id,
    "sequence": tables.commands.c.sequence,
}
_NOT_REFERENCES = {
    "classes.symbol",
    "series.symbol",
    "commands.sequence",
    "orders.client_order_id",
    "kill_switches.class_symbol",  # as the firm typed it
    "event_pages.first_sequence",
    "event_pages.last_sequence",
}
_ARCHIVED_ORDER = "value <= (SELECT coalesce(max(highest), 0) FROM archive_files WHERE contents = 'orders')"
_NUMBERED = (
    "commands.sequence", "orders.id", "trades.id", "fills.id", "packages.id",
    "auctions.id", "sessions.id", "circulars.id", "outages.id", "api_keys.id",
)  # fmt: skip


class Finding(NamedTuple):
    check: str
    total: int
    examples: list[str]


def checks() -> dict[str, str]:
    """By name, queries that give a sentence for each thing that is wrong."""
    source = files("exchange.store.postgres").joinpath("verify.sql").read_text()
    _, *named = re.split(r"^-- check: (.+)\n", source, flags=re.MULTILINE)
    written = {name: query.strip().removesuffix(";") for name, query in zip(named[::2], named[1::2], strict=True)}
    return written | {f"{name} has no gaps": _gaps(*name.split(".")) for name in _NUMBERED} | dict(_references())


def audit(connection: Connection) -> Iterator[Finding]:
    """What is wrong, as of one moment however busy the exchange is. It writes nothing."""
    migrating.require_current(connection)
    connection.rollback()
    connection.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
    for name, query in checks().items():
        counted = f"SELECT sentence, count(*) OVER () FROM ({query}) found (sentence) LIMIT {MOST_EXAMPLES}"
        if rows := connection.execute(text(counted)).all():
            yield Finding(name, rows[0][1], [row[0] for row in rows])


def _gaps(table: str, column: str) -> str:
    """Up to the highest number that has been archived, as many must be missing as were moved."""
    return f"""
        WITH moved AS (
            SELECT coalesce(max(highest), 0) AS highest, coalesce(sum(deleted), 0) AS count
            FROM archive_files WHERE contents = '{table}'
        )
        SELECT format('{table}.{column} goes from %s to %s.', before, {column})
        FROM (
            SELECT {column}, lag({column}, 1, highest) OVER (ORDER BY {column}) AS before
            FROM {table}, moved WHERE {column} > highest
        ) numbers
        WHERE {column} <> before + 1
        UNION ALL
        SELECT format('Of the first %s {table}, %s are here and %s archived.', highest, kept, count)
        FROM moved, LATERAL (SELECT count(*) AS kept FROM {table} WHERE {column} <= highest) here
        WHERE kept + count <> highest
    """


def _references() -> Iterator[tuple[str, str]]:
    for table in tables.metadata.sorted_tables:
        if table in (hidden.responses, hidden.commands):  # audited as `orders`, and as `commands` once they are there
            continue
        for column in table.columns:
            target = next((target for ending, target in _TARGETS.items() if column.name.endswith(ending)), None)
            if target is not None and str(column) not in _NOT_REFERENCES:
                yield f"{column} refers to {target.table}", _dangling(column, target)


def _dangling(column: Column[object], target: Column[object]) -> str:
    value = f"unnest({column})" if isinstance(column.type, ARRAY) else str(column)
    # A command or a FIX name can stay in the database when its order has gone to the archive.
    archived = _ARCHIVED_ORDER if str(column) in ("commands.order_id", "fix_names.order_id") else "false"
    return f"""
        SELECT DISTINCT format('{column} holds %s, which is not in {target.table}.', value)
        FROM (SELECT {value} AS value FROM {column.table}) named
        WHERE value IS NOT NULL AND NOT {archived} AND NOT EXISTS (SELECT FROM {target.table} WHERE {target} = value)
    """
