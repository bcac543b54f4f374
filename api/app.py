"""The Flask application."""

from functools import partial
from typing import Any

from flask import Blueprint, Flask, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from werkzeug.routing import BaseConverter, ValidationError

from api import console
from api.http import openapi, problems
from api.http.lean import LeanFlask
from api.http.routing import Services
from api.http.turns import ANONYMOUS
from api.resources import (
    auctions,
    away,
    books,
    calendar,
    chains,
    circulars,
    classes,
    clock,
    crosses,
    fix_sessions,
    keys,
    order_records,
    orders,
    participants,
    protections,
    quotes,
    reports,
    sessions,
    streams,
    sums,
    trades,
)
from exchange import metrics
from exchange.model.limits import MAX_ID
from exchange.model.times import SECOND
from exchange.sequencer.leader import Sequencer

RESOURCES = [
    module.resource
    for module in (
        orders, order_records, quotes, auctions, crosses, sessions, fix_sessions,
        books, streams, trades, sums, reports,
        away, classes, calendar, chains, circulars, participants, protections, keys, clock,
    )
]  # fmt: skip
ITEM_FORMS = (orders.BatchNew, orders.BatchAmend, orders.BatchCancel, quotes.NewQuote, protections.NewProtections)


class IdInPath(BaseConverter):
    regex = "[0-9]{1,19}"

    def to_python(self, value: str) -> int:
        if not 1 <= int(value) <= MAX_ID:
            raise ValidationError
        return int(value)


class NameInPath(BaseConverter):
    """A firm's id or a class's symbol, in any letter case."""

    regex = "[A-Za-z0-9_-]{1,16}"

    def to_python(self, value: str) -> str:
        return value.upper()


def create_app(services: Services) -> Flask:
    app = LeanFlask("api")
    app.extensions["exchange"] = services
    app.url_map.converters.update(id=IdInPath, name=NameInPath)
    app.url_map.merge_slashes = False
    problems.register(app)
    keyless = [console.blueprint, openapi.blueprint(RESOURCES, ITEM_FORMS), _metrics(services)]
    for blueprint in (*RESOURCES, *keyless):
        app.register_blueprint(blueprint)
    for blueprint in keyless:
        app.before_request_funcs[blueprint.name].append(partial(services.turns.take, ANONYMOUS))

    @app.get("/health")
    def health() -> dict[str, Any]:
        services.source.check_ready()
        return {"status": "read_only" if services.read_only else "ready"}

    return app


def _metrics(services: Services) -> Blueprint:
    blueprint = Blueprint("metrics", __name__)

    @blueprint.get("/metrics")
    def prometheus() -> Response:
        metrics.OPEN_STREAMS.set(sum(1 for _ in services.source.broadcast.readers()))
        if isinstance(sequencer := services.source, Sequencer):
            metrics.IS_WRITER.set(sequencer.state == "ready")
            metrics.BACKLOG.set(sequencer.inbox.backlog)
            metrics.LIVE_ORDERS.set(sequencer.public_orders())
            metrics.CLOCK_LEAD.set(sequencer.clock.lead / SECOND)
        return Response(generate_latest(), content_type=CONTENT_TYPE_LATEST)

    return blueprint
