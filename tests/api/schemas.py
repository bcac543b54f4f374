"""The reply schemas, closed: where the document allows fields to be added, the tests allow only those it declares."""

from functools import cache

import jsonschema_rs

from api.http import replies


def closed(schema, whole=True):
    """`whole` is false for one part of an `allOf`, or a named schema, which others may add to."""
    changed = dict(schema)
    if "properties" in schema:
        changed["properties"] = {name: closed(each) for name, each in schema["properties"].items()}
    if "items" in schema:
        changed["items"] = closed(schema["items"])
    for keyword in {"allOf", "anyOf", "oneOf"} & schema.keys():
        changed[keyword] = [closed(each, whole=False) for each in schema[keyword]]
    return changed | {"unevaluatedProperties": False} if whole else changed


@cache
def validator(name):
    schemas = {each: closed(schema, whole=False) for each, schema in replies.SCHEMAS.items()}
    root = closed(replies.ref(name)) | {"components": {"schemas": schemas}}
    return jsonschema_rs.validator_for(root, validate_formats=True)
