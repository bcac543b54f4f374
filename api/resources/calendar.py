"""The calendar of trading days, and the MOC's overrides of it."""

import re
from datetime import date, time, timedelta
from typing import ClassVar

from flask import Response

from api.http import edits, fields
from api.http.edits import TAGGED, PreviewQuery
from api.http.fields import Flag, Parsed, Text
from api.http.forms import Form
from api.http.routing import ANY_KEY, MOC, Call, Resource
from exchange.engine.admin import versions
from exchange.feeds import messages
from exchange.feeds.messages import Json
from exchange.model.calendar import Override
from exchange.model.commands import SetCalendar
from exchange.model.errors import invalid
from exchange.model.limits import MAX_CALENDAR_DAYS, MAX_REASON_LENGTH
from exchange.model.times import parse_day
from exchange.store.reading import directory

resource = Resource("Calendar")

USUAL_DAYS = 30


def _clock_time(text: str) -> time:
    if not re.fullmatch(r"([01][0-9]|2[0-3]):[0-5][0-9](:00)?", text.strip()):
        raise ValueError("Must be a New York time such as 14:00.")
    return time.fromisoformat(text.strip())


class CalendarReason(Form):
    reason = Text("Why the date is changed. Every firm can read an override's reason.", MAX_REASON_LENGTH)

    example: ClassVar = {"reason": "The storm has passed."}


class NewOverride(CalendarReason):
    closed = Flag("True makes it a day without trading. Give either this or `closes_at`.")
    closes_at = Parsed(
        _clock_time, "14:00", "The closing time in New York, from 09:31 to 23:44. It makes any date a trading day."
    )

    example: ClassVar = {"closes_at": "14:00", "reason": "A storm."}


class RestoringQuery(CalendarReason, PreviewQuery):
    pass


class CalendarQuery(Form):
    first = fields.day("The first date to list; today on the exchange's clock if not given.", data_key="from")
    last = fields.day(f"The last date to list; {USUAL_DAYS} days after `from` if not given.", data_key="to")


@resource.on("GET", "/calendar", ANY_KEY, "Calendar", query=CalendarQuery)
def get_calendar(call: Call) -> Json:
    """List the trading days, with a `regular` class's times, and the MOC's overrides among those dates."""
    first = call.query.get("first") or call.today()
    last = call.query.get("last", first + timedelta(USUAL_DAYS))
    if not 0 <= (last - first).days < MAX_CALENDAR_DAYS:
        raise invalid("to", f"Must be {first} or later, and span at most {MAX_CALENDAR_DAYS:,} days.")
    with call.database() as connection:
        overrides = directory.overrides(connection)
    dates = call.paced(first + timedelta(ahead) for ahead in range((last - first).days + 1))
    days = (messages.calendar_day(day, overrides) for day in dates)
    return {
        "items": [day for day in days if day["opens_at"]],
        "next": None,
        "overrides": [_shown(each) for each in overrides.values() if first <= each.day <= last],
    }


@resource.on("GET", "/calendar/<date>", ANY_KEY, "CalendarDate", also=TAGGED)
def get_day(call: Call, date: str) -> Response:
    """Read one date's hours, and the MOC's override of it, if there is one."""
    day = _day(date)
    with call.database() as connection:
        overrides = directory.overrides(connection)
    override = overrides.get(day)
    shown = messages.calendar_day(day, overrides) | {"override": override and _shown(override)}
    return edits.tagged(shown, versions.of_day(override))


@resource.on(
    "PUT", "/calendar/<date>", MOC, "CalendarDay",
    body=NewOverride, query=PreviewQuery, also=TAGGED, post="/calendar/<date>",
)  # fmt: skip
def override_day(call: Call, date: str) -> Response:
    """Make a date a closed day, or give it another closing time."""
    day, closes_at, reason = _day(date), call.body.get("closes_at"), call.body.get("reason")
    if call.body.get("closed", False) == (closes_at is not None):
        raise invalid("closes_at", "Either give a closing time, or make the day a closed one.")
    return _set(call, SetCalendar(day, Override(day, closes_at, reason), reason))


@resource.on(
    "DELETE", "/calendar/<date>", MOC, "CalendarDay",
    body=CalendarReason, query=RestoringQuery, also=TAGGED, post="/calendar/<date>/restore",
)  # fmt: skip
def restore_day(call: Call, date: str) -> Response:
    """Remove a date's override, if it has one, so that it follows the New York Stock Exchange again."""
    return _set(call, SetCalendar(_day(date), None, (call.query | call.body).get("reason")))


def _set(call: Call, command: SetCalendar) -> Response:
    reply = edits.edit(call, command, lambda _, market: messages.calendar_day(command.day, market.overrides))
    call.await_openings()
    return reply


def _day(text: str) -> date:
    try:
        return parse_day(text)
    except ValueError as error:
        raise invalid("date", str(error)) from None


def _shown(override: Override) -> Json:
    closes_at = override.closes_at and f"{override.closes_at:%H:%M}"
    return {
        "date": override.day.isoformat(),
        "closed": not closes_at,
        "closes_at": closes_at,
        "reason": override.reason,
    }
