"""Notices from the Market Operations Center."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from exchange.model.instruments import ExtendedCnbboLimit
from exchange.model.timers import Timer

CircularStatus = Literal["pending", "effective", "withdrawn"]


@dataclass(slots=True, eq=False)
class Circular:
    """Rule 6.3: the dated notice of a new Extended cNBBO Limit."""

    id: int
    class_symbol: str | None  # None: the default for all classes without a limit of their own
    limit: ExtendedCnbboLimit
    announced_at: int
    effective_at: int
    notice_waived: bool
    reason: str | None
    status: CircularStatus = "pending"
    timer: Timer | None = None
    uses_default: bool = False  # the class goes back to the default, which `limit` only shows


class PendingLimit(NamedTuple):
    """What a class's limit will next become."""

    limit: ExtendedCnbboLimit
    uses_default: bool
    circular: Circular


@dataclass(slots=True)
class Outage:
    """Rule 4.3: a time that does not count toward the quoting obligation."""

    id: int
    starts_at: int
    ends_at: int
    class_symbol: str | None  # None: every class
    participant: str | None  # None: every firm
    reason: str
    withdrawn_at: int | None = None
    withdrawal_reason: str | None = None
