"""Rule 6.3: a new Extended cNBBO Limit, announced by circular with two weeks' notice. Also rule 4.3's outages."""

from exchange.engine.core.market import Market
from exchange.model.circulars import Circular, CircularStatus, Outage
from exchange.model.commands import AnnounceLimit, RecordOutage, WithdrawCircular
from exchange.model.errors import Rejected, invalid, not_found
from exchange.model.events import CircularChanged, ClassChanged, OutageRecorded, ParameterChanged
from exchange.model.instruments import ExtendedCnbboLimit
from exchange.model.prices import to_dollars
from exchange.model.times import format_time
from exchange.rules import extended_cnbbo


def announce(market: Market, command: AnnounceLimit) -> Circular:
    if command.class_symbol is not None:
        market.option_class(command.class_symbol)
    extended_cnbbo.check_bounds(command.limit)
    if command.waive_notice and not command.reason:
        raise invalid("reason", "Waiving the notice needs a reason.")
    full_notice = market.now + extended_cnbbo.NOTICE
    asked = command.effective_at
    if asked is None:
        asked = market.now if command.waive_notice else full_notice
    if asked < full_notice and not command.waive_notice:
        detail = f"Two weeks' notice runs to {format_time(full_notice)}. Sooner needs waive_notice and a reason."
        raise Rejected("notice_too_short", detail, "effective_at")

    market.last.circular += 1
    circular = Circular(
        market.last.circular, command.class_symbol, command.limit,
        market.now, max(asked, market.now), asked < full_notice, command.reason,
    )  # fmt: skip
    market.circulars[circular.id] = circular
    if circular.effective_at == market.now:
        take_effect(market, circular)
    else:
        market.set_timer("apply_circular", circular, circular.effective_at)
        market.events.append(CircularChanged(circular))
    return circular


def withdraw(market: Market, command: WithdrawCircular) -> Circular:
    circular = market.circulars.get(command.circular_id)
    if circular is None:
        if command.circular_id > market.last.circular:
            raise not_found(f"circular {command.circular_id}")
        raise Rejected("circular_not_pending", f"Circular {command.circular_id} has taken effect or was withdrawn.")
    _retire(market, circular, "withdrawn")
    return circular


def take_effect(market: Market, circular: Circular) -> None:
    if circular.class_symbol is None:
        old, market.default_limit = market.default_limit, circular.limit
    else:
        option_class = market.classes[circular.class_symbol]
        old, option_class.extended_cnbbo = option_class.extended_cnbbo or market.default_limit, circular.limit
        market.events.append(ClassChanged(option_class, state_changed=False))
    subject_type = "class" if circular.class_symbol else "exchange"
    market.events.append(
        ParameterChanged(
            subject_type, circular.class_symbol, "extended_cnbbo",
            describe(old), describe(circular.limit), circular.reason, circular.id,
        )
    )  # fmt: skip
    _retire(market, circular, "effective")
    affected = market.listed[circular.class_symbol].strategies if circular.class_symbol else market.strategies
    for book in affected.values():
        market.stir(book)


def record_outage(market: Market, command: RecordOutage) -> Outage:
    if command.ends_at <= command.starts_at:
        raise invalid("ends_at", "Must be after starts_at.")
    if command.class_symbol is not None and command.class_symbol not in market.classes:
        raise invalid("class", f"There is no class {command.class_symbol}.")
    if command.participant is not None:
        market.firm(command.participant)
    market.last.outage += 1
    outage = Outage(
        market.last.outage,
        command.starts_at,
        command.ends_at,
        command.class_symbol,
        command.participant,
        command.reason,
    )
    market.events.append(OutageRecorded(outage))
    return outage


def describe(limit: ExtendedCnbboLimit) -> str:
    return f"{to_dollars(limit.percent_bp)}% or {to_dollars(limit.amount)}"


def _retire(market: Market, circular: Circular, status: CircularStatus) -> None:
    market.clear_timer(circular)
    del market.circulars[circular.id]
    circular.status = status
    market.events.append(CircularChanged(circular))
