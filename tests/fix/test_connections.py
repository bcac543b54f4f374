"""Sessions on the real server: logging on, numbers, resends, and the ways in which a connection ends."""

import re
import socket
import time
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta

import pytest

from exchange.model.limits import MAX_DROP_COPY_SESSIONS, MAX_FIX_MESSAGE_BYTES, MAX_FIX_SESSIONS
from tests.fix.conftest import Floor
from tests.resilience.mishaps import commits_held
from tests.support.client import START
from tests.support.fix import Closed, FixServed, frame, timestamp
from tests.support.postgres import findings, sql
from tests.support.venues import eventually

SMALL_LIMITS = """
from api.fix import door, sender
door.LOGON_WAIT_S, door.MAX_FIX_STRANGERS, door.REFUSALS_LOGGED = 1, 5, 20
sender.PATIENCE_S, sender.MAX_FIX_UNSENT_BYTES = 1, 100_000
"""


def bid(floor, name, more=""):
    return f"11={name}|55={floor.a}|54=1|38=5|40=2|44=1.00|528=A|{more}"


def again():
    return f"43=Y|122={timestamp(datetime.now(UTC) - timedelta(seconds=1))}"


def listed(floor, firm):
    return floor.moc.all("/fix-sessions", participant=firm.id)


def await_disconnection(floor, firm):
    eventually(lambda: not any(each["connected"] for each in listed(floor, firm)))


def is_refused(client, fields="", **how):
    client.connect().send("A", fields or f"98=0|108=30|554={client.key}", **how)
    return client.until_closed() == []


def without_times(message):
    return [pair for pair in message.pairs if pair[0] not in (9, 10, 43, 52, 122)]


@pytest.fixture
def firm(floor):
    return floor.firm()


@pytest.fixture(scope="module")
def strict_server(cluster):
    with cluster.database() as conninfo:
        options = "--database-url", conninfo, "--clock", "manual", "--start-at", START
        with FixServed(*options, prelude=SMALL_LIMITS) as running:
            running.conninfo = conninfo
            yield running


@pytest.fixture
def strict(strict_server):
    with ExitStack() as stack:
        yield Floor(strict_server, stack)


# Logging on


def test_a_bad_logon_is_closed_without_a_word_and_moves_no_number(floor, firm):
    client, other = floor.session(firm), floor.firm("OTHER")
    client.log_out()
    before, good = listed(floor, firm), f"98=0|108=30|141=Y|554={firm.key}"
    late = timestamp(datetime.now(UTC) - timedelta(seconds=125))
    for fields in (
        *(good.replace(firm.key, key) for key in ("wrong", "é\udcff", other.key, floor.moc.key)),
        "98=0|108=30",
        good.replace("108=30", "108=301"),
        f"{good}|55=X",
    ):
        assert is_refused(client, fields, number=1), fields
    for header in (f"49={other.id}", f"49={firm.id}.lower", f"49={firm.id}.{'A' * 17}", "56=ELSE", f"52={late}"):
        assert is_refused(client, good, number=1, header=header), header
    for data in (
        frame(f"35=A|49={firm.id}|56=EXCH|34=3|52={timestamp()}|{good}", "FIX.4.2"),
        client.encode("D", bid(floor, "a"), number=3),
        client.encode("A", f"{good}|553={'x' * 5_000}", number=3),
        b"GET / HTTP/1.1\r\n\r\n",
    ):
        client.connect().write(data)
        assert client.until_closed() == []
    assert listed(floor, firm) == before and listed(floor, other) == []
    client.log_on().has("34=3")


def test_a_session_that_is_connected_keeps_its_connection(floor, firm):
    first = floor.session(firm)
    assert is_refused(floor.client(firm), f"98=0|108=30|141=Y|554={firm.key}")
    first.ask("1", "112=x", "35=0|34=2")


@pytest.mark.parametrize(("target", "most"), [("EXCH", MAX_FIX_SESSIONS), ("DROP", MAX_DROP_COPY_SESSIONS)])
def test_a_firm_has_only_so_many_sessions(floor, firm, target, most):
    *_, last = [floor.session(firm, f".{number}", target) for number in range(most)]
    last.log_out()
    assert is_refused(floor.client(firm, ".MORE", target))
    last.log_on()
    assert len(listed(floor, firm)) == most


def test_the_moc_sees_who_is_connected(floor, firm):
    client = floor.client(firm, ".DESK")
    client.log_on(heartbeat=45)
    client.ask("D", bid(floor, "a"), "150=0")
    (shown,) = listed(floor, firm)
    assert shown == shown | {
        "participant": firm.id, "sender_comp_id": f"{firm.id}.DESK", "kind": "order_entry", "connected": True,
        "address": "{}:{}".format(*client.socket.getsockname()), "heartbeat_s": 45, "next_in": 3, "next_out": 3,
    }  # fmt: skip
    client.close()
    await_disconnection(floor, firm)
    assert listed(floor, firm) == [shown | {"connected": False, "address": None, "heartbeat_s": None}]


