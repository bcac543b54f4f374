"""Lists over a million orders and fills: each route's slowest page, among its filters alone and in pairs.

It also runs by itself, from the project's root: python -m benchmarks.reading
"""

import sys
import time
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from statistics import median
from typing import NamedTuple
from urllib.parse import urlencode

from benchmarks import skewed_history
from benchmarks.figures import Figure
from benchmarks.reports import loaded_exchange
from benchmarks.skewed_history import EVENTS, HOT, ITS_AMENDMENTS, LONG_ORDER, ORDERS, SERIES, TRADES, series
from exchange.model.limits import MAX_BATCH, MAX_FILTER_VALUES
from exchange.store.reading.report_pages import as_one_word
from tests.support.client import Client

TARGET_MS = 100
UNINDEXED = "/orders with symbol"  # it walks the class's orders, since an index on the symbol would slow order entry

Query = dict[str, object]


def either(name: str, *values: object) -> list[Query]:
    return [{name: value} for value in values]


COLD, THIN = series("HUGE", 2_500), series("RARE", 1)
CLASSES = either("class", "HUGE", "GONE", "RARE", "FIRST", "LAST")
SYMBOLS = either("symbol", HOT, COLD, THIN, series("LAST", 1))
FIRMS = either("participant", "BIG", "F3", "RARE")
PERIODS: list[Query] = [{"from": "2026-10-24"}, {"to": "2026-10-05"}, {"from": "2026-10-14", "to": "2026-10-15"}]
STATUSES = either("status", "live", "cancelled", "filled,cancelled", "routed,exposed")
NAMES = either("client_order_id", "name-500001", "unused")
OUTCOMES = either("outcome", "accepted", "rejected", "repeated", "bad_tick", "locked_out", "too_large")
INSTRUMENTS = either(
    "instrument", HOT, THIN, *(",".join(series("HUGE", 2 + n) for n in range(many)) for many in (5, MAX_FILTER_VALUES))
)


class Page(NamedTuple):
    client: Client
    path: str
    query: Query

    def __str__(self) -> str:
        return f"{self.path}?{urlencode(self.query, safe=',:')[:110]} as {self.client.id}"

    def time_ms(self) -> float:
        started = time.perf_counter()
        response = self.client.send("GET", self.path, **self.query)
        took = (time.perf_counter() - started) * 1_000
        assert response.is_success, f"{self}: {response.text}"
        return took


def measure(rounds: int = 5) -> Iterator[Figure]:
    with loaded_exchange(skewed_history.load) as (server, _):
        for route, pages in routes(server.moc).items():
            assert any(page.client.get(page.path, **page.query)["items"] for page in pages), route
            took, page = slowest(pages, rounds)
            target = None if route == UNINDEXED else TARGET_MS
            yield Figure(f"{route}: the slowest of {len(pages):,} pages", took, "ms", at_most=target)
            print(f"    {page}", file=sys.stderr)


def slowest(pages: Sequence[Page], rounds: int) -> tuple[float, Page]:
    """By its median. Each is read once, and again only while its first time could make it the slowest."""
    worst = 0.0, pages[0]
    for first, page in sorted(((page.time_ms(), page) for page in pages), key=lambda each: -each[0]):
        if first <= worst[0]:
            break
        if (took := median(page.time_ms() for _ in range(rounds))) > worst[0]:
            worst = took, page
    return worst


def routes(moc: Client) -> dict[str, list[Page]]:
    big, rare = (_with_key(moc, name, role="participant", participant=name) for name in ("BIG", "RARE"))
    reporter, moc = _with_key(moc, "a reporter", role="reporter"), Client(moc.http, moc.key, "the MOC")
    _quote(big, [series("HUGE", 1 + n) for n in range(SERIES)])
    _quote(rare, [THIN])
    firms, readers = [big, rare], [moc, reporter]

    of_orders, of_trades, of_candles = _sorted(ORDERS // 2), _sorted(TRADES // 2), _sorted("2026-10-15T14:00:00Z")
    held = CLASSES, SYMBOLS, either("expired", "true")
    of_positions = _forward(as_one_word(["BIG", COLD, "customer", ""]), as_one_word(["F3", COLD, "customer", ""]))
    of_events = _forward(EVENTS // 2)
    return {
        "/orders": _pages(firms, "/orders", of_orders, CLASSES, PERIODS, STATUSES, NAMES)
        + _pages(readers, "/orders", of_orders, CLASSES, PERIODS, STATUSES, NAMES, FIRMS),
        UNINDEXED: [
            page
            for page in _pages([big, moc], "/orders", of_orders, SYMBOLS, PERIODS, STATUSES)
            if "symbol" in page.query
        ],
        "/orders/{id}/history": _pages([big, reporter], f"/orders/{LONG_ORDER}/history", _forward(ITS_AMENDMENTS))
        + _pages(readers, f"/orders/{ORDERS // 2 + 1}/history", _forward()),
        "/positions": _pages(firms, "/positions", of_positions, *held)
        + _pages([moc], "/positions", of_positions, *held, FIRMS),
        "/quotes": _pages(firms, "/quotes", _forward(COLD), CLASSES, SYMBOLS),
        "/tape": _pages([rare], "/tape", of_trades, CLASSES, SYMBOLS, PERIODS),
        "/trades": _pages([moc], "/trades", of_trades, CLASSES, SYMBOLS, PERIODS, FIRMS),
        "/fills": _pages(firms, "/fills", of_orders, SYMBOLS, PERIODS, either("order_id", LONG_ORDER, 500_001)),
        "/candles/{symbol}": [
            page
            for symbol in (HOT, THIN)
            for page in _pages(
                [rare], f"/candles/{symbol}", of_candles, either("interval", "1m", "5m", "1h", "1d"), PERIODS
            )
        ],
        "/audit-trail": _pages(readers, "/audit-trail", of_orders, PERIODS, FIRMS, OUTCOMES),
        "/market-data": _pages([rare], "/market-data", of_events, INSTRUMENTS, either("type", "trade", "trade.busted")),
        "/events": _pages([big], "/events", of_events, INSTRUMENTS, either("type", "order.filled", "fill.busted")),
    }


def _pages(clients: list[Client], path: str, places: list[Query], *filters: list[Query]) -> list[Page]:
    """With no filter, with each value of each, and with every pair of values of two."""
    chosen = (values for count in range(3) for some in combinations(filters, count) for values in product(*some))
    queries = [{name: value for each in values for name, value in each.items()} for values in chosen]
    return [Page(client, path, query | place) for client, query, place in product(clients, queries, places)]


def _forward(*deep: object) -> list[Query]:
    return [{}, *either("after", *deep)]


def _sorted(deep: object) -> list[Query]:
    return [place | order for place in _forward(deep) for order in either("sort", "asc", "desc")]


def _with_key(moc: Client, name: str, **key: str) -> Client:
    return Client(moc.http, moc.post("/keys", key)["api_key"], name)


def _quote(firm: Client, symbols: list[str]) -> None:
    sides = {"bid": {"price": "0.50", "quantity": 10}, "ask": {"price": "9.00", "quantity": 10}}
    for at in range(0, len(symbols), MAX_BATCH):
        quotes = [{"symbol": symbol, **sides} for symbol in symbols[at : at + MAX_BATCH]]
        assert not any("error" in result for result in firm.post("/quotes", {"quotes": quotes})["results"])


if __name__ == "__main__":
    missed = False
    for figure in measure():
        print(figure, flush=True)
        missed |= figure.missed
    sys.exit(missed)
