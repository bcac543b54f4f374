"""Rule 13: busts, adjustments and obvious errors, as every reader sees them afterwards."""

from decimal import Decimal

import gevent
import pytest

from tests.api.markets import SPREAD, auction_body, response_body, verdict
from tests.support.client import A, B, C, legs
from tests.support.postgres import findings, sql


@pytest.fixture(autouse=True)
def audited(cast):
    yield
    assert findings(cast.venue.conninfo) == []


def bust(cast, trade_id):
    return cast.moc.post(f"/trades/{trade_id}/bust", {"reason": "Agreed"})


def adjust(cast, trade_id, price):
    return cast.moc.post(f"/trades/{trade_id}/adjust", {"price": price, "reason": "Obvious"})


def refusal(cast, trade_id, price):
    return verdict(cast.moc.refused("POST", f"/trades/{trade_id}/adjust", {"price": price, "reason": "Obvious"}))


def report(cast, name, columns):
    return [tuple(row[column] for column in columns.split()) for row in cast.moc.all(f"/reports/{name}")]


def average(cast, order):
    shown = cast.moc.get(f"/orders/{order['id']}")["average_price"]
    assert dict(report(cast, "orders", "id average_price"))[order["id"]] == shown
    return shown


def test_an_adjustment_and_a_bust_reach_every_list_view_event_and_explanation(cast):
    cast.other.order("sell", 1, "2.02", account_type="broker_dealer")
    resting = cast.other.order("sell", 5, "2.05", account_type="broker_dealer")
    order = cast.broker.order("buy", 3, "2.06", client_order_id="mine")
    assert order["average_price"] == "2.0400"
    finished_at = report(cast, "orders", "updated_at")
    cast.moc.wait(1_000)
    cast.venue.restart()

    adjusted = adjust(cast, 2, "2.01")
    assert adjusted | {"buy_participant": "BROKER", "sell_participant": "OTHER"} == cast.moc.all("/trades")[1]
    assert (adjusted["status"], adjusted["price"], adjusted["original_price"]) == ("adjusted", "2.01", "2.05")
    assert (average(cast, order), average(cast, resting)) == ("2.0133", "2.0100")
    assert report(cast, "positions", "participant quantity net_premium") == [
        ("BROKER", 3, "604.00"),
        ("OTHER", -3, "-604.00"),
    ]
    assert report(cast, "daily_volume", "quantity high_price last_price") == [(3, "2.02", "2.01")]
    assert report(cast, "trades", "price premium status") == [
        ("2.02", "202.00", "good"),
        ("2.01", "402.00", "adjusted"),
    ]

    assert bust(cast, 2)["status"] == "busted"
    assert (average(cast, order), average(cast, resting)) == ("2.0200", None)
    assert cast.broker.order("buy", 3, "2.06", client_order_id="mine")["average_price"] == "2.0200"
    assert [(each["status"], each["price"]) for each in cast.broker.all("/fills")] == [
        ("good", "2.02"),
        ("busted", "2.01"),
    ]
    assert report(cast, "fills", "trade_id") == [(1,), (1,)]
    assert report(cast, "daily_volume", "quantity last_price") == [(1, "2.02")]
    assert report(cast, "orders", "updated_at") == finished_at
    assert cast.moc.get(f"/books/{A}")["asks"] == [{"price": "2.05", "quantity": 3}]
    assert report(cast, "orders", "status filled_quantity busted_quantity")[1:] == [("open", 2, 2), ("filled", 3, 2)]

    history = [("adjust", "2.05", "2.01", "Obvious"), ("bust", "2.01", None, "Agreed")]
    assert report(cast, "trade_corrections", "kind old_price new_price reason") == history
    explained = cast.moc.get("/trades/2")["corrections"]
    assert [(each["kind"], each["old_price"], each["new_price"], each["reason"]) for each in explained] == history
    public = cast.maker.all("/market-data")[-2:]
    assert [(each["type"], each["data"]["id"], each["data"]["price"]) for each in public] == [
        ("trade.adjusted", 2, "2.01"), ("trade.busted", 2, "2.01"),
    ]  # fmt: skip
    for firm in (cast.broker, cast.other):
        told = firm.all("/events")[-2:]
        assert [each["type"] for each in told] == ["fill.adjusted", "fill.busted"]
        assert "Agreed" not in str([told, public])

    assert refusal(cast, 2, "2.03") == (409, "trade_busted")
    assert refusal(cast, 3, "2.03") == (404, "not_found")


def test_an_adjustment_may_not_pass_the_limit_that_a_customer_had_then(cast):
    order = cast.broker.order("buy", 10, "2.02")
    for price in ("2.05", "2.01"):
        cast.other.order("sell", 1, "2.02", account_type="professional")
        cast.broker.patch(f"/orders/{order['id']}", {"price": price})
    assert (refusal(cast, 1, "2.03"), refusal(cast, 2, "2.06")) == ((422, "bad_price"),) * 2
    assert [adjust(cast, 1, "0.01")["price"], adjust(cast, 2, "2.04")["price"]] == ["0.01", "2.04"]
    assert adjust(cast, 2, "2.05")["status"] == adjust(cast, 2, "2.05")["status"] == "adjusted"
    assert len(report(cast, "trade_corrections", "id")) == 3  # the repeat changed nothing


