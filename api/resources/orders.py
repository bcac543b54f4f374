"""Orders, one at a time or in batches."""

from operator import itemgetter
from typing import Any, ClassVar

from flask import Response

from api.http import fields, meanings, minimal
from api.http.fields import Choice, Flag, Price, Text, Whole
from api.http.forms import Data, Form, each_on_its_merits, fingerprint, list_of, nested
from api.http.problems import problem
from api.http.routing import PARTICIPANT, Call, Resource
from exchange.engine.core.market import Market
from exchange.feeds import messages
from exchange.feeds.messages import Json
from exchange.model.commands import (
    AmendOrder,
    CancelByMoc,
    CancelOrder,
    Command,
    OrderRef,
    PlaceOrder,
    ReleaseOrder,
    Repeated,
)
from exchange.model.errors import Rejected, invalid
from exchange.model.instruments import Leg, PositionEffect
from exchange.model.limits import MAX_BATCH, MAX_QUANTITY, MAX_REASON_LENGTH
from exchange.model.orders import AccountType, Order, OrderTerms, OrderType, TimeInForce, check_terms
from exchange.model.sides import Side

resource = Resource("Orders")

REPEATS = {"repeats": True}
AN_ORDER = {"symbol": fields.A_SYMBOL, "side": "buy", "quantity": 10, "price": "2.10", "account_type": "customer"}


class NewLeg(Form):
    symbol = fields.symbol("The OCC symbol of the leg's series.", required=True)
    side = Choice(Side, meanings.LEG_SIDE, required=True)
    ratio = Whole(1, MAX_QUANTITY, required=True, about=meanings.LEG_RATIO)
    position_effect = Choice(PositionEffect, meanings.POSITION_EFFECT)


class Account(Form):
    """What every order says of whom it is for."""

    account_type = Choice(AccountType, meanings.ACCOUNT_TYPE, required=True)
    client_order_id = Text(
        "Your own name for the order, unique in the firm. Sending the same request again changes nothing."
    )
    account = Text(meanings.ACCOUNT)
    clearing_firm = Text(meanings.CLEARING_FIRM)


class NewOrder(Account):
    symbol = fields.symbol("The series' OCC symbol. Give either this or `legs`.")
    # Its bound is more than rule 6.1 allows, so that the rule does the refusing.
    legs = list_of(
        nested(NewLeg, required=True),
        16,
        "Makes it a Complex Order, which trades 2 to 4 series of one class together at a net price.",
    )
    side = Choice(Side, meanings.SIDE, required=True)
    quantity = Whole(1, MAX_QUANTITY, required=True, about=meanings.QUANTITY)
    type = Choice(OrderType, f"{meanings.ORDER_TYPE} `limit` if not given.")
    price = Price("The limit, in dollars. For a Complex Order it is the net price, which may be zero or negative.")
    time_in_force = Choice(TimeInForce, f"{meanings.TIME_IN_FORCE} `day` if not given.")
    position_effect = Choice(PositionEffect, meanings.POSITION_EFFECT)
    preferred_market_maker = fields.firm(meanings.PREFERRED_MARKET_MAKER)
    directed_to = fields.firm(meanings.DIRECTED_TO)
    expose = Flag(f"{meanings.EXPOSE} True if not given.")
    route = Flag(f"{meanings.ROUTE} False if not given.")
    iso = Flag(f"{meanings.ISO} False if not given.")
    session_id = Whole(
        about="The session with which the order ends. Give it with `time_in_force: session`, and only then."
    )

    example: ClassVar = AN_ORDER


class Amendment(Form):
    quantity = Whole(0, MAX_QUANTITY, about="The new total, including what has filled.")
    price = Price("The new limit, in dollars.")

    example: ClassVar = {"quantity": 5, "price": "2.05"}


class BatchNew(NewOrder):
    op = Choice(("new",), "`new` enters an order.", required=True)


class BatchCancel(Form):
    op = Choice(("cancel",), "`cancel` cancels an order.", required=True)
    id = Whole(about="The order's id. Give either this or `client_order_id`.")
    client_order_id = Text("The name that you gave the order.")


class BatchAmend(BatchCancel, Amendment):
    op = Choice(("amend",), "`amend` changes an order's quantity or price.", required=True)


class Batch(Form):
    commands = list_of(
        each_on_its_merits("BatchNew", "BatchAmend", "BatchCancel"),
        MAX_BATCH,
        "The commands, which run in this order. One that is refused does not stop the rest.",
        required=True,
    )

    example: ClassVar = {
        "commands": [
            {"op": "new", "client_order_id": "open-1", **AN_ORDER},
            {"op": "amend", "client_order_id": "open-1", "price": "2.05"},
            {"op": "cancel", "client_order_id": "open-1"},
        ]
    }


class NameQuery(Form):
    client_order_id = Text("The name that you gave the order.", required=True)


class Cancel(Form):
    reason = Text("Why the MOC cancels the order. The MOC must give it, and a firm may not.", MAX_REASON_LENGTH)

    example: ClassVar = {"reason": "The firm asked by telephone."}


BATCH_FORMS: dict[str, Form] = {"new": BatchNew(), "amend": BatchAmend(), "cancel": BatchCancel()}


@resource.on("POST", "/orders", PARTICIPANT, "Order", body=NewOrder, status=201, also=REPEATS)
def place_order(call: Call) -> tuple[Json, int]:
    """Enter an order in one series, or a Complex Order."""
    return call.run(placing(call.firm, call.body), created)


