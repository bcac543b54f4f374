"""A tag that narrows a request, or contradicts another or the order that is named, is obeyed or refused."""

import pytest

from exchange.fix.requests import SLICE
from tests.fix.test_quotes_and_kill_switch import standing
from tests.fix.trading import legs, order, pair, place, quotes, refused, with_away_markets

CALL_AT_10 = "541=20270115|202=10|201=1"
NOT_THE_CALL_AT_10 = (
    "201=0", "202=55", "202=10.001", "541=20270116", "200=202702", "200=20270116", "461=OPASPS", "48=ZZ270115C00010000"
)  # fmt: skip


@pytest.fixture
def firm(floor):
    return floor.firm(market_maker=True)


@pytest.fixture
def fix(floor, firm):
    return floor.session(firm)


def fault_in(tag):
    return f"58=invalid_request: {tag.partition('=')[0]}: *"


# New orders and quotes


def test_an_option_may_be_named_by_its_cfi_code_and_a_leg_by_its_parts(floor, firm, fix):
    put = floor.a.replace("C0001", "P0001")
    floor.moc.post("/series", {"symbols": [put]})
    with_away_markets(floor)
    floor.moc.away(put, "1.00", "1.10")
    for at, (named, symbol) in enumerate(
        [
            (f"55={floor.root}|541=20270115|202=10|461=OCASPS", floor.a),
            (f"55={floor.root}|541=20270115|202=10|461=OP", put),
            (f"55={floor.root}|{CALL_AT_10}|461=OXXXXX|200=202701|231=100.0|48=12345|22=1|947=USD", floor.a),
            (f"55={floor.a}|{CALL_AT_10}|461=OC|200=20270115|48={floor.a}|711=1|311={floor.root}", floor.a),
        ]
    ):
        fix.ask("D", f"11=n{at}|54=1|38=1|40=2|44=0.50|528=A|{named}", f"150=0|55={symbol}")
    parts = f"600={floor.root}|608=OPXXXX|611=20270115|612=10.0|623=1|624=1|687=10"
    whole = f"600={floor.b}|608=OC|609=OPT|610=202701|612=20|623=1|624=1"
    spread = f"528=A|167=MLEG|461=MRXXXX|541=20270115|555=2|{parts}|{whole}"
    id = fix.ask("AB", order("spread", floor.root, more=spread), "150=0")[37]
    assert [leg["symbol"] for leg in firm.get(f"/orders/{id}")["legs"]] == [put, floor.b]
    fix.ask("AC", f"41=spread|{order('amended', floor.root, price='1.99', more=spread)}", "150=5")
    fix.ask("i", quotes(f"{floor.root}|461=OP|541=20270115|202=10|132=1.01|134=1"), "35=b|297=0|296=")
    assert standing(firm) == [(put, "1@1.01", None)]


def test_what_contradicts_the_series_is_refused_in_every_message_that_names_one(floor, firm, fix):
    with_away_markets(floor)
    for wrong in (*NOT_THE_CALL_AT_10, "461=ESXXXX", "231=10"):
        fix.ask("D", order("n", floor.a, more=f"528=A|{wrong}"), f"150=8|{fault_in(wrong)}")
        fix.ask("i", quotes(f"{floor.a}|{wrong}|132=1|134=1"), f"297=5|{fault_in(wrong)}")
        fix.ask("q", f"11=k|530=1|55={floor.a}|{wrong}", f"531=0|{fault_in(wrong)}")
        fix.ask("Z", f"117=z|298=1|295=1|55={floor.a}|{wrong}", f"297=5|{fault_in(wrong)}")
        for kind in ("549=1|550=0|40=2", "549=2|550=1|40=1"):
            fix.send("s", pair(floor.a, "2.05", f"{kind}|{wrong}"))
            fix.expect_only(*[f"150=8|{fault_in(wrong)}"] * 2)
    fix.ask("D", order("n", floor.root, more=f"528=A|{CALL_AT_10}|461=OP"), fault_in("461"))
    fix.ask("D", order("n", floor.a, more="528=A|711=1|311=OTHER"), fault_in("311"))
    fix.ask("i", quotes(f"{floor.a}|132=1|134=1").replace("302=s", "302=s|311=OTHER"), f"297=5|{fault_in('311')}")

    spread = order("n", floor.root, more=f"528=A|{legs((1, floor.a), (-1, floor.b))}")
    for wrong in ("608=OP", "611=20270116", "612=10", "610=202702", "609=CS", "614=10", "566=1.00", "687=3"):
        fix.ask("AB", f"{spread}|{wrong}", f"150=8|{fault_in(wrong)}")
    for wrong in ("201=0", "202=10", "541=20270116", "311=OTHER"):
        fix.ask("AB", f"{wrong}|{spread}", f"150=8|{fault_in(wrong)}")
    assert firm.all("/orders") == []


