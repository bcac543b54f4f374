"""What trades add up to: positions and candles."""

from typing import get_args

from api.http import fields, meanings
from api.http.fields import Choice, Text
from api.http.forms import PageQuery, PeriodQuery
from api.http.routing import ANY_KEY, FIRMS_AND_READERS, Call, Resource, page_of
from exchange.feeds.messages import Json, dollars
from exchange.model.errors import Rejected, invalid
from exchange.model.instruments import SHARES_PER_CONTRACT
from exchange.model.orders import AccountType
from exchange.model.times import format_time, from_datetime
from exchange.store.reading import queries, sales
from exchange.store.reading.records import AnyRow
from exchange.store.reading.report_pages import BadCursor, as_one_word, key_in

resource = Resource("Positions and candles")


class PositionQuery(PageQuery):
    after = Text(meanings.AFTER, longest=1_000)  # type: ignore[assignment]
    participant = fields.firm("Only this firm's positions. A firm may name only itself.")
    class_symbol = fields.class_symbol("Only those in this class.", data_key="class")
    symbol = fields.symbol("Only those in this series.")
    expired = Choice(("true", "false"), "`true` lists positions in expired series as well.")


class CandleQuery(PeriodQuery):
    after = fields.time(meanings.AFTER)  # type: ignore[assignment]
    interval = Choice(sales.Interval, "The time that each candle covers; `1m` if not given. `1d` is a New York date.")


@resource.on("GET", "/positions", FIRMS_AND_READERS, "PositionPage", query=PositionQuery)
def list_positions(call: Call) -> Json:
    """List positions by firm, series and account: a firm's own, or for the MOC and reporters every firm's."""
    window, asked = call.window()
    today, after, limit = call.today(), _position_key(call.query.get("after")), window.limit - 1
    filters = {"participant_id": call.whose(), "class_symbol": asked.get("class_symbol"), "symbol": asked.get("symbol")}
    with call.database() as connection:
        rows = sales.positions(
            connection, after, limit + 1, None if asked.get("expired") == "true" else today, **filters
        )
    items = [_position(row) | {"expired": row.expiry < today} for row in call.paced(rows[:limit])]
    return {"items": items, "next": as_one_word(list(rows[limit - 1][:4])) if len(rows) > limit else None}


@resource.on("GET", "/candles/<symbol>", ANY_KEY, "CandlePage", query=CandleQuery)
def list_candles(call: Call, symbol: str) -> Json:
    """List a series' open, high, low, close and volume, for each interval in which it traded here."""
    symbol = fields.series_in_path(symbol)
    window, asked = call.window()
    with call.database() as connection:
        rows = sales.candles(connection, symbol, asked.get("interval", "1m"), window)
        if not (rows or queries.was_ever_listed(connection, symbol)):
            raise Rejected("unknown_series", f"The series {symbol} has never been listed.")
    return page_of([_candle(row) for row in call.paced(rows)], window.limit - 1, "time")


def _position_key(cursor: str | None) -> list[str]:
    try:
        if not (key := key_in(cursor, 4)) or key[2] in get_args(AccountType):
            return key
    except BadCursor:
        pass
    raise invalid("after", "Must be the `next` of an earlier page of positions.")


def _position(row: AnyRow) -> Json:
    """As the `positions` report gives it."""
    return {
        "participant": row.participant_id,
        "account": row.account or None,
        "account_type": row.account_type,
        "class": row.class_symbol,
        "symbol": row.symbol,
        "expiry": row.expiry.isoformat(),
        "option_type": row.option_type,
        "strike": f"{row.strike_mills // 1_000}.{row.strike_mills % 1_000:03d}",
        "bought": row.bought,
        "sold": row.sold,
        "quantity": row.bought - row.sold,
        "net_premium": dollars(int(row.net_cents) * SHARES_PER_CONTRACT),
    }


def _candle(row: AnyRow) -> Json:
    prices = {name: dollars(getattr(row, name)) for name in ("open", "high", "low", "close")}
    return {"time": format_time(from_datetime(row.time)), **prices, "volume": row.volume}
