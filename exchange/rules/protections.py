"""Rules 12.1 to 12.3, house rules: the largest order, the band, and the widest market for a market order."""

from functools import lru_cache

from exchange.model.prices import BidAsk
from exchange.model.protections import Protections
from exchange.model.sides import SIGN, Side


def is_too_large(protections: Protections, quantity: int) -> bool:
    return protections.max_quantity is not None and quantity > protections.max_quantity


@lru_cache(maxsize=4_096)
def band_end(protections: Protections, side: Side, best: int | None) -> int | None:
    """The last price within the band, or None if there is none. `best` is the NBO for a buy, and the NBB for a sell."""
    percent_bp, amount = protections.band_percent_bp, protections.band_amount
    if best is None or (percent_bp is None and amount is None):
        return None
    return best + SIGN[side] * max(best * (percent_bp or 0) // 10_000, amount or 0)


def is_too_wide(protections: Protections, nbbo: BidAsk) -> bool:
    """A missing bid counts as zero. With no offer there is no check."""
    if protections.max_spread is None or nbbo.ask is None:
        return False
    return nbbo.ask - (nbbo.bid or 0) > protections.max_spread
