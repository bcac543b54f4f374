import pytest

pytest.register_assert_rewrite("tests.api.fuzzing")

from tests.api.markets import Busy, Cast  # noqa: E402
from tests.support.venues import InProcess  # noqa: E402


@pytest.fixture
def cast(venue):
    return Cast(venue)


@pytest.fixture(scope="module")
def busy(cluster):
    """Shared by the tests of a file, so none of them may count on what the others leave."""
    with cluster.database() as conninfo, InProcess(conninfo) as running:
        yield Busy(running)
