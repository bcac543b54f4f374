"""Rules 13.1 and 13.2, house rules: the MOC busts a trade or adjusts its price. Nothing is matched again."""

from collections import Counter
from collections.abc import Iterable

from exchange.engine.core import execution
from exchange.engine.core.market import Market
from exchange.model.commands import AdjustTrade, BustTrade
from exchange.model.errors import Rejected, not_found
from exchange.model.events import TradeCorrected
from exchange.model.orders import AccountType, Order
from exchange.model.prices import to_dollars
from exchange.model.sales import Sale
from exchange.model.sides import Side, reaches
from exchange.model.trades import PastTrade, TradeStatus


def bust(market: Market, command: BustTrade) -> PastTrade:
    """Busting one leg busts its whole package."""
    named = _not_yet_busted(market, command.trade_id)
    contracts: Counter[Order] = Counter()
    for past in named.package or [named]:
        _correct(market, past, "busted", past.trade.price, command.reason)
        for fill in past.fills:
            contracts[fill.order] += fill.quantity
    for order, busted in contracts.items():
        order.busted += busted // sum(leg.ratio for leg in order.terms.legs) if order.terms.legs else busted
    return named


def adjust(market: Market, command: AdjustTrade) -> PastTrade:
    past = _not_yet_busted(market, command.trade_id)
    limits = (
        (fill.order.id, fill.order.terms.account_type, fill.side, limit)
        for fill, limit in zip(past.fills, past.limits, strict=True)
    )
    check_adjustment(command, past.trade.package_id, limits)
    if command.price != past.trade.price:  # so that a retry changes nothing
        _correct(market, past, "adjusted", command.price, command.reason)
    return past


def check_adjustment(
    command: AdjustTrade, package_id: int | None, limits: Iterable[tuple[int, AccountType, Side, int | None]]
) -> None:
    """`limits` has each order's id, account type and side, and the limit that it traded with."""
    if package_id:
        detail = f"Trade {command.trade_id} is a leg of package {package_id}, which can only be busted."
        raise Rejected("bad_price", detail, "price")
    for order_id, account_type, side, limit in limits:
        if account_type == "customer" and not reaches(side, limit, command.price):
            detail = f"Order {order_id} is a customer's, and traded with a limit of {to_dollars(limit or 0)}."
            raise Rejected("bad_price", detail, "price")


def check_not_busted(trade_id: int, status: TradeStatus) -> None:
    if status == "busted":
        raise Rejected("trade_busted", f"Trade {trade_id} has been busted, which is final.")


def _not_yet_busted(market: Market, trade_id: int) -> PastTrade:
    past = market.past_trades.get(trade_id)
    if past is None:
        raise not_found(f"trade {trade_id}")
    check_not_busted(trade_id, past.trade.status)
    return past


def _correct(market: Market, past: PastTrade, status: TradeStatus, price: int, reason: str) -> None:
    """An order's quantities and status stay as they were. Only its average price follows."""
    trade, old_price = past.trade, past.trade.price
    for fill in past.fills:
        counted_at = 0 if status == "busted" else price
        execution.add_to_average(fill.order, fill.side, counted_at - old_price, fill.quantity)
        fill.status, fill.price = status, price
    trade.status, trade.price = status, price
    _correct_sales(market, past)
    market.events.append(TradeCorrected(past, old_price, reason))


def _correct_sales(market: Market, past: PastTrade) -> None:
    sales, trade = market.sales, past.trade
    if trade.status == "busted" and trade.time >= sales.day_began and trade.symbol in sales.volume:
        sales.volume[trade.symbol] -= trade.quantity
    sale = sales.last.pop(trade.symbol, None)
    while sale and (corrected := market.past_trades.get(sale.trade_id)):
        if corrected.trade.status != "busted":
            sale = Sale(sale.trade_id, corrected.trade.price)
            break
        sale = corrected.previous
    if sale:
        sales.last[trade.symbol] = sale
