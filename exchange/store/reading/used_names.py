"""Every name that a firm has given an order, by HTTP or by FIX."""

from collections.abc import Iterator

from sqlalchemy import Connection, select, tuple_

from exchange.store.schema import fix, tables

CHUNK = 1_000


def used_names(connection: Connection) -> Iterator[list[tuple[str, str]]]:
    connection.exec_driver_sql("SET enable_sort = off")  # whatever the statistics, walk the index
    for name in (tables.orders.c.client_order_id, fix.names.c.name):
        key, after = (name.table.c.participant_id, name), ("", "")
        query = select(*key).where(name.is_not(None)).order_by(*key).limit(CHUNK)
        while names := [(row[0], row[1]) for row in connection.execute(query.where(tuple_(*key) > after))]:
            yield names
            after = names[-1]
