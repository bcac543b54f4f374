"""Each method against the real server, and the values that go in and come out."""

import io
import pickle
import re
import subprocess
import sys
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import get_type_hints

import pytest

from exchange.client import (
    Amend,
    Cancel,
    Client,
    ExchangeError,
    Fields,
    Leg,
    NewOrder,
    Order,
    Quote,
    Reply,
    link,
)
from tests.api.samples import ROUTES
from tests.support.client import MOC_KEY
from tests.support.venues import clean_environment

CUSTOMER = {"account_type": "customer"}
DEALER = {"account_type": "broker_dealer"}
GUIDE = (Path(__file__).parents[2] / "docs" / "client.md").read_text()


def tour(market):
    """Calls the methods in an order that makes sense, and gives their replies."""
    moc, maker, broker, name, a, b = (getattr(market, each) for each in ("moc", "maker", "broker", "name", "a", "b"))
    firm = broker.me().participant
    yield maker.put_quote(a, ("2.00", 50), (Decimal("2.10"), 50))
    yield (order := broker.place_order(a, "buy", 5, "2.10", **CUSTOMER))
    for ref in ("id", "client_order_id"):
        yield (resting := broker.place_order(a, "buy", 5, 1, **CUSTOMER))
        yield broker.amend_order(getattr(resting, ref), quantity=4)
        yield broker.cancel_order(getattr(resting, ref))
    yield maker.release_order(broker.place_order(a, "buy", 1, 1, directed_to=maker.me().participant, **CUSTOMER).id)
    yield broker.batch([NewOrder([Leg(a, "buy"), Leg(b, "sell")], "buy", 1, "0.80", **CUSTOMER), Cancel(order.id)])
    yield (auction := broker.start_auction(NewOrder(a, "buy", 5, **CUSTOMER), "2.09", account_type="broker_dealer"))
    yield maker.respond(auction.id, 1, "2.08", account_type="market_maker")
    yield list(moc.auctions(name))
    yield moc.advance_clock(100)
    yield moc.auction(auction.id)
    yield (cross := broker.cross("qcc", a, 1_000, "2.05", buy=DEALER, sell=DEALER))
    routed = broker.place_order(b, "buy", 2, "1.20", expose=False, route=True, **CUSTOMER)
    yield list(moc.routed_orders())
    yield moc.report_route(routed.id, 2, "1.20")
    with broker.open_session(40, heartbeats=True) as session:
        yield list(broker.sessions())
        while not market.wire.count("POST", f"/sessions/{session.id}/heartbeat"):
            assert not session.lost.wait(0.01)
    yield broker.close_session(broker.open_session().id)
    yield [broker.order(order.id), broker.book(a), broker.chain(name), broker.clock(), broker.participant()]
    yield [broker.option_class(name), broker.default_extended_cnbbo(), moc.trade(order.fills[0].trade_id)]
    yield from map(list, (broker.orders(status=["live", "filled"]), broker.order_history(order.id), broker.fills()))
    yield from map(list, (broker.positions(expired=True), maker.quotes(), broker.events(), broker.strategies(name)))
    yield from map(list, (broker.tape(symbol=a), broker.candles(a, "1d"), broker.market_data(instrument=[a, b])))
    yield from map(list, (moc.classes(), moc.series(name), moc.participants(), moc.keys(), moc.trades(class_=name)))
    yield from map(list, (moc.audit_trail(participant=firm, outcome="rejected"), moc.reports()))
    yield list(moc.report("fills", class_=name))
    yield moc.adjust_trade(cross.buy.fills[0].trade_id, "2.06", "Why")
    yield moc.bust_trade(order.fills[0].trade_id, "Why")
    yield broker.set_risk_limits(activity={"window_ms": 1_000, "premium": "5000"})
    yield moc.risk_limits(firm)
    yield broker.kill_switch(lock_out=True)
    yield moc.lift_lock_out(firm, reason="Why")
    yield moc.update_participant(firm, stp_mode="cancel_both")
    yield moc.revoke_key(moc.create_key("feed").id)
    yield moc.update_class(name, protections="standard")
    yield moc.update_classes(underlying=name, state="halted")
    yield moc.load_chain(f"symbol,bid,ask\n{a},1,2\nnonsense,1,2".encode(), schedule="manual")
    yield moc.delist_series(b)
    yield moc.override_day(date(2040, 1, 3), closes_at=time(14))
    yield moc.calendar("2040-01-02", date(2040, 1, 4))
    yield moc.restore_day("2040-01-03")
    for class_ in (name, None):
        yield moc.withdraw_circular(moc.announce_extended_cnbbo(5, "0.10", class_=class_).id)
    yield list(moc.circulars(class_=name))
    yield moc.record_outage(now := moc.clock().now - timedelta(hours=1), now + timedelta(seconds=1), "Why", class_=name)
    yield list(moc.outages())
    yield moc.withdraw_outage(list(moc.outages())[-1].id, reason="Why")
    yield moc.announce_return_to_default(name)
    yield [moc.extended_cnbbo(name), moc.update_class(name, action="resume"), moc.calendar_date("2040-01-03")]
    moc.set_away_quotes([(a, None, None)])
    maker.kill_switch(symbol=a, side="sell")
    yield list(moc.unquoted_series(name))
    assert list(moc.fix_sessions(firm)) == []
    with pytest.raises(ExchangeError, match="There is no FIX session 1"):
        moc.free_fix_session(1)


