"""The JSON forms of the model, as replies and events carry them."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from msgspec import Struct

from exchange.model.auctions import Auction
from exchange.model.circulars import Circular, Outage, PendingLimit
from exchange.model.events import Event, KillSwitchPulled, RiskLimitTripped, RouteReported, Traded
from exchange.model.instruments import ExtendedCnbboLimit, OptionClass, Series
from exchange.model.orders import Order
from exchange.model.participants import Key, Participant, Session
from exchange.model.prices import to_average, to_dollars
from exchange.model.protections import Protections, RiskLimit, RiskLimits
from exchange.model.times import format_time
from exchange.model.trades import Fill, Trade
from exchange.rules.schedule import Overrides, changes_on

Json = dict[str, Any]


def dollars(cents: int | None) -> str | None:
    return None if cents is None else to_dollars(cents)


def moment(time: int | None) -> str | None:
    return None if time is None else format_time(time)


def bid_ask(pair: tuple[int | None, int | None] | None) -> Json:
    bid, ask = pair or (None, None)
    return {"bid": None if bid is None else to_dollars(bid), "ask": None if ask is None else to_dollars(ask)}


class OrderState(Struct, omit_defaults=True, gc=False, rename={"class_symbol": "class"}):
    """Where an order stands, as its firm's events tell it. Most events are these, and a dict costs twice as much."""

    order_id: int
    client_order_id: str | None
    class_symbol: str
    instrument: str
    side: str
    price: str | None
    quantity: int
    remaining_quantity: int
    status: str
    cancel_reason: str | None = None
    exposed_price: str | None = None
    cancel_pending: bool = False


def order_state(order: Order) -> OrderState:
    terms, price, status = order.terms, order.price, order.status
    state = OrderState(
        order.id, terms.client_order_id, order.class_symbol, order.instrument, terms.side,
        None if price is None else to_dollars(price * order.orientation), order.quantity, order.remaining, status,
        order.cancel_reason if status == "cancelled" else None,
    )  # fmt: skip
    if order.exposed_price is not None:
        state.exposed_price = to_dollars(order.exposed_price * order.orientation)
    if order.cancel_reason and order.remaining:
        state.cancel_pending = True
    return state


def order_in_full(order: Order) -> Json:
    # In two parts, since Python builds a dict of up to 15 fixed keys in one step, and a longer one key by key.
    terms, price, exposed = order.terms, order.price, order.exposed_price
    reply: Json = {
        "id": order.id,
        "status": order.status,
        "participant": order.participant,
        "kind": order.kind,
        "symbol": terms.symbol,
        "side": terms.side,
        "price": None if price is None else to_dollars(price * order.orientation),
        "quantity": order.quantity,
        "filled_quantity": order.filled,
        "remaining_quantity": order.remaining,
        "exposed_price": None if exposed is None else to_dollars(exposed * order.orientation),
        "cancel_reason": order.cancel_reason if order.status == "cancelled" else None,
        "cancel_pending": order.status == "routed" and order.cancel_reason is not None,
        "auction_id": order.auction_id,
        "received_at": format_time(order.received_at),
    }
    reply |= {
        "client_order_id": terms.client_order_id,
        "legs": terms.legs and [leg._asdict() for leg in terms.legs],
        "strategy": terms.legs and order.instrument,
        "type": terms.type,
        "time_in_force": terms.time_in_force,
        "account_type": terms.account_type,
        "account": terms.account,
        "position_effect": terms.position_effect,
        "clearing_firm": terms.clearing_firm,
        "preferred_market_maker": terms.preferred_market_maker,
        "directed_to": terms.directed_to,
        "expose": terms.expose,
        "route": terms.route,
        "iso": terms.iso,
        "session_id": terms.session_id,
    }
    reply["cl_ord_id"] = order.fix and order.fix.name
    reply["average_price"] = average_price(order) if order.filled else None
    return reply


def average_price(order: Order) -> str | None:
    """Over its fills that stand."""
    quantity = order.filled - order.busted
    return to_average(order.filled_cents, quantity, decimals=4) if quantity else None


def order_for_another_firm(order: Order) -> Json:
    """A Directed Order as its Market Maker sees it: without what identifies the customer."""
    hidden = dict.fromkeys(("client_order_id", "cl_ord_id", "account", "clearing_firm", "session_id", "average_price"))
    return order_in_full(order) | hidden


def order_with_fills(order: Order, events: Iterable[Event]) -> Json:
    """The reply to a command: the order, and its fills from that command."""
    reply = order_in_full(order)
    reply["fills"] = [fill(each) for each in _fills(events) if each.order is order] if order.filled else []
    return reply


def _fills(events: Iterable[Event]) -> Iterable[Fill]:
    for event in events:
        if isinstance(event, Traded):
            yield event.buy
            yield event.sell
        elif isinstance(event, RouteReported) and event.fill:
            yield event.fill


def fill(fill: Fill) -> Json:
    return {
        "id": fill.id,
        "trade_id": fill.trade_id,
        "order_id": fill.order.id,
        "client_order_id": fill.order.terms.client_order_id,
        "time": format_time(fill.time),
        "class": fill.order.class_symbol,
        "symbol": fill.symbol,
        "side": fill.side,
        "price": to_dollars(fill.price),
        "quantity": fill.quantity,
        "step": fill.step,
        "liquidity": fill.liquidity,
        "package_id": fill.package_id,
        "venue": fill.venue,
        "status": fill.status,
    }


def public_trade(trade: Trade) -> Json:
    """No order and no step: a step would give away a preference."""
    return {
        "id": trade.id,
        "class": trade.buy_order.class_symbol,
        "symbol": trade.symbol,
        "price": to_dollars(trade.price),
        "quantity": trade.quantity,
        "auction_id": trade.auction_id,
        "package_id": trade.package_id,
    }