@resource.on("PATCH", "/orders/<id:id>", PARTICIPANT, "Order", body=Amendment)
def amend_order(call: Call, id: int) -> Json:
    """Change an order's quantity or price. Only a smaller quantity keeps time priority."""
    return call.run(amending(call.firm, id, call.body), with_fills)


@resource.on("DELETE", "/orders/<id:id>", ("participant", "moc"), "Order", query=Cancel)
def cancel_order(call: Call, id: int) -> Json:
    """Cancel an order. A routed one is cancelled on its return. The MOC may cancel any firm's, with a `reason`."""
    return _cancel(call, id, call.query.get("reason"))


@resource.on("POST", "/orders/<id:id>/cancel", ("participant", "moc"), "Order", body=Cancel, query=Cancel)
def cancel_order_by_post(call: Call, id: int) -> Json:
    """Cancel an order. A routed one is cancelled on its return. The MOC may cancel any firm's, with a `reason`."""
    return _cancel(call, id, (call.query | call.body).get("reason"))


def _cancel(call: Call, id: int, reason: str | None) -> Json:
    if (call.key.role == "moc") != (reason is not None):
        raise invalid("reason", "The MOC gives a reason to cancel a firm's order, and a firm gives none.")
    return call.run(CancelByMoc(id, reason) if reason else CancelOrder(call.firm, id), with_fills)


@resource.on("PATCH", "/orders", PARTICIPANT, "Order", body=Amendment, query=NameQuery)
def amend_order_by_name(call: Call) -> Json:
    """Change the order that has this `client_order_id`, as by its id."""
    return call.run(amending(call.firm, (call.firm, call.query["client_order_id"]), call.body), with_fills)


@resource.on("DELETE", "/orders", PARTICIPANT, "Order", query=NameQuery, post="/orders/cancel")
def cancel_order_by_name(call: Call) -> Json:
    """Cancel the order that has this `client_order_id`, as by its id."""
    return call.run(CancelOrder(call.firm, (call.firm, call.query["client_order_id"])), with_fills)


@resource.on("POST", "/orders/<id:id>/release", PARTICIPANT, "Order")
def release_order(call: Call, id: int) -> Json:
    """Release a Directed Order that is held for you to the book."""
    return call.run(ReleaseOrder(call.firm, id), lambda order, market: seen_by(call.firm, order, market))


@resource.on("POST", "/batch", PARTICIPANT, "BatchResults", body=Batch, also=minimal.OFFERED)
def run_batch(call: Call) -> Json | Response:
    """Run up to 1,000 commands in order, each on its own merits, and commit them together."""
    firm = call.firm
    commands = [_batch_command(firm, item) for item in call.body["commands"]]
    if minimal.is_preferred():
        return minimal.run(call, commands)
    replies = call.run_each(commands, with_fills)
    return {
        "results": [{"error": problem(each)} if isinstance(each, Rejected) else {"order": each} for each in replies]
    }


def terms_of(loaded: Data) -> OrderTerms:
    terms = OrderTerms(**loaded)
    if "legs" in loaded:
        terms.legs = tuple(Leg(**leg) for leg in loaded["legs"])
    check_terms(terms)
    return terms


def with_fills(result: Order | Repeated, market: Market) -> Json:
    return messages.order_with_fills(result.order if isinstance(result, Repeated) else result, market.events)


def created(result: Order | Repeated, market: Market) -> tuple[Json, int]:
    return with_fills(result, market), 200 if isinstance(result, Repeated) else 201


def seen_by(firm: str, order: Order, market: Market) -> Json:
    """A Directed Order's Market Maker sees neither the customer nor the fills."""
    if order.participant == firm:
        return with_fills(order, market)
    return messages.order_for_another_firm(order) | {"fills": []}


def placing(firm: str, loaded: Data) -> PlaceOrder:
    terms = terms_of(loaded)
    if "client_order_id" not in loaded:
        return PlaceOrder(firm, terms)
    if "legs" not in loaded:
        return PlaceOrder(firm, terms, fingerprint(loaded))
    return PlaceOrder(firm, terms, fingerprint(with_sorted_legs(loaded)), other_fingerprints=(fingerprint(loaded),))


def with_sorted_legs(order: Data) -> Data:
    return order | {"legs": sorted(order["legs"], key=itemgetter("symbol"))}


def amending(firm: str, order: OrderRef, loaded: Data) -> AmendOrder:
    if "quantity" not in loaded and "price" not in loaded:
        raise invalid("quantity", "Give a new quantity, a new price or both.")
    return AmendOrder(firm, order, loaded.get("quantity"), loaded.get("price"))


def _batch_command(firm: str, item: Any) -> Command | Rejected:
    try:
        op = item.get("op") if type(item) is dict else None
        if type(op) is not str or not (form := BATCH_FORMS.get(op) or BATCH_FORMS.get(op.lower())):
            raise invalid("op", 'Each command is an object whose op is "new", "amend" or "cancel".')
        loaded = form.read(item)
        op = loaded.pop("op")
        if op == "new":
            return placing(firm, loaded)
        if ("id" in loaded) == ("client_order_id" in loaded):
            raise invalid("id", "Name the order by its id or by its client_order_id.")
        order = loaded.get("id") or (firm, loaded["client_order_id"])
        return amending(firm, order, loaded) if op == "amend" else CancelOrder(firm, order)
    except Rejected as error:
        return error
