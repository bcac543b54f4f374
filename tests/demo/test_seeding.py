from datetime import date
from itertools import count

import httpx
import pytest

from api.demo import terms
from api.demo.notes import NOTES_FILE
from exchange.client import OutcomeUnknown
from tests.support.client import Client

DAY_MS = 86_400_000


def inventory(venue, market):
    lists = {path: venue.moc.all(path) for path in ("/classes", "/series", "/participants", "/keys", "/circulars")}
    return lists | {firm: Client(venue.http, client.key).all("/orders") for firm, client in market.firms.items()}


def buy_one(market):
    return (
        market.firms[terms.GUEST].place_order(market.far_call, "buy", 1, type="market", account_type="customer").status
    )


def states(moc):
    return {each["symbol"]: each["state"] for each in moc.all("/classes")}


def losing_a_reply(venue, nth):
    """The nth change is committed, and its reply never arrives."""
    changes = count(1)

    def lose(response):
        if response.request.method != "GET" and next(changes) == nth:
            raise httpx.ReadError("lost")

    return httpx.Client(transport=httpx.WSGITransport(venue.app), event_hooks={"response": [lose]})


def test_a_second_start_adds_nothing(venue, start, tmp_path):
    before = inventory(venue, start())
    venue.restart()
    assert inventory(venue, start()) == before
    assert (len(before["/series"]), len(before["/participants"]), len(before["/circulars"])) == (82, 7, 1)
    assert (tmp_path / NOTES_FILE).stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("nth", [1, 4, 16])
def test_an_interrupted_seeding_is_completed(venue, start, nth):
    with pytest.raises(OutcomeUnknown):
        start(losing_a_reply(venue, nth))
    market = start()
    assert states(venue.moc) == {"ACME": "open", "WIDG": "open"}
    assert [each["status"] for each in venue.moc.all("/circulars")] == ["pending"]
    assert venue.moc.get("/participants/ALDER")["open_orders"] == 2 * 82
    assert buy_one(market) == "filled"


def test_one_preferred_market_maker_meets_the_obligation_and_one_falls_short(venue, start):
    start()
    venue.moc.wait(10_000)
    rows = venue.moc.all("/reports/preferred_quoting", period="day")
    measured = {(row["participant"], row["class"]): str(row["percent_quoted"]) for row in rows}
    # BIRCH quotes 50 of the 52 series that count.
    assert measured == {("ALDER", "ACME"): "100.00", ("ALDER", "WIDG"): "100.00", ("BIRCH", "ACME"): "96.15"}


def test_months_later_new_series_replace_the_expired(venue, start):
    start()
    venue.moc.wait(200 * DAY_MS)
    market = start()
    assert market.today == date(2027, 5, 21)
    assert venue.moc.get("/classes/ACME/chain")["expiries"] == ["2027-06-18", "2027-07-16", "2028-01-21", "2029-01-19"]
    assert states(venue.moc) == {"ACME": "open", "WIDG": "open"}
    assert [each["status"] for each in venue.moc.all("/circulars")] == ["effective", "pending"]
    assert buy_one(market) == "filled"


@pytest.mark.parametrize("state", ["pre_open", "closed"])
def test_a_start_undoes_nothing_that_the_moc_did(venue, start, state):
    start()
    moc = venue.moc
    moc.patch("/classes/WIDG", {"state": state})
    moc.post("/participants/ALDER/kill-switch", {"lock_out": True})
    moc.patch("/participants/BIRCH", {"preferred_classes": []})
    moc.delete("/circulars/1")
    moc.wait(60 * DAY_MS)
    market = start()
    assert states(moc) == {"ACME": "open", "WIDG": state}
    assert moc.get("/participants/ALDER")["locked_out"]
    assert moc.get("/participants/BIRCH")["preferred_classes"] == []
    assert [each["status"] for each in moc.all("/circulars")] == ["withdrawn"]
    assert buy_one(market) == "filled"


def test_lost_keys_are_replaced(start, tmp_path):
    start()
    (tmp_path / NOTES_FILE).write_text("not JSON")
    assert buy_one(start()) == "filled"
