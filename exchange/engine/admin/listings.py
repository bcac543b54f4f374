"""Classes and series: listing them, and changing a class's settings."""

from collections.abc import Iterable
from dataclasses import replace

from exchange.engine.admin import trading_day
from exchange.engine.admin.circulars import describe
from exchange.engine.core.book import SeriesBook
from exchange.engine.core.market import Market
from exchange.engine.orders import away
from exchange.model import times
from exchange.model.commands import CreateClass, ListSeries, LoadChain, UpdateClass
from exchange.model.errors import Rejected, invalid
from exchange.model.events import ClassChanged, ParameterChanged, SeriesChanged
from exchange.model.instruments import OptionClass, Series
from exchange.rules import extended_cnbbo

SETTINGS = ("underlying", "ticks", "state", "auction_ms", "exposure_ms", "directed_ms")


def create_class(market: Market, command: CreateClass) -> OptionClass:
    option_class = replace(command.option_class)
    symbol, limit = option_class.symbol, option_class.extended_cnbbo
    if symbol in market.classes:
        raise Rejected("already_exists", f"The class {symbol} exists. Change it with PATCH.", "symbol")
    if limit:
        extended_cnbbo.check_bounds(limit)

    market.classes[symbol] = option_class
    market.events.append(ClassChanged(option_class, state_changed=True))
    for name in SETTINGS:
        market.events.append(ParameterChanged("class", symbol, name, None, str(getattr(option_class, name))))
    if limit:
        market.events.append(ParameterChanged("class", symbol, "extended_cnbbo", None, describe(limit)))
    return option_class


def update_class(market: Market, command: UpdateClass) -> OptionClass:
    option_class = market.option_class(command.symbol)
    changed = {name: new for name, new in command.settings.items() if new != getattr(option_class, name)}
    for name, new in changed.items():
        old = getattr(option_class, name)
        market.events.append(ParameterChanged("class", command.symbol, name, str(old), str(new), command.reason))
        if name != "state":
            setattr(option_class, name, new)
    if changed:
        market.events.append(ClassChanged(option_class, state_changed="state" in changed))
    trading_day.set_state(market, option_class, command.settings.get("state", option_class.state))
    return option_class


def list_series(market: Market, command: ListSeries) -> list[Series]:
    _check_unexpired(market, command.series)
    for series in command.series:
        if series.root not in market.classes:
            raise invalid("symbols", f"{series.symbol} is in the class {series.root}, which has not been created.")
    for series in command.series:
        _list(market, series)
    return list(dict.fromkeys(command.series))


def load_chain(market: Market, command: LoadChain) -> None:
    _check_unexpired(market, command.quotes)
    for series, quote in command.quotes.items():
        if series.root not in market.classes:
            plain = (command.underlying or series.root, command.ticks or "penny")
            underlying, ticks = (command.classes or {}).get(series.root, plain)
            create_class(market, CreateClass(OptionClass(series.root, underlying, ticks)))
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
