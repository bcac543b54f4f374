"""A long reply ends with its key, and never in a way that looks like the end of a whole file."""

import socket

import gevent.socket
import psycopg
import pytest

from api.http import long_replies
from exchange.model.participants import digest_of
from tests.reporting.test_route import MANY_FILLS, RUNNING
from tests.support.client import MOC_KEY, Client
from tests.support.postgres import sql
from tests.support.venues import Served, eventually

LOCKED_OUT = "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"


@pytest.fixture(scope="module")
def servers(cluster):
    with (
        cluster.database() as conninfo,
        Served("--database-url", conninfo) as writer,
        Served("--database-url", conninfo, "--read-only") as reader,
    ):
        sql(conninfo, MANY_FILLS)
        yield conninfo, {"writer": writer, "read-only": reader}
        assert "Traceback" not in writer.output + reader.output


@pytest.fixture
def reporter(servers):
    """A key, and a function that revokes it."""
    moc = servers[1]["writer"].moc
    made = moc.post("/keys", {"role": "reporter"})
    return made["api_key"], lambda: moc.delete(f"/keys/{made['id']}")


def ask(server, key, path, version="1.1"):
    client = socket.socket()
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 16_384)
    client.settimeout(20)
    client.connect(("127.0.0.1", server.port))
    client.sendall(f"GET /v1{path} HTTP/{version}\r\nHost: x\r\nAuthorization: Bearer {key}\r\n\r\n".encode())
    return client


def is_reset(client):
    """Without reading anything."""
    return client.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR) != 0


@pytest.mark.parametrize("kind", ["writer", "read-only"])
@pytest.mark.parametrize("version", ["1.0", "1.1"])
def test_a_download_that_is_being_read_is_cut_at_once(servers, reporter, kind, version):
    key, revoke = reporter
    with ask(servers[1][kind], key, "/reports/fills?format=csv", version) as client:
        assert b" 200 OK" in client.recv(100)
        revoke()
        later = 0
        with pytest.raises(ConnectionResetError):
            while data := client.recv(65_536):
                later += len(data)
    assert later < 500_000  # of 50 MB
    eventually(lambda: not sql(servers[0], RUNNING))


@pytest.mark.parametrize("kind", ["writer", "read-only"])
@pytest.mark.parametrize("path", ["/reports/fills?format=csv", "/reports/fills?limit=100"])
def test_a_stalled_reader_is_cut_off_too(servers, reporter, kind, path):
    key, revoke = reporter
    with ask(servers[1][kind], key, path) as client:
        assert b" 200 OK" in client.recv(100)
        revoke()
        eventually(lambda: is_reset(client), seconds=long_replies.PATIENCE_S / 3)
    eventually(lambda: not sql(servers[0], RUNNING))


@pytest.mark.parametrize("kind", ["writer", "read-only"])
@pytest.mark.parametrize("path", ["/reports/risk_limit_trips?format=csv", "/reports/risk_limit_trips"])
def test_a_report_that_has_yet_to_begin_is_refused_and_its_query_cancelled(servers, reporter, kind, path):
    (conninfo, by_kind), (key, revoke) = servers, reporter
    with psycopg.connect(conninfo) as holder:
        holder.execute("LOCK risk_trips")
        with ask(by_kind[kind], key, path) as client:
            eventually(lambda: sql(conninfo, LOCKED_OUT))
            revoke()
            assert b" 401 " in client.recv(100)
        eventually(lambda: not sql(conninfo, LOCKED_OUT))


@pytest.mark.parametrize("kind", ["writer", "read-only"])
def test_a_key_that_works_gets_all_of_a_long_reply(servers, reporter, kind):
    server, (key, _) = servers[1][kind], reporter
    assert len(Client(server.http, key).get("/reports/fills", limit=100)["items"]) == 100
    with ask(server, key, "/reports/fills?format=csv", "1.0") as client:
        assert client.makefile("rb").read().partition(b"\r\n\r\n")[2].count(b"\n") == 2_501


def test_a_client_that_takes_nothing_is_cut_off(venue, monkeypatch):
    monkeypatch.setattr(long_replies, "PATIENCE_S", 0.01)
    ours, theirs = gevent.socket.socketpair()
    reply = long_replies.LongReply(venue.sequencer, venue.sequencer.key_for(digest_of(MOC_KEY)), ours)
    with ours, theirs, gevent.Timeout(20), pytest.raises(BrokenPipeError):
        for chunk in reply.send([b"x" * 65_536] * 1_000):
            ours.sendall(chunk)
