"""Risk limits beyond what scenarios can state, the MOC's cancel and delisting, and the surveillance views."""

import json
import os
import re
import subprocess
from pathlib import Path

from tests.api.markets import SPREAD, auction_body, response_body, verdict
from tests.support.client import START, A, B, C, D
from tests.support.venues import Served

LIMITS = "/participants/MAKER/risk-limits"


def report(cast, name, columns, **filters):
    return [tuple(row[each] for each in columns.split()) for row in cast.moc.all(f"/reports/{name}", **filters)]


def test_a_trip_is_an_event_a_row_and_for_activity_the_exchanges_own_kill_switch(cast):
    maker = cast.maker
    assert maker.get(LIMITS) == {"quotes": None, "activity": None}
    sent = {"quotes": {"window_ms": 500, "trades": 1}, "activity": {"window_ms": 900, "premium": 5_000_000}}
    quotes = {"window_ms": 500, "trades": 1, "contracts": None, "premium": None}
    activity = {"window_ms": 900, "trades": None, "contracts": None, "premium": "5000000.00"}
    assert maker.put(LIMITS, sent) == cast.moc.get(LIMITS) == {"quotes": quotes, "activity": activity}
    assert verdict(cast.broker.refused("GET", LIMITS)) == (403, "forbidden")
    assert verdict(cast.moc.refused("GET", "/participants/NOBODY/risk-limits")) == (404, "unknown_participant")

    maker.quote(A, ("2.00", 30_000), ("2.10", 5))
    cast.broker.order("sell", 25_000, "2.00")
    told = [(event["type"], event["data"]) for event in maker.all("/events")]
    totals = {"participant": "MAKER", "trades": 1, "contracts": 25_000, "premium": "5000000.00"}
    assert [data for kind, data in told if kind == "risk_limit.tripped"] == [
        totals | {"kind": "quotes", "class": "XYZ", "limit": quotes},
        totals | {"kind": "activity", "class": None, "limit": activity},
    ]
    assert told[-1][0] == "kill_switch.confirmed" and "risk_limit" not in str(cast.broker.all("/market-data"))
    assert report(cast, "risk_limit_trips", "kind class premium limit_trades limit_premium") == [
        ("quotes", "XYZ", "5000000.00", 1, None), ("activity", None, "5000000.00", None, "5000000.00"),
    ]  # fmt: skip
    assert report(cast, "kill_switch_log", "participant by_role by_key_id lock_out") == [
        ("MAKER", "exchange", None, True)
    ]
    assert report(cast, "parameter_changes", "parameter new_value by_role", participant="MAKER")[-3:] == [
        ("risk_limits.quotes", "window_ms=500 trades=1", "participant"),
        ("risk_limits.activity", "window_ms=900 premium=5000000.00", "participant"),
        ("locked_out", "true", "exchange"),
    ]


def test_a_restart_forgets_no_fill_that_counts_and_remembers_none_that_does_not(cast):
    maker, other_class = cast.maker, "ABC270115C00010000"
    cast.moc.call("POST", "/chains", f"symbol,bid,ask\n{other_class},2.00,2.10\n")

    def hit(symbol=A):
        maker.quote(symbol, ("2.00", 10), None)
        cast.broker.order("sell", 1, "2.00", symbol)
        cast.venue.restart()
        return len(report(cast, "risk_limit_trips", "id"))

    hit()
    maker.put(LIMITS, {"quotes": {"window_ms": 1_000, "trades": 2}})
    assert [hit(), hit(other_class), hit(), hit(), hit(other_class)] == [0, 0, 1, 1, 2]
    cast.moc.wait(1_000)
    assert [hit(), hit()] == [2, 3]


def test_the_largest_trades_that_there_can_be_trip_a_limit_like_any_other(cast):
    cast.moc.away(A, None, None)
    cast.maker.put(LIMITS, {"activity": {"window_ms": 1, "trades": 2_000}})
    for firm, side in ((cast.maker, "buy"), (cast.broker, "sell")):
        cast.moc.patch("/classes/XYZ", {"state": "pre_open"})
        order = {"op": "new", "symbol": A, "side": side, "quantity": 10**6, "price": 10**6, "account_type": "customer"}
        for _ in range(2):
            firm.post("/batch", {"commands": [order] * 1_000})
    cast.moc.patch("/classes/XYZ", {"state": "open"})
    assert report(cast, "risk_limit_trips", "premium") == [(f"{2 * 10**17}.00",)]


def test_the_moc_cancels_any_order_but_an_auctions_pair(cast):
    order, routed = cast.broker.order("buy", 1, "1.00"), cast.routed()
    assert cast.moc.call("DELETE", f"/orders/{order['id']}", reason="Asked by phone")["cancel_reason"] == "moc"
    assert cast.broker.all("/events")[-1]["data"]["cancel_reason"] == "moc"
    assert cast.moc.call("DELETE", f"/orders/{routed['id']}", reason="Asked")["cancel_pending"]
    agency = cast.broker.post("/auctions", auction_body())["order"]
    refusals = [cast.moc.refused("DELETE", f"/orders/{id}", reason="Asked") for id in (order["id"], agency["id"], 99)]
    assert [each["code"] for each in refusals] == ["order_not_open", "not_cancellable", "not_found"]
    assert list(cast.broker.refused("DELETE", f"/orders/{routed['id']}", reason="Mine")["fields"]) == ["reason"]


