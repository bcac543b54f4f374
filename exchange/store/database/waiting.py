"""A connection that never waits for ever.

A frozen PostgreSQL still acknowledges packets, so keepalives miss it, and it enforces no `statement_timeout`. When a
statement has been silent for a while, a second connection therefore asks whether the server is working on it.
"""

import re
from typing import Any

import psycopg
from psycopg.abc import PQGen

Route = dict[str, Any]  # libpq's options, for one host

TICK_S = 0.1  # psycopg's own
QUICK_S = 5.0  # for a statement that has no reason to take long
ASK_EVERY_S = 2.0
DOUBTS = 2  # answers in a row, short of "it is working", after which the wait is given up
POOLED_DOUBTS = 12  # a pooler with no connection to spare leaves the question unanswered too

# While it waits for its client, a backend has either not had our statement, or cannot get its answer to us.
_IS_WORKING = """
    SELECT FROM pg_stat_activity
    WHERE (pid = %(pid)s OR application_name = %(name)s) AND wait_event_type IS DISTINCT FROM 'Client'
"""
_SAID_BY_A_SERVER = re.compile(r"\w:  ")  # as in "FATAL:  too many connections", in any language


class Frozen(psycopg.OperationalError):
    def __init__(self, route: Route, pooled: bool = False) -> None:
        or_else = ", or its pooler has no connection to spare" if pooled else ""
        super().__init__(f"{place_of(route)}: PostgreSQL has stopped answering{or_else}")


class WatchedConnection(psycopg.Connection[Any]):
    longest_wait_s: float = QUICK_S  # with `inf`, for as long as the server is seen to work
    route: Route  # with the host that it reached
    backend: int | None = None  # its process id, unless a pooler stands between

    def wait(self, gen: PQGen[Any], *args: Any, **more: Any) -> Any:
        try:
            wanted = next(gen)
        except StopIteration as done:  # as for most rows of a COPY
            return done.value
        try:
            return super().wait(self._watching(gen, wanted), *args, **more)
        except Frozen:
            self.pgconn.finish()
            raise

    def _watching(self, gen: PQGen[Any], wanted: Any) -> PQGen[Any]:
        """Silence is counted in psycopg's ticks, so that a pause of our own is not held against the server."""
        ticks = doubts = 0
        pooled = self.backend is None
        while True:
            if ready := (yield wanted):
                ticks = doubts = 0
            else:
                ticks += 1
                if doubts >= (POOLED_DOUBTS if pooled else DOUBTS) or ticks * TICK_S >= self.longest_wait_s:
                    raise Frozen(self.route, pooled)
                if self.longest_wait_s > QUICK_S and ticks % round(ASK_EVERY_S / TICK_S) == 0:
                    doubts = 0 if is_working(self.route, self.backend) else doubts + 1
            try:
                wanted = gen.send(ready)
            except StopIteration as done:
                return done.value


def is_working(route: Route, pid: int | None = None, application_name: str | None = None) -> bool:
    """Does the server answer, and is the backend with this id or name, if one is given, busy with a statement?"""
    anyhow: Route = route | {"target_session_attrs": "any"}
    try:
        with WatchedConnection.connect(autocommit=True, **anyhow) as asking:
            asking.route = route
            found = asking.execute(_IS_WORKING, {"pid": pid, "name": application_name}).rowcount
        return found > 0 or not (pid or application_name)
    except psycopg.Error as error:  # one that refuses the connection or the question is at least alive
        return bool(error.sqlstate or _SAID_BY_A_SERVER.search(str(error)))


def place_of(route: Route) -> str:
    host, port = route.get("host") or route.get("hostaddr") or "the default host", route.get("port")
    return f"{host}, port {port}" if port else str(host)
