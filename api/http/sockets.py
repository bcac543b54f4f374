"""A client's connection, beneath HTTP."""

import select
import socket
import struct
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from exchange.model.times import MILLISECOND

KEEP_ALIVE_S = 75  # how long a client may stay silent, between requests or in the middle of one

_LAST_DATA_RECEIVED_MS = struct.Struct("52xI")  # within Linux's struct tcp_info


def client_of(environ: Mapping[str, Any]) -> socket.socket | None:
    client: socket.socket | None = environ.get("gunicorn.socket")
    return client


def time_unread(client: socket.socket | None) -> int:
    """How many microseconds ago a request's last byte reached this machine. Only Linux says, to within a few ms."""
    if client is None or sys.platform != "linux":
        return 0
    info = client.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, _LAST_DATA_RECEIVED_MS.size)
    return int(_LAST_DATA_RECEIVED_MS.unpack(info)[0]) * MILLISECOND if len(info) == _LAST_DATA_RECEIVED_MS.size else 0


def has_hung_up(client: socket.socket | None) -> bool:
    if client is None:
        return False
    poll = select.poll()
    poll.register(client, select.POLLIN)
    try:
        return bool(poll.poll(0)) and not client.recv(1, socket.MSG_PEEK)
    except OSError:
        return True


def stop_listening_to(client: socket.socket) -> None:
    """The connection ends, but a request that has already arrived is still read and answered."""
    # Through a copy, or gevent would fail that read.
    with suppress(OSError), client.dup() as copy:
        copy.shutdown(socket.SHUT_RD)


def hang_up(connection: socket.socket) -> None:
    """Any write then fails as a broken pipe, which gunicorn takes for a client that left, and does not log."""
    # Through a copy, or gevent would fail a stuck write with an error of its own.
    with suppress(OSError), connection.dup() as copy:
        copy.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)  # reading it clears it
        copy.shutdown(socket.SHUT_RDWR)
