"""Rule 5: self-trade prevention (BOX IM-7130-2, SR-BOX-2019-12)."""

from collections.abc import Iterable
from itertools import dropwhile, takewhile
from typing import NamedTuple

from exchange.model.levels import PUBLIC_CUSTOMERS, Level
from exchange.model.orders import Interest, Order
from exchange.model.participants import Participant, StpMode
from exchange.rules import preferenced
from exchange.rules.allocation import Allocation, Queue, Share, place_in_queue, total


class Verdict(NamedTuple):
    cancel_incoming: bool
    cancel_resting: bool


def screen(
    queue: Queue, quantity: int, firm: Participant, allocate: Allocation, afresh: bool = False
) -> tuple[list[Share], Interest | None]:
    """Who trades with the firm's incoming order at this price, and which own interest it reaches after them.

    `afresh` is rule 5.4: at a Preferenced Order's final level, cancel_oldest acts before any trade.
    """
    if firm.stp_mode == "none":
        return list(allocate(queue, quantity)), None

    # 5.3: with skip-over, other firms trade first, allocated as if the firm's own interest were absent.
    if firm.skip_over:
        shares = list(allocate(queue.without(firm.id), quantity))
        return shares, queue.first_of(firm.id) if total(shares) < quantity else None

    # 5.2: without it, the fills ahead of the firm's own interest stand.
    shares = []
    for share in allocate(queue, quantity):
        if share.interest.participant == firm.id:
            return [] if afresh and firm.stp_mode == "cancel_oldest" else shares, share.interest
        shares.append(share)
    return shares, None


def reached_afresh(queue: Queue, quantity: int, quote: Order | None, own: Order) -> list[Order]:
    """5.4: `own`, and those of its firm's orders that are sure to be reached next, as each is cancelled in turn.

    To allocate a deep level afresh for each would hold up the market. So this goes on through `own`'s step of
    rule 4.2, while the level stays final. It stops at the Preferred quote and before the last, where shares may change.
    """
    ahead = takewhile(lambda share: share.interest is not own, preferenced.allocate(queue, quantity, quote))
    left, surplus, reached = quantity - total(ahead), queue.quantity - quantity, []
    step = queue.customers() if own.terms.account_type in PUBLIC_CUSTOMERS else queue.non_customers()
    for order in dropwhile(lambda order: order is not own, step):
        if order is quote or left <= 0 or surplus <= 0:
            break
        if order.participant == own.participant:
            reached.append(order)
            surplus -= order.remaining
        else:
            left -= order.remaining
    return reached[:-1] or [own]


def verdict(mode: StpMode, skipped_over: bool, incoming_is_newest: bool = True) -> Verdict:
    """5.2: what is cancelled once own interest is reached. 5.3: what was skipped stays, under every mode."""
    if skipped_over:
        return Verdict(cancel_incoming=True, cancel_resting=False)
    if mode == "cancel_both":
        return Verdict(cancel_incoming=True, cancel_resting=True)
    cancel_incoming = (mode == "cancel_newest") == incoming_is_newest
    return Verdict(cancel_incoming, not cancel_incoming)


def skips(traded: Iterable[Interest], own: Interest) -> bool:
    """Did the order trade with anything behind the firm's own interest?"""
    return any(place_in_queue(interest) > place_in_queue(own) for interest in traded)


def usable_in_leg(level: Level, firm: Participant) -> Iterable[Order]:
    """5.6: a Complex Order may use other firms' contracts: all with skip-over, else those ahead of its own."""
    if firm.stp_mode == "none":
        return level.orders.values()
    if firm.skip_over:
        return level.of(lambda order: order.participant != firm.id)
    return takewhile(lambda order: order.participant != firm.id, level.orders.values())
