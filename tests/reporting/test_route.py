"""GET /v1/reports: paging, filters, CSV, and what a download may hold."""

import csv
import io
import json
import socket
from base64 import urlsafe_b64encode

import httpx
import psycopg
import pytest

from api.resources import reports as route
from exchange.model.times import SECOND, parse_time
from exchange.store.reading.reports import REPORTS
from tests.support.client import START, A, B, legs
from tests.support.postgres import sql
from tests.support.venues import Served, eventually

DAY_MS = 86_400_000
OTHER = "ABC270115C00010000"
FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", " =1", "-5"]
PLAIN = ['a,"b"', "a=b", "é 100%", "'; DROP TABLE fills; --"]

# Fills enough to overflow every buffer between PostgreSQL and a client that does not read.
MANY_FILLS = """
    INSERT INTO fills (id, order_id, participant_id, time, symbol, side, price, quantity, step, liquidity, venue)
    SELECT n, 1, 'BD', now(), 'X', 'buy', 1, 1, 'routed', 'taker', repeat('v', 20000) FROM generate_series(1, 2500) n
"""
RUNNING = "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND query ~ '^COPY' AND state <> 'idle'"


def as_csv(client, name, **filters):
    reply = client.send("GET", f"/reports/{name}", format="csv", **filters)
    assert (reply.status_code, reply.headers["Content-Type"]) == (200, "text/csv; charset=utf-8")
    return list(csv.DictReader(io.StringIO(reply.text)))


def test_every_view_is_listed_and_every_column_has_a_comment(moc, database):
    listed = moc.with_role("reporter").get("/reports")["items"]
    views = sql(database, "SELECT viewname FROM pg_views WHERE schemaname = 'reporting'")
    assert {each["name"] for each in listed} == {view["viewname"] for view in views}
    for each in listed:
        described = [each, *each["columns"]]
        assert [item["name"] for item in described if not (item["description"] or "").endswith(".")] == []
        assert not {column["type"] for column in each["columns"]} & {"real", "double precision"}
        header = moc.send("GET", f"/reports/{each['name']}", headers={"Accept": "text/csv"}).text.splitlines()[0]
        assert header.split(",") == [column["name"] for column in each["columns"]]


def test_pages_and_csv_give_the_same_rows_of_every_report(moc, busy_market):
    def cell(value):
        if type(value) is dict:
            return json.dumps(value)
        written = "{" + ",".join(map(str, value)) + "}" if type(value) is list else str(value)
        return "" if value is None else written.lower() if type(value) is bool else written

    for name in REPORTS:
        whole = moc.all(f"/reports/{name}")
        assert len(whole) > 1, name
        limit = 1 if len(whole) < 12 else len(whole) // 3
        pages = [moc.get(f"/reports/{name}", limit=limit)]
        while pages[-1]["next"] is not None:
            pages.append(moc.get(f"/reports/{name}", limit=limit, after=pages[-1]["next"]))
        assert [row for page in pages for row in page["items"]] == whole
        assert as_csv(moc, name) == [{column: cell(value) for column, value in row.items()} for row in whole]


