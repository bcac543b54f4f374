"""The record: trades and their corrections, a firm's fills, and the audit trail."""

from api.http import fields
from api.http.fields import Price, Text, Whole
from api.http.forms import Form, PageQuery
from api.http.routing import MOC, PARTICIPANT, READERS, Call, Resource
from api.resources import explanations
from exchange.engine.core.market import Market
from exchange.feeds import messages
from exchange.feeds.messages import Json
from exchange.model.commands import AdjustTrade, BustTrade
from exchange.model.errors import not_found
from exchange.model.limits import MAX_REASON_LENGTH
from exchange.model.prices import to_dollars
from exchange.model.times import format_time, from_datetime
from exchange.model.trades import PastTrade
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


class Bust(Form):
    reason = Text("For the record. Firms are not shown it.", MAX_REASON_LENGTH, required=True)


class Adjustment(Bust):
    price = Price("The new price, in pennies.", lowest=1, required=True)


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


@resource.on("POST", "/trades/<id:id>/bust", MOC, "Trade", body=Bust)
def bust_trade(call: Call, id: int) -> Json:
    """Bust a trade, and with it the rest of its package. This is final."""
    return call.run(BustTrade(id, **call.body), _corrected)


@resource.on("POST", "/trades/<id:id>/adjust", MOC, "Trade", body=Adjustment)
def adjust_trade(call: Call, id: int) -> Json:
    """Change the price of a trade that is in no package. It may not pass the limit of a `customer` order."""
    return call.run(AdjustTrade(id, **call.body), _corrected)


@resource.on("GET", "/fills", PARTICIPANT, "FillPage", query=FillQuery)
def list_fills(call: Call) -> Json:
    """List the firm's fills, here and away."""
    return call.page(queries.fills, _fill, participant=call.firm)


@resource.on("GET", "/audit-trail", READERS, "AuditEntryPage", query=AuditQuery)
def list_commands(call: Call) -> Json:
    """List every command: who sent it, when, and what came of it."""
    return call.page(queries.commands, _audit_entry, cursor="sequence", hide_running_auctions=call.key.role != "moc")


def _corrected(past: PastTrade, _: Market) -> Json:
    trade = past.trade
    return messages.public_trade(trade) | {
        "time": format_time(trade.time),
        "buy_order_id": trade.buy_order.id,
        "sell_order_id": trade.sell_order.id,
        "step": trade.step,
        "nbbo": messages.bid_ask(trade.nbbo),
        "status": trade.status,
        "original_price": to_dollars(past.original_price),
    }


def _fill(row: AnyRow) -> Json:
    names = "id trade_id order_id client_order_id symbol side quantity step liquidity package_id venue status"
    price = to_dollars(row.adjusted_price or row.price)
    shown = {"time": format_time(from_datetime(row.time)), "class": row.class_symbol, "price": price}
    return {name: getattr(row, name) for name in names.split()} | shown


def _audit_entry(row: AnyRow) -> Json:
    shown = {"time": format_time(from_datetime(row.time)), "participant": row.participant_id}
    return {name: getattr(row, name) for name in ("sequence", "kind", "key_id", "outcome", "order_id")} | shown
