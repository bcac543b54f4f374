import json
import re

from exchange.store.reading.reports import REPORTS
from tests.api.markets import Cast, auction_body, response_body, verdict
from tests.api.samples import ROUTES, filled_in
from tests.support.client import D, order_body
from tests.support.venues import InProcess


def all_that_it_can_read(client):
    """The answer of every GET route, for every id in use."""
    paths = {route.path.replace("<id:id>", str(id)) for route in ROUTES if route.method == "GET" for id in range(1, 9)}
    paths |= {f"/reports/{name}" for name in REPORTS}
    return {path: client.send("GET", filled_in(path)).text for path in paths}


def test_an_improvement_order_changes_nothing_that_another_firm_or_a_feed_can_read(cast):
    cast.broker.post("/auctions", auction_body())
    watchers = (cast.broker, cast.maker, cast.feed)
    before = [all_that_it_can_read(client) for client in watchers]
    kept, withdrawn = (cast.other.post("/auctions/1/responses", response_body(7, "2.03")) for _ in range(2))
    cast.other.patch(f"/orders/{kept['id']}", {"price": "2.04"})
    cast.other.delete(f"/orders/{withdrawn['id']}")
    assert [all_that_it_can_read(client) for client in watchers] == before
    assert (
        "auction"
        not in cast.feed.refused("POST", f"/orders/{kept['id']}/route-reports", {"filled_quantity": 0})["detail"]
    )


def test_a_reporter_learns_of_an_auctions_hidden_terms_only_when_it_has_ended(cast):
    cast.moc.wait(1)
    cast.broker.post("/auctions", auction_body(primary={"auto_match": True, "auto_match_limit": "2.07"}))
    before = all_that_it_can_read(cast.reporter)
    kept, withdrawn = (cast.other.post("/auctions/1/responses", response_body(7, "2.03")) for _ in range(2))
    cast.other.delete(f"/orders/{withdrawn['id']}")
    assert all_that_it_can_read(cast.reporter) == before
    assert "2.07" not in str(before)
    assert cast.moc.get(f"/orders/{kept['id']}")["status"] == "in_auction"
    cast.moc.wait(100)
    assert cast.reporter.get(f"/orders/{withdrawn['id']}")["price"] == "2.03"
    assert cast.reporter.get("/auctions/1")["auto_match_limit"] == "2.07"


def test_a_preference_changes_nothing_that_another_firm_or_a_feed_can_read(cast, cluster):
    def seen(market, **preference):
        market.broker.order("buy", 5, "2.01", **preference)
        market.broker.order("buy", 5, "2.15", **preference)
        market.routed(**preference)
        return [all_that_it_can_read(client) for client in (market.maker, market.other, market.feed)]

    with cluster.database() as conninfo, InProcess(conninfo) as twin:
        assert seen(cast, preferred_market_maker="MAKER") == seen(Cast(twin))


def test_no_route_names_one_firm_to_another(cast):
    secrets = {"client_order_id": "SECRET-1", "account": "SECRET-2", "clearing_firm": "SECRET-3"}
    cast.broker.order("sell", 5, "2.05", **secrets)
    reply = cast.other.order("buy", 2, "2.05")
    cast.broker.post("/auctions", auction_body(account="SECRET-4", primary={"account": "SECRET-5"}))
    cast.other.post("/auctions/1/responses", response_body(7, "2.03"))
    cast.moc.wait(100)
    seen = json.dumps([reply, *all_that_it_can_read(cast.other).values(), *all_that_it_can_read(cast.feed).values()])
    assert "better_price" in seen
    assert "BROKER" not in seen
    assert "SECRET" not in seen


def test_another_firms_order_is_not_found_just_as_if_it_did_not_exist(cast):
    requests = [("GET", ""), ("DELETE", ""), ("PATCH", "", {"quantity": 1}), ("POST", "/release")]

    def answers():
        return [cast.maker.refused(method, f"/orders/1{rest}", *body) for method, rest, *body in requests]

    missing = answers()
    assert {verdict(problem) for problem in missing} == {(404, "not_found")}
    cast.broker.order("buy", 5, "1.90")
    assert answers() == missing
    cast.broker.delete("/orders/1")
    assert answers() == missing


def test_a_directed_order_is_shown_to_its_market_maker_only_while_held_and_without_its_customer(cast):
    body = order_body("buy", 5, "1.90", D, directed_to="MAKER", account="SECRET", client_order_id="SECRET")
    path = f"/orders/{cast.broker.post('/orders', body)['id']}"
    assert cast.maker.get(path)["status"] == "directed"
    assert "SECRET" not in str(all_that_it_can_read(cast.maker))
    for client, method, rest in ((cast.other, "GET", ""), (cast.other, "POST", "/release"), (cast.maker, "DELETE", "")):
        assert client.refused(method, path + rest)["status"] == 404
    released = cast.maker.post(f"{path}/release")
    assert (released["status"], released["account"], released["client_order_id"]) == ("open", None, None)
    assert cast.maker.refused("GET", path)["status"] == 404


def test_the_count_of_live_orders_which_needs_no_key_tells_of_no_hidden_order(venue, cast):
    def live_orders():
        return re.search(r"^exchange_live_orders (.*)", venue.http.get("/metrics").text, re.MULTILINE)[1]

    cast.broker.post("/auctions", auction_body())
    before = live_orders()
    cast.other.post("/auctions/1/responses", response_body(1, "2.02"))
    cast.broker.order("buy", 1, "1.00", directed_to="MAKER")
    assert live_orders() == before
    cast.broker.order("buy", 1, "1.00")
    assert float(live_orders()) == float(before) + 1
