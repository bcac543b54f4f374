"""The report of each thing that can happen to an order."""

from itertools import pairwise

import pytest

from tests.fix.trading import legs, order, place, refused, with_away_markets

SIDES = pytest.mark.parametrize("side", [1, 2])


@pytest.fixture
def firm(floor):
    return floor.firm()


@pytest.fixture
def fix(floor, firm):
    return floor.session(firm)


@pytest.fixture
def other(floor):
    return floor.session(floor.firm("O"))


@SIDES
def test_each_fill_shows_the_order_at_that_step(floor, firm, fix, other, side):
    first, second = ("2.00", "2.01") if side == 1 else ("2.01", "2.00")
    place(other, "x", floor.a, 3 - side, 1, first)
    place(other, "y", floor.a, 3 - side, 5, second)
    fix.send("D", order("a", floor.a, side, 3, second))
    _, *taken = fix.expect_only(
        "150=0|39=0|14=0|151=3|6=0|32=",
        f"150=F|39=1|54={side}|44={second}|32=1|31={first}|14=1|151=2|6={first}|851=2|58=time|30=|442=",
        f"150=F|39=2|32=2|31={second}|14=3|151=0|6={'2.006667' if side == 1 else '2.003333'}",
    )
    made = other.expect_only("11=x|39=2|851=1", f"11=y|39=1|14=2|151=3|6={second}|851=1")
    now = floor.moc.get("/clock")["now"]
    for report, contra, fill in zip(taken, made, firm.all("/fills"), strict=True):
        report.has({17: f"F{fill['id']}", 527: fill["trade_id"], 60: f"{now[:10].replace('-', '')}-{now[11:23]}"})
        contra.has({527: fill["trade_id"]})


def test_what_an_immediate_order_leaves_is_cancelled_after_its_fills(floor, fix, other):
    place(other, "x", floor.a, 2, 4)
    fix.send("D", order("a", floor.a, more="528=A|59=4"))
    fix.send("D", order("b", floor.a, more="528=A|59=3"))
    fix.expect_only(
        "150=0", "150=4|14=0|58=unfilled", "150=0|151=10", "150=F|39=1|151=6", "150=4|39=4|14=4|151=0|6=2.00"
    )


def test_an_exposed_order_is_told_only_where_it_comes_to_stand(floor, fix, other):
    with_away_markets(floor)
    fix.send("D", order("a", floor.a, price="2.20"))
    fix.expect_only("150=0|839=", "150=D|39=0|378=8|58=exposed|839=2.10|44=2.20")
    floor.moc.away(floor.a, "2.00", "2.09")
    fix.expect_only("150=D|58=exposed|839=2.09")
    place(other, "x", floor.a, 2, 1, "2.09")
    floor.moc.wait(3_000)
    fix.expect_only("150=F|31=2.09|851=1", "150=4|14=1|58=would_trade_through")

    fix.send("D", order("b", floor.a, price="2.20"))
    fix.drain()
    floor.moc.away(floor.a, "2.00", "2.30")
    floor.moc.wait(3_000)
    fix.expect_only("150=D|378=8|58=open|839=")


def test_a_cancel_awaits_a_routed_orders_return(floor, firm, fix):
    with_away_markets(floor)
    id, canceller = place(fix, "a", floor.a, price="2.20", more="528=A|18=g"), floor.session(firm, ".2")
    floor.moc.wait(3_000)
    fix.expect_only("150=D|58=exposed", "150=D|39=0|378=8|58=routed|839=")
    fix.ask("G", "11=b|41=a|54=1|40=2|38=5", "35=9|102=0|39=0")
    canceller.ask("F", "11=b|41=a|54=1", "150=6|39=6|11=b|41=a|151=10")
    fix.expect("150=6|39=6|11=b|41=a")
    fix.ask("H", "11=a|54=1", "150=I|39=6")
    fix.ask("F", "11=c|41=b|54=1", "150=6|39=6|11=c|41=b")
    for final in (False, True):
        report = {"filled_quantity": 3, "price": "2.10", "venue": "CBOE", "final": final}
        floor.moc.post(f"/orders/{id}/route-reports", report)
    fix.expect_only(
        "150=F|11=a|41=|39=6|32=3|31=2.10|14=3|151=7|851=3|30=CBOE|58=routed|527=|17=F*",
        "150=F|11=a|39=6|14=6|151=4",
        "150=4|39=4|11=c|41=b|14=6|151=0|58=requested",
    )
    canceller.expect_only()


