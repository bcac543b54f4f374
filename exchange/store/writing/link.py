"""The writer's own connections: one holds the lock and commits, one looks up finished orders, and one is its pulse."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from datetime import date
from time import monotonic
from typing import NamedTuple

import orjson
import psycopg
from sqlalchemy import Connection, NullPool, event, exc, select

from exchange.model.commands import OrderRef
from exchange.model.fix import Name
from exchange.model.orders import Order
from exchange.store.database import READ_TIMEOUT_S, ReplicaAway, Unavailable, answered_within, connect, engine_for
from exchange.store.reading import loader, past_trades, queries, records, replication
from exchange.store.schema import tables
from exchange.store.writing import lock
from exchange.store.writing.statement import Statement
from exchange.store.writing.wire import COMMIT_TIMEOUT_S, CONNECTION_ERRORS, Unanswered, Wire, lost

# Plans are made once, while tables may still be tiny, so they must not be ones that only suit tiny tables.
_SETTINGS = """
    SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off; SET enable_hashjoin = off;
    SET enable_mergejoin = off; SET work_mem = '32MB'; RESET enable_sort;
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'
"""
# With stale statistics, PostgreSQL would otherwise sort all live orders again for each chunk.
_FOR_LOADING = """
    RESET plan_cache_mode; RESET enable_seqscan; RESET enable_hashjoin; RESET enable_mergejoin; SET enable_sort = off
"""
# So that a long statement of a writer that has died lets go of the lock. Not every system has it.
_NOTICE_A_DEAD_CLIENT = "SET client_connection_check_interval = '1s'"
_WAITS_FOR_A_REPLICA = "SELECT FROM pg_stat_activity WHERE pid = %s AND wait_event = 'SyncRep'"
_FIND_ORDERS = """
    SELECT id FROM orders WHERE id = ANY (ARRAY(SELECT json_array_elements_text($1::json)::bigint))
    UNION
    SELECT found.id FROM json_array_elements($2::json) name, LATERAL (
        SELECT id FROM orders WHERE participant_id = name->>0 AND client_order_id = name->>1 LIMIT 1
    ) found
"""
_FIND_FIX_NAMES = """
    SELECT json_agg(json_build_array(participant_id, name, order_id, fingerprint, day))
    FROM json_array_elements($1::json) key, LATERAL (
        SELECT * FROM fix_names WHERE participant_id = key->>0 AND name = key->>1 ORDER BY day DESC LIMIT 1
    ) latest
