"""Between Python's values and the API's JSON. A price is never a float on the way."""

from collections.abc import Callable, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache, partial
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Any, Union, get_args, get_origin, get_type_hints

Json = dict[str, Any]
Price = Decimal | str | int  # dollars
When = datetime | date | str  # a time with its zone, or a trading day

# For the fields that no class declares, such as those of an event's data.
DECIMALS = {"price", "bid", "ask", "strike", "percent", "amount", "premium", "over", "total", "max_spread"}
DECIMALS |= {"band_percent", "band_amount", "auto_match_limit", "last"}
DATES = {"date", "expiry"}


def to_json(value: Any, name: str = "") -> Any:
    """A field that is None is left out, and a trailing underscore is dropped from a name, as in `class_`."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        raise TypeError(f"{name}: {value!r} is a float, which is not exact. Give a string, a Decimal or an int.")
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, datetime) and value.utcoffset() is None:
        raise ValueError(f"{name}: {value} has no time zone. Give an aware datetime, or a date for a trading day.")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, Reply):
        return value.json
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key.removesuffix("_"): to_json(each, key) for key, each in value.items() if each is not None}
    if hasattr(value, "__index__"):  # such as NumPy's integers
        return int(value)
    if hasattr(value, "__iter__") and not isinstance(value, bytes):
        return [to_json(each, name) for each in value]
    raise TypeError(f"{name}: a {type(value).__name__} cannot be sent.")


def to_query(parameters: Mapping[str, Any]) -> dict[str, str]:
    def text(name: str, value: Any) -> str:
        if value in ("", []):  # the server would take it for no filter, and answer with everything
            raise ValueError(f"{name}: It is empty. Give a value, or leave it out.")
        if isinstance(value, list):
            return ",".join(map(str, value))
        return str(value).lower() if isinstance(value, bool) else str(value)

    return {name: text(name, value) for name, value in to_json(parameters).items()}


class Reply:
    """A JSON object whose fields are attributes. `json` is the object as it came, and `class` is spelled `class_`.

    A declared field that the server left out is None, or an empty list. One that is not declared can be read too.
    """

    def __init__(self, json: Json) -> None:
        self.json = json

    if not TYPE_CHECKING:  # so that a type checker still catches a misspelt field

        def __getattr__(self, name):
            if name == "json" or name.startswith("_"):
                raise AttributeError(name)
            key, readers = name.removesuffix("_"), _readers(type(self))
            if name in readers:
                value = readers[name](self.json.get(key))
            elif key in self.json:
                value = _by_name(key, self.json[key])
            else:
                raise AttributeError(f"This {type(self).__name__} has no {name}. It has {', '.join(self.json)}.")
            self.__dict__[name] = value
            return value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Reply) and type(self) is type(other) and self.json == other.json

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *get_type_hints(type(self))})

    def __repr__(self) -> str:
        shown = (f"{key}={'...' if key == 'api_key' else repr(value)}" for key, value in self.json.items()
                 if value is not None)  # fmt: skip
        return f"{type(self).__name__}({', '.join(shown)})"


class Fields(Reply):
    """An object whose fields depend on its kind, such as an event's data. Prices and times are read by their names."""

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def get(self, name: str, default: Any = None) -> Any:
        return getattr(self, name, default)


def _by_name(name: str, value: Any) -> Any:
    if isinstance(value, dict):
        return Fields(value)
    if isinstance(value, list):
        return [_by_name(name, each) for each in value]
    if isinstance(value, str):
        try:
            if name in DECIMALS or name.endswith("_price"):
                return Decimal(value)
            if name == "time" or name.endswith("_at"):
                return datetime.fromisoformat(value)
            if name in DATES:
                return date.fromisoformat(value)
        except (ValueError, ArithmeticError):  # a field that only shares the name
            pass
    return value


@cache
def _readers(kind: type) -> dict[str, Callable[[Any], Any]]:
    return {name: _reader(hint) for name, hint in get_type_hints(kind).items()}


def _reader(hint: Any) -> Callable[[Any], Any]:
    if get_origin(hint) in (Union, UnionType):
        (hint,) = (each for each in get_args(hint) if each is not NoneType)
    if get_origin(hint) is list:
        item = _reader(get_args(hint)[0])
        return lambda values: [item(each) for each in values or ()]
    read: Callable[[Any], Any]
    if hint in (datetime, date, time):
        read = hint.fromisoformat
    elif hasattr(hint, "_fields"):
        read = partial(_named_tuple, hint)
    elif hint is Decimal or (isinstance(hint, type) and issubclass(hint, Reply | Exception)):
        read = hint
    else:
        return lambda value: value
    return lambda value: None if value is None else read(value)


def _named_tuple(kind: Any, json: Json) -> Any:
    return kind(*(read(json.get(name)) for name, read in _readers(kind).items()))
