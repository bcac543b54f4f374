"""Rule 12.1: the listed series in which nobody quotes an offer, so that no band can guard them."""

from sqlalchemy import CompoundSelect, Connection, except_, func, select, union_all

from exchange.model.instruments import Series, parse_series
from exchange.model.sides import Side
from exchange.store.schema import tables


def series(connection: Connection, after: str, limit: int, class_symbol: str | None) -> list[tuple[Series, bool]]:
    """By symbol, each with whether anybody quotes a bid."""
    found = _unoffered(class_symbol).subquery().c.symbol
    page = list(connection.scalars(select(found).where(found > after).order_by(found).limit(limit)))
    bids = _quoted("buy", class_symbol).subquery().c.symbol
    with_bids = set(connection.scalars(select(bids).where(bids.in_(page))))
    return [(parse_series(symbol), symbol in with_bids) for symbol in page]


def counts(connection: Connection, class_symbol: str | None) -> dict[str, int]:
    roots = select(func.left(_unoffered(class_symbol).subquery().c.symbol, -15).label("root")).subquery().c.root
    return {row[0]: row[1] for row in connection.execute(select(roots, func.count()).group_by(roots).order_by(roots))}


def _unoffered(class_symbol: str | None) -> CompoundSelect[str]:
    """Orders have no index by series. A join may be planned as a scan of them for each series, but EXCEPT never is."""
    column = tables.series.c
    listed = select(column.symbol).where(column.delisted_at.is_(None))
    if class_symbol:
        listed = listed.where(column.class_symbol == class_symbol)
    return except_(listed, _quoted("sell", class_symbol))


def _quoted(side: Side, class_symbol: str | None) -> CompoundSelect[str]:
    """The series that have a price on this side, away or in a Market Maker's quote."""
    order, away = tables.orders.c, tables.away_quotes.c
    here = select(order.symbol).where(order.status == "open", order.kind == "quote", order.side == side)
    elsewhere = select(away.symbol).where((away.bid if side == "buy" else away.ask).is_not(None))
    return union_all(here.where(order.class_symbol == class_symbol) if class_symbol else here, elsewhere)
