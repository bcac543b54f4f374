"""How late auctions end on the wall clock: by their own stamp, and as a client hears of it after the commit."""

import json
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from random import Random

import httpx

from benchmarks.figures import Figure, percentile
from benchmarks.load import Exchange, exchange
from exchange.model.times import parse_time
from tests.support.client import order_body

AUCTIONS = 500
SERIES = [f"PIP270219C{strike:05d}000" for strike in range(1, 51)]
CLIENTS = 32


def measure(rounds: int) -> Iterator[Figure]:
    with exchange() as ours, ThreadPoolExecutor() as threads:
        ours.server.moc.post("/classes", {"symbol": "PIP"})
        ours.server.moc.post("/series", {"symbols": SERIES})
        yield from _figures("idle", _lateness(ours, threads), target_ms=10)

        full = ours.single_orders(CLIENTS).rate
        pause_ms = round(CLIENTS / (full * 0.6) * 1_000)  # 60% but for the time that requests take, so about half
        load = threads.submit(ours.single_orders, CLIENTS, seconds=13, pause_ms=pause_ms)
        time.sleep(1)
        lateness = _lateness(ours, threads)
        yield Figure("The load, as a share of the full rate", load.result().rate / full, "x")
        yield from _figures("half load", lateness, target_ms=20)


def _figures(load: str, lateness: list[tuple[float, float]], target_ms: int) -> Iterator[Figure]:
    stamped, heard = (list(each) for each in zip(*lateness, strict=True))
    yield Figure(f"Auction lateness, {load}: least", min(stamped), "ms", at_least=0)
    yield Figure(f"Auction lateness, {load}: 99th percentile", percentile(stamped, 99), "ms", at_most=target_ms)
    yield Figure(f"Auction lateness, {load}: the same, heard on a stream", percentile(heard, 99), "ms")


def _lateness(ours: Exchange, threads: ThreadPoolExecutor) -> list[tuple[float, float]]:
    heard = threads.submit(_listen, ours, ours.firm.get("/market-data", limit=1)["sequence"])
    random = Random(1)
    for number in range(AUCTIONS):
        agency = order_body("sell", 10, None, SERIES[number % len(SERIES)])
        ours.firm.post("/auctions", {"order": agency, "primary": {"price": "2.00", "account_type": "broker_dealer"}})
        time.sleep(random.uniform(0.005, 0.02))
    return heard.result()


def _listen(ours: Exchange, after: int) -> list[tuple[float, float]]:
    found, headers = [], ours.firm.headers | {"Accept": "text/event-stream"}
    url = f"{ours.server.url}/v1/market-data?class=PIP&after={after}"
    with httpx.stream("GET", url, headers=headers, timeout=30, trust_env=False) as stream:
        for line in stream.iter_lines():
            if '"auction.ended"' in line:
                now, auction = time.time_ns() // 1_000, json.loads(line.removeprefix("data: "))["data"]
                due = parse_time(auction["ends_at"])
                found.append(((parse_time(auction["ended_at"]) - due) / 1_000, (now - due) / 1_000))
                if len(found) == AUCTIONS:
                    return found
    raise RuntimeError("The stream ended early.")
