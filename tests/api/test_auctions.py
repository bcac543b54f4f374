from tests.api.markets import SPREAD, SPREAD_ID, auction_body, cross_body, ids, response_body, verdict
from tests.support.client import A, B, C, legs


def shares(explained):
    return [
        (level["price"], step["step"], step["quantity_left"], each["participant"], each["quantity"])
        for level in explained["levels"]
        for step in level["steps"]
        for each in step["interest"]
    ]


def test_auctions_are_listed_and_answered_only_while_they_run(cast):
    response = cast.broker.send("POST", "/auctions", auction_body())
    auction = response.json()
    assert (response.status_code, auction["ends_at"]) == (201, "2026-11-02T15:00:00.100000Z")
    assert [(auction[part]["side"], auction[part]["status"]) for part in ("order", "primary")] == [
        ("sell", "in_auction"), ("buy", "in_auction"),
    ]  # fmt: skip
    assert verdict(cast.other.refused("POST", "/auctions", auction_body())) == (409, "auction_in_progress")
    assert verdict(cast.broker.refused("DELETE", f"/orders/{auction['order']['id']}")) == (422, "not_cancellable")
    assert (
        "side" in cast.other.refused("POST", "/auctions/1/responses", response_body(1, "2.02", side="sell"))["fields"]
    )
    cast.other.post("/auctions", auction_body(instrument=C))
    assert (ids(cast.feed.all("/auctions")), cast.feed.get("/auctions", limit=1)["next"]) == ([1, 2], 1)
    assert cast.feed.all("/auctions", **{"class": "ABC"}) == []
    cast.moc.wait(100)
    assert cast.feed.all("/auctions") == []
    late = response_body(1, "2.02")
    assert verdict(cast.other.refused("POST", "/auctions/1/responses", late)) == (409, "auction_not_running")
    assert verdict(cast.other.refused("POST", "/auctions/3/responses", late)) == (404, "not_found")


def test_an_agency_order_without_a_price_is_a_market_order_and_its_faults_are_named_in_full(cast):
    body = auction_body()
    del body["order"]["type"]
    spoiled = body | {"order": body["order"] | {"iso": True}}
    assert list(cast.broker.refused("POST", "/auctions", spoiled)["fields"]) == ["order.iso"]
    assert cast.broker.post("/auctions", body)["order"]["type"] == "market"


def test_a_copip_is_broadcast_and_answered_in_its_strategy_ids_terms(cast):
    auction = cast.broker.post("/auctions", auction_body(10, "-1.00", legs((1, B), (-1, A))))
    assert [auction[name] for name in ("kind", "instrument", "side", "start_price")] == [
        "copip",
        SPREAD_ID,
        "buy",
        "1.00",
    ]
    assert (auction["primary"]["side"], auction["primary"]["legs"]) == ("buy", auction["order"]["legs"])
    answer = cast.other.post("/auctions/1/responses", response_body(10, "0.99", side="sell"))
    assert answer["legs"] == [leg | {"position_effect": None} for leg in SPREAD]
    cast.moc.wait(100)
    assert cast.moc.get("/auctions/1")["price_improvement"] == {
        "over": "1.10",
        "total": "1.10",
        "premium": "110.00",
        "quantity_improved": 10,
    }


def test_the_moc_sees_every_step_of_an_auction_and_a_firm_only_its_own_part(cast):
    cast.broker.post("/auctions", auction_body())
    cast.other.post("/auctions/1/responses", response_body(10, "2.04"))
    cast.other.post("/auctions/1/responses", response_body(10, "2.02", "customer"))
    cast.maker.post("/auctions/1/responses", response_body(30, "2.02", "market_maker"))
    cast.venue.restart()
    cast.moc.wait(100)
    explained = cast.moc.get("/auctions/1")
    assert shares(explained) == [
        ("2.04", "better_price", 100, "OTHER", 10),
        ("2.02", "customer", 90, "OTHER", 10),
        ("2.02", "primary", 80, "BROKER", 40),  # half, since only one other order competes
        ("2.02", "market_maker", 40, "MAKER", 30),
        ("2.02", "balance", 10, "BROKER", 10),
    ]
    assert explained["price_improvement"] == {
        "over": "2.00",
        "total": "2.20",
        "premium": "220.00",
        "quantity_improved": 100,
    }
    assert cast.reporter.get("/auctions/1") == explained == cast.moc.get("/trades/1")["auction"]
    for firm in (cast.broker, cast.other, cast.maker, cast.feed):
        own = firm.get("/auctions/1")
        assert shares(own) == [
            (price, step, None, *rest) for price, step, _, *rest in shares(explained) if firm.id in rest
        ]
        assert ("primary" in own, "order" in own, "surrender_quantity" in own) == (firm is cast.broker,) * 3


def test_crosses_come_from_the_right_role(cast):
    response = cast.broker.send("POST", "/crosses", cross_body())
    assert response.status_code == 201
    assert [(order["side"], order["fills"][0]["step"]) for order in response.json().values()] == [
        ("buy", "cross"), ("sell", "cross"),
    ]  # fmt: skip
    assert cast.moc.post("/crosses", cross_body("qoo", participant="OTHER"))["sell"]["participant"] == "OTHER"
    for client, body, expected in [
        (cast.broker, cross_body("qoo"), (403, "forbidden")),
        (cast.broker, cross_body(participant="OTHER"), (403, "forbidden")),
        (cast.moc, cross_body(participant="OTHER"), (403, "forbidden")),
        (cast.moc, cross_body("qoo"), (422, "invalid_request")),
        (cast.moc, cross_body("qoo", participant="NOBODY"), (422, "unknown_participant")),
        (cast.broker, cross_body("qcc", 999), (422, "invalid_request")),
        (cast.broker, cross_body(price="2.11"), (422, "bad_price")),
    ]:
        assert verdict(client.refused("POST", "/crosses", body)) == expected


def test_only_a_customer_cross_refuses_a_preferred_market_maker(moc):
    broker = moc.firm("BROKER")
    moc.firm("MAKER", market_maker=True, preferred_classes=["XYZ"]).quote(A, ("2.00", 5), ("2.05", 5))
    side = {"account_type": "customer", "preferred_market_maker": "MAKER"}
    body = {"symbol": A, "price": "2.05", "quantity": 1_000, "buy": side, "sell": side}
    for pair in (
        broker.post("/crosses", body | {"kind": "qcc"}),
        moc.post("/crosses", body | {"kind": "qoo", "participant": "BROKER"}),
    ):
        assert [(fill["step"], fill["quantity"]) for fill in pair["buy"]["fills"]] == [("cross", 1_000)]
        assert pair["sell"]["preferred_market_maker"] == "MAKER"
    assert "buy.preferred_market_maker" in broker.refused("POST", "/crosses", body | {"kind": "customer"})["fields"]
