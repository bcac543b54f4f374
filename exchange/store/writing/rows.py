"""The model as rows, ready to be sent as JSON. The busiest tables' are in `busy_rows.py`."""

from dataclasses import fields
from typing import Any

from exchange.model.auctions import Auction
from exchange.model.circulars import Circular, Outage
from exchange.model.commands import ListSeries, LoadChain
from exchange.model.events import RiskLimitTripped
from exchange.model.fix import FixSession
from exchange.model.instruments import OptionClass, Series
from exchange.model.orders import Order
from exchange.model.participants import Key, Participant, Session
from exchange.model.protections import Protections
from exchange.model.timers import ClassTimer, Timer
from exchange.model.times import format_time
from exchange.model.trades import Package, PastTrade
from exchange.store.writing.writes import Row

SYMBOLS_KEPT = 20  # of a request to list series


def order_change(order: Order) -> Row:
    prices = {name: order.as_written(getattr(order, name)) for name in ("price", "exposed_price")}
    return {"order_id": order.id, "status": order.status, "quantity": order.quantity, **prices}


def average(order: Order) -> Row:
    return {"id": order.id, "filled_cents": order.filled_cents, "busted_quantity": order.busted or None}


def legs(order: Order) -> list[Row]:
    return [{"order_id": order.id, "position": at, **leg._asdict()} for at, leg in enumerate(order.terms.legs or ())]


def timer(timer: Timer | ClassTimer | None) -> Row:
    return {"timer_due_at": format_time(timer.due_at), "timer_rank": timer.rank} if timer else {}


def as_corrected(past: PastTrade) -> Row:
    """What changes in the rows of a trade and of its fills."""
    trade = past.trade
    return {"status": trade.status, "adjusted_price": None if trade.price == past.original_price else trade.price}


def risk_trip(trip: RiskLimitTripped) -> Row:
    window_ms, *figures = trip.limit
    return {
        **_attributes(trip, "kind", "class_symbol", "last_fill_id"),
        **dict(zip(("limit_trades", "limit_contracts", "limit_premium"), figures, strict=True)),
        **trip.totals._asdict(),
        "premium": str(trip.totals.premium),  # it can pass 64 bits
        "participant_id": trip.participant,
        "window_ms": window_ms,
    }


def package(package: Package) -> Row:
    low, high = package.extended_cnbbo or (None, None)
    return {
        **_attributes(package, "id", "class_symbol", "strategy_id", "net_price", "units", "step", "auction_id"),
        "time": format_time(package.time),
        "buy_order_id": package.buy_order and package.buy_order.id,
        "sell_order_id": package.sell_order and package.sell_order.id,
        "range_low": low,
        "range_high": high,
    }


def auction(auction: Auction) -> Row:
    low, high = auction.extended_cnbbo or (None, None)
    return {
        **_attributes(auction, "id", "kind", "start_price", "auto_match", "auto_match_limit", "surrender_quantity"),
        **_attributes(auction.agency, "class_symbol", "instrument", "side", "quantity"),
        **_times(auction, "started_at", "ends_at", "ended_at"),
        **timer(auction.timer),
        "agency_order_id": auction.agency.id,
        "primary_order_id": auction.primary.id,
        "national_bid": auction.nbbo.bid,
        "national_ask": auction.nbbo.ask,
        "range_low": low,
        "range_high": high,
        "leg_bid_bounds": [bound.bid for bound in auction.leg_bounds] or None,
        "leg_ask_bounds": [bound.ask for bound in auction.leg_bounds] or None,
        "end_reason": auction.end_reason,
        "end_number": auction.end_number,
    }


def option_class(option_class: OptionClass) -> Row:
    percent_bp, amount = option_class.extended_cnbbo or (None, None)
    return {
        **_attributes(
            option_class, "symbol", "underlying", "ticks", "state", "auction_ms", "exposure_ms", "directed_ms"
        ),
        "limit_percent_bp": percent_bp,
        "limit_amount": amount,
        "schedule": option_class.schedule,
        **(option_class.protections or Protections())._asdict(),
        **timer(option_class.timer),
        "timer_kind": option_class.timer and option_class.timer.kind,
        "timer_state": option_class.timer and option_class.timer.state,
        "halt_at": option_class.halt and format_time(option_class.halt.at),
        "halt_before": option_class.halt and option_class.halt.before,
    }


def series(series: Series) -> Row:
    return {**_attributes(series, "symbol", "expiry", "option_type", "strike_mills"), "class_symbol": series.root}


def circular(circular: Circular) -> Row:
    return {
        **_attributes(circular, "id", "class_symbol", "notice_waived", "reason", "status", "uses_default"),
        **circular.limit._asdict(),
        **_times(circular, "announced_at", "effective_at"),
        **timer(circular.timer),
    }


def participant(firm: Participant) -> Row:
    return _attributes(firm, "id", "market_maker", "stp_mode", "skip_over", "locked_out")


def key(key: Key) -> Row:
    return {
        **_attributes(key, "id", "digest", "role"),
        **_times(key, "created_at", "revoked_at"),
        "participant_id": key.participant,
    }


def session(session: Session) -> Row:
    return {
        **_attributes(session, "id", "timeout_ms", "end_reason"),
        **_times(session, "opened_at", "ended_at"),
        **timer(session.timer),
        "participant_id": session.participant,
    }


def fix_session(session: FixSession) -> Row:
    return {
        **_attributes(session, "id", "next_in", "next_out"),
        **_attributes(session, "sender", "kind", "resets", "logged_on_day", "connection", "address", "heartbeat_s"),
        **_attributes(session, "unsent", "carried", "freed"),
        **_times(session, "logged_on_at"),
        "participant_id": session.participant,
        "order_session_id": session.order_session,
    }


def outage(outage: Outage) -> Row:
    return {
        **_attributes(outage, "id", "class_symbol", "reason", "withdrawal_reason"),
        **_times(outage, "starts_at", "ends_at", "withdrawn_at"),
        "participant_id": outage.participant,
    }


def fields_of(source: Any) -> Row:
    """A command's or an event's own fields, less what is secret or bulky."""
    if isinstance(source, ListSeries):
        return {"series": len(source.series), "symbols": [each.symbol for each in source.series[:SYMBOLS_KEPT]]}
    if isinstance(source, LoadChain):
        return {"series": len(source.quotes), **_attributes(source, "ticks", "underlying", "schedule", "protections")}
    left_out = "digest", "fingerprint", "other_fingerprints", "if_match"
    return _attributes(source, *(field.name for field in fields(source) if field.name not in left_out))


def _attributes(source: object, *names: str) -> Row:
    return {name: getattr(source, name) for name in names}


def _times(source: object, *names: str) -> Row:
    return {name: format_time(time) for name, time in _attributes(source, *names).items() if time is not None}
