import re
from typing import get_args

import jsonschema_rs
import pytest
import schemathesis

from exchange.feeds.filters import PrivateType, PublicType
from tests.api.fuzzing import fuzz
from tests.api.markets import Busy, check_replies
from tests.api.samples import ROUTES, filled_in, name_of
from tests.api.schemas import validator
from tests.store.busy_market import trade_everything
from tests.support.client import A, C, Client, D, order_body
from tests.support.venues import InProcess

EVENT_TYPES = {*get_args(PublicType), *get_args(PrivateType)}
AN_EVENT = {"sequence": 1, "time": "2026-11-02T15:00:00.000000Z"}


@pytest.fixture(scope="module")
def document(busy):
    return busy.venue.http.get("/openapi.json").json()


def operations(document):
    return {each["operationId"]: each for path in document["paths"].values() for each in path.values()}


def fields_in(node, path=""):
    """Every property and parameter at any depth, with where it is."""
    if isinstance(node, list):
        node = dict(enumerate(node))
    if isinstance(node, dict):
        yield from ((f"{path}/{name}", each) for name, each in node.get("properties", {}).items())
        yield from ((f"{path}?{each['name']}", each) for each in node.get("parameters", ()))
        for name, inner in node.items():
            yield from fields_in(inner, f"{path}/{name}")


def test_the_document_is_valid_openapi_3_1_and_has_every_route(document):
    assert document["openapi"] == "3.1.0"
    schemathesis.openapi.from_dict(document).validate()
    for schema in document["components"]["schemas"].values():
        jsonschema_rs.meta.validate(schema)
    assert set(re.findall(r"#/components/schemas/(\w+)", str(document))) <= document["components"]["schemas"].keys()
    names = [operation["operationId"] for path in document["paths"].values() for operation in path.values()]
    assert sorted(set(names)) == sorted(["get_health", *(route.name for route in ROUTES)])


def test_the_docs_page_needs_nothing_from_elsewhere(busy):
    page = busy.venue.http.get("/docs").text
    needed = re.findall(r'(?:src=|stylesheet" href=|url: new URL\()"(.*?)"', page)
    assert len(needed) == 3
    assert "//" not in page
    assert [busy.venue.http.get(f"/{path}").status_code for path in needed] == [200] * 3


def test_schemathesis_finds_no_500_and_no_reply_outside_the_schema(database):
    with InProcess(database) as venue:
        replies = fuzz(Busy(venue), examples=3, seed=1)
    succeeded = {operation for operation, status in replies if status < 300}
    assert len(succeeded) > len(ROUTES) / 2


def test_every_field_and_parameter_is_described(document):
    described = {where: each.get("description", "") for where, each in fields_in(document)}
    assert {"/components/schemas/NewLeg/ratio", "/paths//v1/batch/post?Prefer"} <= described.keys()
    assert [where for where, about in described.items() if not re.fullmatch(r"\S+ .+\.", about)] == []


def test_every_request_has_an_example_that_the_exchange_accepts(document, venue):
    check_replies(venue)
    examples = {
        name: next(iter(operation["requestBody"]["content"].values()))["example"]
        for name, operation in operations(document).items()
        if "requestBody" in operation
    }
    routes, sent, moc = {route.name: route for route in ROUTES}, set(), venue.moc

    def send(client, name, part=None, **query):
        path = re.sub("<.+>", str(part), routes[name].path)
        reply = client.call(routes[name].method, path, examples[name], **query)
        assert not any("error" in result for result in reply.get("results", ())), reply
        assert not reply.get("warnings") and not reply.get("skipped"), reply
        sent.update(
            each.name for each in ROUTES if each.view is routes[name].view
        )  # its POST form has the same example
        return reply

    send(moc, "create_class")
    symbol = send(moc, "add_series")["items"][0]["symbol"]
    send(moc, "load_chain")
    send(moc, "set_away_quotes")
    firm, maker = moc.firm("FIRM"), Client(venue.http, send(moc, "create_participant")["api_key"])
    send(firm, "place_cross")
    send(moc, "adjust_trade", 1)
    send(moc, "bust_trade", 1)
    send(maker, "respond_to_auction", send(firm, "start_auction")["id"])
    send(moc, "advance_clock")
    send(firm, "amend_order", send(firm, "place_order")["id"])
    firm.order("buy", 10, "2.00", symbol, client_order_id="named")
    send(firm, "amend_order_by_name", client_order_id="named")
    send(moc, "report_route", firm.order("buy", 10, "2.20", symbol, route=True, expose=False)["id"])
    send(moc, "cancel_order_by_post", firm.order("buy", 1, "1.00", symbol)["id"])
    send(firm, "run_batch")
    send(firm, "open_session")
    send(maker, "put_quotes")
    for name in ("set_risk_limits", "update_participant", "pull_kill_switch", "lift_lock_out"):
        send(moc, name, "MM1")
    for name in ("override_day", "restore_day"):
        send(moc, name, "2026-12-01")
    for name in ("announce_class_limit", "update_class"):
        send(moc, name, "SPY")
    for name in ("announce_default_limit", "record_outage", "create_key", "update_classes"):
        send(moc, name)
    send(moc, "withdraw_outage", 1)
    send(moc, "delist_series", symbol)
    assert sent == examples.keys()


