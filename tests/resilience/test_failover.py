"""Two servers on one database, and one server on two PostgreSQLs. With -s, these print how long each failover took."""

import signal
from concurrent.futures import ThreadPoolExecutor
from time import monotonic
from urllib.parse import quote

import pytest

from tests.fix.test_connections import is_refused
from tests.resilience import mishaps
from tests.resilience.traffic import Traffic
from tests.support.client import A, Client, order_body
from tests.support.fix import FixClient, FixServed
from tests.support.postgres import sql
from tests.support.replicas import replicated
from tests.support.venues import eventually, is_standby


@pytest.fixture
def server(database):
    with FixServed("--database-url", database) as running:
        yield running


@pytest.fixture
def standby(server, database):
    with FixServed("--database-url", database, wait=False) as running:
        eventually(lambda: is_standby(running), 40)
        yield running


def test_a_standby_takes_over_within_five_seconds_of_the_writers_death(server, standby, database):
    with Traffic(server, standby) as traffic:
        traffic.flows()
        assert is_standby(standby)
        died = monotonic()
        server.kill()
        standby.await_health(seconds=5)
        print(f"takeover after a kill: {monotonic() - died:.2f} s")
        traffic.flows()
    traffic.check(database)


def test_a_paused_writer_is_deposed_and_on_waking_commits_and_shows_nothing(server, standby, database):
    server.moc.list_xyz()
    firm = server.moc.firm("FIRM")
    client, moved = (FixClient(each.fix_port, firm.id, firm.key) for each in (server, standby))
    assert is_refused(moved)
    client.log_on()
    server.signal_all(signal.SIGSTOP)
    paused = monotonic()
    client.send("D", f"11=a|55={A}|54=2|38=1|40=2|44=1.00|528=A")
    with ThreadPoolExecutor() as pool:
        book = pool.submit(firm.send, "GET", f"/books/{A}")
        order = pool.submit(firm.send, "POST", "/orders", order_body("sell", 1, "1.00"))
        standby.await_health()
        print(f"takeover after a pause: {monotonic() - paused:.2f} s")
        Client(standby.http, firm.key).order("buy", 7, "1.00")
        server.signal_all(signal.SIGCONT)
    assert (book.result().status_code, order.result().status_code) == (503, 503)
    eventually(lambda: is_standby(server))
    with client, moved:
        assert client.until_closed() == []
        moved.log_on(number=3).has("34=2")
        moved.expect("35=2|7=2")
    assert sql(database, "SELECT quantity, filled_quantity FROM orders") == [{"quantity": 7, "filled_quantity": 0}]


def test_promoting_a_synchronous_replica_loses_no_acknowledged_order(folder):
    with replicated(folder) as pair:
        pair.make_synchronous()
        hosts = ",".join(quote(str(each.socket_dir), safe="") for each in (pair.replica, pair.primary))
        with FixServed("--database-url", f"postgresql://postgres@{hosts}/postgres") as server:
            with Traffic(server) as traffic:
                traffic.flows(100)
                mishaps.kill_postgres(pair.primary.data_dir)
                eventually(lambda: server.health() == 503)
                promoted = monotonic()
                sql(pair.replica.conninfo, "SELECT pg_promote()")
                server.await_health()
                print(f"ready after a promotion: {monotonic() - promoted:.2f} s")
                traffic.flows()
            traffic.check(pair.replica.conninfo)
