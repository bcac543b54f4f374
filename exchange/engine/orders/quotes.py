"""Rule 2.5: a Market Maker's quote, which replaces its last one in that series as a whole."""

from exchange.engine.core import checks, lifecycle, protections
from exchange.engine.core.book import SeriesBook
from exchange.engine.core.market import Market
from exchange.engine.orders import entry
from exchange.model.commands import PutQuote, QuoteSide
from exchange.model.errors import invalid
from exchange.model.events import OrderAmended
from exchange.model.orders import Order, OrderTerms
from exchange.model.participants import Participant
from exchange.model.sides import SIDES, Side


def put_quote(market: Market, command: PutQuote) -> tuple[Order | None, Order | None]:
    firm = market.firm(command.participant)
    checks.check_market_maker(firm)
    book = market.series_book(command.symbol)
    if command.bid or command.ask:  # with neither it is a cancel, and those always work
        _check_quote(market, book, command)

    # The old sides leave before the new ones can trade.
    bid = _keep_or_cancel(market, book, command, "buy", command.bid)
    ask = _keep_or_cancel(market, book, command, "sell", command.ask)
    if command.bid and not bid:
        bid = _enter(market, book, firm, "buy", command.bid, command.session_id)
    if command.ask and not ask:
        ask = _enter(market, book, firm, "sell", command.ask, command.session_id)
    return bid, ask


def _check_quote(market: Market, book: SeriesBook, command: PutQuote) -> None:
    firm = checks.entering_firm(market, command.participant)
    if book.option_class.state == "closed":
        raise checks.class_not_open(book)
    if command.session_id is not None:
        checks.open_session(firm, command.session_id)
    if command.bid and command.ask and command.bid.price >= command.ask.price:
        raise invalid("bid", "Must be below the ask.")
    for new in (command.bid, command.ask):
        if new:
            checks.check_tick(book, new.price)
    if book.option_class.protections:
        for side, new in zip(SIDES, (command.bid, command.ask), strict=True):
            if new:
                protections.check_size(book, new.quantity)
                protections.check_price(book, side, new.price)  # 12.2: by an NBBO that includes the old quote


def _keep_or_cancel(
    market: Market, book: SeriesBook, command: PutQuote, side: Side, new: QuoteSide | None
) -> Order | None:
    """A side at the same price, and no larger than what remained, keeps its id and its time priority."""
    old = book.quotes.get((command.participant, side))
    if old is None:
        return None
    if new is None or new.price != old.price or new.quantity > old.remaining:
        lifecycle.cancel(market, old, "requested")
        return None
    if new.quantity != old.remaining or command.session_id != old.terms.session_id:
        lifecycle.shrink(market, old, old.remaining - new.quantity)
        old.quantity = old.filled + old.remaining
        lifecycle.move_to_session(market, old, command.session_id)
        market.events.append(OrderAmended(old))
    return old


def _enter(
    market: Market, book: SeriesBook, firm: Participant, side: Side, new: QuoteSide, session_id: int | None
) -> Order:
    """A new side acts as an incoming limit order that is never exposed."""
    terms = OrderTerms(side, new.quantity, "market_maker", book.instrument, new.price, expose=False)
    if session_id:
        terms.time_in_force, terms.session_id = "session", session_id
    order = book.quotes[firm.id, side] = lifecycle.accept(market, firm, "quote", terms, book)
    entry.receive(market, book, order)
    return order
