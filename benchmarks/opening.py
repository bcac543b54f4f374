"""100 classes of 2,000 series open, beside a standby, while another class trades. Each is run once."""

from collections.abc import Callable, Iterator
from time import perf_counter

from benchmarks.figures import Figure, percentile
from benchmarks.flow import Limit
from benchmarks.load import Exchange, order
from tests.support.postgres import any_cluster, sql
from tests.support.venues import Served, eventually, is_standby

CLASSES, SERIES = 100, 2_000
QUOTED, CROSSED = 200, 20  # series in each class


def measure(rounds: int) -> Iterator[Figure]:
    options = "--clock", "manual", "--start-at", "2026-11-02T14:00:00Z"
    with (
        any_cluster() as cluster,
        cluster.database() as conninfo,
        Served("--database-url", conninfo, *options) as server,
    ):
        moc = server.moc
        moc.list_xyz()
        ours, broker = Exchange(server, moc.firm("FLOW", market_maker=True), conninfo), moc.firm("BROKER")
        classes = [ours.list_series(f"C{number}", SERIES, underlying="MANY") for number in range(CLASSES)]
        moc.patch("/classes", {"underlying": "MANY", "schedule": "regular"})
        ours.quote(ours.firm, [symbol for symbols in classes for symbol in symbols[:QUOTED]])
        crossing = [order(Limit("buy", 110, 1), symbol=symbol) for symbols in classes for symbol in symbols[:CROSSED]]

        with Served("--database-url", conninfo, *options, wait=False) as standby:
            eventually(lambda: is_standby(standby), 40)
            ours.batch(broker, crossing)
            yield from _meanwhile(ours, "open by their schedule", lambda: moc.wait_until("2026-11-02T14:30:00Z"))
            moc.patch("/classes", {"underlying": "MANY", "state": "halted"})
            ours.batch(broker, crossing)
            reopening = {"underlying": "MANY", "state": "open"}
            yield from _meanwhile(ours, "are opened by one request", lambda: moc.patch("/classes", reopening))
            yield from _meanwhile(ours, "close by their schedule", lambda: moc.wait_until("2026-11-02T21:00:00Z"))
        (made,) = sql(conninfo, "SELECT count(*) FROM trades WHERE step = 'opening'")
        if made["count"] != 2 * len(crossing) or "Cannot commit" in server.output:
            raise RuntimeError(f"The openings made {made['count']} trades.\n{server.output}")


def _meanwhile(ours: Exchange, name: str, change: Callable[[], object]) -> Iterator[Figure]:
    began, waits = perf_counter(), ours.waits_ms_during(change)
    yield Figure(f"100 classes {name}", perf_counter() - began, "s")
    yield Figure("  an order in another class meanwhile, median", percentile(waits, 50), "ms")
    yield Figure("  and at worst", max(waits), "ms", at_most=250)
