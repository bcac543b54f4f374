"""The longest things that a writer does, beside a standby that must not depose it. Each is run once."""

from collections.abc import Iterator
from time import perf_counter

from benchmarks.figures import Figure
from benchmarks.load import Exchange
from tests.support.postgres import any_cluster, sql
from tests.support.venues import Served, eventually, is_standby

SERIES = 200_000
QUOTED = 60_000


def measure(rounds: int) -> Iterator[Figure]:
    with any_cluster() as cluster, cluster.database() as conninfo, Served("--database-url", conninfo) as server:
        ours = Exchange(server, server.moc.firm("MAKER", market_maker=True), conninfo)
        with Served("--database-url", conninfo, wait=False) as standby:
            eventually(lambda: is_standby(standby), 40)
            symbols = ours.list_series("BIG", SERIES, expiries=10)
            session = ours.firm.post("/sessions", {"timeout_ms": 3_600_000})["id"]
            ours.quote(ours.firm, symbols[:QUOTED], session_id=session)
            began = perf_counter()
            ours.firm.delete(f"/sessions/{session}")
            yield Figure(f"Ending a session that quotes {QUOTED:,} series", perf_counter() - began, "s")

            server.kill()
            began = perf_counter()
            server.start(wait=False)
            eventually(lambda: {server.health(), standby.health()} == {200, 503}, 120)
            yield Figure(f"A takeover with {SERIES:,} series, as the old writer restarts", perf_counter() - began, "s")
            (terms,) = sql(conninfo, "SELECT count(*) FROM commands WHERE kind = 'recover'")
            lost = terms["count"] - 2 + (server.output + standby.output).count("Cannot commit")
            yield Figure("Times that a writer was deposed", lost, at_most=0)
