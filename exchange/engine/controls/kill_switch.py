"""Rules 7.1 to 7.3: the Kill Switch and lock-out (BOX Rule 7280, SR-BOX-2016-16)."""

from exchange.engine.core import firms, lifecycle
from exchange.engine.core.market import Market
from exchange.model.commands import LiftLockOut, PullKillSwitch
from exchange.model.events import KillSwitchPulled
from exchange.model.open_orders import Shelf
from exchange.model.orders import Order
from exchange.model.participants import Participant


def pull(market: Market, command: PullKillSwitch, by_exchange: bool = False) -> KillSwitchPulled:
    firm = market.firm(command.participant, field=None)
    confirmation = KillSwitchPulled(
        command, cancelled=0, pending=[], not_cancelled=[], warnings=_warnings(market, command), by_exchange=by_exchange
    )
    # 7.2: with lock-out, everything is removed whatever the filters say.
    for order in list(firm.orders) if command.lock_out else _named(market, firm, command):
        if order.is_paired:
            confirmation.not_cancelled.append(order.id)  # 7.3: a running auction's own pair completes
            continue
        lifecycle.cancel(market, order, "kill_switch")
        if order.status == "routed":
            confirmation.pending.append(order.id)
        else:
            confirmation.cancelled += 1
    if command.lock_out:
        firms.change(market, firm, {"locked_out": True}, command.reason, by_exchange)
    market.events.append(confirmation)
    return confirmation


def lift_lock_out(market: Market, command: LiftLockOut) -> Participant:
    firm = market.firm(command.participant, field=None)
    firms.change(market, firm, {"locked_out": False}, command.reason)
    return firm


def _named(market: Market, firm: Participant, command: PullKillSwitch) -> list[Order]:
    """7.1: orders, quotes or both, optionally only in one underlying, class or account type."""

    def is_named(shelf: Shelf) -> bool:
        in_scope = command.scope in ("all", "quotes" if shelf.form == "quote" else "orders")
        return in_scope and command.account_type in (None, shelf.account_type)

    classes = [
        each.symbol
        for each in market.classes.values()
        if command.underlying in (None, each.underlying) and command.class_symbol in (None, each.symbol)
    ]
    return firm.orders.where(is_named, classes)


def _warnings(market: Market, command: PullKillSwitch) -> list[str]:
    """7.3: a filter that names nothing removes nothing, which a firm in a hurry must be told."""
    symbol, underlying, faults = command.class_symbol, command.underlying, []
    if symbol is not None and symbol not in market.classes:
        faults.append(f"There is no class {symbol}")
    if underlying is not None and all(each.underlying != underlying for each in market.classes.values()):
        faults.append(f"No class has the underlying {underlying}")
    if not faults and symbol and underlying and (actual := market.classes[symbol].underlying) != underlying:
        faults.append(f"The class {symbol} has the underlying {actual}, not {underlying}")
    outcome = "but the lock-out removed everything" if command.lock_out else "so nothing was removed"
    return [f"{fault}, {outcome}." for fault in faults]
