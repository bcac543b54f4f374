"""The OpenAPI document, made from the routes' own declarations, and a docs page that works offline."""

from collections.abc import Iterable
from functools import cache
from importlib.metadata import distribution, version
from inspect import getdoc
from typing import Any

import orjson
from apispec import APISpec
from apispec.ext.marshmallow import MarshmallowPlugin
from flask import Blueprint, Response, send_from_directory

from api.http import parameters, replies
from api.http.edits import PreviewQuery
from api.http.forms import Form
from api.http.routing import Resource, Route
from exchange.feeds.messages import Json

ABOUT = """Prices are in dollars. They go out as strings with two decimals, and come in as strings or numbers.
Success means committed. An error is `application/problem+json` with a stable `code`. Replies may gain fields, and
enumerations and events may gain values and types, so ignore what you do not know. This exchange has no tie to BOX.

| Term | Meaning |
|---|---|
| Series, class | A series is one option, named by an OCC symbol such as `SPY270115C00500000`. Its class is `SPY` |
| Firm, participant | A member of the exchange |
| Market Maker | A firm that may send quotes: a standing bid and offer in a series |
| MOC | The Market Operations Center, which runs the exchange |
| Public Customer | A client who is neither a broker-dealer nor a Professional. Its account type is `customer` |
| Away | At other exchanges |
| NBBO | The best bid and offer, here or away |
| Complex Order | An order for a strategy: several series, its legs, that trade together at one net price |
| Strategy id | A strategy's legs by symbol, the first a buy: `B1.SPY270115C00500000_S2.SPY270115C00510000` |
| cNBBO | The net bid and offer that the NBBOs of a strategy's legs add up to |
| Extended cNBBO | The range in which a strategy may trade: its cNBBO, widened by the Extended cNBBO Limit |
| Legging Order | An order that the exchange shows in one leg's book, for a resting Complex Order |
| PIP, COPIP | A short auction of a client's *agency order*, in a series or in a strategy, for a better price |
| Primary order | The order with which the firm that starts an auction guarantees the client a price |
| Improvement Order | A response to an auction |
| Kill Switch | One request that cancels a firm's orders and quotes |
| Command | Anything that may change the market. The exchange runs one at a time |
"""

DOCS_PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>Open Options Exchange API</title>
<link rel="icon" href="data:,"><link rel="stylesheet" href="docs/swagger-ui.css">
<div id="docs"></div><script src="docs/swagger-ui-bundle.js"></script>
<script>
SwaggerUIBundle({url: new URL("openapi.json", location).href, dom_id: "#docs", validatorUrl: null})
</script></html>"""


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
        servers=[{"url": "."}],  # beside this document, under whatever path a proxy serves it
    )
    spec.components.security_scheme("key", {"type": "http", "scheme": "bearer"})
    for name, schema in replies.SCHEMAS.items():
        spec.components.schema(name, schema)
    for form in item_forms:
        spec.components.schema(_name_of(form), schema=form)
    for resource in resources:
        for route in resource.routes:
            path = "/v1" + parameters.PATH_PART.sub(r"{\2}", route.path)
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
    reply = replies.ref(route.reply)
    if route.also.get("minimal"):
        reply = {"oneOf": [reply, replies.ref("Errors")]}
    success = _content("Committed." if route.method != "GET" else "Found.", reply)
    if parameters.is_live(route):
        success["description"] = "A page, or a live stream in which each `data:` line holds an Event."
    success["content"] |= route.also.get("content", {})
    if route.method in ("PUT", "DELETE"):
        more += "\n\nA proxy may send this again if its reply is lost. Behind one, use its POST form."
    operation: Json = {
        "operationId": route.name,
        "tags": [resource.title],
        "summary": summary,
        "description": f"{more.strip()}\n\nRoles: {', '.join(route.roles)}.".strip(),
        "x-roles": list(route.roles),
        "parameters": parameters.of(route),
        "responses": {str(route.status): success, "4XX": _problem(), "503": _problem()},
    }
    if route.also.get("repeats"):
        operation["responses"]["200"] = _content("A repeat, which changed nothing.", replies.ref(route.reply))
    if isinstance(route.query, PreviewQuery):
        ok = operation["responses"].setdefault("200", _content("A preview.", replies.ref("Preview")))
        if (content := ok["content"]["application/json"])["schema"] != replies.ref("Preview"):
            content["schema"] = {"oneOf": [content["schema"], replies.ref("Preview")]}
    if route.also.get("etag"):
        success["headers"] = {"ETag": parameters.ETAG}
    if route.body:
        required = any(field.required for field in route.body.fields.values())
        content = {"schema": route.body, "example": route.body.example}
        operation["requestBody"] = {"required": required, "content": {"application/json": content}}
    elif upload := route.also.get("upload"):
        content = {"schema": {"type": "string"}, "example": route.also.get("example")}
        operation["requestBody"] = {"required": True, "content": {upload: content}}
    return operation


def _content(description: str, schema: Json, media_type: str = "application/json") -> Json:
    return {"description": description, "content": {media_type: {"schema": schema}}}


def _problem() -> Json:
    return _content("Refused.", replies.PROBLEM, "application/problem+json")
