"""Over HTTP, beside the peer. Each round starts both afresh, with fsync on."""

from collections.abc import Iterator
from random import Random
from typing import Any

from benchmarks import peer
from benchmarks.figures import Figure, medians
from benchmarks.flow import Limit
from benchmarks.load import FLOW, SECONDS, exchange, order, wrk

PER_REQUEST = 100
BULK_CLIENTS = 8
QUOTED = [f"XYZ270219C{strike:05d}000" for strike in range(1, PER_REQUEST + 1)]


def measure(rounds: int) -> Iterator[Figure]:
    found = medians(rounds, _peer, _single, _batches, _quotes)
    for who in ("The peer", "Ours"):
        yield Figure(f"{who}: single orders, 32 clients", found[f"{who} rate"], "/s")
        yield Figure(f"{who}: their 99th percentile", found[f"{who} p99"], "ms")
        yield Figure(f"{who}: one client's median", found[f"{who} median"], "ms")
    yield Figure("Ours: single orders, each with a client_order_id", found["named"], "/s")
    yield Figure("Ours: orders through /batch", found["batch"], "/s")
    yield Figure("Ours: two-sided quotes, both prices new each time", found["quotes"], "/s")
    yield Figure("Single orders against the peer", found["Ours rate"] / found["The peer rate"], "x", at_least=0.75)
    yield Figure("99th percentile against the peer", found["Ours p99"] / found["The peer p99"], "x", at_most=1)
    yield Figure(
        "One client's median against the peer", found["Ours median"] / found["The peer median"], "x", at_most=1.5
    )
    yield Figure("/batch against the peer's single orders", found["batch"] / found["The peer rate"], "x", at_least=5)
    yield Figure("Quotes against the peer's single orders", found["quotes"] / found["The peer rate"], "x", at_least=4)


def _single_orders(who: str, url: str, bodies: list[Any], key: str = "") -> dict[str, float]:
    wrk(url, bodies, 32, key, seconds=1)  # to warm up
    alone, many = wrk(url, bodies, 1, key), wrk(url, bodies, 32, key)
    return {f"{who} rate": many.rate, f"{who} p99": many.p99_ms, f"{who} median": alone.median_ms}


def _peer() -> dict[str, float]:
    with peer.serving() as url:
        return _single_orders("The peer", url, [peer.order(limit) for limit in FLOW])


def _single() -> dict[str, float]:
    with exchange() as ours:
        url = f"{ours.server.url}/v1/orders"
        found = _single_orders("Ours", url, [order(limit) for limit in FLOW], ours.firm.key)
        named = wrk(url, (order(limit, client_order_id="@UNIQUE@") for limit in FLOW), 32, ours.firm.key)
        ours.check_all_were_accepted((found["Ours rate"] + named.rate) * SECONDS)
        return found | {"named": named.rate}


def _bulk(method: str, path: str, bodies: list[Any]) -> float:
    with exchange() as ours:
        ours.server.moc.post("/series", {"symbols": QUOTED})
        wrk(ours.server.url + path, bodies, BULK_CLIENTS, ours.firm.key, method, seconds=1)  # to warm up
        rate = wrk(ours.server.url + path, bodies, BULK_CLIENTS, ours.firm.key, method).rate * PER_REQUEST
        ours.check_all_were_accepted(rate * SECONDS)
        return rate


def _batches() -> dict[str, float]:
    commands = [order(limit, op="new") for limit in FLOW]
    bodies = [{"commands": commands[at : at + PER_REQUEST]} for at in range(0, len(commands), PER_REQUEST)]
    return {"batch": _bulk("POST", "/v1/batch", bodies)}


def _quotes() -> dict[str, float]:
    """The dearest case: each quote cancels two sides and enters two more."""
    random = Random(1)

    def side(price: int) -> dict[str, Any]:
        limit = Limit("", price, random.randint(1, 100))
        return {"price": limit.dollars, "quantity": limit.quantity}

    def quote(symbol: str, middle: int) -> dict[str, Any]:
        return {"symbol": symbol, "bid": side(middle - 5), "ask": side(middle + 5)}

    bodies = [{"quotes": [quote(symbol, 200 + turn) for symbol in QUOTED]} for turn in range(100)]
    return {"quotes": _bulk("PUT", "/v1/quotes", bodies)}
