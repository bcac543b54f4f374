"""What one class has in memory, so that a command about a class or an expiry visits no other."""

from dataclasses import dataclass, field
from datetime import date

from exchange.engine.core.book import SeriesBook, StrategyBook
from exchange.model.orders import Order


@dataclass(slots=True)
class Listed:
    by_expiry: dict[date, dict[str, SeriesBook]] = field(default_factory=dict)  # none is empty
    strategies: dict[str, StrategyBook] = field(default_factory=dict)
    in_transit: dict[int, Order] = field(default_factory=dict)  # its exposed, directed and routed orders

    @property
    def count(self) -> int:
        return sum(map(len, self.by_expiry.values()))

    def series(self, *expiries: date) -> list[SeriesBook]:
        """Those of these expiries, or of all, by symbol. A class's symbols sort by their expiry first."""
        chosen = (self.by_expiry.get(expiry, {}) for expiry in sorted(expiries or self.by_expiry))
        return [books[symbol] for books in chosen for symbol in sorted(books)]
