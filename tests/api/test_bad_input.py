import json
import logging

import gevent
import pytest
from marshmallow import fields as containers

from api.http.fields import Choice, Flag, Parsed, Price, Text, Whole
from api.resources.protections import ProtectionsField
from exchange.model.limits import MAX_PRICE
from tests.api.markets import verdict
from tests.api.samples import FORMS, ROUTES, fields_of, filled_in, good_form, name_of, places, replaced
from tests.support.client import A, order_body

# Each is JSON text, since no encoder would write some of them.
NEVER_GOOD = [
    "NaN", "-Infinity", "1e999", "1e-999", "1e" + "9" * 30, "9" * 30, "9" * 5_000, "0.001",
    r'"a\u0000"', r'"\ud800"', '""', '"' + "x" * 501 + '"',
]  # fmt: skip
NOT_FOR = {
    Whole: ["-1", "1.5", "true", '"1"', "[1]", "9223372036854775808"],
    Price: ["true", '"NaN"', '"1e999"', '"1.001"', '"1,50"', '"1_0"', r'"\u0661"', "1000000.01", "-1000000.01", "{}"],
    Flag: ["0", "1", '"true"', "[]"],
    Choice: ["1", "true", '"other"', '["buy"]', "{}"],
    Text: ["1", "true", r'"a\nb"', '" "', '["a"]'],
    Parsed: ["1", "true", '"\'; --"', r'"\u00df"', "{}"],
    ProtectionsField: ["1", "true", '"other"', "[]"],
    containers.Nested: ["1", "[]", '"x"'],
    containers.List: ["1", "{}", '"x"'],
}
BAD_IN_A_QUERY = ["%00", "%FF%00", "-1.5%20%0A%27", "x" * 501, "9" * 600]
TAKING_JSON = [route for route in ROUTES if route.method != "GET" and "upload" not in route.also]


def client_for(route, market):
    return market.moc if "moc" in route.roles else market.broker


def spoiled(form):
    """The form's JSON with one bad value, and the name of the field that holds it."""
    good = good_form(form)
    for path, field in places(form):
        template = json.dumps(replaced(good, path, "<bad>"))
        wrong = next(values for kind, values in NOT_FOR.items() if isinstance(field, kind))
        if getattr(field, "most", 0) > MAX_PRICE:
            wrong = [bad.replace("1000000.01", "1000000000000.01") for bad in wrong]
        for bad in NEVER_GOOD + wrong + ["null"] * field.required:
            yield template.replace('"<bad>"', bad), ".".join(map(str, path))


@pytest.fixture(autouse=True)
def nothing_fails_inside(caplog):
    yield
    assert not [record for record in caplog.get_records("call") if record.levelno >= logging.ERROR]


@pytest.mark.parametrize("route", [route for route in ROUTES if route.body], ids=name_of)
def test_a_bad_value_in_any_field_is_refused_by_that_fields_name(busy, route):
    for body, name in spoiled(route.body):
        problem = client_for(route, busy).refused(route.method, filled_in(route.path), body)
        assert (*verdict(problem), list(problem["fields"])) == (422, "invalid_request", [name]), body[:400]
        assert problem["detail"].startswith(f"{name}: ")


@pytest.mark.parametrize("form", ["BatchNew", "BatchAmend", "BatchCancel", "NewQuote"])
def test_a_bad_item_of_a_batch_fails_alone_and_by_name(busy, form):
    items, names = zip(*spoiled(FORMS[form]), ("7", None), ("null", None), ("[]", None), strict=True)
    if form == "NewQuote":
        method, path, key, good = "PUT", "/quotes", "quotes", {"symbol": A}
    else:
        method, path, key, good = "POST", "/batch", "commands", {"op": "new", **order_body("buy", 1, "0.50")}
    *bad, last = busy.maker.call(method, path, f'{{"{key}": [{",".join(items)}, {json.dumps(good)}]}}')["results"]
    assert "error" not in last
    for result, name in zip(bad, names, strict=True):
        assert result["error"]["code"] == "invalid_request"
        assert name is None or list(result["error"]["fields"]) == [name]


@pytest.mark.parametrize("route", [route for route in ROUTES if route.query], ids=name_of)
def test_a_bad_value_in_any_query_parameter_is_refused_by_name(busy, route):
    for name in fields_of(route.query):
        for bad in [*BAD_IN_A_QUERY, f"1&{name}=1"]:
            path, body = f"{filled_in(route.path)}?{name}={bad}", route.body and route.body.example
            problem = client_for(route, busy).refused(route.method, path, body)
            assert (*verdict(problem), list(problem["fields"])) == (422, "invalid_request", [name]), bad


