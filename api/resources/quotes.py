"""Market Makers' quotes."""

from typing import Any, ClassVar

from api.http import fields
from api.http.fields import Price, Whole
from api.http.forms import Form, each_on_its_merits, list_of, nested
from api.http.problems import problem
from api.http.routing import PARTICIPANT, Call, Resource
from exchange.engine.core.market import Market
from exchange.feeds.messages import Json, order_with_fills
from exchange.model.commands import PutQuote, QuoteSide
from exchange.model.errors import Rejected
from exchange.model.limits import MAX_BATCH, MAX_QUANTITY
from exchange.model.orders import Order

resource = Resource("Quotes")


class NewQuoteSide(Form):
    price = Price(lowest=1, required=True)
    quantity = Whole(1, MAX_QUANTITY, required=True)


class NewQuote(Form):
    symbol = fields.symbol(required=True)
    bid = nested(NewQuoteSide)
    ask = nested(NewQuoteSide)


class NewQuotes(Form):
    quotes = list_of(each_on_its_merits("NewQuote"), MAX_BATCH, required=True)
    session_id = Whole(about="Makes each side a Session Order.")

    example: ClassVar = {"quotes": [{"symbol": fields.A_SYMBOL, "bid": {"price": "2.00", "quantity": 10}, "ask": None}]}


_QUOTE = NewQuote()


@resource.on("PUT", "/quotes", PARTICIPANT, "QuoteResults", body=NewQuotes)
def put_quotes(call: Call) -> Json:
    """Replace the firm's quote in up to 1,000 series. A side that is null is withdrawn."""
    firm, session_id = call.firm, call.body.get("session_id")
    replies = call.run_each([_command(firm, item, session_id) for item in call.body["quotes"]], _sides)
    return {"results": [{"error": problem(each)} if isinstance(each, Rejected) else each for each in replies]}


def _command(firm: str, item: Any, session_id: int | None) -> PutQuote | Rejected:
    try:
        quote = _QUOTE.read(item)
    except Rejected as error:
        return error
    bid, ask = quote.get("bid"), quote.get("ask")
    return PutQuote(firm, quote["symbol"], bid and QuoteSide(**bid), ask and QuoteSide(**ask), session_id)


def _sides(quote: tuple[Order | None, Order | None], market: Market) -> Json:
    bid, ask = quote
    return {"bid": bid and order_with_fills(bid, market.events), "ask": ask and order_with_fills(ask, market.events)}
