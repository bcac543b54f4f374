"""A copy of one book, kept current from market data."""

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from threading import Condition, Thread
from time import monotonic, sleep
from typing import Self
from zoneinfo import ZoneInfo

from exchange.client.errors import ExchangeError
from exchange.client.link import Link, Request, path
from exchange.client.replies import Book, Event
from exchange.client.streams import Stream
from exchange.client.terms import legs_of
from exchange.client.values import Json

REPLACED_WHOLE = ("nbbo", "legging", "opening", "implied", "cnbbo", "extended_cnbbo")
CORRECTIONS = ("trade.busted", "trade.adjusted")
LISTINGS = ("series.listed", "series.delisted")
FOLLOWED = ("book.changed", "class.changed", "circular.effective", "trade", *CORRECTIONS, *LISTINGS)
REREAD_S = 0.2  # at the soonest, so that busy legs do not use up the firm's rate limit

DELISTED = "delisted"
NO_LEVELS: Json = {"bids": [], "asks": []}
NO_BOOK: Json = {
    "state": DELISTED,
    "opening": None,
    **NO_LEVELS,
    **dict.fromkeys(("exposed", "legging", "implied"), NO_LEVELS),
    **{name: {"bid": None, "ask": None} for name in ("nbbo", "cnbbo", "extended_cnbbo")},
}


class LocalBook:
    """A thread applies each event as it comes. If its stream fails for good, reading the book raises that error.

    While its series, or a leg of its strategy, is not listed, the book is empty and its `state` is `delisted`.
    """

    def __init__(self, link: Link, instrument: str) -> None:
        self._link, self._instrument = link, instrument
        self._changed = Condition()
        self._error: Exception | None = None
        self._book, self._day = self._snapshot()
        self._read_at, name = monotonic(), self._book.instrument
        self._series = [leg.symbol for leg in legs_of(name)] if "." in name else [name]
        query = {"class": self._book.class_, "type": FOLLOWED}
        self._stream = Stream(link, "/market-data", query, self._book.sequence)
        Thread(target=self._follow, name=f"exchange book {instrument}", daemon=True).start()

    @property
    def book(self) -> Book:
        """The book as it stands. The object that you get does not change afterwards."""
        if self._error:
            raise self._error
        return self._book

    def wait_for(self, condition: Callable[[Book], object], timeout: float | None = None) -> Book:
        """Gives the book once `condition` is true of it. Raises TimeoutError after `timeout` seconds, or on closing."""
        with self._changed:
            self._changed.wait_for(lambda: condition(self.book) or self._stream.closed, timeout)
            if not condition(self.book):
                raise TimeoutError(f"The book did not meet the condition. It is {self._book}.")
            return self._book

    def close(self) -> None:
        self._stream.close()
        with self._changed:
            self._changed.notify_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _snapshot(self) -> tuple[Book, date]:
        """The book, and the trading day that its volume is for."""
        while True:
            before = self._today()
            book = Book(self._link.call(Request("GET", path("books", self._instrument))))
            if before == self._today():
                return book, before

    def _today(self) -> date:
        return _trading_day(datetime.fromisoformat(self._link.call(Request("GET", "/clock"))["now"]))

    def _follow(self) -> None:
        try:
            for event in self._stream:
                if event.sequence > self._book.sequence:
                    book = self._after(event)
                    with self._changed:
                        self._book = book
                        self._changed.notify_all()
        except Exception as error:  # it is raised in the reader's own thread
            self._error = None if self._stream.closed else error
            self.close()

    def _after(self, event: Event) -> Book:
        book: Json = self._book.json | {"sequence": event.sequence}
        data = event.json["data"]
        subject = data.get("instrument", data.get("symbol"))
        is_ours = subject == book["instrument"]
        if event.type in LISTINGS and subject in self._series:
            return self._read_again(book)
        if book["state"] == DELISTED:
            return Book(book)
        # No event says what `last` and `volume` become after a correction, or on a new day.
        if (is_ours and event.type in CORRECTIONS) or _trading_day(event.time) > self._day:
            return self._read_again(book)
        if event.type == "class.changed":
            book["state"] = data["state"]
        elif is_ours and event.type == "trade":
            book["last"], book["volume"] = data["price"], book.get("volume", 0) + data["quantity"]
        elif is_ours and event.type == "book.changed":
            book |= _merged(book, data) | {name: data[name] for name in REPLACED_WHOLE if name in data}
            book["exposed"] = _merged(book["exposed"], data.get("exposed", {}))
        # Nor does any give the prices that a strategy takes from its legs, while it has no orders.
        if "cnbbo" in book and not (book["bids"] or book["asks"]):
            in_a_leg = event.type == "book.changed" and subject in self._series
            if is_ours or in_a_leg or event.type in ("class.changed", "circular.effective"):
                sleep(max(self._read_at + REREAD_S - monotonic(), 0))
                return self._read_again(book)
        return Book(book)

    def _read_again(self, book: Json) -> Book:
        self._read_at = monotonic()
        try:
            fresh, self._day = self._snapshot()
        except ExchangeError as error:
            if error.code != "unknown_series":
                raise
            return Book(book | {name: empty for name, empty in NO_BOOK.items() if name in book})
        return fresh


def _merged(sides: Json, changes: Json) -> Json:
    merged = {"bids": sides["bids"], "asks": sides["asks"]}
    for side in merged.keys() & changes.keys():
        levels = {Decimal(level["price"]): level for level in (*sides[side], *changes[side])}
        merged[side] = [levels[price] for price in sorted(levels, reverse=side == "bids") if levels[price]["quantity"]]
    return merged


def _trading_day(time: datetime) -> date:
    return time.astimezone(ZoneInfo("America/New_York")).date()
