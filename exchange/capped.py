"""Runs a function in a child process, with a cap on its memory and time, while the server goes on trading.

The child is a new interpreter. It has none of the server's connections or keys, and it ends when the server does.
"""

import gc
import io
import os
import pickle
import resource
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Any, TypeVar

import psutil
from gevent import select, socket
from gevent.lock import BoundedSemaphore

from exchange.model.limits import MAX_CAPPED_PROCESSES

T = TypeVar("T")

WAIT_S = 20  # for another child to finish
POLL_S = 0.02
_OUT_OF_MEMORY = 3  # an exit status
_PASSED_ON = ("PYTHON", "LD_", "DYLD_", "LANG", "LC_")  # the variables that an interpreter may need

_running = BoundedSemaphore(MAX_CAPPED_PROCESSES)


class Busy(Exception):
    """As many children as are allowed were running, and none finished in time."""


class Unfinished(Exception):
    """The child gave no result. The text says why, and follows a subject: "took more than 90 s"."""


def run_capped(job: Callable[[], T], memory: int, seconds: float, pause: Callable[[], None] = lambda: None) -> T:
    """Gives what `job` returns, or raises what it raises. Both travel by pickle, as does the job.

    `memory` is in bytes. `pause` is called after each 64 kB of the result, so that a large one can be taken in turns.
    """
    if not _running.acquire(timeout=WAIT_S):
        raise Busy
    try:
        result, error = _run(job, memory, seconds, pause)
    finally:
        _running.release()
    if error:
        raise error
    return result  # type: ignore[no-any-return]


def _run(job: Callable[[], object], memory: int, seconds: float, pause: Callable[[], None]) -> Any:
    too_large = Unfinished(f"needed more than {memory // 2**20:,} MB of memory")
    too_slow = Unfinished(f"took more than {seconds:g} s")
    ours, theirs = socket.socketpair()
    with ours:
        with theirs:
            child = _spawn(theirs.fileno())
        try:
            deadline = monotonic() + seconds
            ours.settimeout(seconds)
            ours.sendall(pickle.dumps((job, memory, seconds)))
            while not select.select([ours], [], [], POLL_S)[0]:
                if child.memory_info().rss > memory:
                    raise too_large
                if monotonic() > deadline:
                    raise too_slow
            return pickle.load(io.BufferedReader(_Paced(ours, pause)))
        except TimeoutError:
            raise too_slow from None
        except (EOFError, ConnectionError, pickle.UnpicklingError, psutil.NoSuchProcess):
            pass  # it has ended, and its status says why
        finally:
            with suppress(psutil.NoSuchProcess):
                child.kill()
            status = os.waitstatus_to_exitcode(os.waitpid(child.pid, 0)[1])
    if status == -signal.SIGKILL:
        raise Unfinished("was killed, perhaps because the machine is short of memory")
    ended = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
    raise {_OUT_OF_MEMORY: too_large, -signal.SIGALRM: too_slow}.get(status, Unfinished(ended))


def _spawn(channel: int) -> psutil.Process:
    """Not by `subprocess`, which under gevent forks, and so holds the server while its page tables are copied."""
    actions: list[tuple[Any, ...]] = [
        (os.POSIX_SPAWN_DUP2, channel, 0),
        (os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0),
    ]
    for descriptor in map(int, os.listdir("/dev/fd")):
        with suppress(OSError):  # the listing's own is closed by now
            if descriptor > 2 and os.get_inheritable(descriptor):  # as gunicorn's listening socket is
                actions.append((os.POSIX_SPAWN_CLOSE, descriptor))
    environment = {name: value for name, value in os.environ.items() if name.startswith(_PASSED_ON)}
    environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
    command = [sys.executable, "-P", "-m", __name__]
    # In a group of its own, Ctrl-C reaches it only through its parent.
    return psutil.Process(os.posix_spawn(sys.executable, command, environment, file_actions=actions, setpgroup=0))


class _Paced(io.RawIOBase):
    def __init__(self, channel: socket.socket, pause: Callable[[], None]) -> None:
        self._channel, self._pause = channel, pause

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._pause()
        return self._channel.recv_into(buffer, min(len(buffer), 2**16))


def _work() -> None:
    """The child's side. Its standard input is a socket to the parent."""
    os.set_blocking(0, True)
    try:
        job, memory, seconds = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):  # the parent has gone
        return
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _limit(memory, seconds)
    gc.set_threshold(100_000)  # or the collector walks a growing heap again and again
    try:
        reply = pickle.dumps((job(), None))
    except MemoryError:
        os._exit(_OUT_OF_MEMORY)
    except Exception as error:
        error.add_note(f"In the child process:\n{traceback.format_exc()}")
        reply = pickle.dumps((None, error))
    signal.alarm(0)
    with suppress(ConnectionError), open(0, "wb", closefd=False) as parent:
        parent.write(reply)


def _limit(memory: int, seconds: float) -> None:
    """The parent enforces the caps, on any system. These looser ones hold while it is too busy to look."""
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(int(seconds) + 1)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError, OSError):  # macOS refuses or ignores it
        most = psutil.Process().memory_info().vms + memory * 3 // 2
        resource.setrlimit(resource.RLIMIT_AS, (most, most))
    with suppress(OSError):  # if Linux runs short of memory, it kills this and spares the server
        Path("/proc/self/oom_score_adj").write_text("1000")


def _end_with_parent() -> None:
    with suppress(ConnectionError):
        os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    _work()
