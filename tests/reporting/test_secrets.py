"""Rule 8.3: nothing that an analyst can ask of PostgreSQL depends on what a running auction hides."""

import re

import psycopg
import pytest

from exchange.store.postgres.report_role import ROLE
from exchange.store.reading.reports import REPORTS
from tests.support.client import A, B, C, legs, order_body
from tests.support.postgres import findings, sql
from tests.support.venues import InProcess

# Two markets that differ only in their secrets. Each question is true of the first, and false of the second.
TERMS = {"auto_match": True, "auto_match_limit": "2.05", "surrender_quantity": 30}
SECRETS = [
    {"firm": "MM1", "quantity": 7777, "price": "2.07", "name": "first", "primary": TERMS},
    {"firm": "MM2", "quantity": 1111, "price": "2.03", "name": "other", "primary": {}},
]
QUESTIONS = {
    "participant": "= 'MM1'",
    "buy_participant": "= 'MM1'",
    "quantity": "= 7777",
    "entered_quantity": "> 7000",
    "client_order_id": "< 'g'",
    "account": "= 'first'",
    "status": "= 'cancelled'",
    "kind": "= 'cancel_order'",
    "outcome": "= 'bad_amendment'",
    "code": "= 'bad_amendment'",
    "by_key_id": "= 3",
    "auto_match": "",
    "auto_match_limit": "IS NOT NULL",
    "surrender_quantity": "= 30",
}
PLANNERS = [
    "RESET ALL",
    "SET enable_seqscan = off",
    "RESET ALL; SET enable_indexscan = off; SET enable_bitmapscan = off",
]
TELL = """
    CREATE FUNCTION pg_temp.tell() RETURNS boolean LANGUAGE plpgsql COST 0.0001
    AS $$ BEGIN RAISE NOTICE 'a row'; RETURN true; END $$
"""


def run_auctions(venue, firm, quantity, price, name, primary):
    """Leaves a PIP and a COPIP running. Both markets send as many commands, and make as many orders."""
    moc = venue.moc
    moc.list_xyz()
    broker, *makers = moc.firm("BD"), moc.firm("MM1", market_maker=True), moc.firm("MM2", market_maker=True)
    maker = makers[firm == "MM2"]
    for symbol, bid, ask in ((A, "2.00", "2.10"), (B, "1.00", "1.10"), (C, "1.30", "1.40")):
        moc.away(symbol, bid, ask)
    makers[0].order("sell", 1, "2.10")
    broker.order("buy", 1, "2.10")
    broker.post("/participants/BD/kill-switch", {"scope": "all"})
    moc.wait(1)

    def start(start_price, *instrument, **terms):
        terms = {"price": start_price, "account_type": "broker_dealer", **terms}
        return broker.post("/auctions", {"order": order_body("sell", 100, None, *instrument), "primary": terms})["id"]

    pip, copip = start("2.02", **primary), start("-0.30", legs((1, B), (-1, C)))
    response = {"quantity": quantity, "account_type": "market_maker", "account": name}
    named = maker.post(f"/auctions/{pip}/responses", {**response, "price": price, "client_order_id": name})
    spare = maker.post(f"/auctions/{copip}/responses", {**response, "price": "-0.29"})
    if primary:
        maker.refused("PATCH", f"/orders/{named['id']}", {"quantity": 1})
        maker.delete(f"/orders/{spare['id']}")
    else:
        maker.refused("POST", f"/auctions/{pip}/responses", {**response, "price": "9.00"})
        maker.patch(f"/orders/{spare['id']}", {"quantity": quantity + 1})
    return maker, named


def all_that_plans_tell(conninfo):
    sql(conninfo, "VACUUM ANALYZE")
    told, notices = {}, []
    with psycopg.connect(conninfo, autocommit=True, prepare_threshold=None) as analyst:
        analyst.add_notice_handler(notices.append)
        analyst.execute(f"SET SESSION AUTHORIZATION {ROLE}; {TELL}")
        columns = "SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = 'reporting'"
        asked = sorted((view, name) for view, name in analyst.execute(columns) if name in QUESTIONS)
        for planner in PLANNERS:
            analyst.execute(f"{planner}; SET jit = off")
            for view, name in asked:
                question = f"{name} {QUESTIONS[name]}"
                for condition in (f"{question} AND (SELECT true)", f"CASE WHEN {question} THEN pg_temp.tell() END"):
                    query = f"SELECT * FROM reporting.{view} WHERE {condition}"
                    explain = f"EXPLAIN (ANALYZE, BUFFERS, TIMING off, SUMMARY off) {query}"
                    plan = "\n".join(line for (line,) in analyst.execute(explain))
                    # Widths are averages over whole tables, and the catalog's pages follow other sessions' work.
                    told[planner, query] = re.sub(r" width=\d+|\nPlanning:.*", "", plan, flags=re.DOTALL), len(notices)
                    notices.clear()
    return told


