"""Who is connected by FIX, and freeing a session that a firm has done with."""

from api.http import fields
from api.http.forms import PageQuery
from api.http.routing import MOC, READERS, Call, Resource
from exchange.feeds.messages import Json
from exchange.fix.steps import FreeFixSession
from exchange.model import fix_ranges
from exchange.model.fix import FixSession
from exchange.model.times import format_time
from exchange.store.reading import fix

resource = Resource("Sessions", "fix_sessions")


class FixSessionQuery(PageQuery):
    participant = fields.firm("Only this firm's.")


@resource.on("GET", "/fix-sessions", READERS, "FixSessionPage", query=FixSessionQuery)
def list_fix_sessions(call: Call) -> Json:
    """List every FIX session that has logged on and has not been freed, and say which are connected."""
    return call.page(fix.sessions_in_use, _shown)


@resource.on("DELETE", "/fix-sessions/<id:id>", MOC, "FixSession", post="/fix-sessions/<id:id>/free")
def free_fix_session(call: Call, id: int) -> Json:
    """Free a FIX session, so that its firm can use another name. It is logged out, and loses its unsent reports."""
    return call.run(FreeFixSession(id), lambda session, _: _shown(session))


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
        "unsent_reports": 0 if session.connection else fix_ranges.count(session.unsent),
    }
