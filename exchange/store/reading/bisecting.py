"""Finding a row by a value that rises with its table's key, such as a time, without an index on that value."""

from sqlalchemy import ColumnElement, Connection, case, func, select, true


def dividing_key(
    key: ColumnElement[int], reached: ColumnElement[bool], *among: ColumnElement[bool]
) -> ColumnElement[int]:
    """A subquery for a key that parts the rows: `reached` holds for those from it on, and for none before."""
    ends = func.coalesce(func.min(key), 0).label("low"), (func.coalesce(func.max(key), 0) + 1).label("high")
    span = select(*ends).where(*among).correlate(None).cte(recursive=True, nesting=True)
    low, high = span.c
    middle = low + (high - low) // 2
    probe = select(key.label("key"), reached.label("reached")).where(key >= middle, *among).order_by(key).limit(1)
    found = probe.correlate(span).lateral()
    too_early = found.c.reached.is_(False)
    halved = select(case((too_early, found.c.key + 1), else_=low), case((too_early, high), else_=middle))
    spans = span.union_all(halved.select_from(span.outerjoin(found, true())).where(low < high))
    return select(func.max(spans.c.low)).scalar_subquery()


def first_key(
    connection: Connection, key: ColumnElement[int], reached: ColumnElement[bool], *among: ColumnElement[bool]
) -> int:
    return int(connection.execute(select(dividing_key(key, reached, *among))).scalar_one())
