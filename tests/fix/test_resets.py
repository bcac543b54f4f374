"""Starting the numbers again: when it happens, and that reports which were never sent follow it."""

import random
import re
import socket
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import pytest

from api.fix.sender import MESSAGES_AT_ONCE, Sender
from exchange.model import fix_ranges
from exchange.model.fix import Batch, text_of
from exchange.model.fix_ranges import MessageRange
from exchange.model.limits import MAX_DROP_COPY_SESSIONS, MAX_FIX_UNSENT_RANGES
from tests.fix.conftest import Floor, manual_server
from tests.fix.test_connections import again, await_disconnection, is_refused, listed, without_times
from tests.fix.trading import order, place
from tests.support.client import order_body
from tests.support.fix import timestamp
from tests.support.postgres import findings, sql
from tests.support.venues import eventually

DAY_MS = 86_400_000
TARGETS = pytest.mark.parametrize("target", ["EXCH", "DROP"])


@pytest.fixture(scope="module")
def server(cluster):
    """Tests may move its clock by days, and restart it."""
    with cluster.database() as conninfo, manual_server(conninfo) as running:
        running.conninfo = conninfo
        yield running
        assert findings(conninfo) == []


@pytest.fixture
def floor(server):
    with ExitStack() as stack:
        yield Floor(server, stack)


@pytest.fixture
def firm(floor):
    return floor.firm()


@pytest.fixture
def seller(floor):
    return floor.firm("SELLER")


def reset(client):
    client.next_out = 1
    return client.log_on("141=Y").has("34=1|141=Y")


def away_overnight(floor, firm, seller, target):
    """Its day bid ends and its gtc bid fills, after it has logged out."""
    entry, drop = floor.session(firm), floor.session(firm, target="DROP")
    place(entry, "gtc", floor.a, more="528=A|59=1")
    place(entry, "day", floor.b)
    for each in (entry, drop):
        each.drain()
        each.log_out()
    floor.moc.patch(f"/classes/{floor.root}", {"state": "closed"})
    floor.moc.wait(DAY_MS)
    floor.moc.patch(f"/classes/{floor.root}", {"state": "open"})
    seller.order("sell", 10, "2.00", floor.a)
    return entry if target == "EXCH" else drop


@TARGETS
@pytest.mark.parametrize("flag", ["", "141=Y"])
def test_reports_made_overnight_follow_the_next_days_logon_once(floor, firm, seller, target, flag):
    client = away_overnight(floor, firm, seller, target)
    assert [each["unsent_reports"] for each in listed(floor, firm)] == [2, 2]
    client.next_out = 1
    client.log_on(flag).has(f"34=1|{flag or '141='}")
    reports = client.expect_only("34=2|97=Y|43=|11=day|150=C", "34=3|97=Y|43=|11=gtc|150=F|39=2")
    client.history[-1].has("35=0|34=4")

    client.send("2", "7=1|16=0")
    _, *resent, _ = client.expect_only("35=4|34=1|36=2", "43=Y", "43=Y", "35=4|34=4|36=5")
    assert [(without_times(each), each[122]) for each in resent] == [(without_times(r), r[52]) for r in reports]
    client.log_out()
    reset(client)
    client.expect_only()


@TARGETS
def test_the_day_starts_again_though_its_first_logons_never_arrived(floor, firm, seller, target):
    client = away_overnight(floor, firm, seller, target)
    client.next_out = 2
    client.log_on().has("34=1")
    for expected in ("34=2|97=Y|150=C", "34=3|97=Y|150=F", "35=2|34=4|7=1|16=0"):
        client.expect(expected)
    client.send("4", "36=3|123=Y", number=1, header=again())
    client.ask("H", "11=gtc|54=1", "34=5|39=2")

    client.log_out()
    client.connect().send("A", f"98=0|108=30|554={firm.key}", number=2)
    (logout,) = client.until_closed()
    logout.has("35=5|58=MsgSeqNum too low, expecting 5 but received 2")


def test_a_session_that_keeps_its_numbers_overnight_asks_for_the_gap_and_gets_nothing_twice(floor, firm, seller):
    client = away_overnight(floor, firm, seller, "EXCH")
    client.log_on().has("34=8")
    client.send("2", "7=7|16=7")
    client.expect_only("34=7|43=Y|97=|150=F")
    place(client, "live", floor.c)
    client.close()
    await_disconnection(floor, firm)
    reset(client)
    client.expect_only("34=2|97=Y|150=C")


def test_a_reset_in_mid_session_brings_what_was_never_asked_for_and_is_the_days_logon(floor, firm, seller):
    client = floor.session(firm)
    place(client, "a", floor.a)
    client.log_out()
    seller.order("sell", 1, "2.00", floor.a)
    client.log_on()
    place(client, "b", floor.b)
    floor.moc.wait(DAY_MS)
    client.next_out = 1
    client.ask("A", "98=0|108=300|141=Y", "35=A|34=1")
    client.expect_only("34=2|97=Y|11=a|150=F")
    client.log_out()
    client.connect().send("A", f"98=0|108=30|554={firm.key}", number=1)
    assert [each[35] for each in client.until_closed()] == ["5"]


