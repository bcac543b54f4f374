import http.client
import json
import socket

import gevent
import pytest

from api.http import rate_limit
from exchange.model import limits
from exchange.model.limits import MAX_NESTING
from tests.api.markets import verdict
from tests.support.client import MOC_KEY, A, order_body
from tests.support.venues import InProcess, Served

TOO_LARGE = (413, "body_too_large")


@pytest.fixture(scope="module")
def served(cluster):
    with cluster.database() as conninfo, Served("--database-url", conninfo) as running:
        yield running


def exchange_bytes(served, headers, body=b""):
    """Send all of a request before reading anything, as simple clients do."""
    with socket.create_connection(("127.0.0.1", served.port), timeout=20) as connection:
        head = (
            f"POST /v1/participants HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {MOC_KEY}\r\n{headers}\r\n\r\n"
        )
        connection.sendall(head.encode() + body)
        response = http.client.HTTPResponse(connection)
        response.begin()
        return json.loads(response.read())


def chunked(body):
    parts = [body[at : at + 2**16] for at in range(0, len(body), 2**16)]
    return b"".join(b"%x\r\n%b\r\n" % (len(part), part) for part in [*parts, b""])


def assert_retry_later(response, status, code):
    assert (verdict(response.json()), response.headers["Retry-After"]) == ((status, code), "1")


@pytest.mark.parametrize(("connection", "megabytes"), [("keep-alive", 5), ("close", 24)])
def test_a_client_that_sends_too_large_a_body_gets_its_413(served, connection, megabytes):
    body = b" " * (megabytes * 2**20)
    for header, sent in ((f"Content-Length: {len(body)}", body), ("Transfer-Encoding: chunked", chunked(body))):
        assert verdict(exchange_bytes(served, f"Connection: {connection}\r\n{header}", sent)) == TOO_LARGE


def test_a_declared_size_is_refused_without_waiting_for_the_body(served):
    assert verdict(exchange_bytes(served, f"Content-Length: {10**12}")) == TOO_LARGE


def test_the_largest_body_is_read_whole_and_a_byte_more_is_not(served):
    body = b'{"id": "BIG"}'.rjust(limits.MAX_BODY_BYTES)
    assert exchange_bytes(served, "Transfer-Encoding: chunked", chunked(body))["id"] == "BIG"
    assert verdict(served.moc.refused("POST", "/participants", body)) == (409, "already_exists")
    assert verdict(served.moc.refused("POST", "/participants", b" " + body)) == TOO_LARGE
    assert verdict(served.moc.refused("POST", "/chains", b" " * (limits.MAX_CHAIN_BYTES + 1))) == TOO_LARGE
    assert served.moc.get("/participants/BIG")["id"] == "BIG"


@pytest.mark.parametrize("body", [b"zz\r\n{}\r\n0\r\n\r\n", b"2\r\n{}XX0\r\n\r\n"])
def test_malformed_chunks_are_bad_input(served, body):
    assert verdict(exchange_bytes(served, "Transfer-Encoding: chunked", body)) == (422, "invalid_request")


def test_bytes_that_are_no_utf_8_in_a_path_or_a_key_are_refused(served):
    assert verdict(served.moc.refused("GET", "/books/%FF%00")) == (404, "unknown_series")
    assert served.http.get("/v1/clock", headers={"Authorization": b"Bearer \xff"}).status_code == 401


def test_the_wall_clock_cannot_be_moved(served):
    assert verdict(served.moc.refused("POST", "/clock", {"advance_ms": 1})) == (409, "clock_not_manual")


def test_nesting_has_a_limit(busy):
    def refused_at(depth):
        return busy.broker.refused("PATCH", "/orders/1", '{"price":' + "[" * (depth - 1) + "]" * (depth - 1) + "}")

    assert list(refused_at(MAX_NESTING)["fields"]) == ["price"]
    assert f"more than {MAX_NESTING} deep" in refused_at(MAX_NESTING + 1)["detail"]


@pytest.mark.parametrize(
    ("field", "most", "more"),
    [("price", "1000000.00", "1000000.01"), ("quantity", 10**6, 10**6 + 1), ("account", "é" * 64, "é" * 65)],
)
def test_an_order_may_reach_a_limit_but_not_pass_it(busy, field, most, more):
    body = order_body("sell", 1, "9.00")
    assert busy.other.get(f"/orders/{busy.other.post('/orders', body | {field: most})['id']}")[field] == most
    assert list(busy.other.refused("POST", "/orders", body | {field: more})["fields"]) == [field]


