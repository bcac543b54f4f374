"""Rules 7.1 to 7.3: the Kill Switch and lock-out (BOX Rule 7280, SR-BOX-2016-16)."""

from collections.abc import Iterator
from functools import partial
from operator import attrgetter

from exchange.engine.core import firms, lifecycle
from exchange.engine.core.market import Market
from exchange.model.commands import LiftLockOut, PullKillSwitch
from exchange.model.events import KillSwitchPulled
from exchange.model.instruments import root_of
from exchange.model.open_orders import Shelf
from exchange.model.orders import Order, OrderTerms
from exchange.model.participants import Participant
from exchange.model.sides import SIDES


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
    """7.1: orders, quotes or both, optionally only in one underlying, class, series, side or account type."""

    def is_named(is_quote: bool, terms: Shelf | OrderTerms) -> bool:
        in_scope = command.scope in ("all", "quotes" if is_quote else "orders")
        return in_scope and command.account_type in (None, terms.account_type) and command.side in (None, terms.side)

    classes = classes_named(market, command)
    where = partial(firm.orders.where, lambda shelf: is_named(shelf.form == "quote", shelf), classes)
    if command.symbol is None or not classes:
        return where()
    found = where({command.symbol})  # even if it is delisted, since a routed order can outlast its series
    if book := market.series.get(command.symbol):
        quotes = (book.quotes.get((firm.id, side)) for side in SIDES)
        found += where(book.strategies.keys()) + [quote for quote in quotes if quote and is_named(True, quote.terms)]
    return sorted(found, key=attrgetter("id"))


def classes_named(market: Market, command: PullKillSwitch) -> list[str]:
    one = root_of(command.symbol) if command.symbol else command.class_symbol
    return [
        symbol
        for symbol in (market.classes if one is None else market.classes.keys() & {one})
        if command.underlying in (None, market.classes[symbol].underlying) and command.class_symbol in (None, symbol)
    ]


def _warnings(market: Market, command: PullKillSwitch) -> list[str]:
    """7.3: a filter that names nothing removes nothing, which a firm in a hurry must be told."""
    outcome = "but the lock-out removed everything" if command.lock_out else "so nothing was removed"
    return [f"{fault}, {outcome}." for fault in faults(market, command)]


def faults(market: Market, command: PullKillSwitch) -> list[str]:
    return [*_unknown(market, command)] or [*_contradictions(market, command)]


def _unknown(market: Market, command: PullKillSwitch) -> Iterator[str]:
    if command.symbol is not None and command.symbol not in market.series:
        yield f"There is no series {command.symbol}"
    if command.class_symbol is not None and command.class_symbol not in market.classes:
        yield f"There is no class {command.class_symbol}"
    if command.underlying is not None and all(one.underlying != command.underlying for one in market.classes.values()):
        yield f"No class has the underlying {command.underlying}"


def _contradictions(market: Market, command: PullKillSwitch) -> Iterator[str]:
    symbol, class_symbol, underlying = command.symbol, command.class_symbol, command.underlying
    if symbol and class_symbol not in (None, root_of(symbol)):
        yield f"The series {symbol} is in the class {root_of(symbol)}, not {class_symbol}"
    elif named := (root_of(symbol) if symbol else class_symbol):
        subject = f"series {symbol}" if symbol else f"class {named}"
        if underlying not in (None, actual := market.classes[named].underlying):
            yield f"The {subject} has the underlying {actual}, not {underlying}"
