"""Over HTTP and FIX, beside the peer. Each round starts both afresh, with fsync on."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle
from random import Random
from statistics import mean, median
from typing import Any

from benchmarks import fix_load, peer
from benchmarks.figures import Figure, medians
from benchmarks.flow import Limit
from benchmarks.load import FLOW, SECONDS, exchange, order, wrk

PER_REQUEST = 100
BULK_CLIENTS = 8
STRETCH = 500  # requests
UNANSWERED = 1_000  # for a FIX session that does not wait
FIX_WAITING, FIX_EAGER = "FIX orders, 32 sessions that wait", "FIX orders, one session that does not wait"
FIX_QUOTES = "two-sided quotes by FIX"
TARGETS = {
    "/batch, minimal replies": 9,
    "/batch, full replies": 5,
    "two-sided quotes, minimal replies": 5.5,
    "two-sided quotes, full replies": 4,
    FIX_QUOTES: 5.5,
    FIX_WAITING: 2,
    FIX_EAGER: 4,
}
COMPARED_WITH = {
    **dict.fromkeys(("Ours rate", *TARGETS), "The peer rate"),
    **dict.fromkeys(("Ours median", "FIX median"), "The peer median"),
    "Ours p99": "The peer p99",
}
QUOTED = [f"XYZ270219C{strike:05d}000" for strike in range(1, PER_REQUEST + 1)]


def measure(rounds: int) -> Iterator[Figure]:
    found = medians(rounds, _round)
    for who in ("The peer", "Ours"):
        yield Figure(f"{who}: single orders, 32 clients", found[f"{who} rate"], "/s")
        yield Figure(f"{who}: their 99th percentile", found[f"{who} p99"], "ms")
        yield Figure(f"{who}: one client's median", found[f"{who} median"], "ms")
    yield Figure("Ours: one FIX client's median", found["FIX median"], "ms")
    yield from (Figure(f"Ours: {name}", found[name], "/s") for name in TARGETS)

    yield Figure("Against the peer: single orders", found["Ours rate ratio"], "x", at_least=1)
    yield Figure("Against the peer: 99th percentile", found["Ours p99 ratio"], "x", at_most=1)
    yield Figure("Against the peer: one client's median", found["Ours median ratio"], "x", at_most=1.3)
    yield Figure("Against the peer: one FIX client's median", found["FIX median ratio"], "x", at_most=1)
    for name, target in TARGETS.items():
        yield Figure(f"Against the peer: {name}", found[f"{name} ratio"], "x", at_least=target)
    yield Figure("With a client_order_id, against without", found["named ratio"], "x", at_least=0.95)
    for generator in ("wrk", "The FIX generator"):
        yield Figure(f"{generator}, at its busiest: the share of a core", found[generator], at_most=0.5)


def _round() -> dict[str, float]:
    """The machine's speed drifts, so each of our runs is held against the peer's just before and just after it."""
    found, peers = {}, [_peer()]
    for ours in (_single, _batches, _quotes, _orders_by_fix, _quotes_by_fix):
        measured = ours()
        peers.append(_peer())
        found |= measured
        for name in measured.keys() & COMPARED_WITH:
            found[f"{name} ratio"] = measured[name] / mean(each[COMPARED_WITH[name]] for each in peers[-2:])
    return found | {name: median(each[name] for each in peers) for name in peers[0]}


def _single_orders(who: str, url: str, bodies: list[Any], key: str = "") -> dict[str, float]:
    wrk(url, bodies, 32, key, seconds=1)  # to warm up
    alone, many = wrk(url, bodies, 1, key), wrk(url, bodies, 32, key)
    return {f"{who} rate": many.rate, f"{who} p99": many.p99_ms, f"{who} median": alone.median_ms}


def _peer() -> dict[str, float]:
    with peer.serving() as url:
        return _single_orders("The peer", url, [peer.order(limit) for limit in FLOW])


def _single() -> dict[str, float]:
    """With and without a client_order_id in short stretches, turn by turn, since the machine's speed drifts."""
    with exchange() as ours:
        url = f"{ours.server.url}/v1/orders"
        found = _single_orders("Ours", url, [order(limit) for limit in FLOW], ours.firm.key)
        names = cycle([{}] * STRETCH + [{"client_order_id": "@UNIQUE@"}] * STRETCH)
        mixed = wrk(url, [order(limit, **next(names)) for limit in FLOW], 32, ours.firm.key, seconds=3 * SECONDS)
        ours.check_all_were_accepted((found["Ours rate"] + 3 * mixed.rate) * SECONDS)
    return found | {"named ratio": mixed.named_ratio, "wrk": mixed.generator_busy}


def _bulk(name: str, method: str, path: str, bodies: list[Any]) -> dict[str, float]:
    found = {}
    for minimal in (True, False):
        with exchange() as ours:
            ours.server.moc.post("/series", {"symbols": QUOTED})
            load = partial(wrk, ours.server.url + path, bodies, BULK_CLIENTS, ours.firm.key, method, minimal=minimal)
            load(seconds=1)  # to warm up
            rate = found[f"{name}, {'minimal' if minimal else 'full'} replies"] = load().rate * PER_REQUEST
            ours.check_all_were_accepted(rate * SECONDS)
    return found


def batches() -> list[Any]:
    commands = [order(limit, op="new") for limit in FLOW]
    return [{"commands": commands[at : at + PER_REQUEST]} for at in range(0, len(commands), PER_REQUEST)]


def requotes() -> list[Any]:
    """The dearest case: each quote cancels two sides and enters two more."""
    random = Random(1)

    def side(price: int) -> dict[str, Any]:
        limit = Limit("", price, random.randint(1, 100))
        return {"price": limit.dollars, "quantity": limit.quantity}

    def quote(symbol: str, middle: int) -> dict[str, Any]:
        return {"symbol": symbol, "bid": side(middle - 5), "ask": side(middle + 5)}

    return [{"quotes": [quote(symbol, 200 + turn) for symbol in QUOTED]} for turn in range(100)]


def _batches() -> dict[str, float]:
    return _bulk("/batch", "POST", "/v1/batch", batches())


def _quotes() -> dict[str, float]:
    return _bulk("two-sided quotes", "POST", "/v1/quotes", requotes())


def _orders_by_fix() -> dict[str, float]:
    with exchange(fix=True) as ours:
        load = partial(fix_load.run, ours, [fix_load.order(limit) for limit in FLOW])
        load(sessions=32, seconds=1)  # to warm up
        alone, many, eager = load(sessions=1), load(sessions=32), load(sessions=1, unanswered=UNANSWERED)
        ours.check_all_were_accepted((alone.rate + many.rate + eager.rate) * SECONDS)
    busiest = max(many.generator_busy, eager.generator_busy)
    return {"FIX median": alone.median_ms, FIX_WAITING: many.rate, FIX_EAGER: eager.rate, "The FIX generator": busiest}


def _quotes_by_fix() -> dict[str, float]:
    with exchange(fix=True) as ours:
        ours.server.moc.post("/series", {"symbols": QUOTED})
        bodies = [fix_load.mass_quote(each["quotes"]) for each in requotes()]
        load = partial(fix_load.run, ours, bodies, BULK_CLIENTS, mark=fix_load.QUOTED)
        load(seconds=1)  # to warm up
        rate = load().rate * PER_REQUEST
        ours.check_all_were_accepted(rate * SECONDS)
    return {FIX_QUOTES: rate}
