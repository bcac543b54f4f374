"""How a route is declared. One declaration gives it its roles, its validation and its place in the OpenAPI document."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from socket import socket
from time import monotonic
from typing import Any, TypeVar, cast

import gevent
from flask import Blueprint, Response, request
from flask.blueprints import BlueprintSetupState
from sqlalchemy import Connection, Engine

from api.http.forms import Data, Form
from api.http.lean import JsonResponse
from api.http.long_replies import LongReply
from api.http.problems import forbidden
from api.http.rate_limit import RateLimit
from api.http.reading import parse_json, parse_query, read_body
from api.http.sockets import client_of, has_hung_up, time_unread
from api.http.turns import Turns
from exchange.engine.core.market import Market
from exchange.feeds.messages import Json
from exchange.feeds.publisher import Publisher
from exchange.follower import Follower
from exchange.model.commands import Command
from exchange.model.errors import Rejected
from exchange.model.limits import MAX_BODY_BYTES
from exchange.model.participants import Key, Role, digest_of
from exchange.model.times import trading_day
from exchange.seats import Seats, seats
from exchange.sequencer.inbox import Render
from exchange.sequencer.leader import Sequencer
from exchange.store.database import Unavailable, reading
from exchange.store.reading.paging import Window
from exchange.store.reading.queries import last_command_at

T = TypeVar("T")
View = Callable[..., Json | tuple[Json, int] | Response]

PARTICIPANT: tuple[Role, ...] = ("participant",)
MOC: tuple[Role, ...] = ("moc",)
READERS: tuple[Role, ...] = ("moc", "reporter")
FIRMS_AND_READERS: tuple[Role, ...] = ("participant", "moc", "reporter")
ANY_KEY: tuple[Role, ...] = ("participant", "moc", "feed", "reporter")

DEFAULT_PAGE = 100
LONG_WAIT_S = 1.0  # a read that waited longer is dropped if its client has hung up; a quick one is always answered
OPENINGS_POLL_S = 0.02
QUERIES_AT_ONCE = 2  # for each firm, of the 16 connections in the pool


@dataclass(frozen=True, slots=True)
class Services:
    source: Sequencer | Follower
    reporting: Engine
    rate_limit: RateLimit
    writer_url: str | None = None  # where a read-only server sends what it cannot do
    turns: Turns = field(default_factory=Turns)
    queries: Seats = field(default_factory=partial(seats, QUERIES_AT_ONCE))

    @property
    def read_only(self) -> bool:
        return isinstance(self.source, Follower)

    @property
    def sequencer(self) -> Sequencer:
        if isinstance(self.source, Follower):
            raise self.read_only_refusal()
        return self.source

    def read_only_refusal(self) -> Rejected:
        where = f"the writer at {self.writer_url}" if self.writer_url else "the writer, the server without --read-only"
        return Rejected("read_only", f"This server is read-only. For commands, books and the clock, go to {where}.")


@dataclass(frozen=True, slots=True)
class Route:
    name: str  # its operationId
    method: str
    path: str
    view: View
    roles: tuple[Role, ...]
    body: Form | None
    query: Form | None
    reply: str  # the name of a schema in api.http.replies
    status: int
    vital: bool  # never refused for rate or load
    also: Json  # added to its OpenAPI operation: other media types and statuses


@dataclass(slots=True)
class Call:
    """One request, once its key and its input have been checked."""

    services: Services
    route: Route
    key: Key
    body: Data
    query: Data
    client: socket | None

    @property
    def firm(self) -> str:
        assert self.key.participant, "only for routes with the role participant"
        return self.key.participant

    def check_acts_for(self, firm: str) -> None:
        if self.key.participant not in (None, firm):
            raise forbidden(f"This key is for {self.key.participant}, and cannot act for another firm.")

    def run(self, command: Command, render: Callable[[Any, Market], T]) -> T:
        """Sequence one command and wait for its commit. Gives what `render` made of its result."""
        (reply,) = self._submit((command,), render)
        if isinstance(reply, Rejected):
            raise reply
        return cast(T, reply)

    def run_each(self, items: Sequence[Command | Rejected], render: Render) -> list[Any]:
        """Sequence several, committed together. One that was refused already keeps its place among the replies."""
        commands = [item for item in items if not isinstance(item, Rejected)]
        replies = iter(self._submit(commands, render) if commands else ())
        return [item if isinstance(item, Rejected) else next(replies) for item in items]

    def _submit(self, commands: Sequence[Command], render: Render) -> list[Any]:
        return self.services.sequencer.submit(commands, render, self.key, self.route.vital, time_unread(self.client))

    def look(self, at: Callable[[Publisher, Market], T]) -> T:
        """Read the market in memory, as committed. Nothing trades meanwhile, so `at` must be quick."""
        self.pause()
        return cast(T, self.services.sequencer.read(at))

    def await_openings(self) -> None:
        """A command that opens many classes leaves some to timers, which are due at once."""
        while self.look(lambda _, market: any(timer.kind == "open_class" for timer in market.class_timers)):
            gevent.sleep(OPENINGS_POLL_S)

    @contextmanager
    def database(self, only_confirmed: bool = False) -> Iterator[Connection]:
        """What is read is held until its commit is confirmed, unless the caller asks only for what already is."""
        source = self.services.source
        with self.services.queries[self.key.owner]:
            self.pause()
            with reading(source.database) if only_confirmed else source.reading() as connection:
                yield connection

    def pause(self) -> None:
        """Let commands and other firms' reads go first, if this read has had its slice."""
        self.services.turns.pause(self.key.owner)

    def paced(self, items: Iterable[T]) -> Iterator[T]:
        return self.services.turns.paced(self.key.owner, items)

    def page(
        self, fetch: Callable[..., Sequence[T]], show: Callable[[T], Json], cursor: str = "id", **fixed: Any
    ) -> Json:
        """A list, from a function in `queries`. The rest of the query string gives its filters."""
        window, filters = self.window()
        with self.database() as connection:
            found = fetch(connection, window, **filters, **fixed)
        return page_of([show(each) for each in self.paced(found)], window.limit - 1, cursor)

    def window(self) -> tuple[Window, Data]:
        """The page that the query string asks for, with room for one more item, and the rest of the query."""
        rest = dict(self.query)
        after, limit, sort = rest.pop("after", None), rest.pop("limit", DEFAULT_PAGE), rest.pop("sort", "asc")
        return Window(after, limit + 1, sort == "desc", rest.pop("since", None), rest.pop("until", None)), rest

    def whose(self) -> str | None:
        """The firm to which a list is confined: a firm's own, or else the one that the query names, if any."""
        if named := self.query.get("participant"):
            self.check_acts_for(named)
        return self.key.participant or named

    def today(self) -> date:
        if not self.services.read_only:
            return trading_day(self.services.sequencer.clock.now())
        with self.database() as connection:
            return trading_day(last_command_at(connection))


