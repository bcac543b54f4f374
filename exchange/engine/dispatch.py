"""The engine's one door: `apply` runs a command at a given time, and leaves its events in `market.events`."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from exchange.engine.admin import (
    circulars,
    clock_steps,
    expiry,
    listings,
    membership,
    outages,
    schedule,
    trade_errors,
    versions,
)
from exchange.engine.auctions import auction_end, auction_start, crosses
from exchange.engine.controls import kill_switch, risk_limits, sessions
from exchange.engine.core import lifecycle
from exchange.engine.core.market import Market
from exchange.engine.orders import amendments, away, complex_matching, directed, entry, quotes
from exchange.model import commands
from exchange.model.timers import ClassTimer

Handler = Callable[[Market, Any], object]


def apply(market: Market, command: commands.Command, now: int) -> Any:
    """Gives the command's result, or raises Rejected having changed nothing but the time."""
    changes = market.changes
    market.now, market.events = now, []
    changes.levels.clear()
    if changes.away or changes.opening or changes.settled:
        changes.away, changes.opening, changes.settled = [], {}, {}
    last_trade = market.last.trade
    result = HANDLERS[type(command)](market, command)
    if changes.stirred:
        complex_matching.settle(market)
    if market.last.trade != last_trade and market.with_risk_limits:
        _enforce_risk_limits(market)
    return result


def _enforce_risk_limits(market: Market) -> None:
    """12.4: a limit acts once the command is done, with 6.7's trades. Then 6.7 applies again, and may trip another."""
    new = market.events
    while True:
        counted = len(market.events)
        risk_limits.enforce(market, new)
        if not market.changes.stirred:
            return
        complex_matching.settle(market)
        new = market.events[counted:]


def _fire_timer(market: Market, command: commands.FireTimer) -> None:
    if isinstance(command.timer, ClassTimer):
        schedule.fire(market, command.timer)
        return
    subject_id = command.timer.subject_id
    match command.timer.kind:
        case "end_exposure":
            entry.end_exposure(market, market.orders[subject_id])
        case "release_directed":
            directed.release(market, market.orders[subject_id])
        case "end_auction":
            auction_end.conclude(market, market.auctions[subject_id], "timer")
        case "expire_session":
            sessions.end(market, market.sessions[subject_id], "timed_out")
        case "apply_circular":
            circulars.take_effect(market, market.circulars[subject_id])
        case "expire_series":
            expiry.expire(market, date.fromordinal(subject_id))


def _abandon_timer(market: Market, command: commands.AbandonTimer) -> None:
    if isinstance(command.timer, ClassTimer):
        schedule.abandon(market, command.timer)
        return
    subject_id = command.timer.subject_id
    match command.timer.kind:
        case "end_exposure" | "release_directed":
            lifecycle.cancel(market, market.orders[subject_id], "system_error")
        case "end_auction":
            auction_end.close(market, market.auctions[subject_id], "system_error")
        case "expire_session":
            sessions.end(market, market.sessions[subject_id], "system_error")
        case "apply_circular":
            circulars.withdraw(market, commands.WithdrawCircular(subject_id))
        case "expire_series":
            expiry.expire(market, date.fromordinal(subject_id), allocate=False)


def _recover(market: Market, _: commands.Recover) -> None:
    """Before anything can trade, every session ends (7.4). Then come the expiries and closes missed (10.4, 10.6)."""
    sessions.end_all(market)
    while (timer := market.first_timer(among=market.expiries)) and timer.due_at <= market.now:
        if timer.kind == "open_class" and market.expiries and market.expiries[0].due_at <= market.now:
            timer = market.expiries[0]  # the opening trades now, so what has expired since it was due goes first
        _fire_timer(market, commands.FireTimer(timer))


def _unless_stale(handler: Handler, market: Market, command: commands.Edit) -> object:
    versions.check_edit(market, command)
    return handler(market, command)


HANDLERS: dict[type[commands.Command], Handler] = {
    commands.PlaceOrder: entry.place_order,
    commands.AmendOrder: amendments.amend_order,
    commands.CancelOrder: amendments.cancel_order,
    commands.PutQuote: quotes.put_quote,
    commands.ReleaseOrder: directed.release_order,
    commands.SetAwayQuotes: away.set_away_quotes,
    commands.ReportRoute: away.report_route,
    commands.StartAuction: auction_start.start_auction,
    commands.RespondToAuction: auction_start.respond,
    commands.PlaceCross: crosses.place_cross,
    commands.PullKillSwitch: kill_switch.pull,
    commands.LiftLockOut: kill_switch.lift_lock_out,
    commands.SetRiskLimits: risk_limits.set_limits,
    commands.OpenSession: sessions.open_session,
    commands.Heartbeat: sessions.heartbeat,
    commands.EndSession: sessions.end_session,
    commands.ExtendSession: sessions.extend,
    commands.ClockStepped: clock_steps.put_off_timers,
    commands.Recover: _recover,
    commands.CreateClass: listings.create_class,
    commands.UpdateClass: listings.update_class,
    commands.UpdateClasses: listings.update_classes,
    commands.SetCalendar: schedule.set_calendar,
    commands.ListSeries: listings.list_series,
    commands.DelistSeries: listings.delist_series,
    commands.LoadChain: listings.load_chain,
    commands.AnnounceLimit: circulars.announce,
    commands.WithdrawCircular: circulars.withdraw,
    commands.RecordOutage: outages.record,
    commands.WithdrawOutage: outages.withdraw,
    commands.CancelByMoc: amendments.cancel_by_moc,
    commands.BustTrade: trade_errors.bust,
    commands.AdjustTrade: trade_errors.adjust,
    commands.CreateParticipant: membership.create_participant,
    commands.UpdateParticipant: membership.update_participant,
    commands.CreateKey: membership.create_key,
    commands.RevokeKey: membership.revoke_key,
    commands.AdvanceClock: lambda market, _: market.now,  # the sequencer has moved the time, and fired what fell due
    commands.FireTimer: _fire_timer,
    commands.AbandonTimer: _abandon_timer,
}
HANDLERS |= {kind: partial(_unless_stale, each) for kind, each in HANDLERS.items() if issubclass(kind, commands.Edit)}
