"""Server-sent events on real sockets."""

import select
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from http.client import IncompleteRead

import psycopg

from api.http.live import PATIENCE_S
from exchange.model.limits import MAX_STREAMS
from tests.streams.listening import LIVE, Stream, await_streams, flood, last_sequence, numbers, open_streams
from tests.support.client import A, Client
from tests.support.postgres import sql
from tests.support.venues import eventually


def new_key(corner, **body):
    key = corner.moc.post("/keys", body)
    return Client(corner.server.http, key["api_key"], key["id"])


def test_a_stream_gives_the_same_events_as_the_pages_and_resumes_by_either_means(manual):
    broker = manual.broker
    broker.order("buy", 1, "1.00", manual.symbol)
    with Stream(broker, "/events") as stream:
        for price in ("1.01", "1.02", "1.03"):
            broker.order("buy", 1, price, manual.symbol)
        assert stream.until(4) == broker.all("/events")
        assert stream.response.headers["Content-Type"] == "text/event-stream"
    with Stream(broker, "/events", after=2) as stream:
        assert numbers(stream.until(4)) == [3, 4]
    with Stream(broker, "/events", {"Last-Event-ID": "3"}, after=1) as stream:
        assert numbers(stream.until(4)) == [4]


def test_a_filtered_stream_skips_other_classes_both_old_and_new(manual):
    moc, start = manual.moc, last_sequence(manual.moc)
    moc.post("/classes", {"symbol": "OTHER"})
    manual.broker.order("buy", 1, "1.00", manual.symbol)
    with Stream(moc, "/market-data", after=start, **{"class": manual.name.lower()}) as stream:
        moc.patch("/classes/OTHER", {"state": "halted"})
        moc.patch(f"/classes/{manual.name}", {"state": "halted"})
        assert numbers(stream.until("class.changed")) == [start + 2, start + 4]


def test_filtered_readers_beside_others_get_just_their_events_live_and_on_resuming(manual):
    broker, (a, b, *_), start = manual.broker, manual.series, last_sequence(manual.moc)
    filters = [
        ({}, lambda kind, named: True),
        ({"type": "trade"}, lambda kind, named: kind == "trade"),
        ({"instrument": a}, lambda kind, named: named == a),
        ({"instrument": f"{a},{b}", "type": "trade", "class": manual.name}, lambda kind, named: kind == "trade"),
        ({"instrument": a, "type": "trade,book.changed"}, lambda kind, named: named == a),
    ]
    with ExitStack() as stack:
        # Two of each, since readers with the same filter and place share what is written to them.
        streams = [stack.enter_context(Stream(broker, "/market-data", after=start, **q)) for q, _ in filters * 2]
        for symbol in (a, b, b, a):
            manual.maker.order("sell", 1, "1.00", symbol)
            broker.order("buy", 1, "1.00", symbol)
        events = broker.all("/market-data", after=start)
        for stream, (query, passes) in zip(streams, filters * 2, strict=True):
            wanted = [e for e in events if passes(e["type"], e["data"].get("instrument", e["data"].get("symbol")))]
            last, second = wanted[-1]["sequence"], wanted[1]["sequence"]
            assert stream.until(last) == wanted, query
            with Stream(broker, "/market-data", {"Last-Event-ID": str(second)}, **query) as resumed:
                assert resumed.until(last) == wanted[2:], query


def test_a_firms_filtered_stream_goes_from_stored_events_to_live_ones(manual):
    broker, (a, b, *_) = manual.broker, manual.series

    def cancelled(symbol):
        return broker.delete(f"/orders/{broker.order('buy', 1, '1.00', symbol)['id']}")["id"]

    stored = [cancelled(symbol) for symbol in (a, b, a)]
    with Stream(broker, "/events", after=2, type="order.cancelled", instrument=a) as stream:
        assert [each["data"]["order_id"] for each in stream.until("order.cancelled")] == [stored[2]]
        live = [cancelled(symbol) for symbol in (b, a)]
        assert [each["data"]["order_id"] for each in stream.until("order.cancelled")] == [live[1]]


def test_a_reader_far_behind_catches_up_without_a_gap_while_trading_goes_on(manual):
    broker, caught_up = manual.broker, threading.Event()
    flood(broker, manual.symbol, 3)

    def trade():
        while not caught_up.is_set():
            broker.order("buy", 1, "1.00", manual.symbol)

    with ThreadPoolExecutor() as pool, Stream(broker, "/events") as stream:
        trading = pool.submit(trade)
        try:
            events = stream.until(3_050)
        finally:
            caught_up.set()
        trading.result()
    assert numbers(events) == list(range(1, 3_051))


def test_many_readers_far_behind_each_get_their_turn_and_reach_the_present(manual):
    broker = manual.broker
    flood(broker, manual.symbol, 3)
    with ExitStack() as stack:
        # Their filter passes nothing, so no full socket ever makes them wait.
        streams = [stack.enter_context(Stream(broker, "/events", **{"class": "NONE"})) for _ in range(20)]
        for _ in range(5):
            broker.order("buy", 1, "1.00", manual.symbol)
        broker.post(f"/participants/{broker.id}/kill-switch", {"scope": "quotes"})
        assert [numbers(stream.until("kill_switch.confirmed")) for stream in streams] == [[3_006]] * 20


