import pytest

from tests.fix.trading import order, pair, place, quotes, refused, with_away_markets


@pytest.fixture
def firm(floor):
    return floor.firm(market_maker=True)


@pytest.fixture
def fix(floor, firm):
    return floor.session(firm)


def standing(firm):
    return [
        (
            quote["symbol"],
            *(quote[side] and f"{quote[side]['quantity']}@{quote[side]['price']}" for side in ("bid", "ask")),
        )
        for quote in firm.all("/quotes")
    ]


def test_a_side_that_is_absent_or_of_size_0_is_withdrawn_without_a_report(floor, firm, fix):
    both = "132=2.00|133=2.1|134=10|135=5.0"
    fix.ask("i", quotes(*(f"{symbol}|{both}" for symbol in (floor.a, floor.b, floor.c))), "35=b|117=q|297=0|296=|300=")
    assert standing(firm) == [(symbol, "10@2.00", "5@2.10") for symbol in (floor.a, floor.b, floor.c)]
    b = f"{floor.root}|541=20270115|202=20|201=1"
    fix.send("i", quotes(f"{floor.a}|133=2.20|135=1", f"{b}|132=2.00|134=4|133=2.10|135=0", floor.c))
    fix.expect_only("35=b|297=0|296=")
    assert standing(firm) == [(floor.a, None, "1@2.20"), (floor.b, "4@2.00", None)]


def test_only_refused_entries_are_listed(floor, firm, fix):
    floor.moc.patch(f"/classes/{floor.root}", {"ticks": "penny"})
    good, unknown = f"55={floor.a}|132=2|134=1", f"55={floor.a.replace('C0001', 'C0009')}|132=2|134=1"
    sets = [
        f"302=s1|304=2|295=2|299=a|{good}|299=b|{unknown}",
        f"302=s2|304=1|295=1|299=c|{good}",
        f"302=s3|304=2|295=2|299=d|55={floor.b}|132=3.01|134=1|299=e|55={floor.b}|132=2",
    ]
    ack = fix.ask("i", f"117=q|296=3|{'|'.join(sets)}", "35=b|117=q|297=0|296=2|300=")
    assert [ack.every(tag) for tag in (302, 295, 299, 368)] == [["s1", "s3"], ["1", "2"], list("bde"), ["1", "8"]]
    assert standing(firm) == [(floor.a, "1@2.00", None)]


def test_a_quote_that_is_wholly_refused_says_why(floor, firm, fix):
    entry = quotes(f"{floor.a}|132=9|134=1")
    floor.session(floor.firm("N")).ask("i", entry, "35=b|117=q|297=5|300=9|58=not_market_maker: *")
    fix.ask("i", quotes(f"{floor.a}|132=2|134=1|133=2|135=1"), "297=5|300=99|58=invalid_request: *")
    with_away_markets(floor)
    floor.moc.patch(f"/classes/{floor.root}", {"protections": "standard"})
    fix.ask("i", entry, "297=5|300=8|58=price_protection: *")
    floor.moc.patch(f"/classes/{floor.root}", {"state": "closed"})
    fix.ask("i", entry, "297=5|300=2|58=class_not_open: *")
    fix.ask("q", "11=k|530=7|20009=Y", "35=r|531=7")
    fix.ask("i", entry, "297=5|300=9|58=locked_out: *")
    fix.ask("D", order("a", floor.a), refused("locked_out"))


def test_a_quote_side_is_reported_when_it_fills_or_is_cancelled_for_it(floor, firm, fix):
    firm.put(f"/participants/{firm.id}/risk-limits", {"quotes": {"window_ms": 1000, "contracts": 5}, "activity": None})
    seller = floor.firm("S")
    seller.order("sell", 2, "2.00", floor.a)
    fix.send("i", quotes(f"{floor.a}|132=2.00|134=10", f"{floor.b}|133=1.10|135=1"))
    fix.expect_only("35=b", "150=F|11=|54=1|38=10|44=2.00|528=P|529=5|14=2|151=8|851=2")
    seller.order("sell", 4, "2.00", floor.a)
    fix.expect_only("150=F|11=|14=6|851=1", *["150=4|11=|151=0|58=quote_protection"] * 2)


def test_the_kill_switch_takes_each_filter(floor, firm, fix):
    for at, account in enumerate(["528=A", "528=I", "528=P"]):
        place(fix, f"n{at}", floor.a, more=account)
    fix.ask("i", quotes(f"{floor.b}|132=1|134=1"), "35=b")
    for narrowed, ended in [
        ("530=7|20007=O|20008=professional", "11=n1"),
        (f"530=1|55={floor.root}|20007=Q", f"11=|55={floor.b}"),
        (f"530=2|311={floor.root}|20007=A|20008=customer|20009=N", "11=n0"),
        ("530=7", "11=n2"),
    ]:
        fix.send("q", f"11=k|{narrowed}")
        done = f"35=r|11=k|37=NONE|530={narrowed[4]}|531={narrowed[4]}|533=1|532=|58="
        fix.expect_only(f"150=4|58=kill_switch|41=|{ended}", done)
    place(fix, "k", floor.a)
    fix.ask("q", "11=k|530=1|55=NOSUCH", "35=r|531=1|533=0|58=There is no class NOSUCH*")
    for wrong, reason in {"530=3": 0, "530=1": 1, "530=2": 2, "530=7|20007=X": 0, "530=7|20008=nobody": 0}.items():
        fix.ask("q", f"11=k|{wrong}", f"35=r|11=k|37=NONE|530={wrong[4]}|531=0|532={reason}|58=invalid_request: *")


def test_the_kill_switch_names_what_it_could_not_cancel_and_each_session_hears_of_its_own(floor, firm, fix):
    with_away_markets(floor)
    place(fix, "a", floor.c)
    routed = place(fix, "r", floor.b, price="1.10", more="528=A|18=g|20001=N")
    fix.send("s", pair(floor.a, "2.05", "549=2|550=1|40=1|9383=G", sell="528=P"))
    _, agency, primary = fix.drain()
    risk = floor.session(firm, ".RISK")
    risk.send("q", "11=k|530=7")
    risk.expect_only(f"35=r|533=1|58=pending: {routed} not_cancelled: {agency[37]},{primary[37]}")
    fix.expect_only("150=4|11=a", "150=6|11=r|41=")
