"""Reads a table that gives each option's expiry, strike and type, in columns, titles or a vendor's own symbols."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

from exchange.chains.cells import STRIKE_RANGE, find_decimal_mark, is_blank, is_number, read_price, read_strike, show
from exchange.chains.classes import WEEKLY_ROOTS, root_of
from exchange.chains.dates import read_date, read_month_and_day
from exchange.chains.entries import Entry, Skipped
from exchange.chains.layouts import Columns, Side, read_type
from exchange.chains.options import StrikeUnit, Unsettled
from exchange.chains.source import Source
from exchange.chains.strikes import Point, find_strike_unit
from exchange.chains.symbols import read_terms, read_ticker
from exchange.chains.tables import Row, Table
from exchange.chains.titles import CELLS_IN_A_TITLE
from exchange.model.instruments import OptionType, parse_series

_DECIMAL = re.compile(r"[0-9][.,][0-9]")


class _Draft(NamedTuple):
    """An option whose strike has no unit yet, unless an OCC symbol gave it."""

    row: Row
    side: Side
    point: Point
    is_occ: bool
    one_venue: bool


def read_by_terms(table: Table, source: Source) -> list[Entry | Skipped]:
    return _TermsReader(table, source).read()


class _TermsReader:
    def __init__(self, table: Table, source: Source) -> None:
        self.table, self.source = table, source
        self.columns = Columns(table)
        self.sides = self.columns.sides()
        self.tickers = self.columns.roots()
        self.unread = self.columns.unread(self.sides)
        self.numbers = [at for side in self.sides for at in (side.strike, *side.prices) if at is not None]
        mark = table.decimal_mark or find_decimal_mark(self._cells(self.numbers))
        mark = mark or ("." if table.separator == "," else None)
        dates = [side.expiry for side in self.sides if side.expiry is not None and side.symbol is None]
        # A chain has few different values in each of these columns.
        self.date_of = cache(partial(read_date, order=source.order_for(dict.fromkeys(self._cells(dates)))))
        self.strike_of = cache(partial(read_strike, decimal_mark=mark))
        self.cents_of = cache(partial(read_price, decimal_mark=mark))
        self.ticker_of, self.type_of, self.is_number = cache(read_ticker), cache(read_type), cache(is_number)

    def read(self) -> list[Entry | Skipped]:
        found = list(self._drafts())
        _check_types([each for each in found if isinstance(each, _Draft) and each.side.is_untyped], self.cents_of)
        unit = self._strike_unit([each.point for each in found if isinstance(each, _Draft) and not each.is_occ])
        return [_entry(each, unit) if isinstance(each, _Draft) else each for each in found]

    def _cells(self, columns: Sequence[int]) -> Iterator[str]:
        return (row.cells[at] for row in self.table.rows for at in columns if at < len(row.cells))

    def _drafts(self) -> Iterator[_Draft | Skipped]:
        titles = {row.line for row in self.table.rows if self._is_title(row)}
        faults = self.table.misalignments([row for row in self.table.rows if row.line not in titles])
        for row in self.table.rows:
            if row.line in titles:
                yield from self._read_title(row)
            elif row.line in faults:
                yield Skipped(row.line, faults[row.line])
            else:
                yield from self._read_row(row)

    def _is_title(self, row: Row) -> bool:
        cells = row.cells
        if row.fault or any(self.is_number(cells[at]) for at in self.numbers if at < len(cells)):
            return False
        return sum(not is_blank(cell) for cell in cells) <= CELLS_IN_A_TITLE and not any(map(read_terms, cells))

    def _read_title(self, row: Row) -> Iterator[Skipped]:
        before, text = self.source.context, self.table.separator.join(row.cells)
        self.source.read_title(" ".join(row.cells), among_rows=True)
        if before[:2] == self.source.context[:2] and any(map(_DECIMAL.search, row.cells)):
            yield Skipped(row.line, f"No strike or price in {show(text)}.")

    def _read_row(self, row: Row) -> Iterator[_Draft | Skipped]:
        for side in [side for side in self.sides if not self._is_absent(row, side)] or self.sides[:1]:
            try:
                if draft := self._draft(row, side):
                    yield draft
            except ValueError as error:
                yield Skipped(row.line, str(error))

    def _is_absent(self, row: Row, side: Side) -> bool:
        """Of a call and a put side by side, one may be missing."""
        own = [at for at in (side.symbol, side.strike, side.type) if at is not None]
        return any(is_blank(row.cells[at]) for at in own) and all(is_blank(row.cells[at]) for at in side.prices)

    def _draft(self, row: Row, side: Side) -> _Draft | None:
        cells = row.cells
        terms = read_terms(cells[side.symbol]) if side.symbol is not None else None
        if side.symbol is not None and not terms and (side.strike is None or not is_blank(cells[side.symbol])):
            raise ValueError(f"Symbol {show(cells[side.symbol])}: Not an option's symbol.")
        stated = terms.option_type if terms else self._type(cells, side)
        if side.stacked and side.option_type not in (None, stated):
            if len(self.sides) == 1:
                raise ValueError(f"The header has no bid and ask for a {stated}.")
            return None
        ticker, expiry, option_type, *_ = self.source.fill(
            {term: cells[at].strip() for term, at in self.unread.items() if not is_blank(cells[at])},
            ticker=(terms and terms.root) or self._ticker(cells),
            expiry=terms.expiry if terms else self._expiry(cells, side),
            option_type=side.option_type or stated,
        )
        assert ticker and expiry and option_type
        strike = Decimal(terms.strike) if terms else self.strike_of(cells[side.strike or 0])
        root = root_of(ticker) if terms or self.tickers else self._root_in_section(ticker)
        point = Point(root, expiry, option_type, strike, self._ask(cells, side))
        return _Draft(row, side, point, bool(terms and terms.is_occ), bool(terms and terms.one_venue))

    def _root_in_section(self, ticker: str) -> str:
        if self.source.context.adjusted:
            raise ValueError("Its section is not for the standard 100 shares, and does not name the adjusted root.")
        return WEEKLY_ROOTS.get(ticker, root_of(ticker)) if self.source.context.weekly else root_of(ticker)

    def _ticker(self, cells: Sequence[str]) -> str | None:
        if not self.tickers:
            return None
        cell = next((cells[at] for at in self.tickers if cells[at].strip() and not is_blank(cells[at])), "")
        if not (ticker := self.ticker_of(cell)):
            raise ValueError(f"Ticker {show(cell)}: Must be 1 to 6 letters or digits.")
        return ticker

    def _type(self, cells: Sequence[str], side: Side) -> OptionType | None:
        if side.type is None:
            return None
        if not (found := self.type_of(self.table.header.cells[side.type], cells[side.type])):
            raise ValueError(f"Type {show(cells[side.type])}: Must be call or put.")
        return found

    def _expiry(self, cells: Sequence[str], side: Side) -> date | None:
        if side.expiry is None:
            return None
        cell = cells[side.expiry]
        if expiry := self.date_of(cell):
            return expiry
        if month_and_day := read_month_and_day(cell):
            expiry = self._expiry_with_year(cell)
            if (expiry.month, expiry.day) == month_and_day:
                return expiry
            raise ValueError(f"Expiry {show(cell)}: It has no year, and is not {expiry}.")
        raise ValueError(f"Expiry {show(cell)}: Not a date; write it like 2027-01-15.")

    def _expiry_with_year(self, cell: str) -> date:
        try:
            expiry = self.source.fill({}, expiry=None).expiry
        except Unsettled as error:
            raise Unsettled(f"The expiry {show(cell)} has no year. {error}") from None
        assert expiry
        return expiry

    def _ask(self, cells: Sequence[str], side: Side) -> int | None:
        try:
            return self.cents_of(cells[side.prices.ask])
        except ValueError:
            return None  # reported when the quote is read

    def _strike_unit(self, points: Sequence[Point]) -> StrikeUnit:
        if self.source.options.strike_unit:
            return self.source.options.strike_unit
        spots = []
        for column in self.columns.named("spot", is_number)[:1]:
            for cell in self.columns.values(column):
                with suppress(ValueError):
                    spots.append(self.strike_of(cell))
        return find_strike_unit(points, self.table.header.cells, sorted(spots)[len(spots) // 2] if spots else None)


def _check_types(drafts: Sequence[_Draft], cents_of: Callable[[str], int | None]) -> None:
    """A type that came from a title, a name or an option must fit the prices: calls get cheaper as strikes rise."""
    seen: Counter[tuple[object, ...]] = Counter()
    runs: dict[tuple[object, ...], list[tuple[Decimal, int, int]]] = defaultdict(list)
    for row, side, point, *_ in drafts:
        seen[point[:4]] += 1  # a strike that comes again may begin the other type's rows
        with suppress(ValueError):
            if point.ask and seen[point[:4]] <= 2:
                quote = (point.strike, cents_of(row.cells[side.prices.bid]) or 0, point.ask)
                runs[*point[:3], seen[point[:4]]].append(quote)
    for (*_, option_type, turn), quotes in runs.items():
        steps = list(pairwise(sorted(quotes, reverse=option_type == "put")))
        wrong, right = sum(b[1] > a[2] for a, b in steps), sum(a[1] > b[2] for a, b in steps)
        if wrong > 2 * right and (wrong > 1 or turn == 2):
            other = "put" if option_type == "call" else "call"
            raise Unsettled(
                f"Rows that would be read as {option_type}s have the prices of {other}s. "
                "Add a column named type, with call or put in each row."
            )


def _entry(draft: _Draft, unit: StrikeUnit) -> Entry | Skipped:
    root, expiry, option_type, strike, _ = draft.point
    mills = strike if draft.is_occ or unit == "thousandths" else strike * 1_000
    if mills % 1 or not 0 < mills < 10**8:
        return Skipped(draft.row.line, f"Strike {strike.normalize():f}: {STRIKE_RANGE}")
    if not 2000 <= expiry.year < 2100:
        return Skipped(draft.row.line, f"Expiry {expiry}: Must be in the years 2000 to 2099.")
    if len(root) > 6:
        return Skipped(draft.row.line, f"Ticker {root}: Must be 1 to 6 letters or digits.")
    series = parse_series(f"{root}{expiry:%y%m%d}{option_type[0]}{int(mills):08d}")
    return Entry(draft.row, series, draft.side.prices, draft.one_venue)
