"""How far the archive has got, for those who number things or look for what is gone."""

from sqlalchemy import Connection, func, select

from exchange.store.schema import ledgers


def last_events(connection: Connection, stream: str | None = None) -> dict[str, int]:
    """By stream, the number of the last event that has been moved."""
    column = ledgers.archived_streams.c
    query = select(column.stream, column.last_event)
    return {row[0]: row[1] for row in connection.execute(query.where(column.stream == stream) if stream else query)}


def last_event(connection: Connection, stream: str) -> int:
    return last_events(connection, stream).get(stream, 0)


def last_order(connection: Connection) -> int:
    file = ledgers.archive_files.c
    return connection.scalar(select(func.max(file.highest)).where(file.contents == "orders")) or 0
