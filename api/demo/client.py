"""The demo's view of the API: one client for each key."""

import time
from dataclasses import dataclass
from typing import Any

import httpx

Json = dict[str, Any]


class Busy(Exception):
    """The exchange cannot be reached, or can commit nothing just now."""


class Refused(Exception):
    """The exchange said no."""


@dataclass(frozen=True, slots=True)
class Client:
    http: httpx.Client
    key: str

    def call(self, method: str, path: str, body: Json | None = None, query: Json | None = None) -> Json:
        while (response := self._send(method, path, body, query)).status_code == 429:
            if response.json()["code"] != "rate_limited":
                break
            time.sleep(int(response.headers["Retry-After"]))
        if response.is_server_error:
            raise Busy
        reply: Json = response.json()
        if response.is_error:
            raise Refused(f"{method} {path}: {reply['detail']}")
        return reply

    def get(self, path: str, **query: Any) -> Json:
        return self.call("GET", path, query=query)

    def post(self, path: str, **body: Any) -> Json:
        return self.call("POST", path, body)

    def all(self, path: str, **query: Any) -> list[Json]:
        page = self.get(path, limit=1_000, **query)
        items: list[Json] = page["items"]
        while page["next"] is not None:
            page = self.get(path, limit=1_000, after=page["next"], **query)
            items += page["items"]
        return items

    def _send(self, method: str, path: str, body: Json | None, query: Json | None) -> httpx.Response:
        headers = {"Authorization": f"Bearer {self.key}"}
        try:
            return self.http.request(method, f"/v1{path}", json=body, params=query, headers=headers)
        except httpx.TransportError:
            raise Busy from None
