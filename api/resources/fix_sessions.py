"""Who is connected by FIX."""

from api.http import fields
from api.http.forms import PageQuery
from api.http.routing import READERS, Call, Resource
from exchange.feeds.messages import Json
from exchange.model.fix import FixSession
from exchange.model.times import format_time
from exchange.store.reading import fix

resource = Resource("Sessions", "fix_sessions")


class FixSessionQuery(PageQuery):
    participant = fields.firm("Only this firm's.")


@resource.on("GET", "/fix-sessions", READERS, "FixSessionPage", query=FixSessionQuery)
def list_fix_sessions(call: Call) -> Json:
    """List every FIX session that has ever logged on, and say which are connected."""
    return call.page(fix.sessions, _shown)


def _shown(session: FixSession) -> Json:
    return {
        "id": session.id,
        "participant": session.participant,
        "sender_comp_id": session.sender,
        "kind": session.kind,
        "connected": session.connection is not None,
        "address": session.address,
        "heartbeat_s": session.heartbeat_s,
        "logged_on_at": format_time(session.logged_on_at),
        "next_in": session.next_in,
        "next_out": session.next_out,
    }
