"""What can befall a running exchange. Each returns once the harm is done and any dead server is started again."""

import os
import signal
from contextlib import contextmanager, suppress

import psutil
import psycopg

from exchange.store.postgres.embedded_os import is_alive
from tests.support.venues import eventually


def kill_master(server):
    worker = server.worker().pid
    server.process.kill()
    server.process.wait()
    server.start()
    eventually(lambda: not is_alive(worker))


def kill_worker(server):
    worker = server.worker()
    worker.kill()
    eventually(lambda: not is_alive(worker.pid))


def kill_both(server):
    server.kill()
    server.start()


def postmaster(data_dir):
    return psutil.Process(int((data_dir / "postgres" / "postmaster.pid").read_text().split()[0]))


def kill_postgres(data_dir, children=True):
    parent = postmaster(data_dir)
    doomed = [parent, *(parent.children() if children else ())]
    for process in doomed:
        with suppress(ProcessLookupError):
            os.kill(process.pid, signal.SIGKILL)
    eventually(lambda: not any(is_alive(process.pid) for process in doomed))


def cut_commit(proxy, when):
    proxy.catch(when)
    assert proxy.caught.wait(30)
    proxy.cut()


@contextmanager
def commits_held(conninfo, table="commands"):
    with psycopg.connect(conninfo) as connection:
        connection.execute(f"LOCK {table} IN EXCLUSIVE MODE")
        yield


def of_an_embedded_server(server, data_dir):
    return {
        "kill the master": lambda: kill_master(server),
        "kill the worker": lambda: kill_worker(server),
        "kill both": lambda: kill_both(server),
        "kill the postmaster": lambda: kill_postgres(data_dir, children=False),
        "kill all of PostgreSQL": lambda: kill_postgres(data_dir),
    }


def of_a_connection(proxy):
    return {f"cut {when} the commit": lambda when=when: cut_commit(proxy, when) for when in ("before", "after")}
