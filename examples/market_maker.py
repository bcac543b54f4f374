"""A Market Maker: joins the away market in a class's nearest calls, and answers their auctions.

Its quotes are Session Orders: however this program ends, they are cancelled.
"""

import argparse
import sys
from collections.abc import Callable
from contextlib import suppress
from decimal import ROUND_DOWN, ROUND_UP, Decimal
from threading import Thread

from common import nearest_calls, options, run, show_fill

from exchange.client import Client, ExchangeError, Fields, Quote, Stream

SIZE = 20
MOST_QUOTES = 1_000  # in one request
REQUOTE_S = 1
CENT = Decimal("0.01")


class MarketMaker:
    def __init__(self, client: Client, option_class: str, session_id: int) -> None:
        self.client, self.option_class, self.session_id = client, option_class, session_id
        self.midpoints: dict[str, Decimal] = {}

    def quote(self) -> int:
        """Gives the number of series quoted. A side that has not changed keeps its place in the queue."""
        calls = nearest_calls(self.client, self.option_class)[:MOST_QUOTES]
        self.midpoints = {call.symbol: (call.away.bid + call.away.ask) / 2 for call in calls}
        quotes = [Quote(call.symbol, (call.away.bid, SIZE), (call.away.ask, SIZE)) for call in calls]
        failures = self.client.put_quotes_minimal(quotes, session_id=self.session_id)
        if len(failures) == len(quotes):
            raise failures[0].error
        return len(quotes) - len(failures)

    def answer(self, auction: Fields) -> None:
        midpoint = self.midpoints.get(auction.instrument)
        if midpoint is None or (price := improved_price(auction, midpoint)) is None:
            return
        try:
            quantity = min(auction.quantity, SIZE)
            self.client.respond(auction.id, quantity, price, account_type="market_maker", session_id=self.session_id)
            print(f"Answered auction {auction.id} at {price}.", flush=True)
        except ExchangeError as error:
            print(f"Missed auction {auction.id}. {error.detail}", flush=True)


def improved_price(auction: Fields, midpoint: Decimal) -> Decimal | None:
    """A cent better than the start price, but never past the midpoint."""
    start = auction.start_price
    if auction.side == "buy":
        price = max(start - CENT, midpoint.quantize(CENT, ROUND_UP))
        return price if price <= start else None
    price = min(start + CENT, midpoint.quantize(CENT, ROUND_DOWN))
    return price if price >= start else None


def follow(stream: Stream, handle: Callable[[Fields], None]) -> None:
    with suppress(ExchangeError):  # whatever ends a stream for good also ends the session, and so the program
        for event in stream:
            handle(event.data)


def main(client: Client, given: argparse.Namespace) -> None:
    with client.open_session() as session:
        maker = MarketMaker(client, given.option_class, session.id)
        fills = client.stream_events(type="order.filled")
        auctions = client.stream_market_data(class_=given.option_class, type="auction.started")
        print(f"Quoting {maker.quote()} series of {given.option_class} under session {session.id}.", flush=True)
        for stream, handle in ((fills, show_fill), (auctions, maker.answer)):
            Thread(target=follow, args=(stream, handle), daemon=True).start()
        while not session.lost.wait(REQUOTE_S):
            maker.quote()
    sys.exit(f"The session has ended ({session.end_reason}), and its quotes with it.")


if __name__ == "__main__":
    run(main, options(__doc__))
