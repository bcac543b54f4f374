"""Many streams, read and thrown away in a process of their own."""

import multiprocessing
import selectors
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.synchronize import Event
from time import monotonic

LONGEST_S = 120


def open_stream(port: int, key: str, path: str) -> socket.socket:
    connection = socket.create_connection(("127.0.0.1", port))
    headers = f"Host: localhost\r\nAuthorization: Bearer {key}\r\nAccept: text/event-stream\r\n\r\n"
    connection.sendall(f"GET /v1{path} HTTP/1.1\r\n{headers}".encode())
    return connection


@contextmanager
def listening(port: int, key: str, path: str, streams: int) -> Iterator[None]:
    context = multiprocessing.get_context("fork")
    opened = context.Event()
    process = context.Process(target=_listen, args=(port, key, path, streams, opened), daemon=True)
    process.start()
    try:
        if not opened.wait(60):
            raise RuntimeError("The streams did not open.")
        yield
        if not process.is_alive():
            raise RuntimeError("A stream was closed.")
    finally:
        process.kill()
        process.join()


def _listen(port: int, key: str, path: str, streams: int, opened: Event) -> None:
    selector, room = selectors.DefaultSelector(), bytearray(1 << 20)
    for connection in [open_stream(port, key, path) for _ in range(streams)]:
        assert connection.recv(12) == b"HTTP/1.1 200"
        selector.register(connection, selectors.EVENT_READ, connection)
    opened.set()
    until = monotonic() + LONGEST_S
    while monotonic() < until:
        for ready, _ in selector.select(1):
            if not ready.data.recv_into(room):
                return
