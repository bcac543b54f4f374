"""A read-only server on a streaming replica: how far behind its streams are, and what moving readers to it saves."""

import re
import time
from bisect import bisect_left
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, closing
from functools import partial
from multiprocessing import get_context
from time import monotonic

import psycopg

from benchmarks.figures import Figure, medians, percentile
from benchmarks.listeners import listening, open_stream
from benchmarks.load import Exchange
from tests.streams.listening import last_sequence
from tests.support.postgres import scratch_folder
from tests.support.replicas import replicated
from tests.support.venues import Served

STREAMS = 500
WATCH_S = 5
LATEST = "SELECT max(last_sequence) FROM event_pages WHERE stream = 'market-data'"

Sightings = list[tuple[int, float]]  # an event's number, and when it was first seen


def measure(rounds: int) -> Iterator[Figure]:
    with (
        scratch_folder() as folder,
        replicated(folder) as pair,
        Served("--database-url", pair.primary.conninfo) as writer,
        Served("--database-url", pair.replica.conninfo, "--read-only") as reader,
    ):
        writer.moc.list_xyz()
        ours = Exchange(writer, writer.moc.firm("FLOW"), pair.primary.conninfo)
        ours.single_orders(seconds=1)  # to warm up
        delays = medians(rounds, *(partial(_delay, ours, reader, pair.replica.conninfo, each) for each in (0, STREAMS)))
        yield Figure("A stream's delay beyond the replica's, 99th percentile", delays["0"], "ms", at_most=50)
        yield Figure("The same beside 500 other streams", delays[str(STREAMS)], "ms", at_most=50)

        places = {"nowhere": None, "the writer": writer, "the read-only server": reader}
        found = medians(rounds, *(partial(_rate, ours, name, server) for name, server in places.items()))
        for name in places:
            yield Figure(f"Single orders, with 500 busy streams on {name}", found[name], "/s")
            yield Figure("  the writer's processor time for each", found[f"{name} work"], "us")


def _busy_streams(ours: Exchange, server: Served | None, streams: int, held: ExitStack) -> None:
    if server and streams:
        path = f"/market-data?after={last_sequence(ours.firm)}"
        held.enter_context(listening(server.port, ours.server.moc.key, path, streams))


def _rate(ours: Exchange, name: str, server: Served | None) -> dict[str, float]:
    ours.firm.post("/participants/FLOW/kill-switch")
    with ExitStack() as held:
        _busy_streams(ours, server, STREAMS, held)
        before = sum(ours.server.worker().cpu_times()[:2])
        rate = ours.single_orders(seconds=WATCH_S).rate
        work = sum(ours.server.worker().cpu_times()[:2]) - before
    time.sleep(1)  # for the server to see them go
    return {name: rate, f"{name} work": work / (rate * WATCH_S) * 1e6}


def _delay(ours: Exchange, reader: Served, replica: str, streams: int) -> dict[str, float]:
    """At about 200 orders a second, from when the replica shows an event to when a client has it."""
    ours.firm.post("/participants/FLOW/kill-switch")
    with ExitStack() as held:
        _busy_streams(ours, reader, streams, held)
        processes = held.enter_context(ProcessPoolExecutor(2, get_context("fork")))
        shown = processes.submit(_watch_replica, replica)
        heard = processes.submit(_watch_stream, reader.port, ours.firm.key, last_sequence(ours.firm))
        time.sleep(0.5)
        ours.single_orders(2, seconds=WATCH_S, pause_ms=8)
    numbers, times = zip(*shown.result(), strict=True)
    delays = [(at - times[bisect_left(numbers, number)]) * 1_000 for number, at in heard.result()]
    time.sleep(1)
    return {str(streams): percentile(delays, 99)}


def _watch_replica(replica: str) -> Sightings:
    seen, until = [], monotonic() + WATCH_S + 2
    with psycopg.connect(replica, autocommit=True) as connection:
        while (asked_at := monotonic()) < until:
            seen.append((connection.execute(LATEST).fetchall()[0][0], asked_at))
            time.sleep(0.001)
    return seen


def _watch_stream(port: int, key: str, after: int) -> Sightings:
    seen, until = [], monotonic() + WATCH_S + 1.5
    with closing(open_stream(port, key, f"/market-data?after={after}")) as stream:
        stream.settimeout(0.2)
        while monotonic() < until:
            try:
                seen += [(int(number), monotonic()) for number in re.findall(rb"id: (\d+)\n", stream.recv(1 << 20))]
            except TimeoutError:
                continue
    return seen
