"""Rule 12, worked out from the commands, the fills and the bare list of open orders."""

from collections import Counter, defaultdict

from exchange.model import commands as c
from exchange.model import events
from exchange.model.errors import Rejected
from tests.simulator import invariants
from tests.simulator.prices import BEST, OTHER, SIGN, Prices, standing_price, within

REFUSALS = ("too_large", "price_protection")


class ProtectionChecks:
    """12.1 to 12.3."""

    def __init__(self):
        self.bands, self.seen = {}, Counter()  # by market order, where its band ended on receipt

    def begin(self, market, command):
        self.market, self.faults, self.band = market, set(), None
        match command:
            case c.PlaceOrder(terms=terms):
                self._size(terms.legs[0].symbol if terms.legs else terms.symbol, terms.quantity)
                if not terms.legs and terms.type != "market_on_open":
                    self._price(terms.symbol, terms.side, terms.price)
            case c.PutQuote():
                for side, new in (("buy", command.bid), ("sell", command.ask)):
                    if new:
                        self._size(command.symbol, new.quantity)
                        self._price(command.symbol, side, new.price)
            case c.RespondToAuction() if auction := market.auctions.get(command.auction_id):
                self._size(_a_series_of(auction.agency), command.quantity)
            case c.AmendOrder() if order := market.orders.get(command.order):
                if (command.quantity or 0) > order.quantity:
                    self._size(_a_series_of(order), command.quantity)
                if command.price not in (None, order.price) and not order.terms.legs and order.kind != "improvement":
                    self._price(order.instrument, order.side, command.price)

    def hear(self, event):
        if isinstance(event, events.OrderAccepted) and self.band is not None:
            self.bands[event.order.id] = self.band
        elif isinstance(event, events.Traded):
            for order in (event.buy.order, event.sell.order):
                self._keeps_its_band(order, event.trade.price)
        elif isinstance(event, events.OrderExposed):
            self._keeps_its_band(event.order, event.order.exposed_price)
        elif isinstance(event, events.OrderRouted):
            self._keeps_its_band(event.order, event.order.routed_price)
        elif isinstance(event, events.OrderCancelled):
            self._cancelled(event.order)

    def end(self, result):
        if not isinstance(result, Rejected | c.Repeated):
            assert not self.faults, "12.2: accepted in spite of a protection"
        elif getattr(result, "code", None) in REFUSALS:
            assert result.code in self.faults, "12.2: refused without cause"

    def _size(self, symbol, quantity):
        protections = self.market.classes[symbol[:-15]].protections
        if protections and protections.max_quantity and quantity > protections.max_quantity:
            self.faults.add("too_large")

    def _price(self, symbol, side, price):
        option_class = self.market.classes[symbol[:-15]]
        if not option_class.protections or option_class.state != "open" or symbol not in self.market.series:
            return
        _, basis_points, amount, widest = option_class.protections
        nbbo, band = Prices(self.market).nbbo(symbol), None
        if (best := nbbo[OTHER[side]]) and (basis_points or amount):
            band = best + SIGN[side] * max(best * (basis_points or 0) // 10_000, amount or 0)
        if price is None:
            self.band = band
            if widest and nbbo["sell"] and nbbo["sell"] - (nbbo["buy"] or 0) > widest:
                self.faults.add("price_protection")
                self.seen["too wide a market"] += 1
        elif not within(side, band, price):
            self.faults.add("price_protection")
        else:
            self.seen["at the very end of a band"] += price == band

    def _keeps_its_band(self, order, price):
        assert order.kind == "agency" or within(order.side, self.bands.get(order.id), price), "12.3: beyond its band"

    def _cancelled(self, order):
        band = self.bands.pop(order.id, None)
        if order.cancel_reason == "price_protection":
            assert band is not None and order.terms.time_in_force not in ("ioc", "fok"), "12.3: it had no such band"
            best = self._best_left(order)
            assert best and not within(order.side, band, best), "12.3: cancelled within its band"
        elif band is not None and order.cancel_reason in ("no_liquidity", "would_trade_through"):
            assert within(order.side, band, self._best_left(order) or band), "12.3: its band was the reason"

    def _best_left(self, order):
        prices, symbol, side = Prices(self.market), order.instrument, OTHER[order.side]
        here = [standing_price(each) for each in prices.on_the_book(symbol, side)]
        here += [each.price for each in prices.legging()[symbol] if each.side == side]
        return BEST[side](filter(None, [*here, self.market.series[symbol].away[side]]), default=None)


def _a_series_of(order):
    return order.terms.legs[0].symbol if order.terms.legs else order.instrument


class RiskChecks:
    """12.4. A tally is named by its firm and its class, which is None for `activity`."""

    def __init__(self):
        self.limits, self.fills, self.seen = {}, defaultdict(list), Counter()

    def begin(self, market, command):
        self.market, self.command = market, command
        self.counted, self.owed, self.tripped = set(), set(), set()

    def hear(self, event):
        if isinstance(event, events.Traded):
            assert not self.owed, "12.4: a trade came before a limit acted"
            for fill in (event.buy, event.sell):
                order = fill.order
                for tally in [
                    (order.participant, None),
                    *[(order.participant, order.class_symbol)] * (order.kind == "quote"),
                ]:
                    if self._limit(tally):
                        self.fills[tally].append((self.market.now, fill.quantity, fill.price))
                        self.counted.add(tally)
        elif isinstance(event, events.RiskLimitTripped):
            self._trip(event)
        elif isinstance(event, events.OrderCancelled) and event.order.cancel_reason == "quote_protection":
            order = event.order
            assert order.kind == "quote" and (order.participant, order.class_symbol) in self.tripped, "12.4: no trip"

    def end(self, result):
        assert not self.owed and not self._reached(), "12.4: a limit did not trip"
        for name, class_symbol in self.tripped:
            firm = self.market.participants[name]
            quoting = {order.class_symbol for order in firm.orders if order.kind == "quote"}
            assert class_symbol not in quoting if class_symbol else firm.locked_out, "12.4: a limit did not act"
        if isinstance(self.command, c.SetRiskLimits) and not isinstance(result, Rejected):
            name = self.command.participant
            self.limits[name] = self.command.limits
            for tally in [tally for tally in self.fills if tally[0] == name]:
                del self.fills[tally]

    def _trip(self, event):
        if not self.owed:  # the first of those that trip at once: the command is done, with 6.7's trades
            prices = Prices(self.market)
            assert all(order.status != "incoming" for order in prices.orders), "12.4: it acted in mid-command"
            invariants.check_nothing_can_trade(self.market, prices)
            self.owed, self.counted = self._reached(), set()
        tally = event.participant, event.class_symbol
        assert tally in self.owed and tuple(event.totals) == self._totals(tally), "12.4: it tripped without cause"
        self.owed.remove(tally)
        assert event.class_symbol or all(name != event.participant for name, _ in self.owed), "12.4: quotes are first"
        self.tripped.add(tally)
        del self.fills[tally]
        self.seen["tripped", event.kind] += 1

    def _limit(self, tally):
        limits = self.limits.get(tally[0])
        return limits and (limits.quotes if tally[1] else limits.activity)

    def _totals(self, tally):
        oldest = self.market.now - self._limit(tally).window_ms * 1_000
        self.seen["a fill exactly a window old"] += any(fill[0] == oldest for fill in self.fills[tally])
        fills = self.fills[tally] = [fill for fill in self.fills[tally] if fill[0] > oldest]
        return len(fills), sum(size for _, size, _ in fills), sum(size * price * 100 for _, size, price in fills)

    def _reached(self):
        return {
            tally
            for tally in self.counted
            if any(
                figure and total >= figure
                for figure, total in zip(self._limit(tally)[1:], self._totals(tally), strict=True)
            )
        }
