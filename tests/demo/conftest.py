import pytest

from api.demo.notes import Notes
from api.demo.seeding import seed
from exchange.client import Client
from tests.support.client import MOC_KEY


@pytest.fixture
def start(venue, tmp_path):
    """Seeds as a start with --demo does, knowing only what is in the database and the data folder."""
    return lambda http=venue.http: seed(Client("http://exchange.test", MOC_KEY, http=http, deadline=0), Notes(tmp_path))
