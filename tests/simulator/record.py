"""The run's own record of its trades, and rule 13: what a correction must do to it, and to nothing else."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from exchange.feeds.messages import average_price
from exchange.model import commands as c
from exchange.model import events
from exchange.model.errors import Rejected
from tests.simulator.prices import SIGN, Prices, within
from tests.simulator.state import assert_same, picture

# 13.3, in cents: the highest Theoretical Price of each column, and its amount.
OBVIOUS = [(199, 25), (500, 40), (1_000, 50), (2_000, 80), (5_000, 100), (10_000, 150), (float("inf"), 200)]


class Party(NamedTuple):
    order_id: int
    firm: str
    account_type: str
    side: str
    limit: int | None  # when it traded


@dataclass
class Deal:
    """A trade, or a fill away, which has one party."""

    symbol: str
    price: int
    quantity: int
    parties: list
    package_id: int | None = None
    nbbo: dict | None = None  # before its command's first trade in the series. None: 13.3 leaves it out
    busted: bool = False


class Record:
    def __init__(self):
        self.trades, self.away, self.by_order = {}, [], defaultdict(list)
        self.committed = 0  # the last trade that PostgreSQL has
        self.ends = {}  # by finished order that has fills: its status and quantities
        self.last_ids, self.told, self.seen = Counter(), Counter(), Counter()

    def begin(self, market, command):
        self.market, self.command, self.nbbos, self.touched = market, command, {}, {}
        self.before = picture(market) if isinstance(command, c.CorrectTrade) else None

    def hear(self, event):
        if isinstance(event, events.Traded):
            self._traded(event.trade, (event.buy, event.sell))
        elif isinstance(event, events.RouteReported) and (fill := event.fill):
            self.away.append(self._enter(Deal(fill.symbol, fill.price, fill.quantity, []), [fill]))
        elif isinstance(event, events.OrderEvent):
            self.touched[event.order.id] = event.order
            if isinstance(event, events.OrderAccepted):
                self._numbered("order", event.order.id)
        elif isinstance(event, events.PackageTraded):
            self._numbered("package", event.package.id)
        elif isinstance(event, events.AuctionStarted):
            self._numbered("auction", event.auction.id)

    def end(self, result):
        if self.before:
            self._corrected(self.command, result)
        for order in self.touched.values():
            self.check_order(order)

    def check_order(self, order):
        """Its average price is that of its standing fills, and once it has finished nothing else changes."""
        legs = {leg.symbol: leg for leg in order.terms.legs or ()}
        standing = [deal for deal in self.by_order.get(order.id, ()) if not deal.busted]
        cents = sum(deal.price * deal.quantity * (SIGN[legs[deal.symbol].side] if legs else 1) for deal in standing)
        units = Decimal(sum(deal.quantity for deal in standing)) / (sum(leg.ratio for leg in legs.values()) or 1)
        expected = (cents / units / 100).quantize(Decimal("0.0001"), ROUND_HALF_UP) if units else None
        shown = average_price(order)
        assert (shown and Decimal(shown)) == expected, f"13.2: the average price of order {order.id}"
        if order.status in ("filled", "cancelled") and order.filled:
            end = order.status, order.quantity, order.filled, order.remaining
            assert self.ends.setdefault(order.id, end) == end, "13.2: a finished order changed"

    def positions(self):
        """By firm, account type and series: contracts bought, contracts sold, and cents paid."""
        found = defaultdict(lambda: [0, 0, 0])
        for deal in (*self.trades.values(), *self.away):
            for party in () if deal.busted else deal.parties:
                position = found[party.firm, party.account_type, deal.symbol]
                position[party.side == "sell"] += deal.quantity
                position[2] += SIGN[party.side] * deal.quantity * deal.price * 100
        return dict(found)

    def obvious_errors(self):
        """By trade: its price and its Theoretical Price."""
        found = {}
        for trade_id, deal in self.trades.items():
            if deal.nbbo and not deal.busted:
                bid, offer = deal.nbbo["buy"], deal.nbbo["sell"]
                theoretical = offer if offer and deal.price > offer else bid if bid and deal.price < bid else deal.price
                if abs(deal.price - theoretical) >= next(amount for top, amount in OBVIOUS if theoretical <= top):
                    found[trade_id] = deal.price, theoretical
        return found

    def _numbered(self, kind, number):
        assert number == self.last_ids[kind] + 1, f"a {kind} id was skipped or used again"
        self.last_ids[kind] = number

    def _traded(self, trade, fills):
        self._numbered("trade", trade.id)
        if trade.symbol not in self.nbbos:
            self.nbbos[trade.symbol] = Prices(self.market).nbbo(trade.symbol)
        nbbo = None if trade.package_id or trade.step == "opening" else self.nbbos[trade.symbol]
        deal = Deal(trade.symbol, trade.price, trade.quantity, [], trade.package_id, nbbo)
        self.trades[trade.id] = self._enter(deal, fills)

    def _enter(self, deal, fills):
        for fill in fills:
            order, limit = fill.order, fill.order.price
            if order.kind == "primary" and (auction := self.market.auctions[order.auction_id]).auto_match:
                limit = auction.auto_match_limit
            self._numbered("fill", fill.id)
            deal.parties.append(Party(order.id, order.participant, order.terms.account_type, fill.side, limit))
            self.by_order[order.id].append(deal)
            self.touched[order.id] = order
        return deal

    def _corrected(self, command, result):
        refusal = self._refusal(command)
        assert (result.code if isinstance(result, Rejected) else None) == refusal, "13.1: the wrong answer"
        self.seen["correction", type(command).__name__, refusal] += 1
        changed = {} if refusal else self._correct(command)
        caused = self.market.events
        assert all(isinstance(event, events.TradeCorrected) for event in caused), "13.2: something else happened"
        assert sorted(event.past.trade.id for event in caused) == sorted(changed), "13.1: not the trades to correct"
        for event in caused:
            self.touched |= {fill.order.id: fill.order for fill in event.past.fills}
            self.seen["corrected an open order"] += any(fill.order.remaining for fill in event.past.fills)
        del self.before["averages"], self.before["sales"]
        assert_same(picture(self.market), self.before, "13.2: a correction changed something else")

    def _refusal(self, command):
        if command.trade_id > self.committed:
            return "not_found"
        deal = self.trades[command.trade_id]
        if deal.busted:
            return "trade_busted"
        if isinstance(command, c.AdjustTrade):
            customers = [party for party in deal.parties if party.account_type == "customer"]
            if deal.package_id or not all(within(each.side, each.limit, command.price) for each in customers):
                return "bad_price"
        return None

    def _correct(self, command):
        """Gives the trades that change."""
        named = self.trades[command.trade_id]
        changed, kind = {command.trade_id: named}, "busted"
        if isinstance(command, c.AdjustTrade):
            changed, kind = changed if named.price != command.price else {}, "adjusted"
            named.price = command.price
        else:
            if named.package_id:
                changed = {number: each for number, each in self.trades.items() if each.package_id == named.package_id}
                self.seen["a package was busted"] += 1
            for deal in changed.values():
                deal.busted = True
        for deal in changed.values():
            self.told.update([(None, f"trade.{kind}"), *((party.firm, f"fill.{kind}") for party in deal.parties)])
        return changed
