"""Why this fill? An auction's allocation, and a trade among the others that its command made."""

from collections.abc import Iterator, Sequence

from sqlalchemy import Connection

from api.resources.named_firms import named_firm
from exchange.feeds import messages
from exchange.feeds.messages import Json, bid_ask, dollars
from exchange.model.auctions import Auction
from exchange.model.instruments import SHARES_PER_CONTRACT
from exchange.model.orders import Order
from exchange.model.participants import Key
from exchange.model.sides import SIGN
from exchange.model.times import format_time, from_datetime
from exchange.store.reading import explaining, queries
from exchange.store.reading.records import AnyRow


def trade(row: AnyRow) -> Json:
    return {
        "id": row.id,
        "time": format_time(from_datetime(row.time)),
        "class": row.class_symbol,
        "symbol": row.symbol,
        "price": dollars(row.adjusted_price or row.price),
        "original_price": dollars(row.price),
        "status": row.status,
        "quantity": row.quantity,
        "buy_order_id": row.buy_order_id,
        "sell_order_id": row.sell_order_id,
        "step": row.step,
        "auction_id": row.auction_id,
        "package_id": row.package_id,
        "nbbo": bid_ask((row.national_bid, row.national_ask)),
    }


def fill(row: AnyRow) -> Json:
    names = "id trade_id order_id client_order_id symbol side quantity step liquidity package_id venue status"
    price = dollars(row.adjusted_price or row.price)
    shown = {"time": format_time(from_datetime(row.time)), "class": row.class_symbol, "price": price}
    return {name: getattr(row, name) for name in names.split()} | shown


def explain_trade(connection: Connection, row: AnyRow, key: Key) -> Json:
    command, made = queries.command(connection, row.sequence), queries.trades_beside(connection, row)
    orders = queries.orders_by_id(connection, [id for each in made for id in (each.buy_order_id, each.sell_order_id)])
    preference, package = queries.preference_behind(connection, row), queries.package(connection, row.package_id)
    auction = queries.auction(connection, row.auction_id) if row.auction_id else None
    final_level = _preference(connection, preference, orders[preference.order_id]) if preference else None
    naming = [orders[id] for id in (row.buy_order_id, row.sell_order_id) if orders[id].terms.preferred_market_maker]
    return {
        "trade": trade(row),
        "theoretical": _theoretical(connection, row),
        "corrections": [_correction(each) for each in queries.corrections(connection, trade_id=row.id)],
        "command": {"sequence": command.sequence, "kind": command.kind, "participant": command.participant_id},
        "trades": [
            trade(each) | {"buyer": _party(orders[each.buy_order_id]), "seller": _party(orders[each.sell_order_id])}
            for each in made
        ],
        "preference": final_level,
        "named_firms": [named_firm(connection, order, row, command, final_level) for order in naming],
        "package": package and _package(package),
        "auction": auction and explain_auction(connection, auction, key),
    }


def explain_auction(connection: Connection, auction: Auction, key: Key) -> Json:
    sees_all = key.role == "moc" or (key.role == "reporter" and auction.ended_at is not None)
    rows, corrections = (
        queries.allocations(connection, auction.id),
        queries.corrections(connection, auction_id=auction.id),
    )
    shown = messages.auction(auction) | {"nbbo": bid_ask(auction.nbbo), "end_reason": auction.end_reason}
    if sees_all or key.participant == auction.agency.participant:
        shown["order"] = messages.order_in_full(auction.agency)
    if sees_all or key.participant == auction.primary.participant:
        shown["primary"] = messages.order_in_full(auction.primary)
        shown["auto_match"], shown["auto_match_limit"] = auction.auto_match, dollars(auction.auto_match_limit)
        shown["surrender_quantity"] = auction.surrender_quantity
    if "order" in shown or "primary" in shown:
        shown["price_improvement"] = _price_improvement(auction, rows, corrections)
    if sees_all:
        shown["corrections"] = [_correction(each) for each in corrections]
    shown["levels"] = _levels(rows) if sees_all else _own_part(_levels(rows), key.participant)
    return shown


