"""Nobody hears of what the synchronous replica does not have."""

from concurrent.futures import ThreadPoolExecutor

import gevent.event
import pytest

from exchange.store.database import ReplicaAway
from exchange.store.writing.link import Link
from tests.streams.listening import Stream, last_sequence
from tests.support.client import A, Client, order_body
from tests.support.postgres import findings, sql
from tests.support.replicas import replicated
from tests.support.venues import Served, eventually

CANCEL = "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'"


@pytest.fixture
def pair(folder):
    with replicated(folder) as made:
        made.make_synchronous()
        yield made


def says_the_replica_is_away(response):
    return response.status_code == 503 and "replica is away" in response.json()["detail"]


def test_a_commit_whose_wait_is_cancelled_reaches_no_reply_retry_read_or_stream(pair):
    primary = pair.primary.conninfo
    sql(primary, "ALTER ROLE postgres SET client_min_messages = error")  # which would hide PostgreSQL's warning
    with Served("--database-url", primary) as server, Served("--database-url", primary, "--read-only") as reader:
        server.moc.list_xyz()
        seller, buyer = server.moc.firm("SELLER"), server.moc.firm("BUYER")
        seller.order("sell", 10, "1.00")
        buy, now = order_body("buy", 4, "1.00", client_order_id="once"), last_sequence(seller)
        sellers = seller, Client(reader.http, seller.key)
        streams = [Stream(each, "/market-data", after=now) for each in sellers]

        pair.stop_replica()
        with ThreadPoolExecutor() as pool:
            reply = pool.submit(buyer.send, "POST", "/orders", buy)
            eventually(lambda: sql(primary, CANCEL))
        assert says_the_replica_is_away(reply.result())
        assert sql(primary, "SELECT quantity FROM trades") == [{"quantity": 4}], "PostgreSQL itself shows it"
        assert [list(stream) for stream in streams] == [[], []]

        for _ in range(2):  # the second time, the server's own recovery is cancelled too
            assert says_the_replica_is_away(buyer.send("POST", "/orders", buy))
            assert says_the_replica_is_away(server.http.get("/health"))
            for client in sellers:
                for path in ("/fills", "/orders/1", "/events", "/market-data"):
                    assert says_the_replica_is_away(client.send("GET", path)), path
            assert says_the_replica_is_away(seller.send("GET", f"/books/{A}"))
            eventually(lambda: sql(primary, CANCEL))
        assert "standby" not in server.output

        pair.start_replica()
        server.await_health()
        assert buyer.send("POST", "/orders", buy).status_code == 200
        reader.await_health()
        assert len(sellers[1].all("/fills")) == 1
        for stream in streams:
            stream.close()
    eventually(lambda: sql(pair.replica.conninfo, "SELECT quantity FROM trades") == [{"quantity": 4}])
    assert findings(primary) == []


def test_an_idle_writer_and_its_standby_both_say_that_the_replica_is_away(pair):
    primary = pair.primary.conninfo
    with Served("--database-url", primary) as server, Served("--database-url", primary, wait=False) as standby:
        eventually(lambda: standby.health() == 503, 40)
        pair.stop_replica()
        eventually(lambda: all(says_the_replica_is_away(each.http.get("/health")) for each in (server, standby)))
        pair.start_replica()
        eventually(lambda: {server.health(), standby.health()} == {200, 503})


def test_a_read_that_sees_a_commit_before_the_writer_learns_its_fate_waits_for_that(venue, firms, monkeypatch):
    """The moment between PostgreSQL's showing a commit and our hearing its warning, drawn out."""
    commit, shown = Link.commit, gevent.event.Event()

    def unconfirmed(link, statement):
        commit(link, statement)
        monkeypatch.undo()
        shown.set()
        gevent.sleep(0.3)
        raise ReplicaAway

    monkeypatch.setattr(Link, "commit", unconfirmed)
    order = gevent.spawn(firms[0].send, "POST", "/orders", order_body("buy", 1, "1.00"))
    assert shown.wait(20)
    reads = [gevent.spawn(firms[0].send, "GET", "/orders"), gevent.spawn(venue.moc.send, "GET", "/reports/orders")]
    assert all(says_the_replica_is_away(each.get()) for each in (order, *reads))
