"""Good requests with a few fields changed at random. Each is answered within the stock dictionary, and none breaks."""

import random

from tests.fix.trading import legs, order, pair, quotes, with_away_markets
from tests.simulator.seeds import seeds
from tests.support.fix import pairs
from tests.support.report_ledger import ReportLedger

TAGS = "1 11 18 37 38 40 41 44 54 55 59 77 167 201 202 311 528 529 541 548 564 7900 7901 7906 9383 9461"
OURS = [*TAGS.split(), *map(str, range(20001, 20010))]
VALUES = [
    *"0123457YNAPOQGC",
    "-1",
    "2.05",
    "0.0",
    "9" * 18,
    "9" * 80,
    "NONE",
    "MLEG",
    "20270115",
    "f g",
    "\0",
    "\udcff",
]


def requests(floor, firm, name, previous):
    spread = f"528=A|{legs((1, floor.a), (-1, floor.b))}"
    return [
        ("D", order(name, floor.a, 1, 3, "2.05")),
        ("D", order(name, floor.a, 2, 2, "2.05", "528=P|18=Q")),
        ("D", order(name, floor.a, 2, 2, "2.05", "528=P|7900=1")),
        ("D", order(name, floor.root, more=f"528=A|541=20270115|202=10|201=1|7901={firm.id}|7906=O")),
        ("AB", order(name, floor.root, 1, 2, "1.00", spread)),
        ("G", f"{order(name, floor.a, 1, 4, '2.04')}|41={previous}"),
        ("AC", f"{order(name, floor.root, 1, 3, '1.01', spread)}|41={previous}"),
        ("F", f"11={name}|41={previous}|54=1"),
        ("H", f"11={previous}|54=1"),
        ("s", pair(floor.b, "1.05", "549=1|550=0|40=2", names=(name, f"{name}s"))),
        ("s", pair(floor.b, "1.05", "549=2|550=1|40=1|9383=G", names=(name, f"{name}s"))),
        ("s", f"548=x|552=1|54=2|11={name}|38=10|528=P|55={floor.a}|44=2.00|549=2|550=1|40=2|20006=1"),
        ("i", quotes(f"{floor.a}|132=2.01|134=1|133=2.09|135=1", f"{floor.b}|132=1|134=0")),
        ("AG", f"131=1|658=10|146=1|55={floor.a}"),
        ("q", f"11={name}|530=1|55={floor.root}|20007=Q"),
    ]


def changed(fields, chance):
    for _ in range(chance.randrange(3)):
        at, how = chance.randrange(len(fields)), chance.randrange(3)
        if how == 0:
            del fields[at]
        elif how == 1:
            fields[at] = fields[at][0], chance.choice(VALUES)
        else:
            fields.append((chance.choice(OURS), chance.choice(VALUES)))
    return [field for field in fields if field != ("20009", "Y")]  # a lock-out would refuse all the rest


def test_no_request_breaks_the_exchange_or_the_reports(floor):
    with_away_markets(floor)
    firm = floor.firm(market_maker=True)
    fix, drop, ledger = floor.session(firm), floor.session(firm, target="DROP"), ReportLedger()
    for seed in seeds([1]):
        chance = random.Random(seed)
        for at in range(2_000):
            kind, fields = chance.choice(requests(floor, firm, f"n{at}", f"n{at - chance.randrange(8)}"))
            fix.send(kind, changed(pairs(fields), chance))
            if at % 100 == 99:
                fix.drain()
                floor.moc.wait(60)
    for report in drop.drain():
        ledger.add(report)
    for each in firm.all("/orders"):
        ledger.check_order(each)
    assert not [each for each in fix.history if "internal_error" in each.get(58, "")]
    assert {each[35] for each in fix.history} >= set("389bjrR")
