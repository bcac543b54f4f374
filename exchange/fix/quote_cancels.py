"""Which of a Market Maker's quotes a QuoteCancel names."""

from exchange.engine.core import checks
from exchange.engine.core.market import Market
from exchange.fix.steps import Selection
from exchange.model.errors import Rejected
from exchange.model.instruments import root_of
from exchange.model.sides import SIDES


def series_quoted(market: Market, participant: str, selections: list[Selection]) -> list[str] | Rejected:
    """The selected series in which the firm has a quote. It is refused if no selection names anything that exists."""
    firm = market.participants[participant]
    try:
        checks.check_market_maker(firm)
    except Rejected as error:
        return error.with_traceback(None)
    if len(faults := unknown(market, selections)) == len(selections):
        return faults[0]

    broad = {each for each in selections if each.symbol is None}
    classes = [
        each.symbol
        for each in (market.classes.values() if broad else ())
        if any(Selection(of, named) in broad for of in (None, each.underlying) for named in (None, each.symbol))
    ]
    series = [side.instrument for side in firm.orders.where(lambda shelf: shelf.form == "quote", classes)]
    for each in selections:
        book = market.series.get(each.symbol or "")
        is_quoted = book and any((participant, side) in book.quotes for side in SIDES)
        if book and is_quoted and each.underlying in (None, book.option_class.underlying):
            series.append(book.instrument)
    return list(dict.fromkeys(series))


def unknown(market: Market, selections: list[Selection]) -> list[Rejected]:
    """A fault for each selection that names nothing."""
    underlyings = {None, *(each.underlying for each in market.classes.values())}
    details = []
    for underlying, class_symbol, symbol in selections:
        option_class = market.classes.get(root_of(symbol) if symbol else class_symbol or "")
        if symbol and symbol not in market.series:
            details.append(f"The symbol {symbol} is not a listed series.")
        elif class_symbol and option_class is None:
            details.append(f"There is no class {class_symbol}.")
        elif option_class and underlying not in (None, option_class.underlying):
            details.append(f"The class {option_class.symbol} has the underlying {option_class.underlying}.")
        elif underlying not in underlyings:
            details.append(f"No class has the underlying {underlying}.")
    return [Rejected("unknown_series", detail) for detail in details]
