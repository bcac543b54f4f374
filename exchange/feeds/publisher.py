"""Turns what happened into numbered messages: one public stream, and one private stream for each firm."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from msgspec import Struct, json

from exchange.engine.core.market import Market
from exchange.feeds import messages
from exchange.feeds.books import BookChanges
from exchange.feeds.chains import ChainRows
from exchange.feeds.filters import ANY_CLASS, EventFilter
from exchange.feeds.messages import Json
from exchange.model import events
from exchange.model.commands import Command, EntryCommand
from exchange.model.errors import Rejected
from exchange.model.fix import Outgoing
from exchange.model.times import format_time
from exchange.model.trades import Fill

MARKET_DATA = "market-data"  # in lower case, so it is no participant's id
PAGE_EVENTS = 24  # about as many as PostgreSQL keeps in one row without a TOAST table


_encode = json.Encoder().encode


class Message(Struct, gc=False):
    """An event as its stream carries it. `filters.py` relies on the order of these fields."""

    sequence: int
    time: str
    type: str
    data: Json | Struct


class Stream:
    __slots__ = ("last_sequence", "lines")

    def __init__(self, last_sequence: int = 0) -> None:
        self.last_sequence = last_sequence
        self.lines: list[bytes] = []  # its events since the last seal


class Page(NamedTuple):
    """Consecutive events of one stream, a line of JSON each."""

    stream: str
    first_sequence: int
    last_sequence: int
    lines: bytes

    def events(self, after: int, wanted: EventFilter) -> Iterator[tuple[int, bytes]]:
        """Those after this number that pass the filter."""
        numbered = enumerate(self.lines.split(b"\n"), start=self.first_sequence)
        return ((number, line) for number, line in numbered if number > after and wanted.passes(line))

    @property
    def concerns_every_class(self) -> bool:
        return any(ANY_CLASS not in line for line in self.lines.split(b"\n"))


@dataclass(slots=True)
class Publication:
    """What one group of commands has to tell, once it is committed."""

    pages: list[Page] = field(default_factory=list)
    ended_sessions: set[int] = field(default_factory=set)
    revoked_keys: set[int] = field(default_factory=set)
    for_fix: Sequence[Outgoing] = ()
    urgent: bool = False  # it holds a broadcast that must be answered within milliseconds


class Publisher:
    def __init__(self, market: Market, last_sequences: dict[str, int]) -> None:
        self.chain_rows = ChainRows(market)
        self._market = market
        self._books = BookChanges(market)
        self._sealed_through = defaultdict(int, last_sequences)
        self._open: dict[str, Stream] = {}  # those with events since the last seal
        self._publication = Publication()
        self._time = ""
        self._held = {timer.subject_id for timer in market.timers if timer.kind == "release_directed"}

    def last_sequence(self, stream: str) -> int:
        return self._open[stream].last_sequence if stream in self._open else self._sealed_through[stream]

    @property
    def last_sequences(self) -> dict[str, int]:
        return {stream: self.last_sequence(stream) for stream in (*self._sealed_through, *self._open)}

    def publish(self) -> None:
        """Tell of the command that the engine has just applied."""
        self._time = format_time(self._market.now)
        for event in self._market.events:
            if teller := _TELLERS.get(type(event)):
                teller(self, event)
        for change in self._books.since_last_command():
            self._emit(MARKET_DATA, "book.changed", change)
            if self.chain_rows:
                self.chain_rows.pop(change.instrument, None)

    def publish_rejection(self, command: Command, error: Rejected) -> None:
        if isinstance(command, EntryCommand) and command.participant in self._market.participants:
            self._time = format_time(self._market.now)
            name = next((ref[1] for ref in command.mentions() if isinstance(ref, tuple)), None)
            data = {"client_order_id": name, "code": error.code, "detail": error.detail}
            self._emit(command.participant, "order.rejected", data)

    def seal(self) -> Publication:
        publication, self._publication = self._publication, Publication()
        for name, stream in self._open.items():
            first, self._sealed_through[name] = self._sealed_through[name] + 1, stream.last_sequence
            for at in range(0, len(stream.lines), PAGE_EVENTS):
                lines = stream.lines[at : at + PAGE_EVENTS]
                publication.pages.append(Page(name, first + at, first + at + len(lines) - 1, b"\n".join(lines)))
        self._open = {}
        return publication

    def _emit(self, name: str, kind: str, data: Json | Struct) -> None:
        if (stream := self._open.get(name)) is None:
            stream = self._open[name] = Stream(self._sealed_through[name])
        stream.last_sequence += 1
        stream.lines.append(_encode(Message(stream.last_sequence, self._time, kind, data)))

    def _order(self, event: events.OrderEvent) -> None:
        self._emit(event.order.participant, event.type, messages.order_state(event.order))

    def _moved(self, event: events.OrderUpdated | events.OrderCancelled) -> None:
        order = event.order
        self._emit(order.participant, event.type, messages.order_state(order))
        if order.terms.directed_to and order.id in self._held:
            # The Market Maker learns that the order has left its hands, and nothing of what became of it.
            self._held.remove(order.id)
            left_as = "auctioned" if order.kind == "agency" else "released"
            reason = "cancelled" if isinstance(event, events.OrderCancelled) else left_as
            data = {"order_id": order.id, "class": order.class_symbol, "reason": reason}
            self._emit(order.terms.directed_to, "directed_order.ended", data)

    def _exposed(self, event: events.OrderExposed) -> None:
        self._order(event)
        if event.order.status == "exposed":
            self._emit(MARKET_DATA, "exposure.started", messages.exposure(event.order))
            self._publication.urgent = True

    def _directed(self, event: events.OrderDirected) -> None:
        order = event.order
        self._order(event)
        if order.terms.directed_to and order.timer:
            self._held.add(order.id)
            held = {"order_id": order.id, "class": order.class_symbol, "ends_at": format_time(order.timer.due_at)}
            self._emit(
                order.terms.directed_to, "directed_order.received", messages.order_for_another_firm(order) | held
            )

    def _filled(self, fill: Fill) -> None:
        data = messages.fill(fill)
        data["remaining_quantity"] = fill.order.remaining
        self._emit(fill.order.participant, "order.filled", data)

    def _traded(self, event: events.Traded) -> None:
        self._emit(MARKET_DATA, "trade", messages.public_trade(event.trade))
        self.chain_rows.pop(event.trade.symbol, None)
        self._filled(event.buy)
        self._filled(event.sell)

    def _trade_corrected(self, event: events.TradeCorrected) -> None:
        """The reason is left out, since it is the MOC's own text and may name a firm."""
        trade, was = event.past.trade, {"old_price": messages.dollars(event.old_price)}
        self._emit(MARKET_DATA, f"trade.{trade.status}", messages.public_trade(trade) | {"status": trade.status} | was)
        self.chain_rows.pop(trade.symbol, None)
        for fill in event.past.fills:
            data = messages.fill(fill) | was | {"average_price": messages.average_price(fill.order)}
            self._emit(fill.order.participant, f"fill.{trade.status}", data)

    def _route_reported(self, event: events.RouteReported) -> None:
        if event.fill:
            self._filled(event.fill)

    def _auction_started(self, event: events.AuctionStarted) -> None:
        self._emit(MARKET_DATA, "auction.started", messages.auction(event.auction))
        self._publication.urgent = True

    def _auction_ended(self, event: events.AuctionEnded) -> None:
        self._emit(MARKET_DATA, "auction.ended", messages.auction(event.auction))

    def _self_trade_prevented(self, event: events.SelfTradePrevented) -> None:
        data = {
            "class": event.incoming.class_symbol,
            "incoming_order_id": event.incoming.id,
            "resting_order_id": event.resting.id,
            "mode": event.mode,
            "skipped_over": event.skipped_over,
        }
        self._emit(event.incoming.participant, "self_trade.prevented", data)

    def _kill_switch(self, event: events.KillSwitchPulled) -> None:
        self._emit(event.request.participant, "kill_switch.confirmed", messages.kill_switch(event))

    def _risk_limits(self, event: events.RiskLimitsSet) -> None:
        self._emit(event.participant, "risk_limits.changed", messages.risk_limits(event.limits))

    def _risk_trip(self, event: events.RiskLimitTripped) -> None:
        self._emit(event.participant, "risk_limit.tripped", messages.risk_trip(event))

    def _calendar(self, event: events.CalendarChanged) -> None:
        self._emit(MARKET_DATA, "calendar.changed", messages.calendar_day(event.day, self._market.overrides))

    def _session(self, event: events.SessionChanged) -> None:
        if event.session.ended_at is not None:
            self._emit(event.session.participant, "session.ended", messages.session(event.session))
            self._publication.ended_sessions.add(event.session.id)

    def _participant(self, event: events.ParticipantChanged) -> None:
        self._emit(event.participant.id, "participant.changed", messages.participant(event.participant))

    def _key(self, event: events.KeyChanged) -> None:
        if event.key.revoked_at is not None:
            self._publication.revoked_keys.add(event.key.id)

    def _class(self, event: events.ClassChanged) -> None:
        data = messages.option_class(event.option_class, self._market.default_limit)
        self._emit(MARKET_DATA, "class.changed", {"class": event.option_class.symbol, **data})

    def _series(self, event: events.SeriesChanged) -> None:
        self.chain_rows.pop(event.series.symbol, None)
        self._emit(MARKET_DATA, "series.listed" if event.listed else "series.delisted", messages.series(event.series))

    def _circular(self, event: events.CircularChanged) -> None:
        status = event.circular.status
        kind = "circular.announced" if status == "pending" else f"circular.{status}"
        self._emit(MARKET_DATA, kind, messages.circular(event.circular))


