"""The many ways to write an option's symbol, and a stock's."""

import re
from datetime import date, timedelta
from typing import NamedTuple

from exchange.chains.cells import is_blank, show, tidy
from exchange.chains.dates import MONTH, month_number, read_date, split_date
from exchange.model.instruments import OptionType, Series, parse_series

_LONGEST_SYMBOL = 200
_ROOT = r"(?P<root>[a-z][a-z0-9]{0,5}?)"
_STRIKE = r"(?P<strike>(?:0|[1-9][0-9]{0,7})(?:\.[0-9]{1,6})?)"
_TYPE = r"(?P<type>call|put|c|p)"
_DRESSED_OCC = re.compile(r"(?:[a-z]{1,6}:|[.@+-])? ?([a-z0-9]{1,6}?)[ _-]*([0-9]{6}[cp][0-9]{8})(?:\.us?)?")
_IN_A_PATH = re.compile(r".*[/.=]([a-z0-9]{1,6}?)[ _-]*([0-9]{6}[cp][0-9]{8})/?")
_DATED_FORMS = [
    re.compile(form)
    for form in (
        rf"[.+-]? ?{_ROOT} ?(?P<date>[0-9]{{6}}){_TYPE}{_STRIKE}",  # .SPY270115C500
        rf"\$?{_ROOT}_(?P<month_first>[0-9]{{6}}){_TYPE}{_STRIKE}",  # SPY_011527C500
        rf"\$?{_ROOT}\|(?P<date>[0-9]{{8}})\|{_STRIKE}w?{_TYPE}",  # SPY|20270115|500.00C
    )
]
_WORDED_ROOT = re.compile(r"[$^]?([a-z][a-z0-9]{0,5})(?: us)?[ _-](.+)")
_WORDED_ENDS = [  # after the date in "SPY US 01/15/27 C500 Equity" and "SPY Jan 15 '27 $500 Call"
    re.compile(rf"[ _-]{terms}(?: equity| index| \([a-z]+\))?")
    for terms in (rf"{_TYPE}[ _-]?\$?{_STRIKE}", rf"\$?{_STRIKE}[ _-]?{_TYPE}")
]
# Cboe's "27 Jan 500.00 (SPY2715A500-E)". Its letter is the month: A to L for calls and M to X for puts.
_CBOE = re.compile(
    rf"(?:(?:20)?(?P<year>[0-9]{{2}}) (?P<month>{MONTH}) (?:[0-9]{{1,2}} )?(?P<strike>[0-9]{{1,6}}\.?[0-9]{{0,6}}) )\("
    rf"(?:{_ROOT}(?P=year)(?P<day>[0-9]{{2}})(?P<letter>[a-x])[0-9.]+|[a-z]{{1,4}} ?(?P<old_letter>[a-x])[a-z])"
    r"(?P<venue>-[a-z0-9]{1,2})?\)"
)
_TICKER = re.compile(
    r"(?:[a-z]{2,8}:)?[$^._]?(?P<name>[a-z][a-z0-9]{0,5})(?:[./ -](?P<share>[a-w]))?"
    r"(?:\.x|[. ]us|\.xo)?(?: equity| index)?\.?"
)
_TYPE_WORD = re.compile(r"(?:option(?:type|right)\.)?(call|put|c|p)(?:s|e| options?)?\.?")


class Terms(NamedTuple):
    """What a symbol says. The strike is still text, since its unit may not be known yet."""

    root: str | None
    expiry: date
    option_type: OptionType
    strike: str
    is_occ: bool = False  # then the strike is in thousandths
    one_venue: bool = False  # one exchange's quote, not the best of all


def read_series(cell: str) -> Series:
    """An OCC symbol, with or without a vendor's prefix or padding."""
    text = tidy(cell)
    try:
        return parse_series(text)
    except ValueError as error:
        if series := _occ(_DRESSED_OCC, text):
            return series
        raise ValueError(f"Symbol {show(cell)}: {error}") from None


def is_occ(cell: str) -> bool:
    return _occ(_DRESSED_OCC, tidy(cell)) is not None


def read_terms(cell: str) -> Terms | None:
    """An option's symbol in any notation."""
    if not 9 <= len(cell) <= _LONGEST_SYMBOL:
        return None
    text = tidy(cell)
    if series := _occ(_DRESSED_OCC, text) or _occ(_IN_A_PATH, text):
        return Terms(series.root, series.expiry, series.option_type, str(series.strike_mills), is_occ=True)
    return _cboe(text) or _dated(text) or _worded(text)


def read_ticker(cell: str) -> str | None:
    """A stock or an index in its plain spelling: ^SPX and $SPX.X are SPX, and BRK/B is BRK.B."""
    found = None if is_blank(cell) else _TICKER.fullmatch(tidy(cell))
    if not found:
        return None
    ticker = ".".join(filter(None, found.group("name", "share"))).upper()
    return "SPX" if ticker == "GSPC" else ticker  # Yahoo's name for it


def read_option_type(cell: str) -> OptionType | None:
    found = _TYPE_WORD.fullmatch(tidy(cell))
    return _type(found[1]) if found else None


def _type(word: str) -> OptionType:
    return "call" if word[0] == "c" else "put"


def _occ(form: re.Pattern[str], text: str) -> Series | None:
    try:
        return parse_series(found[1] + found[2]) if (found := form.fullmatch(text)) else None
    except ValueError:
        return None


def _dated(text: str) -> Terms | None:
    for form in _DATED_FORMS:
        if found := form.fullmatch(text):
            digits = found.groupdict().get("date") or found["month_first"][4:] + found["month_first"][:4]
            expiry = read_date(digits, None)
            return Terms(found["root"].upper(), expiry, _type(found["type"]), found["strike"]) if expiry else None
    return None


def _worded(text: str) -> Terms | None:
    # A symbol is written by a US vendor, month first, whatever a spreadsheet has done to the date columns.
    if (start := _WORDED_ROOT.fullmatch(text)) and (split := split_date(start[2], "mdy")):
        for form in _WORDED_ENDS:
            if found := form.fullmatch(split[1]):
                return Terms(start[1].upper(), split[0], _type(found["type"]), found["strike"])
    return None


def _cboe(text: str) -> Terms | None:
    if not (found := _CBOE.fullmatch(text)):
        return None
    is_put, months_on = divmod(ord(found["letter"] or found["old_letter"]) - ord("a"), 12)
    first = date(2000 + int(found["year"]), month_number(found["month"]), 1)
    # Before 2010 a symbol had no day: options expired on the Saturday after the third Friday.
    day = int(found["day"]) if found["day"] else 16 + (4 - first.weekday()) % 7
    expiry = first + timedelta(day - 1)
    if expiry.month != first.month or first.month != months_on + 1:
        return None
    root = found["root"].upper() if found["root"] else None
    return Terms(root, expiry, "put" if is_put else "call", found["strike"], one_venue=bool(found["venue"]))
