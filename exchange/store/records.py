"""Rows as the model: what the loader and the queries share."""

from collections import defaultdict
from datetime import datetime
from sys import intern
from typing import Any

from sqlalchemy import BigInteger, ColumnElement, Connection, Row, Select, any_, literal, select
from sqlalchemy.dialects.postgresql import ARRAY

from exchange.model.auctions import Auction
from exchange.model.circulars import Circular, Outage
from exchange.model.instruments import ExtendedCnbboLimit, Leg
from exchange.model.orders import FINISHED, Order, OrderTerms
from exchange.model.participants import Key
from exchange.model.prices import BidAsk, PriceRange
from exchange.model.sides import OPPOSITE
from exchange.model.timers import Timer, TimerKind
from exchange.model.times import from_datetime
from exchange.store import tables

AnyRow = Row[*tuple[Any, ...]]


def among(column: ColumnElement[int], ids: list[int]) -> ColumnElement[bool]:
    """Like IN, with one parameter however many ids there are."""
    return column == any_(literal(ids, ARRAY(BigInteger)))


def read_orders(connection: Connection, query: Select[*tuple[Any, ...]]) -> list[Order]:
    """Run a query for whole rows of `orders`, and fetch their legs."""
    found = connection.execute(query).all()
    legs: defaultdict[int, list[Leg]] = defaultdict(list)
    if complex_ids := [row.id for row in found if row.strategy_id]:
        table = tables.order_legs
        for leg in connection.execute(select(table).where(among(table.c.order_id, complex_ids)).order_by("position")):
            legs[leg.order_id].append(Leg(intern(leg.symbol), leg.side, leg.ratio, leg.position_effect))
    return [_order(row, tuple(legs[row.id]) if row.strategy_id else None) for row in found]


def _order(row: AnyRow, legs: tuple[Leg, ...] | None) -> Order:
    orientation = -1 if row.reversed else 1
    instrument = intern(row.symbol or row.strategy_id)  # one copy of each name keeps a large book small
    terms = OrderTerms(
        row.side, row.entered_quantity, row.account_type, None if legs else instrument, row.entered_price,
        row.type, row.time_in_force, legs, row.client_order_id, row.account, row.position_effect, row.clearing_firm,
        row.preferred_market_maker, row.directed_to, row.expose, row.route, row.iso, row.session_id,
    )  # fmt: skip
    return Order(
        id=row.id,
        participant=intern(row.participant_id),
        kind=row.kind,
        terms=terms,
        class_symbol=intern(row.class_symbol),
        instrument=instrument,
        orientation=orientation,
        side=OPPOSITE[row.side] if row.reversed else row.side,
        price=row.price and row.price * orientation,
        quantity=row.quantity,
        remaining=0 if row.status in FINISHED else row.quantity - row.filled_quantity,
        priority=row.priority,
        received_at=from_datetime(row.received_at),
        fingerprint=row.fingerprint,
        status=row.status,
        filled=row.filled_quantity,
        exposed_price=row.exposed_price and row.exposed_price * orientation,
        routed_price=row.routed_price,
        cancel_reason=row.cancel_reason,
        timer=timer(row, "end_exposure" if row.status == "exposed" else "release_directed"),
        auction_id=row.auction_id,
        paired_order_id=row.paired_order_id,
    )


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
    )


def outage(row: AnyRow) -> Outage:
    starts_at, ends_at = from_datetime(row.starts_at), from_datetime(row.ends_at)
    return Outage(row.id, starts_at, ends_at, row.class_symbol, row.participant_id, row.reason)


def key(row: AnyRow) -> Key:
    return Key(row.id, row.digest, row.role, row.participant_id, from_datetime(row.created_at), _time(row.revoked_at))


def _time(moment: datetime | None) -> int | None:
    return None if moment is None else from_datetime(moment)
