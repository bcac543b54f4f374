"""Rules 6.2 and 6.3: the cNBBO and the Extended cNBBO (BOX Rule 7240, SR-BOX-2017-20)."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import attrgetter

from exchange.model.circulars import Circular, PendingLimit
from exchange.model.errors import invalid
from exchange.model.instruments import ExtendedCnbboLimit, Leg, OptionClass
from exchange.model.prices import BidAsk, PriceRange
from exchange.model.times import DAY

DEFAULT_LIMIT = ExtendedCnbboLimit(percent_bp=500, amount=5)
NOTICE = 14 * DAY


def check_bounds(limit: ExtendedCnbboLimit) -> None:
    if not 300 <= limit.percent_bp <= 5_000:
        raise invalid("percent", "Must be from 3 to 50, the filed bounds.")
    if not 0 <= limit.amount <= 100:
        raise invalid("amount", "Must be from 0.00 to 1.00, the filed bounds.")


def next_limit(
    option_class: OptionClass, default: ExtendedCnbboLimit, pending: Iterable[Circular]
) -> PendingLimit | None:
    """Of circulars that are due together the later one stands, and a class's own limit stands over the default."""
    own = option_class.extended_cnbbo
    for_it = (each for each in pending if each.class_symbol in (None, option_class.symbol))
    for _, together in groupby(sorted(for_it, key=attrgetter("effective_at", "id")), attrgetter("effective_at")):
        last = {each.class_symbol: each for each in together}
        if of_default := last.get(None):
            default = of_default.limit
        if of_class := last.get(option_class.symbol):
            own = None if of_class.uses_default else of_class.limit
        if deciding := of_class or (None if own else of_default):
            return PendingLimit(own or default, own is None, deciding)
    return None


def cnbbo(legs: Sequence[Leg], nbbos: Sequence[BidAsk]) -> PriceRange | None:
    """The strategy's net bid and offer. A leg with no bid is bid at zero; with no offer, there is no cNBBO."""
    net_bid = net_offer = 0
    for leg, (bid, offer) in zip(legs, nbbos, strict=True):
        if offer is None:
            return None
        if leg.side == "buy":
            net_bid += leg.ratio * (bid or 0)
            net_offer += leg.ratio * offer
        else:
            net_bid -= leg.ratio * offer
            net_offer -= leg.ratio * (bid or 0)
    return PriceRange(net_bid, net_offer)


def extend(market: PriceRange, limit: ExtendedCnbboLimit) -> PriceRange:
    """The wider of the two ranges, taken whole. The percentage wins a tie."""
    # Rounding each widening down is rounding the range inward.
    by_percent = PriceRange(
        market.low - abs(market.low) * limit.percent_bp // 10_000,
        market.high + abs(market.high) * limit.percent_bp // 10_000,
    )
    by_amount = PriceRange(market.low - limit.amount, market.high + limit.amount)
    return by_percent if by_percent.high - by_percent.low >= by_amount.high - by_amount.low else by_amount
