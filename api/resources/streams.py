"""Market data and each firm's own events: as pages, or live as server-sent events."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache

import orjson
from flask import Response, request

from api.http import fields
from api.http.fields import Whole
from api.http.forms import PageQuery
from api.http.live import LiveConnection
from api.http.problems import forbidden
from api.http.routing import ANY_KEY, DEFAULT_PAGE, Call, Resource
from exchange.feeds.broadcast import Reader
from exchange.feeds.publisher import MARKET_DATA, Page
from exchange.jobs import no_reply
from exchange.model.commands import EndSession, Heartbeat
from exchange.model.errors import invalid
from exchange.model.limits import MAX_PAGE
from exchange.store import queries
from exchange.store.database import Unavailable

resource = Resource("Streams")

LIVE = {"content": {"text/event-stream": {"schema": {"type": "string"}}}}
MOST_SCANNED = 10_000  # events, for one filtered page


class StreamQuery(PageQuery):
    class_symbol = fields.class_symbol("Only this class's events, and those that concern no class.", data_key="class")
    session_id = Whole(in_query=True, about="A live stream is then this session's heartbeat, and ends it by closing.")


class EventQuery(StreamQuery):
    participant = fields.firm("For the MOC: whose events.")


@resource.on("GET", "/market-data", ANY_KEY, "EventPage", query=StreamQuery, also=LIVE)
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
        call.look(lambda _, market: market.firm(firm))
    elif firm != call.key.participant:
        raise forbidden("A firm reads only its own events.")
    return _read(call, firm)


def _read(call: Call, stream: str) -> Response:
    live = "text/event-stream" in request.headers.get("Accept", "")
    if "session_id" in call.query and not (live and call.key.participant):
        raise invalid("session_id", "Goes with a participant's live stream: send `Accept: text/event-stream`.")
    return _live(call, stream) if live else _page(call, stream)


def _page(call: Call, stream: str) -> Response:
    after, limit = call.query.get("after", 0), call.query.get("limit", DEFAULT_PAGE)
    last, wanted = call.services.sequencer.broadcast.last_sequences.get(stream, 0), call.query.get("class_symbol")
    end = min(last, after + (MOST_SCANNED if wanted else limit))
    with call.database() as connection:
        pages = queries.event_pages(connection, stream, after, end - after) if after < end else []
    found = [(number, line) for page in pages for number, line in _events(page, after, wanted) if number <= end][:limit]
    reached = found[-1][0] if len(found) == limit else end
    items = [orjson.Fragment(line) for _, line in found]
    body = {"items": items, "next": reached if reached < last else None, "sequence": last}
    return Response(orjson.dumps(body), content_type="application/json")


def _live(call: Call, stream: str) -> Response:
    after, session_id = call.query.get("after", 0), call.query.get("session_id")
    if resume_from := request.headers.get("Last-Event-ID"):
        try:
            after = Whole(0, in_query=True).convert(resume_from.strip())
        except ValueError as error:
            raise invalid("Last-Event-ID", str(error)) from None

    sequencer = call.services.sequencer
    reader = sequencer.broadcast.subscribe(stream, call.key, session_id)
    try:
        attach = Heartbeat(call.firm, session_id, streaming=True) if session_id else None
        timeout_ms = call.run(attach, lambda session, _: session.timeout_ms) if attach else None
    except BaseException:
        sequencer.broadcast.unsubscribe(reader)
        raise
    connection = LiveConnection(request.environ, reader, timeout_ms)

    def finish() -> None:
        connection.stop_watching()
        sequencer.broadcast.unsubscribe(reader)
        if session_id and not reader.session_ended and sequencer.state == "ready":
            with suppress(Unavailable):  # then the next writer ends every session
                sequencer.submit([EndSession(call.firm, session_id, "disconnected")], no_reply, vital=True)

    response = Response(connection.send(_frames(call, reader, after)), content_type="text/event-stream")
    response.headers.update({"Cache-Control": "no-store", "X-Accel-Buffering": "no"})
    response.call_on_close(finish)
    return response


def _frames(call: Call, reader: Reader, after: int) -> Iterator[bytes | None]:
    """All after `after`, from the shared tail or else from the database. None: there is nothing new just now."""
    broadcast, wanted = call.services.sequencer.broadcast, call.query.get("class_symbol")
    while True:
        pages = broadcast.recent(reader.stream, after)
        if pages is None:
            try:
                with call.database() as connection:
                    pages = queries.event_pages(connection, reader.stream, after, MAX_PAGE)
            except Unavailable:
                return
        if not pages:
            yield None
            continue
        yield b"".join([_framed(page, max(after, page.first_sequence - 1), wanted) for page in pages])
        after = pages[-1].last_sequence


@lru_cache(maxsize=1_024)
def _framed(page: Page, after: int, wanted: str | None) -> bytes:
    """Cached, since most readers want the same page at the same moment."""
    return b"".join([b"id: %d\ndata: %b\n\n" % event for event in _events(page, after, wanted)])


def _events(page: Page, after: int, wanted: str | None) -> Iterable[tuple[int, bytes]]:
    # In JSON a quote within text is escaped, so no user's text can look like this field.
    mark = b'"class":"%b"' % (wanted or "").encode()
    for number, line in enumerate(page.lines.split(b"\n"), start=page.first_sequence):
        if number > after and (not wanted or mark in line or b'"class":"' not in line):
            yield number, line
