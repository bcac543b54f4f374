"""A hundred mishaps, at random moments, under concurrent clients."""

import itertools
import os
import random
from collections import defaultdict
from statistics import median
from time import monotonic

import pytest

from exchange.store.postgres.embedded import EmbeddedPostgres
from tests.resilience import mishaps
from tests.resilience.proxy import Proxy
from tests.resilience.traffic import Traffic
from tests.support.fix import FixServed

pytestmark = pytest.mark.skipif(os.environ.get("SOAK") != "1", reason="a long test: make soak")


def endure(server, conninfo, kinds, rounds):
    chance, seconds = random.Random(rounds), defaultdict(list)
    with Traffic(server) as traffic:
        for name in itertools.islice(itertools.cycle(kinds), rounds):
            traffic.flows(chance.randint(20, 200))
            began = monotonic()
            kinds[name]()
            traffic.flows(10)
            seconds[name].append(monotonic() - began)
    traffic.check(conninfo)
    print(
        f"\n{len(traffic.acknowledged):,} orders, {traffic.repeats} found by a retry, {traffic.refusals:,} 503s, "
        f"{len(traffic.streamed):,} events and {len(traffic.books):,} books checked; "
        f"{traffic.fix.accepted:,} orders by FIX, and {traffic.fix.resent:,} reports resent"
    )
    for name, taken in seconds.items():
        print(f"{name}: {len(taken)} rounds, trading again in {median(taken):.1f} s (at worst {max(taken):.1f} s)")


def test_seventy_kills(folder):
    with FixServed("--data-dir", folder) as server:
        endure(server, EmbeddedPostgres(folder).conninfo, mishaps.of_an_embedded_server(server, folder), 70)


def test_thirty_cut_commits(database):
    with Proxy(database) as proxy, FixServed("--database-url", proxy.conninfo) as server:
        endure(server, database, mishaps.of_a_connection(proxy), 30)
