"""Rules 12.1 and 12.2, house rules: what a class's protections refuse. Nothing here changes anything."""

from exchange.engine.core.book import Book, SeriesBook
from exchange.model.errors import Rejected
from exchange.model.prices import to_dollars
from exchange.model.sides import OPPOSITE, Side, reaches
from exchange.rules import protections as rule


def check_size(book: Book, quantity: int) -> None:
    protections = book.option_class.protections
    if protections and rule.is_too_large(protections, quantity):
        detail = f"The class {book.option_class.symbol} takes a quantity of at most {protections.max_quantity:,}."
        raise Rejected("too_large", detail, "quantity")


def check_price(book: Book, side: Side, price: int | None) -> int | None:
    """Of an order, a quote side or a new price. A market order has no price, and is given the end of its band."""
    protections = book.option_class.protections
    if not protections or book.option_class.state != "open" or not isinstance(book, SeriesBook):
        return None
    band_end = rule.band_end(protections, side, book.national_best(OPPOSITE[side]))
    if price is None:
        if rule.is_too_wide(protections, nbbo := book.nbbo()):
            bid, ask, widest = (to_dollars(each or 0) for each in (*nbbo, protections.max_spread))
            detail = f"The NBBO is {bid} to {ask}, and a market order needs one within {widest}. Send a limit order."
            raise Rejected("price_protection", detail, "type")
        return band_end
    if band_end is not None and not reaches(side, band_end, price):
        detail = f"The price {to_dollars(price)} is beyond the band, which for a {side} ends at {to_dollars(band_end)}."
        raise Rejected("price_protection", detail, "price")
    return None