def test_each_cancel_of_a_routed_order_that_fills_away_is_refused_even_after_a_restart(own_floor):
    floor, firm = own_floor, own_floor.firm()
    with_away_markets(floor)
    fix, canceller, drop = floor.session(firm), floor.session(firm, ".2"), floor.session(firm, target="DROP")
    id = place(fix, "a", floor.a, price="2.10", more="528=A|18=g|20001=N")
    fix.expect("150=D|58=routed")
    fix.ask("F", "11=b|41=a|54=1", "150=6")
    canceller.ask("F", "11=c|41=b|54=1", "150=6")
    floor.server.stop()
    floor.server.start()
    for each in (fix, canceller, drop):
        each.log_on()

    floor.moc.post(f"/orders/{id}/route-reports", {"filled_quantity": 10, "price": "2.10"})
    too_late = f"35=9|37={id}|39=2|434=1|102=0|58=order_not_open: *"
    fix.expect_only("150=F|39=2|11=a|41=", f"{too_late}|11=b|41=a")
    canceller.expect_only(f"{too_late}|11=c|41=b")
    drop.expect_only("150=F|39=2|11=a")
    assert firm.get(f"/orders/{id}")["cl_ord_id"] == "a"
    fix.ask("H", "11=b|54=1", "150=I|39=2|11=a")


def test_a_routed_http_order_has_only_so_many_pending_cancels_and_its_fill_has_none_of_their_names(floor, firm, fix):
    with_away_markets(floor)
    id = firm.order("buy", 10, "2.10", floor.a, route=True, expose=False, client_order_id="http")["id"]
    drop, names = floor.session(firm, target="DROP"), ["NONE", *"abcdefghij"]
    for previous, name in pairwise(names):
        fix.ask("F", f"11={name}|41={previous}|37={id}|54=1", "150=6")
    fix.ask("F", "11=k|41=j|54=1", "35=9|39=6|102=99")
    floor.moc.post(f"/orders/{id}/route-reports", {"filled_quantity": 10, "price": "2.10"})
    fix.expect_only(*(f"35=9|102=0|11={name}|41={previous}" for previous, name in pairwise(names)))
    drop.drain()[-1].has("150=F|11=http")


def test_a_cancel_that_fix_did_not_ask_for_has_no_41_though_an_amendment_routed_the_order(floor, firm, fix):
    with_away_markets(floor)
    id = place(fix, "a", floor.a, more="528=A|18=g|20001=N")
    fix.send("G", "11=b|41=a|54=1|40=2|44=2.10")
    fix.expect_only("150=5|41=a", "150=D|58=routed|41=")
    firm.delete(f"/orders/{id}")
    floor.moc.post(f"/orders/{id}/route-reports", {"filled_quantity": 0})
    fix.expect_only("150=6|39=6|41=", "150=4|41=")


def test_an_order_that_trips_its_firms_limit_is_not_pending_before_it_does(floor, firm, fix, other):
    with_away_markets(floor)
    firm.put(f"/participants/{firm.id}/risk-limits", {"quotes": None, "activity": {"window_ms": 1000, "contracts": 1}})
    place(other, "x", floor.a, 2, 4, "2.05")
    fix.send("D", order("a", floor.a, price="2.10", more="528=A|18=g|20001=N"))
    fix.expect_only("150=0|39=0", "150=F|39=1", "150=D|39=1|58=routed", "150=6|39=6")
    fix.ask("D", order("b", floor.a), refused("locked_out"))


def test_self_trade_prevention_cancels_without_a_request(floor):
    fix = floor.session(floor.firm(market_maker=True, stp_mode="cancel_both"))
    place(fix, "a", floor.a, 2, price="2.05", more="528=P|529=5")
    place(fix, "b", floor.a, more="528=P|529=5")
    fix.send("G", "11=c|41=b|54=1|40=2|44=2.05")
    _, *cancels = fix.expect_only("150=5|39=0|41=b", *["150=4|58=self_trade|41="] * 2)
    assert {each[11] for each in cancels} == {"a", "c"}


@SIDES
@pytest.mark.parametrize("sign", [1, -1])
def test_a_package_with_the_leg_books_is_reported_whole_and_then_leg_by_leg(floor, firm, fix, other, side, sign):
    with_away_markets(floor)
    buys_a = (side == 1) == (sign == 1)
    a, b = ("1", "2") if buys_a else ("2", "1")
    place(other, "x", floor.a, b, 10, "2.03")
    place(other, "y", floor.b, a, 4, "1.04")
    net = "-0.05" if sign == 1 else "0.05"
    written = legs((-2 * sign, floor.b), (sign, floor.a))
    fix.send("AB", order("a", floor.root, side, 5, net, f"528=A|59=3|{written}"))
    whole, step = f"442=3|55={floor.root}|167=MLEG|54={side}", f"150=F|38=5|44={net}|39=1|14=2|151=3|6={net}|851=2"
    _, package, *by_leg, _ = fix.expect_only(
        f"150=0|{whole}",
        f"{whole}|{step}|32=2|31={net}",
        f"442=2|167=|55={floor.a}|54={a}|32=2|31=2.03|{step}",
        f"442=2|167=|55={floor.b}|54={b}|32=4|31=1.04|{step}",
        f"150=4|{whole}|14=2|6={net}",
    )
    for report, fill in zip(by_leg, firm.all("/fills"), strict=True):
        report.has({17: f"F{fill['id']}", 527: fill["trade_id"], 58: fill["step"]})
        package.has({527: fill["package_id"], 58: fill["step"]})


