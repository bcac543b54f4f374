"""Classes and their series."""

from typing import Any, ClassVar

from api.http import fields, meanings
from api.http.fields import Choice, Parsed, Price, Whole
from api.http.forms import Data, Form, Reasoned, list_of, nested
from api.http.routing import ANY_KEY, DEFAULT_PAGE, MOC, Call, Resource, page_of
from api.resources.protections import ProtectionsField, or_none
from exchange.engine.core.market import Market
from exchange.feeds import messages
from exchange.feeds.messages import Json
from exchange.model.commands import CreateClass, DelistSeries, ListSeries, UpdateClass, UpdateClasses
from exchange.model.errors import invalid, not_found
from exchange.model.instruments import ClassState, ExtendedCnbboLimit, OptionClass, Schedule, parse_series
from exchange.model.limits import MAX_DURATION_MS, MAX_PAGE, MAX_SYMBOLS
from exchange.model.prices import Ticks
from exchange.rules.schedule import expiry_warnings
from exchange.store.reading import directory, queries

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


class ClassChange(ClassSettings, Reasoned):
    example: ClassVar = {"state": "halted", "reason": "News is pending."}


class UnderlyingQuery(Form):
    underlying = fields.underlying("Only the classes of this underlying; all classes if not given.")


class ClassesChange(Operation, UnderlyingQuery, Reasoned):
    example: ClassVar = {"state": "halted", "reason": "A market-wide halt."}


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


@resource.on("PATCH", "/classes/<name:symbol>", MOC, "Class", body=ClassChange)
def update_class(call: Call, symbol: str) -> Json:
    """Change a class's settings, or open, halt or close it."""
    reason = call.body.pop("reason", None)
    return call.run(UpdateClass(symbol, _settings(call), reason), _shown)


@resource.on("PATCH", "/classes", MOC, "ChangedClasses", body=ClassesChange, query=UnderlyingQuery)
def update_classes(call: Call) -> Json:
    """Open, halt or close all classes, or those of one underlying, or set their schedule or protections."""
    reason, underlying = call.body.pop("reason", None), call.body.pop("underlying", call.query.get("underlying"))
    if underlying != call.query.get("underlying", underlying):
        raise invalid("underlying", "Give it in the body or in the query, not both.")
    if not call.body:
        raise invalid("state", "Give one or more of state, schedule and protections.")
    changed, any_named = call.run(UpdateClasses(underlying, _settings(call), reason), lambda result, _: result)
    call.await_openings()
    unknown = [f"No class has the underlying {underlying}, so nothing was changed."]
    return {"changed": changed, "warnings": unknown if underlying and not any_named else []}


@resource.on("GET", "/classes", ANY_KEY, "ClassPage", query=ClassQuery)
def list_classes(call: Call) -> Json:
    """List classes, by symbol."""
    limit = call.query.get("limit", DEFAULT_PAGE)
    return page_of(_stored(call, after=call.query.get("after", ""), limit=limit + 1), limit, "symbol")


@resource.on("GET", "/classes/<name:symbol>", ANY_KEY, "Class")
def get_class(call: Call, symbol: str) -> Json:
    """Read a class, with the Extended cNBBO Limit that is in effect."""
    if found := _stored(call, symbol=symbol):
        return found[0]
    raise not_found(f"class {symbol}")


@resource.on("POST", "/series", MOC, "ListedSeries", body=NewSeries, status=201)
def add_series(call: Call) -> Json:
    """List series in classes that exist. One that is listed already stays as it is."""
    named = list(dict.fromkeys(call.body["symbols"]))
    added, overrides = call.run(ListSeries(call.body["symbols"]), lambda new, market: (len(new), {**market.overrides}))
    return {
        "items": [messages.series(each) for each in call.paced(named)],
        "next": None,
        "added": added,
        "warnings": expiry_warnings((each.expiry for each in named), overrides),
    }


@resource.on("DELETE", "/series/<symbol>", MOC, "Series", body=Reasoned, query=Reasoned, post="/series/<symbol>/delist")
def delist_series(call: Call, symbol: str) -> Json:
    """Delist a series. Its auctions are allocated, and its orders, and those with a leg in it, end `delisted`."""
    command = DelistSeries(fields.series_in_path(symbol), **call.query | call.body)
    return call.run(command, lambda series, _: messages.series(series))


@resource.on("GET", "/series", ANY_KEY, "SeriesPage", query=SeriesQuery)
def list_series(call: Call) -> Json:
    """List the listed series, by symbol."""
    limit = call.query.get("limit", DEFAULT_PAGE)
    with call.database() as connection:
        found = queries.series(connection, call.query.get("after", ""), limit + 1, call.query.get("class_symbol"))
    return page_of([messages.series(each) for each in call.paced(found)], limit, "symbol")


def _settings(call: Call) -> Data:
    return {name: or_none(value) if name == "protections" else value for name, value in call.body.items()}


def _shown(option_class: OptionClass, market: Market) -> Json:
    return messages.option_class(option_class, market.default_limit)


def _stored(call: Call, **which: Any) -> list[Json]:
    with call.database() as connection:
        found, default_limit = directory.classes(connection, **which), directory.default_limit(connection)
    return [messages.option_class(each, default_limit) for each in call.paced(found)]
