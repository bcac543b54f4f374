"""What the running sums give: each series' last sale and volume, candles, and positions."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

from sqlalchemy import Connection, literal, select, text, tuple_

from exchange.model.sales import Sale, Sales
from exchange.model.times import LAST_TIME, to_datetime
from exchange.store.reading.paging import Window
from exchange.store.reading.records import AnyRow
from exchange.store.schema import sums, tables

Interval = Literal["1m", "5m", "1h", "1d"]

_LATEST = text("""
    SELECT s.symbol, last.id, last.price,
        (SELECT CAST(sum(volume) AS bigint) FROM minute_bars WHERE symbol = s.symbol AND minute >= :day_began)
    FROM series s, LATERAL (
        SELECT id, price FROM reporting_internal.standing_trades t
        WHERE (t.symbol, t.id) > (s.symbol, 0) AND t.symbol <= s.symbol ORDER BY t.symbol DESC, t.id DESC LIMIT 1
    ) last
    WHERE s.delisted_at IS NULL OR s.expiry >= CAST(:day_began AS date)
""")


def latest(connection: Connection, now: int) -> Sales:
    """Of the series that are listed, or could be listed again."""
    sales = Sales(now)
    for symbol, trade_id, price, volume in connection.execute(_LATEST, {"day_began": to_datetime(sales.day_began)}):
        sales.last[symbol] = Sale(trade_id, price)
        if volume:
            sales.volume[symbol] = volume
    return sales


def before(connection: Connection, symbol: str, trade_id: int) -> Sale | None:
    """The series' latest trade before this one that is not busted."""
    query = text("""
        SELECT id, price FROM reporting_internal.standing_trades
        WHERE symbol >= :symbol AND (symbol, id) < (:symbol, :trade_id) ORDER BY symbol DESC, id DESC LIMIT 1
    """)
    row = connection.execute(query, {"symbol": symbol, "trade_id": trade_id}).first()
    return Sale(*row) if row else None


# For each interval: how SQL finds the start of a moment's candle, and the most minutes that one can have.
_STARTS: dict[Interval, tuple[str, int]] = {
    "1m": ("date_trunc('minute', {})", 1),
    "5m": ("date_bin('5 minutes', {}, 'epoch')", 5),
    "1h": ("date_trunc('hour', {})", 60),
    "1d": ("date_trunc('day', {}, 'America/New_York')", 25 * 60),
}


def candles(connection: Connection, symbol: str, interval: Interval, window: Window) -> Sequence[AnyRow]:
    """Whole candles that touch the period. `window.after` is the time of the last one given."""
    start_of, minutes = _STARTS[interval]
    start, direction = start_of.format("minute"), "DESC" if window.descending else "ASC"
    since, until = window.since or 0, LAST_TIME if window.until is None else window.until
    if window.after is not None and window.descending:
        until = min(until, window.after)
    later = f"AND minute > :after AND {start} > :after" if window.after is not None and not window.descending else ""
    query = text(f"""
        SELECT time, (array_agg(open ORDER BY minute))[1] AS open, max(high) AS high, min(low) AS low,
            (array_agg(close ORDER BY minute DESC))[1] AS close, CAST(sum(volume) AS bigint) AS volume
        FROM (
            SELECT {start} AS time, * FROM minute_bars
            WHERE symbol = :symbol AND volume > 0 AND minute >= {start_of.format("CAST(:since AS timestamptz)")}
                AND minute < CAST(:until AS timestamptz) + interval '{minutes} minutes' AND {start} < :until {later}
            ORDER BY minute {direction} LIMIT {window.limit * minutes}
        ) bars GROUP BY time ORDER BY time {direction} LIMIT {window.limit}
    """)
    times = {"since": since, "until": until, "after": window.after or 0}
    return connection.execute(query, {"symbol": symbol, **{name: to_datetime(at) for name, at in times.items()}}).all()


def positions(
    connection: Connection, after: Sequence[str], limit: int, unexpired_on: date | None, **equal: str | None
) -> Sequence[AnyRow]:
    """`after` is the key of the last one given, if any."""
    held, series, key = sums.holdings.c, tables.series.c, list(sums.holdings.primary_key)
    page = select(sums.holdings).where(held.bought + held.sold > 0).order_by(*key).limit(limit)
    page = page.where(*(held[name] == value for name, value in equal.items() if value is not None))
    if after:
        page = page.where(tuple_(*key) > tuple_(*map(literal, after, [column.type for column in key])))
    if unexpired_on:
        page = page.where(held.expiry >= unexpired_on)
    rows = page.subquery()
    query = select(rows, series.option_type, series.strike_mills).join(tables.series, series.symbol == rows.c.symbol)
    return connection.execute(query.order_by(*(rows.c[column.name] for column in key))).all()
