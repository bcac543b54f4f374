"""Collects the rows that a group of commands must write."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from sqlalchemy import Table

from exchange.feeds.publisher import Page
from exchange.fix.outbox import Sealed
from exchange.model import events
from exchange.model.auctions import Auction
from exchange.model.commands import CancelOrder, Command, FireTimer, PlaceOrder, PutQuote
from exchange.model.fix import Batch, Name
from exchange.model.instruments import OptionClass
from exchange.model.orders import Order, order_behind
from exchange.model.participants import Key
from exchange.model.times import format_time
from exchange.store.schema import fix, tables
from exchange.store.writing import busy_rows, hiding, rows
from exchange.store.writing.statement import EVENT_PAGES, Statement, Text, combine
from exchange.store.writing.writes import Row, Values, Write, insert, update, upsert

_INSERT = {table: insert(table) for table in tables.metadata.sorted_tables}
_GAPS = """
    CASE WHEN series.delisted_at IS NULL OR excluded.delisted_at IS NOT NULL THEN series.gaps
    ELSE coalesce(series.gaps, tstzmultirange()) + multirange(tstzrange(series.delisted_at, excluded.listed_at)) END
"""
_UPSERT = {table: upsert(table) for table in tables.metadata.sorted_tables} | {
    tables.series: upsert(tables.series, keep=("listed_at", "listed_sequence"), gaps=_GAPS),
    tables.circulars: upsert(tables.circulars, keep=("announced_sequence",)),
    tables.outages: upsert(tables.outages, keep=("sequence", "time")),
}
_UPDATE_AVERAGES = update(tables.orders, ("filled_cents", "busted_quantity"))
_CORRECT_TRADES, _CORRECT_FILLS = (update(each, ("status", "adjusted_price")) for each in (tables.trades, tables.fills))
_BUST_PACKAGES = update(tables.packages, ("busted",))


class Journal:
    def __init__(self, last_sequence: int, last_fill_id: int) -> None:
        self.sequence, self._last_fill_id = last_sequence, last_fill_id
        self._now = 0
        self._begin()

    def _begin(self) -> None:
        self._commands: list[Values] = []
        self._appended: defaultdict[Write, list[Any]] = defaultdict(list)
        self._replaced: defaultdict[Write, dict[object, Row]] = defaultdict(dict)
        # Each order is written once, as the group leaves it, with the time of its last change.
        self._new_orders: dict[Order, int] = {}  # with the time of its acceptance
        self._changed_orders: dict[Order, int] = {}
        self._cancelled_orders: dict[Order, int] = {}  # most quote sides are only here, which is far cheaper to write
        self._corrected_orders: dict[Order, None] = {}  # for these, `updated_at` stays as it was
        self._fix_pages: list[Text] = []

    @property
    def is_empty(self) -> bool:
        return not (self._commands or self._appended or self._fix_pages)

    @property
    def _time(self) -> str:
        return format_time(self._now)

    def record(
        self,
        command: Command,
        key: Key | None,
        now: int,
        outcome: str,
        result: object,
        caused: Iterable[events.Event],
        cl_ord_id: str | None = None,
    ) -> None:
        self.sequence += 1
        self._now = now
        request: object
        if outcome == "accepted" and type(command) is PutQuote:
            request = busy_rows.quote_in_brief(command)
        elif outcome == "accepted" and (type(command) is PlaceOrder or type(command) is CancelOrder):
            request = None  # other rows say all that it asked for
        else:
            request = rows.fields_of(command) | ({"cl_ord_id": cl_ord_id} if cl_ord_id else {})
        kind = command.timer.kind if type(command) is FireTimer else _snake_case(type(command).__name__)
        order_id = result.id if type(result) is Order else None
        self._commands.append(
            (self.sequence, now, kind, outcome, key and key.id, key and key.participant, order_id, request)
        )
        for event in caused:
            _RECORDERS[type(event)](self, event)

    def hide_last(self, auction_id: int) -> None:
        """Keep the command that was just recorded from the views until this auction ends."""
        self._appended[hiding.COMMANDS].append((auction_id, *self._commands[-1]))
        self._commands[-1] = hiding.placeholder(self._commands[-1])

    def rewrite(self, order: Order) -> None:
        self._changed_orders[order] = self._now

    def record_fix(self, sealed: Sealed, names: list[tuple[tuple[str, str], Name]], now: int) -> None:
        writes = self._appended
        if sealed.changed:
            writes[_UPSERT[fix.sessions]] = [rows.fix_session(session) for session in sealed.changed]
        if sealed.moved:
            writes[busy_rows.FIX_NUMBERS] = [
                (each.id, each.next_in, each.next_out, tuple(each.unsent)) for each in sealed.moved
            ]
        if names:
            writes[busy_rows.FIX_NAMES] = [(*key, name.order_id, name.fingerprint, name.day) for key, name in names]
        for each in sealed.outgoing:
            if isinstance(each, Batch):
                self._fix_pages += busy_rows.fix_pages(each, now)

    def seal(self, pages: list[Page]) -> Statement:
        writes, lone = self._appended, len(self._commands) <= 1
        if self._commands:
            writes[busy_rows.COMMANDS] = self._commands
        self._write_orders()
        for write, latest in self._replaced.items():
            writes[write] = list(latest.values())
        texts: list[Text] = [(EVENT_PAGES, (stream, first, last), lines) for stream, first, last, lines in pages]
        texts += self._fix_pages
        self._begin()
        return combine(writes, texts, lone)

    def _write_orders(self) -> None:
        writes, changed, cancelled = self._appended, self._changed_orders, self._cancelled_orders
        corrected, usual = self._corrected_orders, []
        for order, time in self._new_orders.items():
            time = cancelled.pop(order, changed.pop(order, time))
            if values := busy_rows.usual_order(order, time):
                usual.append(values)
            else:
                write = hiding.NEW_RESPONSES if order.kind == "improvement" else busy_rows.NEW_ORDERS
                writes[write].append(busy_rows.new_order(order, time))
        if usual:
            writes[busy_rows.USUAL_ORDERS] = usual
        for order in [each for each in cancelled if each in changed or each in corrected]:
            changed[order] = cancelled.pop(order)
        for times in (changed, cancelled):
            for order in [each for each in times if each.kind == "improvement"]:
                writes[hiding.RESPONSE_STATES].append(busy_rows.order_state(order, times.pop(order)))
                corrected.pop(order, None)
        if cancelled:
            writes[busy_rows.CANCELLATIONS] = busy_rows.cancellations(cancelled)
        if changed:
            writes[busy_rows.ORDER_STATES] = [busy_rows.order_state(order, time) for order, time in changed.items()]
        for order in corrected:
            if order not in changed and order not in self._new_orders:
                writes[_UPDATE_AVERAGES].append(rows.average(order))

    def _append(self, table: Table, **row: Any) -> None:
        """Add a row. It names the command that caused it, if its table has the columns for that."""
        self._appended[_INSERT[table]].append({"sequence": self.sequence, "time": self._time, **row})

    def _replace(self, table: Table, key: object, row: Row, **first_only: Any) -> None:
        latest = self._replaced[_UPSERT[table]]
        earlier = latest.get(key, first_only)
        latest[key] = row | {name: earlier[name] for name in first_only}

    def _accepted(self, event: events.OrderAccepted) -> None:
        order = event.order
        self._new_orders[order] = self._now
        if order.terms.legs:
            self._appended[_INSERT[tables.order_legs]] += rows.legs(order)

    def _cancelled(self, event: events.OrderCancelled) -> None:
        self._cancelled_orders[event.order] = self._now

    def _changed(self, event: events.OrderEvent) -> None:
        self.rewrite(event.order)
        self._note_change(event.type, event.order)

    def _note_change(self, type: str, order: Order, **of_a_fill: int) -> None:
        row = rows.order_change(order) | of_a_fill
        self._append(tables.order_changes, type=type, last_fill_id=self._last_fill_id, **row)

    def _traded(self, event: events.Traded) -> None:
        self._changed_orders[event.buy.order] = self._changed_orders[event.sell.order] = self._now
        self._appended[busy_rows.TRADES].append(busy_rows.trade(event.trade, self.sequence))
        self._appended[busy_rows.FILLS] += (busy_rows.fill(event.buy), busy_rows.fill(event.sell))
        self._last_fill_id = event.sell.id

    def _trade_corrected(self, event: events.TradeCorrected) -> None:
        trade, changed = event.past.trade, rows.as_corrected(event.past)
        self._replaced[_CORRECT_TRADES][trade.id] = {"id": trade.id, **changed}
        for fill in event.past.fills:
            self._replaced[_CORRECT_FILLS][fill.id] = {"id": fill.id, **changed}
            self._corrected_orders[fill.order] = None
            prices = {"price": trade.price, "old_price": event.old_price}
            self._note_change(f"fill.{trade.status}", fill.order, fill_id=fill.id, **prices)
        if trade.package_id:
            self._replaced[_BUST_PACKAGES][trade.package_id] = {"id": trade.package_id, "busted": True}
        change = {"old_price": event.old_price, "new_price": None if trade.status == "busted" else trade.price}
        self._append(
            tables.trade_corrections, trade_id=trade.id, auction_id=trade.auction_id, reason=event.reason, **change
        )

    def _package(self, event: events.PackageTraded) -> None:
        self._append(tables.packages, **rows.package(event.package))

    def _route_reported(self, event: events.RouteReported) -> None:
        self._append(tables.route_reports, **rows.fields_of(event.report))
        if event.fill:
            self.rewrite(event.fill.order)
            self._appended[busy_rows.FILLS].append(busy_rows.fill(event.fill))
            self._last_fill_id = event.fill.id

    def _crossed(self, event: events.Crossed) -> None:
        self._append(tables.crosses, kind=event.kind, buy_order_id=event.buy.id, sell_order_id=event.sell.id)

    def _preference(self, event: events.PreferenceApplied) -> None:
        figures = rows.fields_of(event)
        order, quote = figures.pop("order"), figures.pop("quote")
        self._append(tables.preferenced_allocations, order_id=order.id, quote_order_id=quote and quote.id, **figures)

    def _self_trade(self, event: events.SelfTradePrevented) -> None:
        facts = rows.fields_of(event)
        ids = {"incoming_order_id": facts.pop("incoming").id, "resting_order_id": facts.pop("resting").id}
        self._append(tables.self_trade_preventions, **ids, **facts)

    def _auction(self, event: events.AuctionStarted | events.AuctionEnded) -> None:
        self._replace(tables.auctions, event.auction.id, rows.auction(event.auction))

    def _allocated(self, event: events.AuctionAllocated) -> None:
        level = {"auction_id": event.auction.id, "price": event.price, "final_level": event.final_level}
        for step in event.steps:
            shared = {**level, "step": step.name, "quantity_left": step.quantity_left, "percent": step.percent}
            for position, (party, size, quantity) in enumerate(step.allotments):
                own = {"position": position, "order_id": party and order_behind(party).id, "size": size}
                self._append(tables.auction_allocations, **shared, **own, quantity=quantity)

    def _kill_switch(self, event: events.KillSwitchPulled) -> None:
        results = {"cancelled": event.cancelled, "pending": event.pending, "not_cancelled": event.not_cancelled}
        who = {"participant_id": event.request.participant, "by_exchange": event.by_exchange}
        self._append(tables.kill_switches, **who, **rows.fields_of(event.request), **results)

    def _risk_limits(self, event: events.RiskLimitsSet) -> None:
        for kind, limit in event.limits._asdict().items():
            row = {"participant_id": event.participant, "kind": kind, "last_fill_id": event.last_fill_id}
            self._replace(tables.risk_limits, (event.participant, kind), row | (limit._asdict() if limit else {}))

    def _risk_trip(self, event: events.RiskLimitTripped) -> None:
        self._append(tables.risk_trips, **rows.risk_trip(event))

    def _session(self, event: events.SessionChanged) -> None:
        self._replace(tables.sessions, event.session.id, rows.session(event.session))

    def _timer_moved(self, event: events.TimerMoved) -> None:
        if isinstance(subject := event.subject, Order):
            self.rewrite(subject)
        elif isinstance(subject, Auction):
            self._replace(tables.auctions, subject.id, rows.auction(subject))
        elif isinstance(subject, OptionClass):
            self._replace(tables.classes, subject.symbol, rows.option_class(subject))
        else:
            self._replace(tables.sessions, subject.id, rows.session(subject))

    def _class(self, event: events.ClassChanged) -> None:
        option_class = event.option_class
        self._replace(tables.classes, option_class.symbol, rows.option_class(option_class))
        if event.state_changed:
            time = self._time if event.since is None else format_time(event.since)
            self._append(tables.class_states, class_symbol=option_class.symbol, state=option_class.state, time=time)

    def _calendar(self, event: events.CalendarChanged) -> None:
        row = {
            "day": event.day,
            "in_force": bool(event.override),
            **(event.override._asdict() if event.override else {}),
        }
        self._replace(tables.calendar_overrides, event.day, row)

    def _series(self, event: events.SeriesChanged) -> None:
        row = rows.series(event.series) | {"delisted_at": None if event.listed else self._time}
        self._replace(tables.series, event.series.symbol, row, listed_at=self._time, listed_sequence=self.sequence)

    def _away_quote(self, event: events.AwayQuoteChanged) -> None:
        bid, ask = event.quote
        row = {"symbol": event.symbol, "bid": bid, "ask": ask, "time": self._time}
        self._replace(tables.away_quotes, event.symbol, row)

    def _participant(self, event: events.ParticipantAdmitted | events.ParticipantChanged) -> None:
        self._replace(tables.participants, event.participant.id, rows.participant(event.participant))

    def _preferred(self, event: events.PreferredStatusChanged) -> None:
        self._append(tables.preferred_status, participant_id=event.participant, **rows.fields_of(event))

    def _key(self, event: events.KeyChanged) -> None:
        self._replace(tables.api_keys, event.key.id, rows.key(event.key))

    def _circular(self, event: events.CircularChanged) -> None:
        row = rows.circular(event.circular) | {"status_sequence": self.sequence}
        self._replace(tables.circulars, event.circular.id, row, announced_sequence=self.sequence)

    def _outage(self, event: events.OutageChanged) -> None:
        self._replace(
            tables.outages, event.outage.id, rows.outage(event.outage), sequence=self.sequence, time=self._time
        )

    def _parameter(self, event: events.ParameterChanged) -> None:
        self._append(tables.parameter_changes, **rows.fields_of(event))


@cache
def _snake_case(name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()


_RECORDERS: dict[type[events.Event], Callable[[Journal, Any], None]] = {
    **dict.fromkeys(events.OrderEvent.__subclasses__(), Journal._changed),
    events.OrderCancelled: Journal._cancelled,
    events.OrderAccepted: Journal._accepted,
    events.Traded: Journal._traded,
    events.TradeCorrected: Journal._trade_corrected,
    events.RiskLimitsSet: Journal._risk_limits,
    events.RiskLimitTripped: Journal._risk_trip,
    events.CalendarChanged: Journal._calendar,
    events.PackageTraded: Journal._package,
    events.RouteReported: Journal._route_reported,
    events.Crossed: Journal._crossed,
    events.PreferenceApplied: Journal._preference,
    events.SelfTradePrevented: Journal._self_trade,
    events.AuctionStarted: Journal._auction,
    events.AuctionAllocated: Journal._allocated,
    events.AuctionEnded: Journal._auction,
    events.KillSwitchPulled: Journal._kill_switch,
    events.SessionChanged: Journal._session,
    events.TimerMoved: Journal._timer_moved,
    events.ClassChanged: Journal._class,
    events.SeriesChanged: Journal._series,
    events.AwayQuoteChanged: Journal._away_quote,
    events.ParticipantAdmitted: Journal._participant,
    events.ParticipantChanged: Journal._participant,
    events.PreferredStatusChanged: Journal._preferred,
    events.KeyChanged: Journal._key,
    events.CircularChanged: Journal._circular,
    events.OutageChanged: Journal._outage,
    events.ParameterChanged: Journal._parameter,
}
