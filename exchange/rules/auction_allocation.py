"""Rules 8.4 and 8.5: the allocation of one price level of a PIP or a COPIP (BOX Rules 7150, 7245; SR-BOX-2014-16)."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from exchange.model.auctions import AllocationStep, Allotment
from exchange.model.orders import Interest, LeggingOrder, Order
from exchange.model.trades import Step

PERCENT = 40
PERCENT_AGAINST_ONE = 50


@dataclass(frozen=True, slots=True)
class Progress:
    """How far the auction has come."""

    size: int
    left: int
    primary_filled: int
    surrender_quantity: int


@dataclass(frozen=True, slots=True)
class AuctionLevel:
    """Who stands at one price."""

    is_start_price: bool
    primary: Order | None  # None where it does not stand
    orders: Sequence[Order]  # Improvement Orders and all on the book, in time priority
    legging: Sequence[LeggingOrder] = ()  # in a PIP
    book_interest: int = 0  # in a COPIP: the units that the leg books supply
    shut_out: int = 0  # the size of the initiator's proprietary interest, where rule 8.4 keeps it from trading

    @property
    def competing(self) -> int:
        parties: list[Interest] = [*self.orders, *self.legging]
        return self.book_interest + sum(party.remaining for party in parties)


def is_final(level: AuctionLevel, progress: Progress) -> bool:
    """8.4: interest that is shut out still counts here."""
    interest = level.competing + level.shut_out
    auto_match = interest if level.primary else 0
    return level.is_start_price or interest + auto_match > progress.left


def allocate(level: AuctionLevel, progress: Progress) -> list[AllocationStep]:
    """Each step at which somebody stood, in the filed order."""
    tally = _Tally(level, progress)
    if is_final(level, progress):
        _book_interest(tally)
        _public_customers(tally)
        _primary(tally)
        _market_makers(tally)
        _remaining_orders(tally)
        _additional_contract(tally)
        _legging_orders(tally)
        _balance(tally)
    else:
        _fill_whole(tally)
    return tally.steps


class _Tally:
    """The steps so far at one level, and what they have left."""

    def __init__(self, level: AuctionLevel, progress: Progress) -> None:
        self.level, self.progress = level, progress
        self.left = progress.left
        self.primary_filled = progress.primary_filled
        self.steps: list[AllocationStep] = []

    def record(self, name: Step, allotments: list[Allotment], percent: int | None = None) -> None:
        if allotments:
            self.steps.append(AllocationStep(name, self.left, allotments, percent))
            self.left -= self.steps[-1].allocated

    def in_time_priority(self, name: Step, parties: Sequence[Interest], quantity: int) -> None:
        self.record(name, _in_time_priority(parties, quantity))

    def legging(self, most: int) -> None:
        """Legging Orders are worked out anew before each fill (6.9), so the step says how much they may have."""
        if most or self.level.legging:
            allotments = _in_time_priority(self.level.legging, most)
            self.steps.append(AllocationStep("legging", self.left, allotments, most=most))
            self.left -= self.steps[-1].allocated

    def pro_rata(self, name: Step, orders: Sequence[Order], holder: Callable[[Order], Hashable]) -> None:
        """By each holder's size, capped at the auction's, and rounded down. Its share goes to its orders by time."""
        held: Counter[Hashable] = Counter()
        for order in orders:
            held[holder(order)] += order.remaining
        sizes = {who: min(size, self.progress.size) for who, size in held.items()}
        all_sizes = sum(sizes.values())
        shares = {who: self.left * size // all_sizes for who, size in sizes.items()}

        allotments = []
        for order in orders:
            allotments.append(Allotment(order, order.remaining, min(order.remaining, shares[holder(order)])))
            shares[holder(order)] -= allotments[-1].quantity
        self.record(name, allotments)

    def orders_for(self, *account_types: str) -> list[Order]:
        return [order for order in self.level.orders if order.terms.account_type in account_types]


def _in_time_priority(parties: Sequence[Interest], quantity: int) -> list[Allotment]:
    allotments = []
    for party in parties:
        allotments.append(Allotment(party, party.remaining, min(party.remaining, quantity)))
        quantity -= allotments[-1].quantity
    return allotments


def _fill_whole(tally: _Tally) -> None:
    """8.4: everybody at a better price than the final level is filled, and an auto-match matches them."""
    level = tally.level
    _book_interest(tally)
    tally.in_time_priority("better_price", level.orders, tally.left)
    tally.legging(sum(each.remaining for each in level.legging))
    if level.primary:
        tally.record("better_price", [Allotment(level.primary, level.competing, level.competing)])


def _book_interest(tally: _Tally) -> None:
    """Step 1, COPIP only: the leg books."""
    if units := tally.level.book_interest:
        tally.record("book_interest", [Allotment(None, units, min(units, tally.left))])


def _public_customers(tally: _Tally) -> None:
    """Step 2: Public Customers in time priority. Professionals are not among them, and nor is the primary."""
    tally.in_time_priority("customer", tally.orders_for("customer"), tally.left)


def _primary(tally: _Tally) -> None:
    """Step 3: 40% of what is left, or 50% against at most one, but nothing that it surrendered."""
    if primary := tally.level.primary:
        competitors = tally.orders_for("market_maker", "broker_dealer", "professional")
        percent = PERCENT_AGAINST_ONE if len(competitors) <= 1 else PERCENT
        unsurrendered = tally.progress.size - tally.progress.surrender_quantity - tally.primary_filled
        quantity = max(min(tally.left * percent // 100, unsurrendered), 0)
        tally.record("primary", [Allotment(primary, tally.progress.size - tally.primary_filled, quantity)], percent)
        tally.primary_filled += quantity


def _market_makers(tally: _Tally) -> None:
    """Step 4: pro rata by firm, so that splitting a response gains nothing."""
    tally.pro_rata("market_maker", tally.orders_for("market_maker"), holder=lambda order: order.participant)


def _remaining_orders(tally: _Tally) -> None:
    """Step 5: pro rata, order by order."""
    tally.pro_rata("pro_rata", tally.orders_for("broker_dealer", "professional"), holder=lambda order: order)


def _additional_contract(tally: _Tally) -> None:
    """Step 6: one contract each to the orders of steps 4 and 5 that still have size, largest first, then by time."""
    unfilled = [
        (size - quantity, party)
        for step in tally.steps
        if step.name in ("market_maker", "pro_rata")
        for party, size, quantity in step.allotments
        if party and quantity < size
    ]
    unfilled.sort(key=lambda each: (-each[0], each[1].priority))
    if tally.left:
        tally.record(
            "additional",
            [Allotment(order, size, int(place < tally.left)) for place, (size, order) in enumerate(unfilled)],
        )


def _legging_orders(tally: _Tally) -> None:
    """Step 7, PIP only: until all that others have had in this auction equals the Surrender Quantity."""
    quantity = tally.left
    if tally.level.primary:
        others_have_had = tally.progress.size - tally.left - tally.primary_filled
        quantity = min(quantity, max(tally.progress.surrender_quantity - others_have_had, 0))
    tally.legging(quantity)


def _balance(tally: _Tally) -> None:
    """Step 8: the rest goes to the primary, whatever it surrendered."""
    if primary := tally.level.primary:
        tally.record("balance", [Allotment(primary, tally.progress.size - tally.primary_filled, tally.left)])
