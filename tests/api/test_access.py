import logging
from hashlib import sha256

from tests.api.markets import verdict
from tests.api.samples import filled_in
from tests.support.client import MOC_KEY, Client
from tests.support.postgres import sql

PUBLIC = "no key"
ANY = "participant moc feed reporter"
ALLOWED = {
    "participant": """
        POST /v1/orders, PATCH /v1/orders, DELETE /v1/orders, GET /v1/quotes, GET /v1/sessions,
        PATCH /v1/orders/<id:id>, POST /v1/batch,
        POST /v1/orders/<id:id>/release, PUT /v1/quotes, POST /v1/auctions, POST /v1/auctions/<id:id>/responses,
        POST /v1/sessions, POST /v1/sessions/<id:id>/heartbeat, DELETE /v1/sessions/<id:id>, GET /v1/fills,
        POST /v1/quotes, POST /v1/orders/cancel, POST /v1/sessions/<id:id>/close""",
    "participant moc": """
        POST /v1/crosses, GET /v1/events, POST /v1/participants/<name:id>/kill-switch, DELETE /v1/orders/<id:id>,
        PUT /v1/participants/<name:id>/risk-limits, GET /v1/participants/<name:id>/risk-limits,
        POST /v1/participants/<name:id>/risk-limits, POST /v1/orders/<id:id>/cancel""",
    "participant moc reporter": """
        GET /v1/orders, GET /v1/orders/<id:id>, GET /v1/orders/<id:id>/history, GET /v1/positions,
        GET /v1/participants/<name:id>""",
    ANY: """
        GET /v1/auctions, GET /v1/auctions/<id:id>, GET /v1/books/<instrument>, GET /v1/strategies, GET /v1/market-data,
        GET /v1/classes, GET /v1/classes/<name:symbol>, GET /v1/classes/<name:symbol>/chain, GET /v1/series,
        GET /v1/extended-cnbbo, GET /v1/circulars, GET /v1/me, GET /v1/clock, GET /v1/calendar, GET /v1/tape,
        GET /v1/candles/<symbol>, GET /v1/calendar/<date>, GET /v1/classes/<name:symbol>/extended-cnbbo""",
    "feed moc": """
        PUT /v1/away-quotes, POST /v1/away-quotes, GET /v1/routed-orders, POST /v1/orders/<id:id>/route-reports""",
    "moc": """
        POST /v1/classes, PATCH /v1/classes/<name:symbol>, POST /v1/series, POST /v1/chains, PUT /v1/extended-cnbbo,
        PUT /v1/classes/<name:symbol>/extended-cnbbo, DELETE /v1/circulars/<id:id>, POST /v1/outages,
        POST /v1/participants, PATCH /v1/participants/<name:id>, DELETE /v1/participants/<name:id>/lock-out,
        POST /v1/keys, GET /v1/keys, DELETE /v1/keys/<id:id>, POST /v1/clock, PATCH /v1/classes,
        PUT /v1/calendar/<date>, DELETE /v1/calendar/<date>, DELETE /v1/series/<symbol>, POST /v1/trades/<id:id>/bust,
        POST /v1/trades/<id:id>/adjust, POST /v1/extended-cnbbo, POST /v1/classes/<name:symbol>/extended-cnbbo,
        POST /v1/circulars/<id:id>/withdraw, POST /v1/calendar/<date>, POST /v1/calendar/<date>/restore,
        POST /v1/series/<symbol>/delist, POST /v1/participants/<name:id>/re-enable, POST /v1/keys/<id:id>/revoke,
        DELETE /v1/fix-sessions/<id:id>, POST /v1/fix-sessions/<id:id>/free,
        DELETE /v1/outages/<id:id>, POST /v1/outages/<id:id>/withdraw""",
    "moc reporter": """
        GET /v1/trades, GET /v1/trades/<id:id>, GET /v1/audit-trail, GET /v1/outages, GET /v1/participants,
        GET /v1/fix-sessions, GET /v1/reports, GET /v1/reports/<name>, GET /v1/unquoted-series""",
    PUBLIC: """
        GET /health, GET /metrics, GET /openapi.json, GET /docs, GET /docs/<file>, GET /,
        GET /console/<path:filename>""",
}
EXPECTED = {route.strip(): roles for roles, routes in ALLOWED.items() for route in routes.split(",")}


