"""Amending, cancelling and reading orders by their names, and who is told."""

import pytest

from exchange.fix.requests import SLICE
from tests.fix.trading import legs, order, place, quotes, refused, with_away_markets
from tests.support.client import order_body
from tests.support.postgres import sql

DAY_MS = 24 * 3_600_000
NONE_FOUND = "35=8|150=I|17=0|39=8|37=NONE|55=[N/A]|54=7"


@pytest.fixture
def firm(floor):
    return floor.firm(market_maker=True)


@pytest.fixture
def fix(floor, firm):
    return floor.session(firm)


def amend(name, previous, more="38=8|44=1.90"):
    return f"11={name}|41={previous}|54=1|40=2|{more}"


def cancel(name, previous):
    return f"11={name}|41={previous}|54=1"


def test_each_accepted_change_adds_a_name(floor, firm, fix):
    id = place(fix, "a", floor.a)
    fix.ask("G", amend("b", "a"), f"150=5|39=0|37={id}|11=b|41=a|38=8|44=1.90|151=8")
    assert firm.get(f"/orders/{id}")["cl_ord_id"] == "b"
    fix.ask("G", amend("c", "a"), f"35=9|37={id}|11=c|41=a|39=0|434=2|102=99|58=invalid_request: *")
    fix.ask("F", cancel("c", "a"), f"35=9|37={id}|434=1|102=99")
    fix.ask("F", cancel("c", "NONE") + f"|37={id}", f"35=9|37={id}|41=NONE|102=99")
    fix.ask("F", cancel("a", "b"), f"35=9|37={id}|39=0|102=6|58=duplicate_client_order_id: *")
    fix.ask("G", amend("c", "b", "38=8|44=1.90"), "150=5|11=c|41=b")
    fix.ask("F", cancel("d", "c") + f"|37={id}", "150=4|39=4|11=d|41=c|151=0|58=requested")
    for name in "abcd":
        fix.ask("H", f"11={name}|54=1", f"150=I|17=0|37={id}|11=d|39=4|41=")
        fix.ask("D", order(name, floor.b), f"150=8|103=6|37={id}|39=4|14=0|151=0|11={name}|55={floor.b}")
        fix.ask("F", cancel("e", name), f"35=9|37={id}|39=4|434=1|102=0|58=order_not_open: *")
    fix.ask("G", amend("e", "d", "38=1|59=1"), "35=9|434=2|102=0")
    fix.ask("F", cancel("e", "unknown"), "35=9|37=NONE|39=8|11=e|41=unknown|434=1|102=1|58=not_found: *")
    place(fix, "e", floor.a)
    assert firm.get(f"/orders/{id}")["cl_ord_id"] == "d"


def test_the_same_request_again_changes_nothing(floor, firm, fix):
    id = place(fix, "a", floor.a)
    floor.firm("S").order("sell", 4, "2.00", floor.a)
    fix.expect("150=F")
    fix.ask("D", order("a", floor.a, 1, "10.0", "2", "528=A|59=0"), f"150=I|17=0|37={id}|39=1|14=4|151=6")
    fix.ask("D", order("a", floor.a, 2), f"150=8|103=6|37={id}|39=1|14=4|151=6|54=2")
    fix.ask("G", amend("b", "a"), "150=5|39=1|14=4|151=4|6=2.00")
    fix.ask("G", amend("b", "a"), "150=I|11=b|38=8")
    for another in (amend("b", "a", "38=9"), amend("b", "b"), amend("b", "a") + "|59=1"):
        fix.ask("G", another, "35=9|102=6|39=1")
    fix.ask("F", cancel("b", "a"), "35=9|102=6")
    fix.ask("F", cancel("c", "b"), "150=4")
    for kind, fields in [("F", cancel("c", "b")), ("G", amend("b", "a")), ("D", order("a", floor.a))]:
        fix.ask(kind, fields, f"150=I|37={id}|11=c|39=4")
    assert len(firm.all("/orders")) == 1


