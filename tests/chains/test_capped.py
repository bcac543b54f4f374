"""The child process that reads a file: its caps, what it is given, and its end."""

import gzip
import os
import signal
import socket
import subprocess
import sys
import time
from functools import partial
from operator import mul

import gevent
import psutil
import pytest

from exchange import capped
from exchange.capped import Busy, Unfinished, run_capped
from exchange.chains import ChainOptions, loading
from exchange.model.errors import Rejected
from exchange.model.limits import MAX_CAPPED_PROCESSES
from tests.chains.packing import sheet_xml, with_sheet, with_styles
from tests.chains.reading import PLAIN, QUOTES, TODAY, quotes
from tests.support.venues import eventually

MB = 2**20


def run(function, *arguments, memory=200 * MB, seconds=60, **more):
    return run_capped(partial(function, *arguments), memory, seconds, **more)


def children(parent=None):
    def is_capped(child):
        try:
            return capped.__name__ in child.cmdline()
        except psutil.NoSuchProcess:
            return False

    return list(filter(is_capped, psutil.Process(parent).children()))


def test_a_large_result_comes_back_in_pieces():
    pauses = []
    assert run(mul, b"x", 4 * MB, pause=lambda: pauses.append(1)) == b"x" * 4 * MB
    assert len(pauses) >= 64


def test_an_exception_comes_back_with_its_traceback():
    with pytest.raises(ValueError, match="In the child process"):
        run(int, "x")


@pytest.mark.parametrize(
    ("job", "seconds", "cause"),
    [
        ((mul, b"x", 2_000 * MB), 60, "needed more than 200 MB"),
        # Too little for the limit that Linux enforces, so the parent must notice, as it must on macOS.
        ((exec, f"import time; held = b'x' * {220 * MB}; time.sleep(60)"), 60, "needed more than 200 MB"),
        ((time.sleep, 60), 0.5, "took more than 0.5 s"),
        ((signal.raise_signal, signal.SIGSTOP), 2, "took more than 2 s"),
        ((signal.raise_signal, signal.SIGKILL), 60, "was killed"),
        ((os.abort,), 60, "signal 6"),
        ((os._exit, 7), 60, "status 7"),
    ],
)
def test_each_way_of_failing_is_named_and_leaves_no_process(job, seconds, cause):
    before = psutil.Process().children()
    with pytest.raises(Unfinished, match=cause):
        run(*job, seconds=seconds)
    assert set(psutil.Process().children()) <= set(before)


def test_the_child_has_no_key_and_no_socket_of_the_servers(monkeypatch):
    monkeypatch.setenv("EXCHANGE_MOC_KEY", "secret")
    monkeypatch.setenv("PGPASSWORD", "secret")
    assert [run(os.getenv, name) for name in ("EXCHANGE_MOC_KEY", "PGPASSWORD")] == [None, None]
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.set_inheritable(True)
        with pytest.raises(OSError, match="Bad file descriptor"):
            run(os.fstat, listener.fileno())


def test_only_a_few_run_at_once_and_a_caller_that_is_ended_frees_its_place(monkeypatch):
    monkeypatch.setattr(capped, "WAIT_S", 0.1)
    running = [gevent.spawn(run, time.sleep, 60) for _ in range(MAX_CAPPED_PROCESSES)]
    try:
        eventually(lambda: len(children()) == MAX_CAPPED_PROCESSES, sleep=gevent.sleep)
        with pytest.raises(Busy):
            run(int, "1")
        with pytest.raises(Rejected, match="busy with others") as caught:
            loading.read_with_day(PLAIN.encode(), ChainOptions())
        assert caught.value.code == "rate_limited"
    finally:
        gevent.killall(running)
    assert (children(), run(int, "1")) == ([], 1)


def test_the_child_ends_when_its_parent_is_killed(tmp_path):
    work = f"import time; open({str(tmp_path / 'begun')!r}, 'w'); time.sleep(600)"
    program = f"import functools, exchange.capped as c; c.run_capped(functools.partial(exec, {work!r}), 2**30, 600)"
    with subprocess.Popen([sys.executable, "-c", program]) as parent:
        try:
            eventually((tmp_path / "begun").exists)
            (child,) = children(parent.pid)
        finally:
            parent.kill()

    def has_ended():
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    eventually(has_ended)


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(lambda: with_styles("<xf/>" * 3_000_000), id="empty styles"),
        pytest.param(lambda: with_sheet(sheet_xml(f"<row>{'<c/>' * 3_000_000}</row>")), id="one long row"),
        pytest.param(lambda: gzip.compress(bytes(10 * MB), 1) * 40, id="gzip"),
        pytest.param(lambda: b"[" + b"[]," * 5_000_000 + b"[]]", id="many lists"),
    ],
)
def test_a_small_file_that_needs_much_memory_is_refused(monkeypatch, content):
    monkeypatch.setattr(loading, "MAX_CHAIN_MEMORY_BYTES", 150 * MB)
    with pytest.raises(Rejected, match="Reading the file needed more than 150 MB of memory") as caught:
        loading.read_to_list(content(), TODAY, ChainOptions(), lambda: None)
    assert (caught.value.code, caught.value.field) == ("invalid_request", "body")


def test_a_chain_and_a_refusal_come_back_whole():
    assert quotes(loading.read_to_list(PLAIN.encode(), TODAY, ChainOptions(), lambda: None)) == QUOTES
    with pytest.raises(Rejected, match="empty") as caught:
        loading.read_to_list(b"", TODAY, ChainOptions(), lambda: None)
    assert caught.value.field == "body"
