from contextlib import ExitStack
from itertools import count

import pytest

from tests.support.client import START
from tests.support.fix import FixClient, FixServed

_numbers = count(1)


class Floor:
    """A class in pennies with the series `a` to `d`, and firms, that are one test's own on a shared server."""

    def __init__(self, server, stack):
        self.server, self.moc, self._stack, self._number = server, server.moc, stack, next(_numbers)
        self.root = f"X{self._number}"
        self.a, self.b, self.c, self.d = (f"{self.root}270115C{strike:05d}000" for strike in (10, 20, 30, 40))
        self.moc.post("/classes", {"symbol": self.root, "ticks": "all_penny"})
        self.moc.post("/series", {"symbols": [self.a, self.b, self.c, self.d]})

    def firm(self, name="F", **elections):
        """Its HTTP client."""
        return self.moc.firm(f"{name}{self._number}", **elections)

    def client(self, firm, suffix="", target="EXCH"):
        """A session of the firm that has not connected yet."""
        return self._stack.enter_context(FixClient(self.server.fix_port, firm.id + suffix, firm.key, target))

    def session(self, firm, suffix="", target="EXCH"):
        """One that has logged on."""
        client = self.client(firm, suffix, target)
        client.log_on()
        return client


def manual_server(conninfo):
    return FixServed("--database-url", conninfo, "--clock", "manual", "--start-at", START)


@pytest.fixture(scope="session")
def shared_server(cluster):
    """Tests may move its clock by seconds. One that needs another day, or a restart, takes `own_floor`."""
    with cluster.database() as conninfo, manual_server(conninfo) as running:
        yield running


@pytest.fixture
def floor(shared_server):
    with ExitStack() as stack:
        yield Floor(shared_server, stack)


@pytest.fixture
def own_floor(database):
    with manual_server(database) as running, ExitStack() as stack:
        yield Floor(running, stack)
