"""Rule 11, a house rule: a Solicitation is all or none."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from exchange.engine.core import execution, legging, lifecycle
from exchange.engine.core.book import SeriesBook
from exchange.engine.core.market import Market
from exchange.model.auctions import AllocationStep, Allotment, Auction
from exchange.model.events import AuctionAllocated
from exchange.model.orders import Interest, LeggingOrder, Order, order_behind
from exchange.model.sides import best_of, betters


def is_bettered_whole(market: Market, auction: Auction, book: SeriesBook) -> bool:
    """Can competing interest take the whole order at better prices?

    Legging Orders come and go as the book is swept, so the sweep is rehearsed and the books are then put back.
    """
    responses = auction.responses.values()
    needed = auction.agency.remaining - sum(each.remaining for each in responses if each.price != auction.start_price)
    with ExitStack() as rehearsal:
        while needed > 0 and (interest := _first_better_on_the_book(market, auction, book)):
            quantity = interest.remaining
            needed -= quantity
            if isinstance(interest, LeggingOrder):
                for share in legging.other_leg_shares(market, interest, quantity):
                    rehearsal.enter_context(_set_aside(market, order_behind(share.interest), share.quantity))
            rehearsal.enter_context(_set_aside(market, order_behind(interest), quantity))
    return needed <= 0


def cross_unless_blocked(market: Market, auction: Auction, book: SeriesBook) -> None:
    """The pair trades, unless a customer rests at that price or the book has anything at a better one."""
    price, quantity = auction.start_price, auction.agency.remaining
    customers = book.queue(auction.contra_side, price).of(lambda order: order.terms.account_type == "customer")
    if _first_better_on_the_book(market, auction, book) or any(customers):
        return
    execution.trade(market, book, auction.agency, auction.primary, price, quantity, "cross", auction.id)
    step = AllocationStep("cross", quantity, [Allotment(auction.primary, quantity, quantity)])
    market.events.append(AuctionAllocated(auction, price, True, [step]))


def _first_better_on_the_book(market: Market, auction: Auction, book: SeriesBook) -> Interest | None:
    side = auction.contra_side
    best_legging = legging.best(market, book, side)
    price = best_of(side, (book.best(side), best_legging.price if best_legging else None))
    if price is None or not betters(side, price, auction.start_price):
        return None
    return next(iter(book.queue(side, price).orders()), best_legging.first() if best_legging else None)


@contextmanager
def _set_aside(market: Market, order: Order, quantity: int) -> Iterator[None]:
    """Hold part of an order off its book for a while. Its time priority puts it back where it was."""
    ladder, price = lifecycle.ladder_of(market, order), order.book_price
    assert price is not None

    def resize(by: int) -> None:
        if order.remaining:
            ladder.remove(order, price)
        order.remaining += by
        if order.remaining:
            ladder.add(order, price)

    resize(-quantity)
    yield
    resize(quantity)
