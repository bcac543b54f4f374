"""Circulars and outages. The clock starts on Monday 2 November 2026, at 10:00 in New York."""

from datetime import date

import pytest

from exchange.store.postgres.totals import total_finished_days
from tests.support.client import A

OWN, DEFAULT = "/classes/XYZ/extended-cnbbo", "/extended-cnbbo"
WAIVED = {"waive_notice": True, "reason": "Volatility."}
SOON, LATER = "2026-11-20T15:00:00Z", "2026-11-21T15:00:00Z"


def limit(percent, **more):
    return {"percent": percent, "amount": "0.10", **more}


def test_a_waived_circular_with_a_past_date_is_refused(cast):
    for past in ("2025-11-02T16:00:00Z", "2026-11-02T14:58:59Z"):
        assert "effective_at" in cast.moc.refused("PUT", OWN, limit(10, effective_at=past, **WAIVED))["fields"]
    assert cast.moc.all("/circulars") == []
    just_now = limit(10, effective_at="2026-11-02T14:59:30Z", **WAIVED)
    assert cast.moc.call("PUT", OWN, just_now, preview="true")["warnings"] == ["It takes effect at once."]
    assert cast.moc.put(OWN, just_now)["status"] == "effective"


@pytest.mark.parametrize(
    ("circulars", "percent", "circular_id", "uses_default"),
    [
        ([(OWN, limit(10)), (OWN, limit(20))], "20.00", 2, False),
        ([(DEFAULT, limit(10)), (DEFAULT, limit(20))], "20.00", 2, True),
        ([(OWN, limit(10)), (DEFAULT, limit(20))], "10.00", 1, False),
        ([(OWN, limit(10)), (OWN, {"use_default": True}), (DEFAULT, limit(20))], "20.00", 2, True),
        ([(OWN, limit(10, effective_at=LATER)), (DEFAULT, limit(20))], "20.00", 2, True),
    ],
)
def test_the_pending_limit_is_the_one_that_then_applies(cast, circulars, percent, circular_id, uses_default):
    for path, body in circulars:
        cast.moc.post(path, {"effective_at": SOON} | body)
    coming = {"percent": percent, "amount": "0.10", "uses_default_limit": uses_default}
    expected = coming | {"effective_at": "2026-11-20T15:00:00.000000Z", "circular_id": circular_id}
    assert (
        cast.moc.all("/classes")[0]["pending_limit"] == cast.moc.patch("/classes/XYZ", {})["pending_limit"] == expected
    )
    cast.venue.restart()
    cast.moc.wait_until(SOON)
    assert cast.moc.get(OWN) == coming


def test_a_class_goes_back_to_the_default_with_the_usual_notice(cast):
    moc = cast.moc
    moc.post(OWN, limit(10, **WAIVED))
    assert moc.refused("POST", OWN, {"use_default": True, "effective_at": "2026-11-03"})["code"] == "notice_too_short"
    assert "use_default" in moc.refused("POST", OWN, limit(10, use_default=True))["fields"]
    assert "use_default" in moc.refused("POST", DEFAULT, limit(10, use_default=True))["fields"]
    assert moc.refused("POST", OWN, {"use_default": False})["fields"].keys() == {"percent", "amount"}

    circular = moc.post(OWN, {"use_default": True, "reason": "Calm."})
    assert (circular["status"], circular["uses_default_limit"], circular["percent"]) == ("pending", True, "5.00")
    moc.post(DEFAULT, limit(7, **WAIVED))
    cast.venue.restart()
    assert moc.get(OWN)["percent"] == "10.00"
    moc.wait_until(circular["effective_at"])
    assert moc.all("/circulars")[1] == circular | {"status": "effective", "percent": "7.00", "amount": "0.10"}
    change = moc.all("/reports/parameter_changes", **{"class": "XYZ"})[-1]
    assert (change["old_value"], change["new_value"], change["reason"]) == ("10.00% or 0.10", "default", "Calm.")
    moc.post(DEFAULT, limit(8, **WAIVED))
    assert moc.get(OWN) == {"percent": "8.00", "amount": "0.10", "uses_default_limit": True}


def test_a_request_that_only_resembles_the_last_circular_makes_a_new_one(cast):
    def announce(body):
        return cast.moc.post(OWN, body)["id"]

    assert [announce(body) for body in (limit(10), limit(20), limit(10), limit(10, reason="Other."))] == [1, 2, 3, 4]
    cast.moc.post("/circulars/4/withdraw")
    assert announce(limit(10, reason="Other.")) == 5
    cast.moc.wait(3_600_000)
    assert announce(limit(10, reason="Other.")) == 6


def test_withdrawing_an_outage_brings_back_the_figures_of_totalled_days(cast, database):
    def figures():
        return [moc.all(f"/reports/{name}") for name in ("preferred_quoting", "market_maker_quoting")]

    moc = cast.moc
    cast.maker.quote(A, ("1.00", 1), ("3.00", 1))
    moc.wait_until("2026-11-04T15:00:00Z")
    before = figures()
    wrong_year = {"starts_at": "2025-11-04T14:00:00Z", "ends_at": "2026-11-04T15:00:00Z", "reason": "A line."}
    outage = moc.post("/outages", wrong_year)
    assert outage["warnings"] == ["It lasts 365.0 days, and excuses every firm in every class for all that time."]
    assert total_finished_days(database) == date(2026, 11, 3)
    assert figures() == [[], []] != before

    withdrawn = moc.post("/outages/1/withdraw", {"reason": "The wrong year."})
    assert (withdrawn["status"], withdrawn["withdrawal_reason"]) == ("withdrawn", "The wrong year.")
    cast.venue.restart()
    assert (figures(), moc.all("/outages"), moc.all("/reports/outages")) == (before, [withdrawn], [])
    change = moc.all("/reports/parameter_changes")[-1]
    assert (change["parameter"], change["new_value"], change["by_role"]) == ("outage.1", "withdrawn", "moc")
    assert moc.refused("DELETE", "/outages/2")["status"] == 404
    assert moc.post("/outages", wrong_year)["id"] == 2


def test_a_retried_outage_is_recorded_once_and_an_odd_one_is_warned_of(cast):
    body = {"starts_at": "2026-11-02T14:40:00Z", "ends_at": "2026-11-02T14:50:00Z", "reason": "A line."}
    first = cast.moc.send("POST", "/outages", body)
    cast.venue.restart()
    again = cast.moc.send("POST", "/outages", body)
    assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    assert cast.moc.post("/outages", body | {"participant": "MAKER"})["id"] == 2

    for year, warning in (
        ("2025", "It ended 365 days ago."),
        ("2026", "It is already recorded, as outage 1."),
        ("2027", "It starts in the future."),
    ):
        moved = {name: text.replace("2026", year) for name, text in body.items()}
        assert cast.moc.call("POST", "/outages", moved, preview="true")["warnings"] == [warning]