def voiding(fill):
    return {150: "H", 19: fill[17]} | {tag: fill[tag] for tag in (442, 55, 54, 32, 31, 527, 14, 151) if tag in fill}


def test_two_complex_orders_written_in_opposite_ways_each_see_their_own_net(floor, fix, other):
    with_away_markets(floor)
    fix.ask("AB", order("a", floor.root, 1, 5, "1.00", f"528=A|{legs((1, floor.a), (-1, floor.b))}"), "150=0")
    other.send("AB", order("x", floor.root, 1, 2, "-1.00", f"528=A|{legs((-1, floor.a), (1, floor.b))}"))
    theirs = other.expect_only("150=0", "442=3|54=1|31=-1.00|6=-1.00|39=2|851=2", "442=2|54=2", "442=2|54=1")
    ours = fix.expect_only("442=3|54=1|31=1.00|6=1.00|39=1|851=1", "442=2|54=1", "442=2|54=2")
    assert [each[527] for each in ours] == [each[527] for each in theirs[1:]]
    assert not {each[17] for each in ours} & {each[17] for each in theirs}

    floor.moc.post(f"/trades/{ours[2][527]}/bust", {"reason": "error"})
    fix.expect_only(*map(voiding, ours))
    other.expect_only(*map(voiding, [each for each in other.history if each.get(150) == "F"]))


def test_a_legging_orders_fill_is_its_parents_package(floor, fix, other):
    with_away_markets(floor)
    place(other, "x", floor.b, 1, 10, "1.02")
    fix.ask("AB", order("a", floor.root, 2, 5, "-1.03", f"528=A|{legs((-1, floor.a), (1, floor.b))}"), "150=0")
    place(other, "y", floor.a, 2, 2, "2.05")
    fills = fix.expect_only(
        "442=3|54=2|32=2|31=-1.03|14=2|6=-1.03|58=legging",
        f"442=2|55={floor.a}|54=1|31=2.05|58=legging|851=1",
        f"442=2|55={floor.b}|54=2|31=1.02|58=legging|851=2",
    )
    floor.moc.post(f"/trades/{fills[2][527]}/bust", {"reason": "error"})
    fix.expect_only(*map(voiding, fills))


def test_corrections_name_the_fill_and_move_only_the_average(floor, fix, other):
    place(other, "x", floor.a, 2, 1, "2.00", "528=P")
    place(other, "y", floor.a, 2, 1, "2.10", "528=P")
    place(fix, "a", floor.a, 1, 2, "2.10")
    one, two = fix.drain()
    floor.moc.post(f"/trades/{one[527]}/adjust", {"price": "1.90", "reason": "error"})
    floor.moc.post(f"/trades/{two[527]}/bust", {"reason": "error"})
    floor.moc.post(f"/trades/{one[527]}/bust", {"reason": "error"})
    reports = fix.expect_only(
        f"150=G|11=a|19={one[17]}|32=1|31=1.90|39=2|14=2|151=0|6=2.00",
        f"150=H|11=a|19={two[17]}|32=1|31=2.10|39=2|14=2|151=0|6=1.90",
        "150=H|31=1.90|6=0",
    )
    assert reports[2][19] == reports[0][17]
    reports += other.expect_only("150=F", "150=F", "150=G|11=x", "150=H|11=y", "150=H|11=x")
    assert len({each[17] for each in (one, two, *reports)}) == 10


@pytest.mark.parametrize("side", [1, 2])
def test_each_correction_names_the_last_whoever_else_is_told(floor, fix, side):
    other = floor.firm("HTTP")
    other.order("sell" if side == 1 else "buy", 1, "2.00", floor.a, account_type="broker_dealer")
    place(fix, "a", floor.a, side, 1, "2.00", "528=P")
    last = fill = fix.expect("150=F")
    for price in ("1.90", "1.95", "2.05"):
        floor.moc.post(f"/trades/{fill[527]}/adjust", {"price": price, "reason": "error"})
        (last,) = fix.expect_only(f"150=G|19={last[17]}|31={price}|14=1")
        floor.session(other, f".{price[2:]}", "DROP")
    floor.moc.post(f"/trades/{fill[527]}/bust", {"reason": "error"})
    fix.expect_only(f"150=H|19={last[17]}|31=2.05|14=1|151=0")


def test_a_report_has_just_these_fields(floor, fix, other):
    place(other, "x", floor.a, 2, 4, "2.10")
    place(fix, "a-1", floor.a, price="2.10")
    header = {8, 9, 10, 34, 35, 49, 52, 56}
    assert fix.receive().keys() - header == {
        37,
        11,
        17,
        527,
        150,
        39,
        55,
        54,
        38,
        40,
        44,
        59,
        528,
        32,
        31,
        14,
        151,
        6,
        851,
        58,
        60,
    }
