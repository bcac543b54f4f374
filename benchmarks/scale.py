"""A large exchange: a million finished orders and 100,000 resting."""

from collections.abc import Iterator
from functools import partial
from time import perf_counter

from benchmarks.figures import Figure, medians
from benchmarks.flow import Limit
from benchmarks.load import Exchange, exchange, order
from tests.support.client import Client

RESTING = 100_000
FINISHED = 1_000_000
KILLED = 10_000


def measure(rounds: int) -> Iterator[Figure]:
    with exchange() as large, exchange() as empty:
        holder = large.server.moc.firm("HOLDER")
        _finish(large, 20_000)  # so that what the first commands allocate is not counted
        before = _memory(large)
        large.batch(holder, _far_from_the_market(RESTING, client_order_id=True))
        with_book = _memory(large)
        yield Figure("Memory for each resting order", (with_book - before) / RESTING, "bytes", at_most=1_000)
        _finish(large, FINISHED)
        yield Figure(
            "Memory after a million more finished, against before", _memory(large) / with_book, "x", at_most=1.1
        )

        rates = medians(rounds, partial(_rate, "large", large), partial(_rate, "empty", empty))
        yield Figure(
            "Single orders with all those, against an empty book", rates["large"] / rates["empty"], "x", at_least=0.85
        )

        times = medians(rounds, partial(_kill_switch, large, large.server.moc.firm("KILLED")), partial(_start, large))
        yield Figure("A Kill Switch over 10,000 orders", times["kill"], "s", at_most=0.5)
        yield Figure("Start to healthy with 100,000 resting, PostgreSQL's too", times["start"], "s", at_most=5)


def _far_from_the_market(count: int, client_order_id: bool = False) -> list[dict[str, object]]:
    limits = (
        Limit("buy", 100 + at % 500, 10) if at % 2 else Limit("sell", 1_500 + at % 500, 10) for at in range(count)
    )
    return [
        order(limit, **{"client_order_id": f"order-{at:010d}"} if client_order_id else {})
        for at, limit in enumerate(limits)
    ]


def _finish(ours: Exchange, count: int) -> None:
    """Pairs of orders that trade with each other."""
    pairs = [order(Limit(side, 1_000, 1)) for side in ("buy", "sell")] * 500
    for _ in range(count // len(pairs)):
        ours.batch(ours.firm, pairs)


def _memory(ours: Exchange) -> int:
    return ours.server.worker().memory_info().rss


def _rate(name: str, ours: Exchange) -> dict[str, float]:
    rate = ours.single_orders().rate
    ours.firm.post("/participants/FLOW/kill-switch")
    return {name: rate}


def _kill_switch(ours: Exchange, firm: Client) -> dict[str, float]:
    ours.batch(firm, _far_from_the_market(KILLED))
    started = perf_counter()
    confirmation = firm.post(f"/participants/{firm.id}/kill-switch")
    assert confirmation["cancelled"] == KILLED
    return {"kill": perf_counter() - started}


def _start(ours: Exchange) -> dict[str, float]:
    ours.server.stop()
    started = perf_counter()
    ours.server.start()
    elapsed = perf_counter() - started
    assert ours.server.moc.get("/participants/HOLDER")["open_orders"] == RESTING
    return {"start": elapsed}
