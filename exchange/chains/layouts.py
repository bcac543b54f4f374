"""Which columns give an option's terms, in a table that is not read by OCC symbols."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from exchange.chains.cells import is_blank, is_number, read_price, read_strike, tidy
from exchange.chains.columns import Prices, price_columns
from exchange.chains.dates import is_date, read_month_and_day
from exchange.chains.headings import Role, is_symbol_name, meaning, name_of, role_of
from exchange.chains.options import Unsettled
from exchange.chains.symbols import read_option_type, read_terms, read_ticker
from exchange.chains.tables import Table
from exchange.chains.titles import only_type
from exchange.model.instruments import OptionType

_SAMPLED_ROWS = 200
_WORD = re.compile(r"\s*[A-Za-z&. -]{1,20}\s*")
_LIFE = re.compile(r"dte|days(?:to|until|left).*")
_TRUTHS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


class Side(NamedTuple):
    """The columns of one option in a row. A row has two if calls and puts stand side by side."""

    prices: Prices
    option_type: OptionType | None  # by the headings or the prices
    symbol: int | None
    strike: int | None
    expiry: int | None
    type: int | None
    stacked: bool = False  # each row is a call or a put, though the two have their own price columns

    @property
    def is_untyped(self) -> bool:
        return self.option_type is None and self.symbol is None and self.type is None


def read_type(heading: str, cell: str) -> OptionType | None:
    name = name_of(heading)
    if name in ("iscall", "isput") and tidy(cell) in _TRUTHS:
        return "call" if _TRUTHS[tidy(cell)] == (name == "iscall") else "put"
    return read_option_type(cell)


class Columns:
    """A heading only nominates a column. Its values decide, since "Type" or "Maturity" can mean many things."""

    def __init__(self, table: Table) -> None:
        self.table, self.header = table, table.header.cells
        self.sample = [row.cells for row in table.rows[:: max(1, len(table.rows) // _SAMPLED_ROWS) | 1]]

    def values(self, column: int) -> list[str]:
        return [cells[column] for cells in self.sample if column < len(cells) and not is_blank(cells[column])]

    def mostly(self, column: int, fits: Callable[[str], object]) -> bool:
        values = self.values(column)
        return bool(values) and sum(bool(fits(value)) for value in values) * 2 >= len(values)

    def named(self, role: Role, fits: Callable[[str], object]) -> list[int]:
        """The surest first."""
        found = [(each.rank, at) for at, each in enumerate(map(meaning, self.header)) if each and each.role == role]
        return [at for _, at in sorted(found) if self.mostly(at, fits)]

    def tickers(self, *roles: Role) -> list[int]:
        return [at for role in roles for at in self.named(role, read_ticker) if not self._holds_calls_and_puts(at)]

    def unread(self, sides: Sequence[Side]) -> dict[str, int]:
        """By term, a column that may say it, though not in a form that can be read."""
        roles: tuple[Role, ...] = ("root", "underlying", "symbol", "key")
        words = [at for role in roles for at in self.named(role, _WORD.fullmatch) if not self._holds_calls_and_puts(at)]
        lives = self.named("expiry", bool) + [
            at for at, each in enumerate(self.header) if _LIFE.fullmatch(name_of(each))
        ]
        if any(side.expiry is not None for side in sides) or any(
            len(set(self.values(at))) > 1 for at in self.named("quoted_at", bool)
        ):
            lives = []  # the days to one expiry differ from day to day
        return {term: columns[0] for term, columns in (("ticker", words), ("expiry", lives)) if columns}

    def roots(self) -> list[int]:
        """Before 2010 a symbol was a root and a suffix, and one class had many such roots. Its ticker is better."""
        tickers = self.tickers("symbol", "underlying")
        suffixes = [at for at, heading in enumerate(self.header) if name_of(heading) in ("suffix", "optionext")]
        return tickers if tickers and any(map(self.values, suffixes)) else [*self.tickers("root"), *tickers]

    def sides(self) -> list[Side]:
        pairs = price_columns(self.header)
        expiries = self.named("expiry", is_date) or self.named("expiry", read_month_and_day)
        found = (self._symbols(), self.named("strike", is_number), expiries, self._types(len(pairs)))
        if not (found[0] or found[1]):
            raise Unsettled("No column holds OCC symbols such as SPY270115C00500000, or strikes. Add one.")
        sides = []
        for place, (option_type, prices) in enumerate(pairs):
            symbol, strike, expiry, type_ = (self._pick(columns, option_type, place, len(pairs)) for columns in found)
            sides.append(Side(prices, option_type, symbol, strike, expiry, type_))
        if len(sides) == 1:
            return [sides[0]._replace(stacked=self._holds_both_types(sides[0]))]
        if len(sides) == 2 and {side.option_type for side in sides} == {"call", "put"}:
            return [side._replace(stacked=self._holds_both_types(side)) for side in sides]
        if len(sides) == 2 and not any(side.option_type for side in sides):
            return self._told_apart(*sides)
        raise _unclear()

    def _holds_calls_and_puts(self, column: int) -> bool:
        """Whatever its heading, a column of CE and PE names no stocks."""
        return set(map(read_option_type, set(self.values(column)))) == {"call", "put"}

    def _symbols(self) -> list[int]:
        found = [column for column in range(len(self.header)) if self.mostly(column, read_terms)]
        named = [at for at in found if role_of(self.header[at]) == "symbol" or is_symbol_name(name_of(self.header[at]))]
        return named or found

    def _types(self, pairs: int) -> list[int]:
        def holds_types(column: int) -> bool:
            return self.mostly(column, lambda cell: read_type(self.header[column], cell))

        if named := [column for column in self.named("type", bool) if holds_types(column)]:
            return named
        # Without a heading, letters could be the codes of exchanges.
        found = [
            at
            for at, role in enumerate(map(role_of, self.header))
            if (holds_types(at) if role is None else role == "symbol" and self._holds_calls_and_puts(at))
        ]
        letters = {at: set(map(tidy, self.values(at))) for at in found}
        return [at for at in found if max(map(len, letters[at])) > 1 or (pairs == 1 and letters[at] == {"c", "p"})]

    def _pick(self, columns: Sequence[int], option_type: OptionType | None, place: int, places: int) -> int | None:
        """A side's own column, by its heading or its place, or else the one that both sides share."""
        types = {at: heading.option_type if (heading := meaning(self.header[at])) else None for at in columns}
        if option_type and (own := [at for at in columns if types[at] == option_type]):
            return own[0]
        if not columns:
            return None
        alike = [at for at in columns if meaning(self.header[at]) == meaning(self.header[columns[0]])]
        return alike[place] if len(alike) == places else columns[0]

    def _stated_types(self, side: Side) -> set[OptionType | None]:
        if side.symbol is not None:
            return {terms.option_type for cell in self.values(side.symbol) if (terms := read_terms(cell))}
        if side.type is not None:
            return {read_type(self.header[side.type], cell) for cell in self.values(side.type)} - {None}
        return set()

    def _holds_both_types(self, side: Side) -> bool:
        return len(self._stated_types(side)) > 1

    def _told_apart(self, left: Side, right: Side) -> list[Side]:
        """Two bids and asks with the same headings."""
        if (left.symbol, left.type) != (right.symbol, right.type):
            return [left, right]  # each says what it is
        if left.type is not None or self._holds_both_types(left):
            raise _unclear()  # one option to a row, so the other prices are something else's
        left_rises, right_rises = self._trend(left), self._trend(right)
        if left_rises * right_rises > 0:
            raise _unclear()
        by_prices: OptionType = "put" if left_rises > right_rises else "call"
        first = self._first_in_banner() or by_prices
        if first != by_prices and left_rises * right_rises < 0:
            raise _unclear()
        return [left._replace(option_type=first), right._replace(option_type="put" if first == "call" else "call")]

    def _first_in_banner(self) -> OptionType | None:
        """By a line such as "Calls,,,,Puts" above the header, or by other headings such as "Call Volume"."""
        lines = [[only_type(tidy(cell)) for cell in self.header]]
        for title in reversed(self.table.titles):
            cells = (cell.strip(' "') for cell in title.split(self.table.separator))
            lines.append([read_option_type(cell) for cell in cells if len(cell) > 1])
        return next((next(filter(None, types)) for types in lines if {"call", "put"} <= set(types)), None)

    def _trend(self, side: Side) -> int:
        """1 if prices rise with the strike, as a put's do, -1 if they fall, and 0 if it does not show."""
        points = []
        for row in self.table.rows[: _SAMPLED_ROWS * 10]:
            with suppress(ValueError, IndexError):
                if side.strike is not None and (ask := read_price(row.cells[side.prices.ask], ".")):
                    points.append((read_strike(row.cells[side.strike], "."), ask))
        moves = Counter((b[0] > a[0]) == (b[1] > a[1]) for a, b in pairwise(points) if a[0] != b[0] and a[1] != b[1])
        return (moves[True] > 2 * moves[False]) - (moves[False] > 2 * moves[True])


def _unclear() -> Unsettled:
    return Unsettled(
        "The header does not say which bid and ask belong to which option. If each row has a call and a put, "
        "name their prices Call Bid, Call Ask, Put Bid and Put Ask. If it has one option, keep only its Bid and Ask."
    )
