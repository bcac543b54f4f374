"""Market data and each firm's own events: as pages, or live as server-sent events."""

from contextlib import suppress
from itertools import islice

import orjson
from flask import Response, request
from sqlalchemy import Connection

from api.http import fields
from api.http.fields import Choice, Several, Whole
from api.http.forms import PageQuery
from api.http.frames import Frames
from api.http.lean import JsonResponse
from api.http.live import LiveConnection
from api.http.problems import EventsArchived, forbidden
from api.http.routing import ANY_KEY, DEFAULT_PAGE, Call, Resource
from exchange.feeds.filters import EventFilter, PrivateType, PublicType
from exchange.feeds.publisher import MARKET_DATA, PAGE_EVENTS
from exchange.model.commands import EndSession, Heartbeat
from exchange.model.errors import Rejected, invalid, unknown_participant
from exchange.model.participants import SessionEnd
from exchange.sequencer.inbox import no_reply
from exchange.store.database import Unavailable
from exchange.store.reading import archived, directory, queries

resource = Resource("Streams")

LIVE = {"content": {"text/event-stream": {"schema": {"type": "string"}}}}
LIVE_HEADERS = {"Content-Type": "text/event-stream", "Cache-Control": "no-store", "X-Accel-Buffering": "no"}
MOST_SCANNED = 10_000  # events, for one filtered page
MOST_SEARCHED = 50_000  # the same, for a filter that PostgreSQL can apply


class StreamQuery(PageQuery):
    after = Whole(0, in_query=True, about="Only events with a higher `sequence`; all that are kept if not given.")
    class_symbol = fields.class_symbol("Only this class's events, and those that concern no class.", data_key="class")
    instrument = Several(fields.instrument(), "Only events that name one of these series or strategies, with commas.")
    session_id = Whole(
        in_query=True,
        about="A session for this live stream to hold. It then needs no heartbeats, and ends with the stream.",
    )


class MarketDataQuery(StreamQuery):
    type = Several(Choice(PublicType), "Only events of these types, with commas.")


class EventQuery(StreamQuery):
    type = Several(Choice(PrivateType), "Only events of these types, with commas.")
    participant = fields.firm("The firm whose events to read. The MOC must give it.")


@resource.on("GET", "/market-data", ANY_KEY, "EventPage", query=MarketDataQuery, also=LIVE)
def read_market_data(call: Call) -> Response:
    """Read public events: a page, or with `Accept: text/event-stream` a stream that resumes from `Last-Event-ID`."""
    return _read(call, MARKET_DATA)


@resource.on("GET", "/events", ("participant", "moc"), "EventPage", query=EventQuery, also=LIVE)
def read_events(call: Call) -> Response:
    """Read the firm's own events, in the same two ways as market data."""
    firm = call.query.get("participant", call.key.participant)
    if firm is None:
        raise invalid("participant", "Name the firm whose events you want.")
    if call.key.participant is None:
        with call.database() as connection:
            if not directory.participants(connection, id=firm):
                raise unknown_participant(firm)
    elif firm != call.key.participant:
        raise forbidden("A firm reads only its own events.")
    return _read(call, firm)


def _read(call: Call, stream: str) -> Response:
    live = "text/event-stream" in request.headers.get("Accept", "").lower()
    if "session_id" in call.query and not (live and call.key.participant):
        raise invalid("session_id", "Goes with a participant's live stream: send `Accept: text/event-stream`.")
    return _live(call, stream) if live else _page(call, stream)


def _filter(call: Call) -> EventFilter:
    query = call.query
    return EventFilter(query.get("class_symbol"), query.get("instrument", frozenset()), query.get("type", frozenset()))


def _page(call: Call, stream: str) -> Response:
    asked, limit = call.query.get("after"), call.query.get("limit", DEFAULT_PAGE)
    last, wanted = call.services.source.last_event(stream), _filter(call)
    marks, most_pages = wanted.marks, None
    span = MOST_SCANNED if any(wanted) else limit
    if marks:
        span, most_pages = max(MOST_SEARCHED // len(marks), MOST_SCANNED // 2), MOST_SCANNED // PAGE_EVENTS
    with call.database(only_confirmed=True) as connection:
        after = asked or 0
        while True:
            end = min(last, after + span)
            pages = (
                queries.event_pages(connection, stream, after, end - after, marks, most_pages) if after < end else []
            )
            if after >= end or (pages and pages[0].first_sequence <= after + 1):
                break
            if (start := _start(connection, stream, asked)) == after:
                break
            after = start
    if len(pages) == most_pages:
        end = min(end, pages[-1].last_sequence)
    passing = (event for page in call.paced(pages) for event in page.events(after, wanted) if event[0] <= end)
    found = list(islice(passing, limit))
    reached = found[-1][0] if len(found) == limit else end
    items = [orjson.Fragment(line) for _, line in found]
    return JsonResponse({"items": items, "next": reached if reached < last else None, "sequence": last})


def _live(call: Call, stream: str) -> Response:
    source, session_id = call.services.source, call.query.get("session_id")
    after = _resume_point(call, stream)
    if request.method == "HEAD":  # it must not take hold of a session, which it would then end
        return Response(iter(()), headers=LIVE_HEADERS)

    # The key may have been revoked, or the writer lost, while this request waited. Nothing waits from here until
    # the reader is subscribed, so whichever comes later finds the reader and closes it.
    if source.key_for(call.key.digest) is None:
        raise Rejected("unauthorized", "This key has been revoked.")
    reader = source.broadcast.subscribe(stream, call.query.get("class_symbol"), call.key, session_id)
    try:
        attach = Heartbeat(call.firm, session_id, streaming=True) if session_id else None
        timeout_ms = call.run(attach, lambda session, _: session.timeout_ms) if attach else None
    except BaseException:
        source.broadcast.unsubscribe(reader)
        raise
    connection = LiveConnection(request.environ, reader, timeout_ms)

    def finish() -> None:
        connection.stop_watching()
        source.broadcast.unsubscribe(reader)
        if session_id and not reader.session_ended:
            with suppress(Unavailable):  # then the next writer ends every session
                reason: SessionEnd = "disconnected" if source.key_for(call.key.digest) else "key_revoked"
                call.services.sequencer.submit([EndSession(call.firm, session_id, reason)], no_reply, vital=True)

    response = Response(connection.send(Frames(call, reader, after, _filter(call))), headers=LIVE_HEADERS)
    response.call_on_close(finish)
    return response


def _resume_point(call: Call, stream: str) -> int:
    name, after = "after", call.query.get("after")
    if header := request.headers.get("Last-Event-ID"):
        name = "Last-Event-ID"
        try:
            after = Whole(0, in_query=True).convert(header.strip())
        except ValueError as error:
            raise invalid(name, str(error)) from None
    # A number from another stream or another database would silently skip all events up to it.
    if (after or 0) > (last := call.services.source.last_event(stream, after or 0)):
        raise invalid(name, f"This stream has only reached {last}. Take a new snapshot, and resume from its sequence.")
    if (after or 0) == last:
        return last
    with call.database(only_confirmed=True) as connection:
        return _start(connection, stream, after)


def _start(connection: Connection, stream: str, asked: int | None) -> int:
    """The number to read after. Without one, a reader starts with the first event that has not been archived."""
    moved = archived.last_event(connection, stream)
    if asked is not None and asked < moved:
        raise EventsArchived(moved + 1)
    return moved if asked is None else asked
