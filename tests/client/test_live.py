"""Streams, sessions and local books."""

from datetime import timedelta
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


def agrees(local, moc):
    truth = moc.book(local.book.instrument).json | {"sequence": 0}
    return local.wait_for(lambda book: book.json | {"sequence": 0} == truth, 10)


@pytest.mark.parametrize("ending", ["delisted", "expired"])
def test_a_local_book_is_delisted_with_its_series_or_a_leg(market, ending):
    moc, broker = market.moc, market.broker
    (series,) = moc.add_series(f"{market.name}{moc.clock().now + timedelta(days=1):%y%m%d}C00010000")
    moc.set_away_quotes([(series.symbol, "0.50", "0.60")])
    spread = [Leg(market.a, "buy"), Leg(series.symbol, "sell")]
    resting = {"time_in_force": "gtc", **CUSTOMER}
    broker.place_order(series.symbol, "buy", 1, "0.55", **resting)
    names = series.symbol, broker.place_order(spread, "buy", 1, "1.35", **resting).strategy, market.b
    *ended, other = map(broker.local_book, names)
    if ending == "delisted":
        moc.delist_series(series.symbol)
    else:
        moc.advance_clock(2 * 24 * 3_600_000)
    moc.update_class(market.name, state="halted")
    sequence = other.wait_for(lambda book: book.state == "halted", 10).sequence
    for local in ended:
        book = local.wait_for(lambda book: book.sequence >= sequence, 10)
        assert (book.state, book.bids, book.nbbo or book.cnbbo) == ("delisted", [], (None, None))
    if ending == "delisted":
        moc.add_series(series.symbol)
        assert [agrees(local, moc).state for local in ended] == ["halted"] * 2


def test_the_local_book_of_a_strategy_without_orders_follows_its_legs(market):
    moc, broker, strategy = market.moc, market.broker, f"B1.{market.a}_S1.{market.b}"
    order = broker.place_order(strategy, "buy", 1, "0.75", **CUSTOMER)
    changes = [
        lambda: broker.cancel_order(order.id),
        lambda: moc.set_away_quotes([(market.a, "2.00", "2.10")]),
        lambda: market.maker.put_quotes([(market.a, ("2.01", 5), ("2.09", 5)), (market.b, ("1.00", 5), ("1.10", 5))]),
        lambda: moc.announce_extended_cnbbo(20, "0.50", class_=market.name, waive_notice=True, reason="A test."),
        lambda: moc.update_class(market.name, state="halted"),
    ]
    with broker.local_book(strategy) as local:
        for change in changes:
            before = local.book.json | {"sequence": 0}
            change()
            assert agrees(local, moc).json | {"sequence": 0} != before


def test_listing_series_tells_how_many_were_new_and_warns_of_a_sunday(market):
    sunday = f"{market.name}350121C00010000"
    listed = market.moc.add_series([market.a, sunday])
    assert ([each.symbol for each in listed], listed.added) == ([market.a, sunday], 1)
    assert len(listed.warnings) == 1 and "2035-01-21" in listed.warnings[0]
