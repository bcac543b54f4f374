"""The engine alone, without a store, for tests that set up a market and look at what one command does."""

from contextlib import suppress

from exchange.engine import dispatch
from exchange.engine.core.market import Market
from exchange.model import commands, events
from exchange.model.errors import Rejected
from exchange.model.instruments import OptionClass, parse_series
from exchange.model.orders import OrderTerms
from exchange.model.prices import BidAsk
from exchange.model.times import MILLISECOND, parse_time

A, B = "XYZ280121C00100000", "XYZ280121C00110000"


class Bench:
    def __init__(self, firms):
        """`firms` gives each one's settings. All are Market Makers."""
        self.market, self.now, self.events = Market(), parse_time("2027-01-04T15:00:00Z"), []
        self.do(commands.CreateClass(OptionClass("XYZ", "XYZ", "all_penny")))
        self.do(commands.ListSeries([parse_series(A), parse_series(B)]))
        for firm, settings in firms.items():
            self.do(commands.CreateParticipant(firm, {"market_maker": True, **settings}, firm))

    def do(self, command):
        result = dispatch.apply(self.market, command, self.now)
        self.events += self.market.events
        return result

    def attempt(self, command):
        with suppress(Rejected):
            return self.do(command)
        return None

    def place(self, firm, side, quantity, price, account_type="broker_dealer", **terms):
        return self.do(commands.PlaceOrder(firm, OrderTerms(side, quantity, account_type, price=price, **terms)))

    def away(self, symbol, bid, ask):
        self.do(commands.SetAwayQuotes({symbol: BidAsk(bid, ask)}))

    def advance(self, advance_ms):
        until, timers = self.now + advance_ms * MILLISECOND, self.market.timers
        while timers and timers[0].due_at <= until:
            self.now = timers[0].due_at
            self.do(commands.FireTimer(timers[0]))
        self.now = until

    def trades(self):
        return [event.trade for event in self.events if isinstance(event, events.Traded)]
