"""Price improvement auctions."""

from typing import ClassVar

from api.http import fields, meanings
from api.http.fields import Choice, Flag, Price, Text, Whole
from api.http.forms import Data, Form, PageQuery, fingerprint, nested
from api.http.routing import ANY_KEY, PARTICIPANT, Call, Resource
from api.resources.explanations import explain_auction
from api.resources.orders import AN_ORDER, REPEATS, Account, NewOrder, created, seen_by, terms_of, with_sorted_legs
from exchange.engine.core.market import Market
from exchange.feeds import messages
from exchange.feeds.messages import Json
from exchange.model.auctions import Auction, AuctionKind
from exchange.model.commands import PrimaryTerms, Repeated, RespondToAuction, StartAuction
from exchange.model.errors import Rejected, invalid, not_found
from exchange.model.limits import MAX_QUANTITY
from exchange.model.orders import OrderTerms
from exchange.model.sides import SIDES, Side
from exchange.store.reading import queries

resource = Resource("Auctions")


class NewPrimary(Account):
    price = Price("The start price, which your firm guarantees for the whole agency order.", required=True)
    auto_match = Flag(f"{meanings.AUTO_MATCH} False if not given.")
    auto_match_limit = Price(meanings.AUTO_MATCH_LIMIT)
    surrender_quantity = Whole(0, MAX_QUANTITY, about=f"{meanings.SURRENDER_QUANTITY} 0 if not given.")


class NewAuction(Form):
    kind = Choice(AuctionKind, f"{meanings.AUCTION_KIND} `pip` if not given; with legs, that is a `copip`.")
    order = nested(NewOrder, "The agency order: your client's order, which is auctioned.")
    directed_order_id = Whole(about="The id of a Directed Order that is held for you, in place of `order`.")
    primary = nested(
        NewPrimary, "The primary order: your firm's own, on the other side for the same quantity.", required=True
    )
    client_order_id = Text(
        "Your own name for `order`, or with a Directed Order for `primary`. It may be given there instead."
    )

    example: ClassVar = {"order": AN_ORDER, "primary": {"price": "2.09", "account_type": "broker_dealer"}}


class NewResponse(Account):
    price = Price("The start price or better. In a COPIP it is a net price, in the strategy id's terms.", required=True)
    quantity = Whole(
        1,
        MAX_QUANTITY,
        required=True,
        about="The most that you will trade: contracts, or in a COPIP units of the strategy.",
    )
    side = Choice(Side, "The side opposite the agency order's. It is only checked, and may be left out.")
    session_id = Whole(about="The id of a session of yours. The response is cancelled if that session ends.")

    example: ClassVar = {"price": "2.08", "quantity": 10, "account_type": "broker_dealer"}


class AuctionQuery(PageQuery):
    class_symbol = fields.class_symbol("Only those in this class.", data_key="class")


@resource.on("POST", "/auctions", PARTICIPANT, "StartedAuction", body=NewAuction, status=201, also=REPEATS)
def start_auction(call: Call) -> tuple[Json, int]:
    """Start a PIP, a COPIP, a Facilitation or a Solicitation. An agency order without a price is a market order."""

    def started(auction: Auction, market: Market) -> Json:
        pair = {
            "order": seen_by(call.firm, auction.agency, market),
            "primary": seen_by(call.firm, auction.primary, market),
        }
        return messages.auction(auction) | pair

    reply = call.run(
        starting(call.firm, call.body),
        lambda result, market: result if isinstance(result, Repeated) else started(result, market),
    )
    if not isinstance(reply, Repeated):
        return reply, 201
    with call.database() as connection:
        auction = queries.auction(connection, reply.order.auction_id or 0)
    assert auction
    return started(auction, Market()), 200


@resource.on("POST", "/auctions/<id:id>/responses", PARTICIPANT, "Order", body=NewResponse, status=201, also=REPEATS)
def respond_to_auction(call: Call, id: int) -> tuple[Json, int]:
    """Enter an Improvement Order. No other firm can see it."""
    response = {**call.body, "auction_id": id}
    usual, *others = (fingerprint(response | {"side": side}) for side in (None, *SIDES))
    command = RespondToAuction(call.firm, **response, fingerprint=usual, other_fingerprints=tuple(others))
    return call.run(command, created)


@resource.on("GET", "/auctions", ANY_KEY, "AuctionPage", query=AuctionQuery)
def list_auctions(call: Call) -> Json:
    """List the auctions that are running."""
    return call.page(queries.running_auctions, messages.auction)


@resource.on("GET", "/auctions/<id:id>", ANY_KEY, "ExplainedAuction")
def get_auction(call: Call, id: int) -> Json:
    """Explain an auction, level by level and step by step. A firm sees only its own part."""
    with call.database() as connection:
        if auction := queries.auction(connection, id):
            return explain_auction(connection, auction, call.key)
    raise not_found(f"auction {id}")


def starting(firm: str, body: Data) -> StartAuction:
    if ("order" in body) == ("directed_order_id" in body):
        raise invalid("order", "Give either an order or a directed_order_id.")
    name_first_order(body, "order" if "order" in body else "primary")
    order = body.get("order")
    if order and "price" not in order:
        order.setdefault("type", "market")
    agency, primary = _agency_terms(order) if order else None, PrimaryTerms(**body["primary"])
    usual, *others = map(fingerprint, _spellings(body))
    kind, directed_order_id = body.get("kind", "pip"), body.get("directed_order_id")
    return StartAuction(firm, kind, primary, agency, directed_order_id, usual, other_fingerprints=tuple(others))


def _spellings(body: Data) -> list[Data]:
    """Ways to ask for this auction. The first is the same whichever was sent."""
    order = body.get("order", {})
    if "legs" not in order or body.get("kind") not in (None, "pip", "copip"):
        return [body]
    unnamed = body | {"kind": None}
    return [unnamed | {"order": with_sorted_legs(order)}, unnamed, body | {"kind": "copip"}]


def _agency_terms(order: Data) -> OrderTerms:
    try:
        return terms_of(order)
    except Rejected as error:
        raise invalid(f"order.{error.field}", error.detail.removeprefix(f"{error.field}: ")) from None


def name_first_order(body: Data, part: str) -> None:
    """A pair's client_order_id may stand at the top of the request, and then belongs to this part of it."""
    if (name := body.pop("client_order_id", None)) and body[part].setdefault("client_order_id", name) != name:
        raise invalid("client_order_id", f"Give it here or in {part}, not both.")
