"""A broker: sends a customer's Preferenced Order, a call spread and a PIP, and prints the fills of each."""

import argparse
import os
import sys
import time

from common import nearest_calls, options, run, show_fill

from exchange.client import ChainRow, Client, Leg, NewOrder, Order

PATIENCE_S = 10
TIME_TO_ANSWER_S = 1


def send_preferenced_order(client: Client, call: ChainRow, market_maker: str) -> Order:
    print(f"Preferenced Order for {market_maker}: buy 5 {call.symbol} at {call.nbbo.ask}")
    return client.place_order(
        call.symbol, "buy", 5, call.nbbo.ask,
        account_type="customer", time_in_force="ioc", preferred_market_maker=market_maker,
    )  # fmt: skip


def send_spread(client: Client, lower: ChainRow, higher: ChainRow) -> Order:
    price = lower.nbbo.ask - higher.nbbo.bid
    print(f"Spread: buy 2 of the {lower.strike}/{higher.strike} call spread at {price}")
    legs = [Leg(lower.symbol, "buy"), Leg(higher.symbol, "sell")]
    return client.place_order(legs, "buy", 2, price, account_type="customer", time_in_force="ioc")


def start_pip(client: Client, call: ChainRow) -> Order:
    """The broker guarantees its customer the national best offer, and others have 100 ms to beat it."""
    print(f"PIP: buy 10 {call.symbol}, starting at {call.nbbo.ask}")
    agency = NewOrder(call.symbol, "buy", 10, account_type="customer")
    return client.start_auction(agency, call.nbbo.ask, account_type="broker_dealer").order


def report(client: Client, order: Order) -> None:
    """Wait for the order to finish, then print its fills."""
    deadline = time.monotonic() + PATIENCE_S
    while order.remaining_quantity:
        if time.monotonic() > deadline:
            sys.exit(f"Order {order.id} is still {order.status}.")
        time.sleep(0.05)
        order = client.order(order.id)
    for fill in client.fills(order_id=order.id):
        show_fill(fill)
    if order.status == "cancelled":
        print(f"  {order.quantity - order.filled_quantity} cancelled ({order.cancel_reason})")


def end_on_manual_clock(client: Client, given: argparse.Namespace) -> bool:
    """Time stands still until the MOC moves it, so the auction ends only if this program has the MOC's key too."""
    auction_ms = client.option_class(given.option_class).auction_ms
    if not given.moc_key:
        print(f"  The clock is manual: the PIP ends when the MOC moves it {auction_ms} ms. With --moc-key, this does.")
        return False
    time.sleep(TIME_TO_ANSWER_S)
    client.with_key(given.moc_key).advance_clock(auction_ms)
    return True


def main(client: Client, given: argparse.Namespace) -> None:
    calls = nearest_calls(client, given.option_class)
    if len(calls) < 2:
        sys.exit(f"A spread needs two calls with away quotes, and {given.option_class} has one.")
    lower, higher = calls[len(calls) // 2 - 1 :][:2]
    report(client, send_preferenced_order(client, lower, given.prefer))
    report(client, send_spread(client, lower, higher))
    pip = start_pip(client, lower)
    if client.clock().mode == "wall" or end_on_manual_clock(client, given):
        report(client, pip)


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("--prefer", default="MM", metavar="FIRM", help="the Preferred Market Maker (default: MM)")
    parser.add_argument(
        "--moc-key", default=os.environ.get("EXCHANGE_MOC_KEY"), help="to move a manual clock, or EXCHANGE_MOC_KEY"
    )
    run(main, parser)
