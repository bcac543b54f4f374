"""Notices from the MOC: Extended cNBBO Limits by circular, and outages."""

from typing import ClassVar

from api.http import fields
from api.http.fields import Choice, Flag, Text
from api.http.forms import Form, PageQuery
from api.http.routing import ANY_KEY, MOC, READERS, Call, Resource
from api.resources.classes import NewLimit
from exchange.engine.core.market import Market
from exchange.feeds import messages
from exchange.feeds.messages import Json
from exchange.model.circulars import Circular, CircularStatus
from exchange.model.commands import AnnounceLimit, RecordOutage, WithdrawCircular
from exchange.model.instruments import ExtendedCnbboLimit
from exchange.model.limits import MAX_REASON_LENGTH
from exchange.store.reading import directory, queries

resource = Resource("Circulars and outages")


class NewCircular(NewLimit):
    effective_at = fields.time(
        "When the limit takes effect. If not given, in two weeks, or at once if the notice is waived."
    )
    waive_notice = Flag("Allows less than the usual two weeks' notice. It needs a `reason`.")
    reason = Text("Why the limit changes. Every firm can read it.", MAX_REASON_LENGTH)

    example: ClassVar = {"percent": "10", "amount": "0.10", "reason": "Markets are wider."}


class CircularQuery(PageQuery):
    status = Choice(CircularStatus, "Only those with this status. A `pending` one has yet to take effect.")
    class_symbol = fields.class_symbol(
        "Only this class's circulars, and those for the default limit.", data_key="class"
    )


class NewOutage(Form):
    starts_at = fields.time("When the outage began.", required=True)
    ends_at = fields.time("When the outage ended.", required=True)
    reason = Text("What went wrong.", longest=MAX_REASON_LENGTH, required=True)
    class_symbol = fields.class_symbol("The class that was affected; every class if not given.", data_key="class")
    participant = fields.firm("The firm that is excused from quoting; every firm if not given.")

    example: ClassVar = {
        "starts_at": "2026-11-02T14:40:00Z",
        "ends_at": "2026-11-02T14:50:00Z",
        "reason": "A line was down.",
    }


@resource.on(
    "PUT",
    "/classes/<name:symbol>/extended-cnbbo",
    MOC,
    "Circular",
    body=NewCircular,
    post="/classes/<name:symbol>/extended-cnbbo",
)
def announce_class_limit(call: Call, symbol: str) -> Json:
    """Announce a class's own Extended cNBBO Limit."""
    return _announce(call, symbol)


@resource.on("PUT", "/extended-cnbbo", MOC, "Circular", body=NewCircular, post="/extended-cnbbo")
def announce_default_limit(call: Call) -> Json:
    """Announce the Extended cNBBO Limit of all classes that have none of their own."""
    return _announce(call, None)


@resource.on("GET", "/extended-cnbbo", ANY_KEY, "Limit")
def get_default_limit(call: Call) -> Json:
    """Read the default Extended cNBBO Limit that is in effect."""
    with call.database() as connection:
        return messages.limit(directory.default_limit(connection))


@resource.on("GET", "/circulars", ANY_KEY, "CircularPage", query=CircularQuery)
def list_circulars(call: Call) -> Json:
    """List circulars."""
    return call.page(queries.circulars, messages.circular)


@resource.on("DELETE", "/circulars/<id:id>", MOC, "Circular", post="/circulars/<id:id>/withdraw")
def withdraw_circular(call: Call, id: int) -> Json:
    """Withdraw a circular that has not taken effect."""
    return call.run(WithdrawCircular(id), _shown)


@resource.on("POST", "/outages", MOC, "Outage", body=NewOutage, status=201)
def record_outage(call: Call) -> Json:
    """Record a time that does not count toward Preferred Market Makers' quoting obligation."""
    return call.run(RecordOutage(**call.body), lambda outage, _: messages.outage(outage))


@resource.on("GET", "/outages", READERS, "OutagePage", query=PageQuery)
def list_outages(call: Call) -> Json:
    """List recorded outages."""
    return call.page(queries.outages, messages.outage)


def _announce(call: Call, symbol: str | None) -> Json:
    limit = ExtendedCnbboLimit(call.body.pop("percent"), call.body.pop("amount"))
    return call.run(AnnounceLimit(symbol, limit, **call.body), _shown)


def _shown(circular: Circular, _: Market) -> Json:
    return messages.circular(circular)
