"""The kinds of column that the tables share."""

from typing import Any, get_args

from sqlalchemy import BigInteger, Boolean, Column, DateTime, Enum, MetaData, Text, text

metadata = MetaData(
    naming_convention={
        "pk": "%(table_name)s_pkey",
        "fk": "%(table_name)s_%(column_0_name)s_fkey",
        "uq": "%(table_name)s_%(column_0_name)s_key",
        "ck": "%(table_name)s_%(constraint_name)s",
    }
)

TIME = DateTime(timezone=True)
NAME = Text(collation="C")  # ids and symbols sort by their bytes, as they do in the engine


def enum(name: str, values: Any) -> Enum:
    return Enum(*get_args(values), name=name, metadata=metadata)


def required(name: str, kind: Any, *more: Any) -> Column[Any]:
    return Column(name, kind, *more, nullable=False)


def id_column(*more: Any) -> Column[int]:
    return Column("id", BigInteger, *more, primary_key=True, autoincrement=bool(more))


def flag(name: str, default: bool) -> Column[bool]:
    return Column(name, Boolean, nullable=False, server_default=text(str(default).lower()))


def timer() -> list[Column[Any]]:
    return [Column("timer_due_at", TIME), Column("timer_rank", BigInteger)]


def cause() -> list[Column[Any]]:
    return [required("sequence", BigInteger), required("time", TIME)]
