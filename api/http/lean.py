"""Flask, less the work that it does for each request and that we never use: hosts, cookies, signals, async views."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import orjson
from flask import Flask, Request, Response
from flask.globals import request_ctx
from flask.sessions import NullSession, SessionInterface
from werkzeug.exceptions import HTTPException
from werkzeug.routing import MapAdapter

PATHS_REMEMBERED = 1_024


class NoCookies(SessionInterface):
    _NONE = NullSession()

    def open_session(self, *_: object) -> NullSession:
        return self._NONE


class Found(NamedTuple):
    """Stands in for the router, for a path that it has matched already."""

    rule: Any
    arguments: Any

    def match(self, return_rule: bool) -> "Found":
        return self


class LeanFlask(Flask):
    session_interface = NoCookies()

    def __init__(self, name: str) -> None:
        super().__init__(name, static_folder=None)
        self._find = lru_cache(maxsize=PATHS_REMEMBERED)(self._match)

    def create_url_adapter(self, request: Request | None) -> MapAdapter | None:
        found: Any = request and request.method != "OPTIONS" and self._find(request.method, request.path)
        return found or super().create_url_adapter(request)

    def _match(self, method: str, path: str) -> Found | None:
        try:
            return Found(*self.url_map.bind("").match(path, method, return_rule=True))
        except HTTPException:
            return None

    def ensure_sync(self, function: Callable[..., Any]) -> Callable[..., Any]:
        return function

    def full_dispatch_request(self) -> Response:
        request: Any = request_ctx.request
        if (
            request.method in ("GET", "HEAD", "OPTIONS")
            or request.routing_exception
            or self.after_request_funcs.get(None)
        ):
            return super().full_dispatch_request()
        try:  # A command's route has no hooks to run, unless CORS has added its own.
            return self.view_functions[request.url_rule.endpoint](**request.view_args)  # type: ignore[return-value]
        except Exception as error:
            return self.finalize_request(self.handle_user_exception(error))

    def do_teardown_request(self, *_: object) -> None:
        """Nothing is registered."""

    def do_teardown_appcontext(self, *_: object) -> None:
        """Nothing is registered."""


class JsonResponse(Response):
    """Skips werkzeug's last steps, which correct a `Location` header and close the body. Neither is needed here."""

    def __init__(self, body: Any, status: int = 200) -> None:
        super().__init__(orjson.dumps(body), status, content_type="application/json")

    def __call__(self, environ: dict[str, Any], start_response: Callable[..., Any]) -> Iterable[bytes]:
        start_response(self.status, self.headers.to_wsgi_list())
        return () if environ["REQUEST_METHOD"] == "HEAD" else self.response  # type: ignore[return-value]
