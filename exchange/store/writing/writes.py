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

_TO_BRACES = bytes.maketrans(b"[]", b"{}")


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
    return Write(_update(table.name, names, _records(table)))


def _update(target: str, names: Iterable[str], source: str) -> str:
    assignments = ", ".join(f'"{name}" = r."{name}"' for name in names)
    return f"UPDATE {target} t SET {assignments} FROM {source} WHERE t.id = r.id"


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
# Only the last value may be for a JSON column.


def insert_values(table: Table, names: str, **derived: str) -> Write:
    """`derived` gives the SQL for other columns. A name that is no column's is a whole number for it to use."""
    values = {name: f'r."{name}"' for name in names.split() if name in table.columns} | derived
    columns, selected = ", ".join(f'"{name}"' for name in values), ", ".join(values.values())
    return _of_values(table, names, lambda rows: f"INSERT INTO {table.name} ({columns}) SELECT {selected} FROM {rows}")


def update_values(table: Table, names: str, inherited: bool = False) -> Write:
    """The first value is the row's id. `inherited`: the row may be in a table that inherits from this one."""
    target = table.name if inherited else f"ONLY {table.name}"
    return _of_values(table, names, partial(_update, target, names.split()[1:]))


def _of_values(table: Table, names: str, sql_from: Callable[[str], str]) -> Write:
    types = [table.columns[name].type if name in table.columns else Integer() for name in names.split()]
    alias = "r (" + ", ".join(f'"{name}"' for name in names.split()) + ")"
    by_column = _by_column_with_json if isinstance(types[-1], JSON) else _by_column
    arrays, row = (", ".join(_parameter(kind, is_array) for kind in types) for is_array in (True, False))
    lists = (", ".join([f"({row})"] * count) for count in range(1, FEW_ROWS + 1))
    for_few = [Write(sql_from(f"(VALUES {each}) {alias}"), _by_value) for each in lists]
    return Write(sql_from(f"(SELECT {arrays}) {alias}"), by_column, for_few)


def _parameter(kind: TypeEngine[Any], is_array: bool) -> str:
    """The SQL for a value of this type, or for each in an array of them."""
    if isinstance(kind, JSON):
        return "nullif(jsonb_array_elements({}::jsonb), 'null')" if is_array else "{}::jsonb"
    if isinstance(kind, DateTime):  # this multiplies in floating point, which is exact until the year 2255
        return f"timestamptz 'epoch' + {_parameter(BigInteger(), is_array)} * interval '1 microsecond'"
    name = kind.name if isinstance(kind, Enum) else "text" if isinstance(kind, Text) else str(kind)
    return f"unnest({{}}::{name}[])" if is_array else f"{{}}::{name}"


def _by_value(rows: list[Values]) -> Parameters:
    return [
        None if value is None else _json(value) if type(value) in (dict, tuple) else str(value).encode()
        for row in rows
        for value in row
    ]


def _by_column(rows: list[Values]) -> Parameters:
    return _arrays(zip(*rows, strict=True))


def _by_column_with_json(rows: list[Values]) -> Parameters:
    *columns, last = zip(*rows, strict=True)
    return [*_arrays(columns), _json(last)]


def _arrays(columns: Iterable[Values]) -> Parameters:
    """PostgreSQL's arrays are JSON's with other brackets, unless a text in them holds a bracket or an escape."""
    # A column of nulls goes empty, since PostgreSQL fills one that runs out before the others with nulls.
    arrays = [() if each[0] is None and each.count(None) == len(each) else each for each in columns]
    text = orjson.dumps(arrays)[1:-1]
    if b"\\" in text or text.count(b"[") + text.count(b"]") > 2 * len(arrays):
        return [f"{{{','.join(map(_quoted, each))}}}".encode() for each in arrays]
    return [*text.replace(b"],[", b"]\n[").translate(_TO_BRACES).split(b"\n")]


def _quoted(value: object) -> str:
    return "null" if value is None else '"' + str(value).replace("\\", "\\\\").replace('"', '\\"') + '"'
