"""An options-shaped load: a real-sized chain, Market Makers who keep requoting, customers, spreads and auctions."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import partial
from itertools import pairwise
from random import Random
from statistics import median
from typing import Any

from benchmarks.figures import Figure, percentile
from benchmarks.flow import Limit
from benchmarks.load import Exchange, exchange, wrk
from tests.support.client import Client, legs, order_body
from tests.support.postgres import sql

SERIES, MAKERS, MINUTES = 8_000, 3, 5
QUOTES_AT_ONCE = 50
NEAR_THE_MONEY = 400  # series, in which customers trade
MIDDLE = 500  # cents


def measure(_: int) -> Iterator[Figure]:
    seconds = 60 * MINUTES
    with exchange() as ours, ThreadPoolExecutor(MAKERS + 3) as threads:
        moc, url = ours.server.moc, f"{ours.server.url}/v1"
        symbols = ours.list_series("OPT", SERIES, expiries=10, protections="standard")
        moc.put("/away-quotes", {"quotes": [{"symbol": each, "bid": "4.80", "ask": "5.20"} for each in symbols]})
        makers = [moc.firm(f"MM{at}", market_maker=True, preferred_classes=["OPT"]) for at in range(MAKERS)]
        for maker in makers:
            ours.quote(maker, symbols, "4.90", "5.10")
        broker, near, load = moc.firm("BROKER"), symbols[:NEAR_THE_MONEY], partial(wrk, seconds=seconds)
        before, memory = _count(ours, "max(sequence) FROM commands"), ours.server.worker().memory_info().rss
        quoting = [
            threads.submit(load, f"{url}/quotes", _requotes(symbols, seed), 1, maker.key, "POST", minimal=True)
            for seed, maker in enumerate(makers)
        ]
        orders = threads.submit(load, f"{url}/orders", _orders(near), 8, broker.key, pause_ms=20)
        spreads = threads.submit(load, f"{url}/orders", _spreads(near), 2, broker.key, pause_ms=40)
        auctions = threads.submit(_hold_auctions, moc.firm("AUCTIONEER"), makers, near, seconds)

        quoted = [each.result() for each in quoting]
        yield Figure("Two-sided quotes", sum(run.rate for run in quoted) * QUOTES_AT_ONCE, "/s")
        yield Figure(f"A request of {QUOTES_AT_ONCE} quotes: median", median(run.median_ms for run in quoted), "ms")
        yield Figure("Its 99th percentile", max(run.p99_ms for run in quoted), "ms")
        for name, run in (("Customers' orders", orders.result()), ("Spreads", spreads.result())):
            yield Figure(name, run.rate, "/s")
            yield Figure(f"{name}: median", run.median_ms, "ms")
            yield Figure(f"{name}: 99th percentile", run.p99_ms, "ms")
        lateness = "extract(epoch FROM ended_at - ends_at) * 1000 AS ms FROM auctions WHERE end_reason = 'timer'"
        late_ms = [float(row["ms"]) for row in sql(ours.conninfo, f"SELECT {lateness}")]
        yield Figure("Auctions", auctions.result() / seconds, "/s")
        yield Figure("How late they ended: 99th percentile", percentile(late_ms, 99), "ms")
        yield Figure("Trades", _count(ours, "count(*) FROM trades") / seconds, "/s")
        yield from _commands(ours, before)
        yield Figure(
            "The worker's memory at the end, against the start", ours.server.worker().memory_info().rss / memory, "x"
        )
        busy = sum(run.generator_busy for run in (*quoted, orders.result(), spreads.result()))
        yield Figure("The load generators' share of a core", busy, at_most=0.5)


def _commands(ours: Exchange, before: int) -> Iterator[Figure]:
    (first,) = sql(ours.conninfo, "SELECT time FROM commands WHERE sequence = %s", before + 1)
    by_minute = [
        _count(ours, "count(*) FROM commands WHERE time >= %s AND time < %s", *span)
        for span in pairwise(first["time"] + timedelta(minutes=minute) for minute in range(MINUTES + 1))
    ]
    yield Figure("Commands", sum(by_minute) / MINUTES / 60, "/s")
    yield Figure("Commands in the slowest minute", min(by_minute) / 60, "/s")
    refused = _count(ours, "count(*) FROM commands WHERE outcome <> 'accepted'")
    yield Figure("Commands refused", 100 * refused / sum(by_minute), "%", at_most=1)


def _count(ours: Exchange, of: str, *parameters: Any) -> int:
    return next(iter(sql(ours.conninfo, f"SELECT {of}", *parameters)[0].values()))


def _dollars(cents: int) -> str:
    return Limit("", cents, 0).dollars


def _requotes(symbols: list[str], seed: int) -> Iterator[dict]:
    """Round the whole chain, at widths that differ from one round to the next."""
    random = Random(seed)
    for turn in range(4):
        for at in range(0, len(symbols), QUOTES_AT_ONCE):
            yield {
                "quotes": [
                    {"symbol": symbol}
                    | {
                        side: {"price": _dollars(MIDDLE + sign * (4 + turn)), "quantity": random.randint(10, 100)}
                        for side, sign in (("bid", -1), ("ask", 1))
                    }
                    for symbol in symbols[at : at + QUOTES_AT_ONCE]
                ]
            }


def _orders(symbols: list[str]) -> Iterator[dict]:
    """Half take the best price, a third of those with a preference. The rest stand or cross inside the quotes."""
    random = Random(1)
    for _ in range(20_000):
        sign, symbol, takes = random.choice((1, -1)), random.choice(symbols), random.random() < 0.5
        price = _dollars(MIDDLE + sign * (10 if takes else random.randint(-3, 1)))
        more = {"time_in_force": "ioc"} if takes else {}
        more |= {"preferred_market_maker": "MM0"} if takes and random.random() < 1 / 3 else {}
        side = "buy" if sign > 0 else "sell"
        yield order_body(side, random.randint(1, 10), price, symbol, client_order_id="@UNIQUE@", **more)


def _spreads(symbols: list[str]) -> Iterator[dict]:
    """Two hundred verticals, of which some trade with the legs and some rest, with their Legging Orders."""
    random = Random(2)
    for _ in range(5_000):
        at, sign = 2 * random.randrange(len(symbols) // 2), random.choice((1, -1))
        net = sign * random.randint(-4, 12)
        price = f"{'-' if net < 0 else ''}{_dollars(abs(net))}"
        spread = legs((1, symbols[at]), (-1, symbols[at + 1]))
        yield order_body("buy" if sign > 0 else "sell", random.randint(1, 5), price, spread)


def _hold_auctions(broker: Client, makers: list[Client], symbols: list[str], seconds: int) -> int:
    """Each at the middle of the best prices, and answered by every Market Maker. Gives how many began."""
    random, ends, begun = Random(3), time.monotonic() + seconds, 0
    while time.monotonic() < ends:
        symbol = random.choice(symbols)
        nbbo = broker.get(f"/books/{symbol}", depth=1)["nbbo"]
        price = _dollars(sum(int(each.replace(".", "")) for each in nbbo.values()) // 2)
        primary = {"price": price, "account_type": "broker_dealer"}
        started = broker.send("POST", "/auctions", {"order": order_body("buy", 50, None, symbol), "primary": primary})
        begun += started.is_success
        for maker in makers if started.is_success else ():
            response = {"price": price, "quantity": 10, "account_type": "market_maker"}
            maker.send("POST", f"/auctions/{started.json()['id']}/responses", response)
        time.sleep(0.1)
    return begun