def test_a_flood_of_faults_is_answered_with_the_first_few(busy):
    quotes = [{"symbol": A}] * 3 + [{"symbol": 1}] * 40_000
    problem = busy.feed.refused("PUT", "/away-quotes", {"quotes": quotes})
    assert list(problem["fields"]) == [f"quotes.{index}.symbol" for index in range(3, 23)]
    unknown = dict.fromkeys(map(str, range(50_000)))
    assert len(busy.feed.refused("PUT", "/away-quotes", unknown | {"quotes": []})["fields"]) == 20
    assert "100,000 objects" in busy.feed.refused("PUT", "/away-quotes", {"quotes": [{}] * 100_000})["detail"]


def test_a_batch_and_a_page_hold_a_thousand(cast):
    commands = [{"op": "new", **order_body("buy", 1, "1.00")}] * limits.MAX_BATCH
    too_many = cast.broker.refused("POST", "/batch", {"commands": [*commands, commands[0]]})
    assert too_many["fields"] == {"commands": ["At most 1,000 items."]}
    assert "quotes" in cast.maker.refused("PUT", "/quotes", {"quotes": [{"symbol": A}] * 1_001})["fields"]
    assert len(cast.broker.post("/batch", {"commands": commands})["results"]) == 1_000
    page = cast.broker.get("/orders", limit=1_000)
    assert (len(page["items"]), page["next"], len(cast.broker.get("/orders")["items"])) == (1_000, None, 100)
    assert "limit" in cast.broker.refused("GET", "/orders", limit=1_001)["fields"]


def test_a_firm_with_too_many_open_orders_can_still_cancel(cast, monkeypatch):
    monkeypatch.setattr("exchange.engine.core.checks.MAX_OPEN_ORDERS", 2)
    for firm in (cast.broker, cast.broker, cast.other):
        firm.order("buy", 1, "1.00")
    assert_retry_later(cast.broker.send("POST", "/orders", order_body("buy", 1, "1.00")), 429, "too_many_orders")
    cast.broker.delete("/orders/1")
    assert cast.broker.order("buy", 1, "1.00")["status"] == "open"


def test_a_firm_may_have_only_so_many_sessions(cast):
    opening = [gevent.spawn(cast.broker.post, "/sessions") for _ in range(limits.MAX_SESSIONS)]
    gevent.joinall(opening, raise_error=True)
    assert_retry_later(cast.broker.send("POST", "/sessions"), 429, "too_many_sessions")
    assert cast.other.post("/sessions")["status"] == "open"


def test_a_firm_past_its_rate_is_refused_all_but_the_kill_switch(database, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(rate_limit, "monotonic", lambda: now[0])
    with InProcess(database, rate_limit=3) as venue:
        venue.moc.list_xyz()
        hasty, other = venue.moc.firm("HASTY"), venue.moc.firm("OTHER")
        for firm in (hasty, hasty, hasty, other):
            firm.order("buy", 1, "1.00")
        assert_retry_later(hasty.send("GET", "/clock"), 429, "rate_limited")
        assert hasty.post("/participants/HASTY/kill-switch")["cancelled"] == 3
        now[0] += 60
        assert [hasty.send("GET", "/clock").status_code for _ in range(4)] == [200, 200, 200, 429]


def test_a_full_queue_refuses_all_but_the_kill_switch(cast, monkeypatch):
    monkeypatch.setattr("exchange.sequencer.leader.MAX_QUEUED_COMMANDS", 10)
    order = order_body("buy", 1, "1.00")
    requests = [
        ("/batch", {"commands": [{"op": "new", **order}] * 10}),
        ("/orders", order),
        ("/participants/BROKER/kill-switch", None),
    ]
    # All three arrive before the writer has had its turn.
    filled, refused, killed = [each.get() for each in [gevent.spawn(cast.broker.send, "POST", *it) for it in requests]]
    assert_retry_later(refused, 503, "unavailable")
    assert (filled.status_code, killed.json()["cancelled"]) == (200, 10)
    assert cast.broker.post("/orders", order)["status"] == "open"


def test_a_queue_that_one_firm_has_filled_still_takes_another_firms_order(cast, monkeypatch):
    monkeypatch.setattr("exchange.sequencer.leader.MAX_QUEUED_COMMANDS", 100)
    order = order_body("buy", 1, "1.00")
    sent = [
        gevent.spawn(cast.broker.send, "POST", "/batch", {"commands": [{"op": "new", **order}] * 100}),
        *(gevent.spawn(firm.send, "POST", "/orders", order) for firm in (cast.broker, cast.other)),
    ]
    assert [each.get().status_code for each in sent] == [200, 503, 201]
