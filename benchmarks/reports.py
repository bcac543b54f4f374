"""Reports over a million fills: one firm's day, and what the longest download does to orders.

It also runs by itself, from the project's root: python -m benchmarks.reports
"""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from benchmarks.figures import Figure, percentile
from benchmarks.skewed_history import SUMS
from exchange.store.postgres.embedded import EmbeddedPostgres
from exchange.store.postgres.report_role import connect_embedded
from tests.support.client import Client
from tests.support.postgres import Cluster, scratch_folder, sql
from tests.support.venues import Served

FILLS, FIRMS, DAYS, SERIES = 1_000_000, 20, 20, 2_000
FIRM, DAY = "F7", "2026-10-15"
ORDERS = 1_000

# Fill n is the whole of order n. Orders 2t-1 and 2t make trade t, between firms that the trade's number picks.
LOAD = f"""
    SET session_replication_role = replica;  -- skips triggers, and the checks of foreign keys
    INSERT INTO classes VALUES ('OLD', 'OLD', 'all_penny', 'closed', 100, 100, 3000);
    INSERT INTO participants SELECT 'F' || n, false, 'none', false, false FROM generate_series(0, {FIRMS - 1}) n;
    INSERT INTO series
    SELECT 'OLD261120C' || lpad((n * 1000)::text, 8, '0'), 'OLD', '2026-11-20', 'call', n * 1000, '2026-10-01', 1
    FROM generate_series(1, {SERIES}) n;

    CREATE TEMPORARY VIEW sides AS
    SELECT n AS id, t AS trade_id, 'F' || abs(hashint4(n) % {FIRMS}) AS firm, 100 + t % 400 AS price,
        1 + t % 50 AS quantity, (CASE n % 2 WHEN 1 THEN 'buy' ELSE 'sell' END)::side AS side,
        'OLD261120C' || lpad(((1 + t % {SERIES}) * 1000)::text, 8, '0') AS symbol,
        timestamptz '2026-10-05 13:30Z' + (t - 1) / {FILLS // 2 // DAYS} * interval '24 hours'
            + (t - 1) % {FILLS // 2 // DAYS} * interval '6.5 hours' / {FILLS // 2 // DAYS} AS time
    FROM generate_series(1, {FILLS}) n, LATERAL (SELECT (n + 1) / 2 AS t) trade;

    INSERT INTO orders (id, participant_id, kind, class_symbol, symbol, side, type, time_in_force, account_type,
        account, entered_price, entered_quantity, received_at, status, price, quantity, filled_quantity, priority,
        updated_at)
    SELECT id, firm, 'order', 'OLD', symbol, side, 'limit', 'day', 'customer',
        'ACCOUNT-' || id % 7, price, quantity, time, 'filled', price, quantity, quantity, id, time
    FROM sides;
    INSERT INTO trades (id, sequence, time, class_symbol, symbol, price, quantity, buy_order_id, sell_order_id, step,
        national_bid, national_ask)
    SELECT trade_id, 1, time, 'OLD', symbol, price, quantity, id, id + 1, 'time', price - 5, price
    FROM sides WHERE side = 'buy';
    INSERT INTO fills (id, trade_id, order_id, participant_id, time, symbol, side, price, quantity, step, liquidity)
    SELECT id, trade_id, id, firm, time, symbol, side, price, quantity, 'time',
        (CASE side WHEN 'buy' THEN 'taker' ELSE 'maker' END)::liquidity
    FROM sides
"""

# A process of its own, so that reading the download does not slow the client that times the orders.
DOWNLOAD = """
import sys, httpx
with httpx.stream("GET", sys.argv[1], headers={"Authorization": sys.argv[2]}, timeout=60, trust_env=False) as reply:
    print(reply.status_code, flush=True)
    print(sum(chunk.count(b"\\n") for chunk in reply.iter_raw()) - 1)
"""


def measure(rounds: int = 5) -> Iterator[Figure]:
    with loaded_exchange(_load) as (server, conninfo):
        yield from _one_firms_day(server.moc, conninfo, rounds)
        yield from _orders_during_a_download(server)


def _load(conninfo: str) -> None:
    for statement in (LOAD, *SUMS, "VACUUM ANALYZE", "CHECKPOINT"):
        sql(conninfo, statement)


@contextmanager
def loaded_exchange(load: Callable[[str], None]) -> Iterator[tuple[Served, str]]:
    with (
        scratch_folder() as folder,
        EmbeddedPostgres(folder) as embedded,
        Cluster(embedded.conninfo).database() as conninfo,
    ):
        load(conninfo)
        options = ("--clock", "manual", "--start-at", "2026-11-02T15:00:00Z", "--rate-limit", 1_000_000)
        with Served("--database-url", conninfo, *options) as server:
            yield server, conninfo


def _one_firms_day(moc: Client, conninfo: str, rounds: int) -> Iterator[Figure]:
    count = "SELECT count(*) FROM fills WHERE participant_id = %s AND time::date = %s"
    rows = sql(conninfo, count, FIRM, DAY)[0]["count"]
    assert rows > 1_000

    def as_csv() -> int:
        return moc.send("GET", "/reports/fills", participant=FIRM, date=DAY, format="csv").text.count("\n") - 1

    def in_sql() -> int:
        with connect_embedded(conninfo) as session:
            query = "SELECT * FROM reporting.fills WHERE participant = %s AND trading_day = %s"
            return len(session.execute(query, [FIRM, DAY]).fetchall())

    yield Figure("One firm's day, of a million fills", rows, "rows")
    yield Figure("That day as CSV, slowest round", _slowest_s(as_csv, rows, rounds), "s", at_most=1)
    yield Figure("That day in SQL, slowest round", _slowest_s(in_sql, rows, rounds), "s", at_most=1)


def _slowest_s(read: Callable[[], int], rows: int, rounds: int) -> float:
    took = []
    for _ in range(rounds):
        started = time.perf_counter()
        assert read() == rows
        took.append(time.perf_counter() - started)
    return max(took)


def _orders_during_a_download(server: Served) -> Iterator[Figure]:
    server.moc.list_xyz()
    firm = server.moc.firm("LIVE")

    def order_ms() -> float:
        started = time.perf_counter()
        firm.order("buy", 1, "1.00", time_in_force="ioc")
        return (time.perf_counter() - started) * 1_000

    alone = [order_ms() for _ in range(ORDERS // 2)]
    worker, beside = server.worker(), []
    before = most = worker.memory_info().rss
    target = (f"{server.url}/v1/reports/fills?format=csv", server.moc.headers["Authorization"])
    with subprocess.Popen([sys.executable, "-c", DOWNLOAD, *target], stdout=subprocess.PIPE, text=True) as download:
        assert download.stdout and download.stdout.readline() == "200\n"
        started = time.perf_counter()
        while download.poll() is None:
            beside.append(order_ms())
            most = max(most, worker.memory_info().rss)
        assert int(download.stdout.read()) == FILLS
    yield Figure("All million as CSV", time.perf_counter() - started, "s")
    yield Figure("The server's memory meanwhile, above what it was", (most - before) / 2**20, "MB")
    alone += [order_ms() for _ in range(ORDERS // 2)]
    for percent in (50, 99):
        yield Figure(f"An order before and after: {percent}th percentile", percentile(alone, percent), "ms")
        yield Figure(f"An order meanwhile: {percent}th percentile", percentile(beside, percent), "ms")


if __name__ == "__main__":
    figures = list(measure())
    print(*figures, sep="\n")
    sys.exit(any(figure.missed for figure in figures))
