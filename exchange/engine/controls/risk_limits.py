"""Rule 12.4, a house rule: a firm's limits on how fast it trades, and what happens when one trips."""

from collections.abc import Iterable

from exchange.engine.controls import kill_switch
from exchange.engine.core import lifecycle
from exchange.engine.core.market import Market
from exchange.model.commands import PullKillSwitch, SetRiskLimits
from exchange.model.events import Event, ParameterChanged, RiskLimitsSet, RiskLimitTripped, Traded
from exchange.model.orders import OrderKind
from exchange.model.participants import Participant
from exchange.model.prices import to_dollars
from exchange.model.protections import RiskKind, RiskLimit, RiskLimits, Tally
from exchange.rules import risk_limits as rule

ACTIVITY_REASON = "The activity limit tripped."

Counted = dict[tuple[Participant, str | None], None]  # tallies, by firm and class. A set that keeps its order


def set_limits(market: Market, command: SetRiskLimits) -> RiskLimits:
    """A firm's `quotes` and `activity` limits are set together, and only later fills count toward them."""
    firm = market.firm(command.participant, field=None)
    for kind, old, new in zip(RiskLimits._fields, firm.risk_limits or RiskLimits(), command.limits, strict=True):
        if old or new:
            change = f"risk_limits.{kind}", _describe(old), _describe(new)
            market.events.append(ParameterChanged("participant", firm.id, *change, command.reason))
    firm.risk_limits, firm.tallies = command.limits if any(command.limits) else None, {}
    market.with_risk_limits = {each.id for each in market.participants.values() if each.risk_limits}
    market.events.append(RiskLimitsSet(firm.id, command.limits, market.last.fill))
    return command.limits


def enforce(market: Market, events: Iterable[Event]) -> None:
    """Count these events' fills, and act on each limit that they trip. `quotes` limits act first."""
    counted: Counted = {}
    for event in events:
        if type(event) is Traded:
            for fill in (event.buy, event.sell):
                order = fill.order
                if limits := (firm := market.participants[order.participant]).risk_limits:
                    for class_symbol in tallies_for(limits, order.kind, order.class_symbol):
                        counted[firm, class_symbol] = None
                        count(firm, class_symbol, fill.time, fill.price, fill.quantity)
    if not counted:
        return
    tripped = [(firm, class_symbol) for firm, class_symbol in counted if _trips(market, firm, class_symbol)]
    for firm, class_symbol in sorted(tripped, key=lambda each: each[1] is None):
        _act(market, firm, class_symbol)


def tallies_for(limits: RiskLimits, kind: OrderKind, class_symbol: str) -> list[str | None]:
    """`quotes` counts the fills of the firm's quotes, class by class, and `activity` all its fills."""
    by_class = [class_symbol] if limits.quotes and kind == "quote" else []
    return [*by_class, None] if limits.activity else [*by_class]


def count(firm: Participant, class_symbol: str | None, time: int, price: int, contracts: int) -> None:
    """Toward the `quotes` limit in a class, or with no class toward the `activity` limit."""
    tally = firm.tallies.get(class_symbol) or firm.tallies.setdefault(class_symbol, Tally())
    tally.add(time, contracts, rule.premium(price, contracts))


def _limit(firm: Participant, class_symbol: str | None) -> RiskLimit:
    limit = firm.risk_limits and (firm.risk_limits.quotes if class_symbol else firm.risk_limits.activity)
    assert limit
    return limit


def _trips(market: Market, firm: Participant, class_symbol: str | None) -> bool:
    limit, tally = _limit(firm, class_symbol), firm.tallies[class_symbol]
    tally.drop_through(rule.too_old(limit, market.now))
    return rule.trips(limit, tally.totals)


def _act(market: Market, firm: Participant, class_symbol: str | None) -> None:
    kind: RiskKind = "quotes" if class_symbol else "activity"
    totals = firm.tallies.pop(class_symbol).totals  # they start again from nothing
    limit = _limit(firm, class_symbol)
    market.events.append(RiskLimitTripped(firm.id, kind, class_symbol, limit, totals, market.last.fill))
    if class_symbol:
        for quote in firm.orders.where(lambda shelf: shelf.form == "quote", [class_symbol]):
            lifecycle.cancel(market, quote, "quote_protection")
    else:
        kill_switch.pull(market, PullKillSwitch(firm.id, lock_out=True, reason=ACTIVITY_REASON), by_exchange=True)


def _describe(limit: RiskLimit | None) -> str:
    if limit is None:
        return "none"
    figures = limit._asdict() | {"premium": limit.premium and to_dollars(limit.premium)}
    return " ".join(f"{name}={figure}" for name, figure in figures.items() if figure)