"""


class Recalled(NamedTuple):
    orders: list[Order]
    route_reports: list[tuple[int, str]]


class Link:
    def __init__(self, conninfo: str) -> None:
        self._conninfo = conninfo
        self._pulse: lock.Pulse | None = None
        self._replica_away_since: float | None = None
        engine = engine_for(conninfo, poolclass=NullPool)
        with ExitStack() as opened:
            self._writing, self._reading = (self._open(engine.connect(), opened) for _ in range(2))
            opened.enter_context(answered_within(self._reading.connection, READ_TIMEOUT_S))
            with answered_within(self.connection):
                with suppress(exc.DataError):
                    self.connection.exec_driver_sql(_NOTICE_A_DEAD_CLIENT)
                self._pid: int = self.connection.exec_driver_sql("SELECT pg_backend_pid()").scalar_one()
            self._opened = opened.pop_all()
        self.watch = lock.Watch(self.connection)

    def _open(self, connection: Connection, opened: ExitStack) -> Wire:
        opened.callback(connection.invalidate)
        connection.exec_driver_sql(_SETTINGS)
        event.listen(connection, "after_cursor_execute", self._note_progress)
        return Wire(connection, self._note_progress)

    def close(self) -> None:
        self._opened.close()

    def try_lock(self) -> bool:
        """Become the one writer, until this is closed."""
        if not lock.try_lock(self.connection):
            return False
        self._pulse = lock.Pulse(connect(self._conninfo), self._pid)
        self._opened.callback(self._pulse.stop)
        return True

    def _note_progress(self, *_: object) -> None:
        if self._pulse:
            self._pulse.progress_at = monotonic()

    @property
    def connection(self) -> Connection:
        return self._writing.connection

    def load(self) -> loader.Loaded:
        self.connection.exec_driver_sql(_FOR_LOADING)
        loaded = loader.load(self.connection)
        self.connection.exec_driver_sql(_SETTINGS)
        return loaded

    def commit(self, statement: Statement) -> None:
        """Raises BadRows if nothing was written, and Unavailable if the outcome is unknown or we were fenced out."""
        if statement.overflow:
            with nullcontext() if self._writing.in_transaction else self.transaction():
                for each in (statement._replace(overflow=()), *statement.overflow):
                    self.commit(each)
            return
        try:
            self._writing.run(statement.sql, statement.parameters)
        except Unanswered:
            if self._awaits_a_replica():
                raise ReplicaAway from None
            raise
        self._replica_away_since = None

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """The statements given to `commit` within it are committed together, at its end."""
        self._writing.run("BEGIN", [])
        try:
            yield
        except Unavailable:
            raise  # the connection will be closed
        except Exception:
            self._writing.roll_back()
            raise
        self.commit(Statement("COMMIT", []))

    def ping(self) -> None:
        """Raises Unavailable if we are no longer the writer, or if a commit would have timed out by now."""
        if not self.replica_is_away():
            self._replica_away_since = None
        elif self._replica_away_since is None:
            self._replica_away_since = monotonic()
        elif monotonic() - self._replica_away_since > COMMIT_TIMEOUT_S:
            raise ReplicaAway

    def replica_is_away(self) -> bool:
        return self._writing.run(replication.IS_AWAY, []).get_value(0, 0) == b"t"

    def _awaits_a_replica(self) -> bool:
        """On a connection of its own, since a look-up may be using the other."""
        with suppress(psycopg.Error), connect(self._conninfo) as connection:
            return connection.execute(_WAITS_FOR_A_REPLICA, [self._pid]).rowcount > 0
        return False

    def recall(self, refs: Sequence[OrderRef], reported_order_ids: list[int]) -> Recalled:
        try:
            return self._recall(refs, reported_order_ids)
        except CONNECTION_ERRORS as error:
            raise lost(error) from error

    def recall_fix_names(self, names: list[tuple[str, str]]) -> dict[tuple[str, str], Name]:
        found = orjson.loads(self._reading.run(_FIND_FIX_NAMES, [orjson.dumps(names)]).get_value(0, 0) or b"[]")
        return {
            (firm, name): Name(id, fingerprint, date.fromisoformat(day)) for firm, name, id, fingerprint, day in found
        }

    def recall_trade(self, trade_id: int) -> past_trades.Found:
        try:
            return past_trades.fetch(self._reading.connection, trade_id)
        except CONNECTION_ERRORS as error:
            raise lost(error) from error

    def _recall(self, refs: Sequence[OrderRef], reported_order_ids: list[int]) -> Recalled:
        connection, recalled = self._reading.connection, Recalled([], [])

        # Nearly every client_order_id is new, so a quick look comes first.
        ids, names = [ref for ref in refs if isinstance(ref, int)], [ref for ref in refs if isinstance(ref, tuple)]
        result = self._reading.run(_FIND_ORDERS, [orjson.dumps(ids), orjson.dumps(names)])
        if found := [int(result.get_value(row, 0) or 0) for row in range(result.ntuples)]:
            recalled.orders.extend(queries.orders_by_id(connection, found).values())
        if reported_order_ids:
            reports = tables.route_reports.c
            seen = select(reports.order_id, reports.report_id).where(
                records.among(reports.order_id, reported_order_ids)
            )
            recalled.route_reports.extend((order_id, name) for order_id, name in connection.execute(seen) if name)
        return recalled
