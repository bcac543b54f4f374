"""A real QuickFIX initiator writes each request in its own order of fields, and accepts each kind of answer."""

import select
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.fix.trading import legs, order, pair, quotes, with_away_markets
from tests.support.fix import DICTIONARY, NEEDS_A_TIME, Message, need_quickfix, timestamp


class Initiator:
    def __init__(self, process):
        self._process = process

    def line(self):
        assert select.select([self._process.stdout], [], [], 30)[0], "nothing came"
        return self._process.stdout.readline().decode().rstrip("\n")

    def ask(self, kind, fields, *answers):
        time = f"60={timestamp()}|" if kind in NEEDS_A_TIME else ""
        self._process.stdin.write(f"35={kind}|{time}{fields.strip('|')}\n".encode())
        return self.expect(*answers)

    def expect(self, *answers):
        messages = []
        for fields in answers:
            way, _, text = self.line().partition(" ")
            assert way == "in", f"QuickFIX refused a message: {Message(text)}"
            messages.append(Message(text).has(fields))
        return messages


@pytest.fixture
def firm(floor):
    return floor.firm(market_maker=True)


@pytest.fixture
def client(floor, firm, tmp_path):
    with logged_on(floor, firm, tmp_path) as initiator:
        yield initiator


@contextmanager
def logged_on(floor, firm, tmp_path):
    """With the number 1, as at the start of its day."""
    need_quickfix()
    program = Path(__file__).with_name("quickfix_initiator.py")
    command = [sys.executable, program, str(floor.server.fix_port), firm.id, firm.key, tmp_path, DICTIONARY]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        try:
            initiator = Initiator(process)
            assert initiator.line() == "ready"
            yield initiator
        finally:
            process.kill()


def test_a_fill_that_was_made_overnight_follows_the_next_days_logon(own_floor, tmp_path):
    firm = own_floor.firm()
    yesterday = own_floor.session(firm)
    yesterday.ask("D", order("a", own_floor.a, more="528=A|59=1"), "150=0")
    yesterday.log_out()
    own_floor.moc.wait(86_400_000)
    own_floor.firm("SELLER").order("sell", 10, "2.00", own_floor.a)
    with logged_on(own_floor, firm, tmp_path) as client:
        client.expect("34=2|97=Y|150=F|11=a")
        client.ask("H", "11=a|54=1", "34=3|39=2")


def test_every_kind_of_message_both_ways(floor, firm, client):
    with_away_markets(floor)
    a, b, other = floor.a, floor.b, floor.firm("O")
    whole = "528=P|529=5|1=acct|77=O|18=Q g|453=1|448=CLR|447=D|452=4"
    client.ask("D", order("a", a, more=whole), "150=0|18=Q")
    client.ask("G", f"{order('b', a, 1, 8, '2.05', whole)}|41=a", "150=5")
    other.order("sell", 1, "2.05", a)
    (fill,) = client.expect("150=F")
    floor.moc.post(f"/trades/{fill[527]}/adjust", {"price": "2.06", "reason": "error"})
    floor.moc.post(f"/trades/{fill[527]}/bust", {"reason": "error"})
    client.expect("150=G", "150=H")
    (amended, _) = client.ask("G", "11=c|41=b|54=1|40=2|44=2.10", "150=5", "150=D|839=2.10")
    floor.moc.wait(3_000)
    client.expect("150=D|58=routed")
    client.ask("F", "11=d|41=c|54=1", "150=6")
    floor.moc.post(f"/orders/{amended[37]}/route-reports", {"filled_quantity": 1, "price": "2.10", "venue": "CBOE"})
    client.expect("150=F|851=3", "150=4")
    client.ask("F", "11=e|41=d|54=1", "35=9|102=0")
    client.ask("G", "11=e|41=x|54=1|40=2|38=1", "35=9|102=1")
    client.ask("D", order("a", b), "150=8|103=6")
    client.ask("D", order("e", b, more="528=A|111=1"), "150=8|103=11")
    client.ask("H", "11=a|54=1|790=h", "150=I|790=h")
    client.ask("AF", "584=all|585=7", "150=I|39=8|912=Y")

    written = legs((1, a), (-1, b))
    client.ask("AB", order("f", floor.root, 1, 2, "0.95", f"528=A|{written}|564=C"), "150=0|442=3")
    client.ask("AC", f"{order('g', floor.root, 1, 2, '1.00', written)}|41=f", "150=5")
    client.ask("AF", "584=all|585=7", "150=I|442=3|911=1")
    client.ask("s", pair(a, "2.05", "549=1|550=0|40=2", names="hi"), "150=0", "150=0", "150=F", "150=F")
    copip = pair(floor.root, "1.05", f"549=2|550=1|40=1|{written}|9383=G|20004=Y", 1, names="jk")
    client.ask("s", copip, "150=0|198=*", "150=0")
    floor.moc.wait(1_000)
    client.expect(*["150=F"] * 6)

    id = other.order("buy", 1, "2.00", a, directed_to=firm.id)["id"]
    client.expect(f"35=R|131={id}")
    client.ask("AG", f"131={id}|658=10|146=1|55={a}")
    client.ask("AG", f"131={id}|658=10|146=1|55={a}", "35=j|380=0")
    good, bad = f"{floor.c}|132=1|134=1", f"{floor.d}|132=1"
    client.ask("i", quotes(good, more="20002=Y"), "35=b|297=0")
    client.ask("i", quotes(good, bad), "35=b|297=0|299=e2|368=")
    client.ask("i", quotes(bad), "35=b|297=5|300=99")
    client.ask("q", "11=k|530=3", "35=r|531=0|532=0")
    client.ask("q", f"11=k|530=1|55={floor.root}|541=20270115", "35=r|531=0|532=1")
    client.ask("Z", f"117=z|298=1|295=1|55={floor.d}", "35=b|117=z|297=0")
    client.ask("Z", "117=z|298=3|295=1|55=[N/A]|711=1|311=NOSUCH", "35=b|117=z|297=5|300=1")
    client.ask("q", "11=k|530=7|20007=Q", "150=4", "35=r|533=1")
    floor.moc.patch(f"/classes/{floor.root}", {"state": "closed"})
    client.expect("150=C")
    client.ask("R", f"131=1|146=1|55={a}", "35=j|380=3")
    client.ask("H", "11=a", "35=3|373=1|371=54")
    client.ask("1", "112=last", "35=0|112=last")