def exposure(order: Order) -> Json:
    return {
        "class": order.class_symbol,
        "instrument": order.instrument,
        "side": order.side,
        "price": dollars(order.exposed_price),
        "quantity": order.remaining,
        "ends_at": moment(order.timer and order.timer.due_at),
    }


def auction(auction: Auction) -> Json:
    """Rule 8.1's broadcast: instrument, side, size, start price and end time."""
    return {
        "id": auction.id,
        "kind": auction.kind,
        "class": auction.agency.class_symbol,
        "instrument": auction.agency.instrument,
        "side": auction.agency.side,
        "quantity": auction.agency.quantity,
        "start_price": to_dollars(auction.start_price),
        "started_at": format_time(auction.started_at),
        "ends_at": format_time(auction.ends_at),
        "ended_at": moment(auction.ended_at),
        "status": "running" if auction.ended_at is None else "ended",
    }


def kill_switch(confirmation: KillSwitchPulled) -> Json:
    request = confirmation.request
    return {
        "participant": request.participant,
        "scope": request.scope,
        "underlying": request.underlying,
        "class": request.class_symbol,
        "symbol": request.symbol,
        "side": request.side,
        "account_type": request.account_type,
        "lock_out": request.lock_out,
        "cancelled": confirmation.cancelled,
        "pending": confirmation.pending,
        "not_cancelled": confirmation.not_cancelled,
        "warnings": confirmation.warnings,
    }


def session(session: Session) -> Json:
    return {
        "id": session.id,
        "timeout_ms": session.timeout_ms,
        "status": "open" if session.ended_at is None else "ended",
        "expires_at": moment(session.timer and session.timer.due_at),
        "end_reason": session.end_reason,
    }


def participant(firm: Participant) -> Json:
    return {
        "id": firm.id,
        "market_maker": firm.market_maker,
        "preferred_classes": sorted(firm.preferred_classes),
        "stp_mode": firm.stp_mode,
        "skip_over": firm.skip_over,
        "locked_out": firm.locked_out,
        "open_orders": firm.orders.count,
    }


def key(key: Key) -> Json:
    return {
        "id": key.id,
        "role": key.role,
        "participant": key.participant,
        "created_at": format_time(key.created_at),
        "revoked_at": moment(key.revoked_at),
    }


def limit(limit: ExtendedCnbboLimit) -> Json:
    return {"percent": to_dollars(limit.percent_bp), "amount": to_dollars(limit.amount)}


def option_class(option_class: OptionClass, default_limit: ExtendedCnbboLimit) -> Json:
    return {
        "symbol": option_class.symbol,
        "underlying": option_class.underlying,
        "ticks": option_class.ticks,
        "state": option_class.state,
        "auction_ms": option_class.auction_ms,
        "exposure_ms": option_class.exposure_ms,
        "directed_ms": option_class.directed_ms,
        "extended_cnbbo": limit(option_class.extended_cnbbo or default_limit),
        "uses_default_limit": option_class.extended_cnbbo is None,
        "schedule": option_class.schedule,
        "protections": option_class.protections and protections(option_class.protections),
    }


def pending_limit(pending: PendingLimit) -> Json:
    when = {"effective_at": format_time(pending.circular.effective_at), "circular_id": pending.circular.id}
    return limit(pending.limit) | {"uses_default_limit": pending.uses_default} | when


def protections(protections: Protections) -> Json:
    return {
        "max_quantity": protections.max_quantity,
        "band_percent": dollars(protections.band_percent_bp),
        "band_amount": dollars(protections.band_amount),
        "max_spread": dollars(protections.max_spread),
    }


def risk_limit(limit: RiskLimit | None) -> Json | None:
    return limit and limit._asdict() | {"premium": dollars(limit.premium)}


def risk_limits(limits: RiskLimits) -> Json:
    return {"quotes": risk_limit(limits.quotes), "activity": risk_limit(limits.activity)}


def risk_trip(trip: RiskLimitTripped) -> Json:
    return {
        "participant": trip.participant,
        "kind": trip.kind,
        "class": trip.class_symbol,
        "limit": risk_limit(trip.limit),
        **trip.totals._asdict(),
        "premium": to_dollars(trip.totals.premium),
    }


def calendar_day(day: date, overrides: Overrides) -> Json:
    """With a `regular` class's times, which are null on a day without trading."""
    times = {change.state: format_time(change.at) for change in changes_on(day, "regular", overrides)}
    return {"date": day.isoformat(), "opens_at": times.get("open"), "closes_at": times.get("closed")}


def series(series: Series) -> Json:
    cents, mills = divmod(series.strike_mills, 10)
    return {
        "symbol": series.symbol,
        "class": series.root,
        "expiry": series.expiry.isoformat(),
        "option_type": series.option_type,
        "strike": f"{to_dollars(cents)}{mills or ''}",
    }


def circular(circular: Circular) -> Json:
    return {
        "id": circular.id,
        "class": circular.class_symbol,
        **limit(circular.limit),
        "uses_default_limit": circular.uses_default,
        "announced_at": format_time(circular.announced_at),
        "effective_at": format_time(circular.effective_at),
        "notice_waived": circular.notice_waived,
        "reason": circular.reason,
        "status": circular.status,
    }


def outage(outage: Outage) -> Json:
    return {
        "id": outage.id,
        "starts_at": format_time(outage.starts_at),
        "ends_at": format_time(outage.ends_at),
        "class": outage.class_symbol,
        "participant": outage.participant,
        "reason": outage.reason,
        "status": "recorded" if outage.withdrawn_at is None else "withdrawn",
        "withdrawn_at": moment(outage.withdrawn_at),
        "withdrawal_reason": outage.withdrawal_reason,
    }
