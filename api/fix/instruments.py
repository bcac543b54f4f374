"""The tags that name an option, a class or an underlying. Each that is given must agree with the others."""

from contextlib import suppress
from decimal import Decimal

from api.fix.parsing import Fields
from exchange.fix.agreement import differing_from_series
from exchange.fix.steps import Tagged
from exchange.fix.wording import NO_SYMBOL, Unsupported
from exchange.model.errors import Rejected, invalid
from exchange.model.instruments import SHARES_PER_CONTRACT, parse_series, root_of

# A leg's tags, by the tags that say the same of a whole order.
_OF_A_LEG = {"55": "600", "48": "602", "200": "610", "202": "612", "231": "614", "461": "608", "541": "611"}
_DESCRIBING = frozenset([*_OF_A_LEG, "201"]) - {"55"}


def named(fields: Fields) -> str | None:
    """Tag 55, as we write it."""
    text: str = fields.get("55", NO_SYMBOL).replace(" ", "").upper()
    return None if text == NO_SYMBOL else text


def described(fields: Fields) -> Tagged:
    """What the tags other than 55 say of a series, each as that part of an OCC symbol is written."""
    if _DESCRIBING.isdisjoint(fields):
        return {}
    parts = {}
    if "202" in fields:
        mills = Decimal(fields["202"][:20]) * 1_000
        if not (0 < mills < 10**8 and mills == int(mills) and len(fields["202"]) <= 20):
            raise invalid("202", "A strike is from 0.001 to 99,999.999.")
        parts["202"] = f"{int(mills):08d}"
    for tag in fields.keys() & {"541", "200"}:
        if not fields[tag].startswith("20"):
            raise invalid(tag, "An expiry is in the years 2000 to 2099.")
        parts[tag] = fields[tag][2:].partition("w")[0]
    if "201" in fields:
        parts["201"] = "C" if fields["201"] == "1" else "P"
    if cfi_code := fields.get("461", "").upper():
        if cfi_code[0] not in "OM":  # M: several legs
            raise Unsupported("461", "Only options are traded: OC for a call, or OP for a put.")
        if cfi_code[:2] in ("OC", "OP"):
            parts["461"] = cfi_code[1]
    with suppress(ValueError):  # an id of another kind means nothing to us
        parts["48"] = parse_series(fields.get("48", "")).symbol
    if Decimal(fields.get("231", SHARES_PER_CONTRACT)) != SHARES_PER_CONTRACT:
        raise Unsupported("231", f"A contract is for {SHARES_PER_CONTRACT} shares.")
    return parts


def symbol(fields: Fields) -> str | None:
    """An OCC symbol, or a class with an expiry, a strike and a type. A class with less than that is given back."""
    text: str | None = fields.get("55")
    if text is None or not (parts := described(fields)):
        return text
    if not root_of(text):  # too short for an OCC symbol, so a class
        option_type = parts.get("201") or parts.get("461")
        if not (option_type and parts.keys() >= {"541", "202"}):
            return text
        text = f"{text}{parts['541']}{option_type}{parts['202']}"
    check_series(parts, text)
    return text


def symbol_of_leg(leg: Fields) -> str | None:
    if leg.get("609", "OPT") != "OPT":
        raise Unsupported("609", "Must be OPT.")
    try:
        return symbol({tag: leg[own] for tag, own in _OF_A_LEG.items() if own in leg})
    except Rejected as error:
        tag, detail = _OF_A_LEG[error.field or "55"], error.detail.partition(": ")[2]
        raise (Unsupported if isinstance(error, Unsupported) else invalid)(tag, detail) from None


def check_series(parts: Tagged, text: str) -> None:
    """A text that is no OCC symbol is left for the request's form to refuse."""
    with suppress(ValueError):
        if tag := differing_from_series(parts, series := parse_series(text).symbol):
            raise invalid(tag, f"This contradicts the series {series}.")


def underlying(fields: Fields) -> str | None:
    """In 311, which most messages have within group 711."""
    if "311" not in fields and "711" not in fields:
        return None
    entries = fields["711"] if isinstance(fields.get("711"), list) else ()
    symbols = {each["311"].strip().upper() for each in (fields, *entries) if "311" in each} - {NO_SYMBOL}
    if len(symbols) > 1:
        raise invalid("311", "Give one underlying.")
    return next(iter(symbols), None)
