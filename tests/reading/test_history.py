"""An order's life, and what each command asked."""

from tests.support.client import A, B, legs, order_body
from tests.support.postgres import sql


def life(client, order, *names):
    entries = client.get(f"/orders/{order['id']}/history")["items"]
    return [(each["type"], *(each[name] for name in names if name in each)) for each in entries]


def test_a_life_is_in_order_even_within_one_instant(venue, moc, firms):
    one, two, _ = firms
    order = one.order("buy", 10, "1.00", account_type="broker_dealer")
    first = two.order("sell", 2, "1.00", account_type="broker_dealer")["fills"][0]["trade_id"]
    two.order("sell", 3, "1.05")
    venue.restart()
    one.patch(f"/orders/{order['id']}", {"quantity": 9})
    one.patch(f"/orders/{order['id']}", {"price": "1.05"})
    moc.post(f"/trades/{first}/adjust", {"price": "0.99", "reason": "Why not"})
    one.delete(f"/orders/{order['id']}")
    moc.post(f"/trades/{first}/bust", {"reason": "After all"})
    assert life(one, order, "quantity", "price", "old_price", "cancel_reason", "cancelled_quantity") == [
        ("order.accepted", 10, "1.00"),
        ("order.filled", 2, "0.99"),
        ("order.amended", 9, "1.00"),
        ("order.amended", 9, "1.05"),
        ("order.filled", 3, "1.05"),
        ("fill.adjusted", 2, "0.99", "1.00"),
        ("order.cancelled", "requested", 4),
        ("fill.busted", 2, "0.99", "0.99"),
    ]
    path = f"/orders/{order['id']}/history"
    whole, page = moc.get(path), one.get(path, limit=3, after=3)
    assert (page["items"], page["next"], whole["next"]) == (whole["items"][3:6], 6, None)
    assert two.refused("GET", path)["status"] == 404


def test_a_life_away_from_the_book(moc, firms):
    moc.away(A, "1.00", "1.10")
    order = firms[0].order("buy", 5, "1.10", route=True, directed_to="MM")
    assert firms[2].refused("GET", f"/orders/{order['id']}/history")["status"] == 404
    firms[2].post(f"/orders/{order['id']}/release")
    moc.wait(5_000)
    moc.post(f"/orders/{order['id']}/route-reports", {"filled_quantity": 5, "price": "1.09", "venue": "THERE"})
    told = [each["type"] for each in firms[0].all("/events")]
    assert [each[0] for each in life(moc, order)] == told
    assert ("order.exposed", "1.10") in life(moc, order, "exposed_price")
    assert life(moc, order, "venue")[-1] == ("order.filled", "THERE")


def test_the_audit_trail_says_what_each_command_asked_in_the_words_of_the_api(moc, firms):
    one, _, maker = firms
    start = moc.all("/audit-trail")[-1]["sequence"]
    spread = order_body("buy", 1, "-0.05", legs((1, A), (-1, B)), account="=A1")
    away = {"quotes": [{"symbol": symbol, "bid": "1.00", "ask": "1.10"} for symbol in (A, B)]}
    quote = {"symbol": A, "bid": {"price": "0.90", "quantity": 5}}
    outage = {"starts_at": "2026-11-02T15:00:00.000000Z", "ends_at": "2026-11-02T15:00:01.500000Z", "reason": "price"}
    limits = {"quotes": {"window_ms": 5, "premium": "12.50"}}
    moc.put("/away-quotes", away)
    one.post("/orders", spread | {"client_order_id": "s"})
    one.call("PATCH", "/orders", {"price": "-0.06"}, client_order_id="s")
    one.delete("/orders/1")
    maker.put("/quotes", {"quotes": [quote]})
    moc.post("/outages", outage)
    maker.put("/participants/MM/risk-limits", limits)
    moc.patch("/classes/XYZ", {"protections": {"band_percent": "50"}, "reason": "Care"})
    one.refused("POST", "/orders", order_body("buy", 1, "1.00", "XYZ280121C00001000", client_order_id="lost"))

    usual = {"type": "limit", "time_in_force": "day", "expose": True, "route": False, "iso": False}
    entries = moc.all("/audit-trail", after=start)
    assert [each["request"] for each in entries] == [
        away,
        spread | usual | {"client_order_id": "s"},
        {"participant": "ONE", "client_order_id": "s", "price": "-0.06"},
        {"order_id": 1},
        quote,
        outage,
        {"participant": "MM", **limits},
        {"symbol": "XYZ", "protections": {"band_percent": "50.00"}, "reason": "Care"},
        order_body("buy", 1, "1.00", "XYZ280121C00001000", client_order_id="lost", participant="ONE", **usual),
    ]
    in_the_view = moc.all("/reports/audit_trail", after=start)
    assert [each["request"] for each in in_the_view] == [each["request"] for each in entries]
    (rejection,) = moc.all("/reports/rejections")
    assert [rejection[name] for name in ("participant", "code", "class", "symbol", "client_order_id")] == [
        "ONE", "unknown_series", "XYZ", "XYZ280121C00001000", "lost",
    ]  # fmt: skip


