"""The read-only role, and a migration by owners who may do more or less."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest
from psycopg import errors
from psycopg.conninfo import make_conninfo

from exchange.store.database import connected
from exchange.store.postgres.embedded import EmbeddedPostgres
from exchange.store.postgres.report_role import ROLE, NoRole, connect_external
from exchange.store.reading import report_pages
from exchange.store.reading.reports import REPORTS, Filters, describe
from exchange.store.schema import migrating
from exchange.store.writing.lock import WRITER_LOCK
from tests.support.client import A
from tests.support.postgres import sql
from tests.support.venues import InProcess, eventually

MANUAL = Path(__file__).parents[2] / "docs" / "reporting.md"


@contextmanager
def as_analyst(database):
    """A session that is the role from the start, as a login of its own would be."""
    with psycopg.connect(database, autocommit=True) as session:
        session.execute(f"SET SESSION AUTHORIZATION {ROLE}")
        yield session


def test_the_role_reads_the_views_and_nothing_else(database):
    granted = sql(
        database,
        """SELECT relnamespace::regnamespace || '.' || relname AS name, privilege
        FROM pg_class, unnest('{SELECT,INSERT,UPDATE,DELETE,TRUNCATE,TRIGGER}'::text[]) privilege
        WHERE relnamespace::regnamespace::text NOT IN ('pg_catalog', 'information_schema')
            AND relkind IN ('r', 'v') AND has_table_privilege(%s, oid, privilege)""",
        ROLE,
    )
    readable = {f"reporting.{name}" for name in REPORTS} | {"reporting_internal.auction_ends"}
    assert {(row["name"], row["privilege"]) for row in granted} == {(name, "SELECT") for name in readable}

    with as_analyst(database) as analyst:
        for name in REPORTS:
            assert analyst.execute(f"SELECT * FROM reporting.{name}").fetchall() == []
        for statement in (
            "SELECT * FROM api_keys",
            "SELECT * FROM reporting_internal.senders",
            "CALL reporting_internal.set_up_role()",
            "DELETE FROM reporting.outages",
            "CREATE TABLE public.mine ()",
            "CREATE TABLE reporting.mine ()",
            "SELECT lo_from_bytea(0, 'x')",
        ):
            with pytest.raises(errors.InsufficientPrivilege):
                analyst.execute(statement)


def test_the_role_cannot_hold_up_the_writer(moc, firms, database):
    with as_analyst(database) as analyst:
        for statement in (
            *(
                f"SELECT pg_{wait}advisory_{scope}lock{mode}({WRITER_LOCK})"
                for wait in ("try_", "")
                for scope in ("", "xact_")
                for mode in ("", "_shared")
            ),
            "BEGIN; LOCK reporting.orders IN SHARE MODE",
            "BEGIN; LOCK commands IN ACCESS SHARE MODE",
            "SELECT FROM reporting.book FOR SHARE",
            "SELECT pg_terminate_backend(pid) FROM pg_locks WHERE locktype = 'advisory' "
            "AND database = (SELECT oid FROM pg_database WHERE datname = current_database())",
        ):
            with pytest.raises(errors.InsufficientPrivilege):
                analyst.execute(statement)
            analyst.rollback()

        views = ", ".join(f"reporting.{name}" for name in REPORTS)
        analyst.execute(f"BEGIN; LOCK {views} IN ACCESS SHARE MODE")  # the most that it may
        assert firms[0].order("buy", 1, "1.00")["status"] == "open"


def test_a_readers_own_function_is_never_shown_a_running_auctions_response(
    moc, busy_market, start_auction, firms, database
):
    secret = moc.firm("SECRET", market_maker=True)
    response = {"price": "2.07", "quantity": 7777, "account_type": "market_maker", "account": "SECRET"}
    moc.away(A, "2.00", "2.10")
    secret.post(f"/auctions/{start_auction(firms[0], 'sell', 10_000, '2.02')['id']}/responses", response)

    with as_analyst(database) as analyst:
        seen = set()
        analyst.add_notice_handler(lambda notice: seen.add(notice.message_primary))
        analyst.execute("""
            CREATE FUNCTION pg_temp.tell(text) RETURNS boolean LANGUAGE plpgsql STRICT IMMUTABLE COST 0.0001
            AS $$ BEGIN RAISE NOTICE '%', $1; RETURN true; END $$;
            SET enable_nestloop = off; SET enable_indexscan = off
        """)
        columns = analyst.execute("""
            SELECT table_name, column_name FROM information_schema.columns
            WHERE table_schema = 'reporting' AND column_name ~ 'participant|account$|price$|quantity$'
                AND table_name NOT IN ('parameter_changes', 'participants')  -- which rightly know of the firm
        """)
        for view, column in columns.fetchall():
            analyst.execute(f"SELECT count(*) FROM reporting.{view} WHERE pg_temp.tell({column}::text)")
    assert {"MM1", "ONE", "2.02", "10000"} <= seen
    assert not {"SECRET", "2.07", "7777"} & seen


def test_any_owner_can_migrate_and_two_can_at_once(folder):
    """In a cluster of its own, because a role is shared by all the databases of one."""
    with EmbeddedPostgres(folder) as embedded:

        def owned_by(user, attributes=""):
            sql(embedded.conninfo, f"CREATE ROLE {user} LOGIN {attributes}")
            sql(embedded.conninfo, f"CREATE DATABASE {user} OWNER {user}")
            return make_conninfo(embedded.conninfo, user=user, dbname=user)

        def migrate(conninfo):
            with connected(conninfo) as connection:
                migrating.migrate(connection)

        def role_taken(conninfo):
            with connect_external(conninfo) as session:
                return session.execute("SELECT current_user, (SELECT count(*) FROM fills)").fetchone() == (ROLE, 0)

        plain, maker = owned_by("plain"), owned_by("maker", "CREATEROLE")
        migrate(plain)
        assert sql(plain, "SELECT * FROM reporting.fills") == []
        with pytest.raises(NoRole, match=r"CALL reporting_internal\.set_up_role\(\)"):
            connect_external(plain)

        # The role is made elsewhere while this migration is on its way to making it.
        with ThreadPoolExecutor() as pool, psycopg.connect(embedded.conninfo) as rival:
            rival.execute(f"CREATE ROLE {ROLE}")
            migration = pool.submit(migrate, maker)
            eventually(lambda: sql(embedded.conninfo, "SELECT pid FROM pg_locks WHERE NOT granted"))
        migration.result()
        assert sql(maker, "SELECT has_table_privilege(%s, 'reporting.fills', 'SELECT') AS may", ROLE) == [{"may": True}]

        sql(make_conninfo(plain, user="postgres"), "CALL reporting_internal.set_up_role()")
        assert role_taken(plain)
        assert sql(plain, f"SELECT pg_try_advisory_lock({WRITER_LOCK}) AS taken") == [{"taken": True}]
        with connect_external(plain) as session, pytest.raises(errors.InsufficientPrivilege):
            session.execute(f"SELECT pg_try_advisory_lock({WRITER_LOCK})")


def test_the_documented_login_reads_the_views_by_their_short_names_and_can_serve_reports(folder):
    (documented,) = re.findall(r"```sql\n(CREATE ROLE desk.*?)```", MANUAL.read_text(), re.DOTALL)
    with EmbeddedPostgres(folder) as embedded, InProcess(embedded.conninfo) as venue:
        sql(embedded.conninfo, documented)
        desk = make_conninfo(embedded.conninfo, user="desk")
        assert sql(desk, "SELECT count(*) FROM fills") == [{"count": 0}]
        with psycopg.connect(desk) as session:
            (orders,) = describe(session, ["orders"])
            assert report_pages.page(session, orders, Filters(), "5.1.0", 10) == ([], None)
        assert venue.moc.get("/reports/orders")["items"] == []