def test_every_event_type_has_a_schema_of_its_own(document):
    schemas = document["components"]["schemas"]
    mapping = schemas["Event"]["discriminator"]["mapping"]
    assert mapping.keys() == EVENT_TYPES
    for kind, name in mapping.items():
        assert kind in schemas[name.rpartition("/")[2]]["properties"]["type"]["enum"]
        assert not validator("Event").is_valid(AN_EVENT | {"type": kind, "data": {}}), kind


def test_a_client_can_meet_a_new_type_or_field_but_the_tests_notice_the_field(document):
    published = jsonschema_rs.validator_for(
        {"$ref": "#/components/schemas/Event", "components": document["components"]}
    )
    published.validate(AN_EVENT | {"type": "something.new", "data": {"anything": 1}})
    for more in ({}, {"new": 1}, {"bids": [{"price": "1.00", "quantity": 1, "new": 1}]}):
        event = AN_EVENT | {"type": "book.changed", "data": {"class": "XYZ", "instrument": A, **more}}
        published.validate(event)
        assert validator("Event").is_valid(event) == (not more)


def cause_the_rarer_events(moc):
    firm = moc.firm("RARE")
    moc.away(D, "0.50", "0.60")
    exposed = firm.order("buy", 1, "0.60", D, route=True)
    moc.wait(100)
    firm.delete(f"/orders/{exposed['id']}")
    firm.delete(f"/orders/{firm.order('buy', 1, '0.05', D, directed_to='MAKER')['id']}")
    firm.refused("POST", "/orders", order_body("buy", 1, "0.05", D, "market_maker"))
    firm.delete(f"/sessions/{firm.post('/sessions')['id']}")
    moc.put("/calendar/2026-12-01", {"closed": True})
    moc.delete("/circulars/1")
    moc.put("/extended-cnbbo", {"percent": 10, "amount": "0.10", "waive_notice": True, "reason": "At once."})
    moc.put("/participants/RARE/risk-limits", {"activity": {"window_ms": 1_000, "trades": 1}})
    firm.order("buy", 1, "0.55", C)
    firm.order("sell", 1, "0.55", C)
    moc.delete(f"/series/{C}")
    moc.patch("/classes/XYZ", {"state": "halted"})
    late = moc.firm("LATE")
    late.order("buy", 1, "0.55", D)
    late.order("sell", 1, "0.55", D)


def test_the_events_and_histories_of_a_busy_market_hold_just_what_is_declared(venue):
    check_replies(venue)  # so each read below is held to its schema
    moc = venue.moc
    trade_everything(moc)
    cause_the_rarer_events(moc)
    events = moc.all("/market-data")
    for firm in moc.all("/participants"):
        events += moc.all("/events", participant=firm["id"])
    assert {event["type"] for event in events} == EVENT_TYPES

    entries = [entry for order in moc.all("/orders") for entry in moc.all(f"/orders/{order['id']}/history")]
    of_orders = {kind for kind in EVENT_TYPES if kind.startswith(("order.", "fill."))} - {"order.rejected"}
    assert {entry["type"] for entry in entries} == of_orders
    explained = [moc.get(f"/trades/{trade['id']}") for trade in moc.all("/trades")]
    assert all(any(each[part] for each in explained) for part in ("corrections", "preference", "package", "auction"))


def test_every_read_holds_just_what_is_declared(database):
    with InProcess(database) as venue:
        market = Busy(venue)  # which holds each reply to its schema
        market.moc.post("/series", {"symbols": ["XYZ270115P00010000"]})  # which nobody quotes
        for route in [route for route in ROUTES if route.method == "GET"]:
            path = filled_in(route.path).replace(f"/candles/{A}", f"/candles/{C}")
            clients = [market.broker, market.maker] if "participant" in route.roles else [market.moc]
            replies = [client.send("GET", path) for client in clients]
            found = [each.json() for each in replies if each.is_success]
            assert found, name_of(route)
            if route.path != "/fix-sessions":  # which is empty until a FIX client logs on
                assert any(each.get("items", True) for each in found), name_of(route)


def test_a_minimal_reply_is_declared(document, busy):
    offering = [route for route in ROUTES if route.also.get("minimal")]
    assert len(offering) >= 2
    for route in offering:
        operation = operations(document)[route.name]
        assert "Prefer" in [parameter["name"] for parameter in operation["parameters"]]
        schema = operation["responses"]["200"]["content"]["application/json"]["schema"]
        body = {next(iter(route.body.example)): [{}]}
        reply = busy.maker.send(route.method, route.path, body, {"Prefer": "return=minimal"}).json()
        assert len(reply["errors"]) == 1
        jsonschema_rs.validate(schema | {"components": document["components"]}, reply)
