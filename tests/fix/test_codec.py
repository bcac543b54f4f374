"""Framing and parsing, without I/O. Each property test is seeded, and a failure names its seed."""

import random
import subprocess
import sys
from contextlib import suppress

import pytest

from api.fix import dictionary, parsing
from api.fix.codec import Framer, TooLong, encode
from api.fix.parsing import parse
from api.fix.session import Run, Send, Session, fault_in_logon
from api.fix.translation import Translator
from exchange.fix.steps import Line
from exchange.model.fix import SOH, text_of
from exchange.model.limits import MAX_FIX_FIELDS, MAX_FIX_MESSAGE_BYTES
from tests.support.fix import frame, pairs, validated

HEAD = "49=FIRM|56=EXCH|34=2|52=20261102-15:00:00"
WALL = 1_793_631_600  # that time
ORDER = "11=a|55=XYZ270115C00010000|54=1|38=10|40=2|44=2.10|528=A|60=20261102-15:00:00"
LEGS = "555=2|600=XYZ270115C00010000|623=1|624=1|600=XYZ270115C00020000|623=2|624=2"
SIDES = "552=2|54=1|11=a|38=1|528=A|54=2|11=b|38=1|528=P"
GOOD = {
    "0": "",
    "1": "112=x",
    "2": "7=1|16=0",
    "4": "36=9|123=Y",
    "A": "98=0|108=30|554=key",
    "D": f"{ORDER}|453=1|448=C|447=D|452=4",
    "AB": f"{ORDER}|{LEGS}",
    "G": f"{ORDER}|41=b",
    "AC": f"{ORDER}|41=b|{LEGS}",
    "F": "11=a|41=b|54=1|60=20261102-15:00:00",
    "H": "11=a|54=1",
    "AF": "584=a|585=7",
    "AG": "131=1|658=10|146=1|55=XYZ",
    "q": "11=a|530=7|60=20261102-15:00:00",
    "i": "117=q|296=1|302=1|304=1|295=1|299=1|55=XYZ|541=20270115|202=10|201=1|132=2|133=3|134=1|135=1",
    "s": f"548=x|549=2|550=1|{SIDES}|55=XYZ270115C00010000|40=2|44=2|60=20261102-15:00:00",
}
ODD_VALUES = [*"012.Y=é\udcff\0\n", "", "-1", "9" * 9, "9" * 30, "1.", "0." + "0" * 60, "NONE"]
ALL_TAGS = sorted(dictionary.FORMS.keys() | dictionary.VALUES.keys() | dictionary.OUR_TAGS | {"0", "999", "55", "600"})


def message(kind, body=None):
    return frame(f"35={kind}|{HEAD}|{GOOD[kind] if body is None else body}")


def frames(data, chance=None, longest=2_000):
    framer, found, at = Framer(longest), [], 0
    while at < len(data):
        size = chance.choice((1, 2, 7, 50, 500)) if chance else len(data)
        found += framer.feed(data[at : at + size])
        assert len(framer) <= longest + 60
        at += size
    return [each for each in found if each]


def parsed(data):
    (only,) = frames(data)
    return parse(only)


@pytest.mark.parametrize("kind", GOOD)
def test_a_good_message_has_no_fault(kind):
    assert (parsed(message(kind)).type, parsed(message(kind)).fault) == (kind, None)


def test_groups_become_lists_whatever_the_order_after_an_entrys_first_field():
    legs = parsed(message("AB", f"555=2|600=A|624=1|623=3|600=B|623=4|624=2|{ORDER}")).fields["555"]
    assert legs == [{"600": "A", "623": "3", "624": "1"}, {"600": "B", "623": "4", "624": "2"}]


@pytest.mark.parametrize(
    ("kind", "body", "reason", "tag"),
    [
        *(("0", f"{tag}=x", 0, tag) for tag in ("999", "0", "-1", "5000")),
        ("D", ORDER.replace("11=a|", ""), 1, "11"),
        ("s", GOOD["s"].replace("11=b|", ""), 1, "11"),
        ("0", "55=XYZ", 2, "55"),
        ("D", f"{ORDER}|58=", 4, "58"),
        ("D", f"{ORDER}|21=4", 5, "21"),
        ("D", f"{ORDER}|167=BOO", 5, "167"),
        ("D", f"{ORDER}|18=Q T", 5, "18"),
        ("D", ORDER.replace("38=10", "38=+10"), 6, "38"),
        ("D", ORDER.replace("38=10", "38=1e1"), 6, "38"),
        ("D", f"{ORDER}|126=20261102", 6, "126"),
        ("*", "", 11, "35"),
        ("D", f"{ORDER}|40=2", 13, "40"),
        ("D", f"{ORDER}|43=N", 14, "43"),
        ("AB", f"{ORDER}|555=1|623=1|600=A", 14, "623"),
        ("D", f"{ORDER}|386=3|336=A|336=B", 16, "386"),
        ("D", f"{ORDER}|453=0|448=A", 16, "453"),
    ],
)
def test_what_fix_itself_finds_wrong(kind, body, reason, tag):
    assert parsed(message(kind, body)).fault == (reason, tag)
    assert parsed(message(kind, body)).fault == (reason, tag), "and again, now that its fields are remembered"


def test_a_data_field_may_hold_separators_and_a_whole_message():
    inner = f"a{SOH}10=000{SOH}{message('0').decode()}é"
    outer = frame([*pairs(f"35=D|{HEAD}"), (354, len(inner.encode())), (355, inner), *pairs(ORDER)])
    for seed in range(20):
        (found,) = map(parse, frames(outer, random.Random(seed)))
        assert (found.fields["355"], found.fields["11"], found.fault) == (inner, "a", None)


