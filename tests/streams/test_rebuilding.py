"""A snapshot and the events after it make the server's book, by the steps that docs/streams.md gives."""

import copy
import random
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

from tests.streams.listening import Stream
from tests.support.client import legs, order_body

SEED = 1
DERIVED = ("implied", "cnbbo", "extended_cnbbo")


def apply(books, event):
    data = event["data"]
    if event["type"] == "class.changed":
        for book in books.values():
            book["state"] = data["state"]
    elif event["type"] == "trade":
        book = books[data["symbol"]]
        book.update(last=data["price"], volume=book["volume"] + data["quantity"])
    elif event["type"] == "book.changed":
        book = books[data["instrument"]]
        for held, changed in ((book, data), (book["exposed"], data.get("exposed", {}))):
            for side in ("bids", "asks"):
                levels = {level["price"]: level for level in held[side] + changed.get(side, [])}.values()
                left = [level for level in levels if level["quantity"]]
                held[side] = sorted(left, key=lambda level: Decimal(level["price"]), reverse=side == "bids")
        book.update({name: data[name] for name in ("nbbo", "legging", *DERIVED) if name in data})


def comparable(book):
    has_orders = any(part[side] for part in (book, book["exposed"]) for side in ("bids", "asks"))
    return {name: value for name, value in book.items() if name != "sequence" and (has_orders or name not in DERIVED)}


def act(corner, dice):
    """One random request. Some are refused, which is part of the test."""
    moc, maker, broker = corner.moc, corner.maker, corner.broker
    a, b = corner.series[:2]
    symbol, middle = dice.choice([(a, 200), (b, 100)])
    side, quantity = dice.choice(["buy", "sell"]), dice.randint(1, 9)

    def near(cents):
        return str(Decimal(cents + dice.randint(-4, 4)) / 100)

    match dice.choices(range(9), [8, 5, 3, 2, 2, 2, 2, 0.5, 0.3])[0]:
        case 0:
            broker.send("POST", "/orders", order_body(side, quantity, near(middle), symbol))
        case 1:
            broker.send("POST", "/orders", order_body(side, quantity, near(100), legs((1, a), (-1, b))))
        case 2:
            bid, ask = ({"price": near(middle + away), "quantity": quantity} for away in (-5, 5))
            maker.send("PUT", "/quotes", {"quotes": [{"symbol": symbol, "bid": bid, "ask": ask}]})
        case 3:
            moc.away(symbol, near(middle - 5), near(middle + 5))
        case 4:
            moc.wait(60)
        case 5:
            for order in broker.get("/orders", status="open", limit=1)["items"]:
                broker.send(
                    *dice.choice(
                        [
                            ("DELETE", f"/orders/{order['id']}", None),
                            ("PATCH", f"/orders/{order['id']}", {"quantity": quantity}),
                        ]
                    )
                )
        case 6:
            primary = {"price": near(middle), "account_type": "broker_dealer"}
            maker.send("POST", "/auctions", {"order": order_body(side, quantity, None, symbol), "primary": primary})
        case 7:
            for state in ("halted", "open"):
                moc.patch(f"/classes/{corner.name}", {"state": state})
        case 8:
            broker.post(f"/participants/{broker.id}/kill-switch", {})


def test_a_reader_that_drops_and_resumes_during_trading_rebuilds_the_books(manual):
    moc, (a, b) = manual.moc, manual.series[:2]
    names, dice = (a, b, f"B1.{a}_S1.{b}"), random.Random(SEED)
    for _ in range(20):
        act(manual, dice)
    books = {name: moc.get(f"/books/{name}") for name in names}

    def trade():
        snapshots = []
        for step in range(300):
            act(manual, dice)
            snapshots.append(moc.get(f"/books/{names[step % 3]}"))
        moc.post("/series", {"symbols": [f"{manual.name}490115P00010000"]})  # tells the reader that this is all
        return snapshots

    after, drops, history = books[a]["sequence"], random.Random(SEED), {}
    with ThreadPoolExecutor() as pool:
        trading, event = pool.submit(trade), {"type": None}
        history[after] = {name: comparable(copy.deepcopy(book)) for name, book in books.items()}
        while event["type"] != "series.listed":
            with Stream(moc, "/market-data", {"Last-Event-ID": str(after)}) as stream:
                for event in stream:
                    assert event["sequence"] == after + 1
                    after += 1
                    apply(books, event)
                    history[after] = {name: comparable(copy.deepcopy(book)) for name, book in books.items()}
                    if event["type"] == "series.listed" or drops.random() < 0.05:
                        break
    snapshots = trading.result()
    for snapshot in snapshots:
        assert history[snapshot["sequence"]][snapshot["instrument"]] == comparable(snapshot)
    for part in ("exposed", "legging", "implied"):
        assert any(any(snapshot.get(part, {}).values()) for snapshot in snapshots), f"no book had {part} orders"
