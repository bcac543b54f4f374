"""Execution reports from a command's events.

An event shows its order as the command left it, so how far the order had got at each report is worked out here.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from exchange.engine.core.market import Market
from exchange.fix import wording
from exchange.fix.names import Names, latest_name, own_name
from exchange.fix.outbox import Outbox
from exchange.fix.wording import Progress, execution_report
from exchange.model import events
from exchange.model.errors import Rejected
from exchange.model.fix import FixSession, written
from exchange.model.orders import Order
from exchange.model.prices import to_dollars
from exchange.model.sides import SIGN
from exchange.model.trades import Fill, Package, PastTrade

_ANSWERS_TO_A_CANCEL = "64C"  # tag 150


@dataclass(slots=True)
class Asked:
    """An amendment or a cancel that came by FIX. Whoever asked gets the one report that answers it."""

    by: FixSession
    order: Order
    previous: str  # tag 41
    is_cancel: bool


class Reporter:
    def __init__(self, market: Market, outbox: Outbox, names: Names) -> None:
        self._market, self._outbox, self._names = market, outbox, names
        self._progress: dict[Order, Progress] = {}
        self._packages: dict[tuple[int | None, Order], Package] = {}  # by id and order, until its first leg
        self._last_moves: dict[Order, events.OrderEvent] | None = None
        self._asked: Asked | None = None
        self._cross: tuple[str | None, tuple[Order, ...]] = None, ()
        self._sequence = self._made = self._last_fill_id = 0

    def report(
        self, sequence: int, asked: Asked | None = None, cross: tuple[str | None, tuple[Order, ...]] = (None, ())
    ) -> None:
        """Report on the command that has just run. `sequence` is its number; `cross` is tag 548 with its orders."""
        self._sequence, self._made, self._asked, self._cross = sequence, 0, asked, cross
        self._progress, self._last_moves = {}, None
        if self._market.last.fill != self._last_fill_id:
            self._last_fill_id = self._market.last.fill
            self._wind_back()
        for event in self._market.events:
            if teller := _TELLERS.get(type(event)):
                teller(self, event)
        if asked := self._asked:  # it changed nothing
            self._progress[asked.order] = Progress.now(asked.order)
            self._answer(asked.order, "6" if asked.is_cancel else "5")

    def status(self, order: Order, session: FixSession, more: str = "") -> None:
        progress = Progress.now(order)
        state = order.cancel_reason if progress.stage == "cancelled" else order.status
        more += written((58, state), (839, _exposed_price(order, order.exposed_price)))
        report = execution_report(order, progress, "I", "0", self._market.now, more)
        self._outbox.say(session, report + _name_for(session, order, latest_name(order)))

    def _wind_back(self) -> None:
        """Set the progress of each order that traded back to where it stood before this command."""
        for event in self._market.events:
            if type(event) is events.Traded:
                for fill in (event.buy, event.sell):
                    if not fill.order.terms.legs:
                        self._advance(fill.order, -fill.quantity, fill.price)
            elif type(event) is events.PackageTraded:
                for order in filter(None, (event.package.buy_order, event.package.sell_order)):
                    self._advance(order, -event.package.units, event.package.net_price * order.orientation)
            elif type(event) is events.RouteReported and event.fill:
                self._advance(event.fill.order, -event.fill.quantity, event.fill.price)
                if event.cancel_pending:
                    self._progress_of(event.fill.order).stage = "cancel_pending"

    def _advance(self, order: Order, quantity: int, price: int) -> None:
        if self._is_followed(order):
            progress = self._progress_of(order)
            progress.filled += quantity
            progress.cents += quantity * price

    def _progress_of(self, order: Order) -> Progress:
        if order not in self._progress:
            self._progress[order] = Progress(order.filled, order.filled_cents)
        return self._progress[order]

    def _is_followed(self, order: Order) -> bool:
        return order.fix is not None or order.participant in self._outbox.drop_copies

    # Who is told

    def _tell(
        self,
        order: Order,
        kind: str,
        more: str = "",
        exec_id: str = "",
        leg: Fill | None = None,
        also: FixSession | None = None,
    ) -> None:
        outbox = self._outbox
        told = outbox.drop_copies.get(order.participant, [])
        if order.fix and order.fix.session and not (entered_by := outbox.sessions[order.fix.session]).freed:
            told = [entered_by, *told]
        if also and also not in told:
            told = [also, *told]
        if told:
            self._made += 1
            if order in self._cross[1]:
                more += written((548, self._cross[0]))
            exec_id = exec_id or f"E{self._sequence}.{self._made}"
            report = execution_report(order, self._progress_of(order), kind, exec_id, self._market.now, more, leg)
            name = latest_name(order) if kind in _ANSWERS_TO_A_CANCEL else own_name(order)
            for session in told:
                outbox.say(session, report + _name_for(session, order, name))

    def _answer(self, order: Order, kind: str, more: str = "") -> None:
        """A report that may be the one that somebody asked for."""
        asked = self._asked
        if asked and asked.order is order:
            self._asked = None
            self._tell(order, kind, more + written((41, asked.previous)), also=asked.by)
        else:
            pending = order.fix.pending_cancels if order.fix else ()
            self._tell(order, kind, more + written((41, pending[-1].previous if pending else None)))

    # Each event

    def _accepted(self, event: events.OrderAccepted) -> None:
        if event.order.kind != "quote":
            self._tell(event.order, "0")

    def _amended(self, event: events.OrderAmended) -> None:
        if event.order.kind != "quote":
            self._answer(event.order, "5")

    def _restate(self, order: Order, status: str, exposed_price: int | None = None) -> None:
        if order.kind != "quote" and self._is_followed(order):
            self._tell(order, "D", written((378, 8), (58, status), (839, _exposed_price(order, exposed_price))))

    def _exposed(self, event: events.OrderExposed) -> None:
        self._restate(event.order, "exposed", event.price)

    def _routed(self, event: events.OrderRouted) -> None:
        self._restate(event.order, "routed")

    def _directed(self, event: events.OrderDirected) -> None:
        order = event.order
        self._restate(order, "directed")
        for session in self._outbox.of_firm.get(order.terms.directed_to or "", ()):
            if session.connection and session.kind == "order_entry" and order.status == "directed":
                self._outbox.say(session, wording.directed_order(order))

    def _updated(self, event: events.OrderUpdated) -> None:
        """An order that is only on its way to being filled, cancelled, exposed or routed has no status to tell."""
        order = event.order
        if not (order.remaining and self._is_followed(order)) or self._is_moved_again(event):
            return
        if order.status == "routed" and order.cancel_reason:
            self._progress_of(order).stage = "cancel_pending"
            self._answer(order, "6")
        else:
            self._restate(order, order.status, order.exposed_price)

    def _is_moved_again(self, event: events.OrderUpdated) -> bool:
        if event.order.status not in ("exposed", "routed"):
            return False
        if self._last_moves is None:
            moves = (each for each in self._market.events if isinstance(each, events.OrderEvent))
            self._last_moves = {each.order: each for each in moves}
        return self._last_moves[event.order] is not event

    def _cancelled(self, event: events.OrderCancelled) -> None:
        order = event.order
        is_asked = self._asked and self._asked.order is order
        if self._is_followed(order) and (order.kind != "quote" or order.cancel_reason != "requested" or is_asked):
            progress = self._progress_of(order)
            progress.stage = "cancelled"
            self._answer(order, progress.status(order), f"58={order.cancel_reason}\x01")

    def _package(self, event: events.PackageTraded) -> None:
        for order in filter(None, (event.package.buy_order, event.package.sell_order)):
            if self._is_followed(order):
                self._packages[event.package.id, order] = event.package

    def _traded(self, event: events.Traded) -> None:
        self._filled(event.buy)
        self._filled(event.sell)

    def _route_reported(self, event: events.RouteReported) -> None:
        if event.fill:
            self._filled(event.fill)
            if event.fill.order.status == "filled":
                self._refuse_pending_cancels(event.fill.order)

    def _refuse_pending_cancels(self, order: Order) -> None:
        if not (order.fix and order.fix.pending_cancels):
            return
        too_late = Rejected("order_not_open", f"Order {order.id} was filled on another exchange.")
        for cancel in order.fix.pending_cancels:
            if cancel.session and not (session := self._outbox.sessions[cancel.session]).freed:
                self._outbox.say(session, wording.change_refusal(cancel.name, cancel.previous, True, order, too_late))
        self._names.revert(order)

    def _filled(self, fill: Fill) -> None:
        order = fill.order
        if not self._is_followed(order):
            return
        if not order.terms.legs:
            self._advance(order, fill.quantity, fill.price)
        elif package := self._packages.pop((fill.package_id, order), None):
            net = package.net_price * order.orientation
            self._advance(order, package.units, net)
            self._tell(order, "F", wording.of_a_fill(fill, package.units, net, package.id), _package_id(fill))
        self._tell(order, "F", wording.of_a_fill(fill, fill.quantity, fill.price, fill.trade_id), f"F{fill.id}", fill)

    def _corrected(self, event: events.TradeCorrected) -> None:
        """Tag 19 is the 17 of the report that this one replaces."""
        past = event.past
        for side, fill in enumerate(past.fills, 1):
            self._progress[fill.order] = Progress.now(fill.order)
            if fill.order.terms.legs:
                self._void_package(past, fill)
            replaced = f"E{past.corrected_by}.{side}" if past.corrected_by else f"F{fill.id}"
            more = f"19={replaced}\x01" + wording.of_a_fill(fill, fill.quantity, fill.price, fill.trade_id)
            if fill.status == "busted":
                self._tell(fill.order, "H", more, leg=fill)
            else:  # numbered by side, whoever is told, so that the next correction can work it out
                self._tell(fill.order, "G", more, f"E{self._sequence}.{side}", fill)
        past.corrected_by = self._sequence

    def _void_package(self, past: PastTrade, fill: Fill) -> None:
        """Ahead of its order's first leg, as the package's own fill was."""
        order = fill.order
        fills = (each for leg in past.package for each in leg.fills if each.order is order)
        if next(fills) is fill:
            legs = [fill, *fills]
            units = sum(each.quantity for each in legs) // sum(leg.ratio for leg in order.terms.legs or ())
            net = SIGN[order.terms.side] * sum(SIGN[each.side] * each.price * each.quantity for each in legs) // units
            self._tell(order, "H", f"19={_package_id(fill)}\x01" + wording.of_a_fill(fill, units, net, fill.package_id))


def _package_id(leg: Fill) -> str:
    """Tag 17 of the report of a whole package."""
    return f"P{leg.package_id}.{leg.order.id}"


def _name_for(session: FixSession, order: Order, name: str | None) -> str:
    if not name and session.kind == "drop_copy":
        name = order.terms.client_order_id
    return f"11={name}\x01" if name else ""


def _exposed_price(order: Order, price: int | None) -> str | None:
    return None if price is None else to_dollars(price * order.orientation)


_TELLERS: dict[type[events.Event], Callable[[Reporter, Any], None]] = {
    events.OrderAccepted: Reporter._accepted,
    events.OrderAmended: Reporter._amended,
    events.OrderExposed: Reporter._exposed,
    events.OrderDirected: Reporter._directed,
    events.OrderRouted: Reporter._routed,
    events.OrderUpdated: Reporter._updated,
    events.OrderCancelled: Reporter._cancelled,
    events.PackageTraded: Reporter._package,
    events.Traded: Reporter._traded,
    events.RouteReported: Reporter._route_reported,
    events.TradeCorrected: Reporter._corrected,
}
