"""Finding a row by a value that rises with its table's key, such as a time, without an index on that value."""

from typing import Any

from sqlalchemy import ColumnElement, Connection, func, select


def first_key(
    connection: Connection, key: ColumnElement[int], reached: ColumnElement[bool], *among: ColumnElement[bool]
) -> int:
    """A key that parts the rows: `reached` holds for those from it on, and for none before."""
    ends: Any = connection.execute(select(func.min(key), func.max(key)).where(*among)).one()
    low, high = ends[0] or 0, (ends[1] or 0) + 1
    while low < high:
        middle = (low + high) // 2
        row = connection.execute(select(key, reached).where(key >= middle, *among).order_by(key).limit(1)).first()
        if row is None or row[1]:
            high = middle
        else:
            low = row[0] + 1
    return low
