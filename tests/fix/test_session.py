"""The session protocol, without I/O: what each message and each silence makes it do."""

import random
from datetime import UTC, datetime, timedelta

import pytest

from api.fix import session as protocol
from api.fix.codec import Framer
from api.fix.parsing import parse
from api.fix.session import Close, Leave, Resend, Restart, Run, Send, Session, fault_in_logon
from tests.support.fix import Message, frame, pairs, timestamp

WALL = datetime(2026, 11, 2, 15, tzinfo=UTC)
STATUS = "11=a|54=1"  # an H, as any application message


def at(seconds):
    return timestamp(WALL + timedelta(seconds=seconds))


AGAIN = f"43=Y|122={at(-5)}"


def message(kind, number, body="", header="", version="FIX.4.4"):
    head = {35: kind, 49: "FIRM", 56: "EXCH", 34: number, 52: at(0)} | dict(pairs(header))
    (found,) = Framer(10_000).feed(frame([*((t, v) for t, v in head.items() if v is not None), *pairs(body)], version))
    return parse(found)


class Peer:
    """It has logged on at time 0, with a heartbeat interval of 10 s."""

    def __init__(self, logon_number=1, next_in=2):
        self.session, self.now = Session(message("A", logon_number, "98=0|108=10"), next_in, 0), 0

    def sends(self, *what, **more):
        self.session.receive(message(*what, **more), self.now, WALL.timestamp())
        while self.session.can_catch_up:
            self.session.catch_up(self.now)
        return self

    def waits_until(self, now):
        self.now, self.due_at = now, self.session.tick(now)
        return self

    def gets(self, *expected, next_in=None):
        """A text stands for a message of ours, and a number for the application message that is run."""
        actions = [each for each in self.session.take_actions() if not (type(each) is Send and each.text is None)]
        assert len(actions) == len(expected), actions
        for action, wanted in zip(actions, expected, strict=True):
            if isinstance(wanted, str):
                Message(action.text).has(wanted)
            elif isinstance(wanted, int):
                assert (type(action), action.message.number(), action.next_in) == (Run, wanted, wanted + 1)
            else:
                assert (type(action), action) == (type(wanted), wanted)
        assert next_in in (None, self.session.next_in)


@pytest.fixture
def peer():
    return Peer()


@pytest.mark.parametrize(
    ("logon", "word"),
    [
        (message("0", 1), "not a FIX.4.4 Logon"),
        (message("A", 1, "98=0|108=30", version="FIX.4.2"), "not a FIX.4.4 Logon"),
        (message("A", 1, "98=0"), "tag 108"),
        (message("A", None, "98=0|108=30"), "tag 34"),
        (message("A", 0, "98=0|108=30"), "below 1"),
        *((message("A", 1, body), "98=0") for body in ("98=1|108=30", "98=0|108=0", "98=0|108=301")),
        *((message("A", 1, "98=0|108=30", f"52={at(off)}"), "time") for off in (-121, 121)),
    ],
)
def test_a_bad_logon(logon, word):
    assert word in fault_in_logon(logon, WALL.timestamp())


@pytest.mark.parametrize(("heartbeat", "off"), [(1, -120), (300, 120)])
def test_a_good_logon_at_the_limits(heartbeat, off):
    assert not fault_in_logon(message("A", 1, f"98=0|108={heartbeat}|553=x", f"52={at(off)}"), WALL.timestamp())


def test_messages_in_turn_use_up_their_numbers(peer):
    peer.sends("0", 2).gets(next_in=3)
    peer.sends("1", 3, "112=HI").gets("35=0|112=HI", next_in=4)
    peer.sends("3", 4, "45=1").gets(next_in=5)
    peer.sends("H", 5, STATUS).gets(5, next_in=6)
    peer.sends("0", 6, "999=x").gets("35=3|45=6|371=999|372=0|373=0|58=invalid_request:*", next_in=7)


def test_a_reject_goes_back_the_way_that_its_message_came(peer):
    peer.sends("H", 2, STATUS, "115=|116=DESK|145=HERE").gets("35=3|371=115|373=4|128=|129=DESK|144=HERE")


