"""Days that are mostly quotes, from 3 firms in 2,000 series: what they take up, with and without a nightly archive."""

import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from time import perf_counter

from benchmarks.figures import Figure
from benchmarks.flow import Limit
from benchmarks.load import FLOW, Exchange, order
from tests.support.postgres import any_cluster, findings, scratch_folder, sql
from tests.support.venues import EXCHANGE, Served, eventually

SERIES, TRADES = 2_000, 20  # a day
DAYS = [day for ahead in range(30) if (day := date(2026, 10, 1) + timedelta(ahead)).weekday() < 5]
TEN = 10


class Market:
    def __init__(self, server: Served, conninfo: str) -> None:
        self.moc, self.conninfo = server.moc, conninfo
        self.moc.list_xyz()
        self.ours = Exchange(server, self.moc.firm("BROKER"), conninfo)
        self.symbols = self.ours.list_series("BIG", SERIES, year=26, first_month=12, schedule="regular")
        self.makers = [self.moc.firm(f"MM{at}", market_maker=True, preferred_classes=["BIG"]) for at in range(3)]

    def trade(self, day: date, requotes: int) -> None:
        self.moc.wait_until(f"{day}T13:31:00Z")
        for turn in range(requotes):
            for maker in self.makers:
                self.ours.quote(maker, self.symbols, bid=f"1.0{turn % 2}", ask=f"1.1{turn % 2}")
            buys = [order(Limit("buy", 111, 10), symbol=each) for each in self.symbols[turn::100][: TRADES // requotes]]
            self.ours.batch(self.ours.firm, buys)
            self.moc.wait(3_600_000)
        self.moc.wait_until(f"{day + timedelta(1)}T05:00:00Z")

    def size(self) -> int:
        return int(sql(self.conninfo, "SELECT pg_database_size(current_database()) AS size")[0]["size"])

    def archive(self, day: date, folder: Path) -> None:
        command = [EXCHANGE, "archive", "--database-url", self.conninfo, "--before", str(day + timedelta(1)), folder]
        subprocess.run(command, check=True, capture_output=True)

    def archive_beside_orders(self, day: date, folder: Path, pause_s: float = 0.005) -> list[float]:
        return self.ours.waits_ms_during(partial(self.archive, day, folder), pause_s)


def measure(rounds: int) -> Iterator[Figure]:
    with _market() as market:
        empty = market.size()
        for day in DAYS[:TEN]:
            market.trade(day, requotes=2)
        without = market.size() - empty
        yield Figure("Ten days without an archive", without / 2**20, "MB")
        yield Figure("  for each two-sided quote", without / (TEN * 2 * 3 * SERIES), "bytes")
        for day in DAYS[TEN:]:
            market.trade(day, requotes=1)
        yield from _quoting(market)

    with _market() as market, scratch_folder() as folder:
        grown = _nightly(market, folder, market.archive)
        yield Figure("Ten days with one each night, against without", 100 * grown / without, "%", at_most=10)
        packed = sum(path.stat().st_size for path in folder.rglob("*.gz"))
        yield Figure("  in its files, for each quote", packed / (TEN * 2 * 3 * SERIES), "bytes")

        before = market.size()
        market.moc.wait_until(f"{DAYS[TEN]}T13:31:00Z")
        market.ours.batch(market.ours.firm, [order(each) for each in FLOW * 3])
        yield Figure(
            "In the database for each order, with its share of trades",
            (market.size() - before) / (3 * len(FLOW)),
            "bytes",
        )
        market.ours.firm.post("/participants/BROKER/kill-switch")
        market.trade(DAYS[TEN], requotes=2)
        began, waits = perf_counter(), market.archive_beside_orders(DAYS[TEN], folder)
        yield Figure("Archiving 60,000 orders and 12,000 quotes", perf_counter() - began, "s")
        yield Figure("  the slowest order meanwhile", max(waits), "ms", at_most=250)
        if found := findings(market.conninfo):
            raise RuntimeError(found)

    with _market() as market, scratch_folder() as folder:
        grown = _nightly(market, folder, partial(market.archive_beside_orders, pause_s=0.25))
        yield Figure("Ten days likewise, if orders arrive all night", 100 * grown / without, "%", at_most=10)


def _nightly(market: Market, folder: Path, archive: Callable[[date, Path], object]) -> int:
    """By how many bytes the database grows."""
    empty = market.size()
    for day in DAYS[:TEN]:
        market.trade(day, requotes=2)
        archive(day, folder)
    return market.size() - empty


@contextmanager
def _market() -> Iterator[Market]:
    options = "--clock", "manual", "--start-at", "2026-09-30T23:00:00Z"
    with (
        any_cluster() as cluster,
        cluster.database() as conninfo,
        Served("--database-url", conninfo, *options) as server,
    ):
        yield Market(server, conninfo)


def _quoting(market: Market) -> Iterator[Figure]:
    eventually(lambda: sql(market.conninfo, "SELECT FROM totallings WHERE through_day = %s", DAYS[-1]), 120)
    market.moc.wait_until("2026-11-02T14:31:00Z")
    for maker in market.makers:  # a day that is still running
        market.ours.quote(maker, market.symbols)
    market.moc.wait(60_000)
    for name, rows in (("preferred_quoting", 3), ("market_maker_quoting", 6), ("professional_candidates", 0)):
        began = perf_counter()
        found = market.moc.all(f"/reports/{name}", **{"from": "2026-10-01", "to": "2026-10-31"})
        yield Figure(f"A month of {name}, with no archive", perf_counter() - began, "s", at_most=1)
        if len(found) < rows * len(DAYS):
            raise RuntimeError(f"{name} has only {len(found)} rows.")
