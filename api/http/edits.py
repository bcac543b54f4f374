"""Care in changing things: `?preview=true` says what a command would do, and `If-Match` refuses a stale edit."""

from collections.abc import Callable
from typing import Any

from flask import Response, request

from api.http.fields import Choice
from api.http.forms import Form
from api.http.lean import JsonResponse
from api.http.routing import Call
from exchange.engine.admin import previews, versions
from exchange.engine.core.market import Market
from exchange.feeds.messages import Json
from exchange.model.commands import Command, Edit
from exchange.model.errors import invalid
from exchange.model.previews import Preview
from exchange.store.reading.previews import Cancels, cancels

# For a route's `also`: it sends an ETag and, unless it is a GET, honours If-Match.
TAGGED: Json = {"etag": True}


class PreviewQuery(Form):
    preview = Choice(("true", "false"), "With `true` nothing changes, and the reply is a Preview of what would.")


def is_preview(call: Call) -> bool:
    if "preview" not in call.query and "preview" in request.args:  # a blank is no value, but this one must not act
        raise invalid("preview", "Must be one of true, false.")
    return call.query.get("preview") == "true"


def if_match() -> frozenset[str] | None:
    """A weak tag is taken too, since a proxy that compresses a reply weakens its tag."""
    if not request.headers.get("If-Match") or request.if_match.star_tag:
        return None
    return frozenset(request.if_match.as_set(include_weak=True))


def tagged(reply: Json, version: str | None) -> Response:
    response = JsonResponse(reply)
    if version:
        response.set_etag(version)
    return response


def edit(call: Call, command: Edit, render: Callable[[Any, Market], Json]) -> Response:
    """Like `call.run`, with a preview if one is asked for, `If-Match`, and the new ETag."""
    if is_preview(call):
        return preview(call, command)
    command.if_match = if_match()
    return tagged(*call.run(command, lambda made, market: (render(made, market), versions.of_subject(market, command))))


def preview(call: Call, command: Command) -> Response:
    """It is a read, so it takes its turn as one, and counts toward the rate even where the command would not."""
    if call.route.vital and call.key.participant:
        call.services.rate_limit.admit(call.key.participant)
    if isinstance(command, Edit):
        command.if_match = if_match()

    def look(_: object, market: Market) -> tuple[Preview, str | None]:
        found = previews.preview(market, command)
        return found, versions.of_subject(market, command) if isinstance(command, Edit) else None

    with call.services.turns.reading(call.key.owner):
        found, version = call.look(look)
        return tagged(shown(call, found), version)


def shown(call: Call, found: Preview) -> Json:
    counts = Cancels()
    if found.cancels:
        with call.database() as connection:
            counts = cancels(connection, found.cancels)
    return {
        "classes": [each._asdict() for each in call.paced(found.classes)],
        **counts._asdict(),
        "auctions_ended": found.auctions_ended,
        "opening_series": found.opening_series,
        "opening_contracts": found.opening_contracts,
        "series_listed": found.series_listed,
        "series_delisted": found.series_delisted,
        "preferred_classes_lost": found.preferred_classes_lost,
        "warnings": found.warnings,
    }