def routes_of(app):
    return {
        f"{method} {rule.rule}" for rule in app.url_map.iter_rules() for method in rule.methods - {"HEAD", "OPTIONS"}
    }


def test_every_route_is_in_the_table(busy):
    assert routes_of(busy.venue.app) == set(EXPECTED)


def test_every_route_admits_its_roles_and_no_one_else(busy):
    revoked = busy.moc.post("/keys", {"role": "moc"})
    busy.moc.delete(f"/keys/{revoked['id']}")
    keys = {"participant": busy.broker.key, "moc": MOC_KEY, "feed": busy.feed.key, "reporter": busy.reporter.key}
    strangers = {"none": None, "revoked": revoked["api_key"], "unknown": "ox_unknown"}
    for route in routes_of(busy.venue.app):
        (method, path), roles = route.split(), EXPECTED[route]
        for who, key in (keys | strangers).items():
            # Whoever is let in meets the unknown parameter, so that nothing changes.
            headers = {"Authorization": f"Bearer {key}"} if key else {}
            response = busy.venue.http.request(method, filled_in(path), params={"unknown": 1}, headers=headers)
            if roles == PUBLIC:
                assert response.status_code in (200, 302, 308, 404), (route, who)
            else:
                expected = 401 if who in strangers else 422 if who in roles.split() else 403
                assert response.status_code == expected, (route, who)


def test_a_missing_key_is_told_how_to_send_one(busy):
    for header in ("", "Bearer", "Bearer ", f"Basic {MOC_KEY}", MOC_KEY):
        response = busy.venue.http.get("/v1/clock", headers={"Authorization": header})
        assert verdict(response.json()) == (401, "unauthorized")
        assert response.headers["WWW-Authenticate"] == "Bearer"
    assert busy.venue.http.get("/v1/clock", headers={"Authorization": f"bearer  {MOC_KEY}"}).status_code == 200


def test_a_firm_cannot_act_for_another(busy):
    for method, path in (("POST", "/participants/BROKER/kill-switch"), ("GET", "/participants/BROKER")):
        assert verdict(busy.other.refused(method, path)) == (403, "forbidden")
    assert verdict(busy.other.refused("GET", "/events", participant="BROKER")) == (403, "forbidden")
    assert verdict(busy.other.refused("DELETE", "/sessions/1")) == (422, "session_not_open")
    assert verdict(busy.other.refused("POST", "/sessions/1/heartbeat")) == (422, "session_not_open")


def test_a_key_works_until_it_is_revoked_across_restarts(cast):
    made = cast.moc.post("/keys", {"role": "PARTICIPANT", "participant": "broker"})
    second = Client(cast.venue.http, made.pop("api_key"))
    cast.venue.restart()
    assert second.get("/me") == made == cast.moc.all("/keys", participant="BROKER")[-1]
    assert cast.moc.delete(f"/keys/{made['id']}")["revoked_at"] == "2026-11-02T15:00:00.000000Z"
    assert second.refused("GET", "/me")["status"] == 401
    cast.venue.restart()
    assert second.refused("GET", "/me")["status"] == 401
    assert cast.broker.get("/me")["participant"] == "BROKER"


def test_keys_that_make_no_sense_are_refused(busy):
    assert "participant" in busy.moc.refused("POST", "/keys", {"role": "participant"})["fields"]
    assert "participant" in busy.moc.refused("POST", "/keys", {"role": "feed", "participant": "BROKER"})["fields"]
    nobody = {"role": "participant", "participant": "NOBODY"}
    assert verdict(busy.moc.refused("POST", "/keys", nobody)) == (422, "unknown_participant")
    assert verdict(busy.moc.refused("DELETE", f"/keys/{busy.moc.get('/me')['id']}")) == (409, "last_moc_key")


def test_only_the_digest_of_a_key_is_stored_and_none_is_logged(venue, database, caplog):
    caplog.set_level(logging.DEBUG)
    keys = [MOC_KEY, venue.moc.firm("FIRM").key, venue.moc.with_role("feed").key]
    venue.moc.refused("POST", "/participants", {"id": "FIRM"})
    tables = [row["tablename"] for row in sql(database, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'")]
    stored = str(sql(database, " UNION ALL ".join(f"SELECT t::text FROM {table} t" for table in tables)))
    for key in keys:
        assert sha256(key.encode()).hexdigest() in stored
        assert key not in stored + caplog.text + venue.moc.send("GET", "/keys").text
