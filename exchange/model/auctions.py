"""A price improvement auction, and the record of how it was allocated."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from sortedcontainers import SortedDict

from exchange.model.orders import Interest, Order, order_behind
from exchange.model.prices import BidAsk, PriceRange
from exchange.model.sides import OPPOSITE, Side, reaches
from exchange.model.timers import Timer
from exchange.model.trades import Step

AuctionKind = Literal["pip", "copip", "facilitation", "solicitation"]
AuctionEnd = Literal["timer", "unrelated_order", "filled", "class_not_open", "system_error", "expired", "delisted"]
CrossKind = Literal["customer", "qcc", "qoo"]

PROPRIETARY = ("broker_dealer", "market_maker")


@dataclass(slots=True, eq=False)
class Auction:
    """A COPIP's side and prices are in its strategy id's terms."""

    id: int
    kind: AuctionKind
    agency: Order
    primary: Order
    start_price: int
    auto_match: bool
    auto_match_limit: int | None
    surrender_quantity: int
    started_at: int
    ends_at: int
    nbbo: BidAsk  # at the start; for a COPIP, the cNBBO
    extended_cnbbo: PriceRange | None = None  # a COPIP's, at the start
    leg_bounds: tuple[BidAsk, ...] = ()  # a COPIP's, at the start
    timer: Timer | None = None
    responses: dict[int, Order] = field(default_factory=dict)  # the live Improvement Orders
    responses_at: "SortedDict[int, dict[int, Order]]" = field(default_factory=SortedDict)  # the same, by price
    ended_at: int | None = None
    end_reason: AuctionEnd | None = None
    end_number: int | None = None  # 1 for the first auction to end, 2 for the next, and so on

    @property
    def contra_side(self) -> Side:
        """The side of the primary and of all who compete with it."""
        return OPPOSITE[self.agency.side]

    @property
    def best_response(self) -> int | None:
        return self.responses_at.keys()[-1 if self.contra_side == "buy" else 0] if self.responses_at else None

    def add_response(self, order: Order) -> None:
        self.responses[order.id] = order
        self.file_by_price(order)

    def remove_response(self, order: Order) -> None:
        del self.responses[order.id]
        self.unfile_by_price(order)

    def file_by_price(self, order: Order) -> None:
        assert order.price is not None
        self.responses_at.setdefault(order.price, {})[order.id] = order

    def unfile_by_price(self, order: Order) -> None:
        assert order.price is not None
        del self.responses_at[order.price][order.id]
        if not self.responses_at[order.price]:
            del self.responses_at[order.price]

    def primary_stands_at(self, price: int) -> bool:
        """Rule 8.4: at the start price, and for an auto-match at every price from there to its limit."""
        return price == self.start_price or (
            self.auto_match and reaches(self.contra_side, self.auto_match_limit, price)
        )

    def is_proprietary(self, interest: Interest) -> bool:
        """Rule 8.4: is it the initiator's, and for the firm's own account?"""
        return (
            interest.participant == self.primary.participant
            and order_behind(interest).terms.account_type in PROPRIETARY
        )


class Allotment(NamedTuple):
    """What one party brought to a step of the allocation, and what it got there."""

    party: Interest | None  # None: the leg books
    size: int
    quantity: int


class AllocationStep(NamedTuple):
    name: Step
    quantity_left: int  # of the agency order, as the step began
    allotments: list[Allotment]
    percent: int | None = None  # the primary's 40 or 50
    most: int = 0  # for Legging Orders: all that they may have, which can be more than they show at first

    @property
    def allocated(self) -> int:
        return sum(allotment.quantity for allotment in self.allotments)
