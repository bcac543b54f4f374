"""Classes and their series."""

from collections.abc import Iterable
from typing import Any, ClassVar

from flask import Response

from api.http import edits, fields, meanings
from api.http.edits import TAGGED, PreviewQuery
from api.http.fields import Choice, Parsed, Price, Whole
from api.http.forms import Data, Form, Reasoned, list_of, nested
from api.http.routing import ANY_KEY, DEFAULT_PAGE, MOC, READERS, Call, Resource, page_of
from api.resources.protections import ProtectionsField, or_none
from exchange.engine.admin import versions
from exchange.engine.core.market import Market
from exchange.feeds import messages
from exchange.feeds.messages import Json
from exchange.model.circulars import Circular
from exchange.model.commands import CreateClass, DelistSeries, HaltAction, ListSeries, UpdateClass, UpdateClasses
from exchange.model.errors import invalid, not_found
from exchange.model.instruments import ClassState, ExtendedCnbboLimit, OptionClass, Schedule, parse_series
from exchange.model.limits import MAX_DURATION_MS, MAX_PAGE, MAX_SYMBOLS
from exchange.model.prices import Ticks
from exchange.rules.extended_cnbbo import next_limit
from exchange.rules.schedule import expiry_warnings
from exchange.store.reading import directory, queries, unquoted

resource = Resource("Classes and series")


class NewLimit(Form):
    percent = Price(meanings.LIMIT_PERCENT, required=True)  # read as hundredths, like a price
    amount = Price(meanings.LIMIT_AMOUNT, required=True)


class Operation(Form):
    state = Choice(ClassState, f"{meanings.STATE} A new class is `open`, or as its schedule has it.")
    schedule = Choice(Schedule, f"{meanings.SCHEDULE} A new class has `manual`.")
    protections = ProtectionsField()


class ClassSettings(Operation):
    underlying = fields.underlying(f"{meanings.UNDERLYING} A new class has its own symbol.")
    ticks = Choice(Ticks, f"{meanings.TICKS} A new class has `penny`.")
    auction_ms = Whole(1, MAX_DURATION_MS, about=f"{meanings.AUCTION_MS} A new class has 100.")
    exposure_ms = Whole(1, MAX_DURATION_MS, about=f"{meanings.EXPOSURE_MS} A new class has 100.")
    directed_ms = Whole(1, MAX_DURATION_MS, about=f"{meanings.DIRECTED_MS} A new class has 3,000.")


class NewClass(ClassSettings):
    symbol = fields.class_symbol("The class's symbol, with which its series' OCC symbols begin.", required=True)
    extended_cnbbo = nested(NewLimit, "The class's own Extended cNBBO Limit; the exchange's default if not given.")

    example: ClassVar = {"symbol": "SPY", "ticks": "all_penny"}


class Halting(Reasoned):
    action = Choice(
        HaltAction,
        "In place of `state`. `halt` leaves a closed class alone. `resume` gives a halted class the state that its"
        " schedule has due or, if it has none, the state from which it was halted.",
    )


class ClassChange(ClassSettings, Halting):
    example: ClassVar = {"action": "halt", "reason": "News is pending."}


class UnderlyingQuery(Form):
    underlying = fields.underlying("Only the classes of this underlying; all classes if not given.")


class ClassesQuery(UnderlyingQuery, PreviewQuery):
    pass


class DelistingQuery(Reasoned, PreviewQuery):
    pass


class ClassesChange(Operation, UnderlyingQuery, Halting):
    example: ClassVar = {"action": "halt", "reason": "A market-wide halt."}


class NewSeries(Form):
    symbols = list_of(
        Parsed(parse_series, fields.A_SYMBOL, required=True),
        MAX_SYMBOLS,
        "The OCC symbols of the series to list.",
        required=True,
    )

    example: ClassVar = {"symbols": [fields.A_SYMBOL, "SPY270115P00500000"]}


class ClassQuery(Form):
    after = fields.class_symbol(meanings.AFTER)
    limit = Whole(1, MAX_PAGE, in_query=True, about=meanings.LIMIT)


class SeriesQuery(ClassQuery):
    after = fields.symbol(meanings.AFTER)
    class_symbol = fields.class_symbol("Only those in this class.", data_key="class")


@resource.on("POST", "/classes", MOC, "Class", body=NewClass, status=201)
def create_class(call: Call) -> Json:
    """Create a class."""
    settings = {"underlying": call.body["symbol"], **_settings(call)}
    if limit := settings.get("extended_cnbbo"):
        settings["extended_cnbbo"] = ExtendedCnbboLimit(limit["percent"], limit["amount"])
    return call.run(CreateClass(OptionClass(**settings), state_given="state" in settings), _shown)


@resource.on("PATCH", "/classes/<name:symbol>", MOC, "Class", body=ClassChange, query=PreviewQuery, also=TAGGED)
def update_class(call: Call, symbol: str) -> Response:
    """Change a class's settings, or open, halt, resume or close it."""
    reason, action = call.body.pop("reason", None), _action(call)
    return edits.edit(call, UpdateClass(symbol, _settings(call), reason, action), _shown)


