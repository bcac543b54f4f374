"""A Market Maker: joins the away market in a class's nearest calls, and answers their auctions.

Its quotes are Session Orders, and its event stream holds the session: however this program ends, they are cancelled.
"""

import argparse
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import ROUND_DOWN, ROUND_UP, Decimal
from queue import Empty, SimpleQueue
from threading import Thread

from common import Exchange, Failed, Json, options, run, show_fill

SIZE = 20
MOST_QUOTES = 1_000  # in one request
REQUOTE_S = 1
CENT = Decimal("0.01")


class MarketMaker:
    def __init__(self, exchange: Exchange, option_class: str) -> None:
        self.exchange, self.option_class = exchange, option_class
        self.session_id = exchange.call("POST", "/sessions", {"timeout_ms": 5_000})["id"]
        self.midpoints: dict[str, Decimal] = {}

    def quote(self) -> int:
        """Gives the number of series quoted. A side that has not changed keeps its place in the queue."""
        markets = {row["symbol"]: row["away"] for row in self.exchange.calls(self.option_class)[:MOST_QUOTES]}
        self.midpoints = {symbol: (Decimal(at["bid"]) + Decimal(at["ask"])) / 2 for symbol, at in markets.items()}
        quotes = [
            {"symbol": symbol, **{side: {"price": price, "quantity": SIZE} for side, price in market.items()}}
            for symbol, market in markets.items()
        ]
        results = self.exchange.call("PUT", "/quotes", {"quotes": quotes, "session_id": self.session_id})["results"]
        errors = [result["error"]["detail"] for result in results if "error" in result]
        if len(errors) == len(quotes):
            raise Failed(f"The exchange refused every quote: {errors[0]}")
        return len(quotes) - len(errors)

    def on_own_event(self, event: Json) -> None:
        if event["type"] == "order.filled":
            show_fill(event["data"])

    def on_market_data(self, event: Json) -> None:
        auction = event["data"]
        if event["type"] != "auction.started" or auction["instrument"] not in self.midpoints:
            return
        if (price := improved_price(auction, self.midpoints[auction["instrument"]])) is None:
            return
        answer = {"price": str(price), "quantity": min(auction["quantity"], SIZE), "account_type": "market_maker"}
        try:
            self.exchange.call("POST", f"/auctions/{auction['id']}/responses", answer | {"session_id": self.session_id})
            print(f"Answered auction {auction['id']} at {price}.", flush=True)
        except Failed as error:
            print(f"Missed auction {auction['id']}. {error}", flush=True)


def improved_price(auction: Json, midpoint: Decimal) -> Decimal | None:
    """A cent better than the start price, but never past the midpoint."""
    start = Decimal(auction["start_price"])
    if auction["side"] == "buy":
        price = max(start - CENT, midpoint.quantize(CENT, ROUND_UP))
        return price if price <= start else None
    price = min(start + CENT, midpoint.quantize(CENT, ROUND_DOWN))
    return price if price >= start else None


def follow(events: Iterator[Json], handle: Callable[[Json], None], failures: SimpleQueue[Exception]) -> None:
    try:
        for event in events:
            handle(event)
        failures.put(Failed("The exchange closed the stream, so the session and its quotes are gone."))
    except Exception as error:
        failures.put(error)


def main(exchange: Exchange, given: argparse.Namespace) -> None:
    maker = MarketMaker(exchange, given.option_class)
    own = {"after": exchange.last_sequence("/events"), "session_id": maker.session_id}
    public = {"after": exchange.last_sequence("/market-data"), "class": given.option_class}
    failures: SimpleQueue[Exception] = SimpleQueue()
    with exchange.stream("/events", own) as events, exchange.stream("/market-data", public) as market_data:
        quoted = maker.quote()
        for stream, handle in ((events, maker.on_own_event), (market_data, maker.on_market_data)):
            Thread(target=follow, args=(stream, handle, failures), daemon=True).start()
        print(f"Quoting {quoted} series of {given.option_class} under session {maker.session_id}.", flush=True)
        while True:
            with suppress(Empty):
                raise failures.get(timeout=REQUOTE_S)
            maker.quote()


if __name__ == "__main__":
    run(main, options(__doc__))
