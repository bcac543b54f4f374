"""Rule 8.4: at an auction's end the agency order trades from the best price down to the start price."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace

from exchange.engine.auctions import solicitation
from exchange.engine.core import execution, legging, lifecycle, strategy_prices
from exchange.engine.core.book import SeriesBook, StrategyBook
from exchange.engine.core.leg_books import LegBooks
from exchange.engine.core.legging_levels import LeggingLevel
from exchange.engine.core.market import Market
from exchange.model.auctions import AllocationStep, Allotment, Auction, AuctionEnd
from exchange.model.events import AuctionAllocated, AuctionEnded
from exchange.model.orders import Interest, LeggingOrder, Order, order_behind
from exchange.model.sides import best_of
from exchange.model.trades import Step
from exchange.rules import auction_allocation
from exchange.rules.allocation import by_time
from exchange.rules.auction_allocation import AuctionLevel, Progress


def conclude(market: Market, auction: Auction, reason: AuctionEnd) -> None:
    book = market.book_of(auction.agency)
    if isinstance(book, StrategyBook):
        Copip(market, auction, book).allocate()
    elif isinstance(book, SeriesBook):
        if auction.kind != "solicitation" or solicitation.is_bettered_whole(market, auction, book):
            Pip(market, auction, book).allocate()
        else:
            solicitation.cross_unless_blocked(market, auction, book)
    close(market, auction, reason)


def close(market: Market, auction: Auction, reason: AuctionEnd) -> None:
    """8.3: what is unfilled at the end is cancelled."""
    book = market.book_of(auction.agency)
    for order in (auction.agency, auction.primary, *sorted(auction.responses.values(), key=by_time)):
        if order.remaining:
            lifecycle.cancel(market, order, "system_error" if reason == "system_error" else "auction_ended")
    market.clear_timer(auction)
    del market.auctions[auction.id]
    book.auction = None
    if isinstance(book, StrategyBook):
        market.stir(book)
    auction.ended_at, auction.end_reason = market.now, reason
    auction.end_number = market.last.auction - len(market.auctions)
    market.events.append(AuctionEnded(auction))


class Conclusion(ABC):
    """What the PIP and the COPIP share: find the best level, have the rule allocate it, and trade the result."""

    def __init__(self, market: Market, auction: Auction) -> None:
        self.market, self.auction = market, auction
        self.agency, self.side = auction.agency, auction.contra_side
        self.shuts_out = False  # whether the level in hand leaves out the initiator's proprietary interest

    def allocate(self) -> None:
        auction, agency = self.auction, self.agency
        while agency.remaining:
            progress = Progress(agency.quantity, agency.remaining, auction.primary.filled, auction.surrender_quantity)
            price = self.best_price()
            level = self._who_trades_at(price, progress)
            final = auction_allocation.is_final(level, progress)
            done = [self._carry_out(step, price, progress) for step in auction_allocation.allocate(level, progress)]
            self.market.events.append(AuctionAllocated(auction, price, final, done))

    @abstractmethod
    def best_price(self) -> int: ...

    @abstractmethod
    def level_at(self, price: int) -> AuctionLevel: ...

    @abstractmethod
    def trade(self, contra: Order, price: int, quantity: int, step: Step) -> None: ...

    @abstractmethod
    def trade_other_interest(self, step: AllocationStep, price: int) -> list[Allotment]:
        """Trade a PIP's Legging Orders, or a COPIP's leg books."""

    def admits(self, interest: Interest) -> bool:
        return not (self.shuts_out and self.auction.is_proprietary(interest))

    def best_among(self, *on_the_book: int | None) -> int:
        best = best_of(self.side, (self.auction.start_price, self.auction.best_response, *on_the_book))
        assert best is not None
        return best

    def level(
        self, price: int, on_the_book: Iterable[Order], legging: Iterable[LeggingOrder] = (), book_interest: int = 0
    ) -> AuctionLevel:
        auction = self.auction
        responses = auction.responses_at.get(price, {}).values()
        return AuctionLevel(
            is_start_price=price == auction.start_price,
            primary=auction.primary if auction.primary_stands_at(price) else None,
            orders=sorted(filter(self.admits, (*responses, *on_the_book)), key=by_time),
            legging=list(legging),
            book_interest=book_interest,
        )

    def _who_trades_at(self, price: int, progress: Progress) -> AuctionLevel:
        """8.4: the initiator's proprietary interest is shut out of a final level at which its primary stands."""
        self.shuts_out = False
        everyone = self.level_at(price)
        if not (everyone.primary and auction_allocation.is_final(everyone, progress)):
            return everyone
        self.shuts_out = True
        others = self.level_at(price)
        return replace(others, shut_out=everyone.competing - others.competing)

    def _carry_out(self, step: AllocationStep, price: int, at_start: Progress) -> AllocationStep:
        """Trade one step, and give it back as it really went."""
        left, allotments = self.agency.remaining, step.allotments
        if step.name in ("legging", "book_interest"):
            return step._replace(quantity_left=left, allotments=self.trade_other_interest(step, price))

        # Legging Orders may have traded more or less than they showed, which the primary's closing step must reflect.
        if step.name == "balance":
            allotments = [allotments[0]._replace(quantity=left)]
        elif step.name == "better_price" and allotments[0].party is self.auction.primary:
            allotments = [allotments[0]._replace(quantity=at_start.left - left)]

        for party, _, quantity in allotments:
            if party and quantity:
                self.trade(order_behind(party), price, quantity, step.name)
        return step._replace(quantity_left=left, allotments=allotments)


