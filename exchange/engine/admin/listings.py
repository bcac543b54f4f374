"""Classes and series: listing them, and changing a class's settings."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from exchange.engine.admin import expiry, schedule, trading_day
from exchange.engine.admin.circulars import describe
from exchange.engine.core.book import SeriesBook
from exchange.engine.core.market import Market
from exchange.engine.orders import away
from exchange.model import times
from exchange.model.commands import CreateClass, DelistSeries, ListSeries, LoadChain, UpdateClass, UpdateClasses
from exchange.model.errors import Rejected, invalid
from exchange.model.events import ClassChanged, ParameterChanged, SeriesChanged
from exchange.model.instruments import OptionClass, Series
from exchange.model.prices import to_dollars
from exchange.model.protections import Protections
from exchange.rules import extended_cnbbo

SETTINGS = ("underlying", "ticks", "state", "auction_ms", "exposure_ms", "directed_ms")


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
    if option_class.protections:
        audited.append("protections")
    for name in audited:
        market.events.append(ParameterChanged("class", symbol, name, None, _text(getattr(option_class, name))))
    if limit:
        market.events.append(ParameterChanged("class", symbol, "extended_cnbbo", None, describe(limit)))
    return option_class


def update_class(market: Market, command: UpdateClass) -> OptionClass:
    option_class = market.option_class(command.symbol)
    closes_again = command.settings.get("state") == option_class.state == "closed"
    _update(market, option_class, command.settings, command.reason, schedule.Rotation(market))
    if closes_again and option_class.schedule == "manual":  # which delists the series that expire today
        trading_day.set_state(market, option_class, "closed")
    return option_class


def update_classes(market: Market, command: UpdateClasses) -> tuple[list[str], bool]:
    """Gives the classes that changed, and whether any was named at all."""
    named = [each for _, each in sorted(market.classes.items()) if command.underlying in (None, each.underlying)]
    rotation = schedule.Rotation(market)
    changed = [each.symbol for each in named if _update(market, each, command.settings, command.reason, rotation)]
    return changed, bool(named)


def _update(
    market: Market, option_class: OptionClass, settings: dict[str, Any], reason: str | None, rotation: schedule.Rotation
) -> bool:
    """Says whether anything changed."""
    changed = {name: new for name, new in settings.items() if new != getattr(option_class, name)}
    for name, new in changed.items():
        _audit(market, option_class, name, new, reason)
        if name != "state":
            setattr(option_class, name, new)

    state, closing = changed.get("state"), None
    if "schedule" in changed:
        schedule.await_next(market, option_class, market.now)
        # 10.6: a class that is given a schedule takes the state that is due, unless it is halted.
        if option_class.schedule != "manual" and option_class.state != "halted" and "state" not in settings:
            due = schedule.due(market, option_class, market.now)
            if due.state != option_class.state:
                state, closing = due.state, times.trading_day(due.at)
                _audit(market, option_class, "state", state, reason)

    if state and rotation.defers(option_class, state):
        state = None
    if state or changed.keys() - {"state"}:
        market.events.append(ClassChanged(option_class, state_changed=bool(state)))
    if state:
        trading_day.set_state(market, option_class, state, closing)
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