def test_the_audit_trail_shows_that_protections_were_turned_off(moc, firms):
    moc.patch("/classes/XYZ", {"protections": "none"})
    assert moc.all("/audit-trail")[-1]["request"] == {"symbol": "XYZ", "protections": "none"}


def test_a_rejected_command_about_a_class_is_listed_under_that_class(moc, firms):
    moc.refused("POST", "/classes", {"symbol": "XYZ"})
    moc.refused("PATCH", "/classes/ABC", {"state": "open"})
    assert [(each["kind"], each["class"], each["symbol"]) for each in moc.all("/reports/rejections")] == [
        ("create_class", "XYZ", None),
        ("update_class", "ABC", None),
    ]


def test_the_audit_trail_by_time_firm_and_outcome(moc, firms):
    one, two, _ = firms
    one.order("buy", 1, "1.00", client_order_id="a")
    moc.wait(1_000)
    one.order("buy", 1, "1.00", client_order_id="a")
    one.refused("DELETE", "/orders/9")
    two.refused("POST", "/orders", order_body("buy", 1, "1.00", account_type="market_maker"))

    def outcomes(**filters):
        return [each["outcome"] for each in moc.all("/audit-trail", **filters)]

    assert outcomes(outcome="rejected", sort="desc") == ["not_market_maker", "not_found"]
    assert outcomes(outcome="not_found") == ["not_found"]
    assert outcomes(outcome="accepted", participant="ONE") == ["accepted"]
    assert outcomes(participant="ONE", **{"from": "2026-11-02T15:00:01Z"}) == ["repeated", "not_found"]
    assert outcomes(participant="ONE", to="2026-11-02T15:00:01Z") == ["accepted"]


def test_no_view_shows_a_response_to_a_running_auction(moc, firms, database):
    moc.away(A, "1.00", "1.10")
    primary = {"price": "1.09", "account_type": "broker_dealer"}
    firms[0].post("/auctions", {"order": order_body("buy", 10, None), "primary": primary})
    response = {"price": "1.08", "quantity": 1, "account_type": "broker_dealer"}
    firms[1].post("/auctions/1/responses", response)
    firms[1].refused("POST", "/auctions/1/responses", response | {"price": "1.10"})
    count = "SELECT (SELECT count(*) FROM reporting.audit_trail WHERE participant = 'TWO'), count(*) AS rejected"
    assert sql(database, f"{count} FROM reporting.rejections") == [{"count": 0, "rejected": 0}]
    moc.wait(100)
    assert sql(database, f"{count} FROM reporting.rejections") == [{"count": 2, "rejected": 1}]


def test_an_update_does_not_tell_of_the_fill_that_follows_it(firms):
    one, two, maker = firms
    two.order("sell", 5, "1.10")
    order = one.order("buy", 5, "1.10", directed_to="MM")
    maker.post(f"/orders/{order['id']}/release")
    assert life(one, order, "status")[2:] == [("order.updated", "open"), ("order.filled", "good")]