def test_a_tag_that_the_message_cannot_obey_is_refused(floor, firm, fix):
    with_away_markets(floor)
    for wrong in ("15=EUR", "947=CAD", "423=1", "20002=Y", "20009=Y", "20003=1", "9383=G"):
        fix.ask("D", order("n", floor.a, more=f"528=A|{wrong}"), f"{refused('invalid_request', 11)}|{fault_in(wrong)}")
    two = "453=2|448=ONE|447=D|452=4|448=TWO|447=D|452=4"
    fix.ask("D", order("n", floor.a, more=f"528=A|{two}"), fault_in("453"))
    for wrong in ("20004=Y", "9461=1", "20003=2.05", "7900=1", "20001=N", "38=11", "528=P"):
        fix.send("s", pair(floor.a, "2.05", f"549=1|550=0|40=2|{wrong}"))
        fix.expect_only(*[f"150=8|{fault_in(wrong)}"] * 2)
    entry, when = f"{floor.a}|132=1|134=1", "20270101-00:00:00"
    for wrong in (f"62={when}", "40=1", "167=FUT", "15=EUR", f"555=1|600={floor.b}"):
        fix.ask("i", quotes(f"{entry}|{wrong}"), f"297=5|{fault_in(wrong)}")
    for wrong in ("537=0", "18=Q", "59=3", f"126={when}", "20001=N"):
        fix.ask("i", f"{wrong}|{quotes(entry)}", f"297=5|{fault_in(wrong)}")
    fix.ask("i", quotes(entry).replace("302=s", f"302=s|367={when}"), f"297=5|{fault_in('367')}")
    assert firm.all("/orders") == []
    fix.ask("i", f"537=1|{quotes(f'{entry}|40=2|167=OPT|15=USD', more='20002=N')}", "297=0|296=")


# Requests about one order


def test_a_cancel_an_amendment_or_a_question_must_not_contradict_its_order(floor, firm, fix):
    id = place(fix, "a", floor.a, more="528=A|1=ours")
    floor.firm("S").order("sell", 3, "2.00", floor.a)
    fix.drain()
    others = ("54=2", f"55={floor.b}", "55=OTHER", "1=theirs", "167=MLEG", "711=1|311=OTHER", "453=1|448=C|447=D|452=4")
    for wrong in (*NOT_THE_CALL_AT_10, *others):
        stated = wrong if wrong == "54=2" else f"54=1|{wrong}"
        fix.ask("F", f"11=b|41=a|{stated}", f"35=9|37={id}|39=1|102=99|58=invalid_request: *")
        fix.ask("G", f"11=b|41=a|40=2|38=5|{stated}", f"35=9|37={id}|102=99|58=bad_amendment: *")
        fix.ask("H", f"11=a|{stated}", "150=I|39=8|37=NONE|58=not_found: *")
    for wrong in ("38=3", "38=11", "44=2.01"):
        fix.ask("F", f"11=b|41=a|54=1|{wrong}", f"35=9|102=99|{fault_in(wrong)}")
    fix.ask("H", f"11=a|54=1|37={id}0", "39=8|37=NONE")
    fix.ask("H", f"11=NONE|37={id}|54=7|55=[N/A]", f"37={id}|39=1")
    fix.ask("F", f"11=b|41=a|54=1|55={floor.root}|{CALL_AT_10}|461=OC|38=7|44=2.0|1=ours|167=OPT", "150=4")


