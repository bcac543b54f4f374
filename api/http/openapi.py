"""The OpenAPI document, made from the routes' own declarations, and a docs page that works offline."""

import re
from collections.abc import Iterable
from functools import cache
from importlib.metadata import distribution, version
from inspect import getdoc
from typing import Any

import orjson
from apispec import APISpec
from apispec.ext.marshmallow import MarshmallowPlugin
from flask import Blueprint, Response, send_from_directory

from api.http import replies
from api.http.forms import Form
from api.http.routing import Resource, Route
from exchange.feeds.messages import Json
from exchange.model.limits import MAX_ID

ABOUT = """Prices go out as strings with two decimals, and come in as strings or numbers. Success means committed.
An error is `application/problem+json` with a stable `code`. This exchange has no tie to BOX."""

PATH_SCHEMAS: dict[str, Json] = {
    "id": {"type": "integer", "minimum": 1, "maximum": MAX_ID},
    "name": {"type": "string", "pattern": "^[A-Za-z0-9_-]{1,16}$"},
}
_PATH_PART = re.compile(r"<(?:(\w+):)?(\w+)>")

DOCS_PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>Open Options Exchange API</title>
<link rel="icon" href="data:,"><link rel="stylesheet" href="/docs/swagger-ui.css">
<div id="docs"></div><script src="/docs/swagger-ui-bundle.js"></script>
<script>SwaggerUIBundle({url: "/openapi.json", dom_id: "#docs", validatorUrl: null})</script></html>"""


def blueprint(resources: Iterable[Resource], item_forms: Iterable[type[Form]]) -> Blueprint:
    """`item_forms` are those that no route's own schema leads to."""
    docs = Blueprint("docs", __name__)
    text = cache(lambda: orjson.dumps(document(resources, item_forms)))  # made when first asked for, not at each start
    assets = str(distribution("flask-swagger-ui").locate_file("flask_swagger_ui/dist"))
    docs.add_url_rule("/openapi.json", "openapi", lambda: Response(text(), content_type="application/json"))
    docs.add_url_rule("/docs", "page", lambda: DOCS_PAGE)
    docs.add_url_rule("/docs/<file>", "asset", lambda file: send_from_directory(assets, file))
    return docs


def document(resources: Iterable[Resource], item_forms: Iterable[type[Form]]) -> Json:
    spec = APISpec(
        "Open Options Exchange",
        version("open-options-exchange"),
        "3.1.0",
        plugins=[MarshmallowPlugin(schema_name_resolver=_name_of)],
        info={"description": ABOUT},
        security=[{"key": []}],
    )
    spec.components.security_scheme("key", {"type": "http", "scheme": "bearer"})
    for name, schema in replies.SCHEMAS.items():
        spec.components.schema(name, schema)
    for form in item_forms:
        spec.components.schema(_name_of(form), schema=form)
    for resource in resources:
        for route in resource.routes:
            path = "/v1" + _PATH_PART.sub(r"{\2}", route.path)
            spec.path(path, operations={route.method.lower(): _operation(resource, route)})
    health = {"200": _content("Orders can be taken.", replies.ref("Health")), "503": _problem()}
    about = {"operationId": "get_health", "tags": ["Operations"], "summary": "Ask whether orders can be taken."}
    spec.path("/health", operations={"get": about | {"security": [], "responses": health}})
    return _without_null_parameters(spec.to_dict())


def _without_null_parameters(spec: Json) -> Json:
    """A form's optional field takes a null, but a query string cannot write one."""
    for operations in spec["paths"].values():
        for operation in operations.values():
            for schema in (parameter["schema"] for parameter in operation.get("parameters", ())):
                if isinstance(schema["type"], list):
                    schema["type"] = schema["type"][0]
                if "enum" in schema:
                    schema["enum"] = [word for word in schema["enum"] if word is not None]
    return spec


def _name_of(form: Any) -> str:
    return str(form.__name__ if isinstance(form, type) else type(form).__name__)


def _operation(resource: Resource, route: Route) -> Json:
    summary, _, more = (getdoc(route.view) or "").partition("\n")
    parameters = [
        {"in": "path", "name": name, "required": True, "schema": PATH_SCHEMAS.get(converter, {"type": "string"})}
        for converter, name in _PATH_PART.findall(route.path)
    ]
    success = _content("Committed." if route.method != "GET" else "Found.", replies.ref(route.reply))
    success["content"] |= route.also.get("content", {})
    operation: Json = {
        "operationId": route.view.__name__,
        "tags": [resource.title],
        "summary": summary,
        "description": f"{more.strip()}\n\nRoles: {', '.join(route.roles)}.".strip(),
        "x-roles": list(route.roles),
        "parameters": [*parameters, {"in": "query", "schema": route.query}] if route.query else parameters,
        "responses": {str(route.status): success, "4XX": _problem(), "503": _problem()},
    }
    if route.also.get("repeats"):
        operation["responses"]["200"] = _content("A repeat, which changed nothing.", replies.ref(route.reply))
    if route.body:
        required = any(field.required for field in route.body.fields.values())
        content = {"schema": route.body} | ({"example": route.body.example} if route.body.example else {})
        operation["requestBody"] = {"required": required, "content": {"application/json": content}}
    elif upload := route.also.get("upload"):
        operation["requestBody"] = {"required": True, "content": {upload: {"schema": {"type": "string"}}}}
    return operation


def _content(description: str, schema: Json, media_type: str = "application/json") -> Json:
    return {"description": description, "content": {media_type: {"schema": schema}}}


def _problem() -> Json:
    return _content("Refused.", replies.PROBLEM, "application/problem+json")
