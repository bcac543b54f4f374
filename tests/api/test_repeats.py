import gevent
import pytest

from tests.api.markets import SPREAD, auction_body, cross_body, response_body, verdict
from tests.support.client import A, order_body

DUPLICATE = (409, "duplicate_client_order_id")


def an_order(cast, quantity):
    return cast.broker, "/orders", order_body("buy", quantity, "1.90", client_order_id="x")


def a_complex_order(cast, quantity):
    return cast.broker, "/orders", order_body("buy", quantity, "0.90", SPREAD, client_order_id="x")


def an_auction(cast, quantity):
    return cast.broker, "/auctions", auction_body(quantity, client_order_id="x")


def a_copip_named_at_the_top(cast, quantity):
    return cast.broker, "/auctions", auction_body(quantity, "1.00", SPREAD) | {"client_order_id": "x"}


def a_directed_auction(cast, quantity):
    cast.broker.order("sell", 10, "2.00", directed_to="MAKER", client_order_id="held")
    primary = {"price": "2.02", "account_type": "market_maker", "surrender_quantity": quantity}
    return cast.maker, "/auctions", {"directed_order_id": 1, "primary": primary, "client_order_id": "x"}


def a_response(cast, quantity):
    cast.other.post("/auctions", auction_body(client_order_id="running"))
    return cast.broker, "/auctions/1/responses", response_body(quantity, "2.03", client_order_id="x")


def a_cross(cast, quantity):
    return cast.broker, "/crosses", cross_body(quantity=quantity, client_order_id="x")


def a_floor_cross_named_by_its_sell(cast, quantity):
    sell = {"account_type": "customer", "client_order_id": "x"}
    return cast.moc, "/crosses", cross_body("qoo", quantity, participant="BROKER", sell=sell)


def orders_in(reply):
    return [reply[part] for part in ("order", "primary", "buy", "sell") if part in reply] or [reply]


@pytest.mark.parametrize(
    "request_for",
    [an_order, a_complex_order, an_auction, a_copip_named_at_the_top, a_directed_auction, a_response, a_cross,
     a_floor_cross_named_by_its_sell],
)  # fmt: skip
def test_a_repeat_changes_nothing_while_open_once_finished_and_after_a_restart(cast, request_for):
    (client, path, body), (*_, another) = request_for(cast, 5), request_for(cast, 6)
    first = client.send("POST", path, body)
    assert first.status_code == 201

    def finish():
        cast.moc.patch("/classes/XYZ", {"state": "closed"})

    for step in (lambda: None, finish, cast.venue.restart):
        step()
        before = cast.broker.all("/events"), cast.moc.all("/market-data")
        again = client.send("POST", path, body)
        assert again.status_code == 200
        assert (cast.broker.all("/events"), cast.moc.all("/market-data")) == before
        for order, original in zip(orders_in(again.json()), orders_in(first.json()), strict=True):
            now = cast.moc.get(f"/orders/{original['id']}")
            assert (order["id"], order["status"], order["fills"]) == (now["id"], now["status"], [])
        assert verdict(client.refused("POST", path, another)) == DUPLICATE
    assert now["status"] in ("filled", "cancelled")


def test_the_same_request_spelled_another_way_is_a_repeat(cast):
    cast.broker.order("buy", 5, "1.90", client_order_id="x")
    cast.broker.patch("/orders/1", {"quantity": 3})
    spelled = order_body("BUY", 5, 1.9, A.lower(), client_order_id="x", type="limit", expose=True, account=None)
    response = cast.broker.send("POST", "/orders", dict(reversed(spelled.items())))
    assert (response.status_code, response.json()["quantity"]) == (200, 3)


def test_a_name_is_the_firms_own_is_shared_by_all_routes_and_is_not_spent_by_a_rejection(cast):
    cast.broker.refused("POST", "/orders", order_body("buy", 5, "1.90", directed_to="NOBODY", client_order_id="x"))
    assert [firm.order("buy", 5, "1.90", client_order_id="x")["id"] for firm in (cast.broker, cast.other)] == [1, 2]
    for request_for in (an_auction, a_cross, a_response):
        client, path, body = request_for(cast, 5)
        assert verdict(client.refused("POST", path, body)) == DUPLICATE


def test_a_batch_knows_repeats_within_itself_and_from_before(cast):
    cast.other.order("sell", 50, "2.05")
    new = {"op": "new", **order_body("buy", 5, "2.05", client_order_id="x")}
    for fills in ([1, 0], [0, 0]):
        *same, other = cast.broker.post("/batch", {"commands": [new, new, new | {"quantity": 6}]})["results"]
        assert [(each["order"]["id"], len(each["order"]["fills"])) for each in same] == [(2, count) for count in fills]
        assert verdict(other["error"]) == DUPLICATE
        cast.venue.restart()
    assert cast.broker.send("POST", "/orders", order_body("buy", 5, "2.05", client_order_id="x")).status_code == 200
    assert len(cast.moc.all("/trades")) == 1


def test_retries_that_race_make_one_order(cast):
    body = order_body("buy", 5, "1.90", client_order_id="x", time_in_force="ioc")
    racing = [gevent.spawn_later(n / 2_000, cast.broker.send, "POST", "/orders", body) for n in range(30)]
    assert sorted(each.get().status_code for each in racing) == [200] * 29 + [201]
    assert len(cast.broker.all("/orders")) == 1


def test_a_repeated_route_report_changes_nothing(cast):
    path = f"/orders/{cast.routed()['id']}/route-reports"
    part = {"filled_quantity": 4, "price": "2.10", "report_id": "r1", "final": False}
    assert [cast.feed.post(path, part)["filled_quantity"] for _ in range(2)] == [4, 4]
    cast.venue.restart()
    assert cast.feed.post(path, part)["filled_quantity"] == 4
    assert [order["routed_price"] for order in cast.feed.all("/routed-orders")] == ["2.10"]
    last = {"filled_quantity": 1, "price": "2.10", "report_id": "r2"}
    assert cast.feed.post(path, last)["cancel_reason"] == "would_trade_through"
    cast.venue.restart()
    assert [cast.feed.post(path, report)["filled_quantity"] for report in (part, last)] == [5, 5]
    assert verdict(cast.feed.refused("POST", path, last | {"report_id": "r3"})) == (409, "order_not_open")
    assert ([fill["quantity"] for fill in cast.broker.all("/fills")], cast.feed.all("/routed-orders")) == ([4, 1], [])
