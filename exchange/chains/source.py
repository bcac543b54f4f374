"""One file or sheet as it is being read: what its name, its titles, its dates and the sender's options say."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from exchange.chains.cells import show
from exchange.chains.dates import needs_order, proven_orders, read_date
from exchange.chains.headings import role_of
from exchange.chains.options import ChainOptions, DateOrder, Unsettled, how_to_give
from exchange.chains.symbols import read_ticker
from exchange.chains.tables import Table
from exchange.chains.titles import Context, after_title

_TERMS = {  # each with its option, an example, and its name in a sentence
    "ticker": ("underlying", "SPY", "ticker"),
    "expiry": ("expiry", "2027-01-15", "expiry"),
    "option_type": ("option_type", "call", "option type"),
}


class Source:
    def __init__(self, tables: Sequence[Table], options: ChainOptions, names: Sequence[tuple[str, Context]]) -> None:
        """`names` are the sheet's, the archive member's and the file's, each with what it says."""
        self.tables, self.options, self._names = tables, options, names
        self.context = Context()
        self.options_used: set[str] = set()
        self.warnings: dict[str, None] = {}
        self._given = Context(read_ticker(options.underlying or ""), options.expiry, options.option_type)

    def read_title(self, title: str, among_rows: bool = False) -> None:
        order = self.date_order if any(map(needs_order, title.replace(",", " ").split()[:50])) else None
        self.context = after_title(self.context, title, order, among_rows)

    @cached_property
    def date_order(self) -> DateOrder | None:
        """The expiries' own order comes first, since another column may have been written by another program."""
        if self.options.date_order:
            return self.options.date_order
        proven = proven_orders(self._expiry_cells()) or proven_orders(self._all_cells())
        return proven.pop() if len(proven) == 1 else None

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

    def fill(self, **terms: Any) -> Context:
        """A row's terms, with those it lacks taken from the titles, or else the options, or else a name."""
        if all(terms.values()):
            return Context(**terms)
        terms = {term: value or self._look_up(term) for term, value in terms.items()}
        if missing := [_TERMS[term] for term, value in terms.items() if not value]:
            what = " or the ".join(words for _, _, words in missing)
            how = " and ".join(how_to_give(option, example) for option, example, _ in missing)
            them = "it" if len(missing) == 1 else "them"
            raise Unsettled(f"The file does not name the {what} of its options. Give {them} as in {how}.")
        return Context(**terms)

    def _look_up(self, term: str) -> Any:
        option, _, words = _TERMS[term]
        if value := getattr(self.context, term):
            return value
        if value := getattr(self._given, term):
            self.options_used.add(option)
            return value
        if term == "ticker" and self.options.underlying:
            raise Unsettled(f"The file names no ticker, and {self.options.underlying} is no root of 1 to 6 characters.")
        for name, said in self._names:
            if value := getattr(said, term):
                self.warnings[f"The {words} {value} was taken from the name {show(name)}."] = None
                return value
        return None

    def _expiry_cells(self) -> Iterable[str]:
        for table in self.tables:
            for column in (at for at, heading in enumerate(table.header.cells) if role_of(heading) == "expiry"):
                yield from {row.cells[column] for row in table.rows if column < len(row.cells)}

    def _all_cells(self) -> Iterable[str]:
        for table in self.tables:
            yield from (word for title in table.titles for word in title.replace(",", " ").split())
            yield from (cell for row in table.rows for cell in row.cells)
            yield from (word for row in table.rows[-3:] for word in row.cells[0].split())  # a footer
