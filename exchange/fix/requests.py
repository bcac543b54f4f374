"""A FIX request in the writer: its names are checked, its command is run, and it is answered."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Protocol

from exchange.engine.core.market import Market
from exchange.fix import agreement, quote_cancels, steps, wording
from exchange.fix.names import Names
from exchange.fix.outbox import Outbox
from exchange.fix.reporter import Asked, Reporter
from exchange.model import commands
from exchange.model.auctions import Auction
from exchange.model.commands import Command, Repeated
from exchange.model.errors import Rejected, invalid
from exchange.model.fix import FixSession, text_of, written
from exchange.model.limits import MAX_FIX_PENDING_CANCELS
from exchange.model.orders import FixTie, Order, PendingCancel

SLICE = 250  # orders listed, or quotes withdrawn, at once
_entered_by = cache(FixTie)
_UNTIL_THEY_HAVE_RUN = text_of("b", (297, 5), (300, 99))


class Writer(Protocol):
    """What runs commands, and records them with their events."""

    @property
    def sequence(self) -> int: ...

    def execute(self, command: Command, outcome: Rejected | Repeated | None = None, name: str | None = None) -> Any:
        """Gives its result, or its refusal. With an `outcome`, the command is only recorded as having had it."""

    def note(self, command: Command) -> None:
        """For the audit trail alone."""

    def rewrite(self, order: Order) -> None:
        """An order has changed without an event."""


class Requests:
    def __init__(self, market: Market, outbox: Outbox, names: Names, reporter: Reporter, writer: Writer) -> None:
        self._market, self._outbox, self._names, self._reporter, self._writer = market, outbox, names, reporter, writer

    def take(self, session: FixSession, step: steps.Step, refusal: Rejected | None) -> Any:
        return _HANDLERS[type(step)](self, session, step, refusal)

    # New orders

    def _enter(self, session: FixSession, step: steps.Enter, refusal: Rejected | None) -> None:
        command, firm = step.command, session.participant
        if refusal:
            return self._refuse_orders(session, step, refusal, ())
        if isinstance(command, Rejected):
            return self._refuse_orders(session, step, command, ())
        taken = [self._names.taken((firm, ticket.name)) for ticket in step.tickets]
        standing: Sequence[Order | None] = ()
        if any(taken):
            standing = [self._market.orders.get(name.order_id) if name else None for name in taken]
            if all(standing) and all(name and name.fingerprint == step.fingerprint for name in taken):
                return self._repeat(session, command, [*filter(None, standing)], written((548, step.cross_id)))
            refusal = _duplicate(next(ticket.name for ticket, name in zip(step.tickets, taken, strict=True) if name))
        elif step.stated:
            refusal = agreement.fault_in_entry(command, step.stated, self._market)
        if step.session_order and not refusal:
            refusal = self._join_order_session(session, step, command)

        result = self._writer.execute(command, refusal, step.tickets[0].name)
        if isinstance(result, Rejected):
            return self._refuse_orders(session, step, result, standing)
        own = (result,) if isinstance(result, Order) else _named_by(step.tickets, result)
        for ticket, order in zip(step.tickets, own, strict=True):
            self._names.give(order, ticket.name, step.fingerprint, session.id)
        return self._reporter.report(self._writer.sequence, cross=(step.cross_id, own if step.cross_id else ()))

    def _join_order_session(
        self, session: FixSession, step: steps.Enter | steps.Quote, command: Any
    ) -> Rejected | None:
        """7.4: a connection's Session Orders belong to one session, which is opened for the first of them."""
        if step.resent or session.connection != step.line.connection:
            return Rejected("session_not_open", "A Session Order ends with its connection, so it cannot be resent.")
        if session.order_session not in self._market.sessions:
            timeout_ms = 2_400 * (session.heartbeat_s or 1)
            opened = self._writer.execute(commands.OpenSession(session.participant, timeout_ms, held=True))
            if isinstance(opened, Rejected):
                return opened
            session.order_session = opened.id
            self._outbox.note_change(session)
        terms = getattr(command, "terms", None) or getattr(command, "agency", None) or command
        terms.session_id = session.order_session
        return None

    def _repeat(self, session: FixSession, command: Command, orders: list[Order], more: str = "") -> None:
        self._writer.execute(command, Repeated(orders[0]))
        for order in orders:
            self._reporter.status(order, session, more)

    def _refuse_orders(
        self, session: FixSession, step: steps.Enter, error: Rejected, standing: Sequence[Order | None]
    ) -> None:
        for at, ticket in enumerate(step.tickets):
            exec_id = f"R{session.id}.{session.resets}.{session.next_out}"
            text = wording.order_refusal(ticket, error, exec_id, self._market.now, standing[at] if standing else None)
            self._outbox.say(session, text + written((548, step.cross_id)))

    # Amendments and cancels

    def _change(self, session: FixSession, step: steps.Change, refusal: Rejected | None) -> None:
        firm = session.participant
        order = (
            self._own(firm, step.order_id)
            if step.previous == "NONE"
            else self._names.order_named((firm, step.previous))
        )
        if order and step.order_id not in (None, order.id):
            order = None
        asked = step.name, step.previous, step.is_cancel
        if refusal := refusal or step.refusal:
            self._outbox.say(session, wording.change_refusal(*asked, order, refusal))
            return
        command = step.command_for(order)
        name = self._names.taken((firm, step.name))
        standing = self._market.orders.get(name.order_id) if name and name.fingerprint == step.fingerprint else None
        if standing and not agreement.differing(step.stated, standing, self._market):
            self._repeat(session, command, [standing])
            return

        refusal = _duplicate(step.name) if name else agreement.fault_in_change(step, order, self._market)
        pending = order.fix.pending_cancels if order and order.fix and order.remaining else ()
        if step.is_cancel and len(pending) >= MAX_FIX_PENDING_CANCELS:
            refusal = refusal or invalid("11", f"{len(pending)} cancels already await this order's return.")
        result = self._writer.execute(command, refusal, step.name)
        if isinstance(result, Rejected):
            self._outbox.say(session, wording.change_refusal(*asked, order, result))
            return
        self._names.give(result, step.name, step.fingerprint, result.fix and result.fix.session)
        if step.is_cancel and result.status == "routed":
            pending += (PendingCancel(session.id, step.name, step.previous),)
            result.fix = FixTie(result.fix.session, step.name, pending)
        self._writer.rewrite(result)
        self._reporter.report(self._writer.sequence, Asked(session, result, step.previous, step.is_cancel))

    def _own(self, firm: str, reference: commands.OrderRef | None) -> Order | None:
        order = self._market.orders.get(reference or 0)
        return order if order and order.participant == firm else None

    # Reading

    def _status(self, session: FixSession, step: steps.AskStatus, refusal: Rejected | None) -> None:
        firm, asked = session.participant, written((790, step.request_id))
        order = self._own(firm, step.order_id) if step.name == "NONE" else self._names.order_named((firm, step.name))
        order = order or (self._own(firm, (firm, step.name)) if step.by_http_name else None)
        if refusal:
            return self._refuse_outright(session, step, "H", refusal)
        if order is None:
            nothing = wording.none_found(self._market.now)
        elif tag := agreement.differing(step.stated, order, self._market):
            nothing = wording.none_found(self._market.now, agreement.contradiction(tag, order).detail)
        else:
            return self._reporter.status(order, session, asked)
        self._outbox.say(session, nothing + written((11, step.name)) + asked)
        return None

    def _list(self, session: FixSession, step: steps.ListOrders, refusal: Rejected | None) -> steps.ListOrders | None:
        orders, end = step.orders, step.start + SLICE
        if orders is None:
            orders = self._market.participants[session.participant].orders.where(lambda shelf: shelf.form != "quote")
        of_the_list = written((584, step.request_id), (911, len(orders)))
        if refusal:
            self._outbox.say(session, wording.business_reject(step.number, "AF", 0, refusal))
        elif not orders:
            self._outbox.say(session, wording.none_found(self._market.now) + of_the_list + written((912, "Y")))
        else:
            for order in orders[step.start : end]:
                last = written((912, "Y" if order is orders[-1] else None))
                self._reporter.status(self._market.orders.get(order.id, order), session, of_the_list + last)
            if end < len(orders):
                return steps.ListOrders(step.line, None, step.request_id, step.number, orders, end)
        self._outbox.expect(session, step.number + 1)
        return None

    # The rest

    def _quote(self, session: FixSession, step: steps.Quote, refusal: Rejected | None) -> None:
        acknowledgement, command = step.acknowledgement, step.command
        if step.position == 0:
            acknowledgement.refused, acknowledgement.texts = [], self._outbox.say(session, _UNTIL_THEY_HAVE_RUN)
            acknowledgement.place = len(acknowledgement.texts) - 1
        result: Any = refusal or command
        if step.underlying and isinstance(result, commands.PutQuote):
            result = agreement.fault_in_underlying(step.underlying, result.symbol, self._market) or result
        if isinstance(result, commands.PutQuote):
            needs_a_session = step.session_order and (result.bid or result.ask)
            result = self._writer.execute(
                result, self._join_order_session(session, step, result) if needs_a_session else None
            )
        if isinstance(result, Rejected):
            acknowledgement.refused.append((step.set_id, step.entry_id, result))
        else:
            tie = _entered_by(session.id)
            for side in result:
                if side and (side.fix is None or side.fix.session != session.id):
                    side.fix = tie
                    self._writer.rewrite(side)
            self._reporter.report(self._writer.sequence)
        if step.position >= acknowledgement.entries - 1:
            acknowledgement.texts[acknowledgement.place] = wording.quote_acknowledgement(acknowledgement)

    def _cancel_quotes(
        self, session: FixSession, step: steps.CancelQuotes, refusal: Rejected | None
    ) -> steps.CancelQuotes | None:
        """Each is withdrawn as an empty quote is, so this is no use of the Kill Switch."""
        firm, end = session.participant, step.start + SLICE
        outcome = refusal or step.series or quote_cancels.series_quoted(self._market, firm, step.selections)
        if isinstance(outcome, Rejected):
            answer = wording.quotes_refused(step.request_id, outcome)
        else:
            for symbol in outcome[step.start : end]:
                if not isinstance(self._writer.execute(commands.PutQuote(firm, symbol, None, None, None)), Rejected):
                    self._reporter.report(self._writer.sequence)
            if end < len(outcome):
                return steps.CancelQuotes(step.line, None, step.request_id, step.number, step.selections, outcome, end)
            unknown = quote_cancels.unknown(self._market, step.selections)
            answer = text_of("b", (117, step.request_id), (297, 0), (58, wording.why(unknown[0]) if unknown else None))
        self._outbox.say(session, answer)
        self._outbox.expect(session, step.number + 1)
        return None

    def _kill(self, session: FixSession, step: steps.Kill, refusal: Rejected | None) -> None:
        outcome: Any = refusal or step.command
        if not isinstance(outcome, Rejected) and not isinstance(outcome := self._writer.execute(outcome), Rejected):
            self._reporter.report(self._writer.sequence)
        self._outbox.say(session, wording.kill_switch_report(step, outcome))

    def _release(self, session: FixSession, step: steps.Release, refusal: Rejected | None) -> None:
        command = step.command
        fault = agreement.fault_in_directed(command.order, session.participant, step.stated, self._market)
        if isinstance(outcome := refusal or self._writer.execute(command, fault), Rejected):
            self._refuse_outright(session, step, "AG", outcome)
        else:
            self._reporter.report(self._writer.sequence)

    def _refuse_outright(self, session: FixSession, step: steps.Step, kind: str, error: Rejected) -> None:
        self._outbox.say(session, wording.business_reject((step.next_in or 1) - 1, kind, 0, error))


def _named_by(tickets: Sequence[steps.Ticket], made: Auction | tuple[Order, Order]) -> tuple[Order, ...]:
    """Of a pair, the order that each ticket is for."""
    pair = (made.agency, made.primary) if isinstance(made, Auction) else made
    by_side = {wording.SIDES[order.terms.side]: order for order in pair}
    return tuple(by_side[ticket.side] for ticket in tickets)


def _duplicate(name: str) -> Rejected:
    return Rejected("duplicate_client_order_id", f"The ClOrdID {name!r} has been used for another request.")


_HANDLERS: dict[type[steps.Step], Callable[[Requests, FixSession, Any, Rejected | None], Any]] = {
    steps.Enter: Requests._enter,
    steps.Change: Requests._change,
    steps.AskStatus: Requests._status,
    steps.ListOrders: Requests._list,
    steps.Quote: Requests._quote,
    steps.CancelQuotes: Requests._cancel_quotes,
    steps.Kill: Requests._kill,
    steps.Release: Requests._release,
}
