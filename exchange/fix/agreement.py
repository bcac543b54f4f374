"""FIX has a request repeat things that HTTP leaves out. They must agree with the order that it is about."""

from exchange.engine.core.market import Market
from exchange.fix import wording
from exchange.fix.steps import Change, Tagged
from exchange.model.commands import EntryCommand, RespondToAuction, StartAuction
from exchange.model.errors import Rejected, invalid, not_found
from exchange.model.orders import Order


def fault_in_change(change: Change, order: Order | None) -> Rejected | None:
    if order is None:
        return not_found("such order of yours")
    if not order.remaining:  # which the command itself will say
        return None
    latest = (order.fix and order.fix.name) or "NONE"
    if change.previous != latest:
        return invalid("41", f"The order's latest name is {latest}.")
    if tag := differing(change.stated, order):
        return Rejected("bad_amendment", f"Only the quantity and the price can change, and tag {tag} differs.")
    return None


def fault_in_entry(command: EntryCommand, stated: Tagged, market: Market) -> Rejected | None:
    """Checks a response, or the auction of a Directed Order. The command refuses an order not held for this firm."""
    if isinstance(command, RespondToAuction):
        auction = market.auctions.get(command.auction_id)
        if auction and differing(stated, auction.agency):
            return invalid("55", f"Auction {auction.id} is in {auction.agency.instrument}.")
    elif isinstance(command, StartAuction):
        held = market.orders.get(command.directed_order_id or 0)
        is_seen = held and held.status == "directed" and held.terms.directed_to == command.participant
        if held and is_seen and (tag := differing(stated, held)):
            terms = f"to {held.side} {held.quantity} of {held.instrument}"
            return invalid("550" if tag == "54" else tag, f"Directed Order {held.id} is {terms}.")
    return None


def differing(stated: Tagged, order: Order) -> str | None:
    """The first tag that says otherwise than the order."""
    if not stated:
        return None
    actual = wording.fields_of(order) | {"55": order.instrument, "38": str(order.quantity)}
    if stated.get("55") == order.class_symbol:
        actual["55"] = order.class_symbol
    return next((tag for tag, value in stated.items() if value != actual.get(tag)), None)
