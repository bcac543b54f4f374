"""What standard protections and both risk limits cost order entry."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle

from benchmarks.figures import Figure, medians
from benchmarks.load import FLOW, Exchange, exchange, order, wrk

NEVER = {"window_ms": 60_000, "trades": 10**9, "contracts": 10**11, "premium": 10**12}  # so the window is kept whole


def measure(rounds: int) -> Iterator[Figure]:
    with exchange() as ours:
        ours.single_orders(seconds=1)  # to warm up
        first = cycle((False, True))  # so that neither always has the larger database
        found = medians(rounds, lambda: _ratios(ours, next(first)))
        ours.check_all_were_accepted(at_least=1_000)
    for name in ("Single orders", "Orders in batches"):
        yield Figure(f"{name}, with protections and risk limits, against without", found[name], "x", at_least=0.9)


def _ratios(ours: Exchange, first: bool) -> dict[str, float]:
    batches = [
        {"commands": [{"op": "new", **order(each)} for each in FLOW[at : at + 100]]} for at in range(0, 20_000, 100)
    ]
    loads = {
        "Single orders": partial(ours.single_orders, seconds=3),
        "Orders in batches": partial(wrk, f"{ours.server.url}/v1/batch", batches, 8, ours.firm.key, seconds=3),
    }
    ratios = {}
    for name, load in loads.items():
        rates = {}
        for protected in (first, not first):
            ours.firm.post("/participants/FLOW/kill-switch")
            ours.server.moc.patch("/classes/XYZ", {"protections": "standard" if protected else "none"})
            ours.firm.put("/participants/FLOW/risk-limits", {"quotes": NEVER, "activity": NEVER} if protected else {})
            rates[protected] = load().rate
        ratios[name] = rates[True] / rates[False]
    return ratios
