"""Which commands tell of a running auction's secrets (rule 8.3), and the writes that keep those from the views."""

from exchange.engine.core.market import Market
from exchange.model.auctions import Auction
from exchange.model.commands import Command, Repeated, RespondToAuction
from exchange.model.orders import Order
from exchange.store.schema import hidden, tables
from exchange.store.writing import busy_rows
from exchange.store.writing.writes import Values, insert_values, update_values

COMMANDS = insert_values(hidden.commands, f"auction_id {busy_rows.COMMAND}")
NEW_RESPONSES = insert_values(hidden.responses, busy_rows.NEW_ORDER)
RESPONSE_STATES = update_values(tables.orders, busy_rows.STATE, inherited=True)  # its auction may have ended


def auction_told_of(market: Market, command: Command, result: object) -> int | None:
    """The running auction that the command starts, answers or names a response to, whatever its outcome."""
    if isinstance(result, Auction):
        ids: list[int | None] = [result.id]
    else:
        orders = [result.order if isinstance(result, Repeated) else result, *map(market.orders.get, command.mentions())]
        ids = [order.auction_id for order in orders if isinstance(order, Order)]
    if isinstance(command, RespondToAuction):
        ids.append(command.auction_id)
    return next((id for id in ids if id in market.auctions), None)


def placeholder(command: Values) -> Values:
    """All that `commands` has of it meanwhile: its number and its time."""
    return *command[:2], hidden.KIND, "accepted", None, None, None, None
