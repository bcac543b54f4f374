"""`exchange archive`: what moves, what stays, and what no reader may notice."""

import csv
import gzip
import json
import subprocess
import threading
from datetime import date

import pytest

from exchange.store.archive import contents, files, moving, space
from exchange.store.archive.files import ArchiveError
from exchange.store.database import connect, connected
from exchange.store.reading.reports import REPORTS
from tests.api.markets import verdict
from tests.store.busy_market import trade_everything
from tests.streams.listening import Stream
from tests.support.client import START, A, B, C, Client, D, legs, order_body
from tests.support.postgres import findings, sql
from tests.support.venues import EXCHANGE, Served, clean_environment, eventually

BEFORE, TODAY = date(2026, 11, 4), date(2026, 11, 4)
KEYS = {"orders": "id", "commands": "sequence"}
FORMULA = '=HYPERLINK("x"), é'


def trade_three_days(moc):
    """Gives the firm that quotes. It is 10:00 on 4 November at the end."""
    trade_everything(moc)
    quoter = moc.firm("QUOTER", market_maker=True, preferred_classes=["XYZ"])
    moc.away(B, "1.00", "1.20")
    for _ in range(2):
        moc.wait(3_600_000)
        for cents in range(10, 20):
            quoter.quote(D, (f"0.{cents}", 1), ("5.00", 1))
            moc.wait(1_000)
        quoter.quote(A, ("0.05", 1), ("9.00", 1))  # it stands overnight
        quoter.put("/quotes", {"quotes": [{"symbol": D}]})
        quoter.refused("POST", "/orders", order_body("buy", 1, "1.00", A.replace("C0001", "C0009")))
        quoter.refused("DELETE", f"/orders/{quoter.order('buy', 1, '0.01', C, time_in_force='ioc')['id']}")
        for account in (FORMULA, "'quoted"):
            quoter.order("buy", 1, "0.01", legs((1, A), (1, B)), account=account, time_in_force="ioc")
        busy = {"op": "new", **order_body("buy", 1, "0.01", account="BUSY", time_in_force="ioc")}
        quoter.post("/batch", {"commands": [busy] * 600})
        moc.wait(86_400_000 - 3_610_000)
    return quoter


class Past:
    def __init__(self, venue, folder):
        self.venue, self.moc, self.folder, self.said = venue, venue.moc, folder, []
        self.quoter = trade_three_days(venue.moc)
        self.quoter.order("buy", 1, "0.02", C, time_in_force="ioc", client_order_id="today")
        self.numbers, self.events = self.in_database(), self.kept_events()

    def archive(self, before=BEFORE, folder=None):
        moving.archive(self.venue.conninfo, before, folder or self.folder, TODAY, self.said.append)

    def in_database(self):
        query = "SELECT {} AS key FROM {} ORDER BY 1"
        return {
            name: [row["key"] for row in sql(self.venue.conninfo, query.format(key, name))]
            for name, key in KEYS.items()
        }

    def kept_events(self):
        pages = sql(self.venue.conninfo, "SELECT stream, events FROM event_pages")
        return {
            (page["stream"], event["sequence"]): event
            for page in pages
            for event in map(json.loads, page["events"].split("\n"))
        }

    def rows(self, name):
        found = []
        for path in sorted(self.folder.glob(f"{name}/*.csv.gz")):
            with gzip.open(path, "rt", encoding="utf-8", newline="") as file:
                found += csv.DictReader(file)
        return found

    def check_sound(self):
        assert findings(self.venue.conninfo) == []

    def check_each_row_is_in_one_place(self):
        for name, kept in self.in_database().items():
            assert sorted([*kept, *(int(row[KEYS[name]]) for row in self.rows(name))]) == self.numbers[name]
        events = self.kept_events()
        for row in self.rows("events"):
            key = row.pop("stream"), int(row["sequence"])
            assert key not in events
            events[key] = row | {"sequence": key[1], "data": json.loads(row["data"])}
        assert events == self.events
        self.check_sound()

    def reports(self):
        archived = ("orders", "audit_trail")
        return {name: self.moc.all(f"/reports/{name}") for name in REPORTS if name not in archived}


@pytest.fixture
def past(venue, tmp_path):
    return Past(venue, tmp_path / "old days")