def check_declared(value):
    """Each field that came is declared, and is of its declared type."""
    if isinstance(value, list):
        for each in value:
            check_declared(each)
    elif isinstance(value, Reply) and not isinstance(value, Fields):
        hints = get_type_hints(type(value))
        assert value.json.keys() - {"next"} <= {name.removesuffix("_") for name in hints}, type(value)
        for name, hint in hints.items():
            field = getattr(value, name)
            assert isinstance(field, getattr(hint, "__origin__", hint) if isinstance(field, list) else hint), (
                value,
                name,
            )
            check_declared(field)


def test_every_route_has_a_method_and_every_reply_is_typed(market):
    for reply in tour(market):
        assert reply
        check_declared(reply)
    reached = {
        route.name.removesuffix("_by_post")
        for route in ROUTES
        if any(
            method == route.method and re.fullmatch("/v1" + re.sub("<.*?>", "[^/]+", route.path), path)
            for method, path in market.wire.sent
        )
    }
    assert {method for method, _ in market.wire.sent} == {"GET", "POST", "PATCH"}  # a proxy may repeat the others
    assert reached == {route.name.removesuffix("_by_post") for route in ROUTES}


def test_lists_page_by_themselves_and_stop_at_a_limit(market, monkeypatch):
    monkeypatch.setattr(link, "PAGE", 2)
    broker = market.broker
    ids = [each.order.id for each in broker.batch([NewOrder(market.a, "buy", 1, 1, **CUSTOMER)] * 5)]
    assert [order.id for order in broker.orders()] == ids == sorted(set(ids))
    assert [order.id for order in broker.orders(sort="desc", limit=3)] == ids[:1:-1]
    assert market.wire.count("GET", "/orders") == 3 + 2
    assert list(broker.orders(from_=broker.clock().now + timedelta(seconds=1))) == []


def test_a_refusal_carries_its_code_status_and_fields(market):
    with pytest.raises(ExchangeError) as refused:
        market.broker.place_order(market.a, "buy", 1, "2.005", **CUSTOMER)
    error = pickle.loads(pickle.dumps(refused.value))
    assert (error.code, error.status, list(error.fields)) == ("invalid_request", 422, ["price"])
    assert str(error) == f"invalid_request: {error.detail}"
    with pytest.raises(ExchangeError, match="not_market_maker"):
        market.broker.put_quote(market.a, ("1", 1), None)
    with pytest.raises(ExchangeError, match="not_found"):
        market.broker.order("a/b?c")


