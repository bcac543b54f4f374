"""Load from wrk, against a server of our own on the loopback address."""

import json
import re
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.flow import Limit, limit_orders
from exchange.store.postgres.embedded import EmbeddedPostgres
from tests.support.client import A, Client
from tests.support.postgres import scratch_folder, sql
from tests.support.venues import Served, free_port

SECONDS = 5
FLOW = limit_orders(20_000)


class Skipped(Exception):
    """This machine lacks something that a benchmark needs."""


class Run(NamedTuple):
    rate: float
    median_ms: float
    p99_ms: float
    generator_busy: float = 0  # the share of one core that making the load took
    named_ratio: float = 0  # the rate while bodies had a unique name, against while they had none


def wrk(
    url: str,
    bodies: Iterable[Any],
    clients: int,
    key: str = "",
    method: str = "POST",
    seconds: int = SECONDS,
    pause_ms: int = 0,
    minimal: bool = False,
) -> Run:
    _need_wrk()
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
        command += ["-H", "Prefer: return=minimal"] if minimal else []
        command += ["-s", str(Path(__file__).with_name("replay.lua")), url, "--", method, file.name, str(pause_ms)]
        result = json.loads(subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()[-1])
    if result["errors"]:
        raise RuntimeError(f"{result['errors']} of {result['requests']} requests to {url} failed")
    elapsed = result["microseconds"] / 1e6
    run = Run(result["requests"] / elapsed, result["median"] / 1e3, result["p99"] / 1e3, result["busy"] / elapsed)
    if 0 < result["named"] < result["requests"]:
        plain_rate = (result["requests"] - result["named"]) / (elapsed - result["named_seconds"])
        return run._replace(named_ratio=result["named"] / result["named_seconds"] / plain_rate)
    return run


@contextmanager
def reading(url: str, key: str, clients: int) -> Iterator[None]:
    """So many clients ask for this again and again, for a minute at most."""
    _need_wrk()
    command = ["wrk", "-t1", f"-c{clients}", "-d60s", "--timeout=60s", "-H", f"Authorization: Bearer {key}", url]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield
        finally:
            process.send_signal(signal.SIGINT)
        summary = process.communicate()[0]
    if "Non-2xx" in summary or re.search(r"\b0 requests in", summary):
        raise RuntimeError(f"The readers of {url} were not served:\n{summary}")


def _need_wrk() -> None:
    if not shutil.which("wrk"):
        raise Skipped("it needs wrk (on Debian: apt-get install wrk)")


def order(limit: Limit, **more: Any) -> dict[str, Any]:
    terms = {"symbol": A, "side": limit.side, "price": limit.dollars, "quantity": limit.quantity}
    return {**terms, "account_type": "broker_dealer", **more}


class Exchange(NamedTuple):
    """Ours as shipped, on its embedded PostgreSQL, with one class and one firm."""

    server: Served
    firm: Client
    conninfo: str
    fix_port: int = 0

    def single_orders(self, clients: int = 32, **options: Any) -> Run:
        return wrk(f"{self.server.url}/v1/orders", map(order, FLOW), clients, self.firm.key, **options)

    def batch(self, firm: Client, orders: list[dict[str, Any]]) -> None:
        for at in range(0, len(orders), 1_000):
            firm.post("/batch", {"commands": [{"op": "new", **each} for each in orders[at : at + 1_000]]})

    def list_series(
        self, root: str, count: int, expiries: int = 1, year: int = 35, first_month: int = 1, **settings: Any
    ) -> list[str]:
        symbols = [f"{root}{year}{first_month + at % expiries:02d}19C{1 + at // expiries:07d}0" for at in range(count)]
        self.server.moc.post("/classes", {"symbol": root, "ticks": "all_penny", **settings})
        for at in range(0, count, 20_000):
            self.server.moc.post("/series", {"symbols": symbols[at : at + 20_000]})
        return symbols

    def quote(self, firm: Client, symbols: list[str], bid: str = "1.00", ask: str = "1.10", **more: Any) -> None:
        sides = {"bid": {"price": bid, "quantity": 10}, "ask": {"price": ask, "quantity": 10}}
        for at in range(0, len(symbols), 1_000):
            firm.post(
                "/quotes", {"quotes": [{"symbol": symbol, **sides} for symbol in symbols[at : at + 1_000]], **more}
            )

    def waits_ms_during(self, action: Callable[[], object], pause_s: float = 0.002) -> list[float]:
        """How long each of one client's orders takes, for as long as this does."""
        waits = []
        with ThreadPoolExecutor(1) as thread:
            acting = thread.submit(action)
            while not acting.done():
                sent = time.perf_counter()
                self.firm.order("buy", 1, "1.00", time_in_force="ioc")
                waits.append((time.perf_counter() - sent) * 1_000)
                time.sleep(pause_s)
            acting.result()
        return waits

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
def exchange(fix: bool = False) -> Iterator[Exchange]:
    fix_port = free_port() if fix else 0
    with scratch_folder() as folder, Served("--data-dir", folder, *(("--fix-port", fix_port) if fix else ())) as server:
        server.moc.list_xyz()
        yield Exchange(server, server.moc.firm("FLOW", market_maker=True), EmbeddedPostgres(folder).conninfo, fix_port)
