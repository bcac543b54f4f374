"""Two ways to run the exchange in a test: in this process, which is quick, and as the real command."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import gevent
import httpx
import psutil

from api.app import create_app
from api.http.rate_limit import DEFAULT_RATE, RateLimit
from api.http.routing import Services
from exchange.model.participants import digest_of
from exchange.model.times import parse_time
from exchange.sequencer.clock import Clock
from exchange.sequencer.leader import Sequencer
from exchange.store.database import engine_for
from tests.support.client import MOC_KEY, START, Client

EXCHANGE = str(Path(sys.executable).with_name("exchange"))
WITH_PRELUDE = "from gevent import monkey; monkey.patch_all()\n{}\nfrom api.cli import main; main()"


def eventually(check, seconds=20, sleep=time.sleep):
    """Wait for `check` to give something true, and give that."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, f"still not so after {seconds} s"
        sleep(0.02)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def clean_environment(**more):
    return {name: value for name, value in os.environ.items() if not name.startswith("EXCHANGE_")} | more


class InProcess:
    """The whole application on the manual clock, without a socket. Its writer runs only while a test waits on it."""

    def __init__(self, conninfo, start_at=START, rate_limit=DEFAULT_RATE):
        self.conninfo, self._start_at, self._rate_limit = conninfo, start_at, rate_limit
        transport = httpx.WSGITransport(lambda environ, start_response: self.app(environ, start_response))
        self.http = httpx.Client(transport=transport, base_url="http://exchange.test")
        self.moc = Client(self.http, MOC_KEY)

    def __enter__(self):
        self.sequencer = Sequencer(self.conninfo, Clock(True, parse_time(self._start_at)), digest_of(MOC_KEY))
        self._reporting = engine_for(self.conninfo, writable=False)
        self.app = create_app(Services(self.sequencer, self._reporting, RateLimit(self._rate_limit)))
        self.await_ready()
        return self

    def __exit__(self, *_):
        self.sequencer.stop()
        self._reporting.dispose()

    def await_ready(self):
        eventually(lambda: self.sequencer.state == "ready", sleep=gevent.sleep)

    def restart(self):
        """Clients made before it go on working."""
        self.__exit__()
        self.__enter__()


class Served:
    """`exchange serve` with these options, on a loopback port that stays the same across restarts."""

    def __init__(self, *options, moc_key=MOC_KEY, wait=True, environment=None, prelude=None):
        """`prelude` is Python that the server runs first."""
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=self.url, timeout=30, trust_env=False)
        self.moc = Client(self.http, moc_key)
        program = [sys.executable, "-c", WITH_PRELUDE.format(prelude)] if prelude else [EXCHANGE]
        self._command = [*program, "serve", "--port", str(self.port), *map(str, options)]
        self._environment = clean_environment(**({"EXCHANGE_MOC_KEY": moc_key} if moc_key else {}), **environment or {})
        self._wait = wait

    def __enter__(self):
        self._log = tempfile.NamedTemporaryFile("a")
        try:
            self.start(self._wait)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        self.http.close()
        self._log.close()

    @property
    def output(self):
        return Path(self._log.name).read_text()

    def start(self, wait=True):
        self.process = subprocess.Popen(
            self._command, env=self._environment, stdout=self._log, stderr=self._log, start_new_session=True
        )
        if wait:
            self.await_health()

    def health(self):
        """The status of /health, or None if nothing answers."""
        assert self.process.poll() is None, f"the server has exited:\n{self.output}"
        with suppress(httpx.TransportError):
            return self.http.get("/health", timeout=2).status_code

    def await_health(self, seconds=40):
        eventually(lambda: self.health() == 200, seconds)

    def worker(self):
        return next(child for child in psutil.Process(self.process.pid).children() if "postgres" not in child.name())

    def signal_all(self, number):
        """To the master and its worker, as a terminal would send it."""
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, number)

    def kill(self):
        self.signal_all(signal.SIGKILL)
        self.process.wait()

    def stop(self):
        """Gives the exit status."""
        self.signal_all(signal.SIGCONT)
        self.process.terminate()
        try:
            return self.process.wait(40)
        finally:
            self.kill()


def is_standby(server):
    return server.health() == 503 and "standby" in server.http.get("/health").text
