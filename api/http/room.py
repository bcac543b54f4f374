"""How many connections one server can hold, and how it keeps some of them for orders."""

import resource
import socket
from collections import OrderedDict
from time import monotonic

from api.http.sockets import stop_listening_to

MOST_CONNECTIONS = 20_000
OWN_FILES = 128  # for PostgreSQL's connections, logs and the like


def raise_file_limit() -> int:
    """As far as is useful and allowed. Gives the number of connections that then fit."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    files = MOST_CONNECTIONS + OWN_FILES
    if soft != resource.RLIM_INFINITY and soft < files:
        files = files if hard == resource.RLIM_INFINITY else min(files, hard)
        try:
            resource.setrlimit(resource.RLIMIT_NOFILE, (files, hard))
        except (ValueError, OSError):  # the system has a lower cap of its own
            files = soft
    return max(files - OWN_FILES, files // 2)


def room_for_streams(connections: int) -> int:
    return connections * 3 // 4


class Room:
    """The open connections. When they near the limit, each new one closes the one that has been idle longest."""

    def __init__(self, connections: int) -> None:
        self._crowded_at = connections * 15 // 16
        self._open = 0
        self._idle: OrderedDict[socket.socket, float] = OrderedDict()  # since when, the longest idle first

    @property
    def is_crowded(self) -> bool:
        return self._open >= self._crowded_at

    def enter(self, client: socket.socket) -> None:
        self._open += 1
        if self.is_crowded and self._idle:
            stop_listening_to(self._idle.popitem(last=False)[0])
        self.mark_idle(client)

    def mark_busy(self, client: socket.socket) -> None:
        self._idle.pop(client, None)

    def mark_idle(self, client: socket.socket) -> None:
        self._idle[client] = monotonic()

    def close_those_idle_for(self, seconds: float) -> None:
        while self._idle and next(iter(self._idle.values())) < monotonic() - seconds:
            stop_listening_to(self._idle.popitem(last=False)[0])

    def leave(self, client: socket.socket) -> None:
        self._open -= 1
        self._idle.pop(client, None)