def test_the_bulk_moves_to_files_by_day_and_no_report_or_explanation_changes(past):
    def explanations():
        return [past.moc.get(f"/trades/{trade['id']}") for trade in past.moc.all("/trades")]

    before = past.reports(), explanations()
    assert before[0]["professional_candidates"] and before[0]["preferred_quoting"] and before[0]["rejections"]
    past.archive()
    assert (past.reports(), explanations()) == before
    past.check_each_row_is_in_one_place()
    paths = sorted(path for path in past.folder.rglob("*") if path.is_file())
    assert [path.relative_to(past.folder).as_posix() for path in paths] == [
        f"{name}/2026-11-0{day}.csv.gz" for name in ("commands", "events", "orders") for day in (2, 3)
    ]
    assert {path.stat().st_mode & 0o77 for path in (past.folder, *paths)} == {0}
    assert len(past.rows("orders")) > 1_200 > 12 * len(past.in_database()["orders"])
    assert {event["time"][:10] for event in past.kept_events().values()} == {"2026-11-04"}

    spreads = [row for row in past.rows("orders") if row["strategy"]][:2]
    assert [(row["account"], row["price"]) for row in spreads] == [(f"'{FORMULA}", "0.01"), ("''quoted", "0.01")]
    assert [leg["symbol"] for leg in json.loads(spreads[0]["legs"])] == [A, B]

    past.archive()
    assert past.said[-1] == "There was nothing to move from before 2026-11-04."
    past.check_each_row_is_in_one_place()


def test_an_outage_recorded_afterwards_still_comes_off_an_archived_day(past):
    def quoting():
        (row,) = past.moc.all("/reports/preferred_quoting", participant="QUOTER", period="day", date="2026-11-03")
        return float(row["seconds_owed"]), float(row["seconds_quoted"])

    past.archive()
    owed, quoted = quoting()
    # For these 6 s it quoted A, and for the last 4 of them D too.
    past.moc.post(
        "/outages", {"starts_at": "2026-11-03T15:59:58.2Z", "ends_at": "2026-11-03T16:00:04.2Z", "reason": "Late"}
    )
    assert quoting() == (owed - 4 * 6, quoted - 6 - 4)


def test_trading_goes_on_with_no_number_used_twice(past):
    past.quoter.order("buy", 1, "0.01", time_in_force="ioc")  # the last order, which goes too
    last_order, last_event = past.in_database()["orders"][-1], past.quoter.get("/events", limit=1)["sequence"]
    past.moc.wait(86_400_000)
    past.archive(date(2026, 11, 5))
    past.venue.restart()
    assert past.quoter.get("/events") == {"items": [], "next": None, "sequence": last_event}
    assert verdict(past.quoter.refused("GET", f"/orders/{last_order}")) == (404, "not_found")
    repeat = past.quoter.send(
        "POST", "/orders", order_body("buy", 1, "0.02", C, time_in_force="ioc", client_order_id="today")
    )
    assert (repeat.status_code, repeat.json()["cancel_reason"]) == (200, "unfilled")
    assert past.quoter.order("buy", 1, "0.01")["id"] == last_order + 1
    assert [event["sequence"] for event in past.quoter.get("/events")["items"]] == [last_event + 1]
    assert past.moc.post("/trades/1/bust", {"reason": "Days later"})["status"] == "busted"
    past.check_sound()


def test_a_page_of_events_that_spans_midnight_is_parted_there(cast, tmp_path):
    cast.moc.wait_until("2026-11-03T04:59:59.950Z")
    for wait_ms in (0, 60):
        cast.moc.patch("/classes/XYZ", {"exposure_ms": 20 + wait_ms})
        cast.broker.order("buy", 1, "2.10")
    cast.moc.wait(100)  # one exposure ends before midnight and one after, in one group
    moving.archive(cast.venue.conninfo, date(2026, 11, 3), tmp_path, TODAY, print)
    kept = cast.broker.all("/events")
    assert {event["data"]["order_id"] for event in kept} == {2} and kept[0]["sequence"] == 7
    assert [row[1] for row in files.read(tmp_path / "events/2026-11-02.csv.gz") if row[0] == "BROKER"] == list("123456")


def test_a_run_that_is_cut_short_anywhere_loses_nothing_and_the_next_finishes(past, monkeypatch):
    class Killed(BaseException):
        pass

    def stopping(function):
        def call(*arguments):
            result = function(*arguments)
            steps[0] -= 1
            if steps[0] == 0:
                raise Killed
            return result

        return call

    monkeypatch.setattr(moving, "ROWS_AT_ONCE", 400)
    monkeypatch.setattr(files, "sync_folder", stopping(files.sync_folder))
    monkeypatch.setattr(moving, "CONTENTS", [each._replace(delete=stopping(each.delete)) for each in contents.CONTENTS])
    for attempt in range(40):
        steps = [1 + attempt % 7]
        try:
            past.archive()
            break
        except Killed:
            if attempt % 4 == 3:
                past.check_sound()
    assert 10 < attempt < 39
    past.check_each_row_is_in_one_place()
    assert len(list(past.folder.rglob("*.*"))) == 6


