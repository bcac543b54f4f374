"""What the words around a table say of its rows: title lines, section lines, and a file's or a sheet's name."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from exchange.chains.cells import tidy
from exchange.chains.dates import MONTH, needs_order, split_date
from exchange.chains.options import DateOrder
from exchange.chains.symbols import read_option_type, read_ticker
from exchange.model.instruments import OptionType

CELLS_IN_A_TITLE = 3

_LONGEST_TITLE = 300
_SEPARATORS = re.compile(r"[\s,;|\"#*=]+")
_TICKER = r"([$^.]?[A-Z][A-Z0-9]{0,5}(?:[./][A-Z])?)"
# A word names a class only where a label or a vendor's fixed form says that it is the ticker.
_TICKER_IN_A_TITLE = [
    re.compile(rf"option quotes? for {_TICKER}(?: on |$)", re.IGNORECASE),
    re.compile(rf"^{_TICKER} \(.+\) [0-9][0-9.]* [+-]?[0-9]", re.IGNORECASE),  # with the stock's price and change
    re.compile(rf"^(?i:symbol|ticker|underlying|underlying symbol) ?:? {_TICKER}$"),
]
_AFTER_A_SUBJECT = rf"(?i:$| [^a-z]| (?:on|at|as of) | exp| {MONTH}\b)"  # not a noun, as in "Options for US stocks"
_SUBJECT_OF_A_TITLE = [re.compile(rf"(?i:options|chain|calls|puts) (?:[Ff]or|[Oo]n) {_TICKER}{_AFTER_A_SUBJECT}")]
_LIKE_A_TICKER = [  # as AAPL is in "AAPL Options", and as NSE is in "NSE Options"
    re.compile(rf"(?i:options|chain|calls|puts) (?i:for|on) {_TICKER}(?: |$)"),
    re.compile(rf"^{_TICKER}(?:$|\.[a-z]+$|[ _-](?i:options?|calls?|puts?|chain|[cp]e\b))"),
]
_HEADING = re.compile(
    r"calls|puts|option|chain|expiry|strike|date|name|price|value|last|index|stock|equity", re.IGNORECASE
)
_PLAIN_WORD = re.compile(  # some are tickers too, as MAR, ALL and CE are, which a label can show
    rf"{_HEADING.pattern}|{MONTH}|call|put|ce|pe|[aio]tm|weekly|leaps|all|today|total"
    r"|(?:sheet|table|part|page|week|exp|fy|q)[0-9]+|cboe|nse|bse|nyse|nasdaq|opra|nymex|comex|cbot|eurex",
    re.IGNORECASE,
)
_OWN_NAME = re.compile(rf"{_HEADING.pattern}|call|put|my|data|test", re.IGNORECASE)  # as in "calls_eod_202701.csv"
# CE and PE are India's words, and also a ticker and a ratio, so they count only at the end.
_TYPE = re.compile(r"(?<![a-z])(call|put)s?(?![a-z])|(?<![a-z/])(ce|pe)(?=$|\.[a-z]+$| pe$| ce$)")
_LIKE_A_DATE = re.compile(rf"(?:[0-9]{{1,2}}[ -]?)?{MONTH}(?:$|[ '.-]*[0-9])")
_BEFORE_EXPIRY = re.compile(
    r"(?<![a-z])(?:exp(?:iry|ires?|iring|iration)?|maturity)(?:[ _-]?(?:date|on|at close))?(?![a-z])[ :._-]*"
    r"|^(?:calls|puts) for "
)
_DAYS_LEFT = re.compile(r" ?\([0-9]+ ?(?:d|days?|dte)?\)(?: (?P<size>[0-9]\S*))?(?P<kind>.*)")
_NSE_NAME = r"option-chain-[a-z]{2,3}-([a-z0-9&-]+?)-(?=[0-9]{2}-[a-z]{3}-[0-9]{4})"  # and then the expiry
_VENDORS_NAMES = [
    re.compile(form, re.IGNORECASE)
    for form in (
        r"([$^]?[a-z]{1,6}(?:\.[a-z])?)-(?:options|volatility-greeks)-exp-",  # Barchart
        r"([a-z]{1,6})_(?:eod_[0-9]{4}(?:[0-9]{2}|q[1-4])|quotedata)(?![0-9a-z])",  # optionsDX and Cboe
        _NSE_NAME,
    )
]


class Context(NamedTuple):
    """What is known of the rows that follow."""

    ticker: str | None = None
    expiry: date | None = None
    option_type: OptionType | None = None
    weekly: bool = False
    adjusted: bool = False  # not for 100 shares, so under a root that the file does not name
    # Words that may be the ticker or the expiry. They give no term, but show when one option cannot serve all rows.
    maybe_ticker: str | None = None
    maybe_expiry: str | None = None


def after_title(context: Context, title: str, order: DateOrder | None, among_rows: bool = False) -> Context:
    """A date alone is an expiry among a table's rows. Above its header it could as well be the day of the quotes."""
    words = _SEPARATORS.sub(" ", title[:_LONGEST_TITLE]).strip()
    text = tidy(words)
    if ticker := _ticker_in(words, _TICKER_IN_A_TITLE, _HEADING) or _ticker_in(words, _SUBJECT_OF_A_TITLE, _PLAIN_WORD):
        context = context._replace(ticker=ticker, maybe_ticker=None)
    elif (word := maybe_ticker(words)) and word != context.ticker:
        context = context._replace(maybe_ticker=word)
    beside_ticker = text.removesuffix(f" {ticker.lower()}") if ticker else text  # "Symbol: CE" says nothing of calls
    if _TYPE.search(beside_ticker):
        context = context._replace(option_type=only_type(beside_ticker))
    if found := _BEFORE_EXPIRY.search(text):
        rest = text[found.end() :]
        return _expiring(context, split[0] if (split := split_date(rest, order)) else None, rest)
    if not (split := split_date(text, order)):
        return _expiring(context, None, words) if needs_order(text) or _LIKE_A_DATE.match(text) else context
    if section := _DAYS_LEFT.fullmatch(split[1]):
        weekly = any(kind in section["kind"] for kind in ("weekly", "quarterly"))
        adjusted = section["size"] not in (None, "100") or "non" in section["kind"] or "$" in section["kind"]
        return context._replace(expiry=split[0], weekly=weekly, adjusted=adjusted)
    is_expiry = among_rows or _TYPE.fullmatch(split[1].strip())
    return _expiring(context, split[0] if is_expiry else None, "" if split[1] else words)