def _levels(rows: Sequence[AnyRow]) -> list[Json]:
    levels: list[Json] = []
    for row in rows:
        if not levels or (levels[-1]["price"], levels[-1]["final"]) != (dollars(row.price), row.final_level):
            levels.append({"price": dollars(row.price), "final": row.final_level, "steps": []})
        steps = levels[-1]["steps"]
        if row.position == 0:
            steps.append({"step": row.step, "quantity_left": row.quantity_left, "percent": row.percent, "interest": []})
        party = {"order_id": row.order_id, "participant": row.participant_id, "account_type": row.account_type}
        steps[-1]["interest"].append(party | {"size": row.size, "quantity": row.quantity})
    return levels


def _own_part(levels: list[Json], firm: str | None) -> list[Json]:
    """What was left, and the primary's percentage, would tell of other firms' interest."""
    for level in levels:
        for step in level["steps"]:
            own = [each for each in step["interest"] if firm and each["participant"] == firm]
            step.update(interest=own, quantity_left=None, percent=None)
        level["steps"] = [step for step in level["steps"] if step["interest"]]
    return [level for level in levels if level["steps"]]


def _price_improvement(auction: Auction, rows: Sequence[AnyRow], corrections: Sequence[AnyRow]) -> Json | None:
    """Over the NBBO price that the agency order would have taken at the start: price times quantity, summed."""
    benchmark = auction.nbbo.bid if auction.agency.side == "sell" else auction.nbbo.ask
    if benchmark is None:
        return None
    traded = [*((row.price, row.quantity) for row in rows), *_undone_and_redone(auction, corrections)]
    gains = [((price - benchmark) * SIGN[auction.contra_side], quantity) for price, quantity in traded]
    total = sum(gain * quantity for gain, quantity in gains)
    return {
        "over": dollars(benchmark),
        "total": dollars(total),
        "premium": dollars(total * SHARES_PER_CONTRACT),
        "quantity_improved": sum(quantity for gain, quantity in gains if gain > 0),
    }


def _undone_and_redone(auction: Auction, corrections: Sequence[AnyRow]) -> Iterator[tuple[int, int]]:
    """What corrections have made of the agency order's trades, as prices with quantities to take off or to add."""
    own = [row for row in corrections if auction.agency.id in (row.buy_order_id, row.sell_order_id)]
    if auction.kind == "copip":
        yield from {row.package_id: (row.net_price, -row.units) for row in own}.values()
        return
    for row in own:
        yield row.old_price, -row.quantity
        if row.new_price:
            yield row.new_price, row.quantity


def _correction(row: AnyRow) -> Json:
    return {
        "trade_id": row.trade_id,
        "time": format_time(from_datetime(row.time)),
        "kind": "bust" if row.new_price is None else "adjust",
        "old_price": dollars(row.old_price),
        "new_price": dollars(row.new_price),
        "reason": row.reason,
    }


def _party(order: Order) -> Json:
    return {
        "order_id": order.id,
        "participant": order.participant,
        "kind": order.kind,
        "account_type": order.terms.account_type,
    }


def _theoretical(connection: Connection, row: AnyRow) -> Json:
    """Rule 13.3, for the trade's price as it now stands."""
    nbbo, price = explaining.nbbo_before_its_command(connection, row), row.adjusted_price or row.price
    theoretical = None
    if nbbo.ask is not None and price > nbbo.ask:
        theoretical = nbbo.ask
    elif nbbo.bid is not None and price < nbbo.bid:
        theoretical = nbbo.bid
    amount = theoretical and explaining.obvious_amount(connection, theoretical)
    is_judged = row.status != "busted" and row.package_id is None and row.step != "opening"
    return {
        "nbbo": bid_ask(nbbo),
        "price": dollars(theoretical),
        "minimum_amount": dollars(amount),
        "obvious_error": bool(is_judged and amount and abs(price - theoretical) >= amount),
    }


def _preference(connection: Connection, row: AnyRow, order: Order) -> Json:
    names = (
        "order_id",
        "quantity",
        "at_nbbo",
        "quote_order_id",
        "customer_quantity",
        "percent",
        "entitlement",
        "by_time",
    )
    named = {"price": dollars(row.price), "preferred_market_maker": order.terms.preferred_market_maker}
    traded = explaining.filled_by_step(connection, row)
    filled = {step: traded.get(step, 0) for step in ("customer", "preferred", "time", "legging")}
    return {name: getattr(row, name) for name in names} | named | {"filled": filled}


def _package(row: AnyRow) -> Json:
    return {
        "id": row.id,
        "strategy": row.strategy_id,
        "net_price": dollars(row.net_price),
        "units": row.units,
        "extended_cnbbo": bid_ask((row.range_low, row.range_high)),
    }
