"""The SQL of one write to one table, and how its rows are sent.

Most tables' rows are dicts, sent as JSON. The busiest tables' are tuples, sent as an array for each column, which
costs both us and PostgreSQL far less.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import orjson
from msgspec import Struct, structs
from sqlalchemy import JSON, DateTime, DefaultClause, Enum, Table, Text

Row = dict[str, Any]
Values = tuple[Any, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Write:
    sql: str  # with {} for each parameter
    columns: tuple[Callable[[Values], bytes], ...] = ()  # what encodes each. With none, the rows are one JSON array.

    def parameters(self, rows: list[Any]) -> list[bytes]:
        if not self.columns:
            return [_json(rows)]
        return [encode(values) for encode, values in zip(self.columns, zip(*rows, strict=True), strict=True)]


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
    source, encoders = _arrays(table, names)
    values = {name: f'r."{name}"' for name in names.split() if name in table.columns} | derived
    columns = ", ".join(f'"{name}"' for name in values)
    return Write(f"INSERT INTO {table.name} ({columns}) SELECT {', '.join(values.values())} FROM {source}", encoders)


def update_values(table: Table, names: str) -> Write:
    """The first value is the row's id."""
    source, encoders = _arrays(table, names)
    return Write(_update(table, names.split()[1:], source), encoders)


def _arrays(table: Table, names: str) -> tuple[str, tuple[Callable[[Values], bytes], ...]]:
    types = {name: table.columns[name].type if name in table.columns else "integer" for name in names.split()}
    selected = ", ".join(f'{_elements(kind)} AS "{name}"' for name, kind in types.items())
    return f"(SELECT {selected}) r", tuple(_json if isinstance(kind, JSON) else _array for kind in types.values())


def _elements(kind: object) -> str:
    match kind:
        case JSON():
            return "nullif(jsonb_array_elements({}::jsonb), 'null')"
        case DateTime():  # this multiplies in floating point, which is exact until the year 2255
            return "timestamptz 'epoch' + unnest({}::bigint[]) * interval '1 microsecond'"
        case Enum():
            return f"unnest({{}}::{kind.name}[])"
        case Text():
            return "unnest({}::text[])"
    return f"unnest({{}}::{kind}[])"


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
