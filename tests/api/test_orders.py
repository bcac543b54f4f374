import json

import pytest

from tests.api.markets import SPREAD, SPREAD_ID, ids, verdict
from tests.support.client import A, B, C, legs, order_body

NOW = "2026-11-02T15:00:00.000000Z"


def without_fills(order):
    return {name: value for name, value in order.items() if name != "fills"}


def test_an_order_comes_back_as_it_was_written(cast):
    written = order_body(
        "buy", 10, "1.90", client_order_id="a-1", account="12", position_effect="close", clearing_firm="0551",
        preferred_market_maker="MAKER", expose=False, route=True, time_in_force="gtc",
    )  # fmt: skip
    response = cast.broker.send("POST", "/orders", written)
    assert (response.status_code, response.headers["Content-Type"]) == (201, "application/json")
    assert response.json() == written | {
        "cl_ord_id": None,
        "id": 1, "participant": "BROKER", "kind": "order", "type": "limit", "status": "open", "filled_quantity": 0,
        "remaining_quantity": 10, "iso": False, "cancel_pending": False, "received_at": NOW, "fills": [],
        **dict.fromkeys(["legs", "strategy", "directed_to", "session_id", "exposed_price", "cancel_reason"]),
        "auction_id": None, "average_price": None,
    }  # fmt: skip
    assert cast.broker.get("/orders/1") == cast.reporter.get("/orders/1") == without_fills(response.json())


@pytest.mark.parametrize("price", ["1.1", "1.10", '"1.1"', '"1.100"', "110e-2", '" 1.10 "', '"+1.10"'])
def test_a_price_is_read_exactly_from_a_string_or_a_number(busy, price):
    body = json.dumps(order_body("buy", 10.0, "?")).replace('"?"', price)
    order = busy.broker.post("/orders", body)
    assert (order["price"], order["quantity"]) == ("1.10", 10)


def test_words_and_symbols_are_read_in_any_case(busy):
    order = busy.broker.order(
        "BUY", 1, 1, "xyz   270115c00010000", "Customer", time_in_force="GTC", directed_to="maker"
    )
    assert [order[name] for name in ("side", "symbol", "account_type", "time_in_force", "directed_to")] == [
        "buy", A, "customer", "gtc", "MAKER",
    ]  # fmt: skip
    assert busy.feed.get("/books/xyz%20%20%20270115c00010000")["instrument"] == A


def test_a_complex_order_keeps_its_own_terms_and_its_book_has_the_strategy_ids(cast):
    written = [leg | {"position_effect": "open"} for leg in legs((1, B), (-1, A))]
    order = cast.broker.order("buy", 5, "-1.05", written)
    assert (order["legs"], order["side"], order["price"], order["strategy"]) == (written, "buy", "-1.05", SPREAD_ID)
    assert cast.broker.get(f"/orders/{order['id']}") == without_fills(order)
    book = cast.feed.get(f"/books/{SPREAD_ID}")
    assert (book["bids"], book["asks"]) == ([], [{"price": "1.05", "quantity": 5}])
    assert (book["cnbbo"], book["extended_cnbbo"]) == ({"bid": "0.90", "ask": "1.10"}, {"bid": "0.85", "ask": "1.15"})
    assert cast.feed.get(f"/books/b1.{B}_s1.{A}") == book == cast.feed.all("/strategies", **{"class": "XYZ"})[0]
    assert cast.feed.get(f"/books/B1.{A}_S2.{C}")["asks"] == []


