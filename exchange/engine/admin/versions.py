"""The version of each thing that can be edited, so that an edit made from a stale reading can be refused.

A version is a digest of the thing's settings. So it needs no storing, and every server works out the same one.
"""

from collections.abc import Iterable
from dataclasses import fields
from hashlib import blake2b
from operator import attrgetter

from exchange.engine.admin import listings
from exchange.engine.core.market import Market
from exchange.model import commands as c
from exchange.model.calendar import Override
from exchange.model.circulars import Circular
from exchange.model.errors import Rejected
from exchange.model.instruments import ClassState, ExtendedCnbboLimit, OptionClass
from exchange.model.participants import Participant
from exchange.model.protections import RiskLimits
from exchange.model.trades import TradeStatus

_class_settings = attrgetter(
    *(each.name for each in fields(OptionClass) if each.name not in ("state", "timer", "halt"))
)


def of_classes(classes: Iterable[OptionClass]) -> str:
    return _digest([(_class_settings(each), _state(each)) for each in classes])


def _state(option_class: OptionClass) -> ClassState:
    """A class that waits its turn to open is as good as open."""
    return "open" if option_class.timer and option_class.timer.kind == "open_class" else option_class.state


def of_firm(firm: Participant) -> str:
    return _digest(firm.market_maker, sorted(firm.preferred_classes), firm.stp_mode, firm.skip_over, firm.locked_out)


def of_risk_limits(firm: Participant) -> str:
    return _digest(firm.risk_limits or RiskLimits())


def of_day(override: Override | None) -> str:
    return _digest(override)


def of_limit(class_symbol: str | None, limit: ExtendedCnbboLimit | None, pending: Iterable[Circular]) -> str:
    """Of a class's own limit or, with no class, the default."""
    return _digest(limit, sorted(each.id for each in pending if each.class_symbol == class_symbol))


def of_trade(price: int, status: TradeStatus) -> str:
    return _digest(price, status)


def of_subject(market: Market, command: c.Edit) -> str | None:
    """The version of what a command changes. None: that is not in memory, and the command will say so."""
    match command:
        case c.UpdateClass() | c.UpdateClasses():
            return of_classes(listings.classes_named(market, command))
        case c.UpdateParticipant() | c.LiftLockOut():
            return of_firm(market.firm(command.participant, field=None))
        case c.SetRiskLimits():
            return of_risk_limits(market.firm(command.participant, field=None))
        case c.SetCalendar():
            return of_day(market.overrides.get(command.day))
        case c.AnnounceLimit(class_symbol=symbol):
            limit = market.option_class(symbol).extended_cnbbo if symbol else market.default_limit
            return of_limit(symbol, limit, market.circulars.values())
        case c.CorrectTrade() if past := market.past_trades.get(command.trade_id):
            return of_trade(past.trade.price, past.trade.status)
    return None


def check_edit(market: Market, command: c.Edit) -> None:
    if command.if_match is not None and (version := of_subject(market, command)):
        check(command.if_match, version)


def check(if_match: frozenset[str] | None, version: str) -> None:
    if if_match is not None and version not in if_match:
        raise Rejected("precondition_failed", "This has changed since you read it, so nothing was done. Read it again.")


def _digest(*settings: object) -> str:
    return blake2b(repr(settings).encode(), digest_size=12).hexdigest()