def test_a_reader_that_stops_reading_is_dropped_holds_up_nobody_and_can_resume(manual):
    server, broker = manual.server, manual.broker
    await_streams(server, 0)
    with Stream(broker, "/events", receive_buffer=4_096) as slow, Stream(broker, "/events") as prompt:
        with ThreadPoolExecutor() as pool:
            reading = pool.submit(prompt.until, 3_000)
            flood(broker, manual.symbol, 3)
            assert numbers(reading.result()) == list(range(1, 3_001))
        await_streams(server, 1)
        seen = []
        with suppress(IncompleteRead, ConnectionError, ValueError):  # it is cut in the middle of an event
            seen.extend(slow)
    assert numbers(seen) == list(range(1, len(seen) + 1)) and len(seen) < 3_000
    with Stream(broker, "/events", after=len(seen)) as resumed:
        assert numbers(resumed.until(3_000)) == list(range(len(seen) + 1, 3_001))
    assert "Traceback" not in server.output


def test_revoking_a_key_closes_its_streams_and_no_others(manual):
    broker = manual.broker
    second = new_key(manual, role="participant", participant=broker.id)
    with (
        Stream(second, "/events") as private,
        Stream(second, "/market-data", after=last_sequence(broker)) as public,
        Stream(broker, "/events") as spared,
    ):
        manual.moc.delete(f"/keys/{second.id}")
        broker.order("buy", 1, "1.00", manual.symbol)
        assert list(private) == list(public) == []
        assert numbers(spared.until("order.accepted")) == [1]


def test_closing_a_stream_does_not_wait_for_a_reader_that_is_stuck(manual):
    server, broker = manual.server, manual.broker
    second = new_key(manual, role="participant", participant=broker.id)
    flood(broker, manual.symbol, 2)
    with Stream(second, "/events", receive_buffer=4_096):
        with Stream(broker, "/events") as prompt:
            prompt.until(2_000)  # by when the other has had its turns too
        manual.moc.delete(f"/keys/{second.id}")
        revoked_at = time.monotonic()
        await_streams(server, 0)
        assert time.monotonic() - revoked_at < PATIENCE_S - 2


def test_a_firm_has_a_limited_number_of_streams_and_gets_each_one_back(manual):
    server, broker = manual.server, manual.broker
    await_streams(server, 0)
    assert broker.send("GET", "/events", headers=LIVE, session_id=10**9).json()["code"] == "session_not_open"
    with ExitStack() as stack:
        streams = [stack.enter_context(Stream(broker, "/events")) for _ in range(MAX_STREAMS)]
        second = new_key(manual, role="participant", participant=broker.id)
        refusal = second.send("GET", "/market-data", headers=LIVE)
        assert (refusal.status_code, refusal.json()["code"]) == (429, "too_many_streams")
        stack.enter_context(Stream(manual.maker, "/events"))
        streams[0].close()
        await_streams(server, MAX_STREAMS)
        stack.enter_context(Stream(broker, "/events"))
    await_streams(server, 0)


def test_a_head_request_takes_no_stream_and_leaves_a_session_alone(manual):
    server, broker = manual.server, manual.broker
    await_streams(server, 0)
    session = broker.post("/sessions", {})["id"]
    for query in ({}, {"session_id": session}):
        reply = broker.send("HEAD", "/events", headers=LIVE, **query)
        assert (reply.status_code, reply.headers["Content-Type"], reply.content) == (200, "text/event-stream", b"")
    assert open_streams(server) == 0
    assert broker.post(f"/sessions/{session}/heartbeat")["expires_at"] is not None


def test_nothing_is_told_before_its_commit_and_a_key_revoked_meanwhile_opens_nothing(server, database):
    moc = server.moc
    moc.list_xyz()
    broker, key = moc.firm("BROKER"), moc.post("/keys", {"role": "moc"})
    doomed = Client(server.http, key["api_key"])

    with Stream(broker, "/events") as stream, ThreadPoolExecutor() as pool, psycopg.connect(database) as blocker:
        assert stream.response.readline() + stream.response.readline() == b": open\n\n"
        blocker.execute("LOCK TABLE orders IN SHARE MODE")
        order = pool.submit(broker.order, "buy", 1, "1.00", A)
        eventually(lambda: sql(database, "SELECT 1 FROM pg_locks WHERE relation = 'orders'::regclass AND NOT granted"))
        assert broker.get("/events") == {"items": [], "next": None, "sequence": 0}
        assert not select.select([stream.socket], [], [], 0)[0] or stream.response.readline() == b": alive\n"
        blocker.rollback()
        assert stream.until("order.accepted")[0]["data"]["order_id"] == order.result()["id"]

        # The MOC's stream passes the check of its key, and then waits to look the firm up while the key is revoked.
        blocker.execute("LOCK TABLE preferred_status")
        opening = pool.submit(Stream, doomed, "/events", participant="BROKER")
        eventually(
            lambda: sql(
                database, "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'preferred_status'::regclass"
            )
        )
        moc.delete(f"/keys/{key['id']}")
        blocker.rollback()
        assert opening.result().status == 401
        opening.result().close()


def test_sigterm_closes_streams_at_once_and_readers_resume_after_the_restart(server):
    server.moc.list_xyz()
    broker = server.moc.firm("BROKER")
    flood(broker, A, 3)
    with Stream(broker, "/events", receive_buffer=4_096), Stream(broker, "/events") as stream:
        before = stream.until(3_000)
        asked_at = time.monotonic()
        server.process.terminate()
        assert list(stream) == []
        assert time.monotonic() - asked_at < PATIENCE_S - 1
        assert server.process.wait(30) == 0
    server.start()
    with Stream(broker, "/events", {"Last-Event-ID": "2990"}) as stream:
        broker.order("buy", 1, "1.00")
        after = stream.until(3_001)
    assert after[:-1] == before[-10:]
    assert "Traceback" not in server.output
