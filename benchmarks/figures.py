"""A measured figure, beside its target."""

from collections import defaultdict
from collections.abc import Callable
from statistics import median
from typing import NamedTuple


class Figure(NamedTuple):
    name: str
    value: float
    unit: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def missed(self) -> bool:
        too_low = self.at_least is not None and self.value < self.at_least
        return too_low or (self.at_most is not None and self.value > self.at_most)

    def __str__(self) -> str:
        value = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.2f}"
        target = f"at least {self.at_least:g}" if self.at_least is not None else ""
        target = f"at most {self.at_most:g}" if self.at_most is not None else target
        verdict = target and f"{target}: {'MISSED' if self.missed else 'met'}"
        return f"{self.name:<64}{value:>10} {self.unit:<6}{verdict}"


def medians(rounds: int, *measures: Callable[[], dict[str, float]]) -> dict[str, float]:
    """Run the measures in turn, round after round, so that a slow minute falls on all of them alike."""
    found = defaultdict(list)
    for _ in range(rounds):
        for measure in measures:
            for name, value in measure().items():
                found[name].append(value)
    return {name: median(values) for name, values in found.items()}


def percentile(values: list[float], percent: int) -> float:
    return sorted(values)[min(len(values) * percent // 100, len(values) - 1)]
