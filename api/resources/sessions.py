"""Sessions: over HTTP, the connection that a Session Order depends on."""

from typing import ClassVar

from api.http import meanings
from api.http.fields import Whole
from api.http.forms import Form, PageQuery
from api.http.routing import PARTICIPANT, Call, Resource
from exchange.engine.core.market import Market
from exchange.feeds import messages
from exchange.feeds.messages import Json
from exchange.model.commands import EndSession, Heartbeat, OpenSession
from exchange.model.limits import MAX_DURATION_MS
from exchange.model.participants import Session
from exchange.store.reading import queries

resource = Resource("Sessions")

DEFAULT_TIMEOUT_MS = 5_000


class NewSession(Form):
    timeout_ms = Whole(1, MAX_DURATION_MS, about=f"{meanings.TIMEOUT_MS} 5,000 if not given.")

    example: ClassVar = {"timeout_ms": 10_000}


@resource.on("POST", "/sessions", PARTICIPANT, "Session", body=NewSession, status=201)
def open_session(call: Call) -> Json:
    """Open a session. Keep it alive with heartbeats, or with an event stream that names it."""
    return call.run(OpenSession(call.firm, call.body.get("timeout_ms", DEFAULT_TIMEOUT_MS)), _shown)


@resource.on("GET", "/sessions", PARTICIPANT, "SessionPage", query=PageQuery)
def list_sessions(call: Call) -> Json:
    """List the firm's open sessions."""
    return call.page(queries.sessions, messages.session, participant=call.firm)


@resource.on("POST", "/sessions/<id:id>/heartbeat", PARTICIPANT, "Session")
def send_heartbeat(call: Call, id: int) -> Json:
    """Keep a session alive for another `timeout_ms`."""
    return call.run(Heartbeat(call.firm, id), _shown)


@resource.on("DELETE", "/sessions/<id:id>", PARTICIPANT, "Session", post="/sessions/<id:id>/close")
def close_session(call: Call, id: int) -> Json:
    """Close a session, and cancel its Session Orders."""
    return call.run(EndSession(call.firm, id), _shown)


def _shown(session: Session, _: Market) -> Json:
    return messages.session(session)
