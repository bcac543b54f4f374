"""Crosses: a pair of orders from one firm that trade with each other at once."""

from typing import ClassVar

from api.http import fields, meanings
from api.http.fields import Choice, Price, Text, Whole
from api.http.forms import Data, Form, fingerprint, nested
from api.http.problems import forbidden
from api.http.routing import Call, Resource
from api.resources.auctions import name_first_order
from api.resources.orders import REPEATS, Account, with_fills
from exchange.engine.core.market import Market
from exchange.feeds.messages import Json, order_with_fills
from exchange.model.auctions import CrossKind
from exchange.model.commands import PlaceCross, Repeated
from exchange.model.errors import invalid
from exchange.model.instruments import PositionEffect
from exchange.model.limits import MAX_QUANTITY
from exchange.model.orders import Order, OrderTerms
from exchange.model.sides import SIDES
from exchange.store.reading import queries

resource = Resource("Crosses")


class CrossSide(Account):
    position_effect = Choice(PositionEffect, meanings.POSITION_EFFECT)
    preferred_market_maker = fields.firm(
        "A Market Maker's id. A `qcc` or a `qoo` ignores it, and a Customer Cross refuses it."
    )


class NewCross(Form):
    kind = Choice(
        CrossKind,
        "A `customer` cross is between two Public Customers. A `qcc` (Qualified Contingent Cross) is for 1,000"
        " contracts or more. A `qoo` (Qualified Open Outcry order) is a floor trade, which the MOC enters.",
        required=True,
    )
    symbol = fields.symbol("The series' OCC symbol.", required=True)
    price = Price("The price: within the NBBO, and not one at which a customer's order rests.", lowest=1, required=True)
    quantity = Whole(1, MAX_QUANTITY, required=True, about="The contracts that each side trades.")
    buy = nested(CrossSide, "Whom the buy order is for.", required=True)
    sell = nested(CrossSide, "Whom the sell order is for.", required=True)
    participant = fields.firm("The floor broker's firm, for which the MOC enters a `qoo`.")
    client_order_id = Text("Your own name for the buy order. It may be given in `buy` instead.")

    example: ClassVar = {
        "kind": "customer",
        "symbol": fields.A_SYMBOL,
        "price": "2.05",
        "quantity": 10,
        "buy": {"account_type": "customer"},
        "sell": {"account_type": "customer"},
    }


@resource.on("POST", "/crosses", ("participant", "moc"), "Cross", body=NewCross, status=201, also=REPEATS)
def place_cross(call: Call) -> tuple[Json, int]:
    """Enter a Customer Cross, a Qualified Contingent Cross or, as the MOC, a Qualified Open Outcry order."""
    reply = call.run(crossing(_firm_of(call), call.body), _pair)
    if not isinstance(reply, Repeated):
        return reply, 201
    with call.database() as connection:
        other = queries.order(connection, reply.order.paired_order_id or 0)
    assert other
    return {order.side: order_with_fills(order, ()) for order in (reply.order, other)}, 200


def crossing(firm: str, body: Data) -> PlaceCross:
    name_first_order(body, "buy")
    shared = {name: body[name] for name in ("symbol", "price", "quantity")}
    buy, sell = (OrderTerms(side, **shared, **body[side]) for side in SIDES)
    usual, other = (fingerprint(body | {"participant": named}) for named in (None, firm))
    return PlaceCross(firm, body["kind"], buy, sell, usual, other_fingerprints=(other,))


def _firm_of(call: Call) -> str:
    named: str | None = call.body.get("participant")
    if (call.body["kind"] == "qoo") != (call.key.role == "moc"):
        raise forbidden("The MOC enters Qualified Open Outcry orders, and participants enter the other crosses.")
    if call.key.participant and named not in (None, call.key.participant):
        raise forbidden("A firm enters crosses only for itself.")
    if firm := call.key.participant or named:
        return firm
    raise invalid("participant", "Name the floor broker's firm.")


def _pair(result: tuple[Order, Order] | Repeated, market: Market) -> Json | Repeated:
    return result if isinstance(result, Repeated) else {order.side: with_fills(order, market) for order in result}
