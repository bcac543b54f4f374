from itertools import count
from types import SimpleNamespace

import httpx
import pytest

from exchange.client import Client
from tests.client.wires import Wire
from tests.support.client import MOC_KEY, START
from tests.support.venues import Served

NUMBERS = count()


@pytest.fixture(scope="session")
def shared_server(cluster):
    with (
        cluster.database() as conninfo,
        Served("--database-url", conninfo, "--clock", "manual", "--start-at", START) as server,
    ):
        yield server


@pytest.fixture
def market(shared_server):
    """A class with two series, a Market Maker and a broker, all new. `wire` carries their requests."""
    wire, number = Wire(), next(NUMBERS)
    with httpx.Client(transport=wire) as http, Client(shared_server.url, MOC_KEY, http=http, deadline=5) as moc:
        name = moc.create_class(f"X{number}", ticks="all_penny").symbol
        a, b = (each.symbol for each in moc.add_series(f"{name}350119C000{strike}000" for strike in (10, 20)))
        moc.set_away_quotes([(a, "1.90", "2.20"), (b, "0.90", "1.20")])
        with (
            moc.with_key(moc.create_participant(f"MM{number}", market_maker=True).api_key) as maker,
            moc.with_key(moc.create_participant(f"BROKER{number}").api_key) as broker,
        ):
            yield SimpleNamespace(
                url=shared_server.url, wire=wire, moc=moc, maker=maker, broker=broker, name=name, a=a, b=b
            )
