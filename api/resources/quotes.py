"""Market Makers' quotes."""

from typing import Any, ClassVar

from flask import Response

from api.http import fields, meanings, minimal
from api.http.fields import Price, Whole
from api.http.forms import Form, PageQuery, each_on_its_merits, list_of, nested
from api.http.problems import problem
from api.http.routing import PARTICIPANT, Call, Resource, page_of
from exchange.engine.core.market import Market
from exchange.feeds.messages import Json, order_in_full, order_with_fills
from exchange.model.commands import PutQuote, QuoteSide
from exchange.model.errors import Rejected
from exchange.model.limits import MAX_BATCH, MAX_QUANTITY
from exchange.model.orders import Order
from exchange.store.reading import order_lists

resource = Resource("Quotes")


class NewQuoteSide(Form):
    price = Price("The price in dollars, on the class's tick.", lowest=1, required=True)
    quantity = Whole(1, MAX_QUANTITY, required=True, about="The size in contracts.")


class NewQuote(Form):
    symbol = fields.symbol("The series' OCC symbol.", required=True)
    bid = nested(NewQuoteSide, "What you will buy. Null or left out, your bid is withdrawn.")
    ask = nested(NewQuoteSide, "What you will sell. Null or left out, your offer is withdrawn.")


class NewQuotes(Form):
    quotes = list_of(
        each_on_its_merits("NewQuote"),
        MAX_BATCH,
        "The new quotes. One that is refused leaves the old one standing, and does not stop the rest.",
        required=True,
    )
    session_id = Whole(about="The id of a session of yours. These quotes are cancelled when that session ends.")

    example: ClassVar = {"quotes": [{"symbol": fields.A_SYMBOL, "bid": {"price": "2.00", "quantity": 10}, "ask": None}]}


class QuoteQuery(PageQuery):
    after = fields.symbol(meanings.AFTER)  # type: ignore[assignment]
    class_symbol = fields.class_symbol("Only those in this class.", data_key="class")
    symbol = fields.symbol("Only the quote in this series.")


_QUOTE = NewQuote()


@resource.on("PUT", "/quotes", PARTICIPANT, "QuoteResults", body=NewQuotes, also=minimal.OFFERED, post="/quotes")
def put_quotes(call: Call) -> Json | Response:
    """Replace the firm's quote in up to 1,000 series. A side that is null is withdrawn."""
    firm, session_id = call.firm, call.body.get("session_id")
    commands = [quoting(firm, item, session_id) for item in call.body["quotes"]]
    if minimal.is_preferred():
        return minimal.run(call, commands)
    replies = call.run_each(commands, _sides)
    return {"results": [{"error": problem(each)} if isinstance(each, Rejected) else each for each in replies]}


@resource.on("GET", "/quotes", PARTICIPANT, "StandingQuotePage", query=QuoteQuery)
def list_quotes(call: Call) -> Json:
    """List the firm's standing quotes, by symbol."""
    window, filters = call.window()
    with call.database() as connection:
        sides = order_lists.quote_sides(connection, call.firm, call.query.get("after", ""), window.limit, **filters)
    quotes: dict[str, Json] = {}
    for order in call.paced(sides):
        blank = {"symbol": order.instrument, "class": order.class_symbol, "bid": None, "ask": None}
        quotes.setdefault(order.instrument, blank)["bid" if order.side == "buy" else "ask"] = order_in_full(order)
    return page_of(list(quotes.values()), window.limit - 1, "symbol")


def quoting(firm: str, item: Any, session_id: int | None) -> PutQuote | Rejected:
    try:
        quote = _QUOTE.read(item)
    except Rejected as error:
        return error
    bid, ask = quote.get("bid"), quote.get("ask")
    bid, ask = bid and QuoteSide(bid["price"], bid["quantity"]), ask and QuoteSide(ask["price"], ask["quantity"])
    return PutQuote(firm, quote["symbol"], bid, ask, session_id)


def _sides(quote: tuple[Order | None, Order | None], market: Market) -> Json:
    bid, ask = quote
    return {"bid": bid and order_with_fills(bid, market.events), "ask": ask and order_with_fills(ask, market.events)}
