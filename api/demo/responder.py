"""The Market Makers' answers to what users do: auctions, Directed Orders and routed orders."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from threading import Thread

from api.demo import terms
from api.demo.market import BUSY, Market, unless_refused
from exchange.client import Client, Event, ExchangeError, Fields, Stream
from exchange.model.instruments import parse_legs
from exchange.model.prices import to_cents, to_dollars
from exchange.model.sides import SIGN, Side

ROUTING_S = 0.25
RETRY_S = 1.0
LARGEST_RESPONSE = 5_000

Listener = Callable[[str | None, Event], None]  # is given the firm, or None for market data


class Responder:
    def __init__(self, market: Market) -> None:
        self._market = market
        self._listener: Listener | None = None
        self._followed: set[str | None] = set()

    def start(self, public: Sequence[str] = (), own: Sequence[str] = (), listener: Listener | None = None) -> None:
        """The listener hears the events of these further types, from market data and from each Market Maker's own."""
        market, self._listener = self._market, listener
        self._follow(None, partial(market.moc.stream_market_data, type=["auction.started", *public]))
        for firm in terms.QUOTE_SIZES:
            self._follow(firm, partial(market.firms[firm].stream_events, type=["directed_order.received", *own]))
        Thread(target=self._route, daemon=True).start()

    def answer_auction(self, auction: Fields) -> None:
        """One betters the start price by a cent, as far as the midpoint, and another joins the start price."""
        market = self._market
        with market.scripting:
            if auction.id in market.scripted_auctions:
                market.scripted_auctions.remove(auction.id)
                return
        if (value := self._value(auction.instrument)) is None:
            return
        start = to_cents(auction.start_price)
        # Only its whole size can take an order from a Solicitation's contra side.
        share = auction.quantity if auction.kind == "solicitation" else -(-auction.quantity // 2)
        for firm, price in ((terms.STEADY, _improved(auction.side, start, value)), (terms.PLAIN, start)):
            with unless_refused():
                quantity = min(share, LARGEST_RESPONSE)
                market.firms[firm].respond(auction.id, quantity, to_dollars(price), account_type="market_maker")

    def handle_directed_order(self, firm: str, order: Fields) -> None:
        """A PIP if the order could trade at once and its price can be bettered. Otherwise a release."""
        client = self._market.firms[firm]
        with self._market.scripting:
            if order.order_id in self._market.scripted_orders:
                self._market.scripted_orders.remove(order.order_id)
                return
        with unless_refused():
            if (price := self._start_price(client, order)) is not None:
                client.start_auction(order.order_id, to_dollars(price), account_type="market_maker")
                return
        with unless_refused():
            client.release_order(order.order_id)

    def _start_price(self, client: Client, order: Fields) -> int | None:
        if not order.symbol or (value := self._market.value(order.symbol)) is None:
            return None
        nbbo = client.book(order.symbol, depth=1).nbbo
        best = nbbo and (nbbo.ask if order.side == "buy" else nbbo.bid)
        if not best or (order.price is not None and SIGN[order.side] * (order.price - best) < 0):
            return None
        price = _improved(order.side, to_cents(best), value)
        return None if price == to_cents(best) else price

    def _value(self, instrument: str) -> int | None:
        if "." not in instrument:
            return self._market.value(instrument)
        total = 0
        for leg in parse_legs(instrument):
            if (value := self._market.value(leg.symbol)) is None:
                return None
            total += SIGN[leg.side] * leg.ratio * value
        return total

    def _follow(self, firm: str | None, open_stream: Callable[..., Stream]) -> None:
        def follow(stream: Stream) -> None:
            while True:
                try:
                    for event in stream:
                        with suppress(ExchangeError):
                            self._hear(firm, event)
                except BUSY:
                    time.sleep(RETRY_S)
                    with suppress(*BUSY):
                        stream = open_stream(after=stream.sequence)
                else:
                    return

        def until_refused(stream: Stream) -> None:
            with unless_refused():
                follow(stream)

        if firm not in self._followed:  # `start` may be tried again
            with unless_refused():
                Thread(target=until_refused, args=(open_stream(),), daemon=True).start()
            self._followed.add(firm)

    def _hear(self, firm: str | None, event: Event) -> None:
        if event.type == "auction.started":
            self.answer_auction(event.data)
        elif firm and event.type == "directed_order.received":
            self.handle_directed_order(firm, event.data)
        elif self._listener:
            self._listener(firm, event)

    def _route(self) -> None:
        while True:
            time.sleep(ROUTING_S)
            with suppress(ExchangeError):
                self._market.fill_routed_orders()


def _improved(agency_side: Side, price: int, value: int) -> int:
    """A cent better for the agency order, unless that passes the value, which is in half cents."""
    better = price - SIGN[agency_side]
    return better if SIGN[agency_side] * (2 * better - value) >= 0 else price
