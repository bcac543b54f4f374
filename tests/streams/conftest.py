"""The tests share a server for each clock, and each has a class and firms of its own on it."""

import itertools

import pytest

from tests.support.client import START
from tests.support.venues import Served

_numbers = itertools.count()


class Corner:
    """A new class with four calls, a Market Maker that is Preferred in it, and a broker."""

    def __init__(self, server):
        self.server, self.moc = server, server.moc
        self.name = f"C{next(_numbers)}"
        self.series = [f"{self.name}490115C{strike:05d}000" for strike in (10, 20, 30, 40)]
        self.symbol = self.series[0]
        self.moc.post("/classes", {"symbol": self.name, "ticks": "all_penny"})
        self.moc.post("/series", {"symbols": self.series})
        self.maker = self.moc.firm(f"MAKER-{self.name}", market_maker=True, preferred_classes=[self.name])
        self.broker = self.moc.firm(f"BROKER-{self.name}")


@pytest.fixture(scope="session")
def wall_server(cluster):
    with cluster.database() as conninfo, Served("--database-url", conninfo) as running:
        yield running


@pytest.fixture(scope="session")
def manual_server(cluster):
    with (
        cluster.database() as conninfo,
        Served("--database-url", conninfo, "--clock", "manual", "--start-at", START) as running,
    ):
        yield running


@pytest.fixture
def wall(wall_server):
    return Corner(wall_server)


@pytest.fixture
def manual(manual_server):
    return Corner(manual_server)
