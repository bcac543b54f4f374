"""The checks that every kind of entry shares. Each raises Rejected, and none changes anything."""

from exchange.engine.core import strategy_prices
from exchange.engine.core.book import Book, StrategyBook
from exchange.engine.core.market import Market
from exchange.model.commands import EntryCommand, Repeated
from exchange.model.errors import Rejected
from exchange.model.limits import MAX_OPEN_ORDERS
from exchange.model.orders import Order, OrderTerms
from exchange.model.participants import Participant, Session
from exchange.model.prices import PriceRange, tick_above, tick_below, tick_size, to_dollars


def repeat_of(market: Market, command: EntryCommand, fingerprint: int | None) -> Repeated | None:
    """A client_order_id that is in use marks a retry if the request is the same, and a mistake if not."""
    for ref in command.mentions():
        if isinstance(ref, tuple) and (earlier := market.orders.get(ref)):
            if earlier.fingerprint == fingerprint or earlier.fingerprint in command.other_fingerprints:
                return Repeated(earlier)
            raise name_in_use(earlier)
    return None


def name_in_use(earlier: Order) -> Rejected:
    name = earlier.terms.client_order_id
    detail = f"The client_order_id {name!r} belongs to order {earlier.id}, which was sent with another body."
    return Rejected("duplicate_client_order_id", detail, "client_order_id")


def entering_firm(market: Market, participant: str) -> Participant:
    firm = market.participants.get(participant) or market.firm(participant)  # the call only raises the error
    if firm.locked_out:
        raise locked_out(firm)
    if firm.orders.count >= MAX_OPEN_ORDERS:
        raise Rejected("too_many_orders", f"A firm may have {MAX_OPEN_ORDERS:,} open orders. Cancel some first.")
    return firm


def locked_out(firm: Participant) -> Rejected:
    return Rejected("locked_out", f"{firm.id} is locked out. Only the Market Operations Center can re-enable it.")


def book_for(market: Market, terms: OrderTerms) -> tuple[Book, int]:
    """The book that an order names, and the orientation in which it was written."""
    if terms.legs is not None:
        return market.strategy_book(terms.legs)
    symbol = terms.symbol or ""
    return market.series.get(symbol) or market.series_book(symbol), 1  # the call only raises the error


def check_terms_for(market: Market, firm: Participant, terms: OrderTerms) -> None:
    """The account type, session and firms that an order names."""
    if terms.account_type == "market_maker":
        check_market_maker(firm, "account_type")
    if terms.session_id is not None:
        open_session(firm, terms.session_id)
    if terms.preferred_market_maker is not None:
        market.firm(terms.preferred_market_maker, "preferred_market_maker")
    if terms.directed_to is not None:
        check_market_maker(market.firm(terms.directed_to, "directed_to"), "directed_to")


def check_market_maker(firm: Participant, field: str | None = None) -> None:
    if not firm.market_maker:
        raise Rejected("not_market_maker", f"{firm.id} is not a Market Maker.", field)


def open_session(firm: Participant, session_id: int) -> Session:
    if session := firm.sessions.get(session_id):
        return session
    raise Rejected("session_not_open", f"You have no open session {session_id}. Open a new one.", "session_id")


def check_tick(book: Book, price: int) -> None:
    ticks = book.option_class.ticks
    if ticks != "all_penny" and price % tick_size(ticks, price):
        nearest = " or ".join(to_dollars(each) for each in (tick_below(ticks, price), tick_above(ticks, price)) if each)
        raise Rejected(
            "bad_tick", f"The price {to_dollars(price)} is not on this class's tick. Try {nearest}.", "price"
        )


def require_cnbbo(market: Market, book: StrategyBook) -> PriceRange:
    """6.2: gives the Extended cNBBO, and refuses a strategy that has none."""
    if extended := strategy_prices.extended_cnbbo(market, book):
        return extended
    unoffered = next(leg_book for leg_book in book.leg_books if leg_book.national_best("sell") is None)
    raise Rejected("no_cnbbo", f"There is no cNBBO, because nobody offers {unoffered.instrument} here or away.", "legs")


def check_open(book: Book) -> None:
    if book.option_class.state != "open":
        raise class_not_open(book)


def class_not_open(book: Book) -> Rejected:
    symbol, state = book.option_class.symbol, book.option_class.state
    takes = "nothing" if state == "closed" else "only quotes, and single-series limit and Market-on-Opening Orders"
    return Rejected("class_not_open", f"The class {symbol} is {state}, and takes {takes} until it opens.")
