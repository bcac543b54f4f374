"""`exchange serve --read-only`, on a real streaming replica."""

import re
import subprocess
import threading

import pytest

from exchange.store.reading.reports import REPORTS
from tests.api.samples import ROUTES
from tests.store.busy_market import trade_everything
from tests.streams.listening import Stream, flood, last_sequence, numbers
from tests.support.client import START, A, B, Client, order_body
from tests.support.postgres import scratch_folder, sql
from tests.support.replicas import replicated
from tests.support.venues import EXCHANGE, Served, clean_environment, eventually

WRITER_URL = "https://writer.example"
ONLY_THE_WRITER = ("/books/<instrument>", "/strategies", "/classes/<name:symbol>/chain", "/clock")


class Servers:
    def __init__(self, pair, writer, reader):
        self.pair, self.writer, self.reader = pair, writer, reader
        trade_everything(writer.moc)
        self.keys = {firm: self._key("participant", participant=firm) for firm in ("BROKER", "MAKER", "OTHER")}
        self.keys |= {role: self._key(role) for role in ("moc", "reporter", "feed")}

    def _key(self, role, **more):
        return self.writer.moc.post("/keys", {"role": role, **more})["api_key"]

    def both(self, who):
        return Client(self.writer.http, self.keys[who]), Client(self.reader.http, self.keys[who])

    def catch_up(self):
        last = "SELECT max(sequence) FROM commands"
        eventually(lambda: sql(self.pair.replica.conninfo, last) == sql(self.pair.primary.conninfo, last))


@pytest.fixture(scope="module")
def servers():
    with (
        scratch_folder() as folder,
        replicated(folder) as pair,
        # The reader starts first, on a database that has no schema yet.
        Served(
            "--database-url", pair.replica.conninfo, "--read-only", "--writer-url", WRITER_URL, wait=False
        ) as reader,
        Served("--database-url", pair.primary.conninfo, "--clock", "manual", "--start-at", START) as writer,
    ):
        reader.await_health()
        yield Servers(pair, writer, reader)


def paths_of(route):
    """The route with each of several values in its path, of which some exist and some do not."""
    values = {"id:id": range(1, 30), "name:id": ("MAKER", "NOBODY"), "name:symbol": ("XYZ", "NOPE"), "name": REPORTS}
    found = re.search(r"<(.*?)>", route.path)
    return [route.path.replace(found[0], str(each)) for each in values.get(found[1], [A])] if found else [route.path]


def test_every_key_gets_the_writers_answers_while_an_auction_hides_a_response(servers):
    broker, maker = servers.both("BROKER")[0], servers.both("MAKER")[0]
    primary = {"price": "1.10", "account_type": "broker_dealer"}
    auction = broker.post("/auctions", {"order": order_body("sell", 10, None, B), "primary": primary})["id"]
    hidden = maker.post(f"/auctions/{auction}/responses", {"price": "1.11", "quantity": 3, "account_type": "customer"})
    servers.catch_up()

    reads = [route for route in ROUTES if route.method == "GET" and route.path not in ONLY_THE_WRITER]
    paths = [path for route in reads for path in paths_of(route)] + [f"/orders/{hidden['id']}", "/events?participant=X"]
    statuses = set()
    for who in servers.keys:
        for path in paths:
            expected, found = (client.send("GET", path) for client in servers.both(who))
            assert (found.status_code, found.json()) == (expected.status_code, expected.json()), (who, path)
            statuses.add(found.status_code)
    assert statuses == {200, 403, 404, 422}
    assert servers.both("reporter")[1].refused("GET", f"/orders/{hidden['id']}")["status"] == 404
    csv = [client.send("GET", "/reports/fills", format="csv").text for client in servers.both("reporter")]
    assert csv[0] == csv[1] and csv[0].count("\n") > 10
    servers.writer.moc.wait(100)