def page_of(items: list[Json], limit: int, cursor: str) -> Json:
    """`items` holds one more than the limit if there is another page."""
    return {"items": items[:limit], "next": items[limit - 1][cursor] if len(items) > limit else None}


class Resource(Blueprint):
    def __init__(self, title: str, name: str | None = None) -> None:
        """Two that share a title in the OpenAPI document need a name as well."""
        super().__init__(name or title.lower().replace(" ", "_"), __name__, url_prefix="/v1")
        self.title = title
        self.routes: list[Route] = []
        self.record(self._add_routes)

    def on(
        self,
        method: str,
        path: str,
        roles: tuple[Role, ...],
        reply: str,
        *,
        body: type[Form] | None = None,
        query: type[Form] | None = None,
        status: int = 200,
        vital: bool = False,
        also: Json | None = None,
        post: str | None = None,
    ) -> Callable[[View], View]:
        """`post` is the path of a PUT's or DELETE's POST form, which no proxy repeats when a reply is lost."""

        def declare(view: View) -> View:
            forms = (body() if body else None, query() if query else None)
            route = Route(view.__name__, method, path, view, roles, *forms, reply, status, vital, also or {})
            self.routes.append(route)
            if post:
                self.routes.append(replace(route, name=f"{route.name}_by_post", method="POST", path=post))
            return view

        return declare

    def _add_routes(self, state: BlueprintSetupState) -> None:
        for route in self.routes:
            handler = _handler(state.app.extensions["exchange"], route)
            state.add_url_rule(route.path, route.name, handler, methods=[route.method])


def _handler(services: Services, route: Route) -> Callable[..., Response]:
    takes_json = route.method != "GET" and "upload" not in route.also
    body_form, query_form = route.body or Form(), route.query or Form()  # a bare Form refuses any field by name

    def handle(**path: Any) -> Response:
        environ = request.environ
        key = _authorize(services, route, environ.get("HTTP_AUTHORIZATION", ""))
        if route.method == "GET":
            asked_at = monotonic()
            with services.turns.reading(key.owner):
                if monotonic() - asked_at > LONG_WAIT_S and has_hung_up(client_of(environ)):
                    raise Unavailable("The client hung up while this read waited for its turn.")
                response = answer(environ, key, path)
            reply = LongReply(services.source, key, client_of(environ))
            return reply.guard(response, was_slow=monotonic() - asked_at > LONG_WAIT_S)
        if services.read_only:
            raise services.read_only_refusal()
        return answer(environ, key, path)

    def answer(environ: Data, key: Key, path: Data) -> Response:
        sent = parse_json(read_body(environ, MAX_BODY_BYTES)) if takes_json else None
        body = body_form.read(sent) if route.body or sent else {}
        query = query_form.read(parse_query(environ)) if route.query or environ.get("QUERY_STRING") else {}
        reply = route.view(Call(services, route, key, body, query, client_of(environ)), **path)
        if isinstance(reply, Response):
            return reply
        reply, status = reply if isinstance(reply, tuple) else (reply, route.status)
        return JsonResponse(reply, status)

    return handle


def _authorize(services: Services, route: Route, header: str) -> Key:
    scheme, _, api_key = header.partition(" ")
    if scheme.lower() != "bearer" or not api_key:
        raise Rejected("unauthorized", "Send your key in the header `Authorization: Bearer KEY`.")
    key = services.source.key_for(digest_of(api_key.strip()))
    if key is None:
        raise Rejected("unauthorized", "This key is unknown, or has been revoked.")
    if key.role not in route.roles:
        raise forbidden(f"This needs a key with the role {' or '.join(route.roles)}, and yours has {key.role}.")
    if key.participant and not route.vital:
        services.rate_limit.admit(key.participant)
    return key
