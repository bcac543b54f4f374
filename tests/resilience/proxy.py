"""A loopback proxy between the exchange and the tests' PostgreSQL, which can lose a commit or its answer."""

import socket
import threading
from contextlib import suppress
from math import inf

from psycopg.conninfo import conninfo_to_dict, make_conninfo


class Proxy:
    def __init__(self, conninfo):
        self._target = conninfo_to_dict(conninfo)
        self._listener = socket.create_server(("127.0.0.1", 0))
        port = self._listener.getsockname()[1]
        self.conninfo = make_conninfo(conninfo, host="127.0.0.1", port=port, sslmode="disable")
        self.refusing = False
        self.silent = False  # it passes nothing on, as when a cable is pulled
        self.messages_left = inf  # to PostgreSQL, before every connection is cut and new ones are refused
        self.freezes_at = None  # a marker, at whose passing it falls silent
        self.connections = 0
        self.caught = threading.Event()
        self._trap, self._sockets = None, []

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self.cut()
        close(self._listener)

    def catch(self, when, marker=b"place_order"):
        """Swallow the next commit with this in it ("before"), or PostgreSQL's answer to it ("after")."""
        self.caught.clear()
        self._trap = (when, marker)

    def cut(self):
        sockets, self._sockets = self._sockets, []
        for each in sockets:
            close(each)

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                self.connections += 1
                if self.refusing or self.messages_left < 0:
                    close(client)
                    continue
                server, swallowing = self._connect(), set()
                self._sockets += [client, server]
                for ends in ((client, server, "before"), (server, client, "after")):
                    threading.Thread(target=self._pump, args=(*ends, swallowing), daemon=True).start()

    def _connect(self):
        host, port = self._target.get("host", "localhost"), int(self._target.get("port", 5432))
        if not host.startswith("/"):
            return socket.create_connection((host, port))
        server = socket.socket(socket.AF_UNIX)
        server.connect(f"{host}/.s.PGSQL.{port}")
        return server

    def _pump(self, source, sink, direction, swallowing):
        with suppress(OSError):
            while data := source.recv(1 << 20):
                if direction == "before":
                    self._count(data)
                if direction == "before" and (trap := self._trap) and trap[1] in data:
                    self._trap = None
                    swallowing.add(trap[0])
                if direction in swallowing:
                    self.caught.set()
                elif not self.silent:
                    sink.sendall(data)
        if not (swallowing or self.silent):  # otherwise the other end hears nothing, as when a cable is pulled
            close(sink)

    def _count(self, data):
        self.messages_left -= 1
        if self.messages_left < 0:
            self.cut()
        if self.freezes_at and self.freezes_at in data:
            self.silent = True


def close(connection):
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
    connection.close()
