"""A FIX door on an exchange that runs in the test's own process, and so only while the test waits on it."""

from contextlib import ExitStack, closing, contextmanager

from gevent import socket

from api.fix.door import Door
from api.http.room import Room
from tests.support.fix import FixClient


class YieldingClient(FixClient):
    def connect(self):
        self.close()
        self.socket, self._unread = socket.create_connection(("127.0.0.1", self.port), self.timeout), b""
        return self


@contextmanager
def fix_door(venue):
    """Gives a function that logs a firm on, with the number that it has reached. Leave it before a restart."""
    listener = socket.socket()
    listener.bind(("127.0.0.1", 0))
    listener.listen()
    door = Door(listener, venue.app.extensions["exchange"], Room(100), 10)
    with closing(door._server), ExitStack() as stack:

        def log_on(firm, target="EXCH", next_out=1):
            client = stack.enter_context(YieldingClient(listener.getsockname()[1], firm.id, firm.key, target))
            client.next_out = next_out
            client.log_on()
            return client

        yield log_on