def test_a_low_number_gets_a_logout_that_names_the_one_expected(peer):
    peer.sends("0", 1).gets("35=5|58=MsgSeqNum too low, expecting 2 but received 1", Leave(), next_in=2)


def test_a_possible_duplicate_runs_only_if_it_is_new(peer):
    peer.sends("H", 2, STATUS, AGAIN).gets(2)
    peer.sends("H", 2, STATUS, AGAIN).gets(next_in=3)
    peer.sends("H", 2, STATUS, "43=Y").gets("35=3|45=2|371=122|373=1", next_in=3)
    peer.sends("H", 2, STATUS, f"43=Y|122={at(10)}").gets("35=3|45=2|373=10", "35=5", Leave(), next_in=3)


def test_a_gap_is_asked_for_once_and_what_came_early_runs_in_order(peer):
    peer.sends("H", 5, STATUS).gets("35=2|7=2|16=0")
    peer.sends("H", 6, STATUS).gets(next_in=2)
    peer.sends("H", 2, STATUS, AGAIN).gets(2)
    peer.sends("4", 3, "36=5|123=Y", AGAIN).gets(5, 6, next_in=7)
    peer.sends("H", 5, STATUS, AGAIN).sends("H", 6, STATUS, AGAIN).gets(next_in=7)
    peer.sends("0", 9).gets("35=2|7=7|16=0")


def test_a_gap_that_stays_open_is_asked_for_again(peer):
    peer.sends("0", 5).gets("35=2|7=2")
    peer.now = peer.session.said_at = 23
    peer.sends("0", 6).waits_until(24).gets("35=2|7=2")


def test_a_logon_with_a_high_number_is_followed_by_a_resend_request():
    peer = Peer(logon_number=5, next_in=3)
    peer.gets("35=2|7=3|16=0")
    peer.sends("H", 3, STATUS, AGAIN).sends("4", 4, "36=5|123=Y", AGAIN).gets(3, next_in=6)


@pytest.mark.parametrize(("limit", "most"), [("MAX_FIX_EARLY_MESSAGES", 3), ("MAX_FIX_EARLY_BYTES", 200)])
def test_early_messages_beyond_the_limits_are_left_to_the_resend(peer, monkeypatch, limit, most):
    monkeypatch.setattr(protocol, limit, most)
    for number in range(3, 9):
        peer.sends("H", number, STATUS)
    peer.sends("H", 2, STATUS, AGAIN).gets("35=2", 2, 3, 4, 5, next_in=6)
    peer.sends("H", 6, STATUS, AGAIN).gets(6)


def test_many_early_messages_are_run_a_part_at_a_time(peer):
    for number in range(3, 1_000):
        peer.sends("H", number, STATUS)
    peer.session.receive(message("0", 2), 0, WALL.timestamp())
    assert peer.session.can_catch_up and peer.session.next_in < 500


def test_a_resend_request_is_answered_whatever_its_number(peer):
    peer.sends("2", 2, "7=1|16=0").gets(Resend(1, 0), next_in=3)
    peer.sends("2", 1, "7=2|16=3").gets(Resend(2, 3), next_in=3)
    peer.sends("0", 7).gets("35=2|7=3")
    peer.sends("2", 8, "7=1|16=4").gets(Resend(1, 4), next_in=3)
    peer.sends("4", 3, "36=9|123=Y", AGAIN).gets(next_in=9)


@pytest.mark.parametrize(("number", "next_in"), [(1, 2), (2, 3), (9, 2)])
def test_a_logout_is_answered_whatever_its_number(peer, number, next_in):
    peer.sends("5", number).gets("35=5", Leave(), Close(False), next_in=next_in)
    peer.sends("H", next_in, STATUS).gets()


@pytest.mark.parametrize("number", [0, 2, 50])
def test_a_sequence_reset_ignores_its_own_number_and_never_goes_back(peer, number):
    peer.sends("4", number, "36=25").gets(next_in=25)
    peer.sends("4", number, "36=25|123=N").gets(next_in=25)
    peer.sends("4", number, "36=24").gets(f"35=3|45={number}|372=4|373=5", next_in=25)


