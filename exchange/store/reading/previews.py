"""Counts what a command would cancel. PostgreSQL does the counting, so that the writer is not held up."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, Text, and_, any_, func, literal, or_, select
from sqlalchemy.dialects.postgresql import ARRAY

from exchange.model.orders import LIVE
from exchange.model.previews import OrdersWhere
from exchange.store.schema import tables

_ORDER = tables.orders.c
_PAIRS = ("agency", "primary")


class Cancels(NamedTuple):
    orders_cancelled: int = 0
    quote_sides_cancelled: int = 0
    routed_orders: int = 0
    orders_not_cancelled: int = 0


def cancels(connection: Connection, groups: Sequence[OrdersWhere]) -> Cancels:
    """An order that is in several groups counts once."""
    quote, routed, paired = _ORDER.kind == "quote", _ORDER.status == "routed", _ORDER.kind.in_(_PAIRS)
    query = select(*(func.count().filter(each) for each in (~(quote | routed | paired), quote, routed, paired)))
    query = query.where(_ORDER.status.in_(LIVE), or_(*(and_(*_conditions(each)) for each in groups)))
    return Cancels._make(connection.execute(query).one())


def _conditions(where: OrdersWhere) -> Iterator[ColumnElement[bool]]:
    if where.classes is not None:
        yield _ORDER.class_symbol == any_(literal(where.classes, ARRAY(Text)))
    if where.participant:
        yield _ORDER.participant_id == where.participant
    if where.side:
        yield _ORDER.side == where.side
    if where.account_type:
        yield _ORDER.account_type == where.account_type
    if where.symbol:
        yield or_(_ORDER.symbol == where.symbol, _ORDER.strategy_id.contains(f".{where.symbol}"))
    if where.expiring_by:
        # A class's symbols sort by their expiry, so a strategy id's first leg is the first to expire.
        first_series = func.coalesce(_ORDER.symbol, func.split_part(_ORDER.strategy_id, "_", 1))
        yield "20" + func.left(func.right(first_series, 15), 6, type_=Text) <= f"{where.expiring_by:%Y%m%d}"
    if where.is_quote is not None:
        yield _ORDER.kind == "quote" if where.is_quote else _ORDER.kind != "quote"
    if where.is_gtc is not None:
        yield _ORDER.time_in_force == "gtc" if where.is_gtc else _ORDER.time_in_force != "gtc"
    if where.exposed_at_market:
        yield and_(_ORDER.status == "exposed", _ORDER.price.is_(None))
    if not where.in_auctions_too:
        yield _ORDER.kind.not_in((*_PAIRS, "improvement"))
