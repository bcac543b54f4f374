"""The exchange's clock."""

from typing import ClassVar

from flask import Response

from api.http import edits
from api.http.edits import PreviewQuery
from api.http.fields import Whole
from api.http.forms import Form
from api.http.routing import ANY_KEY, MOC, Call, Resource
from exchange.feeds.messages import Json
from exchange.model.commands import AdvanceClock
from exchange.model.errors import Rejected
from exchange.model.times import DAY, MILLISECOND, format_time

resource = Resource("Clock")

TEN_YEARS_MS = 3_653 * DAY // MILLISECOND


class ClockAdvance(Form):
    advance_ms = Whole(0, TEN_YEARS_MS, required=True, about="How far to move the clock forward, in milliseconds.")

    example: ClassVar = {"advance_ms": 100}


@resource.on("GET", "/clock", ANY_KEY, "Clock")
def get_clock(call: Call) -> Json:
    """Read the exchange's time."""
    return call.look(lambda _, market: _shown(call, market.now))


@resource.on("POST", "/clock", MOC, "Clock", body=ClockAdvance, query=PreviewQuery)
def advance_clock(call: Call) -> Json | Response:
    """Move the manual clock. Whatever falls due happens, in order, before the reply."""
    if not call.services.sequencer.clock.manual:
        raise Rejected("clock_not_manual", "This server runs on the wall clock. Start it with --clock manual.")
    command = AdvanceClock(call.body["advance_ms"])
    if edits.is_preview(call):
        return edits.preview(call, command)
    return call.run(command, lambda now, _: _shown(call, now))


def _shown(call: Call, now: int) -> Json:
    return {"now": format_time(now), "mode": "manual" if call.services.sequencer.clock.manual else "wall"}
