"""Start time and memory, as the number of series grows. Each has an away quote and a Market Maker's."""

from collections.abc import Iterator
from statistics import median
from time import perf_counter

from benchmarks.figures import Figure
from benchmarks.load import exchange

FEW, MANY, IN_A_CLASS = 20_000, 200_000, 10_000


def measure(rounds: int) -> Iterator[Figure]:
    found = {}
    with exchange() as ours:
        for number in range(MANY // IN_A_CLASS):
            symbols = ours.list_series(f"C{number}", IN_A_CLASS, expiries=10)
            ours.server.moc.put(
                "/away-quotes", {"quotes": [{"symbol": each, "bid": "0.90", "ask": "1.20"} for each in symbols]}
            )
            ours.quote(ours.firm, symbols)
            if (count := (number + 1) * IN_A_CLASS) in (FEW, MANY):
                starts = []
                for _ in range(rounds):
                    ours.server.stop()
                    began = perf_counter()
                    ours.server.start()
                    starts.append(perf_counter() - began)
                found[count] = median(starts), ours.server.worker().memory_info().rss / 2**20
                yield Figure(f"With {count:,} series: start to healthy", found[count][0], "s")
                yield Figure(f"With {count:,} series: the worker's memory", found[count][1], "MB")
    for at, what in enumerate(("The start", "Memory")):
        yield Figure(f"{what} with ten times the series", found[MANY][at] / found[FEW][at], "x", at_most=MANY / FEW)