def test_names_are_the_firms_and_apart_from_those_of_http(floor, firm, fix):
    by_http = firm.order("buy", 1, "1.00", floor.a, client_order_id="a")
    id = place(fix, "a", floor.a)
    place(fix, "b", floor.a)
    firm.order("buy", 1, "1.00", floor.a, client_order_id="b")
    floor.session(firm, ".2").ask("D", order("a", floor.b), f"150=8|103=6|37={id}")
    stranger = floor.session(floor.firm("S"))
    stranger.ask("H", "11=a|54=1", NONE_FOUND)
    stranger.ask("H", f"11=NONE|37={id}|54=1", NONE_FOUND)
    stranger.ask("F", cancel("c", "NONE") + f"|37={by_http['id']}", "35=9|37=NONE|39=8|102=1")
    place(stranger, "a", floor.a)


def test_an_amendment_may_repeat_the_other_fields_but_not_change_them(floor, fix):
    rest = "528=P|529=5|59=1|1=acct|77=O|18=g|20001=N|453=1|448=CLR|447=D|452=4"
    place(fix, "a", floor.a, more=rest)
    whole = f"{order('b', floor.a, 1, 8, more=rest)}|41=a"
    changes = f"{floor.a}>{floor.b} 54=1>54=2 40=2>40=1 528=P>528=A 59=1>59=0 acct>other 77=O>77=C 18=g>18=f =N>=Y"
    for change in [*changes.split(), "CLR>OTHER", "38=8>38=0", "38=8>7901=X", "38=8>167=MLEG"]:
        fix.ask("G", whole.replace(*change.split(">")), "35=9|434=2|102=99|39=0|58=bad_amendment: *")
    for wrong in (f"{whole}|111=1", whole.replace("2.00", "2.001"), amend("b", "a", "")):
        fix.ask("G", wrong, "35=9|434=2|102=99|39=0|58=invalid_request: *")
    fix.ask("G", whole, "150=5|38=8|59=1|1=acct|77=O|529=5")
    fix.ask("G", amend("c", "b", f"55={floor.root}|541=20270115|202=10|201=1|44=1.50"), "150=5|38=8|44=1.50")


def test_a_complex_order_is_amended_and_cancelled_as_written(floor, fix):
    with_away_markets(floor)
    written = f"528=A|{legs((-1, floor.a), (1, floor.b))}|564=O"
    fix.ask("AB", order("a", floor.root, 1, 5, "-1.10", written), "150=0")
    whole = f"{order('b', floor.root, 1, 4, '-1.09', written)}|41=a"
    for change in ("564=O>564=C", "623=1|624=1>623=2|624=1", "54=1>54=2", f"{floor.b}>{floor.c}"):
        fix.ask("AC", whole.replace(*change.split(">")), "35=9|434=2|58=bad_amendment: *")
    fix.ask("AC", whole, f"150=5|11=b|41=a|442=3|55={floor.root}|167=MLEG|54=1|38=4|44=-1.09")
    fix.ask("F", cancel("c", "b"), "150=4|442=3|54=1|44=-1.09|41=b")


def test_an_amendment_is_reported_before_the_fill_that_it_causes(floor, fix):
    place(fix, "a", floor.a)
    floor.firm("S").order("sell", 4, "2.05", floor.a)
    fix.send("G", amend("b", "a", "38=12|44=2.05"))
    fix.expect_only("150=5|39=0|14=0|151=12|6=0|41=a", "150=F|11=b|41=|39=1|14=4|151=8|851=2")


def test_chains_sent_in_one_write_run_in_order(floor, fix):
    sent, expected = [], []
    for at in range(150):
        a, b, c = (f"{letter}{at}" for letter in "abc")
        chain = [
            ("D", order(a, floor.a), f"150=0|11={a}"),
            ("G", amend(b, a), f"150=5|11={b}|41={a}"),
            ("G", amend(c, a), "35=9|102=99"),
            ("F", cancel(c, b), f"150=4|11={c}|41={b}"),
            ("D", order(b, floor.a), "150=8|103=6|39=4"),
            ("H", f"11=a{at // 2}|54=1", f"150=I|11=c{at // 2}"),
            ("F", cancel(f"c{at // 2}", f"b{at // 2}"), "150=I|39=4"),
        ]
        sent += [fix.encode(kind, fields) for kind, fields, _ in chain]
        expected += [reply for *_, reply in chain]
    fix.write(*sent)
    fix.expect_only(*expected)


