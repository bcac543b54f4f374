"""Says what a command would do, or refuses it as its handler would. Nothing here changes anything."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from functools import cache

from exchange.engine.admin import circulars, expiry, listings, membership, outages, schedule, versions
from exchange.engine.controls import kill_switch
from exchange.engine.core.book import SeriesBook
from exchange.engine.core.market import Market
from exchange.engine.orders import pre_open
from exchange.model import commands as c
from exchange.model.instruments import ClassState, OptionClass, Schedule
from exchange.model.previews import ClassOutcome, OrdersWhere, Preview
from exchange.model.times import LAST_TIME, MILLISECOND, trading_day
from exchange.rules import schedule as rule


def preview(market: Market, command: c.Command) -> Preview:
    if isinstance(command, c.Edit):
        versions.check_edit(market, command)
    match command:
        case c.UpdateClass() | c.UpdateClasses():
            return _update_classes(market, command)
        case c.SetCalendar():
            return _set_calendar(market, command)
        case c.AdvanceClock():
            return _advance_clock(market, min(market.now + command.advance_ms * MILLISECOND, LAST_TIME))
        case c.ListSeries():
            warnings = rule.expiry_warnings((each.expiry for each in command.series), market.overrides)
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
    day, overrides = command.day, schedule.overrides_after(market, command)
    changes = schedule.changes_under(market, overrides)
    states = (
        (each, change.state, trading_day(change.at) if change.state == "closed" else None)
        for each, _, change in changes
        if change and (change.state != each.state or change.state == "closed")
    )
    found = _of_states(market, states)
    if rule.closing_time(day, overrides) is None:
        scheduled = (market.listed[each.symbol] for each in market.classes.values() if each.schedule != "manual")
        if expiring := sum(len(listed.by_expiry.get(day, ())) for listed in scheduled):
            found.warnings.append(f"{day} is the expiry of {expiring:,} series, which could not trade on that day.")
    return found


def _advance_clock(market: Market, end: int) -> Preview:
    """Rules 10.4 and 10.5, for a move that may pass many days."""
    states: list[tuple[OptionClass, ClassState, date | None]] = []
    opening = []

    @cache
    def passed(name: Schedule) -> tuple[ClassState, date | None, bool]:
        """The state that is then due, the last day that closes meanwhile, and whether an opening comes first."""
        last, close = next(rule.past_changes(end, name, market.overrides)), rule.last_close(end, name, market.overrides)
        first = rule.next_change(market.now, name, market.overrides)
        if first.state == "pre_open":
            first = rule.next_change(first.at, name, market.overrides)
        closing = trading_day(close.at) if close.at > market.now else None
        return last.state, closing, first.state == "open" and first.at <= end

    for timer in market.class_timers:
        each = market.classes[timer.class_symbol]
        if each.schedule != "manual" and timer.due_at <= end:
            state, closing, opens = passed(each.schedule)
            if closing or each.state not in ("halted", state):
                states.append((each, state, closing))
            if opens and each.state not in ("open", "halted"):
                opening.append(each.symbol)
    found = _of_states(market, states, opening, expired_by=trading_day(end) - timedelta(1))
    found.auctions_ended = max(found.auctions_ended, sum(each.ends_at <= end for each in market.auctions.values()))
    return found


def _of_states(
    market: Market,
    states: Iterable[tuple[OptionClass, ClassState, date | None]],
    opening: Iterable[str] = (),
    expired_by: date | None = None,
) -> Preview:
    """Rules 10.1 to 10.4, for classes that take these states, and perhaps close these trading days.

    On the way the classes `opening` open too, and every class's series expire up to the date `expired_by`.
    """
    found, stopped, opened = Preview(), set(), set(opening)
    last_expiry = dict.fromkeys(market.listed, expired_by) if expired_by else {}
    closed = []
    for option_class, state, closing in states:
        found.classes.append(ClassOutcome(symbol := option_class.symbol, option_class.state, state))
        if option_class.state == "open" != state:
            stopped.add(symbol)
        elif option_class.state != "open" == state:
            opened.add(symbol)
        if closing:
            closed.append(symbol)
            last_expiry[symbol] = max(closing, expired_by or closing)
    found.classes.sort()
    found.auctions_ended = sum(auction.agency.class_symbol in stopped for auction in market.auctions.values())
    if stopped:
        found.cancels.append(OrdersWhere(sorted(stopped), exposed_at_market=True))
    if closed:
        found.cancels.append(OrdersWhere(closed, is_gtc=False))
    expiring: defaultdict[date, list[str]] = defaultdict(list)
    for symbol, last in last_expiry.items():
        if count := sum(len(series) for day, series in market.listed[symbol].by_expiry.items() if day <= last):
            found.series_delisted += count
            expiring[last].append(symbol)
    found.cancels += (OrdersWhere(symbols, expiring_by=last) for last, symbols in expiring.items())
    _count_openings(market, found, opened)
    return found


def _count_openings(market: Market, found: Preview, symbols: Iterable[str]) -> None:
    """Rule 10.2's opening matches in these classes."""
    books = (book for symbol in symbols for each in market.listed[symbol].by_expiry.values() for book in each.values())
    for book in filter(SeriesBook.is_locked_or_crossed, books):
        if opening := pre_open.opening_of(book):
            found.opening_series += 1
            found.opening_contracts += opening.quantity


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
