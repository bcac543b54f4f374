"""Rule 11, a house rule: Customer Crosses, Qualified Contingent Crosses and Qualified Open Outcry orders."""

from exchange.engine.core import checks, execution, lifecycle
from exchange.engine.core.book import SeriesBook
from exchange.engine.core.market import Market
from exchange.model.auctions import CrossKind
from exchange.model.commands import PlaceCross, Repeated
from exchange.model.errors import Rejected, invalid
from exchange.model.events import Crossed
from exchange.model.orders import Order
from exchange.model.prices import to_dollars
from exchange.model.sides import SIDES, betters

SMALLEST: dict[CrossKind, int] = {"customer": 1, "qcc": 1_000, "qoo": 1}


def place_cross(market: Market, command: PlaceCross) -> tuple[Order, Order] | Repeated:
    if repeated := checks.repeat_of(market, command, command.fingerprint):
        return repeated
    firm = checks.entering_firm(market, command.participant)
    price, quantity = command.buy.price or 0, command.buy.quantity
    book = market.series_book(command.buy.symbol or "")
    checks.check_open(book)
    _check_pair(command)
    for terms in (command.buy, command.sell):
        checks.check_terms_for(market, firm, terms)
    _check_price(book, price)

    buy = lifecycle.accept(market, firm, "cross", command.buy, book, fingerprint=command.fingerprint)
    sell = lifecycle.accept(market, firm, "cross", command.sell, book, fingerprint=command.fingerprint)
    buy.paired_order_id, sell.paired_order_id = sell.id, buy.id
    market.events.append(Crossed(command.kind, buy, sell))
    execution.trade(market, book, buy, sell, price, quantity, "cross")
    return buy, sell


def _check_pair(command: PlaceCross) -> None:
    if command.buy.quantity < SMALLEST[command.kind]:
        raise invalid("quantity", f"A {command.kind} cross is for at least {SMALLEST[command.kind]:,} contracts.")
    for terms in (command.buy, command.sell):
        if command.kind == "customer" and terms.account_type != "customer":
            raise invalid(f"{terms.side}.account_type", 'Both sides of a Customer Cross are "customer".')
        if command.kind == "customer" and terms.preferred_market_maker:  # 4.1
            raise invalid(f"{terms.side}.preferred_market_maker", "A Customer Cross cannot be a Preferenced Order.")
    if command.buy.client_order_id and command.buy.client_order_id == command.sell.client_order_id:
        raise invalid("sell.client_order_id", "Must differ from the buy's.")


def _check_price(book: SeriesBook, price: int) -> None:
    """Within the NBBO, and not at a resting customer's price."""
    for side in SIDES:
        best, level = book.national_best(side), book.resting[side].levels.get(price)
        if best is not None and betters(side, best, price):
            name = "bid" if side == "buy" else "offer"
            raise Rejected(
                "bad_price", f"The price must be within the NBBO, whose {name} is {to_dollars(best)}.", "price"
            )
        if level and any(level.of(lambda order: order.terms.account_type == "customer")):
            raise Rejected("bad_price", f"A Public Customer's order rests at the price {to_dollars(price)}.", "price")
