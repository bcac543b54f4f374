from types import SimpleNamespace

import pytest

from exchange.client import Client
from tests.proxy.nginx import nginx_before
from tests.streams.conftest import Corner
from tests.support.client import START
from tests.support.venues import Served


@pytest.fixture(scope="package")
def behind(cluster):
    with (
        cluster.database() as conninfo,
        Served("--database-url", conninfo, "--clock", "manual", "--start-at", START) as server,
    ):
        yield server


@pytest.fixture
def nginx(behind):
    with nginx_before(behind) as running:
        yield running


@pytest.fixture
def corner(behind):
    """A new class and its firms, whose requests go straight to the exchange."""
    return Corner(behind)


@pytest.fixture
def through(nginx, corner):
    """Their Python clients, which go through nginx."""
    with (
        Client(nginx.url, corner.moc.key, deadline=0.3) as moc,
        moc.with_key(corner.maker.key) as maker,
        moc.with_key(corner.broker.key) as broker,
    ):
        yield SimpleNamespace(moc=moc, maker=maker, broker=broker)
