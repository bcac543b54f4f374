"""A Market Maker: joins the away market in a class's nearest calls, and answers their auctions.

Its quotes are Session Orders: however this program ends, they are cancelled. When the exchange restarts, it opens a new
session and quotes again.
"""

import argparse
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from decimal import ROUND_DOWN, ROUND_UP, Decimal
from threading import Thread

from common import in_words, nearest_calls, options, run, show_fill

from exchange.client import Client, ExchangeError, Fields, OutcomeUnknown, Quote, Stream, Unavailable

SIZE = 20
MOST_QUOTES = 1_000  # in one request
REQUOTE_S = 1
CENT = Decimal("0.01")


class MarketMaker:
    def __init__(self, client: Client, option_class: str) -> None:
        self.client, self.option_class = client, option_class
        self.session_id = 0
        self.fills: Stream | None = None
        self.midpoints: dict[str, Decimal] = {}

    def serve(self) -> str | None:
        """Quote under a new session for as long as that lasts. Gives the reason for its end."""
        client, last_seen = self.client, self.fills.sequence if self.fills else None  # so that no fill goes unprinted
        with (
            client.open_session() as session,
            client.stream_events(type="order.filled", after=last_seen) as fills,
            client.stream_market_data(class_=self.option_class, type="auction.started") as auctions,
        ):
            self.session_id, self.fills = session.id, fills
            try:
                print(f"Quoting {self.quote()} series of {self.option_class} under session {session.id}.", flush=True)
                for stream, handle in ((fills, show_fill), (auctions, self.answer)):
                    Thread(target=follow, args=(stream, handle), daemon=True).start()
                while not session.lost.wait(REQUOTE_S):
                    self.quote()
            except ExchangeError as error:
                if error.code != "session_not_open":
                    raise
                session.lost.wait(REQUOTE_S)  # for the reason, which is on its way
            return session.end_reason or "disconnected"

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
    with suppress(ExchangeError):  # whatever ends a stream for good also ends the session
        for event in stream:
            handle(event.data)


def main(client: Client, given: argparse.Namespace) -> None:
    """It keeps going through restarts, but stops if the first try fails or somebody closes its session."""
    maker = MarketMaker(client, given.option_class)
    while True:
        try:
            reason = maker.serve()
            if reason == "closed":
                sys.exit("The session was closed, and its quotes with it.")
            news = f"The session has ended ({reason}), and its quotes with it."
        except (Unavailable, OutcomeUnknown) as error:
            if maker.fills is None:
                raise
            news = in_words(error)
        print(news, "Trying again.", flush=True)
        time.sleep(REQUOTE_S)


if __name__ == "__main__":
    run(main, options(__doc__))
