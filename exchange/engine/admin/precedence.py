"""Which classes a command is about.

When many classes are due to open or close at once, they do so one by one, with other commands in between. A class
that a command is about goes first, so that no command finds a class in a state that is out of date.
"""

from collections.abc import Iterable

from exchange.engine.core.market import Market
from exchange.model import commands as c
from exchange.model.instruments import root_of
from exchange.model.orders import OrderTerms
from exchange.model.timers import ClassTimer, Timer


def classes_of(market: Market, command: c.Command) -> Iterable[str]:
    """Some may not exist. The Kill Switch and sessions name none, so that they never wait for a class."""
    match command:
        case c.PlaceOrder(terms=terms) | c.PlaceCross(buy=terms) | c.StartAuction(agency=OrderTerms() as terms):
            return [root_of(terms.legs[0].symbol if terms.legs else terms.symbol or "")]
        case c.PutQuote(symbol=symbol) | c.DelistSeries(symbol=symbol):
            return [root_of(symbol)]
        case c.SetAwayQuotes(quotes=quotes):
            return map(root_of, quotes)
        case c.ListSeries(series=listed) | c.LoadChain(quotes=listed):
            return (series.root for series in listed)
        case c.UpdateClass(symbol=symbol):
            return [symbol]
        case c.UpdateClasses() | c.SetCalendar():
            return market.classes
        case c.RespondToAuction(auction_id=auction_id) if auction_id in market.auctions:
            return [market.auctions[auction_id].agency.class_symbol]
    return (market.orders[ref].class_symbol for ref in command.mentions() if ref in market.orders)


def classes_of_timer(market: Market, timer: Timer) -> Iterable[str]:
    match timer.kind:
        case "end_exposure" | "release_directed":
            return [market.orders[timer.subject_id].class_symbol]
        case "end_auction":
            return [market.auctions[timer.subject_id].agency.class_symbol]
        case "expire_series":
            return market.classes
    return ()


def first_timer_of(market: Market, classes: Iterable[str]) -> ClassTimer | None:
    timers = (market.classes[symbol].timer for symbol in classes if symbol in market.classes)
    return min(filter(None, timers), default=None)
