"""Rule 7.4: Session Orders, which last only as long as their connection (BOX Rule 7110, SR-BOX-2016-16)."""

from operator import attrgetter

from exchange.engine.core import checks, lifecycle
from exchange.engine.core.market import Market
from exchange.model.commands import EndSession, ExtendSession, Heartbeat, OpenSession
from exchange.model.errors import Rejected
from exchange.model.events import SessionChanged
from exchange.model.limits import MAX_SESSIONS
from exchange.model.participants import Session, SessionEnd
from exchange.model.times import MILLISECOND


def open_session(market: Market, command: OpenSession) -> Session:
    firm = market.firm(command.participant)
    if len(firm.sessions) >= MAX_SESSIONS:
        raise Rejected("too_many_sessions", f"A firm may have {MAX_SESSIONS:,} open sessions. Close some first.")
    market.last.session += 1
    session = Session(market.last.session, firm.id, command.timeout_ms, market.now)
    market.sessions[session.id] = firm.sessions[session.id] = session
    if command.held:
        market.events.append(SessionChanged(session))
    else:
        _await_heartbeat(market, session)
    return session


def heartbeat(market: Market, command: Heartbeat) -> Session:
    session = checks.open_session(market.firm(command.participant), command.session_id)
    if command.streaming:
        market.clear_timer(session)
        market.events.append(SessionChanged(session))
    elif session.timer:
        _await_heartbeat(market, session)
    return session


def extend(market: Market, command: ExtendSession) -> None:
    session = market.sessions[command.timer.subject_id]
    market.set_timer("expire_session", session, command.until)
    market.events.append(SessionChanged(session))


def end_session(market: Market, command: EndSession) -> Session:
    session = checks.open_session(market.firm(command.participant), command.session_id)
    end(market, session, command.reason)
    return session


def end_all(market: Market) -> None:
    """A restart, a failover or a lost database connection ends every session."""
    for session in list(market.sessions.values()):
        end(market, session, "restart")


def end(market: Market, session: Session, reason: SessionEnd) -> None:
    """Exposed and Directed Orders go too. A routed one goes on its return, and an auction's pair completes."""
    firm = market.participants[session.participant]
    for order in sorted(session.orders.values(), key=attrgetter("id")):
        if not order.is_paired:
            lifecycle.cancel(market, order, "session_ended")
    market.clear_timer(session)
    del market.sessions[session.id], firm.sessions[session.id]
    session.ended_at, session.end_reason = market.now, reason
    market.events.append(SessionChanged(session))


def _await_heartbeat(market: Market, session: Session) -> None:
    market.set_timer("expire_session", session, market.now + session.timeout_ms * MILLISECOND)
    market.events.append(SessionChanged(session))
