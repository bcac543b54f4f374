import pytest

from tests.api.markets import SPREAD, SPREAD_ID, ids, verdict
from tests.support.client import A, B, C, order_body
from tests.support.postgres import findings, sql

DAY_MS = 86_400_000
WIDER = {"percent": "10.00", "amount": "0.20"}
DEFAULT = {"percent": "5.00", "amount": "0.05"}


def test_a_class_has_the_stated_defaults_and_keeps_its_changes(venue):
    moc = venue.moc
    made = moc.send("POST", "/classes", {"symbol": "abc"})
    assert made.status_code == 201
    assert made.json() == {
        "pending_limit": None,
        "symbol": "ABC", "underlying": "ABC", "ticks": "penny", "state": "open", "auction_ms": 100, "exposure_ms": 100,
        "directed_ms": 3_000, "extended_cnbbo": DEFAULT, "uses_default_limit": True, "schedule": "manual",
        "protections": None,
    }  # fmt: skip
    change = {"underlying": "^ABC", "ticks": "standard", "state": "halted", "auction_ms": 5, "directed_ms": 7}
    moc.patch("/classes/abc", change)
    moc.post("/classes", {"symbol": "OWN", "extended_cnbbo": WIDER})
    venue.restart()
    assert moc.get("/classes/ABC") == made.json() | change
    assert moc.get("/classes/OWN")["extended_cnbbo"] == WIDER
    assert verdict(moc.refused("POST", "/classes", {"symbol": "ABC"})) == (409, "already_exists")
    assert "extended_cnbbo" in moc.refused("PATCH", "/classes/ABC", {"extended_cnbbo": WIDER})["fields"]


def test_series_are_listed_together_or_not_at_all(moc):
    new = "XYZ270115P00012345"
    for bad in ("ABC270115C00010000", "XYZ200117C00010000", "XYZ270230C00010000"):
        assert moc.refused("POST", "/series", {"symbols": [new, bad]})["status"] == 422
    assert len(moc.all("/series", **{"class": "xyz"})) == 4
    listed = moc.post("/series", {"symbols": [new, A, new]})["items"]
    assert [(each["symbol"], each["strike"]) for each in listed] == [(new, "12.345"), (A, "10.00")]
    assert [row["symbol"] for row in moc.get("/classes/XYZ/chain", expiry="2027-01-15")["series"]][-1] == new


def test_away_quotes_take_effect_together_or_not_at_all(cast):
    quotes = [{"symbol": A, "bid": None, "ask": 2.5}, {"symbol": "XYZ270115C00099000", "bid": "1", "ask": "2"}]
    assert verdict(cast.feed.refused("PUT", "/away-quotes", {"quotes": quotes})) == (422, "unknown_series")
    assert cast.feed.get(f"/books/{A}")["nbbo"] == {"bid": "2.00", "ask": "2.10"}
    assert cast.feed.put("/away-quotes", {"quotes": quotes[:1]}) == {"updated": 1}
    assert cast.feed.get(f"/books/{A}")["nbbo"] == {"bid": None, "ask": "2.50"}


def test_a_firms_elections_are_kept_and_its_key_is_shown_once(cast):
    elections = {"market_maker": True, "preferred_classes": ["XYZ"], "stp_mode": "cancel_both", "skip_over": True}
    assert "api_key" not in cast.moc.patch("/participants/other", elections)
    cast.venue.restart()
    assert cast.other.get("/participants/OTHER") == {"id": "OTHER", **elections, "locked_out": False, "open_orders": 0}
    assert verdict(cast.moc.refused("POST", "/participants", {"id": "other"})) == (409, "already_exists")
    assert verdict(cast.moc.refused("PATCH", "/participants/NOBODY", {})) == (404, "unknown_participant")
    assert "id" in cast.moc.refused("POST", "/participants", {"id": "A" * 17})["fields"]


def test_a_chain_lists_series_makes_classes_and_sets_away_quotes(venue):
    moc = venue.moc
    rows = [
        "symbol,bid,ask",
        f"{A},1.10,1.20",
        f"{B},0,",
        "XYZ200117C00010000,1,2",
        f"{C},x,2",
        "ZZ270115P00005000,,0.05",
    ]
    for _ in range(2):
        loaded = moc.call("POST", "/chains", "\n".join(rows), ticks="STANDARD", underlying="idx")
        assert (loaded["listed"], loaded["quoted"], [each["line"] for each in loaded["skipped"]]) == (3, 2, [4, 5])
    venue.restart()
    assert [(each["symbol"], each["ticks"], each["underlying"]) for each in moc.all("/classes")] == [
        ("XYZ", "standard", "IDX"), ("ZZ", "standard", "IDX"),
    ]  # fmt: skip
    assert [moc.get(f"/books/{each}")["nbbo"] for each in (A, B)] == [
        {"bid": "1.10", "ask": "1.20"}, {"bid": None, "ask": None},
    ]  # fmt: skip
    assert verdict(moc.firm("FIRM").refused("POST", "/orders", order_body("buy", 1, "1.11"))) == (422, "bad_tick")


