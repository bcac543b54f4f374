"""What 200 idle streams cost order entry. Half follow a quiet firm's events, and half a quiet class's market data."""

from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial

from benchmarks.figures import Figure, medians
from benchmarks.listeners import open_stream
from benchmarks.load import Exchange, exchange
from tests.support.client import Client

STREAMS = 200


def measure(rounds: int) -> Iterator[Figure]:
    with exchange() as ours:
        quiet = ours.server.moc.firm("QUIET")
        ours.single_orders(seconds=1)  # to warm up
        rates = medians(rounds, partial(_rate, ours, quiet, 0), partial(_rate, ours, quiet, STREAMS))
    yield Figure(
        "Single orders with 200 idle streams, against none", rates[str(STREAMS)] / rates["0"], "x", at_least=0.9
    )


def _rate(ours: Exchange, quiet: Client, streams: int) -> dict[str, float]:
    ours.firm.post("/participants/FLOW/kill-switch")
    paths = ("/events", f"/market-data?class=QUIET&after={quiet.get('/market-data', limit=1)['sequence']}")
    with ExitStack() as held:
        for number in range(streams):
            connection = held.enter_context(open_stream(ours.server.port, quiet.key, paths[number % 2]))
            assert connection.recv(4_096).startswith(b"HTTP/1.1 200")
        rate = ours.single_orders().rate
        assert f"exchange_open_streams {streams}.0" in ours.server.http.get("/metrics").text
    return {str(streams): rate}
