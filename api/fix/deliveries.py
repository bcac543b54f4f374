"""Which of the messages written to a socket have reached the client's machine.

A write only fills a buffer of ours, and succeeds even if the line is dead. So a message counts as sent once TCP has
had it acknowledged.
"""

import socket
import struct
import sys
from collections import deque
from contextlib import suppress
from fcntl import ioctl
from termios import TIOCOUTQ

import gevent

from exchange.model.fix_ranges import MessageRange

LAST_WAIT_S, LOOKS = 0.2, 20  # for the acknowledgement of a connection's last bytes

_SO_NWRITE = 0x1024  # macOS's name for the same count
_FIN = 1  # our close counts as a byte


class Deliveries:
    def __init__(self, client: socket.socket) -> None:
        self._socket, self._bytes = client, 0
        self._in_doubt: deque[tuple[int, MessageRange]] = deque()  # each with the bytes written when it ended

    def __bool__(self) -> bool:
        return bool(self._in_doubt)

    def count(self, written: int) -> int:
        self._bytes += written
        return written

    def written(self, messages: MessageRange) -> None:
        self._in_doubt.append((self._bytes, messages))

    def take_acknowledged(self) -> list[MessageRange]:
        reached, taken = self._acknowledged(), list[MessageRange]()
        while self._in_doubt and self._in_doubt[0][0] <= reached:
            messages = self._in_doubt.popleft()[1]
            if taken and (taken[-1].resets, taken[-1].last + 1) == (messages.resets, messages.first):
                messages = MessageRange(messages.resets, taken.pop().first, messages.last)
            taken.append(messages)
        return taken

    def await_the_last(self) -> None:
        for _ in range(LOOKS):
            if not self._in_doubt or self._in_doubt[-1][0] <= self._acknowledged():
                return
            gevent.sleep(LAST_WAIT_S / LOOKS)

    def _acknowledged(self) -> int:
        """How many bytes. Where the system does not say, all that were written."""
        waiting = 0
        with suppress(OSError):
            if sys.platform == "darwin":
                waiting = self._socket.getsockopt(socket.SOL_SOCKET, _SO_NWRITE)
            else:
                (waiting,) = struct.unpack("i", ioctl(self._socket.fileno(), TIOCOUTQ, bytes(4)))
        return self._bytes - waiting + _FIN
