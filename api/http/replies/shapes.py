"""What reply schemas are written with. A field is a pair, its schema and its description, so none can lack one."""

from typing import Any, get_args

from exchange.feeds.messages import Json

Field = tuple[Json, str]
Fields = dict[str, Field]

INT: Json = {"type": "integer"}
TEXT: Json = {"type": "string"}
FLAG: Json = {"type": "boolean"}
PRICE: Json = {"type": "string", "pattern": r"^-?\d+\.\d\d$", "examples": ["2.10"]}
TIME: Json = {"type": "string", "format": "date-time"}
DATE: Json = {"type": "string", "format": "date"}
ANY_OBJECT: Json = {"type": "object", "additionalProperties": True}

CLASS: Field = (TEXT, "The class's symbol.")
SYMBOL: Field = (TEXT, "The series' OCC symbol.")
INSTRUMENT: Field = (TEXT, "The series' OCC symbol, or the strategy's id.")

SCHEMAS: dict[str, Json] = {}


def ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def maybe(schema: Json) -> Json:
    return {"anyOf": [schema, {"type": "null"}]}


def one_of(words: Any) -> Json:
    return {"type": "string", "enum": list(get_args(words) or words)}


def many(schema: Json) -> Json:
    return {"type": "array", "items": schema}


def named(**fields: Field) -> Fields:
    """A trailing underscore is dropped from a name, as in `class_`."""
    return {name.rstrip("_"): field for name, field in fields.items()}


def only(fields: Fields, names: str) -> Fields:
    return {name: fields[name] for name in names.split()}


def shape(optional: Fields | None = None, /, **required: Field) -> Json:
    fields = named(**required) | (optional or {})
    properties = {name: schema | {"description": about} for name, (schema, about) in fields.items()}
    return {"type": "object", "properties": properties, "required": list(named(**required))}


def extended(base: Json, optional: Fields | None = None, /, **required: Field) -> Json:
    return {"allOf": [base, shape(optional, **required)]}


def define(name: str, schema: Json, paged: bool = False) -> Json:
    SCHEMAS[name] = schema
    if paged:
        SCHEMAS[f"{name}Page"] = shape(
            items=(many(ref(name)), "The items of this page."),
            next=(maybe({"type": ["integer", "string"]}), "Pass it as `after` for the next page; null on the last."),
        )
    return ref(name)


def typed(types: str, about: str, optional: Fields | None = None, /, **required: Field) -> Json:
    """A schema for `by_type`. `types` has spaces between."""
    return shape(optional, type=(one_of(types.split()), about), **required)


def by_type(other: str, common: Fields, **kinds: Json) -> Json:
    """Defines each of `kinds`, and gives the choice of them. A type that is added later fits the one named `other`."""
    mapping = {word: ref(name)["$ref"] for name, kind in kinds.items() for word in kind["properties"]["type"]["enum"]}
    unknown = TEXT | {"not": {"enum": list(mapping)}}
    kinds[other] = shape(type=(unknown, "A type that is newer than this document. Ignore it."))
    base = shape(**common)
    for name, kind in kinds.items():
        required = list(dict.fromkeys(base["required"] + kind["required"]))
        define(name, base | {"properties": base["properties"] | kind["properties"], "required": required})
    choices = [ref(name) for name in kinds]
    return base | {"oneOf": choices, "discriminator": {"propertyName": "type", "mapping": mapping}}
