"""The pytest fixture `exchange`: a real exchange on the manual clock, new for each test. See docs/testing.md.

pytest loads this file in every project that has the package, so it imports only what pytest has already loaded.
"""

from __future__ import annotations

import json
import os
import re
import select
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, Unpack

import pytest

if TYPE_CHECKING:
    from exchange.client import Client, LoadedChain, Price, Series
    from exchange.client.operating import ChainOptions, ClassSettings, Elections

__all__ = ["START_AT", "Exchange"]

START_AT = "2026-01-05T15:00:00Z"  # a Monday, 10:00 in New York

_MILLISECOND = timedelta(milliseconds=1)
_REPLY_WAIT_S = 180
_STOP_WAIT_S = 90
# The server gets what Python needs in order to run, and nothing else: no EXCHANGE_, PG or proxy variable.
_PASSED_ON = (
    r"PATH|HOME|TMPDIR|LANG|LC_\w+|(DY)?LD_\w+|PYTHON(HOME|USERBASE|NOUSERSITE|DONTWRITEBYTECODE|PYCACHEPREFIX)"
)
# The test's own process may have libpq's variables set for some other database.
_OVER_LIBPQ_VARIABLES: dict[str, Any] = {
    "hostaddr": "",
    "options": "",
    "client_encoding": "UTF8",
    "channel_binding": "disable",
    "gssencmode": "disable",
    "target_session_attrs": "any",
}


