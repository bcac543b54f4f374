"""Requests made from the routes' own forms, so that a new route or field is tested without being named."""

import re

from marshmallow import fields as containers

from api.app import ITEM_FORMS, RESOURCES
from api.http.fields import Choice, Flag, Parsed, Price, Several, Text, Whole
from api.resources.protections import ProtectionsField
from exchange.store.reading.reports import REPORTS
from tests.support.client import A

ROUTES = [route for resource in RESOURCES for route in resource.routes]
FORMS = {type(form).__name__: form for route in ROUTES for form in (route.body, route.query) if form}
FORMS |= {form.__name__: form() for form in ITEM_FORMS}

_IN_PATHS = {
    "id:id": "1",
    "name:id": "BROKER",
    "name:symbol": "XYZ",
    "instrument": A,
    "symbol": A,
    "date": "2027-01-15",
}


def name_of(route):
    return f"{route.method} {route.path}"


def filled_in(path):
    return re.sub(r"<(.+?)>", lambda part: _IN_PATHS.get(part[1], next(iter(REPORTS))), path)


def fields_of(form):
    return {field.data_key or name: field for name, field in form.load_fields.items()}


def good_form(form):
    return {name: good_value(field) for name, field in fields_of(form).items()}


def good_value(field):
    match field:
        case containers.Nested():
            return good_form(field.schema)
        case containers.List():
            return [] if isinstance(field.inner, containers.Raw) else [good_value(field.inner)]
        case Whole():
            return str(field.lowest) if field.in_query else field.lowest
        case Choice():
            return next(iter(field.words))
        case Parsed() | Several():
            return field.example
        case ProtectionsField():
            return "standard"
        case Price():
            return "1.00"
        case Flag():
            return False
        case Text():
            return "text"
    raise AssertionError(f"Teach this function about {type(field).__name__}.")


def places(form, path=()):
    """Every field of a form at any depth, with its path in `good_form`."""
    for name, field in fields_of(form).items():
        at = (*path, name)
        yield at, field
        if isinstance(field, containers.List) and not isinstance(field.inner, containers.Raw):
            at, field = (*at, 0), field.inner
            yield at, field
        if isinstance(field, containers.Nested):
            yield from places(field.schema, at)


def replaced(data, path, value):
    if not path:
        return value
    changed = data.copy()
    changed[path[0]] = replaced(data[path[0]] if path[1:] else None, path[1:], value)
    return changed