def test_a_gap_fill_is_numbered_like_any_message(peer):
    peer.sends("4", 2, "36=20|123=Y").gets(next_in=20)
    peer.sends("4", 5, "36=30|123=Y", "43=Y").gets(next_in=20)
    peer.sends("4", 22, "36=30|123=Y").gets("35=2|7=20", next_in=20)
    peer.sends("4", 5, "36=30|123=Y").gets("35=5", Leave())


def test_a_second_logon_starts_the_numbers_again_only_if_it_asks_to(peer):
    peer.sends("0", 2).sends("H", 4, STATUS).gets("35=2")
    peer.sends("A", 1, "98=0|108=5|141=Y").gets(Restart("35=A\x0198=0\x01108=5\x01141=Y\x01", 5), next_in=2)
    peer.sends("0", 2).sends("0", 3).gets(next_in=4)
    peer.sends("A", 4, "98=0|108=5").gets("35=5", Leave())


@pytest.mark.parametrize(
    ("header", "reject"),
    [("49=OTHER", "373=9"), ("56=DROP", "373=9"), (f"52={at(-121)}", "373=10"), (f"52={at(121)}", "373=10")],
)
def test_a_wrong_name_or_time_gets_a_reject_and_a_logout(peer, header, reject):
    peer.sends("H", 2, STATUS, header).gets(f"35=3|45=2|{reject}", "35=5", Leave(), next_in=3)
    peer.sends("5", 3).gets(Close(False), next_in=4)


def test_another_version_or_no_number_gets_a_logout():
    Peer().sends("1", 2, "112=x", version="FIX.4.1").gets("35=5|58=Incorrect BeginString*", Leave())
    Peer().sends("0", None).gets("35=5|58=MsgSeqNum (34)*", Leave())


def test_after_our_logout_nothing_runs_and_we_close_in_two_seconds(peer):
    peer.session.log_out("Why", 3)
    peer.sends("H", 2, STATUS).gets("35=5|58=Why", Leave(), next_in=2)
    peer.sends("2", 2, "7=1|16=0").gets(Resend(1, 0))
    peer.waits_until(4.9).gets()
    peer.waits_until(peer.due_at).gets(Close(False))
    assert peer.now == 5


def test_silence_brings_a_heartbeat_a_test_request_and_the_close(peer):
    peer.waits_until(9.9).gets()
    for due_at, action in ((10, "35=0"), (12, "35=1|112=TEST"), (24, Close(True))):
        assert peer.due_at == due_at
        peer.waits_until(due_at).gets(action)


def test_an_answer_to_a_test_request_keeps_the_session(peer):
    peer.waits_until(10).waits_until(12).gets("35=0", "35=1")
    peer.waits_until(13).sends("0", 2, "112=TEST").waits_until(13).gets()
    for due_at, action in ((22, "35=0"), (25, "35=1")):
        assert peer.due_at == due_at
        peer.waits_until(due_at).gets(action)


def test_over_a_line_that_loses_and_repeats_each_message_runs_once_in_order():
    for seed in range(100):
        chance, peer, ran = random.Random(seed), Peer(), []
        kinds = {number: chance.choice("HH0") for number in range(2, 40)}
        line = [(number, "") for number in kinds]
        while peer.session.next_in < 40:
            if not line:  # time passes, or the client's next message shows the gap
                line = [(number, AGAIN) for number in range(peer.session.next_in, 40)]
            number, header = line.pop(0)
            if chance.random() < 0.2:
                continue
            if kinds[number] == "H":
                peer.sends("H", number, STATUS, header)
            else:
                peer.sends(*(("4", number, f"36={number + 1}|123=Y") if header else ("0", number, "")), header)
            for action in peer.session.take_actions():
                if isinstance(action, Run):
                    ran.append(action.message.number())
                elif action.text:
                    line += [(number, AGAIN) for number in range(int(Message(action.text).has("35=2")[7]), 40)]
        assert ran == [number for number, kind in kinds.items() if kind == "H"], seed
