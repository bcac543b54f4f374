"""Rule 12.4, a house rule: when a firm's risk limit trips."""

from exchange.model.instruments import SHARES_PER_CONTRACT
from exchange.model.protections import RiskLimit, Totals
from exchange.model.times import MILLISECOND


def premium(price: int, contracts: int) -> int:
    return price * contracts * SHARES_PER_CONTRACT


def too_old(limit: RiskLimit, now: int) -> int:
    """A fill at this time, or before it, no longer counts."""
    return now - limit.window_ms * MILLISECOND


def trips(limit: RiskLimit, totals: Totals) -> bool:
    """When any total reaches its figure."""
    return (
        (limit.trades is not None and totals.trades >= limit.trades)
        or (limit.contracts is not None and totals.contracts >= limit.contracts)
        or (limit.premium is not None and totals.premium >= limit.premium)
    )
