"""Each field of a new order, and each way to refuse one."""

import pytest

from tests.fix.trading import legs, order, place, refused, with_away_markets
from tests.support.fix import frame, need_quickfix, validated


@pytest.fixture
def firm(floor):
    return floor.firm(market_maker=True)


@pytest.fixture
def fix(floor, firm):
    return floor.session(firm)


def test_each_field_is_read_as_its_http_field_and_reported(floor, firm, fix):
    parties = "453=2|448=DESK|447=D|452=1|448=0123|447=D|452=4"
    for at, (sent, read, shown) in enumerate(
        [
            ("528=A", {"account_type": "customer", "time_in_force": "day"}, "528=A|529=|59=0|1=|77=|18=|442=|167="),
            ("528=I|59=1", {"account_type": "professional", "time_in_force": "gtc"}, "528=I|59=1"),
            ("528=P|59=0|167=OPT", {"account_type": "broker_dealer"}, "528=P|529=|59=0"),
            ("528=P|529=5", {"account_type": "market_maker"}, "528=P|529=5"),
            ("528=P|529=5|1=acct 1|77=O", {"account": "acct 1", "position_effect": "open"}, "529=5|1=acct 1|77=O"),
            (f"528=A|77=C|{parties}", {"position_effect": "close", "clearing_firm": "0123"}, "77=C"),
            ("528=A|59=3|18=f", {"time_in_force": "ioc", "iso": True, "route": False}, "59=3|18="),
            ("528=A|59=4", {"time_in_force": "fok"}, "59=4"),
            ("528=A|18=g Q|20001=N", {"time_in_force": "session", "route": True, "expose": False}, "59=0|18=Q"),
            (f"528=A|7901={firm.id}|7906=P", {"preferred_market_maker": firm.id, "directed_to": None}, ""),
            (f"528=A|7901={firm.id}|7906=O", {"preferred_market_maker": None, "directed_to": firm.id}, ""),
            ("528=A|21=1|58=hello|100=X|15=USD|526=other|386=1|336=DAY", {"status": "open"}, "58="),
        ]
    ):
        fix.send("D", order(f"n{at}", floor.a, more=sent))
        report = fix.drain()[0].has(f"35=8|150=0|39=0|11=n{at}|55={floor.a}|54=1|38=10|40=2|44=2.00|14=0|151=10|6=0")
        stored = firm.get(f"/orders/{report.has(shown)[37]}")
        assert stored | read | {"cl_ord_id": f"n{at}", "client_order_id": None} == stored


def test_a_series_and_a_number_may_be_spelt_in_several_ways(floor, fix):
    padded = f"{floor.root.lower():6}{floor.a[-15:]}"
    for at, spelt in enumerate(
        [
            f"55={padded}|38=10.0|44=2.100",
            f"55={floor.root}|541=20270115|202=10|201=1|38=010|44=2.1",
            f"55={floor.root}|541=20270115|202=10.000|201=1|38=10.|44=02.10",
        ]
    ):
        fix.ask("D", f"11=n{at}|54=2|40=2|528=A|{spelt}", f"150=0|55={floor.a}|54=2|38=10|44=2.10")
    fix.ask("D", order("whole", floor.b, price="2."), "150=0|44=2.00")
    fix.ask("D", order("part", floor.b, price=".5"), "150=0|44=0.50")
    put = f"{floor.root}270115P00012500"
    floor.moc.post("/series", {"symbols": [put]})
    fix.ask("D", order("put", floor.root, more="528=A|541=20270115|202=12.5|201=0"), f"150=0|55={put}")


def test_market_orders_have_no_price(floor, firm, fix):
    fix.send("D", order("m", floor.a, price=None))
    fix.expect_only("150=0|40=1|44=|59=0", "150=4|39=4|151=0|58=no_liquidity|41=")
    floor.moc.patch(f"/classes/{floor.root}", {"state": "halted"})
    report = fix.ask("D", order("o", floor.a, price=None, more="528=A|59=2"), "150=0|40=1|44=|59=2")
    assert firm.get(f"/orders/{report[37]}")["type"] == "market_on_open"


def test_other_values_and_tags_that_would_change_the_trading_are_unsupported(floor, firm, fix):
    base = dict(each.split("=") for each in order("n", floor.a).split("|"))
    when = "20270101-00:00:00"
    values = "54=5 40=3 59=2 59=5 59=6 528=G 529=5 529=1 77=R 18=G 167=FUT 167=MLEG 99=1 110=1 111=1 152=1 210=1 211=1"
    for each in [*values.split(), "388=0", f"126={when}", f"168={when}", "432=20270101", "18=Q 1"]:
        sent = base | dict([each.split("=")])
        fix.ask("D", sent, f"{refused('invalid_request', 11)}|11=n|55={floor.a}|54={sent['54']}")
    fix.ask("D", base | {7901: firm.id, 7906: "X"}, refused("invalid_request", 11))
    fix.ask("D", order("n", floor.a, more=f"528=A|555=1|600={floor.b}"), refused("invalid_request", 11))
    spread = order("n", floor.root, more=f"528=A|{legs((1, floor.a), (-1, floor.b))}")
    for wrong in (spread.replace("624=2", "624=5"), f"{spread}|564=R", spread.replace("MLEG", "OPT")):
        fix.ask("AB", wrong, refused("invalid_request", 11))
    assert firm.all("/orders") == []
    assert len({report[17] for report in fix.history[1:]}) == len(fix.history) - 1


