"""Orders, one at a time or in batches."""

from typing import Any, ClassVar

from flask import Response

from api.http import fields, minimal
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
    symbol = fields.symbol(required=True)
    side = Choice(Side, required=True)
    ratio = Whole(1, MAX_QUANTITY, required=True)
    position_effect = Choice(PositionEffect)


class Account(Form):
    """What every order says of whom it is for."""

    account_type = Choice(AccountType, required=True)
    client_order_id = Text("Unique in the firm. Sending the same request again changes nothing.")
    account = Text()
    clearing_firm = Text()


class NewOrder(Account):
    symbol = fields.symbol()
    legs = list_of(nested(NewLeg, required=True), most=16)  # more than rule 6.1 allows, so that it does the refusing
    side = Choice(Side, required=True)
    quantity = Whole(1, MAX_QUANTITY, required=True)
    type = Choice(OrderType, "`limit` if not given.")
    price = Price("For a Complex Order, the net price, which may be zero or negative.")
    time_in_force = Choice(TimeInForce, "`day` if not given.")
    position_effect = Choice(PositionEffect)
    preferred_market_maker = fields.firm("Makes it a Preferenced Order.")
    directed_to = fields.firm("Makes it a Directed Order.")
    expose = Flag("True if not given.")
    route = Flag("Route what could trade away, in place of cancelling it.")
    iso = Flag("An intermarket sweep order, which may trade through the away best.")
    session_id = Whole(about="With `time_in_force: session`, and only with it.")

    example: ClassVar = AN_ORDER


class Amendment(Form):
    quantity = Whole(0, MAX_QUANTITY, about="The new total, including what has filled.")
    price = Price()


class BatchNew(NewOrder):
    op = Choice(("new",), required=True)


class BatchCancel(Form):
    op = Choice(("cancel",), required=True)
    id = Whole()
    client_order_id = Text()


class BatchAmend(BatchCancel, Amendment):
    op = Choice(("amend",), required=True)


class Batch(Form):
    commands = list_of(each_on_its_merits("BatchNew", "BatchAmend", "BatchCancel"), MAX_BATCH, required=True)

    example: ClassVar = {"commands": [{"op": "new", **AN_ORDER}, {"op": "cancel", "id": 1}]}


class NameQuery(Form):
    client_order_id = Text("The name that you gave the order.", required=True)


class CancelQuery(Form):
    reason = Text("Only for the MOC, which must give one. The order ends `moc`.", MAX_REASON_LENGTH)


BATCH_FORMS: dict[str, Form] = {"new": BatchNew(), "amend": BatchAmend(), "cancel": BatchCancel()}


@resource.on("POST", "/orders", PARTICIPANT, "Order", body=NewOrder, status=201, also=REPEATS)
def place_order(call: Call) -> tuple[Json, int]:
    """Enter an order in one series, or a Complex Order."""
    return call.run(_placing(call.firm, call.body), created)


@resource.on("PATCH", "/orders/<id:id>", PARTICIPANT, "Order", body=Amendment)
def amend_order(call: Call, id: int) -> Json:
    """Change an order's quantity or price. Only a smaller quantity keeps time priority."""
    return call.run(_amending(call.firm, id, call.body), with_fills)


@resource.on("DELETE", "/orders/<id:id>", ("participant", "moc"), "Order", query=CancelQuery)
def cancel_order(call: Call, id: int) -> Json:
    """Cancel an order. A routed one is cancelled on its return. The MOC may cancel any firm's, with a `reason`."""
    reason = call.query.get("reason")
    if (call.key.role == "moc") != (reason is not None):
        raise invalid("reason", "The MOC gives a reason to cancel a firm's order, and a firm gives none.")
    return call.run(CancelByMoc(id, reason) if reason else CancelOrder(call.firm, id), with_fills)


@resource.on("PATCH", "/orders", PARTICIPANT, "Order", body=Amendment, query=NameQuery)
def amend_order_by_name(call: Call) -> Json:
    """Change the order that has this `client_order_id`, as by its id."""
    return call.run(_amending(call.firm, (call.firm, call.query["client_order_id"]), call.body), with_fills)


@resource.on("DELETE", "/orders", PARTICIPANT, "Order", query=NameQuery)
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


def _placing(firm: str, loaded: Data) -> PlaceOrder:
    return PlaceOrder(firm, terms_of(loaded), fingerprint(loaded) if "client_order_id" in loaded else None)


def _amending(firm: str, order: OrderRef, loaded: Data) -> AmendOrder:
    if "quantity" not in loaded and "price" not in loaded:
        raise invalid("quantity", "Give a new quantity, a new price or both.")
    return AmendOrder(firm, order, loaded.get("quantity"), loaded.get("price"))


def _batch_command(firm: str, item: Any) -> Command | Rejected:
    try:
        op = item.get("op") if type(item) is dict else None
        if type(op) is not str or not (form := BATCH_FORMS.get(op.lower())):
            raise invalid("op", 'Each command is an object whose op is "new", "amend" or "cancel".')
        loaded = form.read(item)
        op = loaded.pop("op")
        if op == "new":
            return _placing(firm, loaded)
        if ("id" in loaded) == ("client_order_id" in loaded):
            raise invalid("id", "Name the order by its id or by its client_order_id.")
        order = loaded.get("id") or (firm, loaded["client_order_id"])
        return _amending(firm, order, loaded) if op == "amend" else CancelOrder(firm, order)
    except Rejected as error:
        return error
