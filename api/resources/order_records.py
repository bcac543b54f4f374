"""Reading orders: lists, one order as it stands, and its life."""

from sqlalchemy import Connection

from api.http import fields, meanings
from api.http.fields import Choice, Several, Text, Whole
from api.http.forms import PageQuery, PeriodQuery
from api.http.routing import FIRMS_AND_READERS, Call, Resource
from api.resources.explanations import fill
from exchange.feeds import messages
from exchange.feeds.messages import Json, dollars
from exchange.model.errors import not_found
from exchange.model.limits import MAX_PAGE
from exchange.model.orders import FINISHED, LIVE, Order
from exchange.model.times import format_time, from_datetime
from exchange.store.reading import order_lists, queries
from exchange.store.reading.order_lists import OrderFilters
from exchange.store.reading.records import AnyRow
from exchange.store.reading.report_pages import Owed

resource = Resource("Orders", "order_records")

MOST_LINES = 2**31  # of an order's life


class OrderCursor(Whole):
    """An id or, for a reporter while auctions run, a text such as 812.40.0."""

    def __init__(self) -> None:
        super().__init__(0, in_query=True, about=meanings.AFTER)
        self.metadata = {"type": "string", "examples": ["0"], "description": self.metadata["description"]}

    def convert(self, value: object) -> int | Owed:  # type: ignore[override]
        return (isinstance(value, str) and Owed.read(value)) or super().convert(value)


class OrderQuery(PeriodQuery):
    after = OrderCursor()
    status = Several(
        Choice((*LIVE, *FINISHED, "live")),
        "Only orders with one of these statuses, with commas between. `live` is all that are not finished.",
    )
    class_symbol = fields.class_symbol("Only those in this class.", data_key="class")
    symbol = fields.instrument(
        "Only orders in this series, Complex Orders with a leg in it included, or in this strategy."
    )
    client_order_id = Text("Only orders to which their firm gave this name.")
    participant = fields.firm("Only this firm's orders. A firm may name only itself.")


class HistoryQuery(PageQuery):
    after = Whole(0, MOST_LINES, in_query=True, about=meanings.AFTER)
    limit = Whole(1, MAX_PAGE, in_query=True, about="The most entries that a page may hold; 1,000 if not given.")


@resource.on("GET", "/orders", FIRMS_AND_READERS, "OrderPage", query=OrderQuery)
def list_orders(call: Call) -> Json:
    """List orders: a firm's own, or for the MOC and reporters every firm's."""
    window, asked = call.window()
    statuses = {each for word in asked.pop("status", ()) for each in (LIVE if word == "live" else [word])}
    filters = OrderFilters(**asked)._replace(
        participant=call.whose(), status=sorted(statuses), or_fix_name=not call.key.participant
    )
    owed = after if isinstance(after := call.query.get("after"), Owed) else None
    window = window._replace(after=owed.last_id) if owed else window
    with call.database() as connection:
        if call.key.role == "reporter":
            found, cursor = order_lists.for_a_reporter(
                connection, window._replace(limit=window.limit - 1), filters, owed
            )
        else:
            found = order_lists.orders(connection, window, filters)
            cursor = found[-2].id if len(found) == window.limit else None
    items = [messages.order_in_full(order) for order in call.paced(found[: window.limit - 1])]
    return {"items": items, "next": str(cursor) if isinstance(cursor, Owed) else cursor}


@resource.on("GET", "/orders/<id:id>", FIRMS_AND_READERS, "Order")
def get_order(call: Call, id: int) -> Json:
    """Read an order.

    A firm sees its own, and a Directed Order while it is held for that firm. A reporter sees an Improvement Order
    only once its auction has ended.
    """
    with call.database() as connection:
        order = queries.order(connection, id)
        if order and _is_shown_whole(call, connection, order):
            return messages.order_in_full(order)
    if order and order.status == "directed" and order.terms.directed_to == call.key.participant:
        return messages.order_for_another_firm(order)
    raise not_found(f"order {id} that this key may see")


@resource.on("GET", "/orders/<id:id>/history", FIRMS_AND_READERS, "HistoryEntryPage", query=HistoryQuery)
def get_order_history(call: Call, id: int) -> Json:
    """Read an order's life, oldest first: its acceptance, each change, fill and correction, and its end."""
    after, limit = call.query.get("after", 0), call.query.get("limit", MAX_PAGE)
    with call.database() as connection:
        order = queries.order(connection, id)
        if not (order and _is_shown_whole(call, connection, order)):
            raise not_found(f"order {id} that this key may see")
        lines, fills = order_lists.life(connection, id, after, limit + 1)
    items = [_history_entry(line, fills.get(line.fill_id)) for line in call.paced(lines[:limit])]
    return {"items": items, "next": after + limit if len(lines) > limit else None}


def _is_shown_whole(call: Call, connection: Connection, order: Order) -> bool:
    if call.key.role != "reporter":
        return call.key.participant in (None, order.participant)
    # Rule 8.3, which holds for a cancelled Improvement Order too.
    return not (order.kind == "improvement" and queries.auction_is_running(connection, order.auction_id))


def _history_entry(line: AnyRow, its_fill: AnyRow | None) -> Json:
    entry: Json = {"time": format_time(from_datetime(line.time)), "type": line.type}
    if its_fill and line.type == "order.filled":
        return entry | fill(its_fill)
    if its_fill:
        return entry | fill(its_fill) | entry | {"price": dollars(line.price), "old_price": dollars(line.old_price)}
    if line.type == "order.cancelled":
        return entry | {"cancel_reason": line.cancel_reason, "cancelled_quantity": line.quantity}
    entry |= {"price": dollars(line.price), "quantity": line.quantity}
    if line.exposed_price is not None:
        entry["exposed_price"] = dollars(line.exposed_price)
    if line.type == "order.updated":  # if it then filled or was cancelled, that has a line of its own
        entry["status"] = "open" if line.status in FINISHED else line.status
    return entry