def test_filters_pick_the_day_the_time_the_class_and_the_firm(moc, firms, report):
    broker, maker, other = firms
    moc.post("/classes", {"symbol": "ABC"})
    moc.post("/series", {"symbols": [OTHER]})
    for seller, symbol, then_ms in ((maker, A, DAY_MS * 14 // 24 - 1), (other, OTHER, 1), (other, A, 0)):
        seller.order("sell", 1, "1.00", symbol, "market_maker")
        broker.order("buy", 1, "1.00", symbol)
        moc.wait(then_ms)

    def ids(**filters):
        return [id for (id,) in report("trades", "id", **filters)]

    assert ids(date="2026-11-02") == ids(to="2026-11-02") == ids(to="2026-11-03T05:00:00Z") == [1, 2]
    assert ids(date="2026-11-03") == ids(**{"from": "2026-11-03"}) == [3]
    assert ids(**{"from": "2026-11-02T15:00:00.000001Z"}) == ids(participant="mm2") == [2, 3]
    assert ids(participant="BD") == [1, 2, 3]
    assert ids(participant="MM2", **{"class": "xyz"}) == [3]
    assert ids(participant="NOBODY") == []
    assert report("daily_volume", "symbol", to="2026-11-02") == [(OTHER,), (A,)]
    assert report("daily_volume", "symbol", **{"from": "2026-11-03T20:00:00Z"}) == [(A,)]

    samples = {"class": "XYZ", "participant": "BD", "period": "day"} | dict.fromkeys(
        ("from", "to", "date"), "2026-11-02"
    )
    for each in moc.get("/reports")["items"]:
        for name, value in samples.items():
            reply = moc.send("GET", f"/reports/{each['name']}", **{name: value})
            expected = (200, []) if name in each["filters"] else (422, [name])
            assert (reply.status_code, list(reply.json().get("fields", []))) == expected, each["name"]


def test_a_bad_request_is_refused_by_name(moc, firms):
    def cursor(text):
        return urlsafe_b64encode(text.encode()).decode()

    for name, field, query in [
        ("book", "date", {"date": "2026-11-02"}),
        ("daily_volume", "participant", {"participant": "BD"}),
        ("fills", "date", {"date": "2026-11-02", "from": "2026-11-01"}),
        ("fills", "date", {"date": "9999-12-31"}),
        ("fills", "format", {"format": "xlsx"}),
        ("fills", "limit", {"format": "csv", "limit": 5}),
        ("fills", "after", {"after": "1; DROP TABLE fills"}),
        ("fills", "after", {"after": "9" * 30}),
        ("daily_volume", "after", {"after": "é"}),
        ("daily_volume", "after", {"after": cursor('["2026-11-02"]')}),
        ("daily_volume", "after", {"after": cursor('["soon", "A"]')}),
        ("daily_volume", "after", {"after": cursor('["2026-11-02", "\\u0000"]')}),
    ]:
        problem = moc.refused("GET", f"/reports/{name}", **query)
        assert (problem["status"], list(problem["fields"])) == (422, [field]), query

    assert moc.refused("GET", "/reports/api_keys")["status"] == 404
    for stranger in (firms[0], moc.with_role("feed")):
        assert [stranger.refused("GET", path)["status"] for path in ("/reports", "/reports/fills")] == [403, 403]


def test_in_csv_a_formula_stays_text_and_a_negative_price_stays_a_number(moc, firms, report):
    moc.away(A, "1.00", "1.10")
    moc.away(B, "1.30", "1.40")
    for text in FORMULAS + PLAIN:
        firms[0].order("buy", 1, "-0.35", legs((1, A), (-1, B)), account=text)

    rows = as_csv(moc, "orders")
    assert [row["account"] for row in rows] == [f"'{text}" for text in FORMULAS] + PLAIN
    assert {row["price"] for row in rows} == {"-0.35"}
    assert report("orders", "account") == [(text,) for text in FORMULAS + PLAIN]


def test_downloads_take_turns_and_leave_room_for_pages_and_orders(venue, moc, firms, database, monkeypatch):
    monkeypatch.setattr(route, "TURN_WAIT_S", 0)
    sql(database, MANY_FILLS)

    def start():
        request = venue.http.build_request("GET", "/v1/reports/fills?format=csv", headers=moc.headers)
        return venue.http.send(request, stream=True)

    running = [start() for _ in range(route.DOWNLOADS_AT_ONCE)]
    try:
        assert moc.refused("GET", "/reports/fills", format="csv")["status"] == 429
        assert len(moc.get("/reports/fills", limit=3)["items"]) == 3
        assert firms[0].order("buy", 1, "1.00")["status"] == "open"
        running.pop().close()
        assert len(as_csv(moc, "orders")) == 1
    finally:
        for reply in running:
            reply.close()


def test_a_server_reads_its_replica_and_frees_it_when_a_client_hangs_up(cluster, database):
    with (
        cluster.database() as replica,
        Served("--database-url", database, "--reporting-database-url", replica) as server,
    ):
        sql(replica, MANY_FILLS)
        assert len(server.moc.get("/reports/fills", limit=3)["items"]) == 3

        def ask_and_hang_up():
            with socket.create_connection(("127.0.0.1", server.port)) as client:
                head = f"GET /v1/reports/fills?format=csv HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {server.moc.key}"
                client.sendall(f"{head}\r\n\r\n".encode())
                eventually(lambda: sql(replica, RUNNING))
            eventually(lambda: not sql(replica, RUNNING))

        ask_and_hang_up()
        with psycopg.connect(replica) as holder:
            holder.execute("LOCK fills")  # so that the query has no row to send yet
            ask_and_hang_up()
            ask_and_hang_up()
        assert server.moc.send("GET", "/reports/fills", format="csv").text.count("\n") == 2_501

        # A download that the database breaks off must not look complete.
        with server.http.stream("GET", "/v1/reports/fills?format=csv", headers=server.moc.headers) as reply:
            sql(replica, f"SELECT pg_terminate_backend(pid) FROM ({RUNNING}) running")
            with pytest.raises(httpx.TransportError):
                reply.read()
        assert "Traceback" not in server.output


def test_on_the_wall_clock_a_quiet_market_still_owes_quotes(venue, monkeypatch):
    moc = venue.moc
    moc.list_xyz(state="pre_open")
    moc.firm("MM1", market_maker=True, preferred_classes=["XYZ"])
    moc.patch("/classes/XYZ", {"state": "open"})
    assert moc.all("/reports/preferred_quoting") == []

    venue.sequencer.clock.manual = False
    monkeypatch.setattr(venue.sequencer.clock, "now", lambda: parse_time(START) + 5 * SECOND)
    assert [row["seconds_owed"] for row in moc.all("/reports/preferred_quoting")] == ["20.000", "20.000"]
