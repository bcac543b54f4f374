"""Request schemas, and how a request is read through one."""

from collections.abc import Callable, Iterator
from functools import cached_property
from hashlib import blake2b
from itertools import islice
from typing import Any, ClassVar

import orjson
from marshmallow import Schema, ValidationError, fields, post_load, pre_load
from marshmallow.validate import Length

from api.http import meanings
from api.http.fields import PLAIN_ERRORS, Choice, Text, Value, Whole, period_end, period_start
from exchange.model.errors import Rejected
from exchange.model.limits import MAX_PAGE, MAX_REASON_LENGTH, MAX_TEXT_LENGTH

Data = dict[str, Any]

MOST_FIELDS_NAMED = 20


class InvalidFields(Rejected):
    def __init__(self, messages: dict[str, list[str]]) -> None:
        super().__init__("invalid_request", " ".join(f"{name}: {' '.join(said)}" for name, said in messages.items()))
        self.messages = messages


class Form(Schema):
    """A null is the same as leaving the field out, and an unknown field is refused by name."""

    error_messages = {"type": "Must be a JSON object.", "unknown": "Unknown field."}  # noqa: RUF012
    example: ClassVar[Data | None] = None  # for /docs: a request that the exchange would accept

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
            try:
                attribute, convert, known = converters[name]
            except KeyError:
                raise ValueError from None
            if type(value) is str and value in known:
                loaded[attribute] = known[value]
            elif value is not None:
                loaded[attribute] = convert(value)
        for attribute in self._required:
            if attribute not in loaded:
                raise ValueError
        return loaded

    @pre_load
    def _drop_surplus(self, data: Any, **_: Any) -> Any:
        """Naming every one of a flood of unknown fields would hold up matching."""
        if type(data) is not dict or len(data) <= MOST_FIELDS_NAMED:
            return data
        unknown = islice((name for name in data if name not in self._converters), MOST_FIELDS_NAMED)
        return {name: data[name] for name in (*self._converters, *unknown) if name in data}

    @post_load
    def _drop_nulls(self, loaded: Data, **_: Any) -> Data:
        return {name: value for name, value in loaded.items() if value is not None}

    @cached_property
    def _converters(self) -> dict[str, tuple[str, Callable[[Any], Any], Data]]:
        return {
            field.data_key or name: (name, _converter(field), field.known if isinstance(field, Value) else {})
            for name, field in self.load_fields.items()
        }

    @cached_property
    def _required(self) -> list[str]:
        return [name for name, field in self.load_fields.items() if field.required]


class PageQuery(Form):
    after = Whole(0, in_query=True, about=meanings.AFTER)
    limit = Whole(1, MAX_PAGE, in_query=True, about=meanings.LIMIT)


class PeriodQuery(PageQuery):
    since = period_start(data_key="from")
    until = period_end(data_key="to")
    sort = Choice(
        ("asc", "desc"), "`asc`, the default, is oldest first, and `desc` newest first. Keep it from page to page."
    )


class Reasoned(Form):
    reason = Text("Why this is done, for the audit trail.", MAX_REASON_LENGTH)

    example: ClassVar = {"reason": "Asked for by telephone."}


def nested(form: type[Form], about: str | None = None, required: bool = False) -> fields.Nested:
    metadata = {"description": about} if about else {}
    return fields.Nested(
        form, required=required, allow_none=not required, metadata=metadata, error_messages=PLAIN_ERRORS
    )


def list_of(item: fields.Field[Any], most: int, about: str, required: bool = False) -> fields.List[Any]:
    return _BoundedList(item, most, about, required)


def each_on_its_merits(*forms: str) -> fields.Raw:
    """An item that the route reads by itself, so that a bad one fails alone. `forms` names its schemas."""
    return fields.Raw(allow_none=True, metadata={"anyOf": [{"$ref": f"#/components/schemas/{name}"} for name in forms]})


class _BoundedList(fields.List[Any]):
    def __init__(self, item: fields.Field[Any], most: int, about: str, required: bool) -> None:
        length = Length(max=most, error=f"At most {most:,} items.")
        super().__init__(
            item, validate=length, required=required, allow_none=not required, metadata={"description": about},
            error_messages=PLAIN_ERRORS | {"invalid": "Must be a list."},
        )  # fmt: skip
        self.most = most

    def convert(self, items: Any) -> list[Any]:
        if type(items) is not list or len(items) > self.most:
            raise ValueError
        return items if isinstance(self.inner, fields.Raw) else list(map(_converter(self.inner), items))

    def _deserialize(self, value: Any, attr: str | None, data: Any, **_: Any) -> list[Any]:
        """Only the first few bad items take the slow way, since a long list of them would hold up matching."""
        if type(value) is not list:
            raise self.make_error("invalid")
        self._validate(value)
        loaded, faults = [], {}
        for index, item in enumerate(value):
            try:
                loaded += self.convert([item])
            except ValueError:
                try:
                    loaded.append(self.inner.deserialize(item))
                except ValidationError as error:
                    faults[index] = error.messages
            if len(faults) == MOST_FIELDS_NAMED:
                break
        if faults:
            raise ValidationError(faults)
        return loaded


def _converter(field: fields.Field[Any]) -> Callable[[Any], Any]:
    if isinstance(field, Value | _BoundedList):
        return field.convert
    assert isinstance(field, fields.Nested) and isinstance(field.schema, Form)
    return field.schema.convert


def _flatten(messages: Any, path: str) -> Iterator[tuple[str, list[str]]]:
    if not isinstance(messages, dict):
        yield path or "body", list(messages)
        return
    for name, inner in messages.items():
        yield from _flatten(inner, path if name == "_schema" else f"{path}.{printable(str(name))}".lstrip("."))


def printable(name: str) -> str:
    """A field's name as a client wrote it, made safe to send back."""
    return ascii(name[:MAX_TEXT_LENGTH])[1:-1]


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
    kept = {}
    for name, value in loaded.items():
        if value is not None and (name not in _DEFAULTS or _DEFAULTS[name] != value):
            kept[name] = _without_defaults(value) if type(value) is dict else value
    return kept
