"""Rules 2.1 to 2.3 and 3.1 to 3.4: an incoming order in one series meets the book, and what is left finds its place."""

from collections.abc import Iterator
from functools import partial
from itertools import takewhile
from typing import NamedTuple

from exchange.engine.auctions import unrelated
from exchange.engine.core import execution, legging, lifecycle
from exchange.engine.core.book import SeriesBook
from exchange.engine.core.legging_levels import LeggingLevel, anyone
from exchange.engine.core.market import Market
from exchange.engine.orders import self_trade
from exchange.model.events import PreferenceApplied
from exchange.model.orders import IMMEDIATE, Interest, LeggingOrder, Order, order_behind
from exchange.model.sides import OPPOSITE, best_of, betters, reaches
from exchange.rules import fill_or_kill, preferenced, price_time
from exchange.rules.allocation import Allocation, Queue, Share, by_time, place_in_queue, total
from exchange.rules.self_trade import reached_afresh, screen, skips


class Preference(NamedTuple):
    """Rule 4: the Preferred Market Maker that an order names, and the only price at which it can have its share."""

    market_maker: str
    nbbo_on_receipt: int | None  # None in any later pass


def match(market: Market, book: SeriesBook, order: Order, preference: Preference | None = None) -> None:
    """One pass of an incoming order."""
    contra = OPPOSITE[order.side]
    if not (book.auction or book.strategies or book.exposed[contra].levels):
        best = book.resting[contra].best
        if best is None or not reaches(order.side, order.price, best):
            return  # most orders meet nothing

    if order.terms.time_in_force == "fok":
        sweep = Sweep(market, book, order, preference, orders_only=True)
        if fill_or_kill.fills_whole(sweep.levels(), order.remaining, sweep.firm):
            sweep.run()
        return

    while True:
        if book.auction:
            unrelated.end_auction_first(market, book, order)
        Sweep(market, book, order, preference, orders_only=False).run()
        # 8.8: an order that is about to rest may end a COPIP first, and is then matched again.
        if not (market.auctions and _would_rest(book, order) and unrelated.end_undercut_copip(market, book, order)):
            return


def place_remainder(market: Market, book: SeriesBook, order: Order, may_expose: bool, may_route: bool = True) -> None:
    terms, away = order.terms, book.away[OPPOSITE[order.side]]
    if order.status != "incoming":
        return
    if _would_rest(book, order):
        lifecycle.rest(market, book, order)
    elif terms.time_in_force in IMMEDIATE:
        lifecycle.cancel(market, order, "unfilled")
    elif _is_at_its_band(market, book, order):
        lifecycle.cancel(market, order, "price_protection")
    elif away is None:
        lifecycle.cancel(market, order, "no_liquidity")
    elif may_expose and terms.expose:
        lifecycle.expose(market, book, order, away)
    elif may_route and terms.route:
        lifecycle.route(market, order, away)
    else:
        lifecycle.cancel(market, order, "would_trade_through")


def _is_at_its_band(market: Market, book: SeriesBook, order: Order) -> bool:
    """12.3: is the best price left for a market order, here or away, beyond its band?"""
    if order.band_end is None:
        return False
    contra = OPPOSITE[order.side]
    best = best_of(contra, (legging.best_on_the_book(market, book, contra), book.away[contra]))
    return best is not None and not reaches(order.side, order.band_end, best)


def _would_rest(book: SeriesBook, order: Order) -> bool:
    """What is left of a limit order rests, unless it is immediate or could trade at the away best."""
    if order.status != "incoming" or order.price is None or order.terms.time_in_force in IMMEDIATE:
        return False
    away = book.away[OPPOSITE[order.side]]
    return away is None or not reaches(order.side, order.price, away)