@pytest.mark.parametrize(
    ("change", "code", "field"),
    [
        ({"symbol": "XYZ270115C00099000"}, "unknown_series", "symbol"),
        ({"symbol": None, "legs": legs((1, A), (-1, "XYZ270115C00099000"))}, "unknown_series", "legs"),
        ({"symbol": None, "legs": legs((1, A), (-4, B))}, "bad_strategy", "legs"),
        ({"symbol": None, "legs": []}, "bad_strategy", "legs"),
        ({"preferred_market_maker": "NOBODY"}, "unknown_participant", "preferred_market_maker"),
        ({"directed_to": "OTHER"}, "not_market_maker", "directed_to"),
        ({"account_type": "market_maker"}, "not_market_maker", "account_type"),
        ({"time_in_force": "session", "session_id": 99}, "session_not_open", "session_id"),
        ({"time_in_force": "session"}, "invalid_request", "session_id"),
        ({"session_id": 1}, "invalid_request", "session_id"),
        ({"legs": SPREAD}, "invalid_request", "symbol"),
        ({"price": None}, "invalid_request", "price"),
        ({"price": 0}, "invalid_request", "price"),
        ({"price": "-1.00"}, "invalid_request", "price"),
        ({"type": "market"}, "invalid_request", "price"),
        ({"iso": True}, "invalid_request", "iso"),
    ],
)
def test_a_refused_order_has_a_code_and_names_its_field(busy, change, code, field):
    problem = busy.broker.refused("POST", "/orders", order_body("buy", 1, "1.00") | change)
    assert (*verdict(problem), list(problem["fields"])) == (422, code, [field])


def test_a_reply_has_its_own_fills_and_the_record_agrees(cast):
    resting = cast.other.order("sell", 4, "2.05")
    order = cast.broker.order("buy", 10, "2.05", client_order_id="b")
    (fill,) = order["fills"]
    same = {"id": 1, "time": NOW, "class": "XYZ", "symbol": A, "price": "2.05", "quantity": 4, "step": "time"}
    assert fill == same | {
        "trade_id": 1, "order_id": order["id"], "client_order_id": "b", "side": "buy", "liquidity": "taker",
        "package_id": None, "venue": None, "status": "good",
    }  # fmt: skip
    assert cast.broker.all("/fills") == [fill]
    assert [(each["order_id"], each["liquidity"]) for each in cast.other.all("/fills")] == [(resting["id"], "maker")]
    assert cast.reporter.all("/trades") == [
        same | {"buy_order_id": order["id"], "sell_order_id": resting["id"], "auction_id": None, "package_id": None}
        | {"nbbo": {"bid": "2.00", "ask": "2.05"}, "status": "good", "original_price": "2.05"}
        | {"buy_participant": order["participant"], "sell_participant": resting["participant"]}
    ]  # fmt: skip
    cancelled = cast.broker.delete(f"/orders/{order['id']}")
    state = [cancelled[name] for name in ("status", "cancel_reason", "filled_quantity", "remaining_quantity", "fills")]
    assert state == ["cancelled", "requested", 4, 0, []]


def test_an_amendment_changes_an_open_order_and_nothing_changes_a_finished_one(cast):
    path = f"/orders/{cast.broker.order('buy', 10, '1.90')['id']}"
    amended = cast.broker.patch(path, {"quantity": 12, "price": 1.95})
    assert (amended["quantity"], amended["remaining_quantity"], amended["price"]) == (12, 12, "1.95")
    assert verdict(cast.broker.refused("PATCH", path, {})) == (422, "invalid_request")
    assert verdict(cast.broker.refused("PATCH", path, {"quantity": 0})) == (422, "bad_amendment")
    assert "quantity" in cast.broker.refused("DELETE", path, {"quantity": 5})["fields"]
    cast.broker.delete(path)
    cast.venue.restart()
    assert verdict(cast.broker.refused("DELETE", path)) == (409, "order_not_open")
    assert verdict(cast.broker.refused("PATCH", path, {"quantity": 5})) == (409, "order_not_open")
    assert verdict(cast.broker.refused("DELETE", "/orders/99")) == (404, "not_found")


def test_orders_are_filtered_and_paged_oldest_first(cast):
    first, second, third = (cast.broker.order("buy", 1, "0.50", each, client_order_id=each) for each in (A, B, C))
    spread = cast.broker.order("buy", 1, "0.90", SPREAD)
    cast.other.order("buy", 1, "0.50", client_order_id=A)
    cast.broker.delete(f"/orders/{second['id']}")
    for query, expected in [
        ({}, [first, second, third, spread]),
        ({"status": "OPEN"}, [first, third, spread]),
        ({"status": "cancelled"}, [second]),
        ({"symbol": A.lower()}, [first, spread]),
        ({"symbol": SPREAD_ID}, [spread]),
        ({"client_order_id": A}, [first]),
        ({"symbol": B, "status": "filled"}, []),
    ]:
        assert ids(cast.broker.all("/orders", **query)) == ids(expected), query