@pytest.mark.parametrize(
    "garbled",
    [
        message("0")[:-4] + b"256\x01",
        message("0").replace(b"9=4", b"9=3", 1),
        message("0")[10:],
        frame(f"34=2|35=0|{HEAD}"),
        message("5", "354=9|355=short"),
        b"8=FIX",
        b"8=FIX.4.4\x019=",
        b"8=FIX.4.4\x019=-5\x01",
    ],
)
def test_a_garbled_message_is_skipped_and_the_next_one_found(garbled):
    for seed in range(10):
        assert [each.fields[0] for each in frames(garbled + message("1"), random.Random(seed))] == ["35=1"]


@pytest.mark.parametrize("data", [b"8=FIX.4.4\x019=2001\x01", b"8=FIX.4.4\x019=5\x01" + b"x" * 2_100])
def test_a_message_that_is_too_long_is_not_waited_for(data):
    with pytest.raises(TooLong):
        frames(data)


def test_nor_is_one_with_too_many_fields_parsed():
    with pytest.raises(TooLong):
        frames(message("D", "1=a|" * MAX_FIX_FIELDS), longest=MAX_FIX_MESSAGE_BYTES)


def test_good_messages_amid_garbage_are_all_found_in_any_chunks():
    for seed in range(300):
        chance = random.Random(seed)
        kinds = chance.choices(list(GOOD), k=5)
        scraps = b"8=", b"8=FIX", b"8=FIX.4.4", b"\x01", b"10=", b"\x0110=123\x01", chance.randbytes(30)
        data = b"".join(b"".join(chance.choices(scraps, k=chance.randrange(9))) + message(kind) for kind in kinds)
        assert [parse(each).type for each in frames(data, chance)] == kinds, seed


def test_damaged_bytes_never_raise_and_chunks_make_no_difference():
    for seed in range(1_500):
        chance = random.Random(seed)
        data = bytearray(b"".join(map(message, chance.choices(list(GOOD), k=4))))
        for _ in range(chance.randint(1, 6)):
            at = chance.randrange(len(data))
            data[at : at + chance.choice((0, 1, 1, 20))] = chance.choice((b"", b"\x01", b"9", chance.randbytes(2)))
        with suppress(TooLong):
            assert list(map(parse, frames(data, chance))) == list(map(parse, frames(data))), seed


def test_any_fields_get_through_the_session_and_translation_with_replies_that_are_valid():
    logon, translator, ran = parsed(message("A")), Translator(Line(1, 1, "FIRM"), "order_entry"), 0
    for seed in range(6_000):
        chance = random.Random(seed)
        kind = chance.choice(list(GOOD))
        fields = pairs(f"{HEAD}|{GOOD[kind]}")
        for _ in range(chance.randint(1, 2)):
            at, odd = chance.randrange(len(fields)), chance.choice(ODD_VALUES)
            changes = [], [(fields[at][0], odd)], [fields[at], (chance.choice(ALL_TAGS), odd)], [fields[at]] * 2
            fields[at : at + 1] = chance.choice(changes)
        for found in filter(None, map(parse, frames(frame([(35, kind), *fields])))):
            fault_in_logon(found, WALL)
            session = Session(logon, 2, 0)
            session.receive(found, 0, WALL)
            for action in session.take_actions():
                if isinstance(action, Run):
                    ran += bool(translator.steps_for(action.message, action.next_in))
                elif isinstance(action, Send) and action.text:
                    validated(encode(action.text, HEAD.replace("|", SOH) + SOH).decode())
    assert ran > 300


def test_no_value_can_break_out_of_its_field():
    sent = validated(encode(text_of("5", (58, "a\x0111=b\n\udcff")), HEAD.replace("|", SOH) + SOH).decode())
    assert (sent[58], 11 in sent) == ("a?11=b??", False)


def test_the_fields_that_are_remembered_stay_few(monkeypatch):
    monkeypatch.setattr(parsing, "_MOST_REMEMBERED", 100)
    for number in range(300):
        parsed(message("D", ORDER.replace("38=10", f"38={number}")))
    assert len(parsing._remembered) <= 100


def take_the_longest_messages():
    size = MAX_FIX_MESSAGE_BYTES - 500
    digits = "1" * size
    translator = Translator(Line(1, 1, "FIRM"), "order_entry")
    for data in (
        *(message("D", ORDER.replace(tag, tag + digits + end)) for tag in ("|38=", "|44=") for end in ("", "x")),
        message("D", f"{ORDER}|18={'Q ' * (size // 2)}Q"),
        message("D", f"{ORDER}|453=1|{'448=a|' * (MAX_FIX_FIELDS - 20)}"),
        message("D", f"{ORDER}|{'354=1|355=a|' * (MAX_FIX_FIELDS // 2 - 20)}"),
        b"8=FIX.4.4\x019=5\x01" + b"\x0110=123456789" * (size // 13),
        b"8=FIX" * (size // 5),
    ):
        framer = Framer(MAX_FIX_MESSAGE_BYTES)
        for at in range(0, len(data), 20):
            for found in filter(None, map(parse, filter(None, framer.feed(data[at : at + 20])))):
                if not found.fault:
                    translator.steps_for(found, 3)


def test_no_cost_is_quadratic(pytestconfig):
    """This takes a few seconds, and would take many minutes. In a process, since a regex cannot be interrupted."""
    program = "from tests.fix.test_codec import take_the_longest_messages as take; take()"
    subprocess.run([sys.executable, "-c", program], cwd=pytestconfig.rootpath, timeout=60, check=True)
