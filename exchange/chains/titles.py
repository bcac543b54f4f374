"""What the words around a table say of its rows: title lines, section lines, and a file's or a sheet's name."""

import re
from datetime import date
from typing import NamedTuple

from exchange.chains.cells import tidy
from exchange.chains.dates import MONTH, needs_order, split_date
from exchange.chains.options import DateOrder
from exchange.chains.symbols import read_ticker
from exchange.model.instruments import OptionType

_LONGEST_TITLE = 300
_SEPARATORS = re.compile(r"[\s,;|\"#*=]+")
_TICKER = r"([$^.]?[A-Z][A-Z0-9]{0,5}(?:[./][A-Z])?)"
_TICKER_IN_A_TITLE = [
    re.compile(rf"option quotes? for {_TICKER}(?: on |$)", re.IGNORECASE),
    re.compile(rf"^{_TICKER} \(.+\) [0-9][0-9.]* [+-]?[0-9]", re.IGNORECASE),  # with the stock's price and change
    re.compile(rf"^(?i:symbol|ticker|underlying|underlying symbol) ?:? {_TICKER}$"),
    re.compile(rf"(?i:options|chain|calls|puts) (?i:for|on) (?!(?i:{MONTH})\b){_TICKER}(?: |$)"),
    re.compile(rf"^(?!(?i:call|put|all|stock|equity|index|weekly|the|{MONTH})\b){_TICKER} (?i:options?|calls|puts)\b"),
]
_TYPE = re.compile(r"(?<![a-z])(call|put)s?(?![a-z])")
_BEFORE_EXPIRY = re.compile(
    r"(?<![a-z])(?:exp(?:iry|ires?|iring|iration)?|maturity)(?:[ _-]?(?:date|on|at close))?(?![a-z])[ :._-]*"
    r"|^(?:calls|puts) for "
)
_DAYS_LEFT = re.compile(r" ?\([0-9]+ ?(?:d|days?|dte)?\)(?: (?P<size>[0-9]\S*))?(?P<kind>.*)")
_TICKER_IN_A_NAME = [
    re.compile(r"([$^]?[a-z]{1,6}(?:\.[a-z])?)(?:-(?:options|volatility-greeks)-exp-|_eod_[0-9])", re.IGNORECASE),
    re.compile(rf"(?!(?:ALL|MY|CALL|PUT|EOD|CBOE)[ _-]){_TICKER}[ _-](?i:options?|calls?|puts?|chain|quotedata)"),
]


class Context(NamedTuple):
    """What is known of the rows that follow."""

    ticker: str | None = None
    expiry: date | None = None
    option_type: OptionType | None = None
    weekly: bool = False
    adjusted: bool = False  # not for 100 shares, so under a root that the file does not name


def after_title(context: Context, title: str, order: DateOrder | None, among_rows: bool = False) -> Context:
    """A date alone is an expiry among a table's rows. Above its header it could as well be the day of the quotes."""
    words = _SEPARATORS.sub(" ", title[:_LONGEST_TITLE]).strip()
    text = tidy(words)
    for form in _TICKER_IN_A_TITLE:
        if (found := form.search(words)) and (ticker := read_ticker(found[1])):
            context = context._replace(ticker=ticker)
            break
    if _TYPE.search(text):
        context = context._replace(option_type=_only_type(text))
    if found := _BEFORE_EXPIRY.search(text):
        return _expiring(context, split[0] if (split := split_date(text[found.end() :], order)) else None)
    if not (split := split_date(text, order)):
        return _expiring(context, None) if needs_order(text) else context
    if section := _DAYS_LEFT.fullmatch(split[1]):
        weekly = any(kind in section["kind"] for kind in ("weekly", "quarterly"))
        adjusted = section["size"] not in (None, "100") or "non" in section["kind"] or "$" in section["kind"]
        return context._replace(expiry=split[0], weekly=weekly, adjusted=adjusted)
    return _expiring(context, split[0] if among_rows or _TYPE.fullmatch(split[1].strip()) else None)


def from_name(name: str) -> Context:
    """Only a date that is marked as an expiry counts, since most dates in names are the day of the download."""
    name = re.split(r"[/\\]", name)[-1][:_LONGEST_TITLE]
    text = name.lower()
    ticker = next((read_ticker(found[1]) for form in _TICKER_IN_A_NAME if (found := form.match(name))), None)
    split = split_date(text[found.end() :], None) if (found := _BEFORE_EXPIRY.search(text)) else None
    return Context(ticker, split[0] if split else None, _only_type(text))


def from_sheet_name(name: str) -> Context:
    """Workbooks have a sheet for each expiry, such as "2027-01-15" or "Calls 2027-01-15"."""
    named = from_name(name)
    split = split_date(_TYPE.sub("", tidy(name)).strip(" _-"), None)
    return named._replace(expiry=split[0]) if split else named


def _expiring(context: Context, expiry: date | None) -> Context:
    """A section whose date cannot be read must not take the date of the one before."""
    return context._replace(expiry=expiry, weekly=False, adjusted=False)


def _only_type(text: str) -> OptionType | None:
    found = set(_TYPE.findall(text))
    return None if len(found) != 1 else "call" if "call" in found else "put"