def test_what_only_we_require_is_refused_by_a_report(floor, fix):
    whole = order("n", floor.a)
    for missing in (f"55={floor.a}", "38=10", "44=2.00", "528=A"):
        fix.ask("D", whole.replace(missing, ""), refused("invalid_request"))
    for old, new in [("38=10", "38=0"), ("38=10", "38=1.5"), ("2.00", "2.001"), ("2.00", "-1"), ("40=2", "40=1")]:
        fix.ask("D", whole.replace(old, new), refused("invalid_request"))
    for more in ("18=Q|59=1", "18=f", "7901=X", "7906=P", f"1={'x' * 65}"):
        fix.ask("D", f"{whole}|{more}", refused("invalid_request"))
    for series in ("541=20270115|202=10", "541=20270115|202=0|201=1", "541=21270115|202=10|201=1"):
        fix.ask("D", order("n", floor.root, more=f"528=A|{series}"), f"{refused('invalid_request')}|55={floor.root}")
    place(fix, "n", floor.a)


def test_the_rules_refusals_have_their_reasons_and_the_words_of_http(floor, firm, fix):
    unknown = floor.a.replace("C0001", "C0009")
    body = {"symbol": unknown, "side": "buy", "quantity": 10, "price": "2.00", "account_type": "customer"}
    detail = firm.refused("POST", "/orders", body)["detail"]
    assert fix.ask("D", order("n", unknown), refused("unknown_series", 1))[58] == f"unknown_series: {detail}"
    floor.moc.patch(f"/classes/{floor.root}", {"protections": {"max_quantity": 5}})
    fix.ask("D", order("n", floor.a), refused("too_large", 3))
    fix.ask("D", order("n", floor.a, 1, 1, more="528=A|7901=NOBODY|7906=P"), refused("unknown_participant"))
    floor.moc.patch(f"/classes/{floor.root}", {"state": "closed"})
    fix.ask("D", order("n", floor.a), refused("class_not_open", 2))


def test_a_complex_order_keeps_its_legs_side_and_net_as_written(floor, firm, fix):
    with_away_markets(floor)
    written = f"167=MLEG|555=2|600={floor.b}|624=1|623=2|564=C|600={floor.a}|623=1.0|624=2"
    for name, net in (("minus", "-0.10"), ("zero", "0.00")):
        report = fix.ask("AB", order(name, floor.root, 1, 5, net, f"528=P|{written}"), f"150=0|44={net}")
        report.has(f"55={floor.root}|167=MLEG|442=3|54=1|38=5|151=5")
        fix.drain()
    stored = firm.get(f"/orders/{report[37]}")
    assert [(leg["symbol"], leg["side"], leg["ratio"], leg.get("position_effect")) for leg in stored["legs"]] == [
        (floor.b, "buy", 2, "close"),
        (floor.a, "sell", 1, None),
    ]
    fix.ask("AB", order("n", "OTHER", more=f"528=P|{written}"), f"{refused('invalid_request')}|55=OTHER")
    fix.ask("AB", order("n", floor.root, more=f"528=P|{legs((1, floor.a))}"), refused("bad_strategy"))
    fix.ask("AB", order("n", floor.root, more="528=P|555=0"), "150=8|103=99")


def test_hostile_text_stays_text(floor, firm, fix):
    for name in ("'); DROP TABLE orders;--", "a=b|10=000", "é€😀\u2028", "\\N\\", " x ", '{"a",%s}', "x" * 64):
        sent = {11: name, 55: floor.a, 54: 1, 38: 1, 40: 2, 44: 1, 528: "A", 1: name}
        report = fix.ask("D", sent, {150: 0, 11: name, 1: name})
        assert firm.get(f"/orders/{report[37]}")["cl_ord_id"] == name
        fix.ask("F", {11: f"c{report[37]}", 41: name, 54: 1}, {150: 4, 41: name})
        fix.ask("H", {11: name, 54: 1}, {37: report[37]})
    for name, echo in [("a\nb\0", "a?b?"), ("\udcff", "?"), ("x" * 65, "x" * 65), (" ", " "), ("NONE", "NONE")]:
        fix.ask("D", sent | {11: name, 1: "a"}, {150: 8, 103: 99, 11: echo})
        fix.ask("F", {11: "c", 41: name, 54: 1}, {35: 9, 102: 1, 41: echo})
        fix.ask("F", {11: name, 41: "c", 54: 1}, {35: 9, 102: 99, 11: echo})
        fix.ask("H", {11: name, 54: 1, 790: name}, {150: "I", 39: 8, 11: echo, 790: echo})
        fix.ask("D", sent | {11: "n", 55: name}, {150: 8, 55: echo})
        fix.ask("q", {11: name, 530: 7}, {35: "r", 11: echo})
    said = [message for message in fix.history if message[35] != "A"]
    fix.send("2", "7=2|16=0")
    assert [(each[34], each.get(11)) for each in fix.drain()] == [(each[34], each.get(11)) for each in said]


@pytest.mark.parametrize("fault", ["20001=N", "44=2", "58="])
def test_the_tests_own_client_refuses_what_the_stock_dictionary_does(fault):
    need_quickfix()
    with pytest.raises(AssertionError):
        validated(frame(f"35=5|49=A|56=B|34=1|52=20260101-00:00:00|{fault}").decode())
