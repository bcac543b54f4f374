"""What a command would do, were it sent now."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from exchange.model.instruments import ClassState
from exchange.model.orders import AccountType
from exchange.model.sides import Side


class OrdersWhere(NamedTuple):
    """The live orders that meet every condition that is given."""

    classes: list[str] | None = None
    participant: str | None = None
    symbol: str | None = None  # in this series, or with it as a leg
    expiring_by: date | None = None  # the same, for any series that expires by this date
    side: Side | None = None
    account_type: AccountType | None = None
    is_quote: bool | None = None
    is_gtc: bool | None = None
    exposed_at_market: bool = False
    in_auctions_too: bool = False


class ClassOutcome(NamedTuple):
    symbol: str
    state: ClassState
    new_state: ClassState


@dataclass(slots=True)
class Preview:
    classes: list[ClassOutcome] = field(default_factory=list)
    cancels: list[OrdersWhere] = field(default_factory=list)  # described and not counted, since they may be millions
    auctions_ended: int = 0
    opening_series: int = 0
    opening_contracts: int = 0
    series_listed: int = 0
    series_delisted: int = 0
    preferred_classes_lost: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
