"""A million simulated commands: a hundred seeds, each on a database of its own, shared among the processors."""

import os
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from time import monotonic

import pytest

from tests.simulator.coverage import missed
from tests.simulator.seeds import REPLAYING, seeds
from tests.simulator.simulation import simulate_on

pytestmark = pytest.mark.skipif(os.environ.get("SOAK") != "1", reason="a long test: make soak")


def test_a_million_commands_break_no_rule(cluster):
    began, seen, failures = monotonic(), Counter(), []
    one_seed = partial(simulate_on, cluster.conninfo, length=10_000, stride=20)
    with ProcessPoolExecutor(os.cpu_count() + 1, get_context("spawn")) as pool:  # one more, as each waits for commits
        for run in [pool.submit(one_seed, seed) for seed in seeds(range(1_000, 1_100))]:
            if failure := run.exception():  # the other seeds go on, so that one long run finds all that it can
                failures.append(failure)
                print(failure, flush=True)
                continue
            seen += run.result()
            figures = ", ".join(f"{seen[name]:,} {name}" for name in ("commands", "trades", "commits", "reloads"))
            print(f"{figures} in {monotonic() - began:.0f} s", flush=True)
    assert not failures
    assert REPLAYING or (seen["commands"] >= 1_000_000 and not missed(seen))
    assert REPLAYING or seen["leg prices from the bounds at the start"]  # too rare for the quick form to count on
