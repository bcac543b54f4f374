"""One file or sheet as it is being read: what its name, its titles, its dates and the sender's options say."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import Any

from exchange.chains.cells import show
from exchange.chains.dates import needs_order, order_by_calendar, proven_orders, read_date
from exchange.chains.headings import Role, role_of
from exchange.chains.options import ChainOptions, DateOrder, Unsettled, how_to_give
from exchange.chains.symbols import read_ticker
from exchange.chains.tables import Table
from exchange.chains.titles import CELLS_IN_A_TITLE, Context, after_title, from_name
from exchange.model.errors import invalid

Named = tuple[str, Context]

_NO_NAME = ("", Context())
_TERMS = {  # each with its option, an example, and its name in a sentence
    "ticker": ("underlying", "SPY", "ticker"),
    "expiry": ("expiry", "2027-01-15", "expiry"),
    "option_type": ("option_type", "call", "option type"),
}


class Source:
    def __init__(
        self, tables: Sequence[Table], options: ChainOptions, name: Named = _NO_NAME, is_one_of_several: bool = False
    ) -> None:
        """`name` is the sheet's or the archive member's, with what it says."""
        self.tables, self.options = tables, options
        self.context = Context(maybe_ticker=name[1].maybe_ticker, maybe_expiry=name[1].maybe_expiry)
        self._has_read_rows = False
        self.options_used: set[str] = set()
        self.warnings: dict[str, None] = {}
        self.covered: dict[str, dict[str, None]] = defaultdict(dict)  # by term: the words that one value stood in for
        given = (None, Context(read_ticker(options.underlying or ""), options.expiry, options.option_type))
        file = (options.file_name, from_name(options.file_name))
        # An option is for the whole upload, so it must not turn the sheet "Puts" into calls.
        self._fallbacks = [name, given, file] if is_one_of_several else [given, name, file]

    def read_title(self, title: str, among_rows: bool = False) -> None:
        order = self.date_order if _has_date_in_doubt(title) else None
        before, self.context = self.context, after_title(self.context, title, order, among_rows)
        if self._has_read_rows and self.context.maybe_ticker not in (None, before.maybe_ticker):
            self.context = self.context._replace(ticker=None)  # another stock's section may begin here

    @cached_property
    def date_order(self) -> DateOrder | None:
        """The expiries' own order comes first, since another column may have been written by another program."""
        if self.options.date_order:
            return self.options.date_order
        if proven := proven_orders(self._cells("expiry")) or proven_orders(self._all_cells()):
            return proven.pop() if len(proven) == 1 else None
        if order := order_by_calendar(self._expiries, self._quote_days):
            first, other = ("month", "dmy") if order == "mdy" else ("day", "mdy")
            self.warnings[
                f"Dates were read with the {first} first, since only then do they fall on trading days. "
                f"If that is wrong, give {how_to_give('date_order', other)}."
            ] = None
        return order

    def order_for(self, cells: Iterable[str]) -> DateOrder | None:
        """The order in which to read these expiries."""
        open_to_doubt = [cell for cell in cells if needs_order(cell)]
        if not open_to_doubt or self.date_order:
            return self.date_order if open_to_doubt else None
        for cell in open_to_doubt:
            if read_date(cell, "mdy") != read_date(cell, "dmy"):
                raise Unsettled(
                    f"The file's dates, such as the expiry {show(cell)}, do not settle whether the month or the day "
                    f"comes first. Give {how_to_give('date_order', 'mdy')} or dmy."
                )
        return "mdy"

    def fill(self, unread: Mapping[str, str], **terms: Any) -> Context:
        """A row's terms, with those it lacks taken from the titles, or else the options, or else a name.

        `unread` has, by term, the row's cell that may say it, in a form that cannot be read.
        """
        self._has_read_rows = True
        if all(terms.values()):
            return Context(**terms)
        terms = {term: value or self._look_up(term, unread.get(term)) for term, value in terms.items()}
        if missing := [_TERMS[term] for term, value in terms.items() if not value]:
            self.order_for([self.context.maybe_expiry or ""] if terms.get("expiry", True) is None else [])
            what = " or the ".join(words for _, _, words in missing)
            how = " and ".join(how_to_give(option, example) for option, example, _ in missing)
            them = "it" if len(missing) == 1 else "them"
            word = None if terms.get("ticker", True) else self._maybe_ticker(unread)
            doubt = f" The word {show(word)} is not marked as a ticker, or is too long for a class." if word else ""
            raise Unsettled(f"The file does not name the {what} of its options.{doubt} Give {them} as in {how}.")
        return Context(**terms)

    def _maybe_ticker(self, unread: Mapping[str, str]) -> str | None:
        words = (unread.get("ticker"), self.context.maybe_ticker, *(said.maybe_ticker for _, said in self._fallbacks))
        return next(filter(None, words), None)

    def _look_up(self, term: str, unread: str | None) -> Any:
        option, _, words = _TERMS[term]
        if value := getattr(self.context, term):
            return value
        for name, said in self._fallbacks:
            if value := getattr(said, term):
                if name is None:
                    self.options_used.add(option)
                else:
                    self.warnings[f"The {words} {value} was taken from the name {show(name)}."] = None
                is_own = self._fallbacks[0] == (name, said) and name is not None
                if not is_own and (word := unread or getattr(self.context, f"maybe_{term}", None)):
                    self.covered[term][word] = None
                    if term == "ticker" and read_ticker(word) != value:
                        self.warnings[f"The options under {show(word)} were given the ticker {value}."] = None
                return value
            if name is None and term == "ticker" and (given := self.options.underlying):
                raise Unsettled(f"The file names no ticker, and {given} is no root of 1 to 6 characters.")
        return None

    def _expiries(self, order: DateOrder) -> set[date | None]:
        titles = [(title, False) for table in self.tables for title in table.titles]
        rows = (row.cells for table in self.tables for row in table.rows)
        titles += [(" ".join(cells), True) for cells in rows if sum(map(bool, cells)) <= CELLS_IN_A_TITLE]
        return {read_date(cell, order) for cell in self._cells("expiry") if needs_order(cell)} | {
            after_title(Context(), title, order, among_rows).expiry
            for title, among_rows in titles
            if _has_date_in_doubt(title)
        }

    def _quote_days(self, order: DateOrder) -> set[date | None]:
        return {read_date(cell, order) for cell in self._cells("quoted_at") if needs_order(cell)}

    def _cells(self, role: Role) -> Iterable[str]:
        for table in self.tables:
            for column in (at for at, heading in enumerate(table.header.cells) if role_of(heading) == role):
                yield from {row.cells[column] for row in table.rows if column < len(row.cells)}

    def _all_cells(self) -> Iterable[str]:
        for table in self.tables:
            yield from (word for title in table.titles for word in title.replace(",", " ").split())
            yield from (cell for row in table.rows for cell in row.cells)
            yield from (word for row in table.rows[-3:] for word in row.cells[0].split())  # a footer


def check_one_value_serves(covered: Mapping[str, Iterable[str]]) -> None:
    """A ticker or an expiry that was given for a whole upload must not merge what the upload keeps apart."""
    for term, words in covered.items():
        if len(shown := [show(word) for word in words]) > 1:
            example = "XYZ" if term == "ticker" else "2027-01-15"
            raise invalid(
                "body",
                f"The file has options under {shown[0]} and under {shown[1]}, so one {term} cannot serve for all. "
                f"Add a column named {term}, with values such as {example}, or send each part by itself.",
            )


def _has_date_in_doubt(title: str) -> bool:
    return any(map(needs_order, title.replace(",", " ").split()[:50]))
