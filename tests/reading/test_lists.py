"""Filters, order and paging of the lists, against the same choice made in Python."""

from itertools import product
from random import Random

import pytest

from exchange.store.reading import paging
from tests.support.client import A, B, C, legs, order_body

OTHER = "ABC270115P00010000"


def walk(client, path, limit, **query):
    page = client.get(path, limit=limit, **query)
    items = page["items"]
    while page["next"] is not None:
        assert len(page["items"]) == limit
        page = client.get(path, limit=limit, after=page["next"], **query)
        items += page["items"]
    return items


@pytest.fixture
def history(moc, firms):
    moc.post("/classes", {"symbol": "ABC", "ticks": "all_penny"})
    moc.post("/series", {"symbols": [OTHER]})
    random = Random(1)
    for _ in range(6):
        for firm in firms:
            terms = [
                order_body(random.choice(("buy", "sell")), random.randint(1, 3), f"1.0{random.randint(0, 3)}", symbol)
                | {"op": "new", "time_in_force": random.choice(("gtc", "gtc", "ioc"))}
                for symbol in random.choices((A, B, OTHER), k=5)
            ]
            firm.post("/batch", {"commands": terms})
        moc.wait(60_000)


PERIODS = [
    (None, None),
    ("2026-11-02T15:01:00.000000Z", None),
    ("2026-11-02T15:00:30.000000Z", "2026-11-02T15:04:00.000000Z"),
    ("2026-11-03T15:00:00.000000Z", None),
    (None, "2026-11-02T15:00:00.000000Z"),
]


def check(client, path, everything, time, choices, matches):
    random = Random(2)
    for chosen in product(*choices.values()):
        filters = {name: value for name, value in zip(choices, chosen, strict=True) if value}
        for (since, until), sort in zip(random.sample(PERIODS, 2), ("asc", "desc"), strict=True):
            expected = [
                each
                for each in everything
                if (since or "") <= each[time] < (until or "9")
                and all(matches(each, name, value) for name, value in filters.items())
            ]
            period = {name: value for name, value in (("from", since), ("to", until)) if value}
            found = walk(client, path, 17, sort=sort, **filters, **period)
            assert found == (expected if sort == "asc" else expected[::-1]), (filters, period, sort)


@pytest.fixture(params=[12, paging.FEW])
def any_walk(request, monkeypatch):
    """Which index is walked depends on what counts as few rows, and the answer must not."""
    monkeypatch.setattr(paging, "FEW", request.param)


def test_orders_by_every_mix_of_filters(moc, history, any_walk):
    everything = [moc.get(f"/orders/{id}") for id in range(1, 91)]
    assert {each["status"] for each in everything} == {"open", "filled", "cancelled"}

    def matches(order, name, value):
        if name == "status":
            return order["status"] in value.replace("live", "open").split(",")
        return order["symbol"][:3] == value if name == "class" else order[name] == value

    choices = {"participant": (None, "TWO"), "class": (None, "ABC"), "symbol": (None, A)}
    choices["status"] = (None, "live", "filled,cancelled", "live,open,filled")
    for reader in (moc, moc.with_role("reporter")):
        check(reader, "/orders", everything, "received_at", choices, matches)
        choices["status"] = (None, "live,cancelled")


def test_a_busy_firms_fills_in_a_quiet_series_or_class_are_all_found(moc, firms, trade, monkeypatch):
    monkeypatch.setattr(paging, "FEW", 2)
    one, two, maker = firms
    moc.post("/classes", {"symbol": "ABC", "ticks": "all_penny"})
    moc.post("/series", {"symbols": [OTHER]})
    in_b = [trade(1, "1.00", symbol) for symbol in (A, A, A, B)][-1]
    moc.away(B, "0.90", "1.10")
    routed = one.order("buy", 1, "1.10", B, route=True, expose=False)
    moc.post(f"/orders/{routed['id']}/route-reports", {"filled_quantity": 1, "price": "1.10"})
    assert [each["trade_id"] for each in one.all("/fills", symbol=B)] == [in_b, None]

    maker.order("sell", 3, "1.00", OTHER)
    in_abc = [firm.order("buy", 1, "1.00", OTHER)["fills"][0]["trade_id"] for firm in (two, one, two)]
    assert [each["id"] for each in moc.all("/trades", participant="TWO", **{"class": "ABC"})] == in_abc[::2]
    assert moc.all("/tape", symbol=A, **{"class": "ABC"}) == moc.all("/trades", participant="ONE", symbol=C) == []


