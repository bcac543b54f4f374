"""Dates and times, as people and programs write them."""

import re
from calendar import SATURDAY
from collections.abc import Callable, Iterable
from datetime import date, timedelta

from exchange.chains.cells import tidy
from exchange.chains.options import DateOrder

ReadInOrder = Callable[[DateOrder], Iterable[date | None]]

DAY_MS = 86_400_000

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    r"|nov(?:ember)?|dec(?:ember)?)"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}[.,]? )?"
_GAP = r"[ ,./_'\u2019-]{0,3}"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2})(?![0-9]|:[0-9]{2}(?![0-9]))"
_PLAIN_FORMS = [
    re.compile(_WEEKDAY + form)
    for form in (
        r"(?P<year>[0-9]{4})[/._ -](?P<month>[0-9]{1,2})[/._ -](?P<day>[0-9]{1,2})(?![0-9])",
        r"(?P<year>20[0-9]{2})(?P<month>[0-9]{2})(?P<day>[0-9]{2})(?![0-9])",
        rf"(?P<year>[0-9]{{4}}){_GAP}(?P<month>{MONTH}){_GAP}{_DAY}(?![0-9])",
        rf"{_DAY}{_GAP}(?P<month>{MONTH}){_GAP}{_YEAR}",
        rf"(?P<month>{MONTH}){_GAP}{_DAY}(?![0-9]){_GAP}{_YEAR}",
    )
]
_SIX_DIGITS = re.compile(r"(?P<year>[0-9]{2})(?P<month>[0-9]{2})(?P<day>[0-9]{2})(?:\.0)?")
_ANY_ORDER = re.compile(_WEEKDAY + r"([0-9]{1,2})[/.-]([0-9]{1,2})[/.-]([0-9]{4}|[0-9]{2})(?![0-9])")
_ORDERS = {"mdy": (3, 1, 2), "dmy": (3, 2, 1), "ymd": (1, 2, 3)}
_USUAL_ORDERS: tuple[DateOrder, ...] = ("mdy", "dmy")
_NO_YEAR = re.compile(rf"(?P<month>{MONTH}){_GAP}{_DAY}")
_SINCE_1970 = re.compile(r"([1-4][0-9]{9})(?:([0-9]{3})(?:[0-9]{3}){0,2})?(?:\.[0-9]*)?")  # in s, ms, µs or ns
_EXCEL_DAYS = re.compile(r"([4-6][0-9]{4})(?:\.[0-9]*)?")
_TIME = re.compile(
    r"(?<![0-9])([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,]([0-9]+))?)? ?(?:([ap])\.?m\b\.?)?"
    r" ?(?:([+-])([0-9]{2}):?([0-9]{2}))?"
)


def split_date(text: str, order: DateOrder | None) -> tuple[date, str] | None:
    """The date that tidied text begins with, and the rest. 3/4/2027 is a date only if the order is known."""
    for form in _PLAIN_FORMS:
        if found := form.match(text):
            day = _date(found["year"], found["month"], found["day"])
            return (day, text[found.end() :]) if day else None
    if order and (found := _ANY_ORDER.match(text)) and (day := _date(*found.group(*_ORDERS[order]))):
        return day, text[found.end() :]
    return None


def read_date(cell: str, order: DateOrder | None) -> date | None:
    text = tidy(cell)
    if found := _SINCE_1970.fullmatch(text):
        return date(1970, 1, 1) + timedelta(seconds=int(found[1]))
    if found := _EXCEL_DAYS.fullmatch(text):
        return date(1899, 12, 30) + timedelta(days=int(found[1]))
    if found := _SIX_DIGITS.fullmatch(text):
        return _date(found["year"], found["month"], found["day"])
    return split[0] if (split := split_date(text, order)) else None


def is_date(cell: str) -> bool:
    return any(read_date(cell, order) for order in _USUAL_ORDERS)


def needs_order(cell: str) -> bool:
    return _ANY_ORDER.match(tidy(cell)) is not None


def read_month_and_day(cell: str) -> tuple[int, int] | None:
    """Of a date without a year, such as "Jan 15"."""
    found = _NO_YEAR.fullmatch(tidy(cell))
    return (month_number(found["month"]), int(found["day"])) if found else None


def proven_orders(cells: Iterable[str]) -> set[DateOrder]:
    """The orders that these cells prove, as 1/18/2027 proves that the month comes first."""
    proven: set[DateOrder] = set()
    for cell in cells:
        if len(cell) > 5 and (found := _ANY_ORDER.match(cell.strip(" '=\"").lower())):
            first, second = int(found[1]), int(found[2])
            if first <= 12 < second <= 31:
                proven.add("mdy")
            elif second <= 12 < first <= 31:
                proven.add("dmy")
    return proven


def order_by_calendar(expiries: ReadInOrder, quote_days: ReadInOrder) -> DateOrder | None:
    """The one order that puts the expiries on trading days, or if both do, the days of the quotes."""
    due, quoted = (
        {order: set(filter(None, read(order))) for order in _USUAL_ORDERS} for read in (expiries, quote_days)
    )
    if not all(due.values()):
        return None
    if len(fitting := _on_trading_days(due)) < 2:
        return fitting[0] if fitting else None
    if not all(quoted.values()) or len(fitting := _on_trading_days(quoted)) != 1:
        return None
    # A chain may be saved on a Saturday, so the quotes' days count only for the order that keeps the dates closer.
    spreads = {order: (max(days) - min(days), abs(min(due[order]) - min(days))) for order, days in quoted.items()}
    return fitting[0] if spreads[fitting[0]] == min(spreads.values()) else None


def _on_trading_days(days: dict[DateOrder, set[date]]) -> list[DateOrder]:
    """Holidays count only if weekends do not decide, since a file from abroad has other holidays."""
    orders = [order for order in days if all(day.weekday() < SATURDAY for day in days[order])]
    return orders if len(orders) < 2 else [order for order in orders if all(map(is_trading_day, days[order]))] or orders


def is_trading_day(day: date) -> bool:
    """By the standard calendar, without the MOC's changes."""
    from exchange.rules.schedule import closing_time  # slow to import, and seldom needed

    return closing_time(day, {}) is not None


def read_moment(cell: str, order: DateOrder | None) -> int | None:
    """A date with any time that follows it, as milliseconds that serve only to tell which of two is later."""
    text = tidy(cell)
    if found := _SINCE_1970.fullmatch(text):
        return date(1970, 1, 1).toordinal() * DAY_MS + int(found[1]) * 1_000 + int(found[2] or 0)
    if split := split_date(text, order):
        return split[0].toordinal() * DAY_MS + (read_time_of_day(split[1]) or 0)
    day = read_date(text, order) if _EXCEL_DAYS.fullmatch(text) else None
    return day.toordinal() * DAY_MS if day else None


def read_time_of_day(text: str) -> int | None:
    """In milliseconds."""
    if not (found := _TIME.search(text.lower())):
        return None
    hour, minute, second, fraction, half, sign, zone_hours, zone_minutes = found.groups("")
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    zone = int(f"{sign}1") * (int(zone_hours) * 60 + int(zone_minutes)) if sign else 0
    return ((hours * 60 + int(minute) - zone) * 60 + int(second or 0)) * 1_000 + int(fraction[:3].ljust(3, "0"))


def month_number(month: str) -> int:
    return int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1


def _date(year: str, month: str, day: str) -> date | None:
    try:
        return date(int(year) + 2000 * (len(year) <= 2), month_number(month), int(day))
    except ValueError:
        return None
