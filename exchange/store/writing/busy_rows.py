"""The rows that most commands write, as tuples. Each function gives the values that the write above it names."""

from collections import defaultdict
from collections.abc import Iterator

import msgspec

from exchange.feeds.publisher import PAGE_EVENTS
from exchange.model.commands import PutQuote
from exchange.model.fix import Batch
from exchange.model.orders import FixTie, Order
from exchange.model.times import format_time
from exchange.model.trades import Fill, Trade
from exchange.store.schema import fix, tables
from exchange.store.writing.statement import FIX_PAGES, Text
from exchange.store.writing.writes import Row, Values, Write, insert_values, update_values

_NO_TIE = FixTie(None)

COMMAND = "sequence time kind outcome key_id participant_id order_id request"
COMMANDS = insert_values(tables.commands, COMMAND)
FIX_NAMES = insert_values(fix.names, "participant_id name order_id fingerprint day")
FIX_NUMBERS = update_values(fix.sessions, "id next_in next_out unsent")


def quote_in_brief(quote: PutQuote) -> Values:
    """Most commands are quotes, so what they asked is kept without names. `reporting_internal.requests` reads it."""
    bid, ask = quote.bid, quote.ask
    return (
        quote.symbol, bid and bid.price, bid and bid.quantity, ask and ask.price, ask and ask.quantity, quote.session_id
    )  # fmt: skip


STATE = """
    id kind time_in_force session_id status priority updated_at
    price quantity filled_quantity filled_cents busted_quantity
    exposed_price routed_price cancel_reason auction_id paired_order_id
    timer_due_at timer_rank fix_session cl_ord_id pending_cancels
"""
ORDER_STATES = update_values(tables.orders, STATE)


def order_state(order: Order, time: int) -> Values:
    """All that can change once an order is accepted."""
    terms, price, timer, tie = order.terms, order.price, order.timer, order.fix or _NO_TIE
    return (
        order.id, order.kind, terms.time_in_force, terms.session_id, order.status, order.priority, time,
        price and price * order.orientation, order.quantity, order.filled,
        order.filled_cents if order.filled else None, order.busted or None,
        order.as_written(order.exposed_price), order.routed_price, order.cancel_reason,
        order.auction_id, order.paired_order_id,
        timer and timer.due_at, timer and timer.rank, tie.session, tie.name,
        msgspec.json.encode(tie.pending_cancels).decode() if tie.pending_cancels else None,
    )  # fmt: skip


NEW_ORDER = f"""
    {STATE} participant_id class_symbol received_at band_end
    symbol strategy_id reversed client_order_id fingerprint
    side type account_type entered_price entered_quantity
    account position_effect clearing_firm preferred_market_maker directed_to expose route iso
"""
NEW_ORDERS = insert_values(tables.orders, NEW_ORDER)


def new_order(order: Order, time: int) -> Values:
    terms = order.terms
    symbol, strategy_id = (None, order.instrument) if terms.legs else (order.instrument, None)
    return (
        *order_state(order, time), order.participant, order.class_symbol, order.received_at, order.band_end,
        symbol, strategy_id, order.orientation < 0, terms.client_order_id, terms.client_order_id and order.fingerprint,
        terms.side, terms.type, terms.account_type, terms.price, terms.quantity,
        terms.account, terms.position_effect, terms.clearing_firm, terms.preferred_market_maker, terms.directed_to,
        terms.expose, terms.route, terms.iso,
    )  # fmt: skip


USUAL_ORDERS = insert_values(
    tables.orders,
    """
    id participant_id kind class_symbol symbol side time_in_force
    account_type expose price quantity priority received_at updated_at
    status filled_quantity filled_cents cancel_reason session_id
    client_order_id fingerprint fix_session cl_ord_id
    """,
    type="'limit'",
    entered_price="price",
    entered_quantity="quantity",
)


def usual_order(order: Order, time: int) -> Values | None:
    """Half as many values do for a new limit order in one series that is unamended, and on the book or finished.

    None: it is not of that kind.
    """
    terms, price, tie = order.terms, order.price, order.fix or _NO_TIE
    if price is None or price != terms.price or order.quantity != terms.quantity or terms.legs:
        return None
    if terms.account or terms.position_effect or terms.clearing_firm or terms.preferred_market_maker:
        return None
    if terms.directed_to or terms.route or terms.iso or order.band_end is not None:
        return None
    if order.timer or order.auction_id or order.paired_order_id or order.busted:
        return None
    return (
        order.id, order.participant, order.kind, order.class_symbol, order.instrument, terms.side, terms.time_in_force,
        terms.account_type, terms.expose, price, order.quantity, order.priority, order.received_at, time,
        order.status, order.filled, order.filled_cents if order.filled else None, order.cancel_reason, terms.session_id,
        terms.client_order_id, terms.client_order_id and order.fingerprint, tie.session, tie.name,
    )  # fmt: skip


CANCELLATIONS = Write("""
    UPDATE ONLY orders t SET status = 'cancelled', cancel_reason = r.reason, updated_at = r.time,
        exposed_price = NULL, routed_price = NULL, timer_due_at = NULL, timer_rank = NULL
    FROM json_to_recordset({}::json) r (reason cancel_reason, time timestamptz, ids bigint[])
    WHERE t.id = ANY (r.ids)
""")


def cancellations(times: dict[Order, int]) -> list[Row]:
    """For orders to which nothing else has happened: a row for each reason and time."""
    ids = defaultdict(list)
    for order, time in times.items():
        ids[order.cancel_reason, time].append(order.id)
    return [{"reason": reason, "time": format_time(time), "ids": together} for (reason, time), together in ids.items()]


TRADES = insert_values(
    tables.trades,
    """
    id sequence time class_symbol symbol price quantity
    buy_order_id sell_order_id step national_bid national_ask auction_id package_id
    """,
)


def trade(trade: Trade, sequence: int) -> Values:
    return (
        trade.id, sequence, trade.time, trade.buy_order.class_symbol, trade.symbol, trade.price, trade.quantity,
        trade.buy_order.id, trade.sell_order.id, trade.step, *trade.nbbo, trade.auction_id, trade.package_id,
    )  # fmt: skip


FILLS = insert_values(
    tables.fills,
    """
    id trade_id order_id participant_id time symbol side price
    quantity step liquidity package_id venue amended_limit
    """,
)


def fill(fill: Fill) -> Values:
    order = fill.order
    limit = order.as_written(order.price)
    return (
        fill.id, fill.trade_id, order.id, order.participant, fill.time, fill.symbol, fill.side, fill.price,
        fill.quantity, fill.step, fill.liquidity, fill.package_id, fill.venue,
        None if limit == order.terms.price else limit,
    )  # fmt: skip


def fix_pages(batch: Batch, time: int) -> Iterator[Text]:
    for at in range(0, len(batch.texts), PAGE_EVENTS):
        texts, first = batch.texts[at : at + PAGE_EVENTS], batch.first_number + at
        values = batch.session, batch.resets, first, first + len(texts) - 1, time, batch.sent_at
        yield FIX_PAGES, values, "\n".join(texts).encode()
