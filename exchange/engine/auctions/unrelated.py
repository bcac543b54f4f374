"""Rules 8.6 to 8.8: Unrelated Orders, which arrive while an auction runs and trade with it at once or end it."""

from operator import attrgetter

from exchange.engine.auctions import auction_end
from exchange.engine.core import execution, strategy_prices
from exchange.engine.core.book import Book, SeriesBook, StrategyBook
from exchange.engine.core.market import Market
from exchange.model.auctions import AllocationStep, Allotment
from exchange.model.events import AuctionAllocated
from exchange.model.orders import Order
from exchange.model.sides import OPPOSITE, Side, best_of, reaches
from exchange.rules import auction_prices
from exchange.rules.auction_prices import Touch


def touch(book: Book, agency_side: Side) -> Touch:
    same, contra = agency_side, OPPOSITE[agency_side]
    if isinstance(book, SeriesBook):
        return Touch(book.national_best(contra), book.national_best(same), book.resting[same].best)

    # 8.8: resting Complex Orders join the cNBBO, and the leg books count as our own.
    assert isinstance(book, StrategyBook)
    national, implied = strategy_prices.cnbbo(book), strategy_prices.implied(book, same)
    net: dict[Side, int] = {"buy": national.low, "sell": national.high} if national else {}
    return Touch(
        best_of(contra, (net.get(contra), book.resting[contra].best)),
        best_of(same, (net.get(same), book.resting[same].best)),
        best_of(same, (implied and implied.net, book.resting[same].best)),
    )


def end_auction_first(market: Market, book: Book, incoming: Order) -> None:
    auction = book.auction
    if auction and auction_prices.ends_early(auction, incoming, touch(book, auction.agency.side)):
        auction_end.conclude(market, auction, "unrelated_order")


def end_undercut_copip(market: Market, book: SeriesBook, resting: Order) -> bool:
    """8.8: end the oldest COPIP whose prices would be through this leg's book with the order there. Says if one was."""
    undercut = [
        auction
        for strategy in _with_a_copip(market, book)
        if (auction := strategy.auction)
        and auction_prices.is_undercut(auction, strategy_prices.bounded_net(strategy, auction.agency.side, resting))
    ]
    if undercut:
        auction_end.conclude(market, min(undercut, key=attrgetter("id")), "unrelated_order")
    return bool(undercut)


def _with_a_copip(market: Market, book: SeriesBook) -> list[StrategyBook]:
    """This leg's strategies that have one, found through the auctions or the strategies, whichever are fewer."""
    if len(book.strategies) <= len(market.auctions):
        return [strategy for strategy in book.strategies.values() if strategy.auction]
    auctioned = (auction.agency.instrument for auction in market.auctions.values())
    return [book.strategies[name] for name in auctioned if name in book.strategies]


def price_for(book: Book, incoming: Order) -> int | None:
    auction = book.auction
    price = auction_prices.unrelated_price(auction, incoming, touch(book, auction.agency.side)) if auction else None
    return price if price is not None and reaches(incoming.side, incoming.band_end, price) else None  # 12.3


def trade(market: Market, book: Book, incoming: Order, price: int) -> None:
    """The auction goes on with what is left, and ends at once if nothing is."""
    auction = book.auction
    assert auction
    agency = auction.agency
    quantity = min(incoming.remaining, agency.remaining)
    step = AllocationStep("unrelated", agency.remaining, [Allotment(incoming, incoming.remaining, quantity)])
    if isinstance(book, SeriesBook):
        execution.trade(market, book, incoming, agency, price, quantity, "unrelated", auction.id)
    elif isinstance(book, StrategyBook) and (leg_prices := strategy_prices.valid_leg_prices(book, price)):
        execution.trade_complex(market, book, incoming, agency, leg_prices, quantity, "unrelated", auction.id)
    else:
        return  # 8.8: the price needs valid leg prices
    market.events.append(AuctionAllocated(auction, price, False, [step]))
    if not agency.remaining:
        auction_end.close(market, auction, "filled")
