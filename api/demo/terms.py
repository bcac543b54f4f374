"""Who and what is in the demo market. Every name is fictional, and prices are in cents."""

from calendar import FRIDAY
from datetime import date, timedelta
from math import isqrt
from typing import Any, NamedTuple


class DemoClass(NamedTuple):
    spot: int
    strikes: range
    settings: dict[str, Any]


CLASSES = {
    # Slow timers, so that a person can watch an auction run.
    "ACME": DemoClass(10_000, range(8_500, 11_501, 250), {"auction_ms": 4_000, "exposure_ms": 1_000}),
    "WIDG": DemoClass(4_200, range(3_900, 4_501, 100), {}),
}
MAIN_CLASS, OTHER_CLASS = CLASSES

STEADY, PATCHY, PLAIN = "ALDER", "BIRCH", "CEDAR"
BROKER, DEALER, FUND, GUEST = "MAPLE", "ROWAN", "HAZEL", "GUEST"
FIRMS: dict[str, dict[str, Any]] = {
    STEADY: {"market_maker": True},
    PATCHY: {"market_maker": True, "stp_mode": "cancel_oldest"},
    PLAIN: {"market_maker": True},
    BROKER: {},
    DEALER: {"stp_mode": "cancel_newest", "skip_over": True},
    FUND: {"stp_mode": "cancel_both"},
    GUEST: {},  # the printed curl line's firm, which the demo leaves alone
}
# In the order in which they quote. The steady one is last in time, so that its preference shows.
QUOTE_SIZES = {PLAIN: range(20, 61, 5), PATCHY: range(30, 91, 5), STEADY: range(150, 301, 10)}

NEAREST_DAYS = 7
FAR_DAYS = 300  # exempt from the quoting obligation


class Option(NamedTuple):
    class_symbol: str
    expiry: date
    right: str  # C or P
    strike: int

    @property
    def symbol(self) -> str:
        return f"{self.class_symbol}{self.expiry:%y%m%d}{self.right}{self.strike * 10:08d}"

    def is_far(self, today: date) -> bool:
        return (self.expiry - today).days > FAR_DAYS

    def fair_value(self, today: date) -> int:
        """No pricing model: a hyperbola that hugs the intrinsic value, and keeps put-call parity."""
        spot = CLASSES[self.class_symbol].spot
        in_the_money = spot - self.strike if self.right == "C" else self.strike - spot
        at_the_money = spot * isqrt(100 * (self.expiry - today).days) // 2_000
        return max((in_the_money + isqrt(in_the_money**2 + 4 * at_the_money**2)) // 2, 20)


def options_to_list(class_symbol: str, today: date) -> list[Option]:
    """Two monthly expiries, and one far call."""
    monthly = (_third_friday(today.year, today.month + ahead) for ahead in range(4))
    near = [expiry for expiry in monthly if (expiry - today).days >= NEAREST_DAYS][:2]
    strikes = CLASSES[class_symbol].strikes
    chain = [Option(class_symbol, expiry, right, strike) for expiry in near for right in "CP" for strike in strikes]
    return [*chain, far_call(class_symbol, today)]


def far_call(class_symbol: str, today: date) -> Option:
    return Option(class_symbol, _third_friday(today.year + 2, 1), "C", CLASSES[class_symbol].spot)


def _third_friday(year: int, month: int) -> date:
    """The month may run past 12."""
    fifteenth = date(year + (month - 1) // 12, (month - 1) % 12 + 1, 15)
    return fifteenth + timedelta((FRIDAY - fifteenth.weekday()) % 7)
