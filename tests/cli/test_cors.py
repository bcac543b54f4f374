"""`exchange serve --cors-origin`, on the real command."""

import pytest

from api.http.cors import parse_origin
from tests.support.client import MOC_KEY
from tests.support.venues import Served

DESK, IPV6 = "https://desk.example.com", "http://[::1]:5173"
KEY = {"Authorization": f"Bearer {MOC_KEY}"}
ALLOWED = "Access-Control-Allow-Origin"


@pytest.fixture(scope="module")
def writer(cluster):
    with cluster.database() as conninfo:
        origins = {"EXCHANGE_CORS_ORIGIN": f"{DESK} {IPV6}"}
        with Served("--database-url", conninfo, environment=origins) as server:
            server.conninfo = conninfo
            yield server


def listed(response, header):
    return {name.strip().lower() for name in response.headers[header].split(",")}


def preflight(server, path, origin=DESK):
    asked = "authorization, content-type, if-match, last-event-id, prefer, x-other"
    headers = {"Origin": origin, "Access-Control-Request-Method": "PATCH", "Access-Control-Request-Headers": asked}
    return server.http.options(path, headers=headers)


@pytest.mark.parametrize("path", ["/v1/orders/1", "/v1/nowhere", "/openapi.json"])
def test_a_preflight_needs_no_key(writer, path):
    response = preflight(writer, path)
    assert (response.status_code, response.headers[ALLOWED]) == (204, DESK)
    assert listed(response, "Access-Control-Allow-Headers") == {
        "authorization", "content-type", "if-match", "last-event-id", "prefer",
    }  # fmt: skip
    assert listed(response, "Access-Control-Allow-Methods") >= {"get", "post", "put", "patch", "delete"}


@pytest.mark.parametrize(
    ("path", "headers", "status", "media_type"),
    [
        ("/v1/clock", KEY, 200, "application/json"),
        ("/v1/clock", {}, 401, "application/problem+json"),
        ("/v1/nowhere", KEY, 404, "application/problem+json"),
        ("/v1/reports/fills?format=csv", KEY, 200, "text/csv"),
        ("/v1/market-data", KEY | {"Accept": "text/event-stream"}, 200, "text/event-stream"),
    ],
)
def test_every_kind_of_reply_carries_the_headers(writer, path, headers, status, media_type):
    with writer.http.stream("GET", path, headers=headers | {"Origin": IPV6}) as response:
        assert (response.status_code, response.headers["Content-Type"].split(";")[0]) == (status, media_type)
        assert response.headers.get_list(ALLOWED) == [IPV6]
        exposed = listed(response, "Access-Control-Expose-Headers")
        assert exposed == {"retry-after", "preference-applied", "content-disposition", "etag"}
        assert "Access-Control-Allow-Credentials" not in response.headers


@pytest.mark.parametrize(("headers", "status"), [(KEY, 201), ({}, 401)])
def test_a_commands_reply_carries_the_headers(writer, headers, status):
    response = writer.http.post("/v1/keys", json={"role": "feed"}, headers=headers | {"Origin": DESK})
    assert (response.status_code, response.headers.get_list(ALLOWED)) == (status, [DESK])
    assert "origin" in listed(response, "Vary")


def test_origins_match_exactly(writer):
    near = [f"{DESK}.example.org", f"{DESK}:8443", "https://desk-example.com", "http://desk.example.com", "null"]
    for origin in (*near, f"{IPV6}0", "http://1:5173", ""):
        for response in (
            preflight(writer, "/v1/orders", origin),
            writer.http.get("/health", headers={"Origin": origin}),
        ):
            assert ALLOWED not in response.headers, origin
            assert "origin" in listed(response, "Vary")


def test_a_read_only_server_open_to_every_origin(writer):
    with Served(
        "--database-url", writer.conninfo, "--read-only", "--cors-origin", DESK, "--cors-origin", "*"
    ) as server:
        assert preflight(server, "/v1/orders", "https://any.example.org").headers[ALLOWED] == "*"
        refused = server.http.get("/v1/clock", headers=KEY | {"Origin": "https://any.example.org"})
        assert (refused.json()["code"], refused.headers[ALLOWED]) == ("read_only", "*")


def test_no_origin_is_allowed_until_asked_for(server):
    for response in (preflight(server, "/v1/orders"), server.http.get("/health", headers={"Origin": DESK})):
        assert not [name for name in response.headers if name.startswith("access-control")]


@pytest.mark.parametrize(
    "origin",
    ["desk.example.com", f"{DESK}/", "https://*.example.com", ".*", "null", "", f"{DESK}:70000", "https://me@desk"],
)
def test_a_malformed_origin_is_refused_by_name(exchange, origin):
    # --start-at alone is refused too, so that this process never starts to serve.
    refused = exchange("serve", "--cors-origin", DESK, "--cors-origin", origin, "--start-at", "2020-03-02T15:00:00Z")
    assert refused.exit_code == 2 and f"{origin!r} is not an origin" in refused.output


def test_an_origin_is_taken_as_a_browser_would_write_it():
    assert parse_origin("HTTPS://Desk.Example.com:443") == DESK
    assert parse_origin("http://localhost:443") == "http://localhost:443"
