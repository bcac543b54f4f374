import pytest

from tests.fix.trading import legs, order, pair, place, refused, with_away_markets

CROSS, PIP = "549=1|550=0|40=2", "549=2|550=1|40=1|9383=G"


@pytest.fixture
def firm(floor):
    with_away_markets(floor)
    return floor.firm(market_maker=True)


@pytest.fixture
def fix(floor, firm):
    return floor.session(firm)


@pytest.fixture
def other(floor):
    return floor.session(floor.firm("O"))


def test_a_cross_has_reports_for_each_side(floor, firm, fix):
    cross = pair(floor.a, "2.05", CROSS, buy="528=A|1=one|77=O", sell="528=A|453=1|448=CLR|447=D|452=4")
    fix.send("s", cross)
    filled = "150=F|39=2|548=x|32=10|31=2.05|58=cross|851="
    _, sell, *_ = fix.expect_only("150=0|39=0|548=x|11=b|54=1|1=one|77=O", "150=0|548=x|11=s|54=2|1=", filled, filled)
    assert firm.get(f"/orders/{sell[37]}")["clearing_firm"] == "CLR"
    fix.send("s", cross)
    fix.expect_only("150=I|11=b|39=2|548=x", "150=I|11=s|39=2|548=x")
    fix.send("s", cross.replace("11=b", "11=t").replace("11=s", "11=b").replace("11=t", "11=s"))
    fix.expect_only(f"150=8|103=6|11=s|54=1|37={sell[37]}", "150=8|103=6|11=b|54=2")
    fix.send("s", pair(floor.a, "2.05", f"{CROSS}|9383=Q", 1000, "528=P", "528=I", names="cd"))
    fix.expect_only("150=0|528=P", "150=0|528=I", "150=F|32=1000", "150=F|32=1000")


def test_a_pair_is_refused_once_for_each_side(floor, firm, fix):
    cross, pip = pair(floor.a, "2.05", CROSS), pair(floor.a, "2.05", PIP)
    unsupported, invalid = refused("invalid_request", 11), refused("invalid_request")
    for sent, answer in [
        (cross.replace("2.05", "2.50"), refused("bad_price")),
        (pip.replace("2.05", "2.50"), refused("bad_start_price")),
        (f"{cross}|9383=Q", invalid),
        (f"{cross}|7906=P", invalid),
        (cross.replace("38=10", "38=9", 1), invalid),
        (cross.replace("528=A", "", 1), invalid),
        (pip.replace("44=2.05", ""), invalid),
        (pip.replace("9383=G", "9383=C"), invalid),
        *((f"{cross}|{more}", unsupported) for more in ("9383=G", "110=1", "59=6", "18=Q", "167=FUT")),
        *((cross.replace(*change.split()), unsupported) for change in ("549=1 549=3", "550=0 550=1", "40=2 40=1")),
        *((pip.replace(*change.split()), unsupported) for change in ("550=1 550=0", "=G =Q", "40=1 40=3")),
    ]:
        fix.send("s", sent)
        fix.expect_only(*(f"{answer}|548=x|55={floor.a}|{side}" for side in ("11=b|54=1", "11=s|54=2")))
    assert firm.all("/orders") == []


@pytest.mark.parametrize(("side", "better", "limit"), [(1, "2.04", "2.08"), (2, "2.06", "2.02")])
def test_a_pip_with_a_response_and_auto_match(floor, firm, fix, other, side, better, limit):
    agency, primary = "bs" if side == 1 else "sb"
    fix.send("s", pair(floor.a, "2.05", f"549=2|550={side}|40=2|9383=G|20003={limit}|20004=Y|20005={better}"))
    started, _ = fix.expect_only(f"150=0|548=x|11={agency}|44={limit}", f"150=0|548=x|11={primary}|44=2.05|198=*")
    answer = f"528=P|7900={started[198]}"
    for wrong in (order("r", floor.a, side, 2, better, answer), order("r", floor.b, 3 - side, 2, better, answer)):
        other.ask("D", wrong, refused("invalid_request"))
    series = f"{answer}|541=20270115|201=1|202"
    other.ask("D", order("r", floor.root, 3 - side, 2, better, f"{series}=20"), refused("invalid_request"))
    other.ask("D", order("r", floor.root, 3 - side, 2, better, f"{series}=10"), f"150=0|55={floor.a}")
    other.ask("G", f"11=r2|41=r|54={3 - side}|40=2|38=3|7900={started[198]}", "150=5|38=3")
    fix.ask("F", f"11=c|41={agency}|54={side}", "35=9|102=99|39=0|58=not_cancellable: *")
    floor.moc.wait(1_000)
    other.expect_only(f"150=F|11=r2|39=2|32=3|31={better}|851=")
    own = [(each[32], each[31], each[14]) for each in fix.drain() if each[11] == primary and each[150] == "F"]
    assert own == [("3", better, "3"), ("2", "2.05", "5"), ("2", "2.05", "7")]
    other.ask("D", order("late", floor.a, 3 - side, 2, better, answer), refused("auction_not_running", 4))


