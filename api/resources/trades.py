"""The record: trades and their corrections, a firm's fills, and the audit trail."""

import re
from typing import ClassVar

import orjson
from flask import Response
from sqlalchemy import Connection

from api.http import edits, fields
from api.http.edits import TAGGED, PreviewQuery
from api.http.fields import Parsed, Price, Text, Whole
from api.http.forms import Form, PeriodQuery
from api.http.routing import ANY_KEY, MOC, PARTICIPANT, READERS, Call, Resource
from api.resources import explanations
from exchange.engine.admin import trade_errors, versions
from exchange.engine.core.market import Market
from exchange.feeds import messages
from exchange.feeds.messages import Json
from exchange.model.commands import AdjustTrade, BustTrade
from exchange.model.errors import not_found
from exchange.model.limits import MAX_REASON_LENGTH
from exchange.model.previews import Preview
from exchange.model.prices import to_dollars
from exchange.model.times import format_time, from_datetime
from exchange.model.trades import PastTrade
from exchange.store.reading import explaining, past_trades, queries
from exchange.store.reading.records import AnyRow

resource = Resource("Trades")

PUBLIC_FIELDS = ("id", "time", "class", "symbol", "price", "quantity", "auction_id", "package_id", "status")


class TapeQuery(PeriodQuery):
    class_symbol = fields.class_symbol("Only those in this class.", data_key="class")
    symbol = fields.symbol("Only those in this series.")


class TradeQuery(TapeQuery):
    participant = fields.firm("Only those in which this firm bought or sold.")


class FillQuery(PeriodQuery):
    symbol = fields.symbol("Only those in this series.")
    order_id = Whole(in_query=True, about="Only the fills of the order with this id.")


class Bust(Form):
    reason = Text(
        "Why the trade is corrected, for the record. Firms are not shown it.", MAX_REASON_LENGTH, required=True
    )

    example: ClassVar = {"reason": "Both firms agreed."}


class Adjustment(Bust):
    price = Price("The new price in dollars. It may be any cent, whatever the class's tick.", lowest=1, required=True)

    example: ClassVar = {"price": "2.05", "reason": "An obvious error."}


def _outcome(text: str) -> str:
    if not re.fullmatch(r"[a-z_]+", word := text.strip().lower()):
        raise ValueError("Must be accepted, repeated, rejected, or an error's code such as bad_tick.")
    return word


class AuditQuery(PeriodQuery):
    outcome = Parsed(
        _outcome,
        "rejected",
        "Only commands with this outcome: `accepted`, `repeated`, an error's code, or `rejected` for any code.",
    )
    participant = fields.firm("Only commands that this firm's keys sent.")


@resource.on("GET", "/trades", READERS, "TradePage", query=TradeQuery)
def list_trades(call: Call) -> Json:
    """List trades."""
    return call.page(queries.trades, _with_firms)


@resource.on("GET", "/tape", ANY_KEY, "PublicTradePage", query=TapeQuery)
def list_public_trades(call: Call) -> Json:
    """List trades as market data shows them, without firms or orders."""
    return call.page(queries.tape, _public)


@resource.on("GET", "/trades/<id:id>", READERS, "ExplainedTrade", also=TAGGED)
def explain_trade(call: Call, id: int) -> Response:
    """Explain a trade: the others that its command made, and the arithmetic that allocated them."""
    with call.database() as connection:
        if row := queries.trade(connection, id):
            return edits.tagged(explanations.explain_trade(connection, row, call.key), _version(row))
    raise not_found(f"trade {id}")


@resource.on("POST", "/trades/<id:id>/bust", MOC, "Trade", body=Bust, also=TAGGED)
def bust_trade(call: Call, id: int) -> Response:
    """Bust a trade, and with it the rest of its package. This is final."""
    return edits.edit(call, BustTrade(id, **call.body), _corrected)


@resource.on("POST", "/trades/<id:id>/adjust", MOC, "Trade", body=Adjustment, query=PreviewQuery, also=TAGGED)
def adjust_trade(call: Call, id: int) -> Response:
    """Change the price of a trade that is in no package. It may not pass the limit of a `customer` order."""
    command = AdjustTrade(id, **call.body)
    if not edits.is_preview(call):
        return edits.edit(call, command, _corrected)
    with call.database() as connection:  # since past trades are not in the writer's memory
        if not (row := queries.trade(connection, id)):
            raise not_found(f"trade {id}")
        versions.check(edits.if_match(), _version(row))
        trade_errors.check_not_busted(id, row.status)
        fills = past_trades.fills_of_trades(connection, [id])
        limits = ((fill.order_id, fill.account_type, fill.side, fill.limit) for fill in fills)
        trade_errors.check_adjustment(command, row.package_id, limits)
        warnings = _obvious_errors(connection, row, command.price)
    return edits.tagged(edits.shown(call, Preview(warnings=warnings)), _version(row))


@resource.on("GET", "/fills", PARTICIPANT, "FillPage", query=FillQuery)
def list_fills(call: Call) -> Json:
    """List the firm's fills, here and away."""
    return call.page(queries.fills, explanations.fill, participant=call.firm)


@resource.on("GET", "/audit-trail", READERS, "AuditEntryPage", query=AuditQuery)
def list_commands(call: Call) -> Json:
    """List every command: who sent it, when, what it asked and what came of it."""
    return call.page(queries.commands, _audit_entry, cursor="sequence", hide_running_auctions=call.key.role != "moc")


def _version(row: AnyRow) -> str:
    return versions.of_trade(row.adjusted_price or row.price, row.status)


def _obvious_errors(connection: Connection, row: AnyRow, price: int) -> list[str]:
    """Rule 13.3, for a new price. Where the NBBO had no price on that side, the price that traded stands in for it."""
    bid, ask = explaining.nbbo_before_its_command(connection, row)
    for way, sign, national in (("above", 1, ask), ("below", -1, bid)):
        base = national or row.price
        if (gap := (price - base) * sign) >= explaining.obvious_amount(connection, base):
            new, far = to_dollars(price), f"{to_dollars(gap)} {way}"
            if national:
                return [
                    f"{new} would itself be an obvious error: it is {far} the Theoretical Price of {to_dollars(base)}."
                ]
            return [f"{new} is {far} the price that traded, and there is no Theoretical Price to judge it by."]
    return []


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


def _with_firms(row: AnyRow) -> Json:
    return explanations.trade(row) | {"buy_participant": row.buy_participant, "sell_participant": row.sell_participant}


def _public(row: AnyRow) -> Json:
    shown = explanations.trade(row)
    return {name: shown[name] for name in PUBLIC_FIELDS}


def _audit_entry(row: AnyRow) -> Json:
    shown = {"time": format_time(from_datetime(row.time)), "participant": row.participant_id}
    shown["request"] = row.asked and orjson.Fragment(row.asked)
    return {name: getattr(row, name) for name in ("sequence", "kind", "key_id", "outcome", "order_id")} | shown