@pytest.mark.parametrize("body", [b"", b"{}", bytes(range(256)) * 9, b"symbol,bid,ask\nXYZ200117C00010000,1,2"])
def test_a_file_that_lists_nothing_is_refused(busy, body):
    assert verdict(busy.moc.refused("POST", "/chains", body)) == (422, "invalid_request")


def test_a_circular_takes_effect_by_itself_after_two_weeks_across_restarts(cast):
    circular = cast.moc.put("/classes/xyz/extended-cnbbo", {"percent": 10, "amount": 0.2})
    assert (circular["status"], circular["effective_at"]) == ("pending", "2026-11-16T15:00:00.000000Z")
    cast.moc.wait(14 * DAY_MS - 1)
    cast.venue.restart()
    assert cast.broker.all("/circulars", status="pending", **{"class": "XYZ"}) == [circular]
    assert cast.broker.get("/classes/XYZ")["extended_cnbbo"] == DEFAULT
    cast.moc.wait(1)
    cast.venue.restart()
    assert cast.broker.get(f"/books/{SPREAD_ID}")["extended_cnbbo"] == {"bid": "0.70", "ask": "1.30"}
    assert cast.broker.get("/extended-cnbbo") == DEFAULT
    told = [event["type"] for event in cast.broker.all("/market-data") if event["type"].startswith("circular")]
    assert told == ["circular.announced", "circular.effective"]
    assert verdict(cast.moc.refused("DELETE", "/circulars/1")) == (409, "circular_not_pending")


def test_a_withdrawn_circular_never_takes_effect(venue):
    moc = venue.moc
    moc.put("/extended-cnbbo", WIDER)
    venue.restart()
    assert moc.delete("/circulars/1")["status"] == "withdrawn"
    venue.restart()
    moc.wait(15 * DAY_MS)
    assert (moc.get("/extended-cnbbo"), ids(moc.all("/circulars", status="withdrawn"))) == (DEFAULT, [1])


def test_less_notice_needs_a_waiver_with_a_reason_which_is_kept(venue):
    moc, soon = venue.moc, WIDER | {"effective_at": "2026-11-16T09:59:59-05:00"}
    assert verdict(moc.refused("PUT", "/extended-cnbbo", soon)) == (422, "notice_too_short")
    assert "reason" in moc.refused("PUT", "/extended-cnbbo", soon | {"waive_notice": True})["fields"]
    moc.put("/extended-cnbbo", WIDER | {"waive_notice": True, "reason": "A fast market."})
    venue.restart()
    (circular,) = moc.all("/circulars")
    assert (circular["status"], circular["notice_waived"], circular["reason"]) == ("effective", True, "A fast market.")
    assert moc.get("/extended-cnbbo") == WIDER


@pytest.mark.parametrize(
    ("field", "inside", "outside", "bounds"),
    [("percent", (3, 50), ("2.99", "50.01"), "3 to 50"), ("amount", (0, 1), ("-0.01", "1.01"), "0.00 to 1.00")],
)
def test_a_limit_out_of_bounds_is_refused_with_the_bounds(busy, field, inside, outside, bounds):
    for value in inside:
        assert busy.moc.put("/extended-cnbbo", WIDER | {field: value})[field] == f"{value}.00"
    for value in outside:
        limit = WIDER | {field: value}
        assert bounds in busy.moc.refused("PUT", "/classes/XYZ/extended-cnbbo", limit)["fields"][field][0]
        assert bounds in busy.moc.refused("POST", "/classes", {"symbol": "NEW", "extended_cnbbo": limit})["detail"]


