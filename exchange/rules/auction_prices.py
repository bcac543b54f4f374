"""Rules 8.2, 8.3 and 8.6 to 8.8: the prices at which an auction starts, is answered, is met and is ended early.

The comments speak of an agency order to sell, as the rules do.
"""

from typing import NamedTuple

from exchange.model.auctions import Auction
from exchange.model.orders import Order
from exchange.model.sides import OPPOSITE, SIGN, Side, best_of, betters, reaches


class Touch(NamedTuple):
    """The market as the agency order sees it. For a COPIP these are the prices that rule 8.8 puts in their place."""

    national_contra: int | None  # the NBB
    national_same: int | None  # the NBO
    own_same: int | None  # our own best offer


def start_price_fault(side: Side, limit: int | None, price: int, touch: Touch) -> tuple[str, int] | None:
    """8.2. What is wrong with a start price, if anything: the requirement that it fails, and that one's price."""
    contra = OPPOSITE[side]
    selling = side == "sell"
    if touch.national_contra is not None and betters(contra, touch.national_contra, price):
        return "at least the best bid" if selling else "at most the best offer", touch.national_contra
    if touch.national_same is not None and betters(contra, price, touch.national_same):
        return "at most the best offer" if selling else "at least the best bid", touch.national_same
    if touch.own_same is not None and reaches(contra, price, touch.own_same):
        return "below our own best offer" if selling else "above our own best bid", touch.own_same
    if limit is not None and not reaches(side, limit, price):
        return "within the agency order's limit", limit
    return None


def may_respond_at(auction: Auction, price: int, ceiling: int | None) -> bool:
    """8.3: from the start price up to `ceiling`, which is the NBO or, in a COPIP, what rule 8.8 puts in its place."""
    side = auction.contra_side
    return reaches(side, price, auction.start_price) and reaches(side, ceiling, price)


def unrelated_price(auction: Auction, incoming: Order, touch: Touch) -> int | None:
    """8.6: the price at which an incoming buy trades with the agency order at once, if it does."""
    side, offer = auction.contra_side, touch.national_same
    if auction.kind not in ("pip", "copip") or incoming.side != side:
        return None
    if offer is None or not reaches(side, incoming.price, offer):
        return None
    price = offer - SIGN[side] if touch.own_same == offer else offer
    if betters(side, _best_bid(auction, touch), price):
        return None
    if price == auction.start_price and auction.is_proprietary(incoming):  # 8.4
        return None
    return price


def ends_early(auction: Auction, incoming: Order, touch: Touch) -> bool:
    """8.7: an incoming sell ends the auction if it reaches the NBB, the start price or the best Improvement Order."""
    return incoming.side == auction.agency.side and reaches(incoming.side, incoming.price, _best_bid(auction, touch))


def is_undercut(auction: Auction, bounded_offer: int | None) -> bool:
    """8.8: is a COPIP's bounded offer below its start price or its best Improvement Order?"""
    bids = (auction.start_price, auction.best_response)
    return any(bid is not None and not reaches(auction.contra_side, bounded_offer, bid) for bid in bids)


def _best_bid(auction: Auction, touch: Touch) -> int:
    best = best_of(auction.contra_side, (auction.start_price, auction.best_response, touch.national_contra))
    assert best is not None
    return best