def test_messages_may_follow_the_logon_at_once_and_keep_their_order(floor, firm):
    client = floor.client(firm).connect()
    logon = client.encode("A", f"98=0|108=30|554={firm.key}")
    client.write(logon, *(client.encode("D", bid(floor, number)) for number in range(600)), client.encode("5"))
    assert [each.get(11) for each in client.until_closed()] == [None, *map(str, range(600)), None]


# Numbers and resends


def test_a_low_logon_is_told_the_number_and_a_reset_keeps_orders_but_not_reports(floor, firm):
    client = floor.session(firm)
    client.ask("D", bid(floor, "a"), "150=0")
    client.connect().send("A", f"98=0|108=30|554={firm.key}", number=1)
    (logout,) = client.until_closed()
    logout.has("35=5|34=3|58=MsgSeqNum too low, expecting 3 but received 1")

    client.next_out = 1
    client.log_on("141=Y").has("34=1|141=Y")
    client.ask("2", "7=1|16=0", "35=4|34=1|36=2")
    client.ask("H", "11=a|54=1", "34=2|39=0")
    client.next_out = 1
    client.ask("A", "98=0|108=30|141=Y", "35=A|34=1|141=Y")
    client.ask("H", "11=a|54=1", "34=2|39=0")


def test_the_first_logon_of_a_day_may_start_again_unasked(own_floor):
    client = own_floor.session(own_floor.firm())
    client.log_out()
    own_floor.moc.wait(86_400_000)
    client.next_out = 1
    client.log_on().has("34=1|141=")


def test_a_resend_gives_reports_as_they_were_and_fills_the_gaps(floor, firm):
    client = floor.session(firm)
    for first in range(0, 900, 300):
        client.write(*(client.encode("D", bid(floor, first + number)) for number in range(300)))
        client.drain()
    sent = {int(each[34]): each for each in client.history}
    assert [number for number, each in sent.items() if each[35] != "8"] == [1, 302, 603, 904]

    for first, last in ((1, 0), (30, 30), (290, 610), (302, 302), (900, 99_999), (99_999, 0), (9, 5)):
        end = min(last or 99_999, int(client.history[-1][34]))
        client.send("2", f"7={first}|16={last}")
        reached = first
        for each in client.drain():
            each.has(f"34={reached}|43=Y")
            if each[35] == "4":
                assert all(number not in sent or sent[number][35] != "8" for number in range(reached, int(each[36])))
            else:
                assert (without_times(each), each[122]) == (without_times(sent[reached]), sent[reached][52])
            reached = int(each.has("123=Y")[36]) if each[35] == "4" else reached + 1
        assert reached == max(end + 1, first)


def test_reports_made_while_away_are_kept_and_session_orders_end(floor, firm):
    client = floor.session(firm)
    client.ask("D", bid(floor, "stays"), "150=0")
    client.ask("D", bid(floor, "ends", "18=Q"), "150=0")
    client.close()
    await_disconnection(floor, firm)
    floor.firm("SELLER").order("sell", 10, "1.00", floor.a)
    client.log_on().has("34=6")
    client.send("2", "7=4|16=0")
    client.expect_only("34=4|11=ends|150=4", "34=5|11=stays|150=F|32=5", "35=4|34=6|36=7")


def test_what_was_lost_is_asked_for_and_runs_once_but_not_a_session_order(floor, firm):
    client = floor.client(firm)
    client.next_out = 4
    client.log_on()
    client.expect("35=2|7=1|16=0")
    client.write(*(client.encode("D", bid(floor, number)) for number in range(400)))
    client.send("4", "36=2|123=Y", number=1, header=again())
    client.send("D", bid(floor, "lost"), number=2, header=again())
    client.send("D", bid(floor, "session", "18=Q"), number=3, header=again())
    client.send("D", bid(floor, 0), number=5, header=again())
    client.expect_only("11=lost|150=0", "150=8|58=session_not_open:*", *(f"11={number}|150=0" for number in range(400)))


def test_a_garbled_message_is_ignored_and_leaves_a_gap(floor, firm):
    client = floor.session(firm)
    client.write(client.encode("D", bid(floor, "a")).replace(b"38=5", b"38=6"))
    client.ask("0", "", "35=2|7=2|16=0")
    assert firm.all("/orders") == []


# Endings


def test_silence_brings_heartbeats_and_test_requests_and_then_ends_session_orders(floor, firm):
    client = floor.client(firm)
    client.log_on(heartbeat=1)
    order = client.ask("D", bid(floor, "a", "18=Q"), "150=0")
    while client.receive()[35] != "1":
        pass
    client.send("0", "112=TEST")
    assert [each[35] for each in client.until_closed()] in (["0", "1"], ["1"])  # on a busy machine, both are due
    await_disconnection(floor, firm)
    assert firm.get(f"/orders/{order[37]}")["status"] == "cancelled"
    (ended,) = [event for event in firm.all("/events") if event["type"] == "session.ended"]
    assert "timed_out" in ended["data"].values()


def test_a_reset_to_a_shorter_interval_takes_effect_at_once(floor, firm):
    client = floor.session(firm)
    client.next_out = 1
    client.ask("A", "98=0|108=1|141=Y", "35=A|108=1")
    assert client.receive()[35] in ("0", "1")


