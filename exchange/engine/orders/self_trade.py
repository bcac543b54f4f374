"""Rule 5: carrying out a firm's election once its order has reached its own interest."""

from exchange.engine.core import lifecycle
from exchange.engine.core.market import Market
from exchange.model.events import SelfTradePrevented
from exchange.model.orders import Order
from exchange.rules import self_trade as rule


def prevent(
    market: Market, incoming: Order, resting: Order, skipped_over: bool = False, incoming_is_newest: bool = True
) -> None:
    mode = market.participants[incoming.participant].stp_mode
    verdict = rule.verdict(mode, skipped_over, incoming_is_newest)
    incoming_cancelled = incoming.remaining if verdict.cancel_incoming else 0
    resting_cancelled = resting.remaining if verdict.cancel_resting else 0
    market.events.append(
        SelfTradePrevented(incoming, resting, mode, skipped_over, incoming_cancelled, resting_cancelled)
    )
    if verdict.cancel_resting:
        lifecycle.cancel(market, resting, "self_trade")
    if verdict.cancel_incoming:
        lifecycle.cancel(market, incoming, "self_trade")