def from_name(name: str) -> Context:
    """Only a date that is marked as an expiry counts, since most dates in names are the day of the download."""
    name = re.split(r"[/\\]", name)[-1][:_LONGEST_TITLE]
    text = name.lower()
    words = (found[1].upper() for form in _VENDORS_NAMES if (found := form.match(name)))
    vendors = next((word for word in words if not _OWN_NAME.fullmatch(word)), None)
    found = re.match(_NSE_NAME, text) or _BEFORE_EXPIRY.search(text)
    split = split_date(text[found.end() :], None) if found else None
    ticker = read_ticker(vendors) if vendors and "-" not in vendors else None
    return Context(ticker, split[0] if split else None, only_type(text), maybe_ticker=vendors or maybe_ticker(name))


def from_sheet_name(name: str) -> Context:
    """Workbooks have a sheet for each expiry, such as "2027-01-15" or "Calls 2027-01-15"."""
    named, text = from_name(name), _TYPE.sub("", tidy(name)).strip(" _-")
    if split := split_date(text, None):
        return named._replace(expiry=split[0])
    return named._replace(maybe_expiry=text) if needs_order(text) or _LIKE_A_DATE.match(text) else named


def maybe_ticker(words: str) -> str | None:
    return _ticker_in(words, _LIKE_A_TICKER, _PLAIN_WORD)


def _ticker_in(words: str, forms: Sequence[re.Pattern[str]], unless: re.Pattern[str]) -> str | None:
    found = (match[1] for form in forms if (match := form.search(words)))
    return next((read_ticker(word) for word in found if not unless.fullmatch(word)), None)


def _expiring(context: Context, expiry: date | None, words: str) -> Context:
    """A section whose date cannot be read must not take the date of the one before."""
    unread = _TYPE.sub("", words.lower()).strip() or None
    return context._replace(expiry=expiry, weekly=False, adjusted=False, maybe_expiry=unread)


def only_type(text: str) -> OptionType | None:
    found = {read_option_type(word or abbreviation) for word, abbreviation in _TYPE.findall(text)}
    return found.pop() if len(found) == 1 else None
