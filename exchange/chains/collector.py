"""Gathers the entries of all a file's tables into one chain, with one quote for each series."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from typing import NamedTuple

from exchange.chains.cells import find_decimal_mark, read_price, show
from exchange.chains.classes import class_warnings, ticks_for, underlying_of
from exchange.chains.entries import Entry
from exchange.chains.entries import Skipped as Skipped
from exchange.chains.options import ChainOptions
from exchange.chains.recency import QuoteTimes
from exchange.chains.symbols import read_ticker
from exchange.model.commands import ClassTerms
from exchange.model.errors import invalid
from exchange.model.instruments import Series
from exchange.model.prices import BidAsk

_NOTES = {
    "older": "Some series were quoted at several times. Each has its latest quote, and {:,} older ones were skipped.",
    "clash": (
        "{:,} quotes were replaced by a later row with other prices for the same series. If those are different "
        "options, the file needs a column that tells them apart, such as the root, the expiry or the type."
    ),
    "venue": "{:,} quotes of single exchanges were left out. Each series has the best quote of all exchanges.",
}


class ChainRow(NamedTuple):
    line: int
    series: Series
    quote: BidAsk


@dataclass(frozen=True, slots=True)
class Chain:
    rows: list[ChainRow]
    skipped: list[Skipped]
    warnings: list[str]
    classes: dict[str, ClassTerms]  # by symbol: what each gets if it is new
    prices: dict[str, list[int]]  # each class's different prices
    options: ChainOptions

    def warnings_for(self, actual: dict[str, ClassTerms]) -> list[str]:
        """All the warnings, given what the classes are after loading."""
        return self.warnings + [
            warning
            for symbol, wanted in self.classes.items()
            for warning in class_warnings(symbol, wanted, actual[symbol], self.prices[symbol], self.options)
        ]


class Origin(NamedTuple):
    """Where a table is."""

    place: int  # of its file or sheet, among all
    label: str  # that file's name, if there are several
    times: QuoteTimes
    by_terms: bool


class _Kept(NamedTuple):
    entry: Entry
    quote: BidAsk
    origin: Origin


class Collector:
    def __init__(self, today: date, options: ChainOptions) -> None:
        self.today, self.options = today, options
        self.expiries: set[date] = set()
        self.underlyings: dict[str, str] = {}
        self.warnings: dict[str, None] = {}
        self._kept: dict[str, _Kept] = {}
        self._skipped: list[tuple[int, Skipped]] = []
        self._counts: Counter[str] = Counter()

    def skip(self, origin: Origin, line: int, reason: str) -> None:
        self._skipped.append((origin.place, Skipped(line, f"In {origin.label}: {reason}" if origin.label else reason)))

    def add(self, origin: Origin, entries: Sequence[Entry], decimal_mark: str | None) -> None:
        cells = (entry.row.cells[column] for entry in entries for column in entry.prices or ())
        cents_of = cache(partial(read_price, decimal_mark=find_decimal_mark(cells) or decimal_mark))
        for entry in entries:
            self.expiries.add(entry.series.expiry)
            try:
                self._keep(_Kept(entry, self._quote(entry, cents_of), origin))
            except ValueError as error:
                self.skip(origin, entry.row.line, str(error))

    def finish(self, underlying_is_root: bool) -> Chain:
        if self.expiries and max(self.expiries) < self.today:
            first, last = min(self.expiries), max(self.expiries)
            raise invalid(
                "body",
                f"The whole chain has expired: the exchange's date is {self.today}, and the chain's expiries run from "
                f"{first} to {last}. To trade it, set the clock back in a new data folder: "
                f"exchange serve --clock manual --start-at {first}T15:00:00Z --data-dir NEW_FOLDER",
            )
        kept = sorted(self._kept.values(), key=lambda each: (each.origin.place, each.entry.row.line))
        rows = [ChainRow(each.entry.row.line, each.entry.series, each.quote) for each in kept]
        skipped = [each for _, each in sorted(self._skipped, key=lambda each: (each[0], each[1].line))]
        prices = _prices_by_root(rows)
        given = self._given_underlying(underlying_is_root)
        classes = {
            root: ClassTerms(
                given or underlying_of(self.underlyings.get(root, root)), self.options.ticks or ticks_for(own)
            )
            for root, own in prices.items()
        }
        warnings = [*self.warnings, *(_NOTES[note].format(count) for note, count in self._counts.items())]
        return Chain(rows, skipped, warnings, classes, prices, self.options)

    def _given_underlying(self, is_root: bool) -> str | None:
        """As it was written, unless it also serves as the root of a file that names none."""
        if not (given := self.options.underlying):
            return None
        plain = underlying_of(read_ticker(given) or given) if is_root else given
        if plain != given:
            self.warnings[f"The underlying {given} is recorded as {plain}. Use that name in a Kill Switch."] = None
        return plain

    def _quote(self, entry: Entry, cents_of: Callable[[str], int | None]) -> BidAsk:
        series = entry.series
        if series.expiry < self.today:
            raise ValueError(f"{series.symbol} expired on {series.expiry}.")
        if entry.prices is None:
            raise ValueError(f"{series.symbol}: the header has no bid and ask for a {series.option_type}.")
        cents = []
        for side, column in zip(("bid", "ask"), entry.prices, strict=True):
            try:
                cents.append(cents_of(entry.row.cells[column]))
            except ValueError as error:
                raise ValueError(f"{series.symbol} {side} {show(entry.row.cells[column])}: {error}") from None
        bid, ask = cents
        return BidAsk(None, None) if bid and ask and bid > ask else BidAsk(bid, ask)

    def _keep(self, new: _Kept) -> None:
        symbol = new.entry.series.symbol
        old = self._kept.setdefault(symbol, new)
        if old is new:
            return
        if old.entry.one_venue or new.entry.one_venue:
            self._counts["venue"] += 1
            self._kept[symbol] = _best_of_venues(old, new)
            return
        was, now = (each.origin.times.of(each.entry.row.cells) for each in (old, new))
        if was is not None and now is not None and was != now:
            self._counts["older"] += 1
            old, new = (old, new) if was < now else (new, old)
        elif new.origin.by_terms and old.quote != new.quote:
            self._counts["clash"] += 1
        self._kept[symbol] = new
        where = f" of {new.origin.label}" if new.origin.label != old.origin.label else ""
        self.skip(
            old.origin, old.entry.row.line, f"{symbol} is repeated; line {new.entry.row.line}{where} replaces this."
        )


def _best_of_venues(old: _Kept, new: _Kept) -> _Kept:
    """The composite quote, or without one the highest bid and the lowest ask."""
    if not (old.entry.one_venue and new.entry.one_venue):
        return new if old.entry.one_venue else old
    bid = max(filter(None, (old.quote.bid, new.quote.bid)), default=None)
    ask = min(filter(None, (old.quote.ask, new.quote.ask)), default=None)
    return old if bid and ask and bid > ask else old._replace(quote=BidAsk(bid, ask))


def _prices_by_root(rows: Sequence[ChainRow]) -> dict[str, list[int]]:
    prices: dict[str, set[int | None]] = defaultdict(set)
    for row in rows:
        prices[row.series.root].update(row.quote)
    return {root: sorted(filter(None, prices[root])) for root in sorted(prices)}
