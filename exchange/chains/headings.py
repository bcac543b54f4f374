"""What a column's heading, or a JSON key, says that its values are."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from exchange.chains.cells import tidy
from exchange.model.instruments import OptionType

Role = Literal["bid", "ask", "strike", "expiry", "type", "root", "underlying", "symbol", "quoted_at", "spot", "key"]

KEY_HEADING = "filed under"  # of a JSON key that could be a ticker

_LONGEST_HEADING = 200
# pandas renames a second "Bid" to "Bid.1", and R to "Bid...12".
_NOT_IN_A_NAME = re.compile(r"\.[0-9]$|\.\.\.[0-9]+$|\busd\b|[^\w%#]|_")
_SYMBOL_NAME = re.compile(r"(?:call|put)?(?:occ|osi|option|contract|series|symbol|ticker)+(?:name|id|code)?")
_BEFORE = r"(?:(?P<before>call|put|c|p|ce|pe)s?)?"
_AFTER = r"(?:(?P<after>call|put|c|p|ce|pe)s?)?"
_OF_AN_OPTION = r"(?:option|opt|contract|details|instrument)*"
_STOCK = r"(?:underlying|underlier|under|und|base|stock|stk)(?:asset|security)?"


def _prices(side: str, short: str, verb: str) -> list[str]:
    return [
        rf"(?P<before>call|put|c|p)?s?(?:option|best|nbbo|px|price)?{side}(?:price|px|prc)?(?:usd)?(?P<after>call|put)?",
        rf"{_BEFORE}(?:option|opt|national|best|nbbo|last|latest|current|market|quote|top|close|closing|eod|px|price)*"
        rf"{side}(?:price|px|prc|eod|close|last|quote|premium|usd|00|0|1|x|y)*{_AFTER}",
        rf"{_BEFORE}{side}(?:price)?[0-9]{{4}}",  # at a time of day, as in bid_1545
        rf"(?:latestquote)?{short}",
        rf"{_BEFORE}(?:best{verb}(?:price)?|{verb}price1){_AFTER}",  # the first level of a book
    ]


def _of_option(pattern: str) -> str:
    return rf"{_BEFORE}{_OF_AN_OPTION}(?:{pattern})[xy]?{_AFTER}"


# Each role's names, the surest first.
_NAMES: dict[Role, list[str]] = {
    "bid": _prices("bid", "bp", "buy"),
    "ask": _prices("(?:ask|offer)", "ap", "sell"),
    "strike": [_of_option(r"(?:strike|strk)(?:price|pric|px|prc|pr)?s?|exerciseprice|pricestrike"), "k"],
    "expiry": [
        _of_option(r"(?:date)?(?:exp|expir|expiry|expires?|expiration|maturity)(?:date|dt|day)?s?"),
        r"exdate|exdt|exercisedate|lasttradedateorcontractmonth|(?!.*(?:days|dte|to|until|type)).*(?:expir|matur).*",
    ],
    "type": [
        _of_option(r"(?:type|typ|right|callput|putcall|callorput|putorcall|cp|pc)(?:flag|ind|indicator|code|type)?"),
        _of_option(r"typeoption|side|kind|class|flag|category|cpflag|otype") + "|option|iscall|isput",
    ],
    "root": [_of_option(r"root(?:symbol)?|tradingclass|classsymbol")],
    "underlying": [rf"(?:calls?|puts?|ce|pe)?{_STOCK}(?:symbol|ticker|sym|code)?|chainsymbol|actsymbol"],
    "symbol": [_of_option(r"(?:occ|osi|local|streamer|event)?(?:symbol|ticker|sym|tic)(?:name|id|code)?")],
    "quoted_at": [
        r"(?:quote|data|trade|trading|snapshot|snap|asof|effective|valuation|pricing|download|fetch|scrape|obs|sip|"
        r"observation|current|read|unix)*(?:date|time|datetime|timestamp)(?:utc|et|inlong|downloaded)?|asof|"
        r"tsrecv|ts|tdate|msofday|created|(?:last)?(?:updated|fetched|captured|retrieved|collected)(?:at)?"
    ],
    "spot": [rf"(?:ce|pe)?(?:active)?{_STOCK}(?:last|price|px|close|spot|value)+(?:[0-9]{{4}})?|spot(?:price|px)?"],
    "key": ["filedunder"],
}
_PATTERNS = [(role, rank, re.compile(name)) for role, names in _NAMES.items() for rank, name in enumerate(names)]
_OPTION_TYPES: dict[str, OptionType] = {"c": "call", "p": "put"}


class Heading(NamedTuple):
    role: Role
    rank: int  # where several columns have one role, the lowest is taken
    option_type: OptionType | None  # as in "Call Bid"


def name_of(cell: str) -> str:
    """A heading in lower case, without spaces, punctuation or a currency."""
    return _name_of(cell) if len(cell) <= _LONGEST_HEADING else ""


def meaning(cell: str) -> Heading | None:
    return _meaning(name_of(cell))


def role_of(cell: str) -> Role | None:
    return heading.role if (heading := meaning(cell)) else None


def names_prices(cells: Iterable[str]) -> bool:
    return {"bid", "ask"} <= set(map(role_of, cells))


def names_strike(cells: Iterable[str]) -> bool:
    return "strike" in map(role_of, cells)


def is_symbol_name(name: str) -> bool:
    return _SYMBOL_NAME.fullmatch(name) is not None


@lru_cache(maxsize=4_096)
def _name_of(cell: str) -> str:
    return _NOT_IN_A_NAME.sub("", tidy(cell))


@lru_cache(maxsize=4_096)
def _meaning(name: str) -> Heading | None:
    for role, rank, pattern in _PATTERNS:
        if found := pattern.fullmatch(name):
            parts = found.groupdict()
            return Heading(role, rank, _OPTION_TYPES.get((parts.get("before") or parts.get("after") or "")[:1]))
    return None
