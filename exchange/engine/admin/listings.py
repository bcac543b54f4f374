"""Classes and series: listing them, and changing a class's settings."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from exchange.engine.admin import expiry, schedule, trading_day
from exchange.engine.admin.circulars import describe
from exchange.engine.core.book import SeriesBook
from exchange.engine.core.market import Market
from exchange.engine.orders import away
from exchange.model import times
from exchange.model.commands import CreateClass, DelistSeries, ListSeries, LoadChain, UpdateClass, UpdateClasses
from exchange.model.errors import Rejected, invalid
from exchange.model.events import ClassChanged, ParameterChanged, SeriesChanged
from exchange.model.instruments import Halt, OptionClass, Schedule, Series
from exchange.model.prices import to_dollars
from exchange.model.protections import Protections
from exchange.rules import extended_cnbbo
from exchange.rules.schedule import Change, past_changes

SETTINGS = ("underlying", "ticks", "state", "auction_ms", "exposure_ms", "directed_ms")
MOST_NAMED = 10  # classes, in one warning


def create_class(market: Market, command: CreateClass) -> OptionClass:
    option_class = replace(command.option_class)
    symbol, limit = option_class.symbol, option_class.extended_cnbbo
    if symbol in market.classes:
        raise Rejected("already_exists", f"The class {symbol} already exists.", "symbol")
    if limit:
        extended_cnbbo.check_bounds(limit)

    market.classes[symbol] = option_class
    market.events.append(ClassChanged(option_class, state_changed=True))
    audited = list(SETTINGS)
    if option_class.schedule != "manual":
        audited.append("schedule")
        schedule.await_next(market, option_class, market.now)
        if not command.state_given:
            option_class.state = schedule.due(market, option_class, market.now).state
    if option_class.state == "halted":
        option_class.halt = Halt(market.now, "open")
    if option_class.protections:
        audited.append("protections")
    for name in audited:
        market.events.append(ParameterChanged("class", symbol, name, None, _text(getattr(option_class, name))))
    if limit:
        market.events.append(ParameterChanged("class", symbol, "extended_cnbbo", None, describe(limit)))
    return option_class


class Plan(NamedTuple):
    """What an update will do to one class."""

    changed: dict[str, Any]  # the settings that differ, its state among them
    closing: date | None  # the trading day that it closes, if it closes one


def update_class(market: Market, command: UpdateClass) -> OptionClass:
    update_classes(market, command)
    return market.classes[command.symbol]


def update_classes(market: Market, command: UpdateClass | UpdateClasses) -> tuple[list[str], list[str]]:
    """Gives the classes that changed, and warnings."""
    named, rotation = classes_named(market, command), schedule.Rotation(market)
    for option_class in named:
        schedule.finish_opening(market, option_class)
    warnings = update_warnings(command, named)
    return [each.symbol for each in named if _update(market, each, command, rotation)], warnings


def classes_named(market: Market, command: UpdateClass | UpdateClasses) -> list[OptionClass]:
    if isinstance(command, UpdateClass):
        return [market.option_class(command.symbol)]
    return [each for _, each in sorted(market.classes.items()) if command.underlying in (None, each.underlying)]


def update_warnings(command: UpdateClass | UpdateClasses, named: list[OptionClass]) -> list[str]:
    if isinstance(command, UpdateClasses) and command.underlying and not named:
        return [f"No class has the underlying {command.underlying}, so nothing was changed."]
    if command.action == "resume" and all(each.state != "halted" for each in named):
        return ["No class that was named is halted."]
    closed = [each for each in named if each.state == "closed"]
    if command.action != "halt" or not closed or "schedule" in command.settings:
        return []
    more = f" and {len(closed) - MOST_NAMED:,} more" if len(closed) > MOST_NAMED else ""
    warning = f"Closed, and so not halted: {', '.join(each.symbol for each in closed[:MOST_NAMED])}{more}."
    scheduled = any(each.schedule != "manual" for each in closed)
    return [f"{warning} A class with a schedule will open again as usual." if scheduled else warning]


def plan(market: Market, option_class: OptionClass, command: UpdateClass | UpdateClasses) -> Plan:
    settings, today = command.settings, times.trading_day(market.now)
    changed = {name: new for name, new in settings.items() if new != getattr(option_class, name)}
    follows = settings.get("schedule", option_class.schedule)
    if "state" in settings:
        # Closing a manual class again delists the series that expire today.
        closes = "state" in changed or (isinstance(command, UpdateClass) and follows == "manual")
        return Plan(changed, today if closes and settings["state"] == "closed" else None)

    at, state = market.now, option_class.state
    if state == "halted" and command.action == "resume":
        at, state = _resumed(market, option_class, follows)
    elif state != "halted" and "schedule" in changed and follows != "manual":
        # 10.6: a class that is given a schedule takes the state that is due, unless it is halted.
        at, state = schedule.due_afresh(option_class, market.now, follows, market.overrides)
    if command.action == "halt" and state != "closed":
        state = "halted"
    if state == option_class.state:
        return Plan(changed, None)
    return Plan(changed | {"state": state}, times.trading_day(at) if state == "closed" else None)


def _resumed(market: Market, option_class: OptionClass, follows: Schedule) -> Change:
    if follows != "manual":
        return next(past_changes(market.now, follows, market.overrides))
    # If it goes back to `closed`, that is not today's close, so the series that expire today stay listed.
    yesterday = times.start_of_trading_day(times.trading_day(market.now)) - 1
    return Change(yesterday, option_class.halt.before if option_class.halt else "open")


def _update(
    market: Market, option_class: OptionClass, command: UpdateClass | UpdateClasses, rotation: schedule.Rotation
) -> bool:
    """Says whether any setting changed."""
    changed, closing = plan(market, option_class, command)
    for name, new in changed.items():
        _audit(market, option_class, name, new, command.reason)
        if name != "state":
            setattr(option_class, name, new)
    if "schedule" in changed:
        schedule.await_next(market, option_class, market.now)

    if state := changed.get("state"):
        option_class.halt = Halt(market.now, option_class.state) if state == "halted" else None
        if rotation.defers(option_class, state):
            state = None
    if state or changed.keys() - {"state"}:
        market.events.append(ClassChanged(option_class, state_changed=bool(state)))
    if state or closing:
        trading_day.set_state(market, option_class, state or "closed", closing)
    elif "ticks" in changed:
        trading_day.reprice(market, option_class)
    return bool(changed)


def _audit(market: Market, option_class: OptionClass, name: str, new: object, reason: str | None) -> None:
    old = getattr(option_class, name)
    market.events.append(ParameterChanged("class", option_class.symbol, name, _text(old), _text(new), reason))


def _text(value: object) -> str:
    if not isinstance(value, Protections):
        return "none" if value is None else str(value)
    hundredths = {
        "band_percent": value.band_percent_bp,
        "band_amount": value.band_amount,
        "max_spread": value.max_spread,
    }
    figures = {name: to_dollars(figure) for name, figure in hundredths.items() if figure is not None}
    return " ".join(f"{name}={each}" for name, each in ({"max_quantity": value.max_quantity} | figures).items() if each)


def list_series(market: Market, command: ListSeries) -> list[Series]:
    """Gives those that were not listed already."""
    new = unlisted(market, command)
    for series in new:
        _list(market, series)
    return new


def unlisted(market: Market, command: ListSeries) -> list[Series]:
    _check_unexpired(market, command.series)
    for series in command.series:
        if series.root not in market.classes:
            raise invalid("symbols", f"{series.symbol} is in the class {series.root}, which has not been created.")
    return [series for series in dict.fromkeys(command.series) if series.symbol not in market.series]


def delist_series(market: Market, command: DelistSeries) -> Series:
    """As at its expiry: its auctions are allocated, and then its orders are cancelled."""
    book = market.series_book(command.symbol, field=None)
    market.events.append(ParameterChanged("class", book.series.root, "series", command.symbol, None, command.reason))
    expiry.wind_up(market, [book], "delisted")
    return book.series


def load_chain(market: Market, command: LoadChain) -> None:
    _check_unexpired(market, command.quotes)
    for series, quote in command.quotes.items():
        if series.root not in market.classes:
            plain = (command.underlying or series.root, command.ticks or "penny")
            underlying, ticks = (command.classes or {}).get(series.root, plain)
            new = OptionClass(
                series.root, underlying, ticks, schedule=command.schedule, protections=command.protections
            )
            create_class(market, CreateClass(new))
        away.set_away_quote(market, _list(market, series), quote)


def _check_unexpired(market: Market, listed: Iterable[Series]) -> None:
    today = times.trading_day(market.now)
    for series in listed:
        if series.expiry < today:
            raise invalid("symbols", f"{series.symbol} expired on {series.expiry}, and the exchange's date is {today}.")


def _list(market: Market, series: Series) -> SeriesBook:
    book = market.series.get(series.symbol)
    if book is None:
        book = market.add_series(series)
        market.events.append(SeriesChanged(series, listed=True))
    return book