_TELLERS: dict[type[events.Event], Callable[[Publisher, Any], None]] = {
    events.OrderAccepted: Publisher._order,
    events.OrderAmended: Publisher._order,
    events.OrderUpdated: Publisher._moved,
    events.OrderRouted: Publisher._order,
    events.OrderCancelled: Publisher._moved,
    events.OrderExposed: Publisher._exposed,
    events.OrderDirected: Publisher._directed,
    events.Traded: Publisher._traded,
    events.TradeCorrected: Publisher._trade_corrected,
    events.RiskLimitsSet: Publisher._risk_limits,
    events.RiskLimitTripped: Publisher._risk_trip,
    events.CalendarChanged: Publisher._calendar,
    events.RouteReported: Publisher._route_reported,
    events.AuctionStarted: Publisher._auction_started,
    events.AuctionEnded: Publisher._auction_ended,
    events.SelfTradePrevented: Publisher._self_trade_prevented,
    events.KillSwitchPulled: Publisher._kill_switch,
    events.SessionChanged: Publisher._session,
    events.ParticipantChanged: Publisher._participant,
    events.KeyChanged: Publisher._key,
    events.ClassChanged: Publisher._class,
    events.SeriesChanged: Publisher._series,
    events.CircularChanged: Publisher._circular,
}