class Sweep:
    """An incoming order's way through the book, best price first."""

    def __init__(
        self, market: Market, book: SeriesBook, order: Order, preference: Preference | None, orders_only: bool
    ) -> None:
        self.market, self.book, self.order, self.preference = market, book, order, preference
        self.firm = market.participants[order.participant]
        self.contra = contra = OPPOSITE[order.side]
        self.orders_only = orders_only  # 2.3: no Legging Orders, no auction
        # 3.1: never at a price worse than the away best, unless it is an intermarket sweep order.
        away = None if order.terms.iso else book.away[contra]
        self.limit = best_of(contra, (order.price, away, order.band_end))
        self.last_traded: dict[int, Interest] = {}  # the furthest back in each price's queue, for skip-over
        self.skipped: Order | None = None  # the firm's own order, or Legging Order's parent, that was passed over

    def run(self) -> None:
        market, book, order, contra = self.market, self.book, self.order, self.contra
        auction_price = unrelated.price_for(book, order) if book.auction and not self.orders_only else None
        while order.status == "incoming":
            price = book.best(contra)
            best_legging = legging.best(market, book, contra) if book.strategies and not self.orders_only else None
            if best_legging:
                price = best_of(contra, (price, best_legging.price))

            # 8.6: a PIP Order is met in price order, and first at its price.
            meets_auction = auction_price is not None and (price is None or not betters(contra, price, auction_price))
            if auction_price is not None and meets_auction and not self.skipped:
                unrelated.trade(market, book, order, auction_price)
                auction_price = None
            elif price is not None and reaches(order.side, self.limit, price):
                in_play = self._in_play(best_legging) if best_legging and best_legging.price == price else ()
                self._take(price, book.queue(contra, price, in_play))
            elif self.skipped:
                self_trade.prevent(market, order, self.skipped, skipped_over=True)
            else:
                return

    def levels(self) -> Iterator[tuple[Queue, Allocation]]:
        within_reach = takewhile(partial(reaches, self.order.side, self.limit), self.book.prices(self.contra))
        return ((self.book.queue(self.contra, price), self._allocation(price)) for price in within_reach)

    def _in_play(self, level: LeggingLevel) -> list[LeggingOrder]:
        """The Legging Orders at a price that can affect the next fill. After it they are worked out anew (6.9)."""
        firm, elects = self.firm, self.firm.stp_mode != "none"
        own = None
        if elects and (firm.skip_over or self.preference):
            own = level.first(lambda parent: parent.participant == firm.id)
        allocated = (lambda parent: parent.participant != firm.id) if own and firm.skip_over else anyone

        if self.preference and (self.book.best(self.contra) == level.price or (own and not firm.skip_over)):
            # 4.2 and 5.4 ask whether this level is the final one, so one contract more than the order's is looked at.
            found, wanted = [], self.order.remaining + 1
            for each in level.orders(allocated):
                found.append(each)
                if (wanted := wanted - each.remaining) <= 0:
                    break
        else:
            found = [first] if (first := level.first(allocated)) else []
        return sorted([*found, own], key=by_time) if own and firm.skip_over else found

    def _take(self, price: int, queue: Queue) -> None:
        """Trade at one price, until the level is done or has to be looked at anew."""
        order, firm = self.order, self.firm
        final_level = self.preference is not None and self._is_final_level(queue)
        shares, own = screen(queue, order.remaining, firm, self._allocation(price), afresh=final_level)
        if final_level and isinstance(own, Order) and firm.stp_mode == "cancel_oldest" and not firm.skip_over:
            for each in reached_afresh(queue, order.remaining, self._preferred_quote(price), own):
                self_trade.prevent(self.market, order, each)
            return
        if final_level and shares and shares[0].step != "legging":
            self._explain_preference(price, queue, shares)

        filled = self._fill(price, shares)
        if firm.skip_over and firm.stp_mode != "none" and order.remaining:
            self._note_skip(price, queue, filled)
        # Those fills may have moved a Legging Order, so only a plain order just behind them is reached at once.
        if own is not None and (not shares or (isinstance(own, Order) and not firm.skip_over)):
            self_trade.prevent(self.market, order, self.skipped or order_behind(own), self.skipped is not None)

    def _fill(self, price: int, shares: list[Share]) -> list[Share]:
        """Gives the shares that traded."""
        for position, share in enumerate(shares):
            interest = share.interest
            if not isinstance(interest, LeggingOrder):
                execution.trade(self.market, self.book, self.order, interest, price, share.quantity, share.step)
            elif position == 0:
                legging.trade(self.market, self.order, interest, share.quantity)
            else:
                return shares[:position]  # 6.9: Legging Orders are worked out anew before each fill
        return shares

    def _note_skip(self, price: int, queue: Queue, filled: list[Share]) -> None:
        """5.3: having passed over its firm's interest, the order takes no worse price, even if that has since gone."""
        traded = [share.interest for share in filled]
        if price in self.last_traded:
            traded.append(self.last_traded[price])
        if traded:
            self.last_traded[price] = max(traded, key=place_in_queue)
        if not self.skipped and (own := queue.first_of(self.firm.id)) and skips(traded, own):
            self.skipped, self.limit = order_behind(own), price

    def _allocation(self, price: int) -> Allocation:
        if self.preference is None:
            return price_time.allocate
        return partial(preferenced.allocate, quote=self._preferred_quote(price))

    def _was_nbbo(self, price: int) -> bool:
        return self.preference is not None and price == self.preference.nbbo_on_receipt

    def _preferred_quote(self, price: int) -> Order | None:
        if self.preference is None or not self._was_nbbo(price):
            return None
        return self.book.quotes.get((self.preference.market_maker, self.contra))

    def _as_allocated(self, queue: Queue) -> Queue:
        return queue.without(self.firm.id) if self.firm.skip_over and self.firm.stp_mode != "none" else queue

    def _is_final_level(self, queue: Queue) -> bool:
        return preferenced.is_final_level(self._as_allocated(queue), self.order.remaining)

    def _explain_preference(self, price: int, queue: Queue, shares: list[Share]) -> None:
        queue, quote, quantity = self._as_allocated(queue), self._preferred_quote(price), self.order.remaining
        customers = total(share for share in shares if share.step == "customer")
        self.market.events.append(
            PreferenceApplied(
                self.market.last.trade + 1,
                self.order,
                price,
                quantity,
                self._was_nbbo(price),
                quote if quote and queue.holds(quote) else None,
                customers,
                *preferenced.entitlement(queue, quantity - customers, quote),
            )
        )
