"""ETag and If-Match: an edit that was made from a stale reading is refused."""

import gevent
import pytest

from tests.api.markets import cross_body, verdict

DAY, RISK, LIMIT = "/calendar/2026-12-01", "/participants/MAKER/risk-limits", "/classes/XYZ/extended-cnbbo"
FIGURES = [{"percent": percent, "amount": "0.10"} for percent in (10, 20)]


def tag(client, path):
    return client.send("GET", path).headers["ETag"]


@pytest.mark.parametrize(
    ("read", "method", "path", "theirs", "ours"),
    [
        ("/classes/XYZ", "PATCH", None, {"action": "halt"}, {"state": "pre_open"}),
        ("/classes/XYZ", "PATCH", None, {"protections": "standard"}, {"auction_ms": 200}),
        ("/classes/XYZ", "PATCH", "/classes", {"action": "halt"}, {"action": "resume"}),
        ("/participants/MAKER", "PATCH", None, {"preferred_classes": []}, {"skip_over": True}),
        (RISK, "POST", None, {"quotes": {"window_ms": 5, "premium": "1.50"}}, {}),
        (DAY, "PUT", None, {"closes_at": "14:00", "reason": "A storm."}, {"closed": True}),
        ("/extended-cnbbo", "POST", None, *FIGURES),
        (LIMIT, "POST", None, FIGURES[0] | {"waive_notice": True, "reason": "Now."}, {"use_default": True}),
        ("/trades/1", "POST", "/trades/1/adjust", *({"price": each, "reason": "Why"} for each in ("2.04", "2.03"))),
    ],
)
def test_an_edit_is_refused_if_somebody_has_changed_the_thing_since(cast, read, method, path, theirs, ours):
    moc, path = cast.moc, path or read
    cast.broker.order("buy", 1, "2.05", account_type="broker_dealer")
    cast.other.order("sell", 1, "2.05", account_type="broker_dealer")
    stale = {"If-Match": tag(moc, read)}
    changed = moc.send(method, path, theirs, stale)
    assert changed.headers["ETag"] == tag(moc, read) != stale["If-Match"]

    before = moc.get(read)
    assert verdict(moc.send(method, path, ours, stale).json()) == (412, "precondition_failed")
    if path != RISK:
        assert moc.send(method, path, ours, stale, preview="true").status_code == 412
    assert moc.get(read) == before
    cast.venue.restart()
    assert moc.send(method, path, ours, {"If-Match": changed.headers["ETag"]}).status_code == 200
    assert not any("if_match" in (each["request"] or ()) for each in moc.all("/audit-trail"))


def test_removals_are_guarded_too(cast):
    moc = cast.moc
    cast.broker.post("/crosses", cross_body())
    tags = [{"If-Match": tag(moc, path)} for path in (DAY, "/participants/MAKER", "/trades/1")]
    moc.put(DAY, {"closed": True, "reason": "A storm."})
    cast.maker.post("/participants/MAKER/kill-switch", {"lock_out": True})
    moc.post("/trades/1/bust", {"reason": "Why"})
    for path, stale in zip((f"{DAY}/restore", "/participants/MAKER/re-enable", "/trades/1/bust"), tags, strict=True):
        assert moc.send("POST", path, {"reason": "Why"}, stale).status_code == 412
    assert moc.get(DAY)["override"] == {"date": "2026-12-01", "closed": True, "closes_at": None, "reason": "A storm."}


def test_of_edits_that_race_from_one_reading_only_one_is_made(cast):
    headers = {"If-Match": tag(cast.moc, "/classes/XYZ")}
    racers = [gevent.spawn(cast.moc.send, "PATCH", "/classes/XYZ", {"auction_ms": ms}, headers) for ms in range(1, 9)]
    assert sorted(each.get().status_code for each in racers) == [200] + [412] * 7


def test_the_forms_that_if_match_takes(cast):
    current = tag(cast.moc, "/participants/MAKER")
    cast.maker.order("buy", 1, "1.00")  # which is no change to its settings
    for header, status in ((current, 200), (f"W/{current}", 200), (f'"a", {current}', 200), ("*", 200), ('"', 412)):
        assert cast.moc.send("PATCH", "/participants/MAKER", {}, {"If-Match": header}).status_code == status, header
    assert cast.moc.send("PATCH", "/participants/NOBODY", {}, {"If-Match": current}).status_code == 404