def test_a_response_a_release_or_a_directed_auction_must_not_contradict_its_order(floor, firm, fix):
    with_away_markets(floor)
    broker = floor.firm("B")
    id = broker.order("buy", 10, "2.10", floor.a, directed_to=firm.id)["id"]
    fix.expect("35=R")
    for wrong in ("54=2", "38=9", "44=2.09", "201=0"):
        fix.ask("AG", f"131={id}|658=10|146=1|55={floor.a}|{wrong}", f"35=j|380=0|{fault_in(wrong)}")
    fix.ask("AG", f"131={id}|658=10|146=1|55={floor.b}", f"35=j|{fault_in('55')}")
    stranger = floor.session(floor.firm("OTHER", market_maker=True))
    stranger.ask("AG", f"131={id}|658=10|146=1|55={floor.b}", "35=j|58=not_found: *")

    auction = f"548=x|549=2|550=1|552=1|54=2|11=p|38=10|528=P|55={floor.a}|40=1|44=2.05|20006={id}"
    for wrong in ("20003=2.09", "202=20"):
        fix.ask("s", f"{auction}|{wrong}", f"150=8|{fault_in(wrong)}")
    running = fix.ask("s", f"{auction}|20003=2.1", "150=0")[198]
    for wrong in ("201=0", "541=20270116", "167=FUT"):
        stranger.ask("D", order("r", floor.a, 2, 1, "2.04", f"528=P|7900={running}|{wrong}"), fault_in(wrong))


# Requests about many


@pytest.fixture
def book(floor, fix):
    """A bid and an offer in each of two series, and a spread written as a sale. Gives what a request cancels."""
    with_away_markets(floor)
    for name, symbol in (("a", floor.a), ("b", floor.b)):
        place(fix, f"buy-{name}", symbol, 1, price="0.50")
        place(fix, f"sell-{name}", symbol, 2, price="3.00")
    fix.ask("AB", order("spread", floor.root, 2, 1, "9.00", f"528=A|{legs((-1, floor.b), (1, floor.a))}"), "150=0")

    def cancelled(fields):
        fix.send("q", f"11=k|{fields}".format(floor=floor))
        *reports, done = fix.drain()
        done.has(f"35=r|531={done[530]}|533={len(reports)}")
        return " ".join(each[11] for each in reports)

    return cancelled


@pytest.mark.parametrize(
    ("fields", "names"),
    [
        ("530=7|54=1", "buy-a buy-b"),
        ("530=7|54=2", "sell-a sell-b spread"),
        ("530=1|55={floor.root}|" + CALL_AT_10, "buy-a sell-a spread"),
        ("530=1|55={floor.root}|541=20270115|202=20|461=OC|167=OPT|54=1", "buy-b"),
        ("530=1|55={floor.b}", "buy-b sell-b spread"),
        ("530=1|55={floor.c}", ""),
        ("530=7|55={floor.a}|54=1", "buy-a"),
        ("530=7|311=OTHER", ""),
        ("530=2|311={floor.root}|55={floor.a}|54=1", "buy-a"),
        ("530=7|55=[N/A]|54=1|58=hello", "buy-a buy-b"),
        ("530=7|54=1|1=acct|20009=Y", "buy-a sell-a buy-b sell-b spread"),
    ],
)
def test_a_mass_cancel_takes_just_what_it_names(book, fields, names):
    assert book(fields) == names


def test_a_mass_request_that_cannot_be_narrowed_as_asked_is_refused(floor, firm, fix, book):
    reasons = {
        "541=20270115": 1, "201=1": 1, "202=10": 1, "200=202701": 1, "48=X": 1, "460=5": 3, "461=OC": 4, "461=E": 4,
        "167=MLEG": 5, "336=DAY": 6, "309=X": 2, "54=5": 0, "1=acct": 0, "528=A": 0, "37=1": 0, "7901=X": 0,
        "453=1|448=C|447=D|452=4": 0,
    }  # fmt: skip
    for wrong, reason in reasons.items():
        for wide in ("530=7", f"530=1|55={floor.root}"):
            fix.ask("q", f"11=k|{wide}|{wrong}", f"35=r|531=0|532={reason}|{fault_in(wrong)}")
        fix.ask("Z", f"117=z|298=4|{wrong}", f"35=b|297=5|{fault_in(wrong)}")
        fix.ask("AF", f"584=m|585=7|{wrong}", f"35=j|380=0|{fault_in(wrong)}")
    for wrong in (f"55={floor.a}", f"311={floor.root}", "54=1"):
        fix.ask("AF", f"584=m|585=7|{wrong}", f"35=j|380=0|{fault_in(wrong)}")
    assert len(firm.all("/orders", status="live")) == 5