class Pip(Conclusion):
    def __init__(self, market: Market, auction: Auction, book: SeriesBook) -> None:
        super().__init__(market, auction)
        self.book = book

    def best_price(self) -> int:
        return self.best_among(legging.best_on_the_book(self.market, self.book, self.side))

    def level_at(self, price: int) -> AuctionLevel:
        standing = self._legging_at(price)
        return self.level(
            price, self.book.queue(self.side, price).orders(), standing.orders(self.admits) if standing else ()
        )

    def trade(self, contra: Order, price: int, quantity: int, step: Step) -> None:
        execution.trade(self.market, self.book, self.agency, contra, price, quantity, step, self.auction.id)

    def trade_other_interest(self, step: AllocationStep, price: int) -> list[Allotment]:
        """6.9: Legging Orders are worked out anew before each fill."""
        done, allowed = [], step.most
        while allowed and (standing := self._legging_at(price)) and (first := standing.first(self.admits)):
            quantity = min(allowed, first.remaining)
            legging.trade(self.market, self.agency, first, quantity, self.auction.id)
            done.append(Allotment(first, first.remaining, quantity))
            allowed -= quantity
        traded = {each.party.priority for each in done if each.party}
        return done + [each._replace(quantity=0) for each in step.allotments if by_time(each.party) not in traded]

    def _legging_at(self, price: int) -> LeggingLevel | None:
        standing = legging.legging_orders(self.market, self.book, self.side)
        return next((level for level in standing if level.price == price), None)


class Copip(Conclusion):
    """8.8."""

    def __init__(self, market: Market, auction: Auction, book: StrategyBook) -> None:
        super().__init__(market, auction)
        self.book = book
        self.leg_books: LegBooks | None = None  # at the level in hand, if they compete there

    def best_price(self) -> int:
        implied = strategy_prices.implied(self.book, self.side)  # competes whatever the range
        return self.best_among(implied and implied.net, self._price_of(self.book.best(self.side)))

    def level_at(self, price: int) -> AuctionLevel:
        on_the_book: list[Order] = []
        for limit in self.book.prices(self.side):
            if self._price_of(limit) != price:
                break
            on_the_book += self.book.queue(self.side, limit).orders()

        implied = strategy_prices.implied(self.book, self.side)
        self.leg_books, units = None, 0
        if implied and implied.net == price:
            self.leg_books = legs = LegBooks(self.book, self.agency, implied, lambda level: level.of(self.admits))
            units = min(legs.level(leg, book, at).quantity_of(self.admits) // leg.ratio for leg, book, at in legs.legs)
        return self.level(price, on_the_book, book_interest=units)

    def trade(self, contra: Order, price: int, quantity: int, step: Step) -> None:
        auction = self.auction
        leg_prices: tuple[int, ...] | None
        if self.leg_books and auction.auto_match and contra is auction.primary:
            leg_prices = self.leg_books.implied.leg_prices
        else:
            # The agency order was guaranteed, so where none are valid any more the bounds at the start serve.
            leg_prices = strategy_prices.valid_leg_prices(self.book, price)
            leg_prices = leg_prices or strategy_prices.valid_leg_prices(self.book, price, auction.leg_bounds)
        assert leg_prices
        execution.trade_complex(self.market, self.book, self.agency, contra, leg_prices, quantity, step, auction.id)

    def trade_other_interest(self, step: AllocationStep, price: int) -> list[Allotment]:
        if step.name == "book_interest":  # a COPIP has no Legging Orders
            assert self.leg_books
            self.leg_books.trade(self.market, step.allocated, "book_interest", self.auction.id)
        return step.allotments

    def _price_of(self, limit: int | None) -> int | None:
        """Where a Complex Order on the book would trade under 6.4.

        The range is as at the start, and the leg bounds are read at each level. Otherwise a move away, or one unit on
        the leg books at a better price, would put the primary ahead of a Public Customer.
        """
        auction = self.auction
        if limit is None or auction.extended_cnbbo is None:
            return None
        price = strategy_prices.price_against(self.book, self.side, limit, auction.start_price, auction.extended_cnbbo)
        return price and price.net
