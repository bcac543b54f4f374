"""What must hold of each trade, judged against the market as it stood at that instant, in the midst of a command."""

from collections import Counter, defaultdict

from exchange.engine.core.market import Market
from exchange.model import events
from exchange.model.times import trading_day
from tests.simulator.prices import OTHER, SIGN, Prices, has_leg_prices, inside, legs_of, standing_price, within


class _Tap(list):
    def append(self, event):
        super().append(event)
        self.listener(event)


class _Watched(Market):
    """The engine records a trade before it touches the orders, so a listener sees the market just before."""

    @property
    def events(self):
        return self._events

    @events.setter
    def events(self, events):
        self._events = _Tap(events)
        self._events.listener = self.listener


class TradeChecks:
    def __init__(self, others):
        """`others` hear each event at the same instant."""
        self.others = others
        self.auction_starts = {}  # a COPIP's range and leg bounds at its start
        self.seen = Counter()

    def watch(self, market):
        self.market, market.listener, market.__class__ = market, self._hear, _Watched
        market.events = []

    def stop_watching(self):
        self.market.__class__ = Market

    def begin_command(self, after_downtime):
        self.after_downtime, self.opened = after_downtime, set()
        self.ranges = defaultdict(list)  # by order: the range at each instant when a pass may have begun
        self.packages = {}
        self.leg_book_prices = {}  # by auction and net

    def _hear(self, event):
        for other in self.others:
            other.hear(event)
        if isinstance(event, events.Traded):
            self._trade(event.trade)
        elif isinstance(event, events.OrderAccepted):  # its own fills may lock the firm out before the command ends
            assert not self.market.participants[event.order.participant].locked_out, "7.2: entered while locked out"
        elif isinstance(event, events.PackageTraded):
            self._package(event.package)
        elif isinstance(event, events.SelfTradePrevented) and event.incoming.terms.legs:
            self._pass_ranges(event.incoming, Prices(self.market))
        elif isinstance(event, events.AuctionStarted) and event.auction.agency.terms.legs:
            prices, strategy = Prices(self.market), event.auction.agency.instrument
            self.auction_starts[event.auction.id] = prices.extended(strategy), prices.bounds(strategy)

    # One series

    def _trade(self, trade):
        buy, sell = trade.buy_order, trade.sell_order
        assert trade.quantity > 0 and trade.price > 0
        assert self.market.classes[buy.class_symbol].state == "open", "a trade in a class that is not open"
        expiry = self.market.series[trade.symbol].series.expiry
        if not (self.after_downtime and self.market.auctions):  # those are allocated late, and stamped so
            assert trading_day(trade.time - bool(trade.auction_id)) <= expiry, "10.4: a trade after the expiry date"
        if trade.step == "opening" and trade.symbol not in self.opened:
            self.opened.add(trade.symbol)
            assert trade.price == Prices(self.market).opening(trade.symbol)[0], "10.2: not the opening price"
        if buy.participant == sell.participant and self.market.participants[buy.participant].stp_mode != "none":
            assert trade.auction_id or trade.step == "cross", "5.5: a self-trade"
        if trade.package_id:
            self.packages[trade.package_id].trades.append(trade)
        for side, order, contra in (("buy", buy, sell), ("sell", sell, buy)):
            if not order.terms.legs:
                assert (order.side, order.instrument) == (side, trade.symbol)
                assert trade.quantity <= order.remaining, "a contract was spent twice"
                assert order.kind == "primary" or within(side, standing_price(order), trade.price), "through a limit"
                self._single_series_party(trade, order, contra)

    def _single_series_party(self, trade, order, contra):
        away = self.market.series[trade.symbol].away[OTHER[order.side]]
        if order.kind == "agency":
            start = self.market.auctions[order.auction_id].start_price
            assert within(order.side, start, trade.price), "8.4: worse than the start price"
        elif trade.step == "opening" or order.status == "incoming":
            assert order.terms.iso or within(order.side, away, trade.price), "3.1: through the away best"
            if trade.step == "legging":
                self._met_legging_order(trade, order, contra)
        elif order.status in ("open", "exposed"):
            assert trade.price == standing_price(order), "2.1: not at the resting order's price"
            self._priority(trade, order, contra)
        else:
            assert order.status == "in_auction" and order.auction_id == trade.auction_id
            assert order.kind == "primary" or trade.price == order.price

    def _priority(self, trade, resting, taker):
        """Nothing is ahead of a resting order that trades, but what a rule passes over."""
        prices = Prices(self.market)
        rivals = prices.resting[trade.symbol, resting.side]
        if not taker.terms.legs:  # 6.4: a Complex Order meets only the local best
            rivals = prices.on_the_book(trade.symbol, resting.side)
        by_time = taker.terms.legs or not (trade.auction_id or taker.terms.preferred_market_maker)
        passes_own = trade.auction_id or self._skips_over(taker)
        for rival in rivals:
            assert within(resting.side, trade.price, standing_price(rival)), "2.1: a better price was passed over"
            if by_time and standing_price(rival) == trade.price and rival.priority < resting.priority:
                assert passes_own and rival.participant == taker.participant, "2.1: an earlier order was passed over"

    def _met_legging_order(self, trade, incoming, parent):
        """2.1 and 6.9: it stood, it was the oldest at its price, and no order at that price was left."""
        prices, side = Prices(self.market), OTHER[incoming.side]
        absent = incoming.participant if self._skips_over(incoming) else None
        assert incoming.terms.time_in_force != "fok", "2.3: a fok order met a Legging Order"
        for order in prices.on_the_book(trade.symbol, side):
            assert order.participant == absent or not within(side, standing_price(order), trade.price)
        standing = [each for each in prices.legging()[trade.symbol] if each.side == side]
        first = max(
            (each for each in standing if each.parent.participant != absent), key=lambda e: SIGN[side] * e.price
        )
        assert (first.parent, first.price) == (parent, trade.price) and trade.quantity <= first.size

    def _skips_over(self, order):
        firm = self.market.participants[order.participant]
        return firm.skip_over and firm.stp_mode != "none"

    # Complex Orders

    def _package(self, package):
        prices, net = Prices(self.market), package.net_price
        orders = [order for order in (package.buy_order, package.sell_order) if order]
        self.packages[package.id] = _Execution(package, orders, prices.bounds(package.strategy_id))
        for order in orders:
            assert order is (package.buy_order if order.side == "buy" else package.sell_order)
            assert 0 < package.units <= order.remaining, "a unit was spent twice"
            assert order.kind == "primary" or within(order.side, standing_price(order), net), "through a limit"
            if order.kind == "agency":
                start = self.market.auctions[order.auction_id].start_price
                assert within(order.side, start, net), "8.4: worse than the start price"
        ranges = self._ranges_for(package, orders, prices)
        assert ranges is None or any(inside(span, net) for span in ranges), "6.4: outside the Extended cNBBO"

    def _ranges_for(self, package, orders, prices):
        """The ranges of which one must hold the net. None where 8.8 lifts the range."""
        now = prices.extended(package.strategy_id)
        if package.step == "legging":
            return [now]
        if package.auction_id is None or package.step == "unrelated":
            return self._pass_ranges(next((each for each in orders if each.status == "incoming"), orders[0]), prices)
        contra = next((order for order in orders if order.kind != "agency"), None)
        if contra is None or (contra.kind == "primary" and package.net_price != contra.price):
            return None  # the leg books, or an auto-match of what has passed its own check
        return [self.auction_starts[package.auction_id][0]]

    def _pass_ranges(self, order, prices):
        """6.3: the range is fixed for a pass. An incoming order has one; under 6.7 a resting one may have several."""
        ranges = self.ranges[order.id, order.status]
        ranges.append(prices.extended(order.instrument))
        return ranges[:1] if order.status == "incoming" else ranges

    def end_command(self):
        for execution in self.packages.values():
            execution.check_legs()
            package, paid = execution.package, {trade.symbol: trade.price for trade in execution.trades}
            if package.step == "book_interest":
                self.leg_book_prices[package.auction_id, package.net_price] = paid
            elif len(execution.orders) == 2 and not _in_bounds(paid, execution.bounds):
                self._check_excused(execution, paid)

    def _check_excused(self, execution, paid):
        """8.8 has the only two ways out of a leg's bounds."""
        package = execution.package
        assert package.auction_id and package.step != "unrelated", "6.5: outside a leg's bounds"
        matched = self.leg_book_prices.get((package.auction_id, package.net_price))
        if paid == matched and any(order.kind == "primary" for order in execution.orders):
            return
        assert not has_leg_prices(package.strategy_id, execution.bounds, package.net_price), "6.5: needlessly outside"
        assert _in_bounds(paid, self.auction_starts[package.auction_id][1]), "8.8: outside the bounds at the start"
        self.seen["leg prices from the bounds at the start"] += 1


class _Execution:
    def __init__(self, package, orders, bounds):
        self.package, self.orders, self.bounds, self.trades = package, orders, bounds, []

    def check_legs(self):
        """Each order got its legs as its client wrote them, in ratio, and paid the net."""
        package = self.package
        assert {trade.symbol for trade in self.trades} == {symbol for symbol, _ in legs_of(package.strategy_id)}
        for order in self.orders:
            bought, paid = Counter(), 0
            for trade in self.trades:
                contracts = trade.quantity * ((trade.buy_order is order) - (trade.sell_order is order))
                bought[trade.symbol] += contracts
                paid += contracts * trade.price
            units = package.units * SIGN[order.terms.side]
            assert dict(bought) == {leg.symbol: units * SIGN[leg.side] * leg.ratio for leg in order.terms.legs}
            assert paid == package.units * SIGN[order.side] * package.net_price, "the legs do not sum to the net"


def _in_bounds(paid, bounds):
    return all(low <= paid[symbol] <= (high or paid[symbol]) for symbol, (low, high) in bounds.items())
