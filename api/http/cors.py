"""Lets web pages from the origins that `--cors-origin` names call the API."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flask import Flask

ANY_ORIGIN = "*"
REQUEST_HEADERS = ["Authorization", "Content-Type", "If-Match", "Last-Event-ID", "Prefer"]
RESPONSE_HEADERS = ["Content-Disposition", "ETag", "Preference-Applied", "Retry-After"]
PREFLIGHT_LIFE_S = 600

_ORIGIN = re.compile(
    r"(?P<scheme>[a-z][a-z0-9+.-]*)://(?P<host>[\w-]+(\.[\w-]+)*\.?|\[[0-9a-f:]+\])(:(?P<port>[1-9]\d{0,4}))?",
    re.ASCII | re.IGNORECASE,
)
_DEFAULT_PORTS = {"http": "80", "https": "443"}


def parse_origin(text: str) -> str:
    """Gives the origin as a browser writes it: in lower case, and without the scheme's own port."""
    if text == ANY_ORIGIN:
        return text
    found = _ORIGIN.fullmatch(text)
    if not found or int(found["port"] or 0) > 65_535:
        raise ValueError(
            f"{text!r} is not an origin. Give a scheme, a host and perhaps a port, with nothing after them, "
            "as in https://desk.example.com:8443, or * alone for every origin."
        )
    scheme, host, port = found["scheme"].lower(), found["host"].lower(), found["port"]
    return f"{scheme}://{host}" if port in (None, _DEFAULT_PORTS.get(scheme)) else f"{scheme}://{host}:{port}"


def allow_origins(app: "Flask", origins: Sequence[str]) -> None:
    # Only now, since the command line imports this file before gevent has patched anything.
    from flask import Response, request
    from flask_cors import CORS

    # flask-cors takes a string with brackets, as in an IPv6 address, for a pattern that need only match the start.
    exact = [re.compile(re.escape(origin) + r"\Z") for origin in origins]
    CORS(
        app,
        origins=ANY_ORIGIN if ANY_ORIGIN in origins else exact,
        allow_headers=REQUEST_HEADERS,
        expose_headers=RESPONSE_HEADERS,
        max_age=PREFLIGHT_LIFE_S,
        send_wildcard=True,
        always_send=False,
        vary_header=False,
    )

    @app.before_request
    def answer_preflight() -> Response | None:
        """On any path, or a page could not read the 404 of a wrong one."""
        asks = request.method == "OPTIONS" and "Access-Control-Request-Method" in request.headers
        return Response(status=204) if asks else None

    @app.after_request
    def vary(response: Response) -> Response:
        """flask-cors leaves this off a reply that it does not allow, which a cache could then give to anyone."""
        response.vary.add("Origin")
        return response