def test_all_open_orders_are_listed_over_several_slices(floor, firm, fix):
    fix.ask("AF", "584=none|585=7", f"{NONE_FOUND}|584=none|911=0|912=Y")
    count = 2 * SLICE
    new = [{"op": "new", **order_body("buy", 1, "1.00", symbol)} for symbol in (floor.a, floor.b)] * (count // 2)
    ids = [str(result["order"]["id"]) for result in firm.post("/batch", {"commands": new})["results"]]
    firm.delete(f"/orders/{ids.pop()}")
    firm.quote(floor.c, ("1.00", 1), None)
    ids += [place(fix, name, floor.a) for name in "ab"]
    fix.write(fix.encode("AF", "584=all|585=7"), fix.encode("F", cancel("c", "b")))
    listed = f"150=I|17=0|39=0|584=all|911={count + 1}"
    *reports, _ = fix.expect_only(*[f"{listed}|912="] * count, f"{listed}|912=Y|11=b", "150=4")
    assert [report[37] for report in reports] == ids
    fix.ask("AF", "584=some|585=1", "35=j|372=AF|380=0|58=invalid_request: *")


def test_reports_go_to_the_session_that_entered_the_order(floor, firm, fix):
    other, drop = floor.session(firm, ".2"), floor.session(firm, target="DROP")
    id = place(fix, "a", floor.a)
    floor.firm("S").order("sell", 1, "2.05", floor.a)
    other.send("G", amend("b", "a", "44=2.05"))
    (reply,) = other.expect_only("150=5|11=b|41=a")
    firm.patch(f"/orders/{id}", {"quantity": 5})
    other.ask("F", cancel("c", "b"), "150=4|11=c|41=b")
    told = fix.expect_only(f"150=5|17={reply[17]}|11=b|41=a", "150=F|11=b", "150=5|11=b|41=|38=5", "150=4|11=c|41=b")
    fix.ask("D", order("a", floor.b), "150=8")
    fix.ask("H", "11=a|54=1", "150=I")
    drop.expect_only("150=0|11=a", *({17: each[17], 11: each[11], 150: each[150]} for each in told))
    other.expect_only()


def test_an_order_without_a_name_is_reached_by_its_id(floor, firm, fix):
    id = firm.order("buy", 10, "2.00", floor.a, client_order_id="h")["id"]
    fix.ask("H", f"11=NONE|37={id}|54=1", f"150=I|37={id}|11=")
    fix.ask("F", cancel("a", "h"), "35=9|102=1")
    fix.ask("F", cancel("a", "NONE"), "35=9|102=1")
    fix.ask("G", amend("a", "NONE") + f"|37={id}", f"150=5|37={id}|11=a|41=NONE")
    floor.firm("S").order("sell", 1, "1.90", floor.a)
    fix.ask("F", cancel("b", "a"), "150=4|14=1|11=b|41=a")
    stored = firm.get(f"/orders/{id}")
    assert (stored["client_order_id"], stored["cl_ord_id"]) == ("h", "b")


def test_drop_copy_has_http_orders_and_quotes_from_its_first_logon_on(floor, firm, fix):
    early = firm.order("buy", 10, "2.00", floor.a, client_order_id="h")["id"]
    drop = floor.session(firm, target="DROP")
    drop.log_out()
    firm.quote(floor.b, ("1.00", 5), ("1.10", 5))
    unnamed = firm.order("sell", 1, "3.00", floor.a)["id"]
    seller = floor.firm("S")
    seller.order("sell", 4, "2.00", floor.a)
    seller.order("sell", 2, "1.00", floor.b)
    firm.quote(floor.b, ("1.00", 2), None)
    firm.post(f"/participants/{firm.id}/kill-switch", {"scope": "quotes"})
    drop.log_on()
    drop.send("2", "7=3|16=0")
    drop.expect_only(
        f"150=0|37={unnamed}|11=|43=Y",
        f"150=F|37={early}|11=h|14=4|151=6",
        f"150=F|55={floor.b}|11=|528=P|529=5|38=5|151=3",
        "150=4|58=kill_switch|38=4|14=2",
        "35=4",
    )
    drop.ask("H", "11=h|54=1", f"150=I|37={early}|11=h")
    drop.send("AF", "584=all|585=7")
    drop.expect_only(f"37={early}|11=h|911=2", f"37={unnamed}|912=Y")
    for kind, fields in [("D", order("a", floor.a)), ("F", cancel("a", "h")), ("q", "11=k|530=7")]:
        drop.ask(kind, fields, f"35=j|372={kind}|380=3|45={drop.next_out}")
    fix.expect_only()


@pytest.mark.parametrize("by_logout", [True, False])
def test_session_orders_end_with_their_connection(floor, firm, fix, by_logout):
    other, drop = floor.session(firm, ".2"), floor.session(firm, target="DROP")
    id = place(fix, "a", floor.a, more="528=A|18=Q")
    fix.ask("i", quotes(f"{floor.b}|132=1|134=1", more="20002=Y"), "35=b|297=0")
    stays = [place(fix, "b", floor.a), place(other, "c", floor.a, more="528=A|18=Q")]
    other.ask("G", amend("d", "a"), "150=5|18=Q|59=0")
    drop.drain()
    fix.log_out() if by_logout else fix.close()
    drop.expect(f"150=4|37={id}|11=d|18=Q|58=session_ended|41=")
    drop.expect_only(f"150=4|55={floor.b}|18=Q|58=session_ended")
    assert [str(each["id"]) for each in firm.all("/orders", status="live")] == stays

    fix.log_on()
    again = "43=Y|122=20200101-00:00:00"
    fix.ask("D", order("e", floor.a, more="528=A|18=Q"), refused("session_not_open"), header=again)
    fix.ask("i", quotes(f"{floor.b}|132=1|134=1", more="20002=Y"), "297=5|58=session_not_open: *", header=again)
    fix.ask("D", order("e", floor.a), "150=0", header=again)
    place(fix, "f", floor.a, more="528=A|18=Q")


def test_names_outlast_a_restart_and_are_free_after_midnight_unless_their_order_lives(own_floor, database):
    floor, firm = own_floor, own_floor.firm()
    fix = floor.session(firm)
    lives = place(fix, "gtc", floor.a, more="528=A|59=1")
    fix.ask("G", amend("gtc2", "gtc"), "150=5")
    day, gone = place(fix, "day", floor.a), place(fix, "gone", floor.a)
    fix.ask("F", cancel("gone2", "gone"), "150=4")
    floor.moc.away(floor.b, "1.00", "1.10")
    routed = place(fix, "out", floor.b, 1, 1, "1.10", "528=A|18=g|20001=N")
    fix.send("F", cancel("out2", "out"))
    fix.expect_only("58=routed", "150=6")

    floor.server.kill()
    floor.server.start()
    fix.log_on()
    floor.moc.post(f"/orders/{routed}/route-reports", {"filled_quantity": 0})
    fix.expect("150=4|11=out2|41=out")
    fix.ask("D", order("day", floor.a), f"150=I|37={day}")
    fix.ask("F", cancel("gone2", "gone"), f"150=I|37={gone}")
    for name in ("gtc", "gtc2", "day", "gone", "gone2"):
        fix.ask("D", order(name, floor.b), "150=8|103=6")
    for state in ("closed", "open"):
        floor.moc.patch(f"/classes/{floor.root}", {"state": state})
    fix.expect_only(f"150=C|39=C|37={day}|11=day|151=0|58=day_ended")
    floor.moc.wait_until("2026-11-03T04:59:59.999Z")
    fix.ask("D", order("gone", floor.b), "150=8|103=6|60=20261103-04:59:59.999")
    floor.moc.wait(1)

    for name in ("gtc", "gtc2"):
        fix.ask("D", order(name, floor.b), f"150=8|103=6|37={lives}")
    fix.ask("H", "11=gone|54=1", f"37={gone}")
    for name in ("day", "gone", "gone2"):
        id = place(fix, name, floor.a)
        fix.ask("F", cancel(f"{name}3", name), f"150=4|37={id}")
        fix.ask("H", f"11={name}|54=1", f"37={id}")
        fix.ask("D", order(name, floor.b), f"150=8|103=6|37={id}")
    floor.moc.wait(75 * DAY_MS)
    fix.expect_only(f"150=C|39=C|37={lives}|11=gtc2|58=expired")
    assert sql(database, "SELECT 1 FROM reporting.orders WHERE cl_ord_id = 'gtc2' AND status = 'cancelled'")
