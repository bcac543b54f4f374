"""Rule 4: why the Preferred Market Maker that an order named got no share of it in a trade's allocation."""

from typing import Literal

from sqlalchemy import Connection

from exchange.feeds.messages import Json
from exchange.model.orders import Order
from exchange.store.reading import explaining
from exchange.store.reading.records import AnyRow

NoShare = Literal[
    "complex_order",
    "market_on_open",
    "cross",
    "auction",
    "opening",
    "resting",
    "not_preferred",
    "legging_order",
    "whole_level",
    "later_matching",
    "not_nbbo",
    "no_quote",
    "customers_took_all",
    "time_priority",
    "self_trade",
]

ON_RECEIPT = ("place_order", "amend_order")


def named_firm(connection: Connection, order: Order, trade: AnyRow, command: AnyRow, preference: Json | None) -> Json:
    firm = order.terms.preferred_market_maker
    assert firm
    if preference and preference["order_id"] == order.id:
        reason = _at_the_final_level(preference, command)
    else:
        reason = _elsewhere(connection, order, firm, trade)
    return {"order_id": order.id, "preferred_market_maker": firm, "no_share": reason}


def _at_the_final_level(preference: Json, command: AnyRow) -> NoShare | None:
    if preference["filled"]["preferred"]:
        return None
    if not preference["at_nbbo"]:
        return "not_nbbo" if command.kind in ON_RECEIPT else "later_matching"
    if preference["quote_order_id"] is None:
        return "no_quote"
    if preference["customer_quantity"] == preference["quantity"]:
        return "customers_took_all"
    # A share that was due is lost only if the order was cancelled before it got that far (5.4).
    return "time_priority" if preference["by_time"] > preference["entitlement"] else "self_trade"


def _elsewhere(connection: Connection, order: Order, firm: str, trade: AnyRow) -> NoShare:
    if order.terms.legs:
        return "complex_order"
    if order.terms.type == "market_on_open":
        return "market_on_open"
    if trade.auction_id:
        return "auction"
    if trade.step == "cross":
        return "cross"
    if trade.step == "opening":
        return "opening"
    if explaining.was_resting(connection, order.id, trade):
        return "resting"
    if not explaining.was_preferred(connection, firm, trade):
        return "not_preferred"
    return "legging_order" if trade.step == "legging" else "whole_level"
