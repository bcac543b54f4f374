"""Says what a command would do, or refuses it as its handler would. Nothing here changes anything."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from exchange.engine.admin import circulars, expiry, listings, membership, outages, schedule, versions
from exchange.engine.controls import kill_switch
from exchange.engine.core.market import Market
from exchange.model import commands as c
from exchange.model.instruments import ClassState, OptionClass
from exchange.model.previews import ClassOutcome, OrdersWhere, Preview
from exchange.model.times import trading_day
from exchange.rules.schedule import expiry_warnings


def preview(market: Market, command: c.Command) -> Preview:
    if isinstance(command, c.Edit):
        versions.check_edit(market, command)
    match command:
        case c.UpdateClass() | c.UpdateClasses():
            return _update_classes(market, command)
        case c.SetCalendar():
            return _set_calendar(market, command)
        case c.ListSeries():
            warnings = expiry_warnings((each.expiry for each in command.series), market.overrides)
            return Preview(series_listed=len(listings.unlisted(market, command)), warnings=warnings)
        case c.DelistSeries():
            book = market.series_book(command.symbol, field=None)
            cancels = [OrdersWhere([book.series.root], symbol=command.symbol)]
            return Preview(cancels=cancels, auctions_ended=len(expiry.auctions_in([book])), series_delisted=1)
        case c.UpdateParticipant():
            return _update_participant(market, command)
        case c.PullKillSwitch():
            return _pull_kill_switch(market, command)
        case c.AnnounceLimit():
            return _announce(market, command)
        case c.RecordOutage():
            outage = outages.draft(market, command)
            known = [f"It is already recorded, as outage {outage.id}."] if outage.id in market.outages else []
            return Preview(warnings=known + outages.warnings(outage, market.now))
    raise NotImplementedError(type(command).__name__)


def _update_classes(market: Market, command: c.UpdateClass | c.UpdateClasses) -> Preview:
    named = listings.classes_named(market, command)
    plans = ((each, *listings.plan(market, each, command)) for each in named)
    found = _of_states(
        market, ((each, new.get("state", each.state), closing) for each, new, closing in plans if new or closing)
    )
    found.warnings = listings.update_warnings(command, named)
    return found


def _set_calendar(market: Market, command: c.SetCalendar) -> Preview:
    changes = schedule.changes_under(market, schedule.overrides_after(market, command))
    states = (
        (each, change.state, trading_day(change.at) if change.state == "closed" else None)
        for each, _, change in changes
        if change and (change.state != each.state or change.state == "closed")
    )
    return _of_states(market, states)


def _of_states(market: Market, states: Iterable[tuple[OptionClass, ClassState, date | None]]) -> Preview:
    """Rules 10.1 and 10.3, for classes that take these states, and perhaps close these trading days."""
    found, stopped = Preview(), set()
    closed: defaultdict[date, list[str]] = defaultdict(list)
    for option_class, state, closing in states:
        found.classes.append(ClassOutcome(symbol := option_class.symbol, option_class.state, state))
        if option_class.state == "open" != state:
            stopped.add(symbol)
        if closing:
            closed[closing].append(symbol)
            by_expiry = market.listed[symbol].by_expiry
            found.series_delisted += sum(len(series) for day, series in by_expiry.items() if day <= closing)
    found.classes.sort()
    found.auctions_ended = sum(auction.agency.class_symbol in stopped for auction in market.auctions.values())
    if stopped:
        found.cancels.append(OrdersWhere(sorted(stopped), exposed_at_market=True))
    for day, symbols in closed.items():
        found.cancels += OrdersWhere(symbols, is_gtc=False), OrdersWhere(symbols, expiring_by=day)
    return found


def _update_participant(market: Market, command: c.UpdateParticipant) -> Preview:
    firm = market.firm(command.participant, field=None)
    settings = membership.checked(market, firm, command.settings)
    quotes_stay = settings.get("market_maker", firm.market_maker)
    return Preview(
        cancels=[] if quotes_stay else [OrdersWhere(participant=firm.id, is_quote=True)],
        preferred_classes_lost=sorted(firm.preferred_classes - settings["preferred_classes"]),
    )


def _pull_kill_switch(market: Market, command: c.PullKillSwitch) -> Preview:
    where = OrdersWhere(participant=market.firm(command.participant, field=None).id, in_auctions_too=True)
    if not command.lock_out:
        where = where._replace(
            classes=kill_switch.classes_named(market, command), symbol=command.symbol, side=command.side,
            account_type=command.account_type, is_quote=None if command.scope == "all" else command.scope == "quotes",
        )  # fmt: skip
    return Preview(cancels=[where], warnings=[f"{fault}." for fault in kill_switch.faults(market, command)])


def _announce(market: Market, command: c.AnnounceLimit) -> Preview:
    circular, symbol = circulars.draft(market, command), command.class_symbol
    if circular.id <= market.last.circular:
        return Preview(warnings=[f"It has just been announced, as circular {circular.id}."])
    warnings = ["It takes effect at once."] if circular.effective_at == market.now else []
    for other in market.circulars.values():
        if other.class_symbol == symbol and other.effective_at == circular.effective_at:
            warnings.append(f"Circular {other.id} is due at the same time, and this one will stand in its place.")
        elif other.class_symbol == symbol and other.effective_at > circular.effective_at:
            warnings.append(f"Circular {other.id} is due later, and will then replace this limit.")
    reached = [market.classes[symbol]] if symbol else [one for one in market.classes.values() if not one.extended_cnbbo]
    return Preview(sorted(ClassOutcome(each.symbol, each.state, each.state) for each in reached), warnings=warnings)