def test_revoking_the_key_logs_out_its_sessions_alone(floor, firm):
    made = floor.moc.post("/keys", {"role": "participant", "participant": firm.id})
    kept, client = floor.session(firm, ".KEPT"), floor.client(firm)
    client.key = made["api_key"]
    client.log_on()
    order = client.ask("D", bid(floor, "a", "18=Q"), "150=0")
    floor.moc.delete(f"/keys/{made['id']}")
    client.expect("35=5|58=unauthorized:*")
    client.send("D", bid(floor, "b"))
    assert client.until_closed() == []
    assert [(each["id"], each["status"]) for each in firm.all("/orders")] == [(int(order[37]), "cancelled")]
    assert is_refused(client) and kept.drain() == []


def test_a_message_that_is_too_long_costs_its_connection(floor, firm):
    client = floor.session(firm)
    client.ask("D", bid(floor, "a", f"58={'x' * (MAX_FIX_MESSAGE_BYTES - 300)}"), "150=0")
    client.write(b"8=FIX.4.4\x019=%d\x01" % (MAX_FIX_MESSAGE_BYTES + 1))
    (logout,) = client.until_closed()
    logout.has("35=5|58=body_too_large:*")
    client.log_on()


def test_a_client_that_does_not_read_is_dropped_and_can_come_back(strict):
    firm = strict.firm()
    client = strict.session(firm)
    client.ask("D", bid(strict, "a", "18=Q"), "150=0")
    with suppress(OSError):
        for _ in range(2_000):
            client.send("1", f"112={'x' * 9_000}")
    await_disconnection(strict, firm)
    assert [each["status"] for each in firm.all("/orders")] == ["cancelled"]
    assert "dropped for not reading" in strict.server.output
    client.log_on()


def test_a_firms_connections_together_queue_only_so_much(strict):
    def backlog():
        return float(re.search(r"\nexchange_backlog_commands (.*)", strict.server.http.get("/metrics").text)[1])

    firm = strict.firm()
    clients = [strict.session(firm, f".{number}") for number in range(10)]
    floods = [b"".join(client.encode("0") for _ in range(500)) for client in clients]
    with commits_held(strict.server.conninfo, "fix_sessions"):
        for client, flood in zip(clients, floods, strict=True):
            client.write(flood)
        eventually(lambda: backlog() > 400)
        assert max(backlog() for _ in range(20)) < 1_000
    assert [client.drain() for client in clients] == [[]] * 10


def test_strangers_are_few_and_do_not_stay_or_fill_the_log(strict):
    firm, began = strict.firm(), time.monotonic()
    strangers = [strict.client(firm).connect() for _ in range(8)]
    strict.session(firm).ask("1", "112=x", "35=0")
    for stranger in strangers:
        with pytest.raises(Closed):
            stranger.receive()
    assert time.monotonic() - began >= 1
    assert 1 <= strict.server.output.count("No Logon came") <= 5

    for _ in range(60):
        with socket.create_connection(("127.0.0.1", strict.server.fix_port)) as stranger:
            stranger.sendall(b"garbage")
            assert stranger.recv(1) == b""
    assert strict.server.output.count("was refused") <= 40 and "Too many FIX connections" in strict.server.output


def test_the_rate_limit_spares_the_kill_switch(database):
    with FixServed("--database-url", database, "--rate-limit", 2) as server, ExitStack() as stack:
        floor = Floor(server, stack)
        client = floor.session(floor.firm())
        orders = [client.encode("H", "11=a|54=1") for _ in range(10)]
        client.write(*orders, *(client.encode("q", f"11={number}|530=7") for number in range(5)))
        replies = client.drain()
        assert [each[35] for each in replies[:2] + replies[10:]] == [*"88rrrrr"]
        replies[9].has("35=j|45=11|372=H|380=4|58=rate_limited:*")


def test_sigterm_logs_out_and_a_restart_keeps_the_numbers_but_no_password(own_floor, database):
    floor, server = own_floor, own_floor.server
    firm = floor.firm()
    client = floor.session(firm)
    client.ask("D", bid(floor, "a", "18=Q"), "150=0")
    client.ask("A", f"98=0|108=30|554={firm.key}|554={firm.key}", "35=3|373=13")
    for fields in (f"98=0|108=30|554={firm.key}x", f"98=0|108=30|554={firm.key}|{554}=", f"98={firm.key}|108=30"):
        assert is_refused(floor.client(firm, ".B"), fields)
    assert is_refused(floor.client(firm), header=f"49={firm.key}")

    server.process.terminate()
    (logout,) = client.until_closed()
    logout.has("35=5|34=4|58=The exchange is stopping.")
    assert server.process.wait(30) == 0
    server.start()
    client.log_on().has("34=6")
    client.send("2", "7=5|16=5")
    client.expect_only("11=a|150=4")

    tables = sql(database, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
    stored = str([sql(database, f"SELECT * FROM {each['tablename']}") for each in tables])
    assert firm.id in stored and firm.id in server.output
    assert firm.key not in stored + server.output and '"error"' not in server.output.lower()
    assert findings(database) == []