@pytest.mark.parametrize(
    "path",
    [
        "/orders",
        "/fills",
        "/trades",
        "/audit-trail",
        "/series",
        "/participants",
        "/keys",
        "/market-data",
        "/events",
        "/classes",
    ],
)
def test_a_list_read_in_small_pages_is_the_whole_list(busy, path):
    for symbol in ("ABC", "ZZ"):
        busy.moc.send("POST", "/classes", {"symbol": symbol})
    client = busy.broker if path in ("/orders", "/fills", "/events") else busy.moc
    pages = [client.get(path, limit=2)]
    while pages[-1]["next"] is not None:
        pages.append(client.get(path, limit=2, after=pages[-1]["next"]))
    assert len(pages) > 1
    assert all(1 <= len(page["items"]) <= 2 for page in pages)
    assert [item for page in pages for item in page["items"]] == client.all(path)


def test_a_batch_runs_in_order_and_each_command_on_its_own_merits(cast):
    theirs = cast.other.order("buy", 1, "1.00")
    commands = [
        {"op": "NEW", **order_body("buy", 5, "1.90", client_order_id="a")},
        {"op": "new", **order_body("buy", 5, "1.90", "XYZ270115C00099000")},
        {"op": "amend", "client_order_id": "a", "quantity": 3},
        {"op": "cancel", "id": theirs["id"]},
        {"op": "cancel"},
        {"op": "cancel", "id": theirs["id"] + 1},
        {"op": "cancel", "client_order_id": "a"},
    ]
    results = cast.broker.post("/batch", {"commands": commands})["results"]
    assert [verdict(each["error"]) if "error" in each else each["order"]["remaining_quantity"] for each in results] == [
        5, (422, "unknown_series"), 3, (404, "not_found"), (422, "invalid_request"), 0, (409, "order_not_open"),
    ]  # fmt: skip
    assert cast.broker.post("/batch", {"commands": []}) == {"results": []}


def test_quotes_are_answered_one_by_one(cast):
    side = {"price": "2.01", "quantity": 5}
    quotes = [{"symbol": A, "bid": side, "ask": None}, {"symbol": C, "bid": side, "ask": side}]
    good, locked = cast.maker.put("/quotes", {"quotes": quotes})["results"]
    assert (good["bid"]["account_type"], good["bid"]["status"], good["ask"]) == ("market_maker", "open", None)
    assert verdict(locked["error"]) == (422, "invalid_request")
    assert cast.broker.put("/quotes", {"quotes": quotes})["results"][0]["error"]["code"] == "not_market_maker"
    assert cast.maker.quote(A, None, None) == {"bid": None, "ask": None}
    assert cast.maker.get(f"/orders/{good['bid']['id']}")["cancel_reason"] == "requested"


def test_a_book_shows_levels_best_first_with_exposed_orders_apart(cast):
    for side, quantity, price in (("buy", 1, "1.98"), ("buy", 2, "2.01"), ("buy", 3, "2.01"), ("sell", 4, "2.20")):
        cast.other.order(side, quantity, price)
    assert cast.broker.order("buy", 7, "2.15")["exposed_price"] == "2.10"
    book = cast.feed.get(f"/books/{A}")
    assert book["bids"] == [{"price": "2.01", "quantity": 5}, {"price": "1.98", "quantity": 1}]
    assert book["exposed"] == {"bids": [{"price": "2.10", "quantity": 7}], "asks": []}
    assert (book["nbbo"], book["legging"]) == ({"bid": "2.01", "ask": "2.10"}, {"bids": [], "asks": []})
    assert book["sequence"] == cast.feed.all("/market-data")[-1]["sequence"]
    assert cast.feed.get(f"/books/{A}", depth=1)["bids"] == book["bids"][:1]
    assert verdict(cast.feed.refused("GET", "/books/XYZ270115C00099000")) == (404, "unknown_series")
    assert verdict(cast.feed.refused("GET", f"/books/B2.{A}_S2.{B}")) == (422, "bad_strategy")


