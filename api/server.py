"""Serves the application under gunicorn, with one gevent worker."""

import gc
import logging
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from time import monotonic
from typing import Any

import gevent
from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.arbiter import Arbiter
from gunicorn.glogging import Logger
from gunicorn.http.parser import RequestParser
from gunicorn.workers.ggevent import GeventWorker

from api.app import create_app
from api.fix.door import Door
from api.http import commands_path
from api.http.cors import allow_origins
from api.http.rate_limit import RateLimit
from api.http.request_head import StrictRequest
from api.http.room import Room, raise_file_limit, room_for_streams
from api.http.routing import Services
from api.http.sockets import KEEP_ALIVE_S
from exchange.follower import Follower
from exchange.sequencer.clock import Clock
from exchange.sequencer.leader import Sequencer
from exchange.store.database import engine_for

DRAIN_S = 10

_NO_TIMEOUT = nullcontext()


@dataclass(frozen=True, slots=True)
class Settings:
    conninfo: str
    reporting_conninfo: str
    clock: Clock
    moc_digest: str | None
    rate_limit: int
    revive: Callable[[], None] | None  # restarts the embedded PostgreSQL
    on_ready: Callable[[], None]  # runs beside the server, once it takes orders
    read_only: bool
    writer_url: str | None
    cors_origins: tuple[str, ...] = ()
    fix_listener: socket.socket | None = None


class Worker(GeventWorker):  # type: ignore[misc]
    """Stops as soon as what it has accepted is answered, without waiting for idle connections."""

    alive: bool
    active_requests = 0

    def init_process(self) -> None:
        # gunicorn looks up some twenty settings for each request, slowly. They never change, so make them attributes.
        self.cfg.__dict__ |= {name: getattr(self.cfg, name) for name in self.cfg.settings}
        self.room: Room = self.app.room
        RequestParser.mesg_class = StrictRequest
        super().init_process()

    def init_signals(self) -> None:
        super().init_signals()
        signal.signal(signal.SIGHUP, signal.SIG_IGN)  # the master decides

    def handle(self, listener: object, client: socket.socket, address: object) -> None:
        self.room.enter(client)
        try:
            super().handle(listener, client, address)
        finally:
            self.room.leave(client)

    def handle_request(self, listener: object, request: Any, client: socket.socket, address: object) -> None:
        self.active_requests += 1
        self.room.mark_busy(client)
        if self.room.is_crowded or not self.alive:
            request.force_close()
        try:
            if environ := commands_path.environ_of(request, client):
                commands_path.answer(self.wsgi, environ, client, closing=request.should_close())
            else:
                super().handle_request(listener, request, client, address)
        finally:
            self.active_requests -= 1
            self.room.mark_idle(client)

    def timeout_ctx(self) -> AbstractContextManager[None]:
        """No timer for each request, which is slow: `notify`, called once a second, closes the idle connections."""
        return _NO_TIMEOUT

    def notify(self) -> None:
        super().notify()
        self.room.close_those_idle_for(KEEP_ALIVE_S)

    def handle_exit(self, *_: object) -> None:
        if self.alive:
            self.alive = False
            gevent.spawn(self._drain)

    handle_quit = handle_exit

    def _drain(self) -> None:
        if app := getattr(self, "wsgi", None):
            app.extensions["exchange"].source.stop()
        deadline = monotonic() + DRAIN_S
        while self.active_requests and monotonic() < deadline:
            gevent.sleep(0.01)
        sys.exit(0)


class Master(Arbiter):  # type: ignore[misc]
    """There is one worker and nothing to reload, so a closed terminal stops the server, unless under nohup."""

    def init_signals(self) -> None:
        self._under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
        super().init_signals()

    def handle_hup(self) -> None:
        if not self._under_nohup:
            self.handle_term()

    def _ignore(self) -> None:
        """These would start a second worker or a second master on the same port."""

    handle_ttin = handle_usr2 = _ignore


class OurLogs(Logger):  # type: ignore[misc]
    def setup(self, cfg: object) -> None:
        self.error_log.propagate = True
        self.error_log.setLevel(logging.WARNING)
        self.loglevel = logging.WARNING

    def access(self, *_: object) -> None:
        """The audit trail in PostgreSQL records every command."""


class Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, listener: socket.socket, settings: Settings) -> None:
        self._listener, self._settings = listener, settings
        super().__init__()
        self.room = Room(self.cfg.worker_connections)

    def load_config(self) -> None:
        for name, value in {
            "bind": f"fd://{self._listener.detach()}",
            "workers": 1,
            "worker_class": Worker,
            "logger_class": OurLogs,
            "worker_connections": raise_file_limit(),
            "keepalive": KEEP_ALIVE_S,
            "timeout": 300,  # closing a class with a million orders keeps the worker busy for a long time
            "graceful_timeout": 3 * DRAIN_S,
            "control_socket_disable": True,
            "forwarded_allow_ips": "",  # we read no proxy's headers, so no address need be checked
        }.items():
            self.cfg.set(name, value)

    def run(self) -> None:
        Master(self).run()

    def load(self) -> Flask:
        settings = self._settings
        # Orders form no cycles, so the collector has little to find, and its pauses would show in every latency.
        gc.set_threshold(50_000, 20, 100)
        gevent.config.track_greenlet_tree = False  # or each new greenlet copies its parent's stack, for debugging
        source: Sequencer | Follower
        if settings.read_only:
            source = Follower(settings.conninfo)
        else:
            source = Sequencer(settings.conninfo, settings.clock, settings.moc_digest, settings.revive)
        source.broadcast.room = room_for_streams(self.cfg.worker_connections)
        reporting = engine_for(settings.reporting_conninfo, writable=False, pool_timeout=5, pool_pre_ping=True)
        gevent.spawn(self._announce, source)
        services = Services(source, reporting, RateLimit(settings.rate_limit), settings.writer_url)
        if settings.fix_listener:
            Door(settings.fix_listener, services, self.room, most_strangers=self.cfg.worker_connections // 16)
        app = create_app(services)
        if settings.cors_origins:
            allow_origins(app, settings.cors_origins)
        return app

    def _announce(self, source: Sequencer | Follower) -> None:
        while source.state != "ready":
            gevent.sleep(0.02)
        self._settings.on_ready()