def test_delisting_allocates_auctions_and_cancels_all_that_is_in_the_series(cast):
    broker = cast.broker
    ending = [broker.order("buy", 1, "1.00", time_in_force="gtc"), broker.order("buy", 1, "0.50", SPREAD)]
    ending += [broker.order("buy", 1, "2.05", directed_to="MAKER"), cast.maker.quote(A, ("1.90", 5), None)["bid"]]
    staying = broker.order("buy", 1, "0.50", B)
    auction = broker.post("/auctions", auction_body(10))["id"]
    cast.other.post(f"/auctions/{auction}/responses", response_body(10, "2.04"))
    assert cast.moc.call("DELETE", f"/series/{A.lower()}", reason="Listed in error")["symbol"] == A

    cast.venue.restart()
    assert [cast.moc.get(f"/orders/{each['id']}")["cancel_reason"] for each in (*ending, staying)] == [
        *["delisted"] * 4,
        None,
    ]
    assert report(cast, "auctions", "end_reason average_price") == [("delisted", "2.0400")]
    assert report(cast, "parameter_changes", "parameter old_value reason")[-1] == ("series", A, "Listed in error")
    for symbol in (A, "NONSENSE"):
        assert verdict(cast.moc.refused("DELETE", f"/series/{symbol}")) == (404, "unknown_series")


def test_no_quote_is_owed_while_a_series_is_delisted_or_on_the_day_that_it_returns(cast):
    cast.moc.patch("/classes/XYZ", {"schedule": "regular"})
    cast.moc.wait_until("2026-11-03T15:30:00Z")
    cast.moc.delete(f"/series/{A}")
    cast.moc.wait_until("2026-11-04T15:30:00Z")
    cast.moc.post("/series", {"symbols": [A]})
    cast.moc.wait_until("2026-11-06T01:00:00Z")
    owed = [seconds for (seconds,) in report(cast, "preferred_quoting", "seconds_owed", period="day")]
    assert owed == [f"{seconds}.000" for seconds in (3 * 23_400 + 3_600, 3 * 23_400, 4 * 23_400)]


def test_preferenced_allocations_show_a_firm_that_named_itself_and_the_age_of_the_quote(cast):
    cast.maker.quote(A, None, ("2.10", 50))
    cast.moc.wait(2_500)
    cast.broker.order("buy", 10, "2.10", preferred_market_maker="MAKER")
    cast.maker.quote(A, None, ("2.09", 50))
    cast.moc.wait(3)
    cast.maker.order("buy", 10, "2.09", preferred_market_maker="MAKER")
    assert report(cast, "preferenced_allocations", "participant self_preferenced quote_age_ms") == [
        ("BROKER", False, "2500.000"), ("MAKER", True, "3.000"),
    ]  # fmt: skip


def test_every_market_makers_time_quoted_is_reported_and_a_kill_switch_excuses_nothing(cast):
    moc = cast.moc
    plain, _ = (moc.firm(name, market_maker=True) for name in ("PLAIN", "SILENT"))
    moc.patch("/classes/XYZ", {"schedule": "regular"})
    moc.wait_until("2026-11-03T14:00:00Z")
    for symbol in (A, B, C, D):
        for firm in (plain, cast.maker):
            firm.quote(symbol, ("0.50", 1), ("3.00", 1))
    moc.wait_until("2026-11-03T17:45:00Z")  # half way through the day
    plain.post("/participants/PLAIN/kill-switch")
    moc.patch("/participants/SILENT", {"market_maker": False})
    moc.wait_until("2026-11-03T22:00:00Z")
    columns = "participant seconds_owed percent_quoted kill_switches"
    assert report(cast, "market_maker_quoting", columns, period="day") == [
        ("MAKER", "93600.000", "100.00", 0), ("PLAIN", "93600.000", "50.00", 1), ("SILENT", "46800.000", "0.00", 0),
    ]  # fmt: skip
    assert report(cast, "preferred_quoting", "participant", period="day") == [("MAKER",)]


def test_the_runbooks_requests_are_accepted(database):
    blocks = re.findall(r"```sh\n(.*?)```", (Path(__file__).parents[2] / "docs/runbook.md").read_text(), re.DOTALL)
    with Served("--database-url", database, "--clock", "manual", "--start-at", START) as server:
        server.moc.list_xyz()
        seller, broker = server.moc.firm("SELLER"), server.moc.firm("BROKER")
        for price in ("6.90", "690.00"):
            seller.order("sell", 1, price, account_type="broker_dealer")
        broker.order("buy", 2, None)
        broker.order("buy", 1, "1.00", client_order_id="open-1")
        script = "".join(blocks[:-1]).replace("http://127.0.0.1:8000", server.url)
        environment = {"PATH": os.environ["PATH"], "EXCHANGE_MOC_KEY": server.moc.key}
        done = subprocess.run(["bash", "-c", script], env=environment, capture_output=True, text=True, timeout=60)
        replies = [json.loads(line) for line in done.stdout.splitlines()]
        assert len(replies) == script.count("\nmoc ") and [each for each in replies if "code" in each] == []
        assert server.moc.get("/trades/2")["trade"]["status"] == "busted"
