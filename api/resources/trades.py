"""The record: trades, a firm's fills, and the audit trail."""

from api.http import fields
from api.http.fields import Whole
from api.http.forms import PageQuery
from api.http.routing import PARTICIPANT, READERS, Call, Resource
from api.resources import explanations
from exchange.feeds.messages import Json
from exchange.model.errors import not_found
from exchange.model.prices import to_dollars
from exchange.model.times import format_time, from_datetime
from exchange.store.reading import queries
from exchange.store.reading.records import AnyRow

resource = Resource("Trades")


class PeriodQuery(PageQuery):
    symbol = fields.symbol()
    since = fields.period_start(data_key="from")
    until = fields.period_end(data_key="to")


class TradeQuery(PeriodQuery):
    class_symbol = fields.class_symbol(data_key="class")
    participant = fields.firm()


class FillQuery(PeriodQuery):
    order_id = Whole(in_query=True)


class AuditQuery(PageQuery):
    participant = fields.firm("The firm whose key sent the command.")


@resource.on("GET", "/trades", READERS, "TradePage", query=TradeQuery)
def list_trades(call: Call) -> Json:
    """List trades."""
    return call.page(queries.trades, explanations.trade)


@resource.on("GET", "/trades/<id:id>", READERS, "ExplainedTrade")
def explain_trade(call: Call, id: int) -> Json:
    """Explain a trade: the others that its command made, and the arithmetic that allocated them."""
    with call.database() as connection:
        if row := queries.trade(connection, id):
            return explanations.explain_trade(connection, row, call.key)
    raise not_found(f"trade {id}")


@resource.on("GET", "/fills", PARTICIPANT, "FillPage", query=FillQuery)
def list_fills(call: Call) -> Json:
    """List the firm's fills, here and away."""
    return call.page(queries.fills, _fill, participant=call.firm)


@resource.on("GET", "/audit-trail", READERS, "AuditEntryPage", query=AuditQuery)
def list_commands(call: Call) -> Json:
    """List every command: who sent it, when, and what came of it."""
    return call.page(queries.commands, _audit_entry, cursor="sequence", hide_running_auctions=call.key.role != "moc")


def _fill(row: AnyRow) -> Json:
    names = "id trade_id order_id client_order_id symbol side quantity step liquidity package_id venue"
    shown = {"time": format_time(from_datetime(row.time)), "class": row.class_symbol, "price": to_dollars(row.price)}
    return {name: getattr(row, name) for name in names.split()} | shown


def _audit_entry(row: AnyRow) -> Json:
    shown = {"time": format_time(from_datetime(row.time)), "participant": row.participant_id}
    return {name: getattr(row, name) for name in ("sequence", "kind", "key_id", "outcome", "order_id")} | shown
