"""Sends a request to whichever server will take it, and again only where that is safe."""

import json
import ssl
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from threading import Event
from time import monotonic
from typing import Any
from urllib.parse import quote

import httpx

from exchange.client import answers
from exchange.client.errors import ExchangeError, OutcomeUnknown, Unavailable
from exchange.client.values import Json, to_json, to_query

PAGE = 1_000
CONNECT_S = 2.0
SLOW_S = 120.0  # for a report, a chain file or a long step of the clock
FIRST_PAUSE_S, LONGEST_PAUSE_S = 0.05, 1.0
IDLE_S = 4.0  # less than servers and proxies allow, so that no command is sent down a connection as it closes

NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout)


@dataclass
class Request:
    method: str
    path: str
    body: Mapping[str, Any] | bytes | None = None
    query: Mapping[str, Any] = field(default_factory=dict)
    repeatable: bool = False  # may be sent again when the first may have been committed; a GET always may
    traceable: bool = False  # when a retry is refused, the exchange or the caller looks for the first try's work
    urgent: bool = False  # worthless if late, so it does not wait as long as Retry-After says
    names: Sequence[str] = ()  # the client_order_ids in it
    headers: Mapping[str, str] = field(default_factory=dict)
    timeout: float | None = None
    deadline: float | None = None
    in_doubt: bool = False  # set once a try has had an unknown outcome
    status: int = 0  # of the answer


class Link:
    def __init__(self, urls: Sequence[str], key: str, timeout: float, deadline: float, http: httpx.Client | None):
        self.urls = [_base(url) for url in urls]
        if not self.urls:
            raise ValueError("Give at least one URL.")
        if not (isinstance(key, str) and key.strip() and key.isascii() and key.strip().isprintable()):
            raise ValueError("The key must be the text of an API key.")
        self.key, self.timeout, self.deadline = key.strip(), timeout, deadline
        self.http = http or _connections(self.urls)
        self._current = 0
        self._proven: str | None = None  # the URL that answered last, unless it has failed since

    def call(self, request: Request) -> Json:
        response = self.send(request)
        try:
            answer: Json = answers.parse(response.text)
        except ValueError:
            request.in_doubt = request.method != "GET"
            raise _verdict(request, answers.problem(response)) from None
        return answer

    def items(self, path: str, query: Mapping[str, Any], timeout: float | None = None) -> Iterator[Json]:
        """A list, page after page. Here `limit` is the most items to give in all."""
        asked = to_query(query)
        left = int(asked.pop("limit")) if "limit" in asked else None
        while left is None or left > 0:
            size = PAGE if left is None else min(left, PAGE)
            page = self.call(Request("GET", path, query=asked | {"limit": size}, timeout=timeout))
            yield from page["items"]
            if page["next"] is None:
                return
            asked["after"] = page["next"]
            left = None if left is None else left - len(page["items"])

    def send(self, request: Request, stream: bool = False, stop: Event | None = None) -> httpx.Response:
        """Goes round the URLs until one answers, the deadline passes or `stop` is set."""
        reads = request.method == "GET"
        once = not (reads or request.repeatable)
        ends_at = monotonic() + (self.deadline if request.deadline is None else request.deadline)
        content, query = _content(request), to_query(request.query)  # once, since a caller's iterator gives only once
        pause, stop, first = FIRST_PAUSE_S, stop or Event(), self._current
        not_before = [0.0] * len(self.urls)  # by each one's Retry-After
        for tries in count():
            index = (first + tries) % len(self.urls)
            url, sent = self.urls[index], False
            if monotonic() >= not_before[index]:
                try:
                    # A standby's 503 looks like that of a writer that failed in mid-commit, so ask before sending.
                    if once and url != self._proven:
                        self._check_health(url)
                    built, sent = self._build(url, request, content, query, once), True
                    response = self.http.send(built, stream=stream)
                    if answers.is_success(response):
                        self._current, self._proven, request.status = index, url, response.status_code
                        return response
                    response.read()
                    raise answers.problem(response)
                except httpx.RequestError as error:
                    cause = str(error) or type(error).__name__
                    failure = ExchangeError({"code": "unreachable", "detail": f"No answer from {url}: {cause}"})
                    request.in_doubt |= sent and not reads and not isinstance(error, NEVER_SENT)
                except ExchangeError as error:
                    request.in_doubt |= sent and not reads and answers.may_have_run(error)
                    if not answers.is_passing(error):
                        raise _verdict(request, error) from None
                    failure = error
                    if error.retry_after and not request.urgent:
                        not_before[index] = monotonic() + error.retry_after
                self._proven = None
            if request.in_doubt and once:
                break
            if (tries + 1) % len(self.urls) == 0:
                now, soonest = monotonic(), min(not_before)
                if max(now, soonest) >= ends_at or stop.wait(min(max(pause, soonest - now), ends_at - now)):
                    break
                pause = min(2 * pause, LONGEST_PAUSE_S)
        raise unknown(request, failure) if request.in_doubt else Unavailable(failure.json)

    def _check_health(self, url: str) -> None:
        response = self.http.get(f"{url}/health", timeout=self.timeout)
        if response.status_code in (502, 503, 504):  # a proxy need not pass this path on at all
            raise answers.problem(response)

    def _build(self, url: str, request: Request, content: bytes | None, query: Json, once: bool) -> httpx.Request:
        headers = {"Authorization": f"Bearer {self.key}", **request.headers}
        if isinstance(request.body, Mapping):
            headers["Content-Type"] = "application/json"
        seconds = request.timeout or (max(self.timeout, self.deadline) if once else self.timeout)
        return self.http.build_request(
            request.method, f"{url}/v1{request.path}", params=query, headers=headers,
            content=content, timeout=httpx.Timeout(seconds, connect=min(seconds, CONNECT_S)),
        )  # fmt: skip


