"""A session that keeps itself alive, and tells its owner when it is lost."""

from collections.abc import Callable
from contextlib import suppress
from threading import Event as Flag
from threading import Thread
from typing import Self

from exchange.client.errors import ExchangeError
from exchange.client.link import Link, Request, path
from exchange.client.streams import Stream

BEATS_PER_TIMEOUT = 4
CLOSE_S = 2.0  # a session that cannot be closed ends by itself


class Session:
    """Give its `id` to orders and quotes as `session_id`, and the exchange cancels them when it ends.

    If it ends other than by `close`, `lost` is set, `end_reason` says why, and `on_lost` is called from another thread.
    """

    def __init__(self, link: Link, timeout_ms: int, heartbeats: bool, on_lost: Callable[["Session"], object] | None):
        self._link, self._on_lost, self._closing = link, on_lost, Flag()
        self.timeout_ms = timeout_ms
        self.lost = Flag()
        self.end_reason: str | None = None
        self._since: int = link.call(Request("GET", "/events", query={"limit": 1}))["sequence"]
        self.id: int = link.call(Request("POST", "/sessions", {"timeout_ms": timeout_ms}))["id"]
        holding = {"session_id": self.id, "type": "session.ended"}
        self._stream = None if heartbeats else Stream(link, "/events", holding, self._since, resumes=False)
        Thread(target=self._keep, name=f"exchange session {self.id}", daemon=True).start()

    def close(self) -> None:
        """End the session, and so cancel its orders and quotes."""
        if self._closing.is_set():
            return
        self._closing.set()
        if not self.lost.is_set():
            self.end_reason = "closed"
            with suppress(ExchangeError):
                self._link.call(Request("POST", path("sessions", self.id, "close"), repeatable=True, deadline=CLOSE_S))
        if self._stream:
            self._stream.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _keep(self) -> None:
        reason = None
        try:
            reason = self._hold(self._stream) if self._stream else self._beat()
        finally:
            if not self._closing.is_set():
                self.end_reason = reason or "disconnected"
                self.lost.set()
                if self._on_lost:
                    self._on_lost(self)

    def _hold(self, stream: Stream) -> str | None:
        with stream:
            ends = (each.data for each in stream if each.type == "session.ended" and each.data.id == self.id)
            return next((str(each.end_reason) for each in ends), None)

    def _beat(self) -> str | None:
        seconds, where = self.timeout_ms / 1_000, path("sessions", self.id, "heartbeat")
        try:
            while not self._closing.wait(seconds / BEATS_PER_TIMEOUT):
                self._link.call(Request("POST", where, repeatable=True, traceable=True, urgent=True, deadline=seconds))
        except ExchangeError as error:
            if error.code == "session_not_open":
                with suppress(ExchangeError):
                    for event in self._link.items("/events", {"after": self._since, "type": "session.ended"}):
                        if event["data"]["id"] == self.id:
                            return str(event["data"]["end_reason"])
        return None
