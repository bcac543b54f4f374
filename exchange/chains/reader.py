"""Turns a chain file into the series to list, their quotes, and the rows that could not be used."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from exchange.chains.cells import mentions_series, show
from exchange.chains.collector import Chain, Collector, Origin
from exchange.chains.documents import looks_like_json, read_document
from exchange.chains.entries import Entry, Skipped, named_underlyings, read_by_symbols
from exchange.chains.headings import names_prices, names_strike
from exchange.chains.options import ChainOptions, Unsettled
from exchange.chains.parts import Part, unpack
from exchange.chains.recency import QuoteTimes
from exchange.chains.source import Source, check_one_value_serves
from exchange.chains.symbols import is_occ
from exchange.chains.tables import Table, find_tables
from exchange.chains.terms import read_by_terms
from exchange.chains.text import MAX_LINES, SAVE_AS_CSV, read_text, split_lines
from exchange.chains.titles import from_name, from_sheet_name
from exchange.model.errors import Rejected, invalid

_NO_OPTIONS = ChainOptions()
_SNIFFED_CHARACTERS = 20_000
_MOST_FAULTS_SHOWN = 50


class _TooLong(Rejected):
    """It refuses the whole upload, where another fault in one file of an archive leaves out only that file."""


def read_chain(content: bytes, today: date, options: ChainOptions = _NO_OPTIONS) -> Chain:
    """Read the series that expire on `today` or later. A file that is of no use at all is Rejected."""
    reader = _Reader(today, options)
    parts = list(unpack(Part(content)))
    if not parts:
        raise invalid("body", "The archive or workbook is empty.")
    for place, part in enumerate(parts):
        reader.read_part(part, place, show(part.name) if len(parts) > 1 else "")
    return reader.finish()


class _Reader:
    def __init__(self, today: date, options: ChainOptions) -> None:
        self.options, self.collector = options, Collector(today, options)
        self.lines = 0
        self.options_used: set[str] = set()
        self.covered: dict[str, dict[str, None]] = defaultdict(dict)
        self.table_faults: list[str] = []
        self.part_faults: list[str] = []

    def read_part(self, part: Part, place: int, label: str) -> None:
        try:
            tables = tables_of(part)
        except Rejected as error:
            if not label or isinstance(error, _TooLong):
                raise
            self.part_faults.append(f"{label} was left out. {error.detail.removeprefix('body: ')}")
            return
        self.lines += sum(len(table.rows) for table in tables)
        if self.lines > MAX_LINES:
            raise _too_long()
        named = (from_sheet_name if part.is_sheet else from_name)(part.name)
        source = Source(tables, self.options, (part.name, named), is_one_of_several=bool(label))
        for table in tables:
            self._read_table(table, source, Origin(place, label, QuoteTimes(table, source), by_terms=False))
        self.options_used |= source.options_used
        self.collector.warnings |= source.warnings
        for term, words in source.covered.items():
            self.covered[term] |= words

    def finish(self) -> Chain:
        check_one_value_serves(self.covered)
        faults = [*self.table_faults, *self.part_faults]
        if faults and not self.collector.expiries:
            raise invalid("body", faults[0])
        self.collector.warnings |= dict.fromkeys(faults[:_MOST_FAULTS_SHOWN])
        for name in ("expiry", "option_type"):
            if (value := getattr(self.options, name)) and name not in self.options_used:
                self.collector.warnings[f"The file says this for each row, so {name}={value} was ignored."] = None
        return self.collector.finish(underlying_is_root="underlying" in self.options_used)

    def _read_table(self, table: Table, source: Source, origin: Origin) -> None:
        for title in table.titles:
            source.read_title(title)
        try:
            found, by_terms = _entries_of(table, source)
        except Unsettled as error:
            self._skip_table(table, origin, str(error))
            return
        entries = [each for each in found if isinstance(each, Entry)]
        for each in found:
            if isinstance(each, Skipped):
                self.collector.skip(origin, *each)
        self.collector.add(origin._replace(by_terms=by_terms), entries, table.decimal_mark)
        self.collector.underlyings |= named_underlyings(table, source, entries)

    def _skip_table(self, table: Table, origin: Origin, cause: str) -> None:
        header = table.header
        reason = f"Header on line {header.line}: {cause}" if header.line else cause
        for row in table.rows:
            self.collector.skip(origin, row.line, row.fault or (reason if header.cells else "No header is above it."))
        if names_prices(header.cells) and table.holds_options and not all(row.fault for row in table.rows):
            self.table_faults.append(f"In {origin.label}: {reason}" if origin.label else reason)


def _entries_of(table: Table, source: Source) -> tuple[list[Entry | Skipped], bool]:
    """An OCC symbol says everything, so it outranks the other columns, which a user may have computed wrongly."""
    has_strikes = names_strike(table.header.cells)
    if any(mentions_series(cell) and is_occ(cell) for row in table.rows for cell in row.cells):
        try:
            return read_by_symbols(table), False
        except Unsettled:
            if not has_strikes:
                raise
        return read_by_terms(table, source), True
    try:
        return read_by_terms(table, source), True
    except Unsettled:
        if has_strikes or not any(row.mentions_series for row in table.rows):
            raise
    return read_by_symbols(table), False  # which says what is wrong with each symbol


def tables_of(part: Part) -> list[Table]:
    text = read_text(part.content)
    if looks_like_json(text) and not part.is_sheet:
        try:
            return [read_document(text)]
        except Rejected:
            if not _is_only_a_title(text):
                raise
    lines = split_lines(text)
    if len(lines) > MAX_LINES:
        raise _too_long()
    tables = find_tables(lines)
    if not any(names_prices(table.header.cells) for table in tables):
        raise _not_a_chain(lines, tables)
    return tables


def _too_long() -> _TooLong:
    """Each line may come back as a skipped row, so this bounds the reply."""
    detail = f"body: The file has more than {MAX_LINES:,} lines or records. Split it and send each part."
    return _TooLong("invalid_request", detail, "body")


def _is_only_a_title(text: str) -> bool:
    """Some programs write a line of JSON above a table."""
    tables = find_tables(split_lines(text[:_SNIFFED_CHARACTERS]))
    return any(names_prices(table.header.cells) and table.header.cells[0][:1] not in ("[", "{") for table in tables)


def _not_a_chain(lines: Sequence[str], tables: Sequence[Table]) -> Rejected:
    if any("\0" in line for line in lines):
        return invalid("body", f"The file is binary, not text. {SAVE_AS_CSV}")
    if lines[0].startswith("version https://git-lfs"):
        return invalid("body", "The file is only a Git LFS pointer to the chain. Fetch the chain with git lfs pull.")
    if lines[0].lstrip().startswith("<"):
        return invalid("body", f"The file looks like HTML or XML, not a table. {SAVE_AS_CSV}")
    if not tables:
        return invalid(
            "body",
            "The file has no OCC symbols such as SPY270115C00500000, and no rows under a header such as "
            "ticker,expiry,strike,type,bid,ask. Separate the columns with commas, semicolons, tabs or pipes.",
        )
    return invalid(
        "body",
        "The file has no bid and ask columns. Put a header such as symbol,bid,ask above the rows, "
        "and separate the columns with commas, semicolons, tabs or pipes.",
    )
