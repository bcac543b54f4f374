"""The model as rows, ready to be sent as JSON."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields
from operator import attrgetter
from typing import Any

from exchange.feeds.publisher import PAGE_EVENTS
from exchange.model.auctions import Auction
from exchange.model.circulars import Circular, Outage
from exchange.model.commands import ListSeries, LoadChain, PutQuote
from exchange.model.events import RiskLimitTripped
from exchange.model.fix import Batch, FixSession, Name
from exchange.model.instruments import OptionClass, Series
from exchange.model.orders import Order, OrderTerms
from exchange.model.participants import Key, Participant, Session
from exchange.model.protections import Protections
from exchange.model.timers import ClassTimer, Timer
from exchange.model.times import format_time
from exchange.model.trades import Fill, Package, PastTrade, Trade

Row = dict[str, Any]

SYMBOLS_KEPT = 20  # of a request to list series

# Most orders leave these alone, and a column that is not sent costs PostgreSQL nothing to parse.
RARE_TERMS = (
    "account",
    "position_effect",
    "clearing_firm",
    "preferred_market_maker",
    "directed_to",
    "route",
    "iso",
)
_rare_terms = attrgetter(*RARE_TERMS)
_USUAL = _rare_terms(OrderTerms("buy", 1, "customer"))


def has_rare_terms(terms: OrderTerms) -> bool:
    return bool(_rare_terms(terms) != _USUAL)


ORDER_STATE = (
    "kind",
    "time_in_force",
    "session_id",
    "status",
    "price",
    "quantity",
    "filled_quantity",
    "priority",
    "exposed_price",
    "routed_price",
    "cancel_reason",
    "auction_id",
    "paired_order_id",
    "timer_due_at",
    "timer_rank",
    "updated_at",
    "filled_cents",
    "busted_quantity",
    "fix_session",
    "cl_ord_id",
    "cancelled_as",
)


def order_state(order: Order, time: str) -> Row:
    """The columns of ORDER_STATE: all that can change once an order is accepted."""
    price = order.price
    row = {
        "id": order.id,
        "kind": order.kind,
        "time_in_force": order.terms.time_in_force,
        "status": order.status,
        "price": price and price * order.orientation,
        "quantity": order.quantity,
        "filled_quantity": order.filled,
        "priority": order.priority,
        "updated_at": time,
    }
    if order.filled:
        row["filled_cents"] = order.filled_cents
        if order.busted:
            row["busted_quantity"] = order.busted
    if order.cancel_reason:
        row["cancel_reason"] = order.cancel_reason
    if order.fix:
        row["fix_session"], row["cl_ord_id"], row["cancelled_as"] = order.fix
    if order.terms.session_id:
        row["session_id"] = order.terms.session_id
    if order.timer or order.routed_price or order.auction_id or order.paired_order_id:
        row |= timer(order.timer)
        row["exposed_price"], row["routed_price"] = order.as_written(order.exposed_price), order.routed_price
        row["auction_id"], row["paired_order_id"] = order.auction_id, order.paired_order_id
    return row


def cancellations(times: dict[Order, str]) -> list[Row]:
    """A row for each reason and time."""
    ids = defaultdict(list)
    for order, time in times.items():
        ids[order.cancel_reason, time].append(order.id)
    return [{"reason": reason, "time": time, "ids": together} for (reason, time), together in ids.items()]


def order_change(order: Order) -> Row:
    prices = {name: order.as_written(getattr(order, name)) for name in ("price", "exposed_price")}
    return {"order_id": order.id, "status": order.status, "quantity": order.quantity, **prices}


def quote_in_brief(quote: PutQuote) -> tuple[object, ...]:
    """Most commands are quotes, so what they asked is kept without names. `reporting_internal.requests` reads it."""
    bid, ask = quote.bid, quote.ask
    return (
        quote.symbol,
        bid and bid.price,
        bid and bid.quantity,
        ask and ask.price,
        ask and ask.quantity,
        quote.session_id,
    )


def average(order: Order) -> Row:
    return {"id": order.id, "filled_cents": order.filled_cents, "busted_quantity": order.busted or None}


def new_order(order: Order, time: str) -> Row:
    terms, row = order.terms, order_state(order, time)
    row |= {
        "participant_id": order.participant,
        "class_symbol": order.class_symbol,
        "side": terms.side,
        "type": terms.type,
        "account_type": terms.account_type,
        "entered_price": terms.price,
        "entered_quantity": terms.quantity,
        "expose": terms.expose,
        "received_at": format_time(order.received_at),
    }
    if terms.legs:
        row["strategy_id"], row["reversed"] = order.instrument, order.orientation < 0
    else:
        row["symbol"] = order.instrument
    if order.band_end is not None:
        row["band_end"] = order.band_end
    if terms.client_order_id:
        row["client_order_id"], row["fingerprint"] = terms.client_order_id, order.fingerprint
    if (rare := _rare_terms(terms)) != _USUAL:
        row.update((name, value) for name, value, usual in zip(RARE_TERMS, rare, _USUAL, strict=True) if value != usual)
    return row


def legs(order: Order) -> list[Row]:
    return [{"order_id": order.id, "position": at, **leg._asdict()} for at, leg in enumerate(order.terms.legs or ())]


def timer(timer: Timer | ClassTimer | None) -> Row:
    return {"timer_due_at": format_time(timer.due_at), "timer_rank": timer.rank} if timer else {}


def trade(trade: Trade, sequence: int) -> Row:
    return {
        "id": trade.id,
        "sequence": sequence,
        "time": format_time(trade.time),
        "class_symbol": trade.buy_order.class_symbol,
        "symbol": trade.symbol,
        "price": trade.price,
        "quantity": trade.quantity,
        "buy_order_id": trade.buy_order.id,
        "sell_order_id": trade.sell_order.id,
        "step": trade.step,
        "national_bid": trade.nbbo.bid,
        "national_ask": trade.nbbo.ask,
        "auction_id": trade.auction_id,
        "package_id": trade.package_id,
    }


def fill(fill: Fill) -> Row:
    order = fill.order
    row = {
        "id": fill.id,
        "trade_id": fill.trade_id,
        "order_id": order.id,
        "participant_id": order.participant,
        "time": format_time(fill.time),
        "symbol": fill.symbol,
        "side": fill.side,
        "price": fill.price,
        "quantity": fill.quantity,
        "step": fill.step,
        "liquidity": fill.liquidity,
        "package_id": fill.package_id,
        "venue": fill.venue,
    }
    if order.price is not None and (limit := order.price * order.orientation) != order.terms.price:
        row["amended_limit"] = limit
    return row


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
    }


def series(series: Series) -> Row:
    return {**_attributes(series, "symbol", "expiry", "option_type", "strike_mills"), "class_symbol": series.root}


def circular(circular: Circular) -> Row:
    return {
        **_attributes(circular, "id", "class_symbol", "notice_waived", "reason", "status"),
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


def fix_numbers(session: FixSession) -> Row:
    return {"id": session.id, "next_in": session.next_in, "next_out": session.next_out}


def fix_session(session: FixSession) -> Row:
    return {
        **fix_numbers(session),
        **_attributes(session, "sender", "kind", "resets", "logged_on_day", "connection", "address", "heartbeat_s"),
        **_times(session, "logged_on_at"),
        "participant_id": session.participant,
        "order_session_id": session.order_session,
    }


def fix_name(key: tuple[str, str], name: Name) -> Row:
    order_id, fingerprint, day = name
    return {"participant_id": key[0], "name": key[1], "day": day, "order_id": order_id, "fingerprint": fingerprint}


def fix_pages(batch: Batch, time: str) -> Iterator[tuple[Row, bytes]]:
    for at in range(0, len(batch.texts), PAGE_EVENTS):
        texts, first = batch.texts[at : at + PAGE_EVENTS], batch.first_number + at
        numbers = {"session": batch.session, "resets": batch.resets, "first": first, "last": first + len(texts) - 1}
        yield numbers | {"time": time, "sent_at": batch.sent_at}, "\n".join(texts).encode()


def outage(outage: Outage) -> Row:
    return {
        **_attributes(outage, "id", "class_symbol", "reason"),
        **_times(outage, "starts_at", "ends_at"),
        "participant_id": outage.participant,
    }


def fields_of(source: Any) -> Row:
    """A command's or an event's own fields, less what is secret or bulky."""
    if isinstance(source, ListSeries):
        return {"series": len(source.series), "symbols": [each.symbol for each in source.series[:SYMBOLS_KEPT]]}
    if isinstance(source, LoadChain):
        return {"series": len(source.quotes), **_attributes(source, "ticks", "underlying", "schedule", "protections")}
    return _attributes(source, *(field.name for field in fields(source) if field.name not in ("digest", "fingerprint")))


def _attributes(source: object, *names: str) -> Row:
    return {name: getattr(source, name) for name in names}


def _times(source: object, *names: str) -> Row:
    return {name: format_time(time) for name, time in _attributes(source, *names).items() if time is not None}
