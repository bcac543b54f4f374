"""An order arrives, or becomes incoming again: where it goes depends on its book and the state of its class."""

from typing import cast

from exchange.engine.core import checks, lifecycle, protections
from exchange.engine.core.book import Book, SeriesBook, StrategyBook
from exchange.engine.core.market import Market
from exchange.engine.orders import complex_matching, matching, pre_open
from exchange.model.commands import PlaceOrder, Repeated
from exchange.model.errors import invalid
from exchange.model.orders import IMMEDIATE, Order, OrderTerms
from exchange.model.sides import OPPOSITE, oriented


def place_order(market: Market, command: PlaceOrder) -> Order | Repeated:
    terms = command.terms
    if terms.client_order_id and (repeated := checks.repeat_of(market, command, command.fingerprint)):
        return repeated
    firm = checks.entering_firm(market, command.participant)
    book, orientation = checks.book_for(market, terms)
    if book.option_class.state != "open" or terms.type == "market_on_open":
        _check_collectable(book, terms)
    checks.check_terms_for(market, firm, terms)
    if terms.legs and isinstance(book, StrategyBook):
        complex_matching.check_entry(market, book, *oriented(terms.side, terms.price, orientation))
    elif terms.price is not None:
        checks.check_tick(book, terms.price)
    band_end = None
    if book.option_class.protections:
        protections.check_size(book, terms.quantity)
        band_end = protections.check_price(book, terms.side, terms.price)

    if terms.legs:
        market.keep(cast(StrategyBook, book))
    order = lifecycle.accept(market, firm, "order", terms, book, orientation, command.fingerprint)
    order.band_end = band_end
    if terms.directed_to is None:
        receive(market, book, order)
    else:
        # 3.6: held for one Market Maker, who alone is told.
        lifecycle.direct(market, book, order)
    return order


def receive(
    market: Market,
    book: Book,
    order: Order,
    on_receipt: bool = True,
    may_expose: bool = True,
    may_route: bool = True,
) -> None:
    """Match an incoming order, and find a place for what is left. `on_receipt` is false for a later pass."""
    if not isinstance(book, SeriesBook):
        assert isinstance(book, StrategyBook)
        complex_matching.match(market, book, order, may_expose)
    elif book.option_class.state == "open":
        named = order.terms.preferred_market_maker
        matching.match(market, book, order, _preference(market, book, order, named, on_receipt) if named else None)
        matching.place_remainder(market, book, order, may_expose, may_route)
    elif _is_collected(order.terms):
        pre_open.collect(market, book, order)
    else:
        lifecycle.cancel(market, order, "class_not_open")


def end_exposure(market: Market, order: Order) -> None:
    """3.4 and 6.6.1: the order is matched once more."""
    lifecycle.bring_back(market, order)
    receive(market, market.book_of(order), order, on_receipt=False, may_expose=False)


def _preference(
    market: Market, book: SeriesBook, order: Order, named: str, on_receipt: bool
) -> matching.Preference | None:
    """4.1: if the named firm is not Preferred in this class, the order is an ordinary one."""
    if book.option_class.symbol not in market.participants[named].preferred_classes:
        return None
    # 4.2.2: the NBBO is read now, before any auction that the order ends.
    return matching.Preference(named, book.national_best(OPPOSITE[order.side]) if on_receipt else None)


def _check_collectable(book: Book, terms: OrderTerms) -> None:
    """10.1: only a class that is pre_open or halted collects orders, and only some kinds."""
    state = book.option_class.state
    if state == "open":
        raise invalid("type", "A Market-on-Opening Order is taken only before its class opens.")
    if state == "closed" or terms.legs or terms.directed_to or not _is_collected(terms):
        raise checks.class_not_open(book)


def _is_collected(terms: OrderTerms) -> bool:
    return terms.type != "market" and terms.time_in_force not in IMMEDIATE
