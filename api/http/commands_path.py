"""A shortcut for commands, from gunicorn's parser to the application and back, with the reply sent in one write.

Every other request takes gunicorn's own path, which also prepares for streaming, files, proxies and an access log.
"""

import socket
import sys
from collections.abc import Callable
from email.utils import formatdate
from functools import lru_cache
from time import time
from typing import Any

from gunicorn import SERVER

_METHODS = ("POST", "PUT", "PATCH", "DELETE")
_ALWAYS = {
    "wsgi.version": (1, 0),
    "wsgi.url_scheme": "http",
    "wsgi.errors": sys.stderr,
    "wsgi.multithread": True,
    "wsgi.multiprocess": False,
    "wsgi.run_once": False,
    "wsgi.input_terminated": True,
    "SCRIPT_NAME": "",
    "SERVER_NAME": "exchange",
    "SERVER_PORT": "80",
    "SERVER_PROTOCOL": "HTTP/1.1",
}


def environ_of(request: Any, client: socket.socket) -> dict[str, Any] | None:
    """None for a request that needs gunicorn's path: a read, or one with an escape, a repeated header or `Expect`."""
    path = request.path
    if request.method not in _METHODS or request.version != (1, 1) or not path.startswith("/v1/") or "%" in path:
        return None
    headers = {_key(name): value for name, value in request.headers}
    if len(headers) < len(request.headers) or "HTTP_EXPECT" in headers or not path.isascii():
        return None
    return {
        **_ALWAYS,
        **headers,
        "REQUEST_METHOD": request.method,
        "PATH_INFO": path,
        "QUERY_STRING": request.query,
        "wsgi.input": request.body,
        "gunicorn.socket": client,
    }


def answer(app: Callable[..., Any], environ: dict[str, Any], client: socket.socket, closing: bool) -> None:
    head = []

    def start_response(status: str, headers: list[tuple[str, str]]) -> None:
        head.append(f"HTTP/1.1 {status}\r\n{_our_headers(int(time()), closing)}")
        head.extend([f"{name}: {value}\r\n" for name, value in headers])

    parts = app(environ, start_response)
    try:
        client.sendall(b"".join(["".join(head).encode("latin-1"), b"\r\n", *parts]))
    finally:
        if hasattr(parts, "close"):
            parts.close()


@lru_cache(maxsize=256)
def _key(name: str) -> str:
    return name.replace("-", "_") if name in ("CONTENT-TYPE", "CONTENT-LENGTH") else f"HTTP_{name.replace('-', '_')}"


@lru_cache(maxsize=2)
def _our_headers(second: int, closing: bool) -> str:
    date, connection = formatdate(second, usegmt=True), "close" if closing else "keep-alive"
    return f"Server: {SERVER}\r\nDate: {date}\r\nConnection: {connection}\r\n"
