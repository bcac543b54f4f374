"""A frozen PostgreSQL keeps its connections open and answers nothing. No wait on it lasts for ever."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from exchange.store.database import connect, connected, waiting
from exchange.store.postgres.embedded import EmbeddedPostgres
from exchange.store.schema import migrating
from tests.resilience.proxy import Proxy
from tests.resilience.test_surroundings import PGBOUNCER, pgbouncer
from tests.support.postgres import sql
from tests.support.replicas import replicated
from tests.support.venues import Served, eventually, free_port, is_standby


@contextmanager
def frozen(*pids):
    try:
        for pid in pids:
            os.kill(pid, signal.SIGSTOP)
        yield
    finally:
        for pid in pids:
            os.kill(pid, signal.SIGCONT)


def processes_of(embedded):
    postmaster = psutil.Process(int((embedded.cluster_dir / "postmaster.pid").read_text().split()[0]))
    return [each.pid for each in (postmaster, *postmaster.children())]


def several(*conninfos):
    hosts = [conninfo_to_dict(each) for each in conninfos]
    return make_conninfo(conninfos[0], **{key: ",".join(each[key] for each in hosts) for key in ("host", "port")})


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(waiting, "ASK_EVERY_S", 0.2)


def test_a_standby_and_a_read_only_server_leave_a_frozen_primary_for_the_promoted_replica(folder):
    with replicated(folder) as pair:
        url = several(pair.primary.conninfo, pair.replica.conninfo)
        with (
            Served("--database-url", url) as writer,
            Served("--database-url", url, wait=False) as standby,
            Served("--database-url", url, "--read-only") as reader,
        ):
            writer.moc.list_xyz()
            eventually(lambda: is_standby(standby))
            eventually(lambda: sql(pair.replica.conninfo, "SELECT FROM series"))
            with frozen(*processes_of(pair.primary)):
                # A list and a report that are under way, and a stop, all end.
                with ThreadPoolExecutor() as pool:
                    replies = [pool.submit(writer.moc.send, "GET", path) for path in ("/trades", "/reports/fills")]
                assert [reply.result().status_code for reply in replies] == [503, 503]
                assert writer.stop() == 0

                eventually(lambda: "stopped answering" in standby.output)
                eventually(lambda: "timeout expired; " in standby.output and "session is read-only" in standby.output)
                sql(pair.replica.conninfo, "SELECT pg_promote()")
                standby.await_health()
                order = standby.moc.firm("FIRM").order("buy", 1, "1.00")
                eventually(lambda: reader.moc.send("GET", f"/orders/{order['id']}").status_code == 200)
            assert "Traceback" not in writer.output + standby.output + reader.output


def test_a_long_statement_is_awaited_and_one_that_the_server_never_got_is_not(folder, impatient):
    with EmbeddedPostgres(folder, throwaway=True) as embedded, connect(embedded.conninfo) as connection:
        assert connection.execute("SELECT 1 FROM pg_sleep(1.5)").fetchall() == [(1,)]

        # A server that has no room for a second connection is still alive.
        connection.execute("CREATE ROLE lone LOGIN CONNECTION LIMIT 1")
        with connect(make_conninfo(embedded.conninfo, user="lone")) as only:
            assert only.execute("SELECT 1 FROM pg_sleep(1.5)").fetchall() == [(1,)]

        with frozen(connection.backend), pytest.raises(psycopg.OperationalError, match="stopped answering"):
            connection.execute("SELECT 1")
        assert connection.closed


def test_a_user_who_may_not_read_pg_stat_activity_can_run_a_long_statement(database, impatient):
    sql(database, "REVOKE SELECT ON pg_stat_activity FROM PUBLIC")
    with connect(make_conninfo(database, options="-c role=exchange_reporter")) as connection:
        assert connection.execute("SELECT 1 FROM pg_sleep(1.5)").fetchall() == [(1,)]


@pytest.mark.skipif(not PGBOUNCER, reason="needs PgBouncer")
def test_a_full_pool_is_not_soon_taken_for_a_frozen_server(database, folder, impatient, monkeypatch):
    with pgbouncer(database, folder, "default_pool_size = 1") as pooled, connect(pooled) as connection:
        monkeypatch.setattr(waiting.WatchedConnection, "longest_wait_s", 0.1)  # for the questions, which are queued
        assert connection.execute("SELECT 1 FROM pg_sleep(1.5)").fetchall() == [(1,)]
        with pytest.raises(psycopg.OperationalError, match="or its pooler has no connection to spare"):
            connection.execute("SELECT pg_sleep(30)")


def test_the_last_good_host_is_tried_first(database):
    with Proxy(database) as one, Proxy(database) as two:
        one.refusing, url = True, several(one.conninfo, two.conninfo)
        for _ in range(3):
            connect(url).close()
        assert (one.connections, two.connections) == (1, 3)

        one.refusing, two.refusing = False, True
        for _ in range(3):
            connect(url).close()
        assert (one.connections, two.connections) == (4, 4)


def test_the_error_names_each_host_with_its_own_fault(database, folder):
    with Proxy(database) as silent, Proxy(database) as good:
        silent.silent, closed = True, make_conninfo(good.conninfo, port=free_port())
        hosts = silent.conninfo, closed, make_conninfo(closed, host=str(folder)), good.conninfo
        password = conninfo_to_dict(database).get("password", "hunter2")
        with pytest.raises(psycopg.OperationalError) as refusal:
            connect(make_conninfo(several(*hosts), dbname="nowhere", password=password))
    faults = ["timeout expired", "Connection refused", "No such file", '"nowhere" does not exist']
    for said, host, fault in zip(str(refusal.value).split("; "), map(conninfo_to_dict, hosts), faults, strict=True):
        assert said.startswith(f"{host['host']}, port {host['port']}: ") and fault in said
    assert "\n" not in str(refusal.value) and password not in str(refusal.value)


def test_a_migration_does_not_wait_for_ever_for_a_table(cluster, monkeypatch):
    monkeypatch.setattr(migrating, "LOCK_WAIT_S", 0.1)
    with cluster.database(migrated=False) as conninfo, psycopg.connect(conninfo) as holder:
        holder.execute("CREATE TABLE orders ()")
        with connected(conninfo) as connection, pytest.raises(migrating.SchemaError, match="has held a table"):
            migrating.migrate(connection)
