"""Session Orders, and the streams that hold their sessions."""

import time

from tests.streams.listening import LIVE, Stream, data_of
from tests.support.client import Client
from tests.support.venues import eventually


def session_order(corner, session):
    return corner.broker.order("buy", 1, "1.00", corner.symbol, time_in_force="session", session_id=session)


def standing(firm, order):
    found = firm.get(f"/orders/{order['id']}")
    return found["status"], found["cancel_reason"]


def end_reason(firm):
    (ended,) = eventually(lambda: data_of(firm.all("/events"), "session.ended"))
    return ended["end_reason"]


def held_session(corner, timeout_ms):
    """On a busy machine a short session can time out before its stream is open, so this tries again."""

    def attempt():
        session = corner.broker.post("/sessions", {"timeout_ms": timeout_ms})["id"]
        stream = Stream(corner.broker, "/events", session_id=session)
        return (session, stream) if stream.status == 200 else stream.close()

    return eventually(attempt)


def test_closing_a_session_tells_its_stream_and_then_closes_it(manual):
    broker, (session, stream) = manual.broker, held_session(manual, 1_000)
    with stream:
        order, day_order = session_order(manual, session), broker.order("buy", 1, "1.00", manual.symbol)
        broker.delete(f"/sessions/{session}")
        assert [event["type"] for event in stream][2:] == ["order.cancelled", "session.ended"]
    assert end_reason(broker) == "closed"
    assert (standing(broker, order), standing(broker, day_order)) == (("cancelled", "session_ended"), ("open", None))


def test_a_silent_session_ends_at_its_timeout_and_each_heartbeat_puts_that_off(manual):
    broker, session = manual.broker, manual.broker.post("/sessions", {"timeout_ms": 1_000})["id"]
    order = session_order(manual, session)
    manual.moc.wait(999)
    broker.post(f"/sessions/{session}/heartbeat")
    manual.moc.wait(999)
    assert standing(broker, order) == ("open", None)
    manual.moc.wait(1)
    assert (standing(broker, order), end_reason(broker)) == (("cancelled", "session_ended"), "timed_out")


def test_a_silent_session_ends_on_the_wall_clock(wall):
    wall.broker.post("/sessions", {"timeout_ms": 50})
    assert end_reason(wall.broker) == "timed_out"


def test_a_stream_holds_its_session_on_the_manual_clock_until_it_closes(manual):
    broker, (session, stream) = manual.broker, held_session(manual, 1_000)
    with stream:
        order = session_order(manual, session)
        broker.post(f"/sessions/{session}/heartbeat")
        manual.moc.wait(60_000)
        assert standing(broker, order) == ("open", None)
    assert (end_reason(broker), standing(broker, order)) == ("disconnected", ("cancelled", "session_ended"))


def test_a_stream_holds_its_session_on_the_wall_clock(wall):
    session, stream = held_session(wall, 100)
    with stream:
        order, started = session_order(wall, session), time.monotonic()
        while time.monotonic() - started < 1.5:  # past the timeout, and past the server's patience with a reader
            assert stream.response.readline()
        assert standing(wall.broker, order) == ("open", None)


def test_revoking_the_key_of_a_sessions_stream_ends_the_session(manual):
    broker, key = manual.broker, manual.moc.post("/keys", {"role": "participant", "participant": manual.broker.id})
    session = broker.post("/sessions", {})["id"]
    with Stream(Client(broker.http, key["api_key"]), "/events", session_id=session):
        order = session_order(manual, session)
        manual.moc.delete(f"/keys/{key['id']}")
        assert (end_reason(broker), standing(broker, order)) == ("key_revoked", ("cancelled", "session_ended"))


def test_a_session_is_held_only_by_a_live_stream_of_its_own_firm(manual):
    broker, session = manual.broker, manual.broker.post("/sessions", {})["id"]
    assert manual.maker.send("GET", "/events", headers=LIVE, session_id=session).json()["code"] == "session_not_open"
    assert manual.moc.send("GET", "/events", headers=LIVE, session_id=session, participant=broker.id).status_code == 422
    assert list(broker.refused("GET", "/events", session_id=session)["fields"]) == ["session_id"]
    assert broker.post(f"/sessions/{session}/heartbeat")["status"] == "open"
