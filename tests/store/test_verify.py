"""Every check passes on a healthy database, and fails on one that is damaged for it."""

import pytest
from sqlalchemy import ARRAY, Text, text

from exchange.store.database import connected
from exchange.store.postgres.totals import total_finished_days
from exchange.store.postgres.verify import MOST_EXAMPLES, audit, checks
from exchange.store.schema import tables
from tests.fix.in_process import fix_door
from tests.store.busy_market import trade_everything
from tests.support.client import D
from tests.support.postgres import sql
from tests.support.venues import InProcess

FIX_NUMBERS = "each FIX session's messages are numbered up to its next number"
DAMAGE = {
    "commands are in time order": "UPDATE commands SET time = time - interval '1 hour' WHERE sequence = 5",
    "each stream's events have no gaps": "DELETE FROM event_pages WHERE stream = 'BROKER' AND first_sequence = 1",
    "pages hold the events that they claim": "UPDATE event_pages SET events = split_part(events, chr(10), 1)",
    "orders agree with their fills": "UPDATE orders SET filled_quantity = 1 WHERE strategy_id IS NOT NULL",
    "orders' statuses agree with their quantities": "UPDATE orders SET status = 'filled' WHERE id = 1",
    "no client_order_id is used twice": """
        DROP INDEX orders_client_order_id; UPDATE orders SET client_order_id = 'one' WHERE client_order_id = 'two'
    """,
    "each trade has its two fills": "UPDATE fills SET price = price + 1 WHERE id = 2",
    "away fills agree with route reports": "DELETE FROM fills WHERE trade_id IS NULL",
    "packages agree with their legs' quantities": "DELETE FROM trades WHERE package_id = 1 AND symbol LIKE '%20000'",
    "packages agree with their legs' prices": "UPDATE packages SET net_price = net_price - 1 WHERE id = 1",
    "no order trades through its limit": "UPDATE orders SET entered_price = 219 WHERE client_order_id = 'one'",
    "auctions' allocations agree with their agency orders": "DELETE FROM auction_allocations WHERE step = 'primary'",
    "auctions' allocations agree with their trades": "UPDATE auction_allocations SET price = price - 1",
    "no auction trades worse than its start price": "UPDATE auctions SET start_price = start_price - 1",
    "a finished auction has filled its agency order": "UPDATE orders SET filled_quantity = 9 WHERE kind = 'agency'",
    "trades agree with their corrections": "UPDATE trades SET status = 'good', adjusted_price = NULL WHERE id = 1",
    "each correction follows from the one before": "UPDATE trade_corrections SET old_price = 1",
    "a package is busted whole, and never adjusted": "UPDATE packages SET busted = false",
    "orders' average prices agree with their fills": "UPDATE orders SET busted_quantity = NULL",
    "no market order trades beyond its band": "UPDATE orders SET band_end = 119 WHERE band_end IS NOT NULL",
    "positions agree with the fills": "UPDATE holdings SET net_cents = net_cents + 1",
    "candles agree with the trades": "UPDATE minute_bars SET high = high + 1",
    FIX_NUMBERS: "UPDATE fix_sessions SET next_out = next_out + 1",
    "no order outlives its auction": "UPDATE orders SET status = 'in_auction' WHERE kind = 'primary'",
    "no order outlives its session": "UPDATE sessions SET ended_at = opened_at",
}
MORE_DAMAGE = [
    (FIX_NUMBERS, "DELETE FROM fix_messages WHERE first_number = 2"),
    (FIX_NUMBERS, "UPDATE fix_messages SET texts = texts || chr(10) || texts WHERE first_number = 1"),
    ("orders agree with their fills", "UPDATE fills SET participant_id = 'OTHER' WHERE id = 1"),
    ("orders agree with their fills", "UPDATE fills SET side = 'sell' WHERE id = 1"),
    ("each trade has its two fills", "DELETE FROM fills WHERE trade_id = 1"),
    ("commands.sequence has no gaps", "DELETE FROM commands WHERE sequence = 7"),
    ("no order trades through its limit", "UPDATE orders SET entered_price = -1 WHERE reversed"),
    ("no order trades through its limit", "UPDATE fills SET amended_limit = NULL"),
    ("no order trades through its limit", "UPDATE fills SET adjusted_price = 221 WHERE trade_id = 1"),
    ("orders' average prices agree with their fills", "UPDATE fills SET adjusted_price = NULL"),
    ("orders.id has no gaps", "INSERT INTO archive_files VALUES (1, 'orders', now(), '', 1, '', 1, 5, true)"),
]
DROP_CONSTRAINTS = """
    SELECT string_agg('ALTER TABLE ' || CAST(conrelid AS regclass) || ' DROP CONSTRAINT ' || conname, ';') AS statement
    FROM pg_constraint WHERE contype IN ('c', 'f') AND conislocal AND connamespace = CAST('public' AS regnamespace)
"""


@pytest.fixture(scope="module")
def busy(cluster):
    with cluster.database() as conninfo:
        with InProcess(conninfo) as venue:
            trade_everything(venue.moc)
            venue.moc.firm("QUOTER", market_maker=True).quote(D, ("0.05", 1), ("5.00", 1))
            with fix_door(venue) as log_on:
                client = log_on(venue.moc.firm("FIXED"))
                for name in "ab":
                    client.ask("D", f"11={name}|55={D}|54=1|38=1|40=2|44=0.02|528=A", "150=0")
            keeper = venue.moc.firm("KEEPER")
            venue.moc.wait(2 * 86_400_000)
            session = keeper.post("/sessions", {"timeout_ms": 1_000})["id"]
            keeper.order("buy", 1, "0.01", D, time_in_force="session", session_id=session)
        total_finished_days(conninfo)
        sql(conninfo, sql(conninfo, DROP_CONSTRAINTS)[0]["statement"])
        yield conninfo


def damage_for(check):
    """A gap or a dangling reference is made in the column that the check is named for."""
    if check in DAMAGE:
        return DAMAGE[check]
    table, name = check.split()[0].split(".")
    kind = tables.metadata.tables[table].c[name].type
    value = "'NOWHERE'" if isinstance(kind, Text) else "'{999}'" if isinstance(kind, ARRAY) else "999"
    return f"UPDATE {table} SET {name} = {value} WHERE ctid = (SELECT ctid FROM {table} LIMIT 1)"


def test_a_busy_healthy_database_is_clean(busy):
    with connected(busy) as connection:
        assert list(audit(connection)) == []


def test_every_check_finds_its_damage(busy):
    missed = []
    with connected(busy, isolation_level="READ COMMITTED") as connection:
        for check, damage in [*((check, damage_for(check)) for check in checks()), *MORE_DAMAGE]:
            connection.execute(text(damage))
            if not connection.execute(text(checks()[check])).first():
                missed.append((check, damage))
            connection.rollback()
    assert missed == []


def test_every_foreign_key_is_checked_too():
    keys = [key for table in tables.metadata.sorted_tables for key in table.foreign_keys]
    assert {f"{key.parent} refers to {key.column.table}" for key in keys} <= set(checks())


def test_an_audit_sees_one_moment_and_counts_what_it_does_not_show(moc, database):
    for _ in range(8):
        moc.wait(1_000)
    sql(database, "UPDATE commands SET time = time - sequence * interval '1 hour'")
    (commands,) = sql(database, "SELECT count(*) FROM commands")
    with connected(database) as connection:
        findings = audit(connection)
        first = next(findings)
        sql(database, "DELETE FROM commands WHERE sequence = 1")
        assert list(findings) == []
    assert (first.total, len(first.examples)) == (commands["count"] - 1, MOST_EXAMPLES)
