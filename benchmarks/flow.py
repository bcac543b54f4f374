"""The seeded order flow that we and the peer both get. It imports nothing of ours, since the peer's Python runs it."""

from random import Random
from typing import NamedTuple

MIDDLE = 1_000  # cents


class Limit(NamedTuple):
    side: str
    price: int
    quantity: int

    @property
    def dollars(self) -> str:
        return f"{self.price // 100}.{self.price % 100:02d}"


def limit_orders(count: int, seed: int = 1) -> list[Limit]:
    """Within 50 cents of the middle on their own side, or up to 5 through it: about one in ten is priced to cross."""
    random, orders = Random(seed), []
    for _ in range(count):
        side, distance = random.choice(("buy", "sell")), random.randint(-5, 50)
        orders.append(Limit(side, MIDDLE - distance if side == "buy" else MIDDLE + distance, random.randint(1, 100)))
    return orders


def orders_and_cancels(count: int, seed: int = 1) -> list[Limit | int]:
    """A quarter are cancels, each given as the number of an earlier order, which may have filled by then."""
    random, orders, flow, placed = Random(seed), iter(limit_orders(count, seed)), [], 0
    for _ in range(count):
        if placed and random.random() < 0.25:
            flow.append(random.randint(1, placed))
        else:
            flow.append(next(orders))
            placed += 1
    return flow
