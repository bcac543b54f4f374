"""Request schemas, and how a request is read through one."""

import json
from collections.abc import Callable, Iterator
from decimal import Decimal, InvalidOperation
from functools import cached_property
from hashlib import blake2b
from itertools import islice
from typing import Any

import orjson
from marshmallow import Schema, ValidationError, fields, post_load
from marshmallow.validate import Length

from api.http.fields import Value, Whole
from exchange.model.errors import Rejected, invalid
from exchange.model.limits import MAX_PAGE

Data = dict[str, Any]

MOST_FIELDS_NAMED = 20


class InvalidFields(Rejected):
    def __init__(self, messages: dict[str, list[str]]) -> None:
        super().__init__("invalid_request", " ".join(f"{name}: {' '.join(said)}" for name, said in messages.items()))
        self.messages = messages


class Form(Schema):
    """A null is the same as leaving the field out, and an unknown field is refused by name."""

    error_messages = {"type": "Must be a JSON object.", "unknown": "Unknown field."}  # noqa: RUF012

    def read(self, data: Any) -> Data:
        try:
            return self.convert(data)
        except ValueError:
            pass
        try:
            loaded: Data = self.load(data)
        except ValidationError as error:
            raise InvalidFields(dict(islice(_flatten(error.messages, ""), MOST_FIELDS_NAMED))) from None
        return loaded

    def convert(self, data: Any) -> Data:
        """What `load` gives for a good request, through the same fields, in a tenth of the time.

        It visits only the fields that were sent, and gives up at the first fault; `load` then names them all.
        """
        if type(data) is not dict:
            raise ValueError
        converters, loaded = self._converters, {}
        for name, value in data.items():
            if name not in converters:
                raise ValueError
            if value is not None:
                attribute, convert = converters[name]
                loaded[attribute] = convert(value)
        if not loaded.keys() >= self._required:
            raise ValueError
        return loaded

    @post_load
    def _drop_nulls(self, loaded: Data, **_: Any) -> Data:
        return {name: value for name, value in loaded.items() if value is not None}

    @cached_property
    def _converters(self) -> dict[str, tuple[str, Callable[[Any], Any]]]:
        return {field.data_key or name: (name, _converter(field)) for name, field in self.load_fields.items()}

    @cached_property
    def _required(self) -> set[str]:
        return {name for name, field in self.load_fields.items() if field.required}


class PageQuery(Form):
    after = Whole(0, in_query=True, about="The `next` of the page before.")
    limit = Whole(1, MAX_PAGE, in_query=True, about="100 if not given.")


def nested(form: type[Form], required: bool = False) -> fields.Nested:
    return fields.Nested(form, required=required, allow_none=not required)


def list_of(item: fields.Field[Any], most: int, required: bool = False) -> fields.List[Any]:
    return _BoundedList(item, most, required)


def each_on_its_merits(*forms: str) -> fields.Raw:
    """An item that the route reads by itself, so that a bad one fails alone. `forms` names its schemas."""
    return fields.Raw(allow_none=True, metadata={"anyOf": [{"$ref": f"#/components/schemas/{name}"} for name in forms]})


class _BoundedList(fields.List[Any]):
    def __init__(self, item: fields.Field[Any], most: int, required: bool) -> None:
        length = Length(max=most, error=f"At most {most:,} items.")
        super().__init__(item, validate=length, required=required, allow_none=not required)
        self.most = most

    def _deserialize(self, value: Any, attr: str | None, data: Any, **options: Any) -> list[Any]:
        if type(value) is list:
            self._validate(value)  # before any work is spent on the items
        return super()._deserialize(value, attr, data, **options)


def _converter(field: fields.Field[Any]) -> Callable[[Any], Any]:
    if isinstance(field, Value):
        return field.convert
    if isinstance(field, fields.Nested) and isinstance(field.schema, Form):
        return field.schema.convert
    assert isinstance(field, _BoundedList)
    each = None if isinstance(field.inner, fields.Raw) else _converter(field.inner)

    def convert_list(items: Any) -> list[Any]:
        if type(items) is not list or len(items) > field.most:
            raise ValueError
        return list(map(each, items)) if each else items

    return convert_list


def _flatten(messages: Any, path: str) -> Iterator[tuple[str, list[str]]]:
    if not isinstance(messages, dict):
        yield path or "body", list(messages)
        return
    for name, inner in messages.items():
        printable = ascii(name)[1:-1][:64] if isinstance(name, str) else str(name)
        yield from _flatten(inner, path if name == "_schema" else f"{path}.{printable}".lstrip("."))


def _exact(text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:  # an exponent too long even for Decimal
        return Decimal("NaN")


# Numbers are never floats. NaN and Infinity get through as well, so that the field that holds one can be named.
_decode = json.JSONDecoder(parse_float=_exact, parse_constant=Decimal).decode


def parse_json(body: bytes) -> Any:
    """An empty body is an empty object."""
    try:
        return _decode(body.decode().removeprefix("\ufeff")) if body else {}
    except RecursionError:
        raise invalid("body", "Nested too deeply.") from None
    except (UnicodeDecodeError, json.JSONDecodeError) as error:
        raise invalid("body", f"Not valid JSON in UTF-8: {error}.") from None
    except ValueError:
        raise invalid("body", "Holds a number that is too long.") from None


_DEFAULTS = {
    "type": "limit",
    "time_in_force": "day",
    "expose": True,
    "route": False,
    "iso": False,
    "kind": "pip",
    "auto_match": False,
    "surrender_quantity": 0,
}


def fingerprint(loaded: Data) -> int:
    """The same for two requests that ask the same, however they spell it. It is stored, so it must never change."""
    digest = blake2b(orjson.dumps(_without_defaults(loaded), option=orjson.OPT_SORT_KEYS), digest_size=8).digest()
    return int.from_bytes(digest, signed=True)


def _without_defaults(loaded: Data) -> Data:
    return {
        name: _without_defaults(value) if type(value) is dict else value
        for name, value in loaded.items()
        if _DEFAULTS.get(name) != value
    }
