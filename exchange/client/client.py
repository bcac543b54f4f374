"""The client itself, and the streams, sessions and books that it closes with itself."""

from collections.abc import Callable, Sequence
from typing import Self, TypeVar, Unpack
from weakref import WeakSet

import httpx

from exchange.client.book import LocalBook
from exchange.client.link import Link
from exchange.client.operating import Operating
from exchange.client.session import Session
from exchange.client.streams import Stream
from exchange.client.terms import EventFilters
from exchange.client.trading import Trading
from exchange.client.values import to_query

Live = TypeVar("Live", Stream, Session, LocalBook)


class Client(Trading, Operating):
    """One key's access to an exchange. Threads may share it.

    `url` is the server's, or a list of the writer's and its standbys'. Each try waits `timeout` seconds for an answer,
    and no round of tries starts after `deadline` seconds. `http` is your own httpx client, which stays yours to close.
    """

    def __init__(
        self, url: str | Sequence[str], key: str, *, timeout: float = 10, deadline: float = 30,
        http: httpx.Client | None = None,
    ) -> None:  # fmt: skip
        self._link = Link(url.split(",") if isinstance(url, str) else url, key, timeout, deadline, http)
        self._owns_http = http is None
        self._live: WeakSet[Stream | Session | LocalBook] = WeakSet()

    @property
    def key(self) -> str:
        return self._link.key

    def with_key(self, key: str) -> "Client":
        """A client for another key. It shares this one's connections, so it works until this one is closed."""
        link = self._link
        return Client(link.urls, key, timeout=link.timeout, deadline=link.deadline, http=link.http)

    def stream_market_data(self, *, after: int | None = None, **filters: Unpack[EventFilters]) -> Stream:
        """Public events as they happen: from now, or from the one after the number `after`."""
        return self._kept(Stream(self._link, "/market-data", to_query(filters), after))

    def stream_events(
        self, *, participant: str | None = None, after: int | None = None, **filters: Unpack[EventFilters]
    ) -> Stream:
        """The firm's own events as they happen: from now, or from the one after the number `after`."""
        return self._kept(Stream(self._link, "/events", to_query({"participant": participant, **filters}), after))

    def open_session(
        self, timeout_ms: int = 5_000, *, heartbeats: bool = False, on_lost: Callable[[Session], object] | None = None
    ) -> Session:
        """Open a session, which a stream holds. With `heartbeats` they hold it instead, as is safer behind a proxy."""
        return self._kept(Session(self._link, timeout_ms, heartbeats, on_lost))

    def local_book(self, instrument: str) -> LocalBook:
        """A copy of the book of an OCC symbol or a strategy id, which keeps itself current."""
        return self._kept(LocalBook(self._link, instrument))

    def close(self) -> None:
        """Close this client's sessions, streams, local books and connections."""
        for each in list(self._live):
            each.close()
        if self._owns_http:
            self._link.http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Client({', '.join(self._link.urls)})"

    def _kept(self, live: Live) -> Live:
        self._live.add(live)
        return live
