"""Other exchanges: their best prices, and the orders routed to them."""

from typing import ClassVar

from api.http import fields
from api.http.fields import Flag, Price, Text, Whole
from api.http.forms import Form, PageQuery, list_of, nested
from api.http.routing import Call, Resource
from api.resources.orders import with_fills
from exchange.feeds import messages
from exchange.feeds.messages import Json
from exchange.model.commands import ReportRoute, SetAwayQuotes
from exchange.model.errors import Rejected
from exchange.model.limits import MAX_QUANTITY, MAX_SYMBOLS
from exchange.model.orders import Order
from exchange.model.participants import Role
from exchange.model.prices import BidAsk
from exchange.store.reading import order_lists

resource = Resource("Away markets")

FEED: tuple[Role, ...] = ("feed", "moc")
NOT_FOR_A_ROUTER = {"preferred_market_maker": None, "directed_to": None}


class AwayQuote(Form):
    symbol = fields.symbol("The series' OCC symbol.", required=True)
    bid = Price("The highest bid at other exchanges. Null or zero means that there is none.", lowest=0)
    ask = Price("The lowest offer at other exchanges. Null or zero means that there is none.", lowest=0)


class AwayQuotes(Form):
    quotes = list_of(
        nested(AwayQuote, required=True),
        MAX_SYMBOLS,
        "The new prices. A series that is not named keeps its old ones.",
        required=True,
    )

    example: ClassVar = {"quotes": [{"symbol": fields.A_SYMBOL, "bid": "2.00", "ask": "2.20"}]}


class RouteReport(Form):
    filled_quantity = Whole(0, MAX_QUANTITY, required=True, about="The contracts filled away since the last report.")
    price = Price("The price of that fill, within the order's limit. It is needed if anything filled.", lowest=1)
    venue = Text("The name of the exchange at which it filled.")
    report_id = Text("Your own name for this report. A repeat for the same order changes nothing.")
    final = Flag("Whether routing is over, so that the rest of the order returns here. True if not given.")

    example: ClassVar = {"filled_quantity": 4, "price": "2.20", "venue": "CBOE", "report_id": "fill-1"}


@resource.on("PUT", "/away-quotes", FEED, "AwayQuotesSet", body=AwayQuotes, post="/away-quotes")
def set_away_quotes(call: Call) -> Json:
    """Set the best prices on other exchanges. They take effect together, or not at all."""
    quotes = {each["symbol"]: BidAsk(each.get("bid") or None, each.get("ask") or None) for each in call.body["quotes"]}
    return call.run(SetAwayQuotes(quotes), lambda updated, _: {"updated": updated})


@resource.on("GET", "/routed-orders", FEED, "OrderPage", query=PageQuery)
def list_routed_orders(call: Call) -> Json:
    """List the orders that await a router's report, each with the away price that it was routed to."""
    return call.page(order_lists.orders, _routed, filters=order_lists.OrderFilters(status=["routed"]))


@resource.on("POST", "/orders/<id:id>/route-reports", FEED, "Order", body=RouteReport)
def report_route(call: Call, id: int) -> Json:
    """Report what a routed order filled away."""
    try:
        return call.run(ReportRoute(id, **call.body), with_fills) | NOT_FOR_A_ROUTER
    except Rejected as error:
        if error.code == "order_not_open":  # its status is no business of a router's: it may be an Improvement Order
            raise Rejected(error.code, f"Order {id} is not routed.") from None
        raise


def _routed(order: Order) -> Json:
    return messages.order_in_full(order) | NOT_FOR_A_ROUTER | {"routed_price": messages.dollars(order.routed_price)}