# QuoteCancel


@pytest.fixture
def weekly(floor, firm, fix):
    """Quotes in a, in b, and in a series of another class on the same underlying, which this gives."""
    floor.moc.post("/classes", {"symbol": f"{floor.root}W", "underlying": floor.root})
    floor.moc.post("/series", {"symbols": [series := floor.a.replace(floor.root, f"{floor.root}W")]})
    fix.ask("i", quotes(*(f"{each}|132=1|134=1|133=2|135=1" for each in (floor.a, floor.b, series))), "297=0|296=")
    return series


@pytest.mark.parametrize(
    ("fields", "left"),
    [
        ("298=4", ""),
        ("298=4|295=1|55=[N/A]", ""),
        ("298=4|295=1|55={a}", "bw"),
        ("298=3|295=1|55={root}", ""),
        ("298=3|295=1|55=[N/A]|711=1|311={root}", ""),
        ("298=3|311={root}", ""),
        ("298=3|295=1|55={root}W|711=1|311={root}", "ab"),
        ("298=1|295=2|55={a}|55={w}", "b"),
        ("298=1|295=1|55={root}|541=20270115|202=20|461=OC", "aw"),
        ("298=1|295=1|55={root}", "w"),
        ("298=1|295=1|55={c}", "abw"),
    ],
)
def test_a_quote_cancel_withdraws_just_what_it_names(floor, firm, fix, weekly, fields, left):
    names = {"a": floor.a, "b": floor.b, "c": floor.c, "w": weekly, "root": floor.root}
    place(fix, "order", floor.a, price="0.50")
    fix.send("Z", f"117=z|{fields.format(**names)}")
    fix.expect_only("35=b|117=z|297=0|58=")
    assert {symbol for symbol, *_ in standing(firm)} == {names[each] for each in left}
    orders = firm.all("/orders")
    assert {each["cancel_reason"] for each in orders} <= {None, "requested"} and orders[-1]["status"] == "open"


def test_a_quote_cancel_says_what_it_could_not_find(floor, firm, fix, weekly):
    unknown = floor.a.replace("C0001", "C0009")
    for fields in (f"298=1|295=1|55={unknown}", "298=3|311=NOSUCH", f"298=3|295=1|55={floor.a}|711=1|311=NOSUCH"):
        fix.ask("Z", f"117=z|{fields}", "35=b|117=z|297=5|300=1|58=unknown_series: *")
    for fields in ("298=2", "298=1", "298=3", "298=1|295=1|55=[N/A]", f"298=1|55={floor.b}|295=1|55={floor.a}"):
        fix.ask("Z", f"117=z|{fields}", "35=b|297=5|300=99|58=invalid_request: *")
    floor.session(floor.firm("N")).ask("Z", "117=z|298=4", "297=5|300=9")
    floor.session(firm, target="DROP").ask("Z", "117=z|298=4", "35=j|380=3")
    assert len(standing(firm)) == 3
    fix.ask("Z", f"117=z|298=1|295=2|55={unknown}|55={floor.a}", "297=0|58=unknown_series: *")
    assert len(standing(firm)) == 2


def test_a_large_quote_cancel_is_whole_before_the_next_message_runs(floor, firm, fix):
    series = [f"{floor.root}270115P{strike:05d}000" for strike in range(1, 2 * SLICE + 2)]
    floor.moc.post("/series", {"symbols": series})
    fix.ask("i", quotes(*(f"{each}|132=1|134=1" for each in series)), "297=0|296=")
    fix.write(fix.encode("Z", "117=z|298=4"), fix.encode("i", quotes(f"{series[-1]}|132=2|134=1")))
    fix.expect_only("35=b|117=z|297=0", "35=b|117=q|297=0")
    assert standing(firm) == [(series[-1], "1@2.00", None)]
