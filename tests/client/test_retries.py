"""A lost reply, a refusal for load and a failover: each command happens once, or the caller is told of the doubt."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import httpx
import pytest

from exchange.client import Amend, Cancel, Client, ExchangeError, NewOrder, OutcomeUnknown, Unavailable
from tests.client.wires import Wire
from tests.support.client import MOC_KEY, A
from tests.support.venues import Served, eventually, free_port, is_standby

CUSTOMER = {"account_type": "customer"}


def test_an_order_whose_reply_is_lost_trades_once_and_has_its_fills(market):
    market.maker.put_quote(market.a, None, ("2.10", 50))
    market.wire.lose_reply("POST")
    order = market.broker.place_order(market.a, "buy", 10, "2.10", **CUSTOMER)
    assert market.wire.count("POST", "/orders") == 2
    assert [(fill.quantity, fill.price) for fill in order.fills] == [(10, Decimal("2.10"))]
    assert market.moc.book(market.a).asks == [(Decimal("2.10"), 40)]


def test_auctions_responses_crosses_and_route_reports_happen_once(market):
    broker, wire = market.broker, market.wire
    wire.lose_reply("POST")
    auction = broker.start_auction(NewOrder(market.a, "buy", 10, **CUSTOMER), "2.10", account_type="broker_dealer")
    wire.lose_reply("POST", then=lambda: market.moc.advance_clock(100))
    response = market.maker.respond(auction.id, 4, "2.09", account_type="market_maker")
    assert [fill.quantity for fill in response.fills] == [4]
    wire.lose_reply("POST")
    cross = broker.cross("customer", market.a, 7, "2.05", buy=CUSTOMER, sell=CUSTOMER)
    assert [fill.quantity for fill in cross.buy.fills + cross.sell.fills] == [7, 7]
    assert [trade.quantity for trade in market.moc.trades(class_=market.name)] == [4, 3, 3, 7]

    routed = broker.place_order(market.a, "buy", 10, "2.20", route=True, expose=False, **CUSTOMER)
    wire.lose_reply("POST")
    assert market.moc.report_route(routed.id, 3, "2.20", final=False).filled_quantity == 3


def test_a_retried_cancel_succeeds_but_a_second_cancel_and_a_late_one_do_not(market):
    broker = market.broker
    order = broker.place_order(market.a, "buy", 1, "2.00", **CUSTOMER)
    market.wire.lose_reply("POST")
    assert broker.cancel_order(order.id).status == "cancelled"
    with pytest.raises(ExchangeError, match="order_not_open"):
        broker.cancel_order(order.id)

    market.maker.put_quote(market.a, None, ("2.10", 1))
    filled = broker.place_order(market.a, "buy", 1, "2.10", **CUSTOMER)
    market.wire.lose_reply("POST")
    with pytest.raises(ExchangeError, match="already filled"):
        broker.cancel_order(filled.id)


def test_a_retried_amendment_that_filled_the_order_succeeds(market):
    market.maker.put_quote(market.a, None, ("2.10", 5))
    order = market.broker.place_order(market.a, "buy", 5, "2.00", **CUSTOMER)
    market.wire.lose_reply("PATCH")
    amended = market.broker.amend_order(order.id, price="2.10")
    assert (amended.status, [fill.quantity for fill in amended.fills]) == ("filled", [5])


def test_a_batch_is_sent_again_unless_it_amends_an_order_twice(market):
    broker = market.broker
    old, kept = (broker.place_order(market.a, "buy", 1, "2.00", **CUSTOMER) for _ in range(2))
    market.wire.lose_reply("POST")
    results = broker.batch([Cancel(old.id), NewOrder(market.a, "buy", 2, "2.01", **CUSTOMER), Amend(kept.id, 3)])
    assert [each.order.status for each in results] == ["cancelled", "open", "open"]
    assert market.moc.book(market.a).bids == [(Decimal("2.01"), 2), (Decimal("2.00"), 3)]

    market.wire.lose_reply("POST")
    with pytest.raises(OutcomeUnknown):
        broker.batch([Amend(kept.id, price="2.02"), Amend(kept.id, price="2.00")])


def test_a_quote_is_not_sent_twice_but_its_withdrawal_is(market):
    market.broker.place_order(market.a, "buy", 10, "2.10", **CUSTOMER)
    market.wire.lose_reply("POST")
    with pytest.raises(OutcomeUnknown):
        market.maker.put_quote(market.a, ("2.00", 5), ("2.10", 5))
    assert sum(fill.quantity for fill in market.maker.fills()) == 5

    market.wire.lose_reply("POST")
    market.maker.put_quote(market.a, None, None)
    assert market.moc.book(market.a).bids == [(Decimal("2.10"), 5)]


@pytest.mark.parametrize(
    ("path", "command"),
    [
        ("/clock", lambda market: market.moc.advance_clock(1)),
        ("/keys", lambda market: market.moc.create_key("reporter")),
        ("/participants", lambda market: market.moc.create_participant(f"NEW{market.name}")),
        ("/sessions", lambda market: market.broker.open_session()),
    ],
)
def test_what_would_happen_twice_is_sent_once(market, path, command):
    before = market.wire.count("POST", path)
    market.wire.lose_reply("POST")
    with pytest.raises(OutcomeUnknown, match=f"POST {path} may or may not"):
        command(market)
    assert market.wire.count("POST", path) == before + 1


def test_an_outage_whose_reply_is_lost_is_recorded_once(market):
    market.wire.lose_reply("POST")
    outage = market.moc.record_outage("2026-01-05T15:00:00Z", "2026-01-05T16:00:00Z", "Why", class_=market.name)
    assert market.wire.count("POST", "/outages") == 2
    assert [each.id for each in market.moc.outages() if each.class_ == market.name] == [outage.id]


def test_past_the_deadline_the_caller_learns_whether_anything_was_sent(market):
    with Client(f"http://127.0.0.1:{free_port()}", "key", deadline=0.1) as nowhere, pytest.raises(Unavailable) as down:
        nowhere.place_order(market.a, "buy", 1, "2.00", **CUSTOMER)
    assert (down.value.code, down.value.status) == ("unreachable", None)

    wire = Wire()
    wire.lose_reply("POST")
    with httpx.Client(transport=wire) as http, pytest.raises(OutcomeUnknown) as doubt:
        Client(market.url, market.broker.key, http=http, deadline=0).place_order(market.a, "buy", 1, "2", **CUSTOMER)
    assert market.broker.order(*doubt.value.client_order_ids).status == "open"


def test_a_rate_limit_is_waited_out_and_a_read_only_server_is_passed_over(database):
    with (
        Served("--database-url", database, "--rate-limit", 5) as writer,
        Served("--database-url", database, "--read-only") as reader,
        httpx.Client(transport=(wire := Wire())) as http,
    ):
        eventually(lambda: reader.moc.send("GET", "/me").is_success)
        moc = Client([reader.url, writer.url], MOC_KEY, http=http)
        firm = Client(writer.url, moc.create_participant("MM", market_maker=True).api_key, http=http)
        assert wire.count("POST", "/participants") == 2
        for _ in range(8):
            assert firm.put_quotes([(A, ("1", 1), None)])[0].error.code == "unknown_series"
        assert wire.count("POST", "/quotes") > 8


def test_the_exchanges_own_rate_limit_settles_nothing(database):
    with (
        Served("--database-url", database, "--rate-limit", 1) as server,
        httpx.Client(transport=(wire := Wire())) as http,
    ):
        server.moc.list_xyz()
        firm = server.moc.firm("FIRM")
        wire.lose_reply("POST", then=lambda: eventually(lambda: firm.send("GET", "/me").status_code == 429))
        with pytest.raises(OutcomeUnknown) as doubt:
            Client(server.url, firm.key, http=http, deadline=0.9).place_order(A, "buy", 1, "2.00", **CUSTOMER)
        assert [order["client_order_id"] for order in server.moc.all("/orders")] == doubt.value.client_order_ids


def test_the_writer_is_killed_between_send_and_reply_and_the_standby_takes_over(database):
    with (
        Served("--database-url", database) as writer,
        Served("--database-url", database, wait=False) as standby,
        httpx.Client(transport=(wire := Wire())) as http,
        Client([standby.url, writer.url], MOC_KEY, http=http) as moc,
    ):
        eventually(lambda: is_standby(standby))
        moc.create_class("XYZ")  # not repeatable, so it must not be risked on the standby
        (symbol,) = (each.symbol for each in moc.add_series("XYZ350119C00010000"))
        maker = moc.with_key(moc.create_participant("MM", market_maker=True).api_key)
        broker = moc.with_key(moc.create_participant("BROKER").api_key)
        maker.put_quote(symbol, None, ("2.10", 1_000))
        stream, local, session = broker.stream_events(), moc.local_book(symbol), maker.open_session()

        def buy(number):
            if number == 20:
                wire.lose_reply("POST", then=writer.kill)
            return broker.place_order(symbol, "buy", 1, "2.10", **CUSTOMER)

        with ThreadPoolExecutor(4) as pool:
            orders = list(pool.map(buy, range(60)))

        assert writer.process.poll() is not None
        assert [len(order.fills) for order in orders] == [1] * 60
        assert sorted(each.id for each in orders) == [each.id for each in broker.orders()]
        stored = list(broker.events(after=stream.sequence))
        assert len(stored) == 120 and [stream.get(10) for _ in stored] == stored
        assert local.wait_for(lambda book: book.asks == [(Decimal("2.10"), 940)], 10).volume == 60
        assert session.lost.wait(10)
        broker.close()
