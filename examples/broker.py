"""A broker: sends a customer's Preferenced Order, a call spread and a PIP, and prints the fills of each."""

import argparse
import os
import time
from decimal import Decimal

from common import Exchange, Failed, Json, is_key, options, run, show_fill

CUSTOMER_BUYS = {"side": "buy", "account_type": "customer"}
PATIENCE_S = 10
TIME_TO_ANSWER_S = 1


def send_preferenced_order(exchange: Exchange, call: Json, market_maker: str) -> Json:
    price = call["nbbo"]["ask"]
    print(f"Preferenced Order for {market_maker}: buy 5 {call['symbol']} at {price}")
    terms = {"symbol": call["symbol"], "quantity": 5, "price": price, "preferred_market_maker": market_maker}
    return exchange.call("POST", "/orders", CUSTOMER_BUYS | terms | {"time_in_force": "ioc"})


def send_spread(exchange: Exchange, lower: Json, higher: Json) -> Json:
    price = Decimal(lower["nbbo"]["ask"]) - Decimal(higher["nbbo"]["bid"])
    print(f"Spread: buy 2 of the {lower['strike']}/{higher['strike']} call spread at {price}")
    legs = [
        {"symbol": lower["symbol"], "side": "buy", "ratio": 1},
        {"symbol": higher["symbol"], "side": "sell", "ratio": 1},
    ]
    terms = {"legs": legs, "quantity": 2, "price": str(price), "time_in_force": "ioc"}
    return exchange.call("POST", "/orders", CUSTOMER_BUYS | terms)


def start_pip(exchange: Exchange, call: Json) -> Json:
    """The broker guarantees its customer the national best offer, and others have 100 ms to beat it."""
    price = call["nbbo"]["ask"]
    print(f"PIP: buy 10 {call['symbol']}, starting at {price}")
    pair = {
        "order": CUSTOMER_BUYS | {"symbol": call["symbol"], "quantity": 10},
        "primary": {"price": price, "account_type": "broker_dealer"},
    }
    order: Json = exchange.call("POST", "/auctions", pair)["order"]
    return order


def report(exchange: Exchange, order: Json, after: int | None) -> None:
    """Wait for the order to finish, then print its fills from the firm's events after this number."""
    deadline = time.monotonic() + PATIENCE_S
    while order["remaining_quantity"]:
        if time.monotonic() > deadline:
            raise Failed(f"Order {order['id']} is still {order['status']}.")
        time.sleep(0.05)
        order = exchange.call("GET", f"/orders/{order['id']}")
    while after is not None:
        page = exchange.call("GET", "/events", query={"after": after})
        for event in page["items"]:
            if event["type"] == "order.filled" and event["data"]["order_id"] == order["id"]:
                show_fill(event["data"])
        after = page["next"]
    if order["status"] == "cancelled":
        print(f"  {order['quantity'] - order['filled_quantity']} cancelled ({order['cancel_reason']})")


def end_on_manual_clock(exchange: Exchange, given: argparse.Namespace) -> bool:
    """Time stands still until the MOC moves it, so the auction ends only if this program has the MOC's key too."""
    auction_ms = exchange.call("GET", f"/classes/{given.option_class}")["auction_ms"]
    if not is_key(given.moc_key):
        print(f"  The clock is manual: the PIP ends when the MOC moves it {auction_ms} ms. With --moc-key, this does.")
        return False
    time.sleep(TIME_TO_ANSWER_S)
    Exchange(given.url, given.moc_key.strip()).call("POST", "/clock", {"advance_ms": auction_ms})
    return True


def main(exchange: Exchange, given: argparse.Namespace) -> None:
    calls = exchange.calls(given.option_class)
    if len(calls) < 2:
        raise Failed(f"A spread needs two calls with away quotes, and {given.option_class} has one.")
    lower, higher = calls[len(calls) // 2 - 1 :][:2]
    start = exchange.last_sequence("/events")
    report(exchange, send_preferenced_order(exchange, lower, given.prefer), start)
    report(exchange, send_spread(exchange, lower, higher), start)
    pip = start_pip(exchange, lower)
    if exchange.call("GET", "/clock")["mode"] == "wall" or end_on_manual_clock(exchange, given):
        report(exchange, pip, start)


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("--prefer", default="MM", metavar="FIRM", help="the Preferred Market Maker (default: MM)")
    parser.add_argument(
        "--moc-key", default=os.environ.get("EXCHANGE_MOC_KEY"), help="to move a manual clock, or EXCHANGE_MOC_KEY"
    )
    run(main, parser)
