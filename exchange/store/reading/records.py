"""Rows as the model: what the loader and the queries share."""

import sys
from collections import defaultdict, namedtuple
from collections.abc import Callable
from datetime import datetime
from typing import Any

import msgspec
from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Connection,
    DateTime,
    Enum,
    Row,
    Select,
    Text,
    any_,
    cast,
    extract,
    literal,
    select,
    type_coerce,
)
from sqlalchemy.dialects.postgresql import ARRAY

from exchange.model.auctions import Auction
from exchange.model.circulars import Circular, Outage
from exchange.model.instruments import ExtendedCnbboLimit, Leg
from exchange.model.orders import FINISHED, FixTie, Order, OrderTerms, PendingCancel
from exchange.model.participants import Key, Session
from exchange.model.prices import BidAsk, PriceRange
from exchange.model.sides import oriented
from exchange.model.timers import Timer, TimerKind
from exchange.model.times import SECOND, from_datetime
from exchange.store.schema import tables

AnyRow = Row[*tuple[Any, ...]]
intern: Callable[[str], Any] = sys.intern  # the database's enums hold only the model's words

# A start reads every live order, so each value comes in the form that the model wants, with no conversion in Python.
_column = tables.orders.c
_ORDER_COLUMNS: list[Any] = [
    *(type_coerce(each, Text).label(each.name) for each in _column if isinstance(each.type, Enum)),
    *(each for each in _column if not isinstance(each.type, Enum | DateTime)),
    cast(extract("epoch", _column.received_at) * SECOND, BigInteger).label("received_at"),
    _column.timer_due_at,
]
# And a named tuple's fields are read several times as fast as a Row's.
_OrderRow = namedtuple("_OrderRow", [each.name for each in _ORDER_COLUMNS])  # type: ignore[misc]


def among(column: ColumnElement[int], ids: list[int]) -> ColumnElement[bool]:
    """Like IN, with one parameter however many ids there are."""
    return column == any_(literal(ids, ARRAY(BigInteger)))


def read_orders(connection: Connection, query: Select[*tuple[Any, ...]]) -> list[Order]:
    """Run a query for whole rows of `orders`, and fetch their legs."""
    found: list[Any] = list(map(_OrderRow._make, connection.execute(query.with_only_columns(*_ORDER_COLUMNS)).all()))
    legs: defaultdict[int, list[Leg]] = defaultdict(list)
    if complex_ids := [row.id for row in found if row.strategy_id]:
        table = tables.order_legs
        for leg in connection.execute(select(table).where(among(table.c.order_id, complex_ids)).order_by("position")):
            legs[leg.order_id].append(Leg(intern(leg.symbol), leg.side, leg.ratio, leg.position_effect))
    return [_order(row, tuple(legs[row.id]) if row.strategy_id else None) for row in found]


def _order(row: AnyRow, legs: tuple[Leg, ...] | None) -> Order:
    """Words and names are interned, since one copy of each keeps a large book small."""
    orientation = -1 if row.reversed else 1
    instrument, side, status = intern(row.symbol or row.strategy_id), intern(row.side), intern(row.status)
    terms = OrderTerms(
        side, row.entered_quantity, intern(row.account_type), None if legs else instrument, row.entered_price,
        intern(row.type), intern(row.time_in_force), legs, row.client_order_id, row.account, row.position_effect,
        row.clearing_firm, row.preferred_market_maker, row.directed_to, row.expose, row.route, row.iso, row.session_id,
    )  # fmt: skip
    side, price = oriented(side, row.price, orientation)
    order = Order(
        row.id, intern(row.participant_id), intern(row.kind), terms, intern(row.class_symbol), instrument, orientation,
        side, price, row.quantity, 0 if status in FINISHED else row.quantity - row.filled_quantity,
        row.priority, row.received_at, row.fingerprint, status, row.filled_quantity,
    )  # fmt: skip
    order.exposed_price, order.routed_price = order.as_written(row.exposed_price), row.routed_price
    order.auction_id, order.paired_order_id = row.auction_id, row.paired_order_id
    order.cancel_reason = row.cancel_reason
    order.band_end, order.filled_cents, order.busted = row.band_end, row.filled_cents or 0, row.busted_quantity or 0
    if row.fix_session or row.cl_ord_id:
        cancels = msgspec.json.decode(row.pending_cancels or "[]", type=tuple[PendingCancel, ...])
        order.fix = FixTie(row.fix_session, row.cl_ord_id, cancels)
    order.timer = timer(row, "end_exposure" if status == "exposed" else "release_directed")
    return order


def timer(row: AnyRow, kind: TimerKind) -> Timer | None:
    return Timer(from_datetime(row.timer_due_at), row.timer_rank, kind, row.id) if row.timer_rank else None


def auction(row: AnyRow, agency: Order, primary: Order) -> Auction:
    return Auction(
        id=row.id,
        kind=row.kind,
        agency=agency,
        primary=primary,
        start_price=row.start_price,
        auto_match=row.auto_match,
        auto_match_limit=row.auto_match_limit,
        surrender_quantity=row.surrender_quantity,
        started_at=from_datetime(row.started_at),
        ends_at=from_datetime(row.ends_at),
        nbbo=BidAsk(row.national_bid, row.national_ask),
        extended_cnbbo=None if row.range_low is None else PriceRange(row.range_low, row.range_high),
        leg_bounds=tuple(map(BidAsk, row.leg_bid_bounds or (), row.leg_ask_bounds or ())),
        timer=timer(row, "end_auction"),
        ended_at=_time(row.ended_at),
        end_reason=row.end_reason,
    )


def circular(row: AnyRow) -> Circular:
    return Circular(
        id=row.id,
        class_symbol=row.class_symbol,
        limit=ExtendedCnbboLimit(row.percent_bp, row.amount),
        announced_at=from_datetime(row.announced_at),
        effective_at=from_datetime(row.effective_at),
        notice_waived=row.notice_waived,
        reason=row.reason,
        status=row.status,
        timer=timer(row, "apply_circular"),
        uses_default=row.uses_default,
    )


def session(row: AnyRow) -> Session:
    """An open one, without its orders."""
    return Session(
        row.id, row.participant_id, row.timeout_ms, from_datetime(row.opened_at), timer(row, "expire_session")
    )


def outage(row: AnyRow) -> Outage:
    starts_at, ends_at = from_datetime(row.starts_at), from_datetime(row.ends_at)
    withdrawal = _time(row.withdrawn_at), row.withdrawal_reason
    return Outage(row.id, starts_at, ends_at, row.class_symbol, row.participant_id, row.reason, *withdrawal)


def key(row: AnyRow) -> Key:
    return Key(row.id, row.digest, row.role, row.participant_id, from_datetime(row.created_at), _time(row.revoked_at))


def _time(moment: datetime | None) -> int | None:
    return None if moment is None else from_datetime(moment)
