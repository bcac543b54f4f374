"""Streams, sessions and local books."""

from decimal import Decimal
from random import Random
from threading import Timer

import pytest

from exchange.client import Client, ExchangeError, Leg, streams
from tests.support.client import MOC_KEY
from tests.support.venues import eventually

CUSTOMER = {"account_type": "customer"}


def test_a_stream_starts_now_is_typed_and_is_closed_from_another_thread(market):
    market.broker.place_order(market.a, "buy", 1, "1.95", **CUSTOMER)
    stream = market.broker.stream_events()
    name = "line\u2028break"  # which some readers of lines would split
    market.broker.place_order(market.a, "buy", 1, "2.00", client_order_id=name, **CUSTOMER)
    event = stream.get(5)
    assert (event.type, event.data.price, event.data.client_order_id) == ("order.accepted", Decimal("2.00"), name)
    assert stream.get(0.05) is None
    Timer(0.05, stream.close).start()
    assert list(stream) == []
    eventually(lambda: stream._response.is_closed, 2)


def test_a_stream_that_keeps_breaking_has_no_gap_or_repeat(market, monkeypatch):
    monkeypatch.setattr(streams, "SILENCE_S", 0.02)
    monkeypatch.setattr(streams, "MOST_UNREAD", 2)
    seen = []
    with market.broker.stream_events(after=0) as stream:
        for _ in range(4):
            connections = market.wire.count("GET", "/events")
            for _ in range(3):
                market.broker.place_order(market.a, "buy", 1, "2.00", **CUSTOMER)
            seen += [stream.get(5) for _ in list(market.broker.events(after=stream.sequence))]
            eventually(lambda before=connections: market.wire.count("GET", "/events") > before + 1)
    assert seen == list(market.broker.events()) and len(seen) >= 12


def test_a_stream_that_cannot_resume_raises(market):
    key = market.moc.create_key("reporter")
    with market.moc.with_key(key.api_key).stream_market_data() as stream:
        market.moc.revoke_key(key.id)
        with pytest.raises(ExchangeError, match="unauthorized"):
            stream.get(5)


def test_a_session_outlives_its_timeout_and_takes_its_orders_with_it(market):
    lost = []
    with market.broker.open_session(1_000, on_lost=lost.append) as session:
        order = market.broker.place_order(market.a, "buy", 1, "2.00", session_id=session.id, **CUSTOMER)
        market.moc.advance_clock(60_000)
        assert market.broker.order(order.id).status == "open"
    assert market.broker.order(order.id).cancel_reason == "session_ended"
    assert (lost, session.lost.is_set(), session.end_reason) == ([], False, "closed")


@pytest.mark.parametrize("heartbeats", [False, True])
def test_a_session_tells_its_owner_when_it_is_lost(market, heartbeats):
    lost = []
    with market.broker.open_session(200, heartbeats=heartbeats, on_lost=lost.append) as session:
        if heartbeats:
            eventually(lambda: market.wire.count("POST", f"/sessions/{session.id}/heartbeat") >= 2)
            market.moc.advance_clock(201)
        else:
            market.broker.close_session(session.id)
        assert eventually(lambda: lost) == [session]
    assert (session.lost.is_set(), session.end_reason) == (True, "timed_out" if heartbeats else "closed")


def test_closing_the_client_closes_what_it_opened(market):
    with Client(market.url, market.broker.key) as client:
        session, stream = client.open_session(), client.stream_market_data()
    assert stream.closed and session.end_reason == "closed"
    assert list(market.broker.sessions()) == []


def test_local_books_agree_with_the_server(market):
    moc, broker, random = market.moc, market.broker, Random(1)
    spread = [Leg(market.a, "buy"), Leg(market.b, "sell")]
    strategy = broker.place_order(spread, "buy", 500, "0.80", time_in_force="gtc", **CUSTOMER).strategy

    def agree(*books):
        for local in books:
            truth = moc.book(local.book.instrument).json | {"sequence": 0}
            local.wait_for(lambda book, truth=truth: book.json | {"sequence": 0} == truth, 5)

    with Client(market.url, MOC_KEY) as reader:
        books = [reader.local_book(name) for name in (market.a, market.b, strategy)]
        for _ in range(60):
            instrument, middle = random.choice([(market.a, 205), (market.b, 105), (strategy, 100)])
            price = Decimal(middle + random.randint(-17, 17)) / 100
            broker.place_order(instrument, random.choice(["buy", "sell"]), random.randint(1, 9), price, **CUSTOMER)
            agree(*books)
        assert books[0].book.volume > 0
        moc.bust_trade(next(moc.trades(symbol=market.a, sort="desc")).id, "An error.")
        agree(*books)
        moc.advance_clock(24 * 3_600_000)
        moc.update_class(market.name, state="halted")
        agree(*books)
        assert (books[0].book.state, books[0].book.volume) == ("halted", 0)
