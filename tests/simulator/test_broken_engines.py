"""The simulator's checks can fail: each of these faults, put into the engine in memory, is caught by its own rule."""

import re
from datetime import time
from types import SimpleNamespace

import pytest

from exchange.engine.admin import trade_errors
from exchange.engine.controls import risk_limits as enforcing
from exchange.engine.orders import pre_open
from exchange.rules import protections, risk_limits, schedule
from exchange.sequencer.group import CommandBroke
from exchange.store.reading import loader
from tests.simulator.simulation import simulate

FAULTS = {
    "closes late": (schedule, "CLOSES_AT", time(16, 1), "10.5"),
    "has no band": (protections, "band_end", lambda *_: None, "12.[23]"),
    "counts every fill for ever": (risk_limits, "too_old", lambda *_: 0, "tripped without cause"),
    "leaves quotes standing": (enforcing, "lifecycle", SimpleNamespace(cancel=lambda *_: None), "did not act"),
    "forgets tallies": (loader, "_load_tallies", lambda *_: None, "differ: tallies"),
    "passes a customer's limit": (trade_errors, "reaches", lambda *_: True, "13.1"),
    "shows no opening": (pre_open, "opening_of", lambda _: None, "not shown as the rulebook has it"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_simulator_catches_an_engine_that(cluster, monkeypatch, fault):
    *broken, complaint = FAULTS[fault]
    monkeypatch.setattr(*broken)
    with pytest.raises((AssertionError, CommandBroke)) as raised:
        for seed in range(8):  # nearly always the first
            with cluster.database() as conninfo:
                simulate(conninfo, seed, 2_000, stride=5)
    assert re.search(complaint, str(raised.value.__cause__ or raised.value))  # the writer wraps a check in mid-command