class Exchange:
    """One test's exchange. `url` is its address, and `moc` the client of its Market Operations Center."""

    def __init__(self, url: str, moc_key: str, analyst: str, clients: ExitStack) -> None:
        self.url, self._analyst, self._clients = url, analyst, clients
        self.moc = self._client(moc_key)

    def __repr__(self) -> str:
        return f"Exchange({self.url})"

    def firm(self, id: str, **elections: Unpack[Elections]) -> Client:
        """Admit a firm, and give its client."""
        return self._client(self.moc.create_participant(id, **elections).api_key)

    def market_maker(self, id: str, **elections: Unpack[Elections]) -> Client:
        """Admit a firm as a Market Maker, and give its client."""
        elections["market_maker"] = True
        return self.firm(id, **elections)

    def list_series(self, *symbols: str, **settings: Unpack[ClassSettings]) -> list[Series]:
        """List series by their OCC symbols. Their classes are made if need be, and get the `settings`."""
        roots = (re.fullmatch(r"\s*(\w+?)\s*\d{6}[CP]\d{8}\s*", symbol.upper()) for symbol in symbols)
        existing = {each.symbol for each in self.moc.classes()}
        for root in dict.fromkeys(found[1] for found in roots if found):  # the server says what is wrong with the rest
            if root not in existing:
                self.moc.create_class(root, **settings)
            elif settings:
                self.moc.update_class(root, **settings)
        return self.moc.add_series(symbols)

    def set_away_quote(self, symbol: str, bid: Price | None, ask: Price | None) -> None:
        """Set the best bid and offer of the other exchanges in a series."""
        self.moc.set_away_quotes([(symbol, bid, ask)])

    def load_chain(self, file: bytes | str | os.PathLike[str], **options: Unpack[ChainOptions]) -> LoadedChain:
        """List an option chain file's unexpired series, and set their away quotes."""
        return self.moc.load_chain(file, **options)

    def now(self) -> datetime:
        return self.moc.clock().now

    def advance(self, ms: int | timedelta) -> datetime:
        """Move the clock, and give the new time. Whatever falls due has happened when this returns."""
        if isinstance(ms, timedelta):
            ms = -(-ms // _MILLISECOND)  # rounded up, so that what is due by then happens
        return self.moc.advance_clock(ms).now

    def advance_to(self, time: datetime | str) -> datetime:
        """As `advance`, to a time that has its zone."""
        time = datetime.fromisoformat(time) if isinstance(time, str) else time
        if time.utcoffset() is None:
            raise ValueError(f"{time} has no time zone.")
        if time < (now := self.now()):
            raise ValueError(f"The clock is at {now}, and cannot go back to {time}.")
        return self.advance(time - now)

    def sql(self, query: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None) -> list[dict[str, Any]]:
        """Query the reporting views as the analyst. Each `%s` or `%(name)s` stands for a parameter."""
        import psycopg
        from psycopg.rows import dict_row

        with psycopg.connect(self._analyst, row_factory=dict_row, **_OVER_LIBPQ_VARIABLES) as connection:
            connection.execute("SET timezone = UTC; SET datestyle = ISO")
            return connection.execute(query, parameters).fetchall()

    def _client(self, key: str) -> Client:
        from exchange.client import Client

        # No standby will take over, so there is little to wait for once the server is gone.
        return self._clients.enter_context(Client(self.url, key, timeout=30, deadline=3))


class _Server:
    """The `exchange fixture-server` process, which opens and closes exchanges. It cleans up if pytest is killed."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._log = tempfile.TemporaryFile("ab+")  # noqa: SIM115
        self._shown = 0

    def ask(self, **request: str) -> dict[str, Any]:
        line = json.dumps(request).encode() + b"\n"
        if not self._process:
            self._folder = Path(tempfile.mkdtemp(prefix="exchange-fixture-"))
            self._process = self._launch()
        requests, replies, answer = self._process.stdin, self._process.stdout, b""
        assert requests and replies
        try:
            with suppress(BrokenPipeError):
                requests.write(line)
            (waiting := select.poll()).register(replies, select.POLLIN)
            if waiting.poll(_REPLY_WAIT_S * 1_000):
                answer = replies.readline()
        finally:
            if not answer:  # after an interruption too, or the late reply would be taken for the next
                self._stop()
        if not answer:
            self.fail("failed to start" if request["do"] == "open" else "died during the test")
        return dict(json.loads(answer))

    def new_log(self) -> str:
        descriptor = self._log.fileno()
        written = os.pread(descriptor, os.fstat(descriptor).st_size - self._shown, self._shown)
        self._shown += len(written)
        return written.decode(errors="replace")

    def fail(self, what: str) -> NoReturn:
        pytest.fail(f"The exchange's server {what}. Its log:\n{self.new_log() or '(empty)'}", pytrace=False)

    def close(self) -> None:
        with self._log:
            self._stop()

    def _launch(self) -> subprocess.Popen[bytes]:
        environment = {name: value for name, value in os.environ.items() if re.fullmatch(_PASSED_ON, name)}
        if folders := os.environ.get("PYTHONPATH"):
            environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, folders.split(os.pathsep)))
        return subprocess.Popen(
            [sys.executable, "-m", "exchange", "fixture-server", self._folder],
            bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._log,
            cwd=self._folder, env=environment,
            start_new_session=True,  # out of the reach of Ctrl-C, and of a kill of pytest's process group
        )  # fmt: skip

    def _stop(self) -> None:
        if process := self._process:
            self._process = None
            _end(process)
            if (self._folder / "postgres").exists():  # It was killed. Another takes its PostgreSQL over, and stops it.
                _end(self._launch())
            shutil.rmtree(self._folder, ignore_errors=True)


def _end(process: subprocess.Popen[bytes]) -> None:
    with suppress(subprocess.TimeoutExpired):
        process.communicate(b"\n", _STOP_WAIT_S)
    if process.returncode != 0:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)  # with the server that it forked
        process.wait()


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "exchange(start_at): start the clock of the fixture `exchange` at this time.")


@pytest.fixture(scope="session")
def _exchange_server() -> Iterator[_Server]:
    server = _Server()
    yield server
    server.close()


@pytest.fixture
def exchange(request: pytest.FixtureRequest, _exchange_server: _Server) -> Iterator[Exchange]:
    """A real exchange on the manual clock, with nothing listed and no firms."""
    opened = _exchange_server.ask(do="open", start_at=_start_at(request.node.get_closest_marker("exchange")))
    if "refused" in opened:
        pytest.fail(f"@pytest.mark.exchange: {opened['refused']}", pytrace=False)
    try:
        with ExitStack() as clients:
            yield Exchange(**opened, clients=clients)
    finally:
        if not _exchange_server.ask(do="close")["was_running"]:
            _exchange_server.fail("died during the test")
        sys.stderr.write(_exchange_server.new_log())  # which pytest shows if the test has failed


def _start_at(marker: pytest.Mark | None) -> str:
    if marker and (marker.args or marker.kwargs.keys() - {"start_at"}):
        pytest.fail(f'@pytest.mark.exchange takes only a keyword, as in start_at="{START_AT}".', pytrace=False)
    start_at = marker.kwargs.get("start_at", START_AT) if marker else START_AT
    return start_at.isoformat() if isinstance(start_at, datetime) else str(start_at)
