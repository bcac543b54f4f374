"""Rule 4.3: the outages that excuse a Market Maker from quoting."""

from dataclasses import replace

from exchange.engine.core.market import Market
from exchange.model.circulars import Outage
from exchange.model.commands import RecordOutage, WithdrawOutage
from exchange.model.errors import invalid, not_found
from exchange.model.events import OutageChanged, ParameterChanged
from exchange.model.times import DAY, format_time

LONG_AGO = 62 * DAY  # before last month, which may still be being judged


def record(market: Market, command: RecordOutage) -> Outage:
    outage = draft(market, command)
    if outage.id not in market.outages:
        market.last.outage, market.outages[outage.id] = outage.id, outage
        market.events.append(OutageChanged(outage))
    return outage


def draft(market: Market, command: RecordOutage) -> Outage:
    """The outage that this would record, or the one that it repeats. Nothing changes."""
    if command.ends_at <= command.starts_at:
        raise invalid("ends_at", "An outage must end after it starts.")
    if command.class_symbol is not None and command.class_symbol not in market.classes:
        raise invalid("class", f"There is no class {command.class_symbol}.")
    if command.participant is not None:
        market.firm(command.participant)
    terms = command.starts_at, command.ends_at, command.class_symbol, command.participant, command.reason
    new = Outage(market.last.outage + 1, *terms)
    return next((each for each in market.outages.values() if each == Outage(each.id, *terms)), new)


def warnings(outage: Outage, now: int) -> list[str]:
    """A wrong year or month is easily typed, and would excuse far more, or nothing."""
    found = []
    if (length := outage.ends_at - outage.starts_at) > DAY:
        who, where = outage.participant or "every firm", outage.class_symbol or "every class"
        found.append(f"It lasts {length / DAY:,.1f} days, and excuses {who} in {where} for all that time.")
    if outage.starts_at > now or outage.ends_at > now + DAY:
        found.append(f"It {'starts' if outage.starts_at > now else 'ends'} in the future.")
    elif outage.ends_at < now - LONG_AGO:
        found.append(f"It ended {(now - outage.ends_at) // DAY:,} days ago.")
    return found


def withdraw(market: Market, command: WithdrawOutage) -> Outage:
    """It stays on record, and excuses nothing. A repeat changes nothing."""
    if (outage := market.outages.get(command.outage_id)) is None:
        raise not_found(f"outage {command.outage_id}")
    if outage.withdrawn_at is None:
        outage = market.outages[outage.id] = replace(outage, withdrawn_at=market.now, withdrawal_reason=command.reason)
        change = f"outage.{outage.id}", f"{format_time(outage.starts_at)} to {format_time(outage.ends_at)}", "withdrawn"
        market.events += [OutageChanged(outage), ParameterChanged("exchange", None, *change, command.reason)]
    return outage
