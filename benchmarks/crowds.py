"""A command's cost follows what it touches: the engine and the publisher, beside a crowd of orders and beside a few.

Each case builds a crowd of the given size, and gives the seconds for one command, or for one order that it moves.
"""

import gc
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from time import perf_counter
from typing import Any

from benchmarks.figures import Figure, medians
from exchange.engine.core.market import Market
from exchange.engine.dispatch import apply
from exchange.feeds.publisher import Publisher
from exchange.model import commands
from exchange.model.commands import Command, PlaceOrder, SetAwayQuotes
from exchange.model.instruments import Leg, parse_series
from exchange.model.orders import OrderTerms
from exchange.model.prices import BidAsk

FEW, MANY, BURST = 200, 10_000, 20
A, B = "XYZ270115C00000500", "XYZ270115C00001000"
LEGS = (Leg(A, "buy", 1), Leg(B, "buy", 1))
CASES: dict[str, Callable[[int], float]] = {}


def measure(rounds: int) -> Iterator[Figure]:
    for name, case in CASES.items():
        seconds = medians(rounds, partial(_both_sizes, case))
        yield Figure(f"{name}, {MANY:,} to {FEW}", seconds["many"] / seconds["few"], "x", at_most=3)


def _both_sizes(case: Callable[[int], float]) -> dict[str, float]:
    return {"few": case(FEW), "many": case(MANY)}


def _case(name: str) -> Callable[[Callable[[int], float]], None]:
    return partial(CASES.__setitem__, name)


class _Venue:
    """Every series is 1.00 to 2.00 away. CROWD enters the crowd, and MM is Preferred."""

    def __init__(self, more_series: Iterable[str] = ()) -> None:
        self.market = Market()
        quotes = {parse_series(symbol): BidAsk(100, 200) for symbol in (A, B, *more_series)}
        self.do([commands.LoadChain(quotes, "all_penny")])
        settings = {"market_maker": True, "preferred_classes": ["XYZ"]}
        self.do(commands.CreateParticipant(firm, settings, firm) for firm in ("CROWD", "OTHER", "MM"))

    def do(self, given: Iterable[Command]) -> None:
        for command in given:
            apply(self.market, command, 0)

    def elect(self, firm: str, mode: str, skip_over: bool = False) -> None:
        self.do([commands.UpdateParticipant(firm, {"stp_mode": mode, "skip_over": skip_over})])

    def set_state(self, state: str) -> None:
        self.do([commands.UpdateClass("XYZ", {"state": state})])

    def seconds(self, given: Iterable[Command]) -> float:
        timed, publisher = list(given), Publisher(self.market, {})
        gc.disable()
        started = perf_counter()
        for command in timed:
            apply(self.market, command, 0)
            publisher.publish()
        elapsed = perf_counter() - started
        gc.enable()
        return elapsed

    def each(self, command: Callable[[], Command]) -> float:
        """The quickest of three bursts: the first may build an index, and any may be interrupted."""
        return min(self.seconds(command() for _ in range(BURST)) for _ in range(3)) / BURST


def _order(
    firm: str, side: str, quantity: int, price: int | None, account: str = "broker_dealer", **more: Any
) -> PlaceOrder:
    where = {} if "legs" in more else {"symbol": A}
    return PlaceOrder(firm, OrderTerms(side, quantity, account, price=price, **where | more))


def _deep_level(size: int, account: str = "broker_dealer") -> _Venue:
    venue = _Venue()
    venue.do(_order("CROWD", "buy", 1, 150, account) for _ in range(size))
    return venue


# Legging Orders and rule 6.7


def _one_strategy(size: int) -> _Venue:
    venue = _Venue()
    venue.do([_order("OTHER", "sell", 1_000_000, 150, symbol=B)])
    venue.do(_order("CROWD", "buy", 1, 300, legs=LEGS) for _ in range(size))
    return venue


def _many_strategies(size: int) -> _Venue:
    """Each has a Legging Order that bids 1.50 for A."""
    others = [f"XYZ270219C{strike:08d}" for strike in range(1, size + 1)]
    venue = _Venue(others)
    venue.do(_order("OTHER", "sell", 1, 150, symbol=symbol) for symbol in others)
    venue.do(_order("CROWD", "buy", 1, 300, legs=(LEGS[0], Leg(symbol, "buy", 1))) for symbol in others)
    return venue


@_case("A Complex Order joins a level")
def _(size: int) -> float:
    return _one_strategy(size).each(lambda: _order("CROWD", "buy", 1, 300, legs=LEGS))


@_case("An order meets Legging Orders")
def _(size: int) -> float:
    return _one_strategy(size).each(lambda: _order("MM", "sell", 1, 150))


@_case("A Complex Order beside strategies on its leg")
def _(size: int) -> float:
    venue = _many_strategies(size)
    venue.do([_order("OTHER", "sell", 1, 150, symbol=B)])
    return venue.each(lambda: _order("CROWD", "buy", 1, 300, legs=LEGS))


@_case("An order meets those of many strategies")
def _(size: int) -> float:
    return _many_strategies(size).each(lambda: _order("MM", "sell", 1, 150))


