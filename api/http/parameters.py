"""The OpenAPI parameters that no form declares: those in a route's path, and its headers."""

import re

from api.http.routing import Route
from exchange.feeds.messages import Json
from exchange.model.limits import MAX_ID

PATH_PART = re.compile(r"<(?:(\w+):)?(\w+)>")

_SCHEMAS: dict[str, Json] = {
    "id": {"type": "integer", "minimum": 1, "maximum": MAX_ID},
    "name": {"type": "string", "pattern": "^[A-Za-z0-9_-]{1,16}$"},
}
_SERIES = "The series' OCC symbol, such as SPY270115C00500000."
_NAMED_AFTER = {
    "auctions": "The auction's id.",
    "books": "A series' OCC symbol, or a strategy id such as B1.SPY270115C00500000_S1.SPY270115C00510000.",
    "calendar": "The date in New York, such as 2027-01-15.",
    "candles": _SERIES,
    "circulars": "The circular's id.",
    "classes": "The class's symbol, such as SPY.",
    "fix-sessions": "The FIX session's id.",
    "keys": "The key's id.",
    "orders": "The id that the exchange gave the order.",
    "outages": "The outage's id.",
    "participants": "The firm's id.",
    "reports": "The report's name, as the list of reports gives it.",
    "series": _SERIES,
    "sessions": "The session's id.",
    "trades": "The trade's id.",
}

_PREFER: Json = {
    "in": "header",
    "name": "Prefer",
    "description": "With `return=minimal`, the reply lists only the items that were refused, as in the schema Errors.",
    "schema": {"type": "string", "examples": ["return=minimal"]},
}
ETAG: Json = {"description": "The version of these settings, for `If-Match`.", "schema": {"type": "string"}}
_IF_MATCH: Json = {
    "in": "header",
    "name": "If-Match",
    "description": "The `ETag` that you read. If the settings have changed since, the answer is 412.",
    "schema": {"type": "string"},
}
_LAST_EVENT_ID: Json = {
    "in": "header",
    "name": "Last-Event-ID",
    "description": "For a live stream, the `sequence` of the last event that you handled. It overrides `after`.",
    "schema": {"type": "integer", "minimum": 0, "maximum": MAX_ID},
}


def is_live(route: Route) -> bool:
    return "text/event-stream" in route.also.get("content", {})


def of(route: Route) -> list[Json]:
    """With the query's form, which apispec turns into a parameter for each field."""
    parameters: list[Json] = []
    for part in PATH_PART.finditer(route.path):
        about = _NAMED_AFTER.get(route.path[: part.start()].split("/")[-2], "")
        schema = _SCHEMAS.get(part[1], {"type": "string"})
        parameters.append({"in": "path", "name": part[2], "required": True, "description": about, "schema": schema})
    if route.query:
        parameters.append({"in": "query", "schema": route.query})
    if route.also.get("minimal"):
        parameters.append(_PREFER)
    if route.also.get("etag") and route.method != "GET":
        parameters.append(_IF_MATCH)
    if is_live(route):
        parameters.append(_LAST_EVENT_ID)
    return parameters
