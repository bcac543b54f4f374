"""The model as rows, ready to be sent as JSON."""

from dataclasses import fields
from operator import attrgetter
from typing import Any

from exchange.model.auctions import Auction
from exchange.model.circulars import Circular, Outage
from exchange.model.commands import LoadChain
from exchange.model.instruments import OptionClass, Series
from exchange.model.orders import Order, OrderTerms
from exchange.model.participants import Key, Participant, Session
from exchange.model.timers import Timer
from exchange.model.times import format_time
from exchange.model.trades import Fill, Package, Trade

Row = dict[str, Any]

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
    if order.cancel_reason:
        row["cancel_reason"] = order.cancel_reason
    if order.terms.session_id:
        row["session_id"] = order.terms.session_id
    if order.timer or order.routed_price or order.auction_id or order.paired_order_id:
        row |= timer(order.timer)
        row["exposed_price"], row["routed_price"] = order.as_written(order.exposed_price), order.routed_price
        row["auction_id"], row["paired_order_id"] = order.auction_id, order.paired_order_id
    return row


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
    if terms.client_order_id:
        row["client_order_id"], row["fingerprint"] = terms.client_order_id, order.fingerprint
    if (rare := _rare_terms(terms)) != _USUAL:
        row.update((name, value) for name, value, usual in zip(RARE_TERMS, rare, _USUAL, strict=True) if value != usual)
    return row


def legs(order: Order) -> list[Row]:
    return [{"order_id": order.id, "position": at, **leg._asdict()} for at, leg in enumerate(order.terms.legs or ())]


def timer(timer: Timer | None) -> Row:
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
    return {
        "id": fill.id,
        "trade_id": fill.trade_id,
        "order_id": fill.order.id,
        "participant_id": fill.order.participant,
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


def outage(outage: Outage) -> Row:
    return {
        **_attributes(outage, "id", "class_symbol", "reason"),
        **_times(outage, "starts_at", "ends_at"),
        "participant_id": outage.participant,
    }


def fields_of(source: Any) -> Row:
    """A command's or an event's own fields, less what is secret or bulky."""
    if isinstance(source, LoadChain):
        return {"series": len(source.quotes), "ticks": source.ticks, "underlying": source.underlying}
    return _attributes(source, *(field.name for field in fields(source) if field.name not in ("digest", "fingerprint")))


def _attributes(source: object, *names: str) -> Row:
    return {name: getattr(source, name) for name in names}


def _times(source: object, *names: str) -> Row:
    return {name: format_time(time) for name, time in _attributes(source, *names).items() if time is not None}