def test_a_reset_with_another_number_gets_a_logout_and_changes_nothing(floor, firm):
    def refuses(client):
        (logout,) = client.until_closed()
        return logout.has("35=5|58=A Logon with ResetSeqNumFlag (141=Y) must*")

    client, logon = floor.client(firm), f"98=0|108=30|141=Y|554={firm.key}"
    client.connect().send("A", logon, number=9)
    refuses(client).has("34=1")
    assert listed(floor, firm) == []

    client.log_on()
    client.log_out()
    floor.moc.wait(DAY_MS)
    for number, ours in ((9, 3), (2, 4), (3, 5)):
        client.connect().send("A", logon, number=number)
        refuses(client).has(f"34={ours}")
    client.log_on().has("34=6")
    client.ask("A", "98=0|108=30|141=Y", "35=5|58=A Logon with ResetSeqNumFlag*", number=9)


def without_reading(client):
    """Connects with so small a buffer that the exchange's writes soon stop."""
    client.close()
    client.socket, client._unread = socket.socket(), b""
    client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4_096)
    client.socket.settimeout(client.timeout)
    client.socket.connect(("127.0.0.1", client.port))
    return client


def make_reports(floor, firm, names):
    """Two for each."""
    for at in range(0, len(names), 1_000):
        body = order_body("buy", 1, "1.00", floor.a, time_in_force="ioc")
        firm.post("/batch", {"commands": [{"op": "new", "client_order_id": n, **body} for n in names[at : at + 1_000]]})


def test_a_long_backlog_outlasts_a_crash_and_more_resets_and_comes_before_what_is_new(floor, firm):
    client, names = floor.session(firm, target="DROP"), [f"n{at}" for at in range(2_003)]
    client.log_out()
    make_reports(floor, firm, names[:2_000])
    for name in names[2_000:2_002]:
        without_reading(client).send("A", f"98=0|108=30|141=Y|554={firm.key}", number=1)
        client.expect("35=A|34=1")
        make_reports(floor, firm, [name])
        if name == "n2000":
            floor.server.kill()
            floor.server.start()
        client.close()
        await_disconnection(floor, firm)

    reset(client)
    make_reports(floor, firm, names[-1:])
    reports = client.drain()
    assert [int(each[34]) for each in reports] == list(range(2, len(reports) + 2))
    # What reached the client's machine, though it was never read, counts as sent. That is less than one write.
    assert len(reports) > 3_500
    assert [each[11] for each in reports] == [name for name in names for _ in range(2)][-len(reports) :]
    assert [each.get(97) for each in reports[-3:]] == ["Y", None, None]


def test_what_was_written_to_a_client_that_stopped_reading_is_not_taken_for_sent(floor, firm):
    client, names = floor.client(firm, target="DROP"), [f"n{at}" for at in range(60)]
    without_reading(client).send("A", f"98=0|108=30|554={firm.key}")
    client.expect("35=A")
    make_reports(floor, firm, names)  # which all fit in the exchange's own buffer
    client.close()
    await_disconnection(floor, firm)
    reset(client)
    assert [each[11] for each in client.drain()][-60:] == [name for name in names[30:] for _ in range(2)]


def test_a_report_that_has_waited_behind_a_backlog_goes_out_with_a_time_that_a_client_accepts():
    ours, theirs = socket.socketpair()
    with ours, theirs:
        sender, now = Sender(ours, "", None, lambda: None), datetime.now(UTC)
        for made_at in (now - timedelta(minutes=5), now):
            sender.add(Batch(1, 1, 0, 1, [text_of("0")] * (MESSAGES_AT_ONCE + 1), timestamp(made_at)))
        list(sender.send_what_waits())
        times = re.findall("\x0152=(.*?)\x01", theirs.recv(2**20).decode())
    assert min(times) > timestamp(now - timedelta(seconds=90)) and times[-1] == timestamp(now)


def test_what_was_delivered_a_moment_before_a_crash_does_not_follow_a_reset(floor, firm):
    client = floor.session(firm)
    place(client, "a", floor.a)
    waiting = "SELECT FROM fix_sessions WHERE sender = %s AND unsent <> '[]'"
    eventually(lambda: not sql(floor.server.conninfo, waiting, firm.id))
    floor.server.kill()
    floor.server.start()
    reset(client)
    client.expect_only()


# Ending a connection that is behind, and freeing a session