@pytest.mark.parametrize("written", [SPREAD, legs((-1, A), (1, B))])
def test_busting_a_leg_busts_its_package_and_no_other(cast, written):
    side, sign = ("buy", "") if written == SPREAD else ("sell", "-")
    first, second = cast.other.order("sell", 1, "2.05"), cast.maker.order("sell", 1, "2.05")
    cast.other.order("sell", 1, "2.08")
    cast.other.order("buy", 3, "1.05", B)
    cast.routed(2)
    cast.feed.post("/orders/5/route-reports", {"filled_quantity": 2, "price": "2.10"})  # a fill without a trade
    spread = cast.broker.order(side, 3, f"{sign}1.03", written)
    assert spread["average_price"] == f"{sign}1.0100"
    assert refusal(cast, 2, "2.04") == (422, "bad_price")

    bust(cast, 2)
    assert [trade["status"] for trade in cast.moc.all("/trades")] == ["busted"] * 3 + ["good"] * 2
    assert [average(cast, each) for each in (spread, first, second)] == [f"{sign}1.0300", None, None]
    assert report(cast, "complex_trades", "net_price quantity") == [("1.03", 1)]
    assert report(cast, "trade_corrections", "trade_id") == [(1,), (2,), (3,)]
    assert verdict(cast.moc.refused("POST", "/trades/3/bust", {"reason": "Again"})) == (409, "trade_busted")


@pytest.mark.parametrize(("instrument", "start", "over"), [(A, "2.02", "2.00"), (SPREAD, "0.95", "0.90")])
def test_an_auctions_price_improvement_follows_in_its_report_and_its_explanation(cast, instrument, start, over):
    auction = cast.broker.post("/auctions", auction_body(10, start, instrument))["id"]
    cast.maker.post(f"/auctions/{auction}/responses", response_body(4, str(Decimal(start) + Decimal("0.02"))))
    cast.moc.wait(100)

    def improvement():
        explained = cast.broker.get(f"/auctions/{auction}")["price_improvement"]
        assert report(cast, "auctions", "price_improvement quantity_improved") == [
            (explained["premium"], explained["quantity_improved"])
        ]
        return explained["premium"], explained["quantity_improved"]

    gain = (Decimal(start) - Decimal(over)) * 100
    assert improvement() == (f"{gain * 10 + 8:.2f}", 10)
    if instrument == A:
        adjust(cast, 1, "1.99")
        assert improvement() == ("8.00", 6)
    bust(cast, 1)
    assert improvement() == (f"{gain * 6:.2f}", 6)
    assert "corrections" not in cast.broker.get(f"/auctions/{auction}")


def test_corrections_sent_together_each_see_the_one_before(cast):
    resting = cast.other.order("sell", 50, "2.05", account_type="broker_dealer")
    order = cast.broker.order("buy", 2, "2.10")

    def send(at):
        gevent.sleep(at * 0.001)
        if at % 3 == 0:
            return cast.maker.order("buy", 1, "2.05")
        return cast.moc.send("POST", "/trades/1/adjust", {"price": f"1.{at:02}", "reason": "Again"})

    gevent.joinall([gevent.spawn(send, at) for at in range(30)], raise_error=True)
    price = Decimal(cast.moc.get("/trades/1")["trade"]["price"])
    assert average(cast, order) == f"{price:.4f}"
    assert average(cast, resting) == f"{(2 * price + Decimal('20.50')) / 12:.4f}"
    busts = [gevent.spawn(cast.moc.send, "POST", "/trades/1/bust", {"reason": "Once"}) for _ in range(5)]
    assert sorted(each.get().status_code for each in busts) == [200, 409, 409, 409, 409]
    cast.moc.get("/clock")
    assert cast.venue.sequencer.read(lambda _, market: (market.past_trades, order["id"] in market.orders)) == (
        {},
        False,
    )


def test_the_table_of_obvious_errors_at_each_of_its_edges(cast):
    edges = {199: 25, 200: 40, 500: 40, 501: 50, 1000: 50, 1001: 80, 2000: 80, 2001: 100, 5000: 100, 5001: 150}
    edges |= {10_000: 150, 10_001: 200}
    cast.moc.away(C, None, None)
    expected = []
    for side, contra, sign in (("buy", "sell", 1), ("sell", "buy", -1)):
        for theoretical, amount in edges.items():
            prices = [f"{Decimal(theoretical + sign * away) / 100:.2f}" for away in (0, amount - 1, amount)]
            for price in prices:
                cast.other.order(contra, 1, price, C, "broker_dealer")
            expected.append((cast.broker.order(side, 3, None, C)["fills"][2]["trade_id"], prices[2], prices[0]))
    assert report(cast, "obvious_errors", "trade_id price theoretical_price") == expected

    bust(cast, expected[0][0])
    adjust(cast, expected[1][0], "2.39")
    adjust(cast, 1, "9.00")
    assert report(cast, "obvious_errors", "trade_id price")[:2] == [(1, "9.00"), expected[2][:2]]


def test_the_opening_and_packages_are_never_listed(cast):
    cast.moc.patch("/classes/XYZ", {"state": "pre_open"})
    cast.moc.away(C, None, None)
    (
        cast.other.order("sell", 1, "1.00", C),
        cast.other.order("sell", 1, "9.00", C),
        cast.broker.order("buy", 2, "9.00", C),
    )
    cast.moc.patch("/classes/XYZ", {"state": "open"})
    assert sql(cast.venue.conninfo, "SELECT FROM trades WHERE price > national_ask + 200")
    cast.moc.call(
        "PUT", "/classes/XYZ/extended-cnbbo", {"percent": 50, "amount": 1, "waive_notice": True, "reason": "Wide"}
    )
    cast.other.order("sell", 1, "2.60", account_type="broker_dealer"), cast.other.order("buy", 1, "1.00", B)
    assert cast.broker.order("buy", 1, "1.60", SPREAD)["status"] == "filled"
    assert report(cast, "obvious_errors", "trade_id") == []
