"""Firms that trade through whatever happens, and the check of all that they were told against the database."""

import itertools
import json
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx

from tests.resilience.fix_traffic import FixTraffic
from tests.support.client import A, order_body
from tests.support.postgres import findings, sql
from tests.support.venues import eventually


def stored_events(conninfo):
    pages = sql(conninfo, "SELECT events FROM event_pages WHERE stream = 'market-data' ORDER BY last_sequence")
    return [json.loads(line) for page in pages for line in page["events"].split("\n")]


class Traffic:
    """Four firms that retry with their client_order_id, a reader of the book, and a stream that resumes.

    If the servers take FIX, a firm on QuickFIX trades with them.
    """

    def __init__(self, *servers):
        self._servers, self._urls = servers, [server.url for server in servers]
        self.acknowledged, self.books, self.streamed = {}, {}, []
        self.refusals = self.repeats = 0
        self._stopping, self._abandoned = threading.Event(), False
        moc = servers[0].moc
        moc.list_xyz()
        self._firms = [moc.firm(f"FIRM{number}") for number in range(4)]

    def __enter__(self):
        self._pool = ThreadPoolExecutor(7)
        self.fix = FixTraffic(self._servers) if hasattr(self._servers[0], "fix_port") else None
        self._traders = [self._pool.submit(self._trade, firm) for firm in self._firms]
        self._tasks = [*self._traders, self._pool.submit(self._read_books), self._pool.submit(self._stream)]
        self._tasks += [self._pool.submit(self.fix.listen)] if self.fix else []
        return self

    def __exit__(self, failure, *_):
        self._stopping.set()
        try:
            if not failure:
                eventually(lambda: all(task.done() for task in self._traders), 60)
        finally:
            self._abandoned = True
            with self._pool:
                if self.fix:
                    self.fix.stop(0 if failure else 60)
        for task in self._tasks:
            task.result()

    def flows(self, orders=30):
        """Wait until this many more are acknowledged."""
        goal = len(self.acknowledged) + orders
        eventually(lambda: [task.result() for task in self._tasks if task.done()] or len(self.acknowledged) >= goal, 60)
        if self.fix:
            goal = self.fix.accepted + orders
            eventually(lambda: self.fix.accepted >= goal, 60)

    def check(self, conninfo):
        orders = sql(conninfo, "SELECT client_order_id, id FROM orders WHERE cl_ord_id IS NULL ORDER BY id")
        told = sorted(self.acknowledged.values(), key=lambda order: order["id"])
        assert orders == [{"client_order_id": order["client_order_id"], "id": order["id"]} for order in told]
        fills = {tuple(row.values()) for row in sql(conninfo, "SELECT id, order_id, quantity FROM fills")}
        told_fills = {(fill["id"], fill["order_id"], fill["quantity"]) for order in told for fill in order["fills"]}
        assert told_fills and told_fills <= fills
        events = stored_events(conninfo)
        assert self.streamed and self.streamed == events[: len(self.streamed)]
        assert self.books and self.books == books_at(events, self.books)
        assert findings(conninfo) == []
        if self.fix:
            self.fix.check(conninfo)

    def _client(self, firm):
        return httpx.Client(headers=firm.headers, timeout=2, trust_env=False, verify=False)

    def _send(self, http, method, path, body=None):
        for url in itertools.takewhile(lambda _: not self._abandoned, itertools.cycle(self._urls)):
            with suppress(httpx.TransportError):
                reply = http.request(method, f"{url}/v1{path}", json=body)
                if reply.is_success:
                    return reply
                assert (reply.status_code, reply.headers.get("Retry-After")) == (503, "1"), reply.text
                self.refusals += 1
            time.sleep(0.03)
        return None

    def _trade(self, firm):
        chance = random.Random(firm.id)
        with self._client(firm) as http:
            for name in (f"{firm.id}-{number}" for number in itertools.count()):
                terms = chance.choice(["buy", "sell"]), chance.randint(1, 9), f"1.0{chance.randint(0, 3)}"
                reply = self._send(http, "POST", "/orders", order_body(*terms, client_order_id=name))
                if reply:
                    self.acknowledged[name] = reply.json()
                    self.repeats += reply.status_code == 200
                if self._stopping.is_set():
                    return

    def _read_books(self):
        with self._client(self._firms[0]) as http:
            while not self._stopping.is_set() and (reply := self._send(http, "GET", f"/books/{A}")):
                book = reply.json()
                sizes = {side: {level["price"]: level["quantity"] for level in book[side]} for side in ("bids", "asks")}
                assert self.books.setdefault(book["sequence"], sizes) == sizes

    def _stream(self):
        with self._client(self._firms[0]) as http:
            for url in itertools.takewhile(lambda _: not self._stopping.is_set(), itertools.cycle(self._urls)):
                headers = {"Accept": "text/event-stream", "Last-Event-ID": str(len(self.streamed))}
                with suppress(httpx.TransportError), http.stream("GET", f"{url}/v1/market-data", headers=headers) as it:
                    for line in it.iter_lines():
                        if line.startswith("data: "):
                            self.streamed.append(json.loads(line.removeprefix("data: ")))
                        if self._stopping.is_set():
                            return
                time.sleep(0.03)


def books_at(events, sequences):
    """The book as of each of these numbers, from the committed events alone."""
    book, books = {"bids": {}, "asks": {}}, {}
    for event in events:
        if event["type"] == "book.changed":
            for side, sizes in book.items():
                sizes.update({level["price"]: level["quantity"] for level in event["data"].get(side, ())})
        if event["sequence"] in sequences:
            books[event["sequence"]] = {
                side: {price: size for price, size in sizes.items() if size} for side, sizes in book.items()
            }
    return books
