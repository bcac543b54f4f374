"""What stood when a trade was made, as far as its explanation needs it."""

from sqlalchemy import BigInteger, Connection, cast, func, select

from exchange.model.prices import BidAsk
from exchange.store.reading.bisecting import dividing_key
from exchange.store.reading.records import AnyRow
from exchange.store.schema import tables

_trade = tables.trades.c


def nbbo_before_its_command(connection: Connection, trade: AnyRow) -> BidAsk:
    """Rule 13.3: as it stood before the command's first trade in this series."""
    first = dividing_key(_trade.id, _trade.sequence >= trade.sequence)
    query = select(_trade.national_bid, _trade.national_ask).where(_trade.id.between(first, trade.id))
    query = query.where(_trade.symbol == trade.symbol, _trade.time == trade.time).order_by(_trade.id).limit(1)
    return BidAsk(*connection.execute(query).one())


def obvious_amount(connection: Connection, theoretical_price: int) -> int:
    """Rule 13.3's table, which the view `obvious_errors` reads too."""
    amount = func.reporting_internal.obvious_amount(cast(theoretical_price, BigInteger))
    return int(connection.execute(select(amount)).scalar_one())


def filled_by_step(connection: Connection, preference: AnyRow) -> dict[str, int]:
    """What a Preferenced Order traded at its final level."""
    beyond = dividing_key(_trade.id, _trade.sequence > preference.sequence)
    query = select(_trade.step, func.sum(_trade.quantity)).group_by(_trade.step)
    query = query.where(_trade.id >= preference.first_trade_id, _trade.id < beyond, _trade.price == preference.price)
    its_own = (_trade.buy_order_id == preference.order_id) | (_trade.sell_order_id == preference.order_id)
    return dict(connection.execute(query.where(its_own)).all())


def was_resting(connection: Connection, order_id: int, trade: AnyRow) -> bool:
    fill = tables.fills.c
    query = select(fill.liquidity).where(fill.order_id == order_id, fill.trade_id == trade.id)
    return bool(connection.scalar(query.limit(1)) == "maker")


def was_preferred(connection: Connection, firm: str, trade: AnyRow) -> bool:
    status = tables.preferred_status.c
    query = select(status.preferred).where(status.participant_id == firm, status.class_symbol == trade.class_symbol)
    return bool(connection.scalar(query.where(status.sequence < trade.sequence).order_by(status.id.desc()).limit(1)))
