"""The rulebook's prices, worked out from the bare list of open orders, without the engine's helpers or its ladders."""

from collections import defaultdict
from typing import NamedTuple

SIGN = {"buy": 1, "sell": -1}
OTHER = {"buy": "sell", "sell": "buy"}
BEST = {"buy": max, "sell": min}
STEPS = {"all_penny": (1, 1), "penny": (1, 5), "standard": (5, 10)}  # ticks below 3.00, and from it


class Legging(NamedTuple):
    parent: object
    side: str
    price: int
    size: int


def live_orders(market):
    return [order for firm in market.participants.values() for order in firm.orders]


def legs_of(strategy):
    """Each leg's symbol, and its ratio, negative where it is sold."""
    parts = (part.split(".") for part in strategy.split("_"))
    return [(symbol, int(head[1:]) * (1 if head[0] == "B" else -1)) for head, symbol in parts]


def leg_side(weight, side):
    return side if weight > 0 else OTHER[side]


def standing_price(order):
    return order.exposed_price if order.status == "exposed" else order.price


def within(side, limit, price):
    return limit is None or SIGN[side] * (limit - price) >= 0


def inside(span, price):
    return span is not None and span[0] <= price <= span[1]


class Prices:
    """As they stand at one instant."""

    def __init__(self, market):
        self.market, self.orders = market, live_orders(market)
        self.resting, self.exposed = defaultdict(list), defaultdict(list)
        for order in self.orders:
            if order.status == "open" and order.price is not None:
                self.resting[order.instrument, order.side].append(order)
            elif order.status == "exposed":
                self.exposed[order.instrument, order.side].append(order)
        self._local = {key: BEST[key[1]]([each.price for each in found]) for key, found in self.resting.items()}
        self._nbbos, self._ranges = {}, {}

    def local(self, instrument, side):
        return self._local.get((instrument, side))

    def top(self, symbol, side):
        best = self.local(symbol, side)
        return [order for order in self.resting[symbol, side] if order.price == best]

    def on_the_book(self, instrument, side):
        return self.resting[instrument, side] + self.exposed[instrument, side]

    def nbbo(self, symbol):
        if symbol not in self._nbbos:
            away = self.market.series[symbol].away
            self._nbbos[symbol] = {
                side: best([price for price in (self.local(symbol, side), away[side]) if price], default=None)
                for side, best in BEST.items()
            }
        return self._nbbos[symbol]

    def opening(self, symbol):
        """10.2, by trying every price: the price and the quantity, or None."""
        book = self.market.series[symbol]
        collected = [order for order in self.orders if order.instrument == symbol and order.status == "open"]
        limits = [order.price for order in collected if order.price]
        low, high = book.away["buy"] or min(limits, default=None), book.away["sell"] or max(limits, default=None)
        tried = []
        for price in range(low, high + 1) if low and high and collected else ():
            if price % STEPS[book.option_class.ticks][price >= 300] == 0:
                willing = [order for order in collected if within(order.side, order.price, price)]
                buys, sells = (sum(order.remaining for order in willing if order.side == side) for side in SIGN)
                tried.append((-min(buys, sells), abs(buys - sells), abs(2 * price - low - high), price))
        fewest, *_, price = min(tried, default=(0, None))
        return (price, -fewest) if fewest else None

    def cnbbo(self, strategy):
        """6.2."""
        bid = offer = 0
        for symbol, weight in legs_of(strategy):
            nbbo = self.nbbo(symbol)
            if nbbo["sell"] is None:
                return None
            bid += weight * (nbbo[leg_side(weight, "buy")] or 0)
            offer += weight * (nbbo[leg_side(weight, "sell")] or 0)
        return bid, offer

    def extended(self, strategy):
        """6.3."""
        if strategy not in self._ranges:
            self._ranges[strategy] = None
            if span := self.cnbbo(strategy):
                basis_points, amount = self._class_of(strategy).extended_cnbbo or self.market.default_limit
                below, above = (abs(end) * basis_points // 10_000 for end in span)
                if below + above < 2 * amount:
                    below = above = amount
                self._ranges[strategy] = span[0] - below, span[1] + above
        return self._ranges[strategy]

    def bounds(self, strategy):
        """6.5: for each leg, the lowest and the highest valid price. None is no bound."""
        return {
            symbol: (self._bound(symbol, "buy", abs(weight)) or 1, self._bound(symbol, "sell", abs(weight)))
            for symbol, weight in legs_of(strategy)
        }

    def implied(self, strategy, side):
        """6.8: the net and the whole units of the leg books' bid or offer, while they can trade."""
        net, units = 0, []
        for symbol, weight in legs_of(strategy):
            top = self.top(symbol, leg_side(weight, side))
            if not top:
                return None
            net += weight * top[0].price
            units.append(sum(order.remaining for order in top) // abs(weight))
        can_trade = min(units) and self._class_of(strategy).state == "open" and inside(self.extended(strategy), net)
        return (net, min(units)) if can_trade else None

    def legging(self):
        """6.9: by series, oldest parent first."""
        found = defaultdict(list)
        parents = (order for order in self.orders if order.terms.legs and order.status == "open")
        for parent in sorted(parents, key=lambda order: order.priority):
            if [leg.ratio for leg in parent.terms.legs] == [1, 1] and inside(
                self.extended(parent.instrument), parent.price
            ):
                legs = legs_of(parent.instrument)
                for here, there in (legs, legs[::-1]):
                    new, older = self._legging(parent, *here, *there), found[here[0]]
                    if new and not any(
                        old.side != new.side and within(new.side, new.price, old.price) for old in older
                    ):
                        older.append(new)
        return found

    def _legging(self, parent, symbol, weight, other_symbol, other_weight):
        option_class, side = self.market.classes[parent.class_symbol], leg_side(weight, parent.side)
        other_level = self.top(other_symbol, OTHER[leg_side(other_weight, parent.side)])
        if option_class.state != "open" or not other_level:
            return None
        other_part = other_weight * other_level[0].price
        price = (parent.price - other_part) * weight
        while price % STEPS[option_class.ticks][price >= 300]:
            price -= SIGN[side]
        local, opposite = self.local(symbol, side), self.nbbo(symbol)[OTHER[side]]
        elects = self.market.participants[parent.participant].stp_mode != "none"
        stands = (
            price >= 1
            and (local is None or within(side, price, local))
            and not (opposite and within(side, price, opposite))
            and inside(self.extended(parent.instrument), weight * price + other_part)
            and not (elects and any(order.participant == parent.participant for order in other_level))
        )
        size = min(parent.remaining, sum(order.remaining for order in other_level))
        return Legging(parent, side, price, size) if stands else None

    def _bound(self, symbol, side, ratio):
        for order in sorted(self.resting[symbol, side], key=lambda order: -SIGN[side] * order.price):
            ratio -= order.remaining
            if ratio <= 0:
                return order.price
        return None

    def _class_of(self, strategy):
        return self.market.series[strategy.rpartition(".")[2]].option_class


def has_leg_prices(strategy, bounds, net):
    """6.5 by brute force. Bit `n` of `nets` is set if the legs so far can add up to `n`, less an offset."""
    offset, unbounded = 50_000, 3_000
    nets = 1 << offset
    for symbol, weight in legs_of(strategy):
        low, high = bounds[symbol]
        before, nets = nets, 0
        for price in range(low, (high or unbounded) + 1):
            nets |= before << weight * price if weight > 0 else before >> -weight * price
    return bool(nets >> offset + net & 1)
