"""What outlasts a restart and the archive: stored messages, and the names that orders have used."""

import csv
import gzip
from datetime import date

import gevent
import pytest

from exchange.sequencer import bookkeeper, leader
from exchange.store.archive import moving
from exchange.store.reading import used_names
from exchange.store.writing.link import Link
from tests.fix.in_process import fix_door
from tests.support.client import A, order_body
from tests.support.fix import SOH
from tests.support.postgres import findings, sql
from tests.support.venues import eventually

DAY_MS = 86_400_000


def bid(name, more=""):
    return f"11={name}|55={A}|54=1|38=5|40=2|44=1.00|528=A|{more}"


def await_delivery(venue):
    eventually(lambda: gevent.sleep(0.05) or not sql(venue.conninfo, "SELECT FROM fix_sessions WHERE unsent <> '[]'"))


def archive(venue, folder, day):
    moving.archive(venue.conninfo, date(2026, 11, day), folder, date(2026, 11, day), print)
    assert findings(venue.conninfo) == []


def test_the_archive_takes_messages_and_old_names_and_a_resend_fills_their_gap(venue, moc, tmp_path, monkeypatch):
    monkeypatch.setattr(moving, "ROWS_AT_ONCE", 7)  # so that a page of messages is split between two
    firm = moc.firm("FIRM")
    with fix_door(venue) as log_on:
        client = log_on(firm)
        client.ask("D", bid("first", "59=1"), "150=0")
        client.ask("G", bid("live", "59=1|41=first").replace("38=5", "38=6"), "150=5")
        client.write(*(client.encode("D", bid(f'=é,"{number}', "59=3")) for number in range(30)))
        client.drain()
        old = list(client.history)
        await_delivery(venue)
        moc.wait(2 * DAY_MS)
        client.ask("D", bid("today", "59=3"), "150=0")
        client.drain()
        archive(venue, tmp_path, 4)

        with gzip.open(tmp_path / "fix_messages" / "2026-11-02.csv.gz", "rt", encoding="utf-8", newline="") as file:
            filed = [(row["number"], row["sending_time"], row["message"]) for row in csv.DictReader(file)]
        bodies = ([pair for pair in each.pairs if pair[0] not in (8, 9, 10, 34, 49, 52, 56)] for each in old)
        texts = ["".join(f"{tag}={value}{SOH}" for tag, value in body) for body in bodies]
        assert filed == [(each[34], each[52], text) for each, text in zip(old, texts, strict=True)]
        names = sql(venue.conninfo, "SELECT name FROM fix_names ORDER BY 1")
        assert [row["name"] for row in names] == ["first", "live", "today"]

        client.send("2", "7=1|16=0")
        client.expect_only(f"35=4|34=1|36={len(old) + 1}", "11=today|150=0", "11=today|150=4", "35=4")
        client.ask("D", bid("first"), "150=8|103=6")
        client.ask("H", "11=first|54=1", "150=I|11=live|38=6")
        client.ask("D", bid('=é,"0'), "150=0")

    moc.wait(DAY_MS)
    archive(venue, tmp_path, 5)
    venue.restart()
    with fix_door(venue) as log_on:
        back = log_on(firm, next_out=client.next_out)
        assert int(back.history[0][34]) == int(client.history[-1][34]) + 2  # after the report of the day's end
        back.ask("F", "11=gone|41=live|54=1", "150=4")
    assert findings(venue.conninfo) == []


def away_during_a_fill(venue, moc):
    """On 2 November. Gives the firm and its next number."""
    firm = moc.firm("FIRM")
    with fix_door(venue) as log_on:
        client = log_on(firm)
        client.ask("D", bid("gtc", "59=1"), "150=0")
        client.log_out()
    moc.firm("SELLER").order("sell", 5, "1.00")
    return firm, client.next_out


@pytest.mark.parametrize("resets", [False, True])
def test_the_archive_leaves_an_unsent_report_and_a_filled_orders_name(venue, moc, tmp_path, resets):
    firm, next_out = away_during_a_fill(venue, moc)
    moc.wait(29 * DAY_MS)
    archive(venue, tmp_path, 30)
    with fix_door(venue) as log_on:
        client = log_on(firm, next_out=1 if resets else next_out)
        if not resets:
            client.ask("2", "7=1|16=4", "35=4|34=1|36=4")
        client.expect_only(f"150=F|11=gtc|{'34=2|97=Y' if resets else '34=4|43=Y'}")
        client.ask("H", "11=gtc|54=1", "150=I|39=2")
        client.ask("D", bid("gtc"), "150=0")
        await_delivery(venue)
    assert findings(venue.conninfo) == []
    moc.wait(DAY_MS)
    moving.archive(venue.conninfo, date(2026, 12, 2), tmp_path, date(2026, 12, 2), print)
    assert sql(venue.conninfo, "SELECT FROM fix_messages WHERE texts LIKE '%%150=F%%'") == []


def test_the_archive_leaves_an_old_report_that_followed_todays_reset(venue, moc, tmp_path):
    firm, _ = away_during_a_fill(venue, moc)
    moc.wait(2 * DAY_MS)
    with fix_door(venue) as log_on:
        client = log_on(firm)
        client.expect_only("34=2|97=Y|150=F")
        await_delivery(venue)
        archive(venue, tmp_path, 4)
        client.ask("2", "7=2|16=2", "34=2|43=Y|97=Y|150=F")


def test_the_archive_takes_an_unsent_report_after_30_days(venue, moc, tmp_path):
    firm, _ = away_during_a_fill(venue, moc)
    moc.wait(31 * DAY_MS)
    archive(venue, tmp_path, 30)
    assert sql(venue.conninfo, "SELECT FROM fix_messages") == []
    with fix_door(venue) as log_on:
        client = log_on(firm)
        client.expect_only("35=4|34=2|36=3")
        client.ask("H", "11=gtc|54=1", "150=I|39=2")


@pytest.mark.parametrize("learnt", [False, True])
def test_old_names_are_known_after_a_restart_before_and_after_they_are_learnt(venue, moc, monkeypatch, learnt):
    firm, other = moc.firm("FIRM"), moc.firm("OTHER")
    bodies = [order_body("buy", 1, "1.00", time_in_force="ioc", client_order_id=f"http-{n}") for n in range(5)]
    with fix_door(venue) as log_on:
        client = log_on(firm)
        for number, body in enumerate(bodies):
            for each in (firm, other):
                each.post("/orders", body)
            client.send("D", bid(f"fix-{number}", "59=3"))
        client.drain()

    monkeypatch.setattr(used_names, "CHUNK", 2)
    monkeypatch.setattr(leader, "learn_names", bookkeeper.learn_names if learnt else lambda *_: None)
    venue.restart()
    eventually(lambda: venue.sequencer._loop.builder.memory.known.is_complete == learnt, sleep=gevent.sleep)

    assert {each.send("POST", "/orders", body).status_code for body in bodies for each in (firm, other)} == {200}
    with fix_door(venue) as log_on:
        client = log_on(firm, next_out=client.next_out)
        for number in range(4):
            client.ask("D", bid(f"fix-{number}", "59=3"), "150=I|39=4")
        client.ask("D", bid("fix-4"), "150=8|103=6")

        looked_up, recall = [], Link.recall_fix_names
        monkeypatch.setattr(Link, "recall_fix_names", lambda link, keys: looked_up.extend(keys) or recall(link, keys))
        client.ask("D", bid("new"), "150=0")
        assert looked_up == ([] if learnt else [("FIRM", "new")])
