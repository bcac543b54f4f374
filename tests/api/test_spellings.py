"""Two spellings of one request are the same request to a repeated client_order_id."""

import pytest

from tests.api.markets import SPREAD, auction_body, cross_body, response_body, verdict
from tests.support.client import order_body
from tests.support.postgres import sql

NAME = {"client_order_id": "x"}
DUPLICATE = (409, "duplicate_client_order_id")
DEFAULTS = {"time_in_force": "day", "expose": True, "route": False, "iso": False}
PRIMARY_DEFAULTS = {"auto_match": False, "surrender_quantity": 0}

SPREAD_ORDER, LEGS_SWAPPED = (order_body("buy", 5, "0.90", legs, **NAME) for legs in (SPREAD, SPREAD[::-1]))
COPIP, COPIP_SWAPPED = (auction_body(5, "1.00", legs, **NAME) for legs in (SPREAD, SPREAD[::-1]))
PIP, RESPONSE, CROSS = auction_body(**NAME), response_body(5, "2.03", **NAME), cross_body(**NAME)
PIP_IN_FULL = auction_body(primary=PRIMARY_DEFAULTS, **DEFAULTS) | NAME | {"kind": "pip"}
RESPONSES = "/auctions/1/responses"

# The path, two spellings, and the fingerprint that the first release stored for the second.
PAIRS = {
    "legs": ("/orders", SPREAD_ORDER, LEGS_SWAPPED | DEFAULTS, 3726365489722007838),
    "copip": ("/auctions", COPIP, COPIP | {"kind": "copip"}, -1957981939054932678),
    "copip legs": ("/auctions", COPIP | {"kind": "COPIP"}, COPIP_SWAPPED | {"kind": "pip"}, -1557361942259464422),
    "defaults": ("/auctions", PIP, PIP_IN_FULL, -3033237499797550822),
    "side": (RESPONSES, RESPONSE, RESPONSE | {"side": "buy"}, 8616750049340287167),
    "participant": ("/crosses", CROSS, CROSS | {"participant": "broker"}, 7519744378414818313),
}


def send_first(cast, path, body):
    if path == RESPONSES:
        cast.other.post("/auctions", auction_body())
    assert cast.broker.send("POST", path, body).status_code == 201


@pytest.mark.parametrize("case", PAIRS)
@pytest.mark.parametrize("way", [1, -1])
def test_either_spelling_is_a_repeat_of_the_other(cast, case, way):
    path, *spellings, _ = PAIRS[case]
    first, second = spellings[::way]
    send_first(cast, path, first)
    before = cast.broker.all("/events")
    assert cast.broker.send("POST", path, second).status_code == 200
    assert cast.broker.all("/events") == before


@pytest.mark.parametrize("case", PAIRS)
def test_a_request_that_the_first_release_stored_still_matches_its_retry(cast, database, case):
    path, _, body, stored = PAIRS[case]
    send_first(cast, path, body)
    cast.moc.patch("/classes/XYZ", {"state": "closed"})
    assert sql(database, f"UPDATE orders SET fingerprint = {stored} WHERE client_order_id = 'x' RETURNING id")
    cast.venue.restart()
    assert cast.broker.send("POST", path, body).status_code == 200


def test_a_batch_knows_another_spelling_too(cast):
    first = cast.broker.post("/orders", SPREAD_ORDER)
    (result,) = cast.broker.post("/batch", {"commands": [{"op": "NEW", **LEGS_SWAPPED, **DEFAULTS}]})["results"]
    assert result["order"]["id"] == first["id"]


@pytest.mark.parametrize(
    ("path", "first", "change"),
    [
        (RESPONSES, RESPONSE, {"side": "sell"}),
        (RESPONSES, RESPONSE | {"side": "buy"}, {"side": "sell"}),
        ("/auctions", PIP, {"kind": "copip"}),
        ("/auctions", PIP, {"kind": "facilitation"}),
        ("/auctions", COPIP, {"kind": "facilitation"}),
        ("/crosses", CROSS, {"kind": "qcc"}),
    ],
)
def test_a_field_that_asks_for_something_else_is_no_spelling(cast, path, first, change):
    send_first(cast, path, first)
    assert verdict(cast.broker.refused("POST", path, first | change)) == DUPLICATE
