"""Orders and quotes, and an order's history."""

from api.http import meanings
from api.http.replies.problems import PROBLEM
from api.http.replies.shapes import (
    CLASS,
    FLAG,
    INT,
    PRICE,
    SYMBOL,
    TEXT,
    TIME,
    by_type,
    define,
    many,
    maybe,
    named,
    one_of,
    shape,
    typed,
)
from api.http.replies.trades import CLIENT_ORDER_ID, FILL, FILL_FIELDS, OLD_PRICE
from exchange.model.instruments import PositionEffect
from exchange.model.orders import AccountType, CancelReason, OrderKind, OrderType, Status, TimeInForce
from exchange.model.sides import Side

_CANCEL_REASONS = (
    "`requested` by its firm; `unfilled`, as the rest of an `ioc`, `fok` or `market_on_open` order; `no_liquidity`"
    " for a market order; `would_trade_through` a better price at another exchange; `self_trade` prevention;"
    " `outside_extended_cnbbo`, for a Complex Order; `price_protection`, beyond its class's band; `quote_protection`,"
    " by the firm's risk limit; `kill_switch`; `session_ended`; `auction_ended`; `class_not_open`; `day_ended`; its"
    " series `expired` or was `delisted`; by the `moc`; or a `system_error` in the exchange."
)
CANCEL_REASON = (one_of(CancelReason), f"Why the order was cancelled: {_CANCEL_REASONS}")
EXPOSED_PRICE = (PRICE, "The price at which the order is shown. It is there only while the order is exposed.")

_POSITION_EFFECT = (maybe(one_of(PositionEffect)), meanings.POSITION_EFFECT)
_LEG = shape(
    symbol=SYMBOL,
    side=(one_of(Side), meanings.LEG_SIDE),
    ratio=(INT, meanings.LEG_RATIO),
    position_effect=_POSITION_EFFECT,
)
ORDER_FIELDS = named(
    id=(INT, "The order's id. All firms' orders are numbered together."),
    client_order_id=CLIENT_ORDER_ID,
    participant=(TEXT, "The firm whose order it is."),
    kind=(
        one_of(OrderKind),
        "An ordinary `order`, a side of a `quote`, an auction's `agency` or `primary` order, an `improvement` order"
        " (a response to an auction), or a side of a `cross`.",
    ),
    symbol=(maybe(TEXT), "The series' OCC symbol; null for a Complex Order."),
    legs=(maybe(many(_LEG)), "A Complex Order's legs, as they were written; otherwise null."),
    strategy=(maybe(TEXT), "A Complex Order's strategy id, which names its book; otherwise null."),
    side=(one_of(Side), meanings.SIDE),
    type=(one_of(OrderType), meanings.ORDER_TYPE),
    price=(maybe(PRICE), "The limit, which is a net price for a Complex Order; null if it is not a limit order."),
    quantity=(INT, meanings.QUANTITY),
    time_in_force=(one_of(TimeInForce), meanings.TIME_IN_FORCE),
    account_type=(one_of(AccountType), meanings.ACCOUNT_TYPE),
    account=(maybe(TEXT), meanings.ACCOUNT),
    position_effect=_POSITION_EFFECT,
    clearing_firm=(maybe(TEXT), meanings.CLEARING_FIRM),
    preferred_market_maker=(maybe(TEXT), meanings.PREFERRED_MARKET_MAKER),
    directed_to=(maybe(TEXT), meanings.DIRECTED_TO),
    expose=(FLAG, meanings.EXPOSE),
    route=(FLAG, meanings.ROUTE),
    iso=(FLAG, meanings.ISO),
    session_id=(maybe(INT), "The session whose end cancels the order, or null."),
    status=(
        one_of(Status),
        "`open` rests on the book, `exposed` is shown briefly for others to match, `directed` is held for a Market"
        " Maker, `routed` is at another exchange, and `in_auction` awaits an auction's end. `filled` and `cancelled`"
        " are final.",
    ),
    filled_quantity=(INT, "How much has traded. A bust does not reduce it."),
    remaining_quantity=(INT, "How much can still trade; 0 once the order is finished."),
    exposed_price=(maybe(PRICE), "The price at which the order is shown while it is exposed; otherwise null."),
    cancel_reason=(maybe(one_of(CancelReason)), f"Null, or why the order was cancelled: {_CANCEL_REASONS}"),
    cancel_pending=(FLAG, "Whether the order is routed, and will be cancelled when it returns."),
    auction_id=(maybe(INT), "The auction of an agency, primary or Improvement Order; otherwise null."),
    received_at=(TIME, "When the exchange accepted the order."),
    average_price=(
        maybe({"type": "string", "pattern": r"^-?\d+\.\d{4}$", "examples": ["2.1050"]}),
        "The average price of its fills, to four decimals, and net for a Complex Order. Busted fills are left out,"
        " and without a fill it is null.",
    ),
)
ORDER = define(
    "Order",
    shape(
        named(
            cl_ord_id=(
                maybe(TEXT),
                "The order's latest FIX ClOrdID (tag 11); null for an order that FIX has not named.",
            ),
            fills=(many(FILL), "In the reply to a command, the fills that this command gave the order."),
            routed_price=(maybe(PRICE), "In the list of routed orders, the away price that it was routed to."),
        ),
        **ORDER_FIELDS,
    ),
    paged=True,
)

_REFUSED = shape(error=(PROBLEM, "Why this item was refused."))
_DONE = shape(order=(ORDER, "The order, as this command left it."))
define("BatchResults", shape(results=(many({"oneOf": [_DONE, _REFUSED]}), "One for each command, in the same order.")))

_QUOTE = named(
    bid=(maybe(ORDER), "The quote's buy side, as an order; null if it has none."),
    ask=(maybe(ORDER), "The quote's sell side, as an order; null if it has none."),
)
define("StandingQuote", shape(symbol=SYMBOL, class_=CLASS, **_QUOTE), paged=True)
define(
    "QuoteResults",
    shape(results=(many({"oneOf": [shape(**_QUOTE), _REFUSED]}), "One for each quote, in the same order.")),
)
define("Cross", shape(buy=(ORDER, "The cross's buy order."), sell=(ORDER, "The cross's sell order.")))

define(
    "HistoryEntry",
    by_type(
        "OtherEntry",
        named(time=(TIME, "When it happened.")),
        ChangeEntry=typed(
            "order.accepted order.amended order.exposed order.directed order.routed order.updated",
            "The order was entered, was changed, or took another status.",
            named(
                exposed_price=EXPOSED_PRICE, status=(one_of(Status), "With `order.updated`, the status from then on.")
            ),
            price=(maybe(PRICE), "The limit from then on; null if it is not a limit order."),
            quantity=(INT, "The order's total size from then on."),
        ),
        FillEntry=typed("order.filled", "The order traded. The fill is shown as it now stands.", **FILL_FIELDS),
        CorrectionEntry=typed(
            "fill.adjusted fill.busted",
            "The MOC changed the price of one of the order's fills, or undid it.",
            **{name: field for name, field in FILL_FIELDS.items() if name not in ("time", "price")},
            price=(PRICE, "The price after this correction."),
            old_price=OLD_PRICE,
        ),
        CancelEntry=typed(
            "order.cancelled",
            "What was left of the order was cancelled.",
            cancel_reason=CANCEL_REASON,
            cancelled_quantity=(INT, "How much had not filled."),
        ),
    ),
    paged=True,
)