@pytest.mark.parametrize(("letter", "kind"), [("G", "pip"), ("C", "facilitation"), ("B", "solicitation")])
def test_each_kind_of_auction_starts(floor, firm, fix, letter, kind):
    fix.send("s", pair(floor.a, "2.05", f"549=2|550=1|40=2|9383={letter}|9461=7", 500, sell="528=P"))
    started, _ = fix.expect_only("150=0|40=2|44=2.05", "150=0")
    assert firm.get(f"/auctions/{started[198]}")["kind"] == kind


def test_a_copip_written_in_reverse_is_answered_in_the_strategy_ids_terms(floor, fix, other):
    fix.send("s", pair(floor.root, "-1.00", f"{PIP}|{legs((-1, floor.a), (1, floor.b))}", sell="528=P"))
    whole = f"442=3|55={floor.root}|167=MLEG"
    started, _ = fix.expect_only(f"150=0|{whole}|54=1|40=1|44=", f"150=0|{whole}|54=2|44=-1.00")
    strategy = f"B1.{floor.a}_S1.{floor.b}"
    other.ask("D", order("r", strategy, 1, 10, "1.02", f"528=P|7900={started[198]}"), f"150=0|{whole}|54=1|44=1.02")
    other.ask("G", f"11=r2|41=r|55={strategy}|54=1|40=2|44=1.03", "150=5|44=1.03")
    floor.moc.wait(1_000)
    other.expect_only("442=3|32=10|31=1.03|851=", f"442=2|55={floor.a}|54=1", f"442=2|55={floor.b}|54=2")
    fix.expect_only("11=b|442=3|31=-1.03|6=-1.03|39=2", "442=2|54=2", "442=2|54=1", "11=s|150=4|58=auction_ended")


def test_a_directed_order_is_shown_to_each_connected_session_and_released(floor, firm, fix, other):
    second, away, drop = floor.session(firm, ".2"), floor.session(firm, ".3"), floor.session(firm, target="DROP")
    away.log_out()
    id = place(other, "a", floor.a, more=f"528=A|1=secret|7901={firm.id}|7906=O")
    held = other.expect("150=D|378=8|58=directed")
    for session in (fix, second):
        (shown,) = session.expect_only(f"35=R|131={id}|146=1|55={floor.a}|54=1|38=10|40=2|44=2.00|1=|11=")
        assert shown[126] > held[60]
    away.log_on().has("34=3")
    release = f"131={id}|658=10|146=1|55={floor.a}"
    other.ask("AG", release, f"35=j|372=AG|380=0|45={other.next_out}")
    fix.ask("AG", release.replace("658=10", "658=1"), "35=j|380=0")
    fix.send("AG", release)
    fix.expect_only()
    other.expect_only("150=D|378=8|58=open")
    fix.ask("AG", release, "35=j|380=0|58=not_found: *")
    drop.expect_only()


def test_a_directed_order_is_auctioned_with_only_the_primary_side(floor, firm, fix, other):
    id = place(other, "a", floor.a, price=None, more=f"528=A|7901={firm.id}|7906=O")
    fix.expect("35=R|40=1|44=")
    start = f"548=x|552=1|54=2|11=p|38=10.0|528=P|529=5|55={floor.a}|44=2.05|{PIP}|20006={id}"
    on_the_customers_side = start.replace("54=2", "54=1")
    for wrong in (
        on_the_customers_side,
        on_the_customers_side.replace("550=1", "550=2"),
        start.replace("38=10.0", "38=100"),
        start.replace(floor.a, floor.b),
    ):
        fix.send("s", wrong)
        fix.expect_only(refused("invalid_request"))
    fix.send("s", start)
    (primary,) = fix.expect_only("150=0|11=p|54=2|548=x|198=*")
    other.expect_only("58=directed", f"150=D|11=a|58=in_auction|548=|198={primary[198]}")
    floor.moc.wait(1_000)
    other.expect_only("150=F|11=a|58=primary", "150=F|11=a|39=2|31=2.05|58=balance")
    fix.expect_only("150=F|11=p|39=1", "150=F|11=p|39=2")
