"""The engine alone: commands in, events out, with no HTTP and no database."""

import gc
from collections.abc import Iterator
from itertools import combinations, islice
from time import perf_counter

from benchmarks import peer
from benchmarks.figures import Figure, medians
from benchmarks.flow import Limit, orders_and_cancels
from exchange.engine.core.market import Market
from exchange.engine.dispatch import apply
from exchange.model.commands import CancelOrder, Command, CreateParticipant, LoadChain, PlaceOrder
from exchange.model.errors import Rejected
from exchange.model.instruments import Leg, parse_series
from exchange.model.orders import OrderTerms
from exchange.model.prices import BidAsk
from exchange.rules.leg_prices import LegMarket, leg_prices
from tests.support.client import A

COMMANDS = 200_000
OTHER_SERIES = [f"XYZ270219C{strike:05d}000" for strike in range(1, 51)]


def measure(rounds: int) -> Iterator[Figure]:
    rounds *= 3  # these are short, and so noisier
    crowded = medians(rounds, lambda: {"none": _plain_flow(0)}, lambda: {"many": _plain_flow(10_000)})
    yield Figure(
        "A simple order beside 10,000 Complex Orders, against none", crowded["none"] / crowded["many"], "x", at_most=1.2
    )

    depths = medians(rounds, lambda: _at_depth(100), lambda: _at_depth(100_000))
    for what in ("A cancel", "A small order", "A small Preferenced Order"):
        ratio = depths[f"{what} 100000"] / depths[f"{what} 100"]
        yield Figure(f"{what} at a level 100,000 deep, against 100", ratio, "x", at_most=1.5)

    search = medians(rounds, lambda: {"narrow": _leg_search(100, 10), "wide": _leg_search(10_000_000, 5_000_000)})
    yield Figure("Leg prices in a market $50,000 wide, against $0.10", search["wide"] / search["narrow"], "x")

    rates = medians(rounds, lambda: {"peer": peer.engine_rate(COMMANDS)}, lambda: {"ours": _plain_flow(0)})
    yield Figure("The peer's engine: limit orders and cancels", rates["peer"], "/s")
    yield Figure("Our engine: the same", rates["ours"], "/s")
    yield Figure("Our engine against the peer's", rates["ours"] / rates["peer"], "x", at_least=0.4)


def _market() -> Market:
    market = Market()
    quotes = {parse_series(symbol): BidAsk(100, 110) for symbol in OTHER_SERIES} | {parse_series(A): BidAsk(None, None)}
    apply(market, LoadChain(quotes, "all_penny"), 0)
    apply(market, CreateParticipant("FLOW", {}, "a"), 0)
    apply(market, CreateParticipant("MM", {"market_maker": True, "preferred_classes": ["XYZ"]}, "b"), 0)
    return market


def _place(side: str, price: int, quantity: int, **more: str | None) -> PlaceOrder:
    return PlaceOrder("FLOW", OrderTerms(side, quantity, "broker_dealer", A, price, **more))


def _seconds(market: Market, commands: list[Command]) -> float:
    gc.disable()  # as for the peer
    started = perf_counter()
    for command in commands:
        try:  # noqa: SIM105  #  suppress() would be timed too
            apply(market, command, 0)
        except Rejected:
            pass  # a cancel of an order that has filled
    elapsed = perf_counter() - started
    gc.enable()
    return elapsed


def _plain_flow(complex_orders: int) -> float:
    market, pairs = _market(), list(combinations(OTHER_SERIES, 2))
    for number in range(complex_orders):
        legs = tuple(Leg(symbol, "buy", 1) for symbol in pairs[number % len(pairs)])
        apply(market, PlaceOrder("FLOW", OrderTerms("buy", 1, "customer", price=200 + number % 7, legs=legs)), 0)
    commands: list[Command] = [
        _place(*item) if isinstance(item, Limit) else CancelOrder("FLOW", item + complex_orders)
        for item in orders_and_cancels(COMMANDS)
    ]
    return COMMANDS / _seconds(market, commands)


def _at_depth(depth: int) -> dict[str, float]:
    """The level is topped up between short bursts, so it keeps its depth. Cancels come from the middle of the queue."""
    market, burst = _market(), 20
    _seconds(market, [_place("buy", 100, 1) for _ in range(depth)])
    queue, totals = market.series[A].resting["buy"].levels[100].orders, dict.fromkeys(range(3), 0.0)
    apply(market, _place("sell", 100, 1, preferred_market_maker="MM"), 0)  # the first one indexes the customers
    for _ in range(100):
        # Lazily, since a scan of the deep level would empty the processor's caches just before it is timed.
        middle = islice((id for id in range(market.last.order - depth // 2, market.last.order) if id in queue), burst)
        bursts = (
            [CancelOrder("FLOW", id) for id in middle],
            [_place("sell", 100, 1) for _ in range(burst)],
            [_place("sell", 100, 1, preferred_market_maker="MM") for _ in range(burst)],
        )
        for at, commands in enumerate(bursts):
            totals[at] += _seconds(market, commands) / len(commands)
        _seconds(market, [_place("buy", 100, 1) for _ in range(depth - len(queue))])
    names = ("A cancel", "A small order", "A small Preferenced Order")
    return {f"{name} {depth}": totals[at] for at, name in enumerate(names)}


def _leg_search(price: int, width: int) -> float:
    legs = [LegMarket(weight, price, price + width, price + width // 2) for weight in (2, -3, 5, 3)]
    middle = sum(leg.weight * leg.midpoint for leg in legs)
    started = perf_counter()
    for step in range(-1_000, 1_000):
        leg_prices(legs, middle + step * width * 6 // 1_000 + step % 3)
    return perf_counter() - started