def path(*parts: object) -> str:
    return "".join(f"/{quote(str(part), safe='')}" for part in parts)


def _content(request: Request) -> bytes | None:
    return json.dumps(to_json(request.body)).encode() if isinstance(request.body, Mapping) else request.body


def _verdict(request: Request, refusal: ExchangeError) -> ExchangeError:
    """A refusal speaks for an earlier try too only if that was as malformed, or if the exchange has looked for it."""
    looked = request.traceable and refusal.code not in (answers.NOT_OURS, *answers.NOT_LOOKED_AT)
    return refusal if not request.in_doubt or looked or refusal.code == "invalid_request" else unknown(request, refusal)


def unknown(request: Request, cause: ExchangeError) -> OutcomeUnknown:
    detail = f"{request.method} {request.path} may or may not have been committed. {cause.detail}"
    about = {"status": cause.status, "retry_after": cause.retry_after, "client_order_ids": list(request.names)}
    return OutcomeUnknown({"code": "outcome_unknown", "detail": detail, **about})


def _base(url: str) -> str:
    url = url.strip().rstrip("/").removesuffix("/v1")
    with suppress(httpx.InvalidURL):
        if (parsed := httpx.URL(url)).scheme in ("http", "https") and parsed.host and (parsed.port or 0) < 2**16:
            return url
    raise ValueError(f"{url!r} is not a URL such as http://127.0.0.1:8000.")


def _connections(urls: Sequence[str]) -> httpx.Client:
    """Each stream holds a connection, so there is no limit on them. A server on this machine needs no proxy."""
    is_local = all(httpx.URL(url).host in ("127.0.0.1", "localhost", "::1") for url in urls)
    limits = httpx.Limits(max_connections=None, max_keepalive_connections=20, keepalive_expiry=IDLE_S)
    return httpx.Client(limits=limits, trust_env=not is_local, verify=_certificates())


@cache
def _certificates() -> ssl.SSLContext:
    """Loading them takes far longer than a request does."""
    return httpx.create_ssl_context()
