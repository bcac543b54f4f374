"""Load from wrk, against a server of our own on the loopback address."""

import json
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.flow import Limit, limit_orders
from exchange.store.postgres.embedded import EmbeddedPostgres
from tests.support.client import A, Client
from tests.support.postgres import scratch_folder, sql
from tests.support.venues import Served

SECONDS = 5
FLOW = limit_orders(20_000)


class Skipped(Exception):
    """This machine lacks something that a benchmark needs."""


class Run(NamedTuple):
    rate: float
    median_ms: float
    p99_ms: float


def wrk(
    url: str,
    bodies: Iterable[Any],
    clients: int,
    key: str = "",
    method: str = "POST",
    seconds: int = SECONDS,
    pause_ms: int = 0,
) -> Run:
    if not shutil.which("wrk"):
        raise Skipped("it needs wrk (on Debian: apt-get install wrk)")
    with tempfile.NamedTemporaryFile("w") as file:
        file.writelines(json.dumps(body, separators=(",", ":")) + "\n" for body in bodies)
        file.flush()
        command = [
            "wrk",
            "-t1",
            f"-c{clients}",
            f"-d{seconds}s",
            "--timeout=10s",
            "-H",
            "Content-Type: application/json",
        ]
        command += ["-H", f"Authorization: Bearer {key}"] if key else []
        command += ["-s", str(Path(__file__).with_name("replay.lua")), url, "--", method, file.name, str(pause_ms)]
        result = json.loads(subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()[-1])
    if result["errors"]:
        raise RuntimeError(f"{result['errors']} of {result['requests']} requests to {url} failed")
    return Run(result["requests"] / result["microseconds"] * 1e6, result["median"] / 1e3, result["p99"] / 1e3)


def order(limit: Limit, **more: Any) -> dict[str, Any]:
    terms = {"symbol": A, "side": limit.side, "price": limit.dollars, "quantity": limit.quantity}
    return {**terms, "account_type": "broker_dealer", **more}


class Exchange(NamedTuple):
    """Ours as shipped, on its embedded PostgreSQL, with one class and one firm."""

    server: Served
    firm: Client
    conninfo: str

    def single_orders(self, clients: int = 32, **options: Any) -> Run:
        return wrk(f"{self.server.url}/v1/orders", map(order, FLOW), clients, self.firm.key, **options)

    def batch(self, firm: Client, orders: list[dict[str, Any]]) -> None:
        for at in range(0, len(orders), 1_000):
            firm.post("/batch", {"commands": [{"op": "new", **each} for each in orders[at : at + 1_000]]})

    def check_all_were_accepted(self, at_least: float) -> None:
        """A batch answers 200 even when it refuses every command, so the audit trail is the witness."""
        (found,) = sql(
            self.conninfo,
            "SELECT count(*) AS all, count(*) FILTER (WHERE outcome <> 'accepted') AS refused FROM commands",
        )
        if found["refused"] or found["all"] < at_least:
            raise RuntimeError(
                f"{found['all']} commands were recorded of {at_least:.0f}, and {found['refused']} refused"
            )


@contextmanager
def exchange() -> Iterator[Exchange]:
    with scratch_folder() as folder, Served("--data-dir", folder) as server:
        server.moc.list_xyz()
        yield Exchange(server, server.moc.firm("FLOW", market_maker=True), EmbeddedPostgres(folder).conninfo)
