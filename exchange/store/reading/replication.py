"""What a primary can say of its synchronous replicas."""

import re
from time import monotonic

import gevent
from sqlalchemy import Connection, text

from exchange.store.database import ReplicaAway, Unavailable

CONFIRMATION_WAIT_S = 2.0
POLL_S = 0.001

_WAITS = "current_setting('synchronous_standby_names') <> '' AND current_setting('synchronous_commit') <> 'local'"

# A user without pg_read_all_stats sees that a replica is connected, but not its state.
IS_AWAY = f"""
    SELECT CASE WHEN {_WAITS} THEN NOT EXISTS (
        SELECT FROM pg_stat_replication WHERE coalesce(sync_state, 'sync') IN ('sync', 'quorum')
    ) ELSE false END
"""
_POSITION = text(f"""
    SELECT CAST(pg_current_wal_flush_lsn() AS text), pg_has_role('pg_read_all_stats', 'USAGE'),
        current_setting('synchronous_standby_names')
    WHERE NOT pg_is_in_recovery() AND {_WAITS}
""")
_HAVE_IT = text("""
    SELECT count(*) FROM pg_stat_replication
    WHERE sync_state IN ('sync', 'quorum') AND flush_lsn >= CAST(:position AS pg_lsn)
""")


def await_replicas(connection: Connection) -> None:
    """Return once the synchronous replicas, if this is a primary that has any, hold all that it has shown so far.

    PostgreSQL shows a commit as soon as its wait for them is cancelled, though a promotion would then lose it.
    """
    found = connection.execute(_POSITION).first()
    if found is None:
        return
    position, may_see, names = found
    if not may_see:
        raise Unavailable(
            "This user cannot see what the primary's synchronous replica has confirmed. "
            "Read from the replica, or GRANT pg_read_all_stats to the user."
        )
    how_many = re.match(r"\s*(?:any|first)?\s*(\d+)\s*\(", names, re.IGNORECASE)
    needed = int(how_many[1]) if how_many else 1
    deadline = monotonic() + CONFIRMATION_WAIT_S
    while connection.execute(_HAVE_IT, {"position": position}).scalar_one() < needed:
        if monotonic() > deadline:
            raise ReplicaAway
        gevent.sleep(POLL_S)
