"""Each series' last sale, and its volume on the running trading day. A busted trade counts toward neither."""

from datetime import timedelta
from typing import NamedTuple

from exchange.model.times import start_of_trading_day, trading_day


class Sale(NamedTuple):
    trade_id: int
    price: int


class Sales:
    def __init__(self, now: int = 0) -> None:
        self.last: dict[str, Sale] = {}
        self._begin_day(now)

    def _begin_day(self, now: int) -> None:
        day = trading_day(now)
        self.day_began, self.day_ends = start_of_trading_day(day), start_of_trading_day(day + timedelta(1))
        self.volume: dict[str, int] = {}

    def record(self, symbol: str, trade_id: int, price: int, quantity: int, now: int) -> None:
        if now >= self.day_ends:
            self._begin_day(now)
        self.last[symbol] = Sale(trade_id, price)
        self.volume[symbol] = self.volume.get(symbol, 0) + quantity

    def volume_of(self, symbol: str, now: int) -> int:
        return self.volume.get(symbol, 0) if now < self.day_ends else 0