def test_trades_and_fills_are_filtered(cast):
    for seller, symbol in ((cast.other, A), (cast.maker, C)):
        seller.order("sell", 1, "2.05", symbol)
        cast.broker.order("buy", 1, "2.05", symbol)
        cast.moc.wait(DAY_MS + DAY_MS // 2)  # so the second is on 3 November in New York, and the 4th in UTC
    for query, expected in [
        ({"class": "xyz"}, [1, 2]),
        ({"class": "ABC"}, []),
        ({"symbol": C}, [2]),
        ({"participant": "other"}, [1]),
        ({"participant": "BROKER", "after": 1}, [2]),
        ({"from": "2026-11-03", "to": "2026-11-03"}, [2]),
        ({"to": "2026-11-02"}, [1]),
        ({"to": "2026-11-02T15:00:00Z"}, []),
        ({"from": "2026-11-02T16:00:00 01:00"}, [1, 2]),
        ({"from": "2026-11-02T15:00:00.000001Z"}, [2]),
    ]:
        assert ids(cast.reporter.all("/trades", **query)) == expected, query
    for query in ({"symbol": C}, {"order_id": 4}, {"from": "2026-11-03"}):
        assert [fill["trade_id"] for fill in cast.broker.all("/fills", **query)] == [2], query


def test_a_trade_is_explained_with_its_preference_or_its_package(cast):
    cast.other.order("buy", 20, "2.01", account_type="broker_dealer")
    cast.maker.quote(A, ("2.01", 20), None)
    cast.broker.order("sell", 10, "2.01", preferred_market_maker="MAKER")
    explained = cast.reporter.get("/trades/2")
    assert [(each["step"], each["buyer"]["participant"], each["quantity"]) for each in explained["trades"]] == [
        ("preferred", "MAKER", 5), ("time", "OTHER", 5),
    ]  # fmt: skip
    assert [explained["preference"][name] for name in ("percent", "entitlement", "by_time")] == [50, 5, 0]
    assert (explained["command"]["participant"], explained["package"], explained["auction"]) == ("BROKER", None, None)
    cast.other.order("sell", 3, "1.00", SPREAD)
    cast.broker.order("buy", 3, "1.00", SPREAD)
    explained = cast.reporter.get("/trades/3")
    assert [explained["package"][name] for name in ("strategy", "net_price", "units")] == [SPREAD_ID, "1.00", 3]
    assert ([each["symbol"] for each in explained["trades"]], explained["preference"]) == ([A, B], None)
    assert verdict(cast.reporter.refused("GET", "/trades/5")) == (404, "not_found")


def test_the_audit_trail_says_who_asked_when_and_what_came_of_it(cast, database):
    cast.moc.wait(5)
    for _ in range(2):
        cast.broker.order("buy", 1, "1.90", client_order_id="x")
    cast.broker.refused("POST", "/orders", order_body("buy", 1, "1.90", "XYZ270115C00099000"))
    cast.broker.delete("/orders/1")
    cast.broker.refused("DELETE", "/orders/1")
    trail = cast.reporter.all("/audit-trail", participant="BROKER")
    assert [(each["kind"], each["outcome"], each["order_id"]) for each in trail] == [
        ("place_order", "accepted", 1),
        ("place_order", "repeated", 1),
        ("place_order", "unknown_series", None),
        ("cancel_order", "accepted", 1),
        ("cancel_order", "order_not_open", None),
    ]
    assert {(each["key_id"], each["time"]) for each in trail} == {
        (cast.broker.get("/me")["id"], "2026-11-02T15:00:00.005000Z")
    }
    assert [each["sequence"] for each in cast.moc.all("/audit-trail")] == list(range(1, trail[-1]["sequence"] + 1))
    assert "XYZ270115C00099000" in str(sql(database, "SELECT request FROM commands WHERE outcome = 'unknown_series'"))


@pytest.mark.parametrize(
    ("filters", "warning", "cancelled"),
    [
        ({"class": "XYZ", "underlying": "XYZ"}, None, 1),
        ({"class": "NOPE"}, "There is no class NOPE, so nothing was removed.", 0),
        ({"underlying": "NOPE"}, "No class has the underlying NOPE, so nothing was removed.", 0),
        ({"class": "XYZ", "underlying": "ABC"}, "The class XYZ has the underlying XYZ, not ABC, so nothing", 0),
        ({"class": "NOPE", "lock_out": True}, "There is no class NOPE, but the lock-out removed everything.", 1),
    ],
)
def test_a_kill_switch_warns_of_a_filter_that_names_nothing(moc, database, filters, warning, cancelled):
    moc.post("/classes", {"symbol": "ABC"})
    firm = moc.firm("FIRM")
    firm.order("buy", 1, "1.00")
    confirmation = firm.post("/participants/FIRM/kill-switch", filters)
    assert confirmation["cancelled"] == cancelled
    assert [each[: len(warning)] for each in confirmation["warnings"]] == ([warning] if warning else [])
    assert firm.all("/events")[-1]["data"] == confirmation
    assert findings(database) == []
