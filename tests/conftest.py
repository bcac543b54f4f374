import pytest

pytest.register_assert_rewrite("tests.support")

from tests.support.postgres import any_cluster, scratch_folder  # noqa: E402
from tests.support.venues import InProcess, Served  # noqa: E402


@pytest.fixture(scope="session")
def cluster():
    with any_cluster() as found:
        yield found


@pytest.fixture
def database(cluster):
    """The conninfo of a new database with the schema in it."""
    with cluster.database() as conninfo:
        yield conninfo


@pytest.fixture
def folder():
    """A folder that can hold an embedded PostgreSQL."""
    with scratch_folder() as made:
        yield made


@pytest.fixture
def venue(database):
    with InProcess(database) as running:
        yield running


@pytest.fixture
def moc(venue):
    """The MOC of an exchange that lists XYZ."""
    venue.moc.list_xyz()
    return venue.moc


@pytest.fixture
def server(database):
    """The real command on a real socket and the wall clock, with nothing listed."""
    with Served("--database-url", database) as running:
        yield running
