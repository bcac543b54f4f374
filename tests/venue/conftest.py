import pytest

from tests.api.markets import Cast
from tests.support.venues import InProcess


@pytest.fixture
def cast(venue):
    return Cast(venue)


@pytest.fixture(scope="module")
def empty(cluster):
    """The MOC of an exchange that the tests of a file share, and leave as it is."""
    with cluster.database() as conninfo, InProcess(conninfo) as running:
        yield running.moc
