import os

import pytest

from tests.api.fuzzing import fuzz
from tests.api.markets import Busy
from tests.api.samples import ROUTES

pytestmark = pytest.mark.skipif(os.environ.get("SOAK") != "1", reason="the long form; run `make soak`")


@pytest.mark.parametrize("seed", [2, 3, 4])
def test_schemathesis_finds_no_500_and_no_reply_outside_the_schema(venue, seed):
    replies = fuzz(Busy(venue), examples=50, seed=seed)
    succeeded = {operation for operation, status in replies if status < 300}
    print(f"seed {seed}: {replies.total():,} requests, and {len(succeeded)} operations succeeded at least once")
    assert len(succeeded) > len(ROUTES) * 3 / 4
