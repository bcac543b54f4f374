"""`exchange serve --demo` on the wall clock, as `make run` starts it."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import psycopg
import pytest

from exchange.client import Client, NewOrder
from tests.demo.printed import await_line, guest
from tests.support.client import MOC_KEY
from tests.support.venues import Served, eventually

QUERIES = (Path(__file__).parents[2] / "docs" / "queries.md").read_text()
PROXY = {"HTTP_PROXY": "unusable://", "ALL_PROXY": "unusable://"}


@pytest.fixture(scope="module")
def demo(cluster, tmp_path_factory):
    """`empty` lists the ready queries that had no rows when the demo said that it was ready."""
    options = "--demo", "--data-dir", tmp_path_factory.mktemp("demo")
    with cluster.database() as conninfo, Served("--database-url", conninfo, *options, environment=PROXY) as server:
        await_line(server)
        with psycopg.connect(conninfo) as connection:
            connection.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
            sections = re.findall(r"^## (.*?)\n.*?```sql\n(.*?)```", QUERIES, re.DOTALL | re.MULTILINE)
            assert len(sections) == QUERIES.count("```sql") > 0
            server.empty = [title for title, query in sections if not connection.execute(query).fetchall()]
        yield server


def test_every_ready_query_has_rows_from_the_start(demo):
    assert demo.empty == []


def test_the_market_makers_answer_a_users_auction_and_the_router_fills_a_routed_order(demo):
    client, order = guest(demo)
    with client, Client(demo.url, MOC_KEY) as moc:
        symbol = order["symbol"]  # in which the demo itself does not trade
        bid, ask = client.book(symbol).nbbo
        auction = client.start_auction(
            NewOrder(symbol, "buy", 10, account_type="customer"), ask, account_type="customer"
        )
        eventually(lambda: len(list(moc.orders(status="in_auction", symbol=symbol))) == 4)
        client.place_order(symbol, "buy", 1, ask, account_type="customer")  # which ends it early
        assert next(client.fills(order_id=auction.order.id)).price < ask

        moc.set_away_quotes([(symbol, None, (bid + ask) / 2)])
        routed = client.place_order(symbol, "buy", 3, ask, account_type="customer", expose=False, route=True)
        fill = eventually(lambda: next(client.fills(order_id=routed.id), None))
        assert (fill.venue, fill.quantity, fill.price) == ("ELSEWHERE", 3, (bid + ask) / 2)
        moc.set_away_quotes([(symbol, None, None)])


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_printed_line_trades_every_time_while_the_market_moves_by_itself(demo):
    def paste(line):
        done = subprocess.run([*shlex.split(line), "--noproxy", "*"], capture_output=True, check=True, timeout=30)
        return [fill["quantity"] for fill in json.loads(done.stdout)["fills"]]

    line = await_line(demo)
    assert paste(line) == paste(line) == [1]
    assert demo.stop() == 0
    demo.start()
    assert await_line(demo, 2) == line
    assert paste(line) == [1]
    last = demo.moc.all("/trades")[-1]["id"]
    eventually(lambda: demo.moc.all("/trades", after=last), seconds=60)
    (busy,) = demo.moc.all("/reports/professional_candidates")
    assert busy["orders_per_day"] in ("400.00", 400)
    assert "Traceback" not in demo.output
