"""Rule 12's settings: a class's protections, and a firm's risk limits with the fills that count toward them."""

from collections import deque
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

RiskKind = Literal["quotes", "activity"]


class Protections(NamedTuple):
    """One that is None is off."""

    max_quantity: int | None = None
    band_percent_bp: int | None = None  # hundredths of a percent
    band_amount: int | None = None
    max_spread: int | None = None


STANDARD = Protections(max_quantity=10_000, band_percent_bp=5_000, band_amount=50, max_spread=500)


class Totals(NamedTuple):
    trades: int
    contracts: int
    premium: int  # cents: price x contracts x 100


class RiskLimit(NamedTuple):
    window_ms: int
    trades: int | None = None
    contracts: int | None = None
    premium: int | None = None


class RiskLimits(NamedTuple):
    quotes: RiskLimit | None = None
    activity: RiskLimit | None = None


@dataclass(slots=True)
class Tally:
    """The fills in one limit's window, oldest first, with their sums."""

    fills: deque[tuple[int, int, int]] = field(default_factory=deque)  # time, contracts, premium
    contracts: int = 0
    premium: int = 0

    def add(self, time: int, contracts: int, premium: int) -> None:
        self.fills.append((time, contracts, premium))
        self.contracts += contracts
        self.premium += premium

    def drop_through(self, time: int) -> None:
        while self.fills and self.fills[0][0] <= time:
            _, contracts, premium = self.fills.popleft()
            self.contracts -= contracts
            self.premium -= premium

    @property
    def totals(self) -> Totals:
        return Totals(len(self.fills), self.contracts, self.premium)
