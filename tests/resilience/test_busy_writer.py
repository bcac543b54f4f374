"""A writer that is busy with one long command: what became due meanwhile, and what a standby makes of it."""

import http.client
import json
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.resilience import faults, mishaps
from tests.resilience.proxy import Proxy
from tests.support.client import A, B, Client, order_body
from tests.support.postgres import findings, sql
from tests.support.venues import Served, eventually, is_standby


@pytest.fixture
def server(database):
    with Served("--database-url", database, prelude=faults.SLOW_ORDERS) as running:
        running.moc.list_xyz(auction_ms=1_000)
        yield running


def stall(firm, seconds):
    return firm.send("POST", "/orders", order_body("buy", 1, "0.01", B, account=str(seconds)))


def send_without_waiting(firm, path, body):
    connection = http.client.HTTPConnection(firm.http.base_url.host, firm.http.base_url.port, timeout=30)
    connection.request("POST", f"/v1{path}", json.dumps(body), firm.headers)
    return connection


def test_a_response_counts_by_when_it_arrived_and_not_by_when_the_writer_got_to_it(server, database):
    broker, other = server.moc.firm("BROKER"), server.moc.firm("OTHER")
    primary = {"price": "1.00", "account_type": "broker_dealer"}
    path = f"/auctions/{broker.post('/auctions', {'order': order_body('sell', 200, None), 'primary': primary})['id']}"
    response = {"price": "1.01", "quantity": 1, "account_type": "customer"}
    with ThreadPoolExecutor() as pool:
        stalled = pool.submit(stall, broker, 2.5)
        time.sleep(0.2)
        # The late one connects first, so that the order of reading is not the order of arrival.
        late = http.client.HTTPConnection("127.0.0.1", server.port, timeout=30)
        late.connect()
        in_time = [send_without_waiting(other, f"{path}/responses", response) for _ in range(150)]
        time.sleep(1.2)
        late.request("POST", f"/v1{path}/responses", json.dumps(response), other.headers)
        assert not stalled.done()

    assert [each.getresponse().status for each in in_time] == [201] * 150
    assert json.load(late.getresponse())["code"] == "auction_not_running"
    for each in (late, *in_time):
        each.close()
    assert sql(database, "SELECT sum(quantity) FROM trades WHERE price = 101") == [{"sum": 150}]
    assert findings(database) == []


def test_a_session_whose_heartbeats_wait_for_us_stays_and_a_silent_one_ends(server, database):
    maker, other = server.moc.firm("MAKER"), server.moc.firm("OTHER")
    silent = maker.post("/sessions", {"timeout_ms": 1_000})["id"]
    beating = maker.post("/sessions", {"timeout_ms": 1_000})["id"]
    with ThreadPoolExecutor() as pool:
        stalls = pool.submit(lambda: [stall(other, 1.5) for _ in range(3)])
        while not stalls.done():  # each waits for its reply, as most clients do
            maker.post(f"/sessions/{beating}/heartbeat")
            time.sleep(0.1)
    assert sql(database, "SELECT id FROM sessions WHERE end_reason = 'timed_out'") == [{"id": silent}]
    eventually(lambda: not sql(database, "SELECT id FROM sessions WHERE ended_at IS NULL"))


def test_a_heartbeat_whose_reply_we_hold_up_costs_its_session_none_of_its_time(server, database):
    maker = server.moc.firm("MAKER")
    session = maker.post("/sessions", {"timeout_ms": 1_000})["id"]
    with ThreadPoolExecutor() as pool, mishaps.commits_held(database):
        held = pool.submit(maker.post, f"/sessions/{session}/heartbeat")
        time.sleep(1.5)
    held.result()
    assert maker.post(f"/sessions/{session}/heartbeat")["status"] == "open"


def test_a_busy_writer_is_not_deposed(server, database):
    with Served("--database-url", database, wait=False) as standby:
        eventually(lambda: is_standby(standby), 40)
        assert stall(server.moc.firm("FIRM"), 5).status_code == 201
        assert is_standby(standby)
    assert sql(database, "SELECT count(*) FROM commands WHERE kind = 'recover'") == [{"count": 1}]


def test_two_servers_that_are_slow_to_load_do_not_depose_each_other(database):
    options = {"prelude": faults.SLOW_LOAD, "wait": False}
    with Served("--database-url", database, **options) as one, Served("--database-url", database, **options) as other:
        eventually(lambda: {one.health(), other.health()} == {200, 503}, 40)
        assert "Cannot commit" not in one.output + other.output


def test_a_writer_that_is_stuck_for_good_is_deposed(database):
    with Served("--database-url", database, prelude=faults.SLOW_ORDERS + faults.STUCK_SOON) as stuck:
        stuck.moc.list_xyz()
        firm = stuck.moc.firm("FIRM")
        with Served("--database-url", database, wait=False) as standby:
            eventually(lambda: is_standby(standby), 40)
            for_ever = send_without_waiting(firm, "/orders", order_body("buy", 1, "1.00", A, account="9999"))
            standby.await_health(15)
            assert Client(standby.http, firm.key).order("buy", 1, "1.00")["id"] == 1
            for_ever.close()
        stuck.kill()


def test_a_writer_that_is_cut_off_is_deposed_within_five_seconds(database):
    with Proxy(database) as proxy, Served("--database-url", proxy.conninfo) as cut_off:
        with Served("--database-url", database, wait=False) as standby:
            eventually(lambda: is_standby(standby), 40)
            proxy.silent = True
            standby.await_health(seconds=5)
        cut_off.kill()