@_case("Each strategy that is ready at once")
def _(size: int) -> float:
    venue = _many_strategies(size)
    venue.set_state("halted")
    venue.do([_order("MM", "sell", size, 150)])
    return venue.seconds([commands.UpdateClass("XYZ", {"state": "open"})]) / size


# Self-trade prevention, fill-or-kill and crosses


@_case("Skip-over past the firm's own level")
def _(size: int) -> float:
    venue = _deep_level(size)
    venue.do([_order("OTHER", "buy", 1_000, 150)])
    venue.elect("CROWD", "cancel_newest", skip_over=True)
    return venue.each(lambda: _order("CROWD", "sell", 1, 150))


@_case("Each own order under cancel_oldest")
def _(size: int) -> float:
    venue = _deep_level(size)
    venue.elect("CROWD", "cancel_oldest")
    return venue.seconds([_order("CROWD", "sell", size, 150)]) / size


@_case("A Preferenced Order meets customers")
def _(size: int) -> float:
    return _deep_level(size, "customer").each(lambda: _order("OTHER", "sell", 1, 150, preferred_market_maker="MM"))


@_case("A Preferenced Order cancels its own firm's orders")
def _(size: int) -> float:
    venue = _deep_level(size)
    venue.elect("OTHER", "cancel_oldest")
    venue.do(_order("OTHER", "buy", 1, 150) for _ in range(size))
    venue.do([_order("CROWD", "buy", 9, 150)])
    return venue.seconds([_order("OTHER", "sell", size + 1, 150, preferred_market_maker="MM")]) / size


@_case("A fill-or-kill order that fails")
def _(size: int) -> float:
    return _deep_level(size).each(lambda: _order("OTHER", "sell", size + 1, 150, time_in_force="fok"))


@_case("A cross at a level of Professionals")
def _(size: int) -> float:
    pair = [OrderTerms(side, 1, "customer", A, 150) for side in ("buy", "sell")]
    return _deep_level(size, "professional").each(lambda: commands.PlaceCross("OTHER", "customer", *pair))


# Before the opening


def _collected(size: int, **terms: Any) -> _Venue:
    """CROWD's orders cross all of OTHER's, and none of its own."""
    venue = _Venue()
    venue.set_state("pre_open")
    venue.do(_order("OTHER", "buy", 1, None if terms else 150 + at, **terms) for at in range(size))
    return venue


@_case("An order is collected")
def _(size: int) -> float:
    venue = _collected(size)
    venue.elect("CROWD", "cancel_newest")
    return venue.each(lambda: _order("CROWD", "sell", 1, 150))


@_case("The same, beside Market-on-Opening Orders")
def _(size: int) -> float:
    venue = _collected(size, type="market_on_open")
    venue.elect("CROWD", "cancel_newest")
    return venue.each(lambda: _order("CROWD", "sell", 1, 150))


@_case("Each order at the opening")
def _(size: int) -> float:
    venue = _collected(size // 2)
    venue.do(_order("CROWD", "sell", 1, 150) for _ in range(size // 2))
    venue.elect("CROWD", "cancel_newest")
    return venue.seconds([commands.UpdateClass("XYZ", {"state": "open"})]) / size


# Auctions and exposure


def _answered(size: int) -> _Venue:
    """Each response has a price of its own."""
    venue = _Venue()
    agency = OrderTerms("sell", size, "customer", A)
    venue.do([SetAwayQuotes({A: BidAsk(100, 1_000_000)})])
    venue.do([commands.StartAuction("OTHER", "pip", commands.PrimaryTerms(100, "broker_dealer"), agency)])
    venue.do(commands.RespondToAuction("CROWD", 1, 101 + at, 1, "broker_dealer") for at in range(size))
    return venue


@_case("An order beside an auction's responses")
def _(size: int) -> float:
    return _answered(size).each(lambda: _order("MM", "sell", 1, 999_999))


@_case("Each response at an auction's end")
def _(size: int) -> float:
    venue = _answered(size)
    return venue.seconds([commands.FireTimer(venue.market.timers[0])]) / size


@_case("An away move that exposed orders ignore")
def _(size: int) -> float:
    venue = _Venue()
    venue.do(_order("CROWD", "buy", 1, 300) for _ in range(size))
    return venue.seconds(SetAwayQuotes({A: BidAsk(101 + at, 200)}) for at in range(BURST)) / BURST


@_case("Each exposed order that follows a move")
def _(size: int) -> float:
    venue = _Venue()
    for offer in (200, 210):
        venue.do([SetAwayQuotes({A: BidAsk(100, offer)}), *(_order("CROWD", "buy", 1, 300) for _ in range(size // 2))])
    return venue.seconds([SetAwayQuotes({A: BidAsk(100, 190)})]) / size


@_case("Each exposed order that rests ahead of others")
def _(size: int) -> float:
    venue = _Venue()
    for offer in (200, 210):
        venue.do([SetAwayQuotes({A: BidAsk(100, offer)}), *(_order("CROWD", "buy", 1, 200) for _ in range(size // 2))])
    ends = [commands.FireTimer(timer) for timer in venue.market.timers if timer.kind == "end_exposure"]
    return venue.seconds(ends) / len(ends)
