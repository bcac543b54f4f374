"""The scenarios give the same trades through FIX. SOAK=1 plays all of them, and their mirror images."""

import os
import random

import pytest

from tests.scenarios.by_fix import FixPlayer, can_be_played
from tests.scenarios.mirror import mirrored
from tests.scenarios.notation import SCENARIOS
from tests.support.client import START
from tests.support.fix import FixServed

PLAYED = [each for scenario in SCENARIOS for each in (scenario, mirrored(scenario)) if each and can_be_played(scenario)]
if os.environ.get("SOAK") != "1":
    PLAYED = random.Random(1).sample(PLAYED, 40)


@pytest.fixture(scope="module")
def shared(cluster):
    with (
        cluster.database() as conninfo,
        FixServed("--database-url", conninfo, "--clock", "manual", "--start-at", START) as running,
    ):
        yield running


@pytest.mark.parametrize("scenario", PLAYED, ids=lambda scenario: scenario.name)
def test_through_fix(shared, scenario):
    FixPlayer(shared).play(scenario)