def test_trades_fills_and_the_tape_by_every_mix_of_filters(moc, firms, history, any_walk):
    def matches(row, name, value):
        return (
            value in (row["buy_participant"], row["sell_participant"]) if name == "participant" else row[name] == value
        )

    trades, choices = moc.all("/trades"), {"class": (None, "XYZ"), "symbol": (None, A)}
    assert len(trades) > 17 and any(each["buy_participant"] == each["sell_participant"] for each in trades)
    assert trades[0]["buy_participant"] == moc.get(f"/orders/{trades[0]['buy_order_id']}")["participant"]
    check(moc, "/trades", trades, "time", choices | {"participant": (None, "ONE", "MM")}, matches)
    for sort in ("asc", "desc"):
        ones = [each for each in trades if matches(each, "participant", "ONE")]
        assert walk(moc, "/trades", 2, participant="ONE", sort=sort) == (ones if sort == "asc" else ones[::-1])

    tape = firms[0].all("/tape")
    told = [event for event in firms[0].all("/market-data") if event["type"] == "trade"]
    assert tape == [event["data"] | {"time": event["time"], "status": "good"} for event in told]
    check(firms[0], "/tape", tape, "time", choices, matches)
    fills = firms[0].all("/fills")
    check(firms[0], "/fills", fills, "time", {"symbol": (None, A), "order_id": (None, fills[0]["order_id"])}, matches)


def test_a_firm_lists_only_its_own_orders(moc, firms):
    one, two, _ = firms
    mine, theirs = (firm.order("buy", 1, "1.00", client_order_id="same")["id"] for firm in (one, two))
    assert [each["id"] for each in one.all("/orders", client_order_id="same", participant="one")] == [mine]
    assert [each["id"] for each in moc.all("/orders", client_order_id="same")] == [mine, theirs]
    assert moc.all("/orders", client_order_id="same", status="filled") == []
    assert one.refused("GET", "/orders", participant="TWO")["status"] == 403
    assert "status" in one.refused("GET", "/orders", status="open,shut")["fields"]


def test_a_series_finds_complex_orders_with_a_leg_in_it(moc, firms):
    for symbol in (A, B):
        moc.away(symbol, "1.00", "1.10")
    spread = firms[0].order("buy", 1, "-0.05", legs((1, A), (-1, B)))
    for name in (A, B, spread["strategy"]):
        assert [each["id"] for each in moc.all("/orders", symbol=name)] == [spread["id"]]


@pytest.mark.parametrize("limit", [1, 2, 3])
def test_a_reporter_who_pages_past_hidden_responses_gets_them_later(moc, firms, limit):
    one, two, _ = firms
    reporter = moc.with_role("reporter")
    moc.away(A, "1.00", "1.10")
    primary = {"price": "1.09", "account_type": "broker_dealer"}
    auction = one.post("/auctions", {"order": order_body("buy", 10, None), "primary": primary})["id"]
    for _ in range(3):
        two.post(f"/auctions/{auction}/responses", {"price": "1.08", "quantity": 1, "account_type": "broker_dealer"})
    for _ in range(5):
        one.order("buy", 1, "0.50", B)
    assert [each["id"] for each in reporter.all("/orders")] == [1, 2, 6, 7, 8, 9, 10]
    assert reporter.refused("GET", "/orders/3/history")["status"] == 404

    seen, cursor = [], 0
    while cursor is not None:
        page = reporter.get("/orders", limit=limit, after=cursor)
        seen, cursor = seen + [each["id"] for each in page["items"]], page["next"]
        if 6 in seen:
            moc.wait(100)
    assert sorted(seen) == list(range(1, 11))