@pytest.mark.parametrize("replaced", [False, True])
def test_a_revoked_key_is_cut_off_though_it_has_resends_queued_and_reads_slowly(floor, firm, replaced):
    made = floor.moc.post("/keys", {"role": "participant", "participant": firm.id})
    old = floor.session(firm, target="DROP")
    old.log_out()
    make_reports(floor, firm, [f"n{at}" for at in range(1_000)])
    without_reading(old).send("A", f"98=0|108=30|554={made['api_key']}")
    old.write(*(old.encode("2", "7=1|16=0") for _ in range(50)))
    old.expect("35=A"), old.expect("35=4")
    floor.moc.delete(f"/keys/{made['id']}")
    if replaced:
        reset(floor.client(firm, target="DROP"))
    else:
        await_disconnection(floor, firm)
    assert len(old.until_closed()) < 2_000  # what the sockets held, of the 100,000 that it asked for


def test_a_freed_session_makes_room_for_another_name(floor, firm):
    first, *_ = [floor.session(firm, f".{number}", "DROP") for number in range(MAX_DROP_COPY_SESSIONS)]
    first.log_out()
    firm.order("buy", 1, "1.00", floor.a)
    more = floor.client(firm, ".MORE", "DROP")
    assert is_refused(more, number=1)
    gone, *kept = listed(floor, firm)
    assert firm.refused("DELETE", f"/fix-sessions/{gone['id']}")["status"] == 403
    assert floor.moc.refused("DELETE", "/fix-sessions/999999")["code"] == "not_found"
    for _ in range(2):  # as a proxy may repeat it
        assert floor.moc.delete(f"/fix-sessions/{gone['id']}")["sender_comp_id"] == f"{firm.id}.0"
    assert [each["id"] for each in listed(floor, firm)] == [each["id"] for each in kept]
    more.log_on().has("34=1")
    assert is_refused(first)
    trail = floor.moc.get("/audit-trail", sort="desc", limit=9)["items"]
    entry = next(each for each in trail if each["kind"] == "free_fix_session")
    assert (entry["outcome"], entry["request"]) == ("accepted", {"fix_session": gone["id"]})


def test_freeing_a_connected_session_logs_it_out_and_its_name_can_start_afresh(floor, firm, seller):
    client = floor.session(firm)
    place(client, "stays", floor.a)
    ends = place(client, "ends", floor.b, more="528=A|18=Q")
    floor.moc.post(f"/fix-sessions/{listed(floor, firm)[0]['id']}/free")
    (logout,) = client.until_closed()
    logout.has("35=5|58=The MOC has freed this session.")
    assert firm.get(f"/orders/{ends}")["cancel_reason"] == "session_ended"
    seller.order("sell", 1, "2.00", floor.a)
    floor.server.stop()
    floor.server.start()
    assert listed(floor, firm) == []

    client.next_out = 1
    client.log_on().has("34=1")
    seller.order("sell", 2, "2.00", floor.a)
    client.expect_only("34=2|11=stays|150=F|32=2|14=3")
    client.ask("D", order("new", floor.c), "150=0")


# The arithmetic


def numbers(ranges):
    return [(each.resets, number) for each in ranges for number in range(each.first, each.last + 1)]


@pytest.mark.parametrize("seed", range(20))
def test_ranges_hold_what_a_set_would_and_are_found_in_order(seed):
    rng, ranges, expected, resets, number = random.Random(seed), [], set(), 0, 1
    for _ in range(200):
        resets, number = (resets + 1, 2) if rng.random() < 0.03 else (resets, number + rng.choice([1, 1, 1, 2]))
        fix_ranges.add(ranges, resets, number)
        expected.add((resets, number))
        if rng.random() < 0.2:
            first = rng.randint(1, number)
            gone = MessageRange(rng.randint(0, resets), first, first + rng.randint(0, 5))
            ranges, expected = fix_ranges.without(ranges, gone), expected - set(numbers([gone]))
    assert numbers(ranges) == sorted(expected) and fix_ranges.count(ranges) == len(expected)

    stored = [(99, 1), *sorted(expected), *((99, len(expected) + 2 + more) for more in range(5))]
    first, last = sorted(rng.choices(range(1, len(stored) + 1), k=2))
    found = list(fix_ranges.locate(MessageRange(99, first, last), ranges))
    assert numbers(each.stored for each in found) == stored[first - 1 : last]
    assert [n + each.shift for each in found for _, n in numbers([each.stored])] == list(range(first, last + 1))


def test_too_many_ranges_are_merged_and_no_report_is_forgotten():
    ranges = []
    for number in range(1, 2_000, 2):
        fix_ranges.add(ranges, 0, number)
    for number in range(2, 2_000, 2):
        ranges = fix_ranges.without(ranges, MessageRange(0, number, number))
    assert len(ranges) == MAX_FIX_UNSENT_RANGES and {(0, number) for number in range(1, 2_000, 2)} <= set(
        numbers(ranges)
    )
