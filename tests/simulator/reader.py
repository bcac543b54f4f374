"""A client of the event streams, who keeps the books from `book.changed` alone, and what it ought to end up with."""

import re
from collections import Counter, deque
from decimal import Decimal
from functools import cache

import orjson

from exchange.feeds.books import snapshot
from exchange.feeds.publisher import MARKET_DATA
from tests.simulator.prices import standing_price

NAMES = {"buy": "bids", "sell": "asks"}
SECRETS = re.compile(rb"FIRM_|participant|prefer|improvement|step|order_id|account")


def snapshots(market, prices):
    """The server's own, each checked against the rulebook."""
    books = market.series | market.strategies
    shown = {name: snapshot(market, book) for name, book in books.items()}
    legging = prices.legging()
    for name, found in shown.items():
        expected = _sides(lambda side, name=name: _sizes(prices.resting[name, side]))
        expected["exposed"] = _sides(lambda side, name=name: _sizes(prices.exposed[name, side]))
        expected |= _of_strategy(name, prices) if name in market.strategies else _of_series(name, prices, legging[name])
        for part in ("last", "volume"):  # each reload checks these against the trades' rows
            found.pop(part, None)
        assert {part: found[part] for part in expected} == expected, f"{name} is not shown as the rulebook has it"
    return shown


def _of_series(symbol, prices, legging):
    opening = prices.market.series[symbol].option_class.state != "open" and prices.opening(symbol)
    return {
        "opening": _levels([opening], True)[0] if opening else None,
        "legging": _sides(lambda side: [(each.price, each.size) for each in legging if each.side == side]),
        "nbbo": _pair(prices.nbbo(symbol).values()),
    }


def _of_strategy(name, prices):
    return {
        "implied": _sides(lambda side: [found] if (found := prices.implied(name, side)) else []),
        "cnbbo": _pair(prices.cnbbo(name)),
        "extended_cnbbo": _pair(prices.extended(name)),
    }


def _sizes(orders):
    return [(standing_price(order), order.remaining) for order in orders]


def _sides(sizes_on):
    return {"bids": _levels(sizes_on("buy"), True), "asks": _levels(sizes_on("sell"), False)}


def _levels(sizes, highest_first):
    if not sizes:
        return []
    totals = {}
    for price, size in sorted(sizes, reverse=highest_first):
        totals[price] = totals.get(price, 0) + size
    return [{"price": _dollars(price), "quantity": size} for price, size in totals.items()]


def _pair(ends):
    bid, ask = ends or (None, None)
    return {"bid": _dollars(bid), "ask": _dollars(ask)}


@cache
def _dollars(cents):
    return None if cents is None else f"{Decimal(cents) / 100:.2f}"


class Reader:
    def __init__(self):
        self.books, self.states = {}, {}
        self.sequences, self.corrections, self.openings = Counter(), Counter(), 0
        self.checkpoints = deque()

    def expect(self, sequence, shown, command):
        """Once market data is read as far as `sequence`, the books must be these."""
        self.checkpoints.append((sequence, shown, command))

    def read(self, pages):
        self._compare()
        for page in pages:
            assert page.first_sequence == self.sequences[page.stream] + 1, "a gap between pages"
            assert page.stream != MARKET_DATA or not SECRETS.search(page.lines), "market data tells too much"
            for event in map(orjson.loads, page.lines.splitlines()):
                self.sequences[page.stream] += 1
                assert event["sequence"] == self.sequences[page.stream], "a gap between events"
                if event["type"].endswith((".busted", ".adjusted")):
                    self.corrections[None if page.stream == MARKET_DATA else page.stream, event["type"]] += 1
                if page.stream == MARKET_DATA:
                    self._apply(event["type"], event["data"])
                    self._compare()
            assert page.last_sequence == self.sequences[page.stream]

    def _apply(self, kind, data):
        if kind == "class.changed":
            self.states[data["class"]] = data["state"]
        elif kind == "series.listed":
            self.books[data["symbol"]] = _empty(data["symbol"], data["class"]) | _UNQUOTED
        elif kind == "series.delisted":
            del self.books[data["symbol"]]
        elif kind == "book.changed":
            name = data["instrument"]
            book = self.books.get(name) or self.books.setdefault(name, _empty(name, data["class"]))
            book.update({part: value for part, value in data.items() if part not in ("bids", "asks", "exposed")})
            self.openings += bool(data.get("opening"))
            _merge(book, data)
            _merge(book["exposed"], data.get("exposed", {}))

    def _compare(self):
        while self.checkpoints and self.checkpoints[0][0] <= self.sequences[MARKET_DATA]:
            _, shown, command = self.checkpoints.popleft()
            for name, expected in shown.items():
                held = self.books[name] | {"state": self.states[expected["class"]]}
                assert held == expected, f"the reader's {name} is wrong after {command}"
            for name in self.books.keys() - shown.keys():  # a strategy without orders is no longer followed
                book = self.books.pop(name)
                assert not any(sides[side] for sides in (book, book["exposed"]) for side in NAMES.values())


_UNQUOTED = {"legging": {"bids": [], "asks": []}, "nbbo": {"bid": None, "ask": None}, "opening": None}


def _empty(name, class_symbol):
    return {"instrument": name, "class": class_symbol, "bids": [], "asks": [], "exposed": {"bids": [], "asks": []}}


def _merge(sides, changes):
    for name in NAMES.values():
        if name in changes:
            levels = {level["price"]: level for level in (*sides[name], *changes[name])}
            best_first = sorted(levels, key=Decimal, reverse=name == "bids")
            sides[name] = [levels[price] for price in best_first if levels[price]["quantity"]]
