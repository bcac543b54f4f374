"""What one cell says: a price, a strike or nothing."""

import re
import struct
from collections.abc import Iterable
from decimal import Decimal

from exchange.model.limits import MAX_PRICE
from exchange.model.prices import to_cents

STRIKE_RANGE = "Must be from 0.001 to 99,999.999, with at most three decimals."

_SHOWN_CHARACTERS = 40
_BEYOND_ANY_STRIKE = 10**8  # even in thousandths
_FLOAT_NOISE = Decimal("1e-9")
_FLOAT32_NOISE = Decimal("1e-4")
_BLANKS = {
    "", "-", "--", "---", "\u2013", "\u2014", "nan", "na", "n/a", "n.a.", "#n/a", "<na>", "null", "none", "\\n",
    "<empty>", "#n/a n/a",
}  # fmt: skip
_SERIES_TAIL = re.compile(r"[0-9]{6}[CPcp][0-9]{8}")
_EXCEL_TEXT = re.compile(r"=\"(.*)\"|'(.*?)'?")
_CURRENCY = re.compile(r"^(?:us\$|\$|usd) ?| ?(?:us\$|\$|usd)$")
_EITHER_MARK = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_NUMBERS = {  # by decimal mark
    mark: re.compile(
        rf"(?P<whole>[0-9]+|[1-9][0-9]{{0,2}}(?P<group>[{other} '\u2019])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*"
        rf"|(?=[{mark}][0-9]))(?:[{mark}](?P<fraction>[0-9]*))?(?P<exponent>e[+-]?[0-9]{{1,3}})?"
    )
    for mark, other in (".,", ",.")
}


def show(cell: str) -> str:
    """A user's text, short and escaped, for a message."""
    text = cell.strip()
    return ascii(text[:_SHOWN_CHARACTERS]) + ("..." if len(text) > _SHOWN_CHARACTERS else "")


def tidy(cell: str) -> str:
    """The cell in lower case, with plain single spaces, and without the wrapping that makes Excel keep it as text."""
    text = " ".join(cell.rstrip("\0").split()).lower()
    wrapped = _EXCEL_TEXT.fullmatch(text)
    return (wrapped[1] or wrapped[2] or "").strip() if wrapped else text


def is_blank(cell: str) -> bool:
    return _without_currency(cell) in _BLANKS


def mentions_series(text: str) -> bool:
    return _SERIES_TAIL.search(text) is not None


def find_decimal_mark(prices: Iterable[str]) -> str | None:
    """The decimal mark that a table's prices prove, or None if they show both or neither."""
    proven = set()
    for text in map(_without_currency, set(prices)):
        marks = [mark for mark, number in _NUMBERS.items() if number.fullmatch(text)]
        if len(marks) == 1:
            proven.add(marks[0])
    return proven.pop() if len(proven) == 1 else None


def read_price(cell: str, decimal_mark: str | None) -> int | None:
    """A price in cents, None for a zero or a blank, or a ValueError that says what is wrong."""
    text = _without_currency(cell)
    if text in _BLANKS:
        return None
    unsigned = _without_currency(text[1:]) if text[0] in "+-\u2212" else text
    dollars = _read_number(unsigned, decimal_mark)
    if dollars and text[0] in "-\u2212":
        raise ValueError("A price cannot be negative.")
    return to_cents(_without_float_noise(dollars)) or None


def is_number(cell: str) -> bool:
    text = _without_currency(cell)
    return any(number.fullmatch(text) for number in _NUMBERS.values())


def read_strike(cell: str, decimal_mark: str | None) -> Decimal:
    """In whatever unit the file uses, to three decimals."""
    try:
        strike = _read_number(_without_currency(cell), decimal_mark)
    except ValueError as error:
        raise ValueError(f"Strike {show(cell)}: {error}") from None
    if not 0 < strike < _BEYOND_ANY_STRIKE or abs(strike - round(strike, 3)) > _FLOAT32_NOISE:
        raise ValueError(f"Strike {show(cell)}: {STRIKE_RANGE}")
    return round(strike, 3)


def _without_currency(cell: str) -> str:
    return _CURRENCY.sub("", tidy(cell))


def _read_number(text: str, decimal_mark: str | None) -> Decimal:
    if not _EITHER_MARK.fullmatch(text):
        found = _NUMBERS["."].fullmatch(text) or _NUMBERS[","].fullmatch(text)
    elif decimal_mark:
        found = _NUMBERS[decimal_mark].fullmatch(text)
    else:
        raise ValueError(
            "The mark could be for thousands or decimals, and the other prices do not say which; write two decimals."
        )
    if not found:
        raise ValueError('Not a number; write it like "2.10".')
    whole = found["whole"].replace(found["group"] or " ", "")
    return Decimal(f"0{whole}.{found['fraction'] or ''}{found['exponent'] or ''}")


def _without_float_noise(dollars: Decimal) -> Decimal:
    """The whole cents that a binary float stood for, as 1.1500000000000001 does for 1.15."""
    if dollars > MAX_PRICE // 100:
        return dollars
    rounded = round(dollars, 2)
    error = abs(dollars - rounded)
    if error < _FLOAT_NOISE:
        return rounded
    (as_float32,) = struct.unpack("f", struct.pack("f", float(rounded)))
    return rounded if error < _FLOAT32_NOISE and abs(dollars - Decimal(as_float32)) < _FLOAT_NOISE else dollars
