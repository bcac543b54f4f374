import pytest

from api.demo.client import Client
from api.demo.notes import Notes
from api.demo.seeding import seed
from tests.support.client import MOC_KEY


@pytest.fixture
def start(venue, tmp_path):
    """Seeds as a start with --demo does, knowing only what is in the database and the data folder."""
    return lambda http=venue.http: seed(Client(http, MOC_KEY), Notes(tmp_path))
