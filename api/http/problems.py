"""Errors as RFC 9457 problems, each with a stable code."""

import logging
from functools import partial
from http import HTTPStatus
from typing import Any

import orjson
from flask import Flask, Response, current_app, request
from werkzeug.exceptions import HTTPException, MethodNotAllowed

from api.http.forms import InvalidFields
from api.http.reading import discard_body
from exchange import metrics
from exchange.model.errors import Rejected
from exchange.store.database import Unavailable

log = logging.getLogger(__name__)

# Any other code is bad input or a rule's rejection: 422.
STATUSES = {
    "unauthorized": 401,
    "forbidden": 403,
    "not_found": 404,
    "method_not_allowed": 405,
    "order_not_open": 409,
    "auction_in_progress": 409,
    "auction_not_running": 409,
    "duplicate_client_order_id": 409,
    "already_exists": 409,
    "circular_not_pending": 409,
    "last_moc_key": 409,
    "clock_not_manual": 409,
    "trade_busted": 409,
    "events_archived": 410,
    "precondition_failed": 412,
    "body_too_large": 413,
    "rate_limited": 429,
    "too_many_orders": 429,
    "too_many_sessions": 429,
    "too_many_streams": 429,
    "internal_error": 500,
    "unavailable": 503,
    "read_only": 503,
}


class EventsArchived(Rejected):
    def __init__(self, first_sequence: int) -> None:
        remedy = f"Ask for those after {first_sequence - 1}, or give no number."
        super().__init__("events_archived", f"The events before {first_sequence} have been archived. {remedy}")
        self.first_sequence = first_sequence


def forbidden(detail: str) -> Rejected:
    return Rejected("forbidden", detail)


def problem(error: Rejected) -> dict[str, Any]:
    metrics.REFUSALS.labels(error.code).inc()
    named_by_the_path = error.code in ("unknown_series", "unknown_participant") and error.field is None
    status = 404 if named_by_the_path else STATUSES.get(error.code, 422)
    body = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "code": error.code,
        "detail": error.detail,
    }
    if isinstance(error, EventsArchived):
        body["first_sequence"] = error.first_sequence
    elif isinstance(error, InvalidFields):
        body["fields"] = error.messages
    elif error.field:
        body["fields"] = {error.field: [error.detail.removeprefix(f"{error.field}: ")]}
    return body


def respond(error: Rejected) -> Response:
    body = problem(error)
    response = Response(orjson.dumps(body), body["status"], content_type="application/problem+json")
    if body["status"] in (429, 503):
        response.headers["Retry-After"] = "1"
    elif body["status"] == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    response.call_on_close(partial(discard_body, request.environ))
    return response


def register(app: Flask) -> None:
    app.register_error_handler(Rejected, respond)
    app.register_error_handler(Unavailable, lambda error: respond(Rejected("unavailable", str(error))))
    app.register_error_handler(HTTPException, _routing_error)
    app.register_error_handler(Exception, _bug)


def _routing_error(error: HTTPException) -> Response:
    if isinstance(error, MethodNotAllowed) and _path_exists(error):
        allowed = ", ".join(sorted(error.valid_methods or ()))
        response = respond(Rejected("method_not_allowed", f"This path takes {allowed}."))
        response.headers["Allow"] = allowed
        return response
    if error.code in (404, 405):
        return respond(Rejected("not_found", "There is nothing at this path. /docs lists the routes."))
    return respond(Rejected("invalid_request", error.description or "The request could not be read."))


def _path_exists(error: MethodNotAllowed) -> bool:
    """The router reports a wrong method too when it was an id in the path, such as 0, that did not fit."""
    router = current_app.url_map.bind_to_environ(request.environ)
    return any(router.test(method=method) for method in error.valid_methods or () if method != "OPTIONS")


def _bug(error: Exception) -> Response:
    log.error("A request failed.", exc_info=error, extra={"endpoint": request.endpoint})
    return respond(Rejected("internal_error", "The exchange failed on this request. The MOC has a log of it."))
