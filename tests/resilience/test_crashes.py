"""The real command under concurrent clients. tests/soak/test_crashes.py is the long form."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from exchange.store.postgres.embedded import EmbeddedPostgres
from tests.resilience import mishaps
from tests.resilience.proxy import Proxy
from tests.resilience.traffic import Traffic, stored_events
from tests.support.client import A, order_body
from tests.support.fix import FixServed
from tests.support.postgres import sql
from tests.support.venues import Served, eventually


@pytest.fixture
def proxy(database):
    with Proxy(database) as running:
        yield running


@pytest.fixture
def server(proxy):
    with Served("--database-url", proxy.conninfo) as running:
        yield running


def test_killing_the_server_or_postgresql_loses_nothing_and_repeats_nothing(folder):
    with FixServed("--data-dir", folder) as server:
        with Traffic(server) as traffic:
            traffic.flows()
            for mishap in mishaps.of_an_embedded_server(server, folder).values():
                mishap()
                traffic.flows()
        traffic.check(EmbeddedPostgres(folder).conninfo)
        assert traffic.refusals and traffic.fix.resent


def test_cutting_the_connection_during_a_commit_loses_nothing_and_repeats_nothing(server, proxy, database):
    with Traffic(server) as traffic:
        traffic.flows()
        for mishap in mishaps.of_a_connection(proxy).values():
            mishap()
            traffic.flows()
    traffic.check(database)
    assert traffic.repeats, "the commit whose answer was lost is found by its retry"


@pytest.mark.parametrize(("when", "retry_status"), [("before", 201), ("after", 200)])
def test_nobody_hears_of_a_trade_whose_commit_is_in_doubt(server, proxy, database, when, retry_status):
    server.moc.list_xyz()
    seller, buyer = server.moc.firm("SELLER"), server.moc.firm("BUYER")
    seller.order("sell", 10, "1.00")
    buy, before = order_body("buy", 4, "1.00", client_order_id="once"), len(stored_events(database))
    live = seller.headers | {"Accept": "text/event-stream", "Last-Event-ID": str(before)}

    with ThreadPoolExecutor() as pool, server.http.stream("GET", "/v1/market-data", headers=live) as stream:
        proxy.catch(when)
        reply = pool.submit(buyer.send, "POST", "/orders", buy)
        assert proxy.caught.wait(30)
        assert seller.get("/market-data", after=before)["items"] == []
        book = pool.submit(seller.send, "GET", f"/books/{A}")
        eventually(lambda: "exchange_backlog_commands 2.0" in server.http.get("/metrics").text)
        proxy.refusing = True
        proxy.cut()
        assert b"data:" not in stream.read()

    for refused in (reply.result(), book.result(), buyer.send("POST", "/orders", buy), server.http.get("/health")):
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "1")
    proxy.refusing = False
    server.await_health()
    assert buyer.send("POST", "/orders", buy).status_code == retry_status
    assert sql(database, "SELECT quantity FROM trades") == [{"quantity": 4}]
    assert "exchange_outages_total 1.0" in server.http.get("/metrics").text


def test_a_commit_that_is_never_answered_times_out_and_the_server_frees_its_own_old_lock(server, proxy):
    server.moc.list_xyz()
    firm, body = server.moc.firm("FIRM"), order_body("buy", 4, "1.00", client_order_id="once")
    proxy.catch("after")
    assert firm.send("POST", "/orders", body).status_code == 503
    server.await_health()
    assert firm.send("POST", "/orders", body).status_code == 200


def test_sigterm_answers_all_that_it_has_accepted(server, database):
    server.moc.list_xyz()
    firm = server.moc.firm("FIRM")
    with ThreadPoolExecutor() as pool, mishaps.commits_held(database):
        replies = [pool.submit(firm.send, "POST", "/orders", order_body("buy", 1, "1.00")) for _ in range(3)]
        eventually(lambda: "exchange_backlog_commands 3.0" in server.http.get("/metrics").text)
        server.process.send_signal(signal.SIGTERM)
        eventually(lambda: server.health() != 200)
    assert [reply.result().status_code for reply in replies] == [201] * 3
    assert server.process.wait(30) == 0
    assert len(sql(database, "SELECT id FROM orders")) == 3
