"""FIX has a request repeat things that HTTP leaves out. They must agree with the order that it is about."""

from decimal import Decimal

from exchange.engine.core.market import Market
from exchange.fix import wording
from exchange.fix.names import latest_name
from exchange.fix.steps import Change, Tagged
from exchange.model.commands import EntryCommand, OrderRef, RespondToAuction, StartAuction
from exchange.model.errors import Rejected, invalid, not_found
from exchange.model.instruments import root_of
from exchange.model.orders import Order
from exchange.model.prices import to_dollars

# The tags that describe a series, and where each stands in an OCC symbol. Tag 200 may be a month or a day.
_PARTS_OF_A_SYMBOL = {
    "541": slice(-15, -9), "200": slice(-15, -9), "201": slice(-9, -8), "461": slice(-9, -8), "202": slice(-8, None),
    "48": slice(None),
}  # fmt: skip


def fault_in_change(change: Change, order: Order | None, market: Market) -> Rejected | None:
    if order is None:
        return not_found("such order of yours")
    if not order.remaining:  # which the command itself will say
        return None
    latest = latest_name(order) or "NONE"
    if change.previous != latest:
        return invalid("41", f"The order's latest name is {latest}.")
    if tag := differing(change.stated, order, market):
        if change.is_cancel:
            return contradiction(tag, order)
        return Rejected("bad_amendment", f"Only the quantity and the price can change, and tag {tag} differs.")
    # Clients give a cancel the order's quantity, or what they last heard was left of it.
    if change.is_cancel and change.quantity and not order.remaining <= change.quantity <= order.quantity:
        left = f"Order {order.id} has {order.remaining} left of {order.quantity}"
        return invalid("38", f"{left}, and a cancel takes it all. To take part, amend the order.")
    return None


def fault_in_entry(command: EntryCommand, stated: Tagged, market: Market) -> Rejected | None:
    """What names no auction, class or held order is left for the command to refuse."""
    if isinstance(command, RespondToAuction):
        auction = market.auctions.get(command.auction_id)
        if auction and (tag := differing(stated, auction.agency, market)):
            return invalid(tag, f"Auction {auction.id} is in {auction.agency.instrument}.")
    elif isinstance(command, StartAuction) and command.directed_order_id:
        return fault_in_directed(command.directed_order_id, command.participant, stated, market)
    elif "311" in stated:
        return fault_in_underlying(stated["311"], stated["55"], market)
    return None


def fault_in_directed(reference: OrderRef, firm: str, stated: Tagged, market: Market) -> Rejected | None:
    """Only its Market Maker may learn anything of a Directed Order."""
    held = market.orders.get(reference)
    is_seen = held and held.status == "directed" and held.terms.directed_to == firm
    if held and is_seen and (tag := differing(stated, held, market)):
        return invalid(tag, f"Directed Order {held.id} is to {held.side} {held.quantity} of {held.instrument}.")
    return None


def fault_in_underlying(underlying: str, series_or_class: str, market: Market) -> Rejected | None:
    """The class's own name is taken too."""
    option_class = market.classes.get(root_of(series_or_class) or series_or_class)
    if option_class and underlying not in (option_class.underlying, option_class.symbol):
        return invalid("311", f"The class {option_class.symbol} has the underlying {option_class.underlying}.")
    return None


def contradiction(tag: str, order: Order) -> Rejected:
    return invalid(tag, f"This contradicts order {order.id}, which is to {order.terms.side} {order.instrument}.")


def differing(stated: Tagged, order: Order, market: Market) -> str | None:
    """The first tag that says otherwise than the order."""
    if not stated:
        return None
    actual = wording.fields_of(order) | {"55": order.instrument, "38": exactly(str(order.quantity))}
    actual["37"], actual["550"] = str(order.id), actual["54"]
    if order.price is not None and ("44" in stated or "20003" in stated):
        actual["44"] = actual["20003"] = exactly(to_dollars(order.price * order.orientation))
    if stated.get("55") == order.class_symbol:
        actual["55"] = order.class_symbol
    if "311" in stated and not fault_in_underlying(stated["311"], order.class_symbol, market):
        actual["311"] = stated["311"]
    for tag, value in stated.items():
        if tag in _PARTS_OF_A_SYMBOL:
            series = [leg.symbol for leg in order.terms.legs] if order.terms.legs else [order.instrument]
            if any(differing_from_series({tag: value}, symbol) for symbol in series):
                return tag
        elif value != actual.get(tag):
            return tag
    return None


def differing_from_series(parts: Tagged, symbol: str) -> str | None:
    return next((tag for tag, part in parts.items() if not symbol[_PARTS_OF_A_SYMBOL[tag]].startswith(part)), None)


def exactly(number: str) -> str:
    """One spelling for equal numbers."""
    return str((Decimal(number) + 0).normalize())
