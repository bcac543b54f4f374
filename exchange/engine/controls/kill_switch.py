"""Rules 7.1 to 7.3: the Kill Switch and lock-out (BOX Rule 7280, SR-BOX-2016-16)."""

from exchange.engine.core import firms, lifecycle
from exchange.engine.core.market import Market
from exchange.model.commands import LiftLockOut, PullKillSwitch
from exchange.model.events import KillSwitchPulled
from exchange.model.orders import Order
from exchange.model.participants import Participant


def pull(market: Market, command: PullKillSwitch) -> KillSwitchPulled:
    firm = market.firm(command.participant, field=None)
    confirmation = KillSwitchPulled(command, cancelled=0, pending=[], not_cancelled=[])
    # 7.2: with lock-out, everything is removed whatever the filters say.
    for order in [order for order in firm.orders.values() if command.lock_out or _is_named(market, command, order)]:
        if order.is_paired:
            confirmation.not_cancelled.append(order.id)  # 7.3: a running auction's own pair completes
            continue
        lifecycle.cancel(market, order, "kill_switch")
        if order.status == "routed":
            confirmation.pending.append(order.id)
        else:
            confirmation.cancelled += 1
    if command.lock_out:
        firms.change(market, firm, {"locked_out": True}, command.reason)
    market.events.append(confirmation)
    return confirmation


def lift_lock_out(market: Market, command: LiftLockOut) -> Participant:
    firm = market.firm(command.participant, field=None)
    firms.change(market, firm, {"locked_out": False}, command.reason)
    return firm


def _is_named(market: Market, command: PullKillSwitch, order: Order) -> bool:
    """7.1: orders, quotes or both, optionally only in one underlying, class or account type."""
    option_class = market.classes[order.class_symbol]
    return (
        command.scope in ("all", "quotes" if order.kind == "quote" else "orders")
        and command.underlying in (None, option_class.underlying)
        and command.class_symbol in (None, option_class.symbol)
        and command.account_type in (None, order.terms.account_type)
    )