@resource.on("PATCH", "/classes", MOC, "ChangedClasses", body=ClassesChange, query=ClassesQuery, also=TAGGED)
def update_classes(call: Call) -> Response:
    """Open, halt, resume or close all classes, or those of one underlying, or set their schedule or protections."""
    reason, underlying = call.body.pop("reason", None), call.body.pop("underlying", call.query.get("underlying"))
    if underlying != call.query.get("underlying", underlying):
        raise invalid("underlying", "Give it in the body or in the query, not both.")
    if not call.body:
        raise invalid("state", "Give a state, an action, a schedule or protections.")
    action = _action(call)
    command = UpdateClasses(underlying, _settings(call), reason, action)
    reply = edits.edit(call, command, lambda result, _: {"changed": result[0], "warnings": result[1]})
    call.await_openings()
    return reply


@resource.on("GET", "/classes", ANY_KEY, "ClassPage", query=ClassQuery)
def list_classes(call: Call) -> Json:
    """List classes, by symbol."""
    limit = call.query.get("limit", DEFAULT_PAGE)
    found = _stored(call, after=call.query.get("after", ""), limit=limit + 1)
    return page_of([shown for _, shown in found], limit, "symbol")


@resource.on("GET", "/classes/<name:symbol>", ANY_KEY, "Class", also=TAGGED)
def get_class(call: Call, symbol: str) -> Response:
    """Read a class, with the Extended cNBBO Limit that is in effect."""
    for option_class, shown in _stored(call, symbol=symbol):
        return edits.tagged(shown, versions.of_classes([option_class]))
    raise not_found(f"class {symbol}")


@resource.on("POST", "/series", MOC, "ListedSeries", body=NewSeries, query=PreviewQuery, status=201)
def add_series(call: Call) -> Json | Response:
    """List series in classes that exist. One that is listed already stays as it is."""
    command = ListSeries(call.body["symbols"])
    if edits.is_preview(call):
        return edits.preview(call, command)
    named = list(dict.fromkeys(command.series))
    added, overrides = call.run(command, lambda new, market: (len(new), {**market.overrides}))
    return {
        "items": [messages.series(each) for each in call.paced(named)],
        "next": None,
        "added": added,
        "warnings": expiry_warnings((each.expiry for each in named), overrides),
    }


@resource.on(
    "DELETE", "/series/<symbol>", MOC, "Series", body=Reasoned, query=DelistingQuery, post="/series/<symbol>/delist"
)
def delist_series(call: Call, symbol: str) -> Json | Response:
    """Delist a series. Its auctions are allocated, and its orders, and those with a leg in it, end `delisted`."""
    command = DelistSeries(fields.series_in_path(symbol), (call.query | call.body).get("reason"))
    if edits.is_preview(call):
        return edits.preview(call, command)
    return call.run(command, lambda series, _: messages.series(series))


@resource.on("GET", "/series", ANY_KEY, "SeriesPage", query=SeriesQuery)
def list_series(call: Call) -> Json:
    """List the listed series, by symbol."""
    limit = call.query.get("limit", DEFAULT_PAGE)
    with call.database() as connection:
        found = queries.series(connection, call.query.get("after", ""), limit + 1, call.query.get("class_symbol"))
    return page_of([messages.series(each) for each in call.paced(found)], limit, "symbol")


@resource.on("GET", "/unquoted-series", READERS, "UnquotedSeriesPage", query=SeriesQuery)
def list_unquoted_series(call: Call) -> Json:
    """List the series with no offer away or in a Market Maker's quote, whose prices no protection can guard."""
    after, limit = call.query.get("after", ""), call.query.get("limit", DEFAULT_PAGE)
    with call.database() as connection:
        found = unquoted.series(connection, after, limit + 1, call.query.get("class_symbol"))
        counts = None if after else unquoted.counts(connection, call.query.get("class_symbol"))
    items = [messages.series(each) | {"has_bid": has_bid} for each, has_bid in call.paced(found)]
    return page_of(items, limit, "symbol") | {"counts": counts}


def _action(call: Call) -> HaltAction | None:
    action: HaltAction | None = call.body.pop("action", None)
    if action and "state" in call.body:
        raise invalid("action", "Give a state or an action, not both.")
    return action


def _settings(call: Call) -> Data:
    return {name: or_none(value) if name == "protections" else value for name, value in call.body.items()}


def _shown(option_class: OptionClass, market: Market) -> Json:
    return _with_limits(option_class, market.default_limit, market.circulars.values())


def _stored(call: Call, **which: Any) -> list[tuple[OptionClass, Json]]:
    with call.database() as connection:
        found, default_limit = directory.classes(connection, **which), directory.default_limit(connection)
        pending = directory.pending_circulars(connection)
    return [(each, _with_limits(each, default_limit, pending)) for each in call.paced(found)]


def _with_limits(option_class: OptionClass, default_limit: ExtendedCnbboLimit, pending: Iterable[Circular]) -> Json:
    coming = next_limit(option_class, default_limit, pending)
    return messages.option_class(option_class, default_limit) | {
        "pending_limit": coming and messages.pending_limit(coming)
    }
