"""A proxy repeats a PUT or DELETE whose reply is lost. Each has a POST form, and does what the reference says."""

import pytest

from tests.api.samples import ROUTES, fields_of, good_form, name_of
from tests.api.samples import filled_in as path_for
from tests.support.client import A, B

LIMIT = {"percent": 10, "amount": "0.10"}
WAIVED = LIMIT | {"waive_notice": True, "reason": "Why"}


def test_every_put_and_delete_has_a_post_form():
    names = {route.name for route in ROUTES if route.method == "POST"}
    assert [
        each.name for each in ROUTES if each.method in ("PUT", "DELETE") and f"{each.name}_by_post" not in names
    ] == []


@pytest.fixture
def stocked(cast):
    cast.broker.order("buy", 1, "1.00", client_order_id="mine")
    cast.broker.post("/sessions", {"timeout_ms": 60_000})
    cast.moc.post("/participants/OTHER/kill-switch", {"lock_out": True})
    cast.moc.post("/extended-cnbbo", {"percent": 20, "amount": "0.20"})
    cast.moc.post("/calendar/2026-12-01", {"closed": True})
    cast.moc.post("/outages", {"starts_at": "2026-11-01", "ends_at": "2026-11-02", "reason": "Why"})
    return cast


def on_record(moc):
    lists = ("/circulars", "/outages", "/orders", "/keys", "/market-data", "/reports/parameter_changes")
    return [moc.all(path) for path in lists]


@pytest.mark.parametrize(
    ("who", "method", "path", "post", "body", "code"),
    [
        ("moc", "PUT", "/extended-cnbbo", None, LIMIT, None),
        ("moc", "PUT", "/extended-cnbbo", None, LIMIT | {"effective_at": "2026-11-16T15:00:00Z"}, None),
        ("moc", "PUT", "/classes/XYZ/extended-cnbbo", None, WAIVED, None),
        ("moc", "PUT", "/classes/XYZ/extended-cnbbo", None, {"use_default": True}, None),
        ("moc", "PUT", "/calendar/2026-12-02", None, {"closes_at": "14:00", "reason": "Why"}, None),
        ("moc", "DELETE", "/calendar/2026-12-01", "/calendar/2026-12-01/restore", None, None),
        ("moc", "DELETE", "/outages/1", "/outages/1/withdraw", None, None),
        ("moc", "DELETE", "/participants/OTHER/lock-out", "/participants/OTHER/re-enable", None, None),
        ("feed", "PUT", "/away-quotes", None, {"quotes": [{"symbol": A, "bid": "1.95"}]}, None),
        ("moc", "DELETE", "/circulars/1", "/circulars/1/withdraw", None, "circular_not_pending"),
        ("moc", "DELETE", f"/series/{B}", f"/series/{B}/delist", None, "unknown_series"),
        ("moc", "DELETE", "/keys/2", "/keys/2/revoke", None, "not_found"),
        ("broker", "DELETE", "/orders/1", "/orders/1/cancel", None, "order_not_open"),
        (
            "broker",
            "DELETE",
            "/orders?client_order_id=mine",
            "/orders/cancel?client_order_id=mine",
            None,
            "order_not_open",
        ),
        ("broker", "DELETE", "/sessions/1", "/sessions/1/close", None, "session_not_open"),
    ],
)
def test_the_post_form_acts_and_a_repeat_changes_nothing(stocked, who, method, path, post, body, code):
    client, moc = getattr(stocked, who), stocked.moc
    before = on_record(moc), stocked.broker.all("/sessions")
    first = client.post(post or path, body)
    once = on_record(moc), stocked.broker.all("/sessions")
    assert once != before

    moc.wait(30_000)
    again = client.send(method, path, body).json()
    assert again.get("code") == code
    assert code or who == "feed" or again == first
    assert (on_record(moc), stocked.broker.all("/sessions")) == once


def test_the_moc_gives_its_reason_for_a_cancel_in_the_body(stocked):
    assert "reason" in stocked.moc.refused("POST", "/orders/1/cancel")["fields"]
    assert stocked.moc.post("/orders/1/cancel", {"reason": "The firm rang."})["cancel_reason"] == "moc"


@pytest.mark.parametrize(
    "route", [each for each in ROUTES if each.body and "reason" in fields_of(each.body)], ids=name_of
)
def test_a_blank_reason_is_refused(busy, route):
    for blank in ("", " ", "\u00a0 "):
        problem = busy.moc.refused(route.method, path_for(route.path), good_form(route.body) | {"reason": blank})
        assert problem["fields"] == {"reason": ["Must be text of 1 to 500 characters, and not blank."]}


def test_errors_are_sentences_that_an_operator_can_read(busy):
    for body in ({}, {"reason": None}):
        assert busy.moc.refused("POST", "/trades/1/bust", body)["detail"] == "reason: This is required."
    for symbols, said in ((None, "This is required."), (A, "Must be a list.")):
        assert busy.moc.refused("POST", "/series", {"symbols": symbols})["fields"] == {"symbols": [said]}
    assert busy.broker.refused("POST", "/auctions", {"primary": None})["fields"] == {"primary": ["This is required."]}
    assert busy.moc.refused("POST", "/classes", {"symbol": "XYZ"})["detail"] == "The class XYZ already exists."
    assert (
        busy.moc.refused("POST", "/participants", {"id": "OTHER"})["detail"] == "The participant OTHER already exists."
    )