def test_nothing_is_deleted_for_a_file_that_does_not_read_back_or_has_gone(past, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ArchiveError, match="did not read back"):
        patch.setattr(files.os, "fsync", lambda descriptor: files.os.ftruncate(descriptor, 100))
        past.archive()
    assert past.kept_events() == past.events and not list(past.folder.rglob("*.*"))

    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(moving, "_delete", lambda *_: 1 / 0)
        past.archive(folder=past.folder.with_name("lost"))
    (past.folder / "events").mkdir(exist_ok=True)
    (theirs := past.folder / "events/2026-11-02.csv.gz").write_bytes(gzip.compress(b"stream\n"))
    past.archive()
    assert "missing or changed" in past.said[0] and gzip.decompress(theirs.read_bytes()) == b"stream\n"
    past.check_each_row_is_in_one_place()


def test_a_day_that_is_not_over_stays_and_only_one_run_goes_at_a_time(past):
    with pytest.raises(ArchiveError, match="in the future"):
        past.archive(date(2062, 11, 4))
    with connect(past.venue.conninfo) as other, pytest.raises(ArchiveError, match="Another archive"):
        eventually(lambda: other.execute("SELECT pg_try_advisory_lock(%s)", [moving.ARCHIVE_LOCK]).fetchone()[0])
        past.archive()
    assert past.in_database() == past.numbers


def test_the_command_runs_beside_trading_and_old_numbers_get_410(database, tmp_path):
    def archive(*words):
        command = [EXCHANGE, "archive", "--database-url", database, *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True, env=clean_environment(), timeout=60)

    with (
        Served("--database-url", database, "--read-only", wait=False) as reader,
        Served("--database-url", database, "--clock", "manual", "--start-at", START) as server,
    ):
        quoter = trade_three_days(server.moc)
        eventually(lambda: sql(database, "SELECT FROM totallings WHERE through_day = '2026-11-03'"))  # unasked
        first = quoter.get("/events", limit=1)["sequence"] + 1
        (tmp_path / "file").touch()
        for words, cause in (
            (("--before", "2026-11-31", tmp_path), "--before"),
            (("--before", BEFORE, tmp_path / "file/x"), "Cannot write"),
        ):
            refused = archive(*words)
            assert refused.returncode and cause in refused.stderr and "Traceback" not in refused.stderr

        done, placed = threading.Event(), []

        def trade():
            while not done.wait(0.01):
                placed.append(quoter.send("POST", "/orders", order_body("buy", 1, "0.01")).status_code)

        (thread := threading.Thread(target=trade)).start()
        result = archive("--before", "2026-11-05", tmp_path)
        done.set(), thread.join()
        assert (result.returncode, result.stderr, set(placed)) == (0, "", {201})
        assert "stops before 2026-11-04" in result.stdout and "orders/2026-11-03.csv.gz: " in result.stdout
        assert sql(database, "SELECT FROM pg_index WHERE NOT indisvalid") == []

        reader.await_health()
        for firm in (quoter, Client(reader.http, quoter.key)):
            for after in (0, first - 2):
                gone = firm.refused("GET", "/events", after=after)
                assert (*verdict(gone), gone["first_sequence"]) == (410, "events_archived", first)
            assert firm.get("/events")["items"][0] == firm.get("/events", after=first - 1)["items"][0]
            assert (
                firm.send("GET", "/events", headers={"Accept": "text/event-stream", "Last-Event-ID": "5"}).status_code
                == 410
            )
            with Stream(firm, "/events") as stream:
                assert stream.until(first)[0]["sequence"] == first


def test_an_index_that_a_killed_run_left_half_built_is_dropped(database):
    sql(database, "CREATE INDEX orders_pkey_ccnew ON orders (id)")
    sql(database, "UPDATE pg_index SET indisvalid = false WHERE indexrelid = 'orders_pkey_ccnew'::regclass")
    with connected(database) as connection:
        space.reclaim(connection, rows_went=False, is_quiet=lambda: False)
    assert sql(database, "SELECT FROM pg_class WHERE relname ~ '_ccnew'") == []
