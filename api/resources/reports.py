"""The reporting views over HTTP, as pages of JSON or as streamed CSV."""

import socket
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import timedelta
from itertools import chain

import gevent
import psycopg
from flask import Response, request
from gevent.event import Event
from gevent.lock import BoundedSemaphore

from api.http import fields, meanings
from api.http.fields import Choice, Text
from api.http.forms import Data, PageQuery
from api.http.long_replies import LongReply
from api.http.routing import DEFAULT_PAGE, READERS, Call, Resource
from exchange.feeds.messages import Json
from exchange.model.errors import Rejected, invalid
from exchange.model.times import start_of_trading_day
from exchange.store.database import Unavailable
from exchange.store.reading import report_pages, reports
from exchange.store.reading.reports import REPORTS, Filters

resource = Resource("Reports")

# Apart, so that long downloads leave room for pages.
PAGES_AT_ONCE, DOWNLOADS_AT_ONCE = 4, 2
PAGE_TIMEOUT_S, DOWNLOAD_TIMEOUT_S = 60, 1_800
TURN_WAIT_S = 5.0
PAUSE_S = 0.001  # after each chunk; a pause of 0 would not let the event loop look at its sockets

_pages, _downloads = BoundedSemaphore(PAGES_AT_ONCE), BoundedSemaphore(DOWNLOADS_AT_ONCE)


class ReportQuery(PageQuery):
    after = Text(meanings.AFTER, longest=1_000)  # type: ignore[assignment]
    since = fields.period_start(data_key="from")
    until = fields.period_end(data_key="to")
    day = fields.day("Only this trading day, in place of `from` and `to`.", data_key="date")
    class_symbol = fields.class_symbol("Only this class's rows, in a report that takes the filter.", data_key="class")
    participant = fields.firm("Only this firm's rows, in a report that takes the filter.")
    period = Choice(
        ("day", "month"), "Only the daily or the monthly rows of `preferred_quoting` or `market_maker_quoting`."
    )
    format = Choice(
        ("json", "csv"), "A page of `json`, or every row as `csv`. By default, as the Accept header prefers."
    )


@resource.on("GET", "/reports", READERS, "ReportPage")
def list_reports(call: Call) -> Json:
    """List the reports, each with its columns and the filters that it takes."""
    with _session(call, _pages, PAGE_TIMEOUT_S) as session:
        views = reports.describe(session)
    items = [
        view._asdict() | {"filters": REPORTS[view.name].filters, "columns": [each._asdict() for each in view.columns]}
        for view in views
    ]
    return {"items": items, "next": None}


@resource.on(
    "GET",
    "/reports/<name>",
    READERS,
    "ReportRowPage",
    query=ReportQuery,
    also={"content": {"text/csv": {"schema": {"type": "string"}}}},
)
def get_report(call: Call, name: str) -> Json | Response:
    """Read a report: a page of JSON, or all of it as CSV."""
    if (name := name.lower()) not in REPORTS:
        raise Rejected("not_found", f"There is no such report. The reports are {', '.join(REPORTS)}.")
    filters = _filters(name, call.query)
    wants_csv = request.accept_mimetypes.best_match(("application/json", "text/csv")) == "text/csv"
    if call.query.get("format", "csv" if wants_csv else "json") == "csv":
        return _download(call, name, filters)
    return _page(call, name, filters)


def _filters(name: str, query: Data) -> Filters:
    taken = REPORTS[name].filters
    for attribute in (*Filters._fields, "day"):
        field = ReportQuery._declared_fields[attribute].data_key or attribute
        if attribute in query and field not in taken:
            raise invalid(field, f"The report {name} does not take this filter. It takes {', '.join(taken)}.")
    filters = Filters(*map(query.get, Filters._fields))
    if day := query.get("day"):
        if "since" in query or "until" in query:
            raise invalid("date", "Give either date, or from and to.")
        return filters._replace(since=start_of_trading_day(day), until=start_of_trading_day(day + timedelta(1)))
    return filters


def _page(call: Call, name: str, filters: Filters) -> Json:
    after, limit = call.query.get("after"), call.query.get("limit", DEFAULT_PAGE)
    try:
        with _long_reply(call).watched(), _session(call, _pages, PAGE_TIMEOUT_S) as session:
            rows, cursor = report_pages.page(session, reports.describe(session, [name])[0], filters, after, limit)
    except report_pages.BadCursor:
        raise invalid("after", "Must be the `next` of an earlier page of this report.") from None
    return {"items": rows, "next": cursor}


def _download(call: Call, name: str, filters: Filters) -> Response:
    for field in ("after", "limit"):
        if field in call.query:
            raise invalid(field, "CSV is not paged. Narrow it with filters, or ask for JSON.")
    chunks, reply = _chunks(call, name, filters), _long_reply(call)
    with reply.watched():
        first = next(chunks)  # while a failure can still be answered with its status
    response = Response(reply.send(chain([first], chunks)), content_type="text/csv; charset=utf-8")
    response.headers["Content-Disposition"] = f'attachment; filename="{name}.csv"'
    response.call_on_close(chunks.close)
    return response


def _long_reply(call: Call) -> LongReply:
    return LongReply(call.services.source, call.key, call.client)


def _chunks(call: Call, name: str, filters: Filters) -> Generator[bytes, None, None]:
    with _session(call, _downloads, DOWNLOAD_TIMEOUT_S) as session:
        (view,) = reports.describe(session, [name])
        with closing(reports.csv_chunks(session, view, filters)) as chunks:
            for chunk in chunks:
                yield chunk
                gevent.sleep(PAUSE_S)


@contextmanager
def _session(call: Call, turns: BoundedSemaphore, timeout_s: int) -> Iterator[reports.Session]:
    client = call.client
    if not turns.acquire(timeout=TURN_WAIT_S):
        raise Rejected("rate_limited", "Too many reports are running. Try again shortly.")
    try:
        with reports.session(call.services.reporting, _time_now(call), timeout_s) as session:
            call.services.source.await_confirmation()  # of all that the session's snapshot holds
            hung_up = Event()
            watcher = gevent.spawn(_cancel_on_hang_up, client, session, hung_up)
            try:
                yield session
            finally:
                watcher.kill()
            if hung_up.is_set():  # A cancel may be on its way, so the connection must not be used again.
                raise Unavailable("The client has hung up.")
    finally:
        turns.release()


def _time_now(call: Call) -> int:
    """A manual clock's time is its last command's, which the views know. Only the writer can know of a later one."""
    if call.services.read_only or (clock := call.services.sequencer.clock).manual:
        return 0
    return clock.now()


def _cancel_on_hang_up(client: socket.socket | None, session: reports.Session, hung_up: Event) -> None:
    """A query may work for long before its first row, so a failed write would tell too late."""
    with suppress(OSError):
        if client is None or client.recv(1, socket.MSG_PEEK):  # or it is the client's next request
            return
    hung_up.set()
    with suppress(psycopg.Error):
        while True:  # A cancel that arrives between two statements is lost.
            session.cancel_safe()
            gevent.sleep(0.2)