def test_every_route_refuses_an_unknown_field_by_name(busy):
    for route in ROUTES:
        client, path = client_for(route, busy), filled_in(route.path)
        body = good_form(route.body) if route.body else None
        assert "colour" in client.refused(route.method, path, body, colour="red")["fields"], name_of(route)
        if route in TAKING_JSON:
            assert "colour" in client.refused(route.method, path, {"colour": None})["fields"], name_of(route)


@pytest.mark.parametrize("name", [r"\ud800", r"\u0000", "", "_schema", "a.b", "x" * 100_000], ids=lambda name: name[:8])
def test_an_unknown_field_may_have_any_name(busy, name):
    for body in (f'{{"{name}": 1}}', f'{{"order": {{"{name}": 1}}, "primary": 1, "{name}": []}}'):
        problem = busy.broker.refused("POST", "/auctions", body)
        assert problem["status"] == 422
        assert "Unknown field." in problem["detail"]
        assert len(problem["detail"]) < 1_000


@pytest.mark.parametrize(
    "body",
    [b"{", b'{"a": 1,}', b"{} {}", b"\xff\xfe{\x00}\x00", b'{"a": "\xc3("}', b'{"a": "\x00"}', b"a=1", b" ", b"[1]",
     b"7", b'"text"', b"true", b"[" * 100_000, b'{"a":' * 5_000 + b"1" + b"}" * 5_000],
    ids=lambda body: ascii(body[:10]),
)  # fmt: skip
def test_a_body_that_is_no_json_object_is_refused_on_every_route(busy, body):
    for route in TAKING_JSON:
        problem = client_for(route, busy).refused(route.method, filled_in(route.path), body)
        assert (*verdict(problem), list(problem["fields"])) == (422, "invalid_request", ["body"]), name_of(route)


@pytest.mark.parametrize("part", ["0", "-1", "1.5", "9" * 19, "9" * 5_000, "%00", "%27", "%0A", "B1.%00", "%2F"])
def test_an_odd_path_is_not_found(busy, part):
    for route in [route for route in ROUTES if "<" in route.path and "<date>" not in route.path]:  # a 422
        before, _, rest = route.path.partition("<")
        path = before + part + rest.partition(">")[2]
        usual = {"percent": 5, "amount": 1, "filled_quantity": 0, "reason": "Why", "price": "1.00"}
        body = (route.body.example or usual) if route.body else {}
        known = {name: value for name, value in body.items() if name in fields_of(route.body)}
        response = client_for(route, busy).send(route.method, path, known or None)
        assert response.status_code == 404, f"{name_of(route)}: {response.text}"
        assert response.headers["Content-Type"] == "application/problem+json"


def test_raw_bytes_in_a_query_string_are_refused(busy):
    response = busy.venue.app.test_client().get(
        "/v1/orders", headers=busy.broker.headers, environ_overrides={"QUERY_STRING": "status=\xff\xfe"}
    )
    assert (response.status_code, list(response.json["fields"])) == (422, ["status"])


def test_a_wrong_method_is_told_the_right_ones(busy):
    response = busy.broker.send("PUT", "/orders")
    assert verdict(response.json()) == (405, "method_not_allowed")
    assert response.headers["Allow"] == "DELETE, GET, HEAD, OPTIONS, PATCH, POST"


def test_odd_text_is_kept_exactly(busy):
    for text in ["'; DROP TABLE orders; --", '"\\{[,NULL', "é\u2028\U0001f4c8\uffff", "%s %(a)s $1 :a", " padded "]:
        order = busy.broker.order("buy", 1, "0.50", client_order_id=text, account=text)
        (stored,) = busy.broker.all("/orders", client_order_id=text)
        assert (stored["id"], stored["client_order_id"], stored["account"]) == (order["id"], text, text)


def test_bad_input_does_not_disturb_another_firm_in_the_same_commit(cast):
    good = order_body("buy", 1, "1.00")
    bad = [
        good | {"account": "\x00"},
        good | {"client_order_id": "\ud800"},
        good | {"quantity": 2**31},
        good | {"symbol": "XYZ270115C99999000"},
        good | {"directed_to": "NOBODY"},
        good | {"session_id": 2**63 - 1, "time_in_force": "session"},
    ]
    sent = [(firm, body) for each in bad for firm, body in ((cast.other, each), (cast.broker, good))]
    sending = [gevent.spawn(firm.send, "POST", "/orders", json.dumps(body)) for firm, body in sent]
    assert [each.get().status_code for each in sending] == [422, 201] * len(bad)
    cast.venue.restart()
    assert cast.other.get(f"/books/{A}")["bids"] == [{"price": "1.00", "quantity": len(bad)}]
