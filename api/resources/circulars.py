"""Notices from the MOC: Extended cNBBO Limits by circular, and outages."""

from typing import ClassVar

from flask import Response

from api.http import edits, fields, meanings
from api.http.edits import TAGGED, PreviewQuery
from api.http.fields import Choice, Flag, Price, Text
from api.http.forms import Form, InvalidFields, PageQuery, Reasoned
from api.http.routing import ANY_KEY, MOC, READERS, Call, Resource
from api.resources.classes import NewLimit
from exchange.engine.admin import outages, versions
from exchange.engine.core.market import Market
from exchange.feeds import messages
from exchange.feeds.messages import Json
from exchange.model.circulars import Circular, CircularStatus, Outage
from exchange.model.commands import AnnounceLimit, RecordOutage, WithdrawCircular, WithdrawOutage
from exchange.model.errors import invalid, not_found
from exchange.model.instruments import ExtendedCnbboLimit
from exchange.model.limits import MAX_REASON_LENGTH
from exchange.store.reading import directory, queries

resource = Resource("Circulars and outages")


class NewCircular(NewLimit):
    effective_at = fields.time(
        "When the limit takes effect. If not given, in two weeks, or at once if the notice is waived."
        " A time that has passed is refused."
    )
    waive_notice = Flag("Allows less than the usual two weeks' notice. It needs a `reason`.")
    reason = Text("Why the limit changes. Every firm can read it.", MAX_REASON_LENGTH)

    example: ClassVar = {"percent": "10", "amount": "0.10", "reason": "Markets are wider."}


class NewClassCircular(NewCircular):
    percent = Price(f"{meanings.LIMIT_PERCENT} Give this and `amount`, or else `use_default`.")
    amount = Price(meanings.LIMIT_AMOUNT)
    use_default = Flag("True ends the class's own limit, so that it follows the exchange's default again.")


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
    "PUT", "/classes/<name:symbol>/extended-cnbbo", MOC, "Circular",
    body=NewClassCircular, query=PreviewQuery, also=TAGGED, post="/classes/<name:symbol>/extended-cnbbo",
)  # fmt: skip
def announce_class_limit(call: Call, symbol: str) -> Response:
    """Announce a class's own Extended cNBBO Limit, or its return to the default."""
    return _announce(call, symbol)


@resource.on(
    "PUT", "/extended-cnbbo", MOC, "Circular",
    body=NewCircular, query=PreviewQuery, also=TAGGED, post="/extended-cnbbo",
)  # fmt: skip
def announce_default_limit(call: Call) -> Response:
    """Announce the Extended cNBBO Limit of all classes that have none of their own."""
    return _announce(call, None)


@resource.on("GET", "/classes/<name:symbol>/extended-cnbbo", ANY_KEY, "ClassLimit", also=TAGGED)
def get_class_limit(call: Call, symbol: str) -> Response:
    """Read the Extended cNBBO Limit that is in effect in a class."""
    with call.database() as connection:
        pending = directory.pending_circulars(connection)
        found, default = directory.classes(connection, symbol=symbol), directory.default_limit(connection)
    if not found:
        raise not_found(f"class {symbol}")
    own = found[0].extended_cnbbo
    shown = messages.limit(own or default) | {"uses_default_limit": own is None}
    return edits.tagged(shown, versions.of_limit(symbol, own, pending))


@resource.on("GET", "/extended-cnbbo", ANY_KEY, "Limit", also=TAGGED)
def get_default_limit(call: Call) -> Response:
    """Read the default Extended cNBBO Limit that is in effect."""
    with call.database() as connection:
        pending, default = directory.pending_circulars(connection), directory.default_limit(connection)
    return edits.tagged(messages.limit(default), versions.of_limit(None, default, pending))


@resource.on("GET", "/circulars", ANY_KEY, "CircularPage", query=CircularQuery)
def list_circulars(call: Call) -> Json:
    """List circulars."""
    return call.page(queries.circulars, messages.circular)


@resource.on("DELETE", "/circulars/<id:id>", MOC, "Circular", post="/circulars/<id:id>/withdraw")
def withdraw_circular(call: Call, id: int) -> Json:
    """Withdraw a circular that has not taken effect."""
    return call.run(WithdrawCircular(id), _shown)


@resource.on(
    "POST", "/outages", MOC, "RecordedOutage", body=NewOutage, query=PreviewQuery, status=201, also={"repeats": True}
)
def record_outage(call: Call) -> tuple[Json, int] | Response:
    """Record a time that does not count toward Preferred Market Makers' quoting obligation."""

    def recorded(outage: Outage, market: Market) -> tuple[Json, int]:
        warnings = outages.warnings(outage, market.now)
        return messages.outage(outage) | {"warnings": warnings}, 201 if market.events else 200

    command = RecordOutage(**call.body)
    return edits.preview(call, command) if edits.is_preview(call) else call.run(command, recorded)


@resource.on(
    "DELETE", "/outages/<id:id>", MOC, "Outage", body=Reasoned, query=Reasoned, post="/outages/<id:id>/withdraw"
)
def withdraw_outage(call: Call, id: int) -> Json:
    """Withdraw an outage. It stays on record, and its time counts toward the quoting obligation again."""
    return call.run(WithdrawOutage(id, **call.query | call.body), lambda outage, _: messages.outage(outage))


@resource.on("GET", "/outages", READERS, "OutagePage", query=PageQuery)
def list_outages(call: Call) -> Json:
    """List outages, withdrawn ones too."""
    return call.page(queries.outages, messages.outage)


def _announce(call: Call, symbol: str | None) -> Response:
    figures = {name: call.body.pop(name, None) for name in ("percent", "amount")}
    missing = [name for name, figure in figures.items() if figure is None]
    if call.body.get("use_default"):
        if len(missing) < len(figures):
            raise invalid("use_default", "Either give a limit, or go back to the default.")
    elif missing:
        raise InvalidFields({name: [fields.PLAIN_ERRORS["required"]] for name in missing})
    limit = None if missing else ExtendedCnbboLimit(*figures.values())
    return edits.edit(call, AnnounceLimit(symbol, limit, **call.body), _shown)


def _shown(circular: Circular, _: Market) -> Json:
    return messages.circular(circular)
