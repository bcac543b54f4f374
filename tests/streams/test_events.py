"""What the events say, and to whom."""

import json

import pytest

from tests.streams.listening import LIVE, data_of, numbers
from tests.support.client import A, B, legs, order_body


@pytest.fixture
def maker(moc):
    return moc.firm("MAKER", market_maker=True, preferred_classes=["XYZ"])


@pytest.fixture
def broker(moc):
    return moc.firm("BROKER")


def pip(side, quantity, price):
    return {"order": order_body(side, quantity, None), "primary": {"price": price, "account_type": "broker_dealer"}}


def test_pages_of_any_size_hold_every_event_once(moc, broker):
    broker.post("/batch", {"commands": [{"op": "new", **order_body("buy", 1, "1.00")}] * 60})
    for path in ("/market-data", "/events"):
        whole = broker.all(path)
        assert numbers(whole) == list(range(1, len(whole) + 1)) and len(whole) >= 60
        for limit in (7, 24, 25):
            found, after = [], 0
            while after is not None:
                page = broker.get(path, after=after, limit=limit)
                assert len(page["items"]) <= limit and page["sequence"] == len(whole)
                found, after = found + page["items"], page["next"]
            assert found == whole


def test_the_class_filter_keeps_that_class_and_what_has_none_whatever_users_write(moc, broker):
    other = "XY270115C00010000"
    moc.post("/classes", {"symbol": "XY"})
    moc.post("/series", {"symbols": [other]})
    broker.order("buy", 1, "1.00", other, client_order_id='"class":"XYZ"')
    broker.order("buy", 1, "1.00", client_order_id='"class":"XY"')
    broker.post("/participants/BROKER/kill-switch", {})
    for name in ("XY", "XYZ"):
        events = broker.all("/events", **{"class": name})
        assert [(event["type"], event["data"]["class"]) for event in events] == [
            ("order.accepted", name), ("order.cancelled", name), ("kill_switch.confirmed", None),
        ]  # fmt: skip
        assert {event["data"]["class"] for event in broker.all("/market-data", **{"class": name})} == {name}


def test_market_data_shows_no_firm_no_order_and_no_preference(moc, maker, broker):
    moc.away(A, "1.00", "1.10")
    maker.quote(A, ("1.00", 10), ("1.10", 10))
    maker.quote(B, ("0.50", 10), ("0.60", 10))
    broker.order("sell", 10, "1.10", account_type="broker_dealer")
    maker.quote(A, ("1.00", 10), ("1.10", 11))  # now behind that order, so that the preference counts
    order = broker.order("buy", 10, "1.10", preferred_market_maker="MAKER")
    assert "preferred" in [fill["step"] for fill in order["fills"]]
    broker.order("buy", 12, "1.10", preferred_market_maker="MAKER", client_order_id="SECRET", account="SECRET")
    broker.order("buy", 1, "0.55", legs((1, A), (-1, B)))
    broker.post("/auctions", pip("sell", 5, "1.01"))
    moc.wait(200)
    public = broker.all("/market-data")
    assert {"trade", "exposure.started", "auction.started", "auction.ended"} <= {event["type"] for event in public}
    for word in ("MAKER", "BROKER", "SECRET", "prefer", "participant", "order_id", "step", "customer"):
        assert word not in json.dumps(public)


def test_an_improvement_order_moves_no_number_that_another_firm_can_see(moc, maker, broker):
    moc.away(A, "1.00", "1.10")
    auction = broker.post("/auctions", pip("sell", 5, "1.01"))
    before = broker.get("/market-data"), broker.get("/events"), broker.get(f"/books/{A}")
    answer = {"price": "1.03", "quantity": 5, "account_type": "market_maker"}
    response = maker.post(f"/auctions/{auction['id']}/responses", answer)
    maker.patch(f"/orders/{response['id']}", {"price": "1.04"})
    maker.delete(f"/orders/{response['id']}")
    assert (broker.get("/market-data"), broker.get("/events"), broker.get(f"/books/{A}")) == before
    assert [event["type"] for event in maker.all("/events")] == ["order.accepted", "order.amended", "order.cancelled"]


def test_a_directed_order_is_told_to_its_market_maker_alone(moc, maker, broker):
    rival, public = moc.firm("RIVAL", market_maker=True), broker.all("/market-data")
    order = broker.order("buy", 5, "1.05", directed_to="MAKER", client_order_id="SECRET", account="SECRET")
    (told,) = maker.all("/events")
    assert (told["type"], told["data"]["order_id"]) == ("directed_order.received", order["id"])
    assert told["data"]["ends_at"] == "2026-11-02T15:00:03.000000Z"
    assert "SECRET" not in json.dumps(told)
    assert rival.all("/events") == []
    assert broker.all("/market-data") == public


def test_the_market_maker_learns_once_that_a_directed_order_is_no_longer_held(venue, moc, maker, broker):
    moc.away(A, "1.00", "1.10")
    session = {"time_in_force": "session", "session_id": broker.post("/sessions", {})["id"]}
    released, auctioned, cancelled, lost, timed_out = (
        broker.order("buy", 5, "1.05", directed_to="MAKER", **more)["id"] for more in ({}, {}, {}, session, {})
    )
    maker.post(f"/orders/{released}/release")
    broker.delete(f"/orders/{released}")
    primary = {"price": "1.05", "account_type": "market_maker"}
    maker.post("/auctions", {"directed_order_id": auctioned, "primary": primary})
    broker.delete(f"/orders/{cancelled}")
    venue.restart()
    moc.wait(3_000)
    broker.post("/participants/BROKER/kill-switch", {})
    assert [(data["order_id"], data["reason"]) for data in data_of(maker.all("/events"), "directed_order.ended")] == [
        (released, "released"), (auctioned, "auctioned"), (cancelled, "cancelled"), (lost, "cancelled"),
        (timed_out, "released"),
    ]  # fmt: skip


def test_rejections_and_the_kill_switch_confirmation_arrive_as_events(moc, broker):
    broker.order("buy", 1, "1.00")
    reply = moc.post("/participants/BROKER/kill-switch", {"lock_out": True})
    problem = broker.refused("POST", "/orders", order_body("buy", 1, "1.00", client_order_id="late"))
    events = broker.all("/events")
    assert data_of(events, "kill_switch.confirmed") == [reply] and reply["cancelled"] == 1
    assert data_of(events, "order.rejected") == [
        {"client_order_id": "late", "code": "locked_out", "detail": problem["detail"]}
    ]


def test_only_a_firm_and_the_moc_read_its_events(moc, maker, broker):
    broker.order("buy", 1, "1.00")
    assert moc.all("/events", participant="BROKER") == broker.all("/events") != []
    for headers in ({}, LIVE):
        assert maker.send("GET", "/events", headers=headers, participant="BROKER").status_code == 403
        assert moc.with_role("reporter").send("GET", "/events", headers=headers).status_code == 403
        assert moc.send("GET", "/events", headers=headers).status_code == 422


@pytest.mark.parametrize("number", ["-1", "x", "1.5", "9" * 30, "1000"])
def test_a_stream_cannot_resume_from_a_number_that_it_never_had(moc, number):
    by_header = moc.send("GET", "/market-data", headers=LIVE | {"Last-Event-ID": number})
    by_query = moc.send("GET", "/market-data", headers=LIVE, after=number)
    assert (by_header.status_code, list(by_header.json()["fields"])) == (422, ["Last-Event-ID"])
    assert (by_query.status_code, list(by_query.json()["fields"])) == (422, ["after"])