def test_every_other_route_says_where_to_go(servers):
    servers.catch_up()
    others = [route for route in ROUTES if route.method != "GET" or route.path in ONLY_THE_WRITER]
    for route in others:
        reader = servers.both("BROKER" if route.roles[0] == "participant" else route.roles[0])[1]
        refusal = reader.refused(route.method, paths_of(route)[0])
        assert (refusal["status"], refusal["code"]) == (503, "read_only") and WRITER_URL in refusal["detail"], route
    with_session = Stream(servers.both("OTHER")[1], "/events", session_id=1)
    assert with_session.status == 503
    with_session.close()
    assert servers.reader.http.get("/health").json() == {"status": "read_only"}
    assert sql(servers.pair.replica.conninfo, "SELECT * FROM pg_locks WHERE locktype = 'advisory'") == []


def test_streams_run_from_the_past_into_the_present_without_a_gap(servers):
    (firm, reading), (_, stranger) = servers.both("BROKER"), servers.both("OTHER")
    strangers_last = last_sequence(servers.both("OTHER")[0], "/events")
    with (
        Stream(reading, "/market-data") as public,
        Stream(reading, "/events") as own,
        Stream(stranger, "/events", after=strangers_last) as strangers,
    ):
        flood(firm, A, thousands=1)
        for stream, path in ((public, "/market-data"), (own, "/events")):
            events = stream.until(last_sequence(firm, path))
            assert events == firm.all(path) and numbers(events) == list(range(1, len(events) + 1))
        servers.both("OTHER")[0].order("buy", 1, "0.02")
        assert numbers(strangers.until("order.accepted")) == [strangers_last + 1]


def test_a_number_from_the_writer_is_good_while_the_replica_is_a_little_behind(servers):
    firm, reading = servers.both("BROKER")
    replica = servers.pair.replica.conninfo
    sql(replica, "SELECT pg_wal_replay_pause()")
    eventually(lambda: sql(replica, "SELECT pg_get_wal_replay_pause_state() AS now") == [{"now": "paused"}])
    firm.order("buy", 1, "0.03")
    snapshot = firm.get(f"/books/{A}")["sequence"]
    firm.order("buy", 1, "0.04")
    resuming = threading.Timer(0.5, sql, [replica, "SELECT pg_wal_replay_resume()"])
    resuming.start()
    with Stream(reading, "/market-data", after=snapshot) as stream:
        assert numbers(stream.until("book.changed")) == [snapshot + 1]
    resuming.join()
    beyond = Stream(reading, "/market-data", after=snapshot + 1_000)
    assert beyond.status == 422
    beyond.close()


def test_a_key_works_from_when_it_is_made_until_it_is_revoked(servers):
    key = servers.writer.moc.post("/keys", {"role": "feed"})
    client = Client(servers.reader.http, key["api_key"])
    servers.catch_up()
    with Stream(client, "/market-data", after=last_sequence(client)) as stream:
        servers.writer.moc.delete(f"/keys/{key['id']}")
        assert list(stream) == []
    assert client.refused("GET", "/me")["status"] == 401


def test_it_outlives_its_replica_and_readers_resume(servers):
    firm, reading = servers.both("BROKER")
    servers.catch_up()
    reached = last_sequence(reading)
    with Stream(reading, "/market-data", after=reached) as stream:
        servers.pair.stop_replica()
        assert list(stream) == []
    assert servers.reader.health() == reading.send("GET", "/orders").status_code == 503
    firm.order("buy", 1, "0.05")
    servers.pair.start_replica()
    servers.reader.await_health()
    with Stream(reading, "/market-data", after=reached) as stream:
        assert numbers(stream.until("book.changed")) == [reached + 1]


def test_it_reads_a_running_servers_data_folder_and_starts_no_database_itself(folder):
    command = [EXCHANGE, "serve", "--read-only", "--port", "0", "--data-dir", folder]
    done = subprocess.run(command, env=clean_environment(), capture_output=True, text=True, timeout=40)
    assert done.returncode == 1 and "Start the writer first" in done.stderr
    with Served("--data-dir", folder) as writer, Served("--data-dir", folder, "--read-only") as reader:
        writer.moc.list_xyz()
        assert reader.moc.get("/classes/XYZ")["ticks"] == "all_penny"
        assert reader.stop() == 0 and writer.health() == 200