def test_no_plan_estimate_or_function_call_differs_with_an_auctions_secrets(cluster):
    told = []
    for secrets in SECRETS:
        with cluster.database() as conninfo, InProcess(conninfo) as venue:
            run_auctions(venue, **secrets)
            told.append(all_that_plans_tell(conninfo))
    assert len(told[0]) > 300
    assert [question for question in told[0] if told[0][question] != told[1][question]] == []


@pytest.mark.parametrize("view", REPORTS)
def test_no_view_reads_a_table_of_hidden_rows(view, shared_database):
    plan = sql(shared_database, f"EXPLAIN SELECT * FROM reporting.{view}")
    assert plan and not [line for line in plan if "hidden_" in line["QUERY PLAN"]]


@pytest.fixture(scope="module")
def shared_database(cluster):
    with cluster.database() as conninfo:
        yield conninfo


def test_the_analyst_sees_no_statistics_of_the_tables_and_no_statement_of_the_server(venue, database):
    run_auctions(venue, **SECRETS[0])
    sql(database, "ANALYZE")
    statements = (
        "SELECT query FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'exchange'"
    )
    assert not [row for row in sql(database, statements) if re.search("7777|MM1|'first'", row["query"])]
    with psycopg.connect(database) as analyst:
        analyst.execute(f"SET SESSION AUTHORIZATION {ROLE}")
        assert set(analyst.execute(statements)) == {("<insufficient privilege>",)}
        assert analyst.execute("SELECT tablename FROM pg_stats WHERE schemaname = 'public'").fetchall() == []


def test_hidden_rows_are_there_for_their_firm_and_the_moc_and_then_for_all(venue, database):
    maker, response = run_auctions(venue, **SECRETS[0])
    moc = venue.moc
    trail = moc.all("/audit-trail")
    assert [(each["kind"], each["participant"], each["outcome"]) for each in trail[-6:]] == [
        *[("start_auction", "BD", "accepted")] * 2,
        *[("respond_to_auction", "MM1", "accepted")] * 2,
        ("amend_order", "MM1", "bad_amendment"),
        ("cancel_order", "MM1", "accepted"),
    ]
    assert moc.get("/audit-trail", sort="desc", limit=7)["items"] == trail[::-1][:7]
    assert moc.get("/audit-trail", after=trail[-4]["sequence"], limit=2)["items"] == trail[-3:-1]
    assert moc.all("/audit-trail", participant="MM1", outcome="rejected") == [trail[-2]]
    assert findings(database) == []

    venue.restart()
    assert [each["status"] for each in maker.all("/orders")[-2:]] == ["in_auction", "cancelled"]
    assert maker.get("/orders", client_order_id="first")["items"][0]["id"] == response["id"]
    both, day = [response["id"], response["id"] + 1], response["received_at"][:10]
    for filters, ids in [
        ({"status": "in_auction"}, both[:1]),
        ({"status": "cancelled", "class": "XYZ"}, both[1:]),
        ({"from": response["received_at"], "to": day, "sort": "desc"}, both[::-1]),
        ({"after": response["id"] - 1, "symbol": A}, both[:1]),
        ({"after": response["id"] - 1, "to": response["received_at"]}, []),
    ]:
        assert [each["id"] for each in maker.all("/orders", **filters)] == ids, filters

    moc.wait(100)
    assert moc.all("/audit-trail")[: len(trail)] == trail
    shown = sql(database, "SELECT status, filled_quantity FROM reporting.orders WHERE kind = 'improvement'")
    assert [tuple(row.values()) for row in shown] == [("cancelled", 100), ("cancelled", 0)]
    assert sql(database, "SELECT id FROM hidden_responses UNION ALL SELECT sequence FROM hidden_commands") == []
    assert findings(database) == []
