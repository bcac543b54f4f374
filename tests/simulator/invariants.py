"""What must hold between commands, written from the rulebook."""

from collections import Counter

from exchange.model import events
from tests.simulator.prices import OTHER, SIGN, legs_of, standing_price, within

PAIR = ("agency", "primary")


class Ledger:
    """Every contract is accounted for: filled by a trade that was told, still open, or cancelled once."""

    def __init__(self):
        self.filled = {}  # by order id, until it finishes

    def check(self, caused, live):
        touched, cancels = {}, Counter()
        for event in caused:
            if isinstance(event, events.OrderEvent):
                touched[event.order.id] = event.order
                cancels[event.order.id] += isinstance(event, events.OrderCancelled)
                if isinstance(event, events.OrderAccepted):
                    assert event.order.id not in self.filled
                    self.filled[event.order.id] = 0
            for order, quantity in _executions(event):
                touched[order.id] = order
                self.filled[order.id] += quantity
        for order in touched.values():
            assert cancels[order.id] == (order.status == "cancelled")
            if order.status in ("filled", "cancelled"):
                assert order.remaining == 0 and order.filled == self.filled.pop(order.id) <= order.quantity
                assert (order.filled == order.quantity) == (order.status == "filled")
        assert {order.id: order.filled for order in live} == self.filled
        assert all(0 < order.remaining == order.quantity - order.filled for order in live)


def _executions(event):
    if isinstance(event, events.Traded):
        return [(fill.order, fill.quantity) for fill in (event.buy, event.sell) if not fill.order.terms.legs]
    if isinstance(event, events.PackageTraded):
        return [(order, event.package.units) for order in (event.package.buy_order, event.package.sell_order) if order]
    if isinstance(event, events.RouteReported) and event.fill:
        return [(event.fill.order, event.fill.quantity)]
    return []


def check_outcomes(caused):
    for event in caused:
        if isinstance(event, events.AuctionEnded) and event.auction.end_reason != "system_error":
            agency = event.auction.agency
            all_or_none = event.auction.kind == "solicitation"
            assert agency.filled == agency.quantity or (all_or_none and not agency.filled), "8.4: not filled exactly"
        elif isinstance(event, events.OrderCancelled) and event.order.terms.time_in_force == "fok":
            assert event.order.filled == 0 or event.order.kind == "agency", "2.3: a fok order was filled in part"


def check_open_orders(market, live):
    for order in live:
        terms, state = order.terms, market.classes[order.class_symbol].state
        spared = order.kind in PAIR or (order.status == "routed" and order.cancel_reason)
        assert spared or not market.participants[order.participant].locked_out, "7.2: open while locked out"
        assert spared or terms.session_id is None or terms.session_id in market.sessions, "7.4: outlived its session"
        assert spared or state != "closed" or terms.time_in_force == "gtc", "10.3: open after the close"
        assert (order.timer is not None) == (order.status in ("exposed", "directed"))
        if order.status == "open":
            assert terms.time_in_force not in ("ioc", "fok") and terms.type != "market", "2.2: it may not rest"
            assert terms.type == "limit" or state != "open", "10.2: a Market-on-Opening Order outlived the opening"
        elif order.status == "exposed":
            assert state == "open" and within(order.side, order.price, order.exposed_price)
        elif order.status == "in_auction":
            assert state == "open" and order.auction_id in market.auctions
        else:
            assert order.status in ("directed", "routed")
    owners = [*live, *market.auctions.values(), *market.sessions.values(), *market.circulars.values()]
    assert list(market.timers) == sorted([*(owner.timer for owner in owners if owner.timer), *market.expiries])
    expiries = {book.series.expiry for book in market.series.values()}
    assert {timer.subject_id for timer in market.expiries} == {expiry.toordinal() for expiry in expiries}
    for order in live:
        symbols = [leg.symbol for leg in order.terms.legs or ()] or [order.instrument]
        assert set(symbols) <= market.series.keys() or order.cancel_reason, "10.4: it outlived its series"


def check_nothing_can_trade(market, prices):
    for symbol, book in market.series.items():
        bid, offer = prices.local(symbol, "buy"), prices.local(symbol, "sell")
        assert not (bid and offer and bid >= offer and book.option_class.state == "open"), "resting orders cross"
    for order in prices.orders:
        if order.terms.legs and order.status in ("open", "exposed"):
            implied = prices.implied(order.instrument, OTHER[order.side])
            assert not (implied and within(order.side, standing_price(order), implied[0])), "6.7: it can still trade"
            contra = prices.local(order.instrument, OTHER[order.side])
            if order.status == "open" and contra is not None:
                assert not within(order.side, order.price, contra), "6.6.2: resting Complex Orders cross"
    for auction in market.auctions.values():
        if auction.kind == "copip":
            bounds, side = prices.bounds(auction.agency.instrument), auction.contra_side
            ends = [
                (weight, bounds[symbol][weight * SIGN[side] > 0])
                for symbol, weight in legs_of(auction.agency.instrument)
            ]
            bounded = None if any(end is None for _, end in ends) else sum(weight * end for weight, end in ends)
            for price in (auction.start_price, *(response.price for response in auction.responses.values())):
                assert within(side, bounded, price), "8.8: a leg would trade through our own book"
