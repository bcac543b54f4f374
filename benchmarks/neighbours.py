"""What one firm's legal excesses cost the others."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from time import perf_counter

from benchmarks.figures import Figure, medians, percentile
from benchmarks.flow import Limit
from benchmarks.listeners import listening
from benchmarks.load import Exchange, exchange, order, reading
from tests.streams.listening import Stream, last_sequence
from tests.support.client import Client

READERS = 200
REPLAYS = 300
EMPTY_SESSIONS = 300


def measure(rounds: int) -> Iterator[Figure]:
    with exchange() as ours:
        greedy = ours.server.moc.firm("GREEDY", market_maker=True)
        ours.quote(greedy, ours.list_series("CHAIN", 2_000))
        ours.quote(greedy, ours.list_series("WIDE", 20_000))
        ours.batch(greedy, [order(Limit("sell", 2_000 + at, 1)) for at in range(56_000)])
        yield from _beside_readers(ours, greedy, rounds)
        yield from _what_a_command_touches(ours, greedy, rounds)
        waits = medians(rounds, partial(_resumption, ours, greedy))
        yield Figure("Resuming 20,000 events back, beside 300 replays from 0", waits["resumption"], "s", at_most=1)


def _latencies_ms(ours: Exchange, seconds: float) -> list[float]:
    return ours.waits_ms_during(partial(time.sleep, seconds))


def _beside_readers(ours: Exchange, greedy: Client, rounds: int) -> Iterator[Figure]:
    def beside(path: str) -> dict[str, float]:
        with reading(f"{ours.server.url}/v1{path}", greedy.key, READERS):
            p99 = percentile(_latencies_ms(ours, 4), 99)
            read_ms = _timed(lambda: ours.firm.get("/classes/CHAIN/chain")) * 1_000
        greedy.get("/me")  # which waits for the reads that those readers left behind
        time.sleep(0.5)
        return {path: p99, f"read {path}": read_ms}

    names = {
        "/classes/CHAIN/chain": "a 2,000-series chain",
        "/classes/WIDE/chain": "a 20,000-series chain",
        "/books/XYZ270115C00010000": "a book 56,000 levels deep",
        "/orders?limit=1000": "pages of 1,000 orders",
    }
    found = medians(rounds, *(partial(beside, path) for path in names))
    for path, name in names.items():
        yield Figure(f"An order's p99 beside 200 readers of {name}", found[path], "ms", at_most=50)
    yield Figure("Another firm's read of the chain, beside the first 200", found["read /classes/CHAIN/chain"], "ms")


def _what_a_command_touches(ours: Exchange, greedy: Client, rounds: int) -> Iterator[Figure]:
    """The firm has 100,000 orders, none of which these commands concern."""

    def sessions_time_out() -> dict[str, float]:
        with ThreadPoolExecutor(8) as threads:
            list(threads.map(lambda _: greedy.post("/sessions", {"timeout_ms": 1_500}), range(EMPTY_SESSIONS)))
        return {"sessions": max(_latencies_ms(ours, 2))}

    moc, kill_switch = ours.server.moc, partial(greedy.post, "/participants/GREEDY/kill-switch")
    ours.list_series("TINY", 1)
    commands: dict[str, Callable[[], object]] = {
        "A Kill Switch for an empty class": lambda: kill_switch({"class": "TINY"}),
        "A Kill Switch for quotes, in a class of orders": lambda: kill_switch({"class": "XYZ", "scope": "quotes"}),
        "Closing and opening an empty class": lambda: [
            moc.patch("/classes/TINY", {"state": state}) for state in ("closed", "open")
        ],
        "A change of election": lambda: moc.patch("/participants/GREEDY", {"skip_over": True}),
    }
    found = medians(rounds, sessions_time_out, lambda: {name: _timed(each) for name, each in commands.items()})
    yield Figure("The slowest order while 300 empty sessions time out", found["sessions"], "ms", at_most=50)
    for name in commands:
        yield Figure(name, found[name] * 1_000, "ms", at_most=20)


def _resumption(ours: Exchange, greedy: Client) -> dict[str, float]:
    last = last_sequence(ours.firm)
    with listening(ours.server.port, greedy.key, "/market-data?after=0", REPLAYS):
        time.sleep(0.5)
        began = perf_counter()
        with Stream(ours.firm, "/market-data", after=last - 20_000) as stream:
            stream.until(last)
        return {"resumption": perf_counter() - began}


def _timed(action: Callable[[], object]) -> float:
    began = perf_counter()
    action()
    return perf_counter() - began
