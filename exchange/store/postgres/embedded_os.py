"""Locks and waits for the embedded PostgreSQL. They poll: a blocking call would stall a whole gevent worker."""

import fcntl
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Self

import psutil

POLL_S = 0.02


class FolderLock:
    """An exclusive lock, released on leaving `with`. A forked child shares it; a program that we start does not."""

    def __init__(self, folder: Path) -> None:
        self._descriptor = os.open(folder, os.O_RDONLY)

    @classmethod
    def take(cls, folder: Path, wait_s: float) -> Self | None:
        lock = cls(folder)
        taken = False
        try:
            taken = wait_for(lock._try, wait_s)
        finally:
            if not taken:
                os.close(lock._descriptor)
        return lock if taken else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        fcntl.flock(self._descriptor, fcntl.LOCK_UN)  # Closing alone leaves it locked while a forked child lives.
        os.close(self._descriptor)

    def _try(self) -> bool:
        try:
            fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True


def is_locked(folder: Path) -> bool:
    if (lock := FolderLock.take(folder, 0)) is None:
        return True
    with lock:
        return False


def sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def is_alive(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_for(condition: Callable[[], bool], wait_s: float) -> bool:
    deadline = time.monotonic() + wait_s
    while not condition():
        if time.monotonic() >= deadline:
            return False
        time.sleep(POLL_S)
    return True
