"""What an operator may have put around the exchange: a pooler, a role's limits, a limit on open files."""

import os
import resource
import shutil
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress

import httpx
import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from tests.resilience import faults
from tests.resilience.proxy import Proxy
from tests.streams.listening import Stream
from tests.support.client import MOC_KEY, Client
from tests.support.postgres import sql
from tests.support.venues import EXCHANGE, Served, clean_environment, eventually, free_port

PGBOUNCER = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")


@contextmanager
def pgbouncer(database, folder, settings):
    """It reaches PostgreSQL through the proxy, since as root it must run as a user who cannot reach the socket."""
    with Proxy(database) as proxy:
        port, target = free_port(), conninfo_to_dict(proxy.conninfo)
        login = " ".join(
            f"{name}={target[name]}" for name in ("host", "port", "dbname", "user", "password") if name in target
        )
        (folder / "pgbouncer.ini").write_text(
            f"[databases]\npooled = {login}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n"
            f"unix_socket_dir =\nauth_type = any\n{settings}\n"
        )
        folder.chmod(0o755)
        command = [PGBOUNCER, "--quiet", *(["--user=nobody"] if os.geteuid() == 0 else []), folder / "pgbouncer.ini"]
        with subprocess.Popen(command) as process:
            try:
                conninfo = make_conninfo(host="127.0.0.1", port=port, dbname="pooled", user="anyone")
                eventually(lambda: answers(conninfo))
                yield conninfo
            finally:
                process.kill()


def answers(conninfo):
    with suppress(psycopg.OperationalError):
        return sql(conninfo, "SELECT 1")


@pytest.mark.skipif(not PGBOUNCER, reason="needs PgBouncer")
@pytest.mark.parametrize("round_robin", [0, 1])
def test_a_pooler_in_transaction_mode_is_refused_at_the_start(database, folder, round_robin):
    with pgbouncer(database, folder, f"pool_mode = transaction\nserver_round_robin = {round_robin}") as pooled:
        with ThreadPoolExecutor() as pool:  # so that the pool has several backends
            list(pool.map(lambda _: sql(pooled, "SELECT pg_sleep(0.2)"), range(3)))
        command = [EXCHANGE, "serve", "--port", "0", "--database-url", pooled]
        done = subprocess.run(
            command, env=clean_environment(EXCHANGE_MOC_KEY=MOC_KEY), capture_output=True, text=True, timeout=40
        )
    assert done.returncode == 1 and "pooler in transaction mode" in done.stderr


@pytest.mark.skipif(not PGBOUNCER, reason="needs PgBouncer")
def test_a_pooler_in_session_mode_works(database, folder):
    with pgbouncer(database, folder, "pool_mode = session") as pooled, Served("--database-url", pooled) as server:
        server.moc.list_xyz()
        assert server.moc.firm("FIRM").order("buy", 1, "1.00")["status"] == "open"


def test_time_limits_set_for_the_database_reach_neither_the_writer_nor_an_audit(database):
    name = conninfo_to_dict(database)["dbname"]
    with psycopg.connect(database) as holder:
        for setting in ("lock_timeout", "statement_timeout", "idle_in_transaction_session_timeout"):
            holder.execute(f"ALTER DATABASE {name} SET {setting} = '200ms'")
        holder.commit()
        with Served("--database-url", database) as server, ThreadPoolExecutor() as pool:
            server.moc.list_xyz()
            firm = server.moc.firm("FIRM")
            session = firm.post("/sessions", {"timeout_ms": 60_000})["id"]
            holder.execute("LOCK orders")
            order = pool.submit(firm.order, "buy", 1, "1.00")
            time.sleep(0.6)
            holder.rollback()
            assert order.result()["status"] == firm.post(f"/sessions/{session}/heartbeat")["status"] == "open"

            holder.execute("LOCK trades")
            audit = pool.submit(subprocess.run, [EXCHANGE, "verify", "--database-url", database], capture_output=True)
            waiting = "SELECT FROM pg_locks WHERE relation = 'trades'::regclass AND NOT granted"
            eventually(lambda: holder.execute(waiting).rowcount)
            time.sleep(0.6)
            holder.rollback()
            assert audit.result().returncode == 0, audit.result().stderr


@pytest.fixture
def many_files():
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= hard < 4_096:
        pytest.skip("needs 4,096 open files")
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 4_096), hard))


def open_streams(held, firms, each):
    streams = [Stream(firm, "/events") for firm in firms for _ in range(each)]
    for stream in streams:
        held.callback(stream.close)
    return [stream.status for stream in streams]


def check_there_is_room(server, firm):
    with httpx.Client(base_url=server.url, timeout=10, trust_env=False) as newcomer:
        assert newcomer.get("/health").status_code == 200
        assert Client(newcomer, firm.key).order("buy", 1, "1.00")["status"] == "open"
        assert Client(newcomer, firm.key).post(f"/participants/{firm.id}/kill-switch")["cancelled"] == 1


def test_the_limit_on_open_files_is_raised(database, many_files):
    with Served("--database-url", database, prelude=faults.open_files(1_024, 4_096)) as server, ExitStack() as held:
        server.moc.list_xyz()
        firms = [server.moc.firm(f"FIRM{number}") for number in range(3)]
        assert open_streams(held, firms, 350) == [200] * 1_050
        check_there_is_room(server, firms[0])


def test_where_it_cannot_be_raised_streams_and_idle_connections_leave_room_for_orders(database, many_files):
    with Served("--database-url", database, prelude=faults.open_files(1_024, 1_024)) as server, ExitStack() as held:
        server.moc.list_xyz()
        *firms, modest = [server.moc.firm(f"FIRM{number}") for number in range(4)]
        statuses = open_streams(held, firms, 350)
        assert set(statuses) == {200, 429} and statuses.count(200) > 500
        for _ in range(500):
            held.enter_context(socket.create_connection(("127.0.0.1", server.port)))
        check_there_is_room(server, modest)
        assert open_streams(held, [modest], 2) == [200, 200]
        assert "Too many open files" not in server.output


def test_a_burst_of_connections_waits_in_the_backlog(server, many_files):
    server.worker().suspend()
    try:
        with ExitStack() as held:
            for _ in range(1_000):
                held.enter_context(socket.create_connection(("127.0.0.1", server.port), timeout=0.9))
    finally:
        server.worker().resume()
    server.await_health()