def test_amending_and_cancelling_by_name(firms):
    one, two, _ = firms
    one.order("buy", 5, "1.00", client_order_id="a b&c")
    assert one.call("PATCH", "/orders", {"quantity": 3}, client_order_id="a b&c")["quantity"] == 3
    assert two.refused("DELETE", "/orders", client_order_id="a b&c")["status"] == 404
    assert one.call("DELETE", "/orders", client_order_id="a b&c")["status"] == "cancelled"
    assert one.refused("DELETE", "/orders", client_order_id="a b&c")["code"] == "order_not_open"
    assert "client_order_id" in one.refused("DELETE", "/orders")["fields"]


def test_standing_quotes_and_open_sessions(moc, firms):
    one, _, maker = firms
    kept, closed = (maker.post("/sessions", {"timeout_ms": 900}) for _ in range(2))
    maker.delete(f"/sessions/{closed['id']}")
    assert (maker.all("/sessions"), one.all("/sessions")) == ([kept], [])

    maker.quote(B, ("1.00", 5), ("1.10", 5))
    maker.quote(A, ("2.00", 5), ("2.10", 5))
    maker.order("buy", 1, "0.10")
    one.order("buy", 5, "2.10")
    one.order("sell", 2, "2.00")
    shown = [
        (each["symbol"], *(each[side] and each[side]["remaining_quantity"] for side in ("bid", "ask")))
        for each in walk(maker, "/quotes", 1)
    ]
    assert shown == [(A, 3, None), (B, 5, 5)]
    assert [each["symbol"] for each in maker.all("/quotes", symbol=B, **{"class": "XYZ"})] == [B]
    assert one.all("/quotes") == []


@pytest.mark.parametrize("header", ["return=minimal", 'wait=5, Return = "minimal"; x'])
def test_a_minimal_reply_has_only_the_errors(firms, header):
    maker, prefer = firms[2], {"Prefer": header}
    new = {"op": "new", **order_body("buy", 1, "1.00")}
    reply = maker.send("POST", "/batch", {"commands": [new, {"op": "cancel", "id": 99}, new, 7]}, prefer)
    assert reply.headers["Preference-Applied"] == "return=minimal"
    assert list(reply.json()) == ["errors"]
    assert [(each["index"], each["error"]["code"]) for each in reply.json()["errors"]] == [
        (1, "not_found"),
        (3, "invalid_request"),
    ]
    quotes = {"quotes": [{"symbol": B, "bid": {"price": "1.00", "quantity": 1}}]}
    assert maker.send("PUT", "/quotes", quotes, prefer).json() == {"errors": []}
    assert [event["type"] for event in maker.all("/events")] == ["order.accepted"] * 3
    assert "results" in maker.send("PUT", "/quotes", quotes, {"Prefer": "return=representation"}).json()


def test_events_by_type_and_instrument(moc, firms, trade):
    moc.post("/series", {"symbols": [f"XYZ280121C{strike:08d}" for strike in range(1, 12_001)]})
    trade(1, "1.00", client_order_id=f'"symbol":"{B}"')
    trade(2, "2.00", B)

    def told(client, path, **filters):
        return [(each["type"], each["data"]["quantity"]) for each in client.get(path, **filters)["items"]]

    assert told(moc, "/market-data", type="trade") == [("trade", 1), ("trade", 2)]
    assert told(moc, "/market-data", type="TRADE,auction.started", instrument=B) == [("trade", 2)]
    assert told(firms[0], "/events", instrument=B) == [("order.accepted", 2), ("order.filled", 2)]
    assert told(firms[0], "/events", instrument=f"{A},{B}", type="order.filled", limit=1) == [("order.filled", 1)]
    assert len(moc.all("/market-data", type="series.listed")) == 12_004
    assert "type" in moc.refused("GET", "/market-data", type="order.filled")["fields"]
