import json
import shlex
import shutil
import subprocess
from datetime import date

import httpx
import pytest

from api.demo import terms
from api.demo.client import Busy
from api.demo.notes import NOTES_FILE
from tests.support.client import Client
from tests.support.venues import Served, eventually

DAY_MS = 86_400_000


def inventory(venue, market):
    lists = {path: venue.moc.all(path) for path in ("/classes", "/series", "/participants", "/keys", "/circulars")}
    return lists | {firm: Client(venue.http, client.key).all("/orders") for firm, client in market.firms.items()}


def buy_one(market):
    order = {"symbol": market.far_call, "side": "buy", "quantity": 1, "type": "market", "account_type": "customer"}
    return market.firms[terms.GUEST].post("/orders", **order)["status"]


def states(moc):
    return {each["symbol"]: each["state"] for each in moc.all("/classes")}


class LosesAReply:
    """The nth change is committed, and its reply never arrives."""

    def __init__(self, http, nth):
        self.http, self.left = http, nth

    def request(self, method, *more, **options):
        response = self.http.request(method, *more, **options)
        self.left -= method != "GET"
        if not self.left:
            raise httpx.ReadError("lost")
        return response


def test_a_second_start_adds_nothing(venue, start, tmp_path):
    before = inventory(venue, start())
    venue.restart()
    assert inventory(venue, start()) == before
    assert (len(before["/series"]), len(before["/participants"]), len(before["/circulars"])) == (82, 7, 1)
    assert (tmp_path / NOTES_FILE).stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("nth", [1, 4, 16])
def test_an_interrupted_seeding_is_completed(venue, start, nth):
    with pytest.raises(Busy):
        start(LosesAReply(venue.http, nth))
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


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_printed_line_trades_every_time_while_the_market_moves_by_itself(database, tmp_path):
    def printed():
        return [line.strip() for line in server.output.splitlines() if line.lstrip().startswith("curl ")]

    def paste(line):
        done = subprocess.run([*shlex.split(line), "--noproxy", "*"], capture_output=True, check=True, timeout=30)
        return [fill["quantity"] for fill in json.loads(done.stdout)["fills"]]

    proxy = {"HTTP_PROXY": "unusable://", "ALL_PROXY": "unusable://"}
    with Served("--demo", "--database-url", database, "--data-dir", tmp_path, environment=proxy) as server:
        (line,) = eventually(printed)
        assert paste(line) == paste(line) == [1]
        assert server.stop() == 0
        server.start()
        eventually(lambda: printed() == [line, line])
        assert paste(line) == [1]
        eventually(lambda: len(server.moc.all("/trades")) > 3, seconds=60)
        assert server.stop() == 0
        assert "Traceback" not in server.output