def test_a_session_lives_by_its_heartbeats_and_takes_its_orders_with_it(cast):
    session = cast.maker.post("/sessions", {"timeout_ms": 1_000})["id"]
    order = cast.maker.order("buy", 1, "1.90", time_in_force="session", session_id=session)
    side = cast.maker.quote(C, ("1.90", 1), None, session_id=session)["bid"]
    cast.moc.wait(900)
    assert cast.maker.post(f"/sessions/{session}/heartbeat")["expires_at"] == "2026-11-02T15:00:01.900000Z"
    cast.moc.wait(900)
    assert ids(cast.maker.all("/orders", status="open")) == ids([order, side])
    assert cast.maker.delete(f"/sessions/{session}")["status"] == "ended"
    assert [each["cancel_reason"] for each in cast.maker.all("/orders")] == ["session_ended"] * 2
    assert verdict(cast.maker.refused("POST", f"/sessions/{session}/heartbeat")) == (422, "session_not_open")


def test_the_kill_switch_confirms_what_it_did_and_only_the_moc_lifts_a_lock_out(cast):
    cast.broker.order("buy", 1, "1.90")
    routed = cast.routed()
    assert cast.broker.post("/participants/broker/kill-switch", {"scope": "quotes"})["cancelled"] == 0
    confirmation = cast.moc.post("/participants/BROKER/kill-switch", {"lock_out": True})
    assert [confirmation[name] for name in ("cancelled", "pending", "not_cancelled")] == [1, [routed["id"]], []]
    assert confirmation in [event["data"] for event in cast.broker.all("/events")]
    cast.venue.restart()
    assert verdict(cast.broker.refused("POST", "/orders", order_body("buy", 1, "1.90"))) == (422, "locked_out")
    assert cast.moc.call("DELETE", "/participants/BROKER/lock-out", {"reason": "They called."})["locked_out"] is False
    assert cast.broker.order("buy", 1, "1.90")["status"] == "open"


def test_a_routed_order_that_fills_before_its_cancel_returns_was_not_cancelled(cast):
    path = f"/orders/{cast.routed()['id']}"
    pending = cast.broker.delete(path)
    assert (pending["status"], pending["cancel_pending"], pending["cancel_reason"]) == ("routed", True, None)
    cast.feed.post(f"{path}/route-reports", {"filled_quantity": 10, "price": "2.10", "venue": "AWAY1"})
    filled = cast.broker.get(path)
    assert (filled["status"], filled["cancel_pending"], filled["cancel_reason"]) == ("filled", False, None)
    assert [(fill["venue"], fill["trade_id"]) for fill in cast.broker.all("/fills")] == [("AWAY1", None)]


def test_a_restart_gives_the_same_book_in_the_same_queue_order(cast):
    first, second, third = (cast.broker.order("buy", 5, "2.01") for _ in range(3))
    quoted = cast.maker.quote(A, ("2.01", 5), ("2.09", 5))["bid"]
    cast.broker.patch(f"/orders/{first['id']}", {"quantity": 6})
    cast.broker.patch(f"/orders/{second['id']}", {"quantity": 4})
    cast.other.order("sell", 1, "2.01")
    cast.broker.order("buy", 2, "0.95", SPREAD)
    cast.broker.order("buy", 2, "2.15", C)

    def seen():
        return [cast.feed.get(f"/books/{each}") for each in (A, B, C, SPREAD_ID)], cast.broker.all("/orders")

    before = seen()
    cast.venue.restart()
    assert seen() == before
    cast.other.order("sell", 19, "2.01")
    trades = [(trade["buy_order_id"], trade["quantity"]) for trade in cast.moc.all("/trades", after=1)]
    assert trades == [(second["id"], 3), (third["id"], 5), (quoted["id"], 5), (first["id"], 6)]
