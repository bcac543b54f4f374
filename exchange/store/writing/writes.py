"""The SQL of one write to one table, and how its rows are sent.

Most tables' rows are dicts, sent as JSON. The busiest tables' are tuples, sent as an array for each column, which
costs both us and PostgreSQL far less. A few tuples can also go as a parameter for each value.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import orjson
from msgspec import Struct, structs
from sqlalchemy import JSON, BigInteger, DateTime, DefaultClause, Enum, Integer, Table, Text
from sqlalchemy.types import TypeEngine

Row = dict[str, Any]
Values = tuple[Any, ...]
Parameters = list[bytes | None]


FEW_ROWS = 3


def _as_json(rows: list[Row]) -> Parameters:
    return [_json(rows)]


@dataclass(frozen=True, slots=True, eq=False)
class Write:
    sql: str  # with {} for each parameter
    parameters: Callable[[list[Any]], Parameters] = _as_json  # of its rows
    for_few: Sequence["Write"] = ()  # the same for just one row, for two and so on, which PostgreSQL starts sooner


# Rows as dicts


def insert(table: Table) -> Write:
    columns = [column for column in table.columns if column.identity is None]
    names = ", ".join(f'"{column.name}"' for column in columns)
    values = ", ".join(
        f'coalesce(r."{column.name}", {column.server_default.arg})'
        if isinstance(column.server_default, DefaultClause)
        else f'r."{column.name}"'
        for column in columns
    )
    return Write(f"INSERT INTO {table.name} ({names}) SELECT {values} FROM {_records(table)}")


def upsert(table: Table, keep: Sequence[str] = (), **otherwise: str) -> Write:
    """`keep` names the columns that only the first write sets. `otherwise` gives what later writes set others to."""
    key = ", ".join(column.name for column in table.primary_key)
    changing = [column.name for column in table.columns if not column.primary_key and column.name not in keep]
    assignments = ", ".join(f'"{name}" = ' + otherwise.get(name, f'excluded."{name}"') for name in changing)
    return Write(f"{insert(table).sql} ON CONFLICT ({key}) DO UPDATE SET {assignments}")


def update(table: Table, names: Sequence[str]) -> Write:
    return Write(_update(table, names, _records(table)))


def _update(table: Table, names: Iterable[str], source: str) -> str:
    assignments = ", ".join(f'"{name}" = r."{name}"' for name in names)
    return f"UPDATE {table.name} t SET {assignments} FROM {source} WHERE t.id = r.id"


def _records(table: Table) -> str:
    return f"json_populate_recordset(NULL::{table.name}, {{}}::json) r"


def _json(value: object) -> bytes:
    return orjson.dumps(value, default=_plain)


def _plain(value: Any) -> Any:
    if isinstance(value, Struct):
        return structs.asdict(value)
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        return value._asdict()
    raise TypeError(f"{type(value).__name__} has no JSON form")


# Rows as tuples. `names` lists their values, with spaces between. A time is in microseconds, as in the model.


def insert_values(table: Table, names: str, **derived: str) -> Write:
    """`derived` gives the SQL for other columns. A name that is no column's is a whole number for it to use."""
    values = {name: f'r."{name}"' for name in names.split() if name in table.columns} | derived
    columns, selected = ", ".join(f'"{name}"' for name in values), ", ".join(values.values())
    return _of_values(table, names, lambda rows: f"INSERT INTO {table.name} ({columns}) SELECT {selected} FROM {rows}")


def update_values(table: Table, names: str) -> Write:
    """The first value is the row's id."""
    return _of_values(table, names, partial(_update, table, names.split()[1:]))


def _of_values(table: Table, names: str, sql_from: Callable[[str], str]) -> Write:
    types = [table.columns[name].type if name in table.columns else Integer() for name in names.split()]
    json_at = [at for at, kind in enumerate(types) if isinstance(kind, JSON)]
    encoders = [_json if isinstance(kind, JSON) else _array for kind in types]
    alias = "r (" + ", ".join(f'"{name}"' for name in names.split()) + ")"

    def by_column(rows: list[Values]) -> Parameters:
        return [encode(values) for encode, values in zip(encoders, zip(*rows, strict=True), strict=True)]

    def by_value(rows: list[Values]) -> Parameters:
        return [
            None if value is None else _json(value) if at in json_at else str(value).encode()
            for row in rows
            for at, value in enumerate(row)
        ]

    arrays, row = (", ".join(_parameter(kind, is_array) for kind in types) for is_array in (True, False))
    lists = (", ".join([f"({row})"] * count) for count in range(1, FEW_ROWS + 1))
    for_few = [Write(sql_from(f"(VALUES {each}) {alias}"), by_value) for each in lists]
    return Write(sql_from(f"(SELECT {arrays}) {alias}"), by_column, for_few)


def _parameter(kind: TypeEngine[Any], is_array: bool) -> str:
    """The SQL for a value of this type, or for each in an array of them."""
    if isinstance(kind, JSON):
        return "nullif(jsonb_array_elements({}::jsonb), 'null')" if is_array else "{}::jsonb"
    if isinstance(kind, DateTime):  # this multiplies in floating point, which is exact until the year 2255
        return f"timestamptz 'epoch' + {_parameter(BigInteger(), is_array)} * interval '1 microsecond'"
    name = kind.name if isinstance(kind, Enum) else "text" if isinstance(kind, Text) else str(kind)
    return f"unnest({{}}::{name}[])" if is_array else f"{{}}::{name}"


def _array(values: Values) -> bytes:
    """PostgreSQL reads JSON's values in an array of its own, but not all of JSON's escapes."""
    if values[0] is None and values.count(None) == len(values):
        return b"{}"  # a column that runs out before the others is filled with nulls
    items = orjson.dumps(values)[1:-1]
    if b"\\" in items:
        items = ",".join("null" if text is None else _quoted(text) for text in values).encode()
    return b"{%b}" % items


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