def test_minimal_replies_have_only_the_failures(market):
    failures = market.maker.put_quotes_minimal([Quote(market.a, ("2.00", 1)), Quote(market.b, ("2", 1), ("1", 1))])
    failures += market.broker.batch_minimal([Amend("none", 1), NewOrder(market.a, "buy", 1, "2.00", **CUSTOMER)])
    assert [(each.index, each.error.code) for each in failures] == [(1, "invalid_request"), (0, "not_found")]
    assert market.moc.book(market.a).bids == [(Decimal("2.00"), 2)]


def test_a_report_is_downloaded(market):
    market.broker.place_order(market.a, "buy", 1, 1, account="ours", **CUSTOMER)
    market.moc.download_report("orders", file := io.BytesIO(), class_=market.name)
    assert [b"ours" in line for line in file.getvalue().splitlines()] == [False, True]


@pytest.mark.parametrize(
    ("mistake", "error", "words"),
    [
        (
            lambda market: market.broker.place_order(market.a, "buy", 1, 2.1, **CUSTOMER),
            TypeError,
            "price: 2.1 is a fl",
        ),
        (lambda market: market.maker.put_quote(market.a, (2.1, 1), None), TypeError, "float"),
        (lambda market: market.maker.put_quote(market.a, "21", None), TypeError, "a price and a quantity"),
        (lambda market: market.moc.set_away_quotes([(market.a, 2.1, None)]), TypeError, "bid: 2.1"),
        (lambda market: market.broker.batch([Amend(1, price=2.1)]), TypeError, "float"),
        (lambda market: list(market.broker.fills(to=datetime(2030, 1, 1))), ValueError, "no time zone"),
        (lambda market: list(market.broker.orders(client_order_id="")), ValueError, "empty"),
        (lambda market: Client("localhost:8000", "key"), ValueError, "not a URL"),
        (lambda market: Client(market.url, None), ValueError, "API key"),
    ],
)
def test_a_mistake_is_named_before_anything_is_sent(market, mistake, error, words):
    before = len(market.wire.sent)
    with pytest.raises(error, match=words):
        mistake(market)
    assert len(market.wire.sent) == before


def test_replies_tolerate_what_a_later_server_adds_and_hide_keys(market):
    order = Order({"status": "parked", "received_at": "2030-01-02T15:00:00.000000Z", "stop_price": "1.50"})
    assert (order.status, order.stop_price, order.fills) == ("parked", Decimal("1.50"), [])
    assert order.received_at == datetime(2030, 1, 2, 15, tzinfo=UTC)
    assert not hasattr(order, "prise")
    key = market.moc.create_key("reporter")
    assert key.api_key not in repr(key) + repr(market.moc.with_key(key.api_key))


def test_importing_the_client_loads_no_server_code():
    program = "import sys, exchange.client; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    ours = {name for name in loaded if name.split(".")[0] in ("api", "exchange", "migrations")}
    assert {name for name in ours if not name.startswith("exchange.client")} == {"exchange"}
    assert not {"flask", "gevent", "gunicorn", "marshmallow", "psycopg", "sqlalchemy"} & set(loaded)


def test_the_guides_code_runs_and_prints_what_the_guide_says(shared_server):
    blocks = re.findall(r"```python\n(.*?)```", GUIDE, re.DOTALL)
    said = [comment for block in blocks for comment in re.findall(r"^ *print\(.*\)  # (.*)$", block, re.MULTILINE)]
    program = "\n".join(blocks).replace("http://127.0.0.1:8000", shared_server.url)
    environment = clean_environment(EXCHANGE_MOC_KEY=MOC_KEY)
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True, timeout=60)
    assert (done.stderr, done.stdout.splitlines()) == ("", said) and len(said) > 10
