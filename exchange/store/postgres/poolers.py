"""A connection pooler in transaction mode lends out a backend for each statement, and the writer needs its own."""

from exchange.store.database import connect

TRIES = 4

REFUSAL = (
    "It is behind a connection pooler in transaction mode, such as PgBouncer's. The writer's lock and its prepared "
    "statements need a connection of their own. Connect to PostgreSQL directly, or set pool_mode = session."
)


def shares_backends(conninfo: str) -> bool:
    """Whichever way such a pooler picks a backend, one connection soon meets two, or two meet the same."""
    with connect(conninfo) as one, connect(conninfo) as another:
        first, second = (
            {connection.execute("SELECT pg_backend_pid(), pg_postmaster_start_time()").fetchone() for _ in range(TRIES)}
            for connection in (one, another)
        )
    return len(first) > 1 or len(second) > 1 or first == second
