"""Rule 6.3: a new Extended cNBBO Limit, announced by circular with two weeks' notice."""

from exchange.engine.core.market import Market
from exchange.model.circulars import Circular, CircularStatus
from exchange.model.commands import AnnounceLimit, WithdrawCircular
from exchange.model.errors import Rejected, invalid, not_found
from exchange.model.events import CircularChanged, ClassChanged, ParameterChanged
from exchange.model.instruments import ExtendedCnbboLimit
from exchange.model.prices import to_dollars
from exchange.model.times import SECOND, format_time
from exchange.rules import extended_cnbbo

SLACK = 60 * SECOND  # so that "now" by a client's clock, or to the minute, is not in the past
REPEAT_WINDOW = 600 * SECOND


def announce(market: Market, command: AnnounceLimit) -> Circular:
    circular = draft(market, command)
    if circular.id <= market.last.circular:  # a repeat
        return circular
    market.last.circular = circular.id
    market.circulars[circular.id] = market.latest_circulars[circular.class_symbol] = circular
    if circular.effective_at == market.now:
        take_effect(market, circular)
    else:
        market.set_timer("apply_circular", circular, circular.effective_at)
        market.events.append(CircularChanged(circular))
    return circular


def draft(market: Market, command: AnnounceLimit) -> Circular:
    """The circular that this would announce, or the one that it repeats. Nothing changes."""
    if command.class_symbol is not None:
        market.option_class(command.class_symbol)
    limit = command.limit or market.default_limit
    extended_cnbbo.check_bounds(limit)
    if command.waive_notice and not command.reason:
        raise invalid("reason", "Waiving the notice needs a reason.")
    if (latest := market.latest_circulars.get(command.class_symbol)) and _repeats(market, command, latest):
        return latest

    effective_at, full_notice = _effective_at(command, market.now), market.now + extended_cnbbo.NOTICE
    if effective_at < full_notice and not command.waive_notice:
        detail = f"Two weeks' notice runs to {format_time(full_notice)}. Sooner needs a waiver and a reason."
        raise Rejected("notice_too_short", detail, "effective_at")
    if command.effective_at is not None and command.effective_at < market.now - SLACK:
        raise invalid("effective_at", "That time has passed. Give a later one, or none for it to take effect at once.")
    return Circular(
        market.last.circular + 1, command.class_symbol, limit,
        market.now, effective_at, effective_at < full_notice, command.reason, uses_default=command.use_default,
    )  # fmt: skip


def _effective_at(command: AnnounceLimit, now: int) -> int:
    if command.effective_at is None:
        return now if command.waive_notice else now + extended_cnbbo.NOTICE
    return max(command.effective_at, now)


def _repeats(market: Market, command: AnnounceLimit, latest: Circular) -> bool:
    """Is this the request that has just made `latest`, sent again?"""
    limit = None if latest.uses_default else latest.limit
    current = market.classes[latest.class_symbol].extended_cnbbo if latest.class_symbol else market.default_limit
    return (
        (latest.status == "pending" or (latest.status == "effective" and current == limit))
        and market.now - latest.announced_at <= REPEAT_WINDOW
        and (command.limit, command.reason) == (limit, latest.reason)
        and _effective_at(command, latest.announced_at) == latest.effective_at
        and (command.waive_notice or not latest.notice_waived)
    )


def withdraw(market: Market, command: WithdrawCircular) -> Circular:
    circular = market.circulars.get(command.circular_id)
    if circular is None:
        if command.circular_id > market.last.circular:
            raise not_found(f"circular {command.circular_id}")
        raise Rejected("circular_not_pending", f"Circular {command.circular_id} has taken effect or was withdrawn.")
    _retire(market, circular, "withdrawn")
    return circular


def take_effect(market: Market, circular: Circular) -> None:
    new = describe(circular.limit)
    if circular.class_symbol is None:
        old, market.default_limit = market.default_limit, circular.limit
    else:
        option_class = market.classes[circular.class_symbol]
        old, option_class.extended_cnbbo = option_class.extended_cnbbo or market.default_limit, circular.limit
        if circular.uses_default:
            new, option_class.extended_cnbbo, circular.limit = "default", None, market.default_limit
        market.events.append(ClassChanged(option_class, state_changed=False))
    subject_type = "class" if circular.class_symbol else "exchange"
    market.events.append(
        ParameterChanged(
            subject_type, circular.class_symbol, "extended_cnbbo",
            describe(old), new, circular.reason, circular.id,
        )
    )  # fmt: skip
    _retire(market, circular, "effective")
    affected = market.listed[circular.class_symbol].strategies if circular.class_symbol else market.strategies
    for book in affected.values():
        market.stir(book)


def describe(limit: ExtendedCnbboLimit) -> str:
    return f"{to_dollars(limit.percent_bp)}% or {to_dollars(limit.amount)}"


def _retire(market: Market, circular: Circular, status: CircularStatus) -> None:
    market.clear_timer(circular)
    del market.circulars[circular.id]
    circular.status = status
    market.events.append(CircularChanged(circular))
