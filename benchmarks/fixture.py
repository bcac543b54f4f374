"""How long a test waits for the pytest fixture, by pytest's own account of a project of small tests."""

import re
import subprocess
import sys
from collections.abc import Iterator
from statistics import median

from benchmarks.figures import Figure, medians
from tests.support.postgres import scratch_folder

TESTS = 20
PROJECT = f"""
import pytest

@pytest.mark.parametrize("number", range({TESTS}))
def test_an_order_rests(exchange, number):
    exchange.list_series("XYZ270115C00050000")
    assert exchange.firm("FIRM").place_order("XYZ270115C00050000", "buy", 1, "1.00", account_type="customer").id == 1
"""


def measure(rounds: int) -> Iterator[Figure]:
    found = medians(rounds, _run)
    yield Figure("The first test is ready in", found["first"], "s")
    yield Figure("A later test is ready in, at the median", found["median"], "s", at_most=0.3)
    yield Figure(f"The slowest of {TESTS - 1} later tests is ready in", found["slowest"], "s", at_most=0.3)
    yield Figure("A whole later test of one order, with its clean-up", found["whole"], "s")


def _run() -> dict[str, float]:
    with scratch_folder() as folder:
        (folder / "test_project.py").write_text(PROJECT)
        command = [sys.executable, "-m", "pytest", "--durations=0", "--durations-min=0"]
        output = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    took = {
        (phase, int(number)): float(seconds)
        for seconds, phase, number in re.findall(r"([\d.]+)s (setup|call|teardown) .*\[(\d+)\]", output)
    }
    later = [took["setup", number] for number in range(1, TESTS)]
    whole = [sum(took[phase, number] for phase in ("setup", "call", "teardown")) for number in range(1, TESTS)]
    return {"first": took["setup", 0], "median": median(later), "slowest": max(later), "whole": median(whole)}
