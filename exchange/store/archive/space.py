"""Makes the room that archived rows took free again, without keeping the writer waiting."""

from collections.abc import Callable

from psycopg.errors import LockNotAvailable
from sqlalchemy import Connection, exc, text

TABLES = ("event_pages", "orders", "order_legs", "order_changes", "commands", "fix_messages", "fix_names")

# A table so small is rewritten in about a second.
SMALL_BYTES, SMALL_ROWS = 256 * 2**20, 100_000

_IS_SMALL = text(f"""
    SELECT pg_table_size(oid) <= {SMALL_BYTES} AND reltuples <= {SMALL_ROWS}
    FROM pg_class WHERE oid = to_regclass(:name)
""")
_INDEXES = text("""
    SELECT CAST(CAST(indexrelid AS regclass) AS text) FROM pg_index JOIN pg_class ON oid = indexrelid
    WHERE indrelid = to_regclass(:name) AND (NOT indisvalid AND relname ~ '_cc(new|old)[0-9]*$') = :half_built
""")


def reclaim(connection: Connection, rows_went: bool, is_quiet: Callable[[], bool]) -> None:
    """VACUUM lets later days use the room. An index keeps each page that one row still needs, so it is rebuilt."""
    for table in TABLES:
        half_built = _indexes(connection, table, half_built=True)  # by a run that was killed
        for index in half_built:
            connection.exec_driver_sql(f"DROP INDEX CONCURRENTLY {index}")
        if rows_went or half_built:
            connection.exec_driver_sql(f"VACUUM (ANALYZE) {table}")
            if not (is_quiet() and connection.scalar(_IS_SMALL, {"name": table}) and _rewrite(connection, table)):
                for index in _indexes(connection, table, half_built=False):
                    connection.exec_driver_sql(f"REINDEX INDEX CONCURRENTLY {index}")


def _indexes(connection: Connection, table: str, half_built: bool) -> list[str]:
    return list(connection.scalars(_INDEXES, {"name": table, "half_built": half_built}))


def _rewrite(connection: Connection, table: str) -> bool:
    """This gives the room back to the disk, but locks the table. It does not wait for a reader."""
    connection.exec_driver_sql("SET lock_timeout = '50ms'")
    try:
        connection.exec_driver_sql(f"VACUUM FULL {table}")
    except exc.OperationalError as error:
        if not isinstance(error.orig, LockNotAvailable):
            raise
        return False
    finally:
        connection.exec_driver_sql("SET lock_timeout = 0")
    return True
