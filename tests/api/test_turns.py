"""Reads take turns behind commands, and what they put together in slices is still one moment's market."""

import socket
import time

import gevent
import pytest

from api.http import routing
from api.http import turns as turns_module
from api.http.turns import Turns
from api.resources import books
from tests.support.client import legs, order_body

SERIES = [f"BIG270115C{strike:05d}000" for strike in range(1, 501)]


@pytest.fixture
def maker(venue):
    venue.moc.post("/classes", {"symbol": "BIG", "ticks": "all_penny"})
    venue.moc.post("/series", {"symbols": SERIES})
    return venue.moc.firm("MAKER", market_maker=True)


@pytest.fixture
def no_slack(monkeypatch):
    """Every pause gives way."""
    monkeypatch.setattr(turns_module, "SLICE_S", 0)


def test_a_firm_with_one_read_is_served_as_soon_as_one_with_two_hundred():
    turns, served = Turns(), []

    def read(owner):
        turns.take(owner)
        served.append(owner)

    gevent.joinall([gevent.spawn(read, owner) for owner in ["GREEDY"] * 200 + ["MODEST"]], raise_error=True)
    assert served.index("MODEST") == 1 and len(served) == 201


def test_a_long_read_gives_way_after_each_slice_and_is_finished_before_its_firms_next():
    turns, done = Turns(), []

    def read(owner, name, parts):
        turns.take(owner)
        for _ in turns.paced(owner, range(parts)):
            time.sleep(turns_module.SLICE_S * 1.5)
            done.append(name)

    reads = [("A", "long", 3), ("A", "next", 1), ("B", "other", 1)]
    gevent.joinall([gevent.spawn(read, *each) for each in reads], raise_error=True)
    assert done == ["long", "other", "long", "long", "next"]


def test_an_order_does_not_wait_for_the_reads_that_came_before_it(maker):
    done = []
    reads = [gevent.spawn(lambda: done.append(maker.get("/classes/BIG/chain") and "read")) for _ in range(200)]
    order = gevent.spawn(lambda: done.append(maker.order("buy", 1, "1.00", SERIES[0]) and "order"))
    gevent.joinall([*reads, order], raise_error=True)
    assert done.index("order") < 100


def quote_all(maker, cents):
    quotes = [{"symbol": symbol, "bid": {"price": f"1.{cents:02d}", "quantity": 1}} for symbol in SERIES]
    maker.put("/quotes", {"quotes": quotes})


def test_a_chain_read_in_slices_beside_requoting_is_as_of_its_sequence(maker, no_slack):
    quote_all(maker, 0)
    first = maker.get("/classes/BIG/chain")["sequence"]
    quoting = gevent.spawn(lambda: [quote_all(maker, cents) for cents in range(1, 9)])
    chains = []
    while not quoting.ready():
        chains.append(maker.get("/classes/BIG/chain"))
    quoting.get()
    for chain in [*chains, maker.get("/classes/BIG/chain")]:
        cents = (chain["sequence"] - first) // len(SERIES)
        assert [(row["symbol"], row["bid"]["price"]) for row in chain["series"]] == [
            (symbol, f"1.{cents:02d}") for symbol in SERIES
        ]


def test_a_chain_follows_away_quotes_and_listings(venue, maker):
    assert maker.get("/classes/BIG/chain")["series"][0]["nbbo"] == {"bid": None, "ask": None}
    venue.moc.away(SERIES[0], "1.00", "1.10")
    venue.moc.post("/series", {"symbols": ["BIG270115C00000500"]})
    added, changed = maker.get("/classes/BIG/chain")["series"][:2]
    assert (added["strike"], changed["away"]) == ("0.50", {"bid": "1.00", "ask": "1.10"})
    assert maker.get("/classes/BIG/chain", expiry="2030-01-01")["series"] == []


def test_a_deep_book_and_many_strategies_come_whole(venue, maker, no_slack):
    depth = 2 * books.ROWS_AT_ONCE + 1
    bids = [order_body("buy", cents, f"{cents // 100}.{cents % 100:02d}", SERIES[0]) for cents in range(1, depth + 1)]
    maker.post("/batch", {"commands": [{"op": "new", **bid} for bid in bids]})
    assert [level["quantity"] for level in maker.get(f"/books/{SERIES[0]}")["bids"]] == list(range(depth, 0, -1))
    assert len(maker.get(f"/books/{SERIES[0]}", depth=3)["bids"]) == 3

    venue.moc.put("/away-quotes", {"quotes": [{"symbol": each, "bid": "1.00", "ask": "1.10"} for each in SERIES[1:]]})
    for other in reversed(SERIES[2:72]):
        maker.order("buy", 1, "2.00", legs((1, SERIES[1]), (1, other)))
    page = maker.get("/strategies", limit=60, **{"class": "BIG"})
    rest = maker.get("/strategies", after=page["next"])
    assert [each["instrument"] for each in page["items"] + rest["items"]] == [
        f"B1.{SERIES[1]}_B1.{other}" for other in SERIES[2:72]
    ]
    assert rest["next"] is None and maker.get("/strategies", **{"class": "NOPE"})["items"] == []


def test_a_read_that_waited_long_is_skipped_if_its_client_has_gone(venue, maker, monkeypatch):
    monkeypatch.setattr(routing, "LONG_WAIT_S", -1)
    ours, theirs = socket.socketpair()
    with ours, theirs:
        read = {"headers": maker.headers, "environ_overrides": {"gunicorn.socket": ours}}
        assert venue.app.test_client().get("/v1/classes/BIG", **read).status_code == 200
        theirs.close()
        assert venue.app.test_client().get("/v1/classes/BIG", **read).status_code == 503
