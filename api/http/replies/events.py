"""The events of market data and of a firm's own stream, each type with the schema of its `data`."""

from api.http.replies.auctions import AUCTION
from api.http.replies.firms import KILL_SWITCH, PARTICIPANT, RISK_LIMIT, RISK_LIMITS, SESSION
from api.http.replies.listings import CIRCULAR, DAY, OPTION_CLASS, SERIES
from api.http.replies.market_data import BOOK_CHANGE
from api.http.replies.orders import CANCEL_REASON, EXPOSED_PRICE, ORDER, ORDER_FIELDS
from api.http.replies.problems import CODE, DETAIL
from api.http.replies.shapes import (
    ANY_OBJECT,
    CLASS,
    FLAG,
    INSTRUMENT,
    INT,
    PRICE,
    TEXT,
    TIME,
    by_type,
    define,
    extended,
    many,
    maybe,
    named,
    one_of,
    only,
    shape,
    typed,
)
from api.http.replies.trades import CLIENT_ORDER_ID, FILL, OLD_PRICE, TRADE_FIELDS
from exchange.model.participants import StpMode
from exchange.model.protections import RiskKind
from exchange.model.sides import Side

_TRADE = only(TRADE_FIELDS, "id class symbol price quantity auction_id package_id")
_EXPOSURE = shape(
    class_=CLASS,
    instrument=INSTRUMENT,
    side=(one_of(Side), "The exposed order's side, in the instrument's terms."),
    price=(PRICE, "The price at which it can be traded with."),
    quantity=(INT, "How much of it is left."),
    ends_at=(TIME, "When the exposure ends."),
)
_PUBLIC = {
    "BookEvent": typed("book.changed", "A book changed.", data=(BOOK_CHANGE, "What changed. What is absent has not.")),
    "TradeEvent": typed(
        "trade", "Two orders traded here.", data=(shape(**_TRADE), "The trade, without firms or orders.")
    ),
    "TradeCorrectionEvent": typed(
        "trade.busted trade.adjusted",
        "The MOC undid a trade, or changed its price.",
        data=(shape(**_TRADE, status=TRADE_FIELDS["status"], old_price=OLD_PRICE), "The trade as it now stands."),
    ),
    "AuctionEvent": typed(
        "auction.started auction.ended", "An auction started or ended.", data=(AUCTION, "The auction.")
    ),
    "ExposureEvent": typed(
        "exposure.started", "An order is shown briefly, for others to match.", data=(_EXPOSURE, "What is exposed.")
    ),
    "ClassEvent": typed(
        "class.changed",
        "A class was made, or its state or settings changed.",
        data=(extended(OPTION_CLASS, class_=CLASS), "The class as it now stands."),
    ),
    "CalendarEvent": typed(
        "calendar.changed", "The MOC overrode a date, or restored it.", data=(DAY, "The date as it now stands.")
    ),
    "SeriesEvent": typed(
        "series.listed series.delisted", "A series was listed or delisted.", data=(SERIES, "The series.")
    ),
    "CircularEvent": typed(
        "circular.announced circular.effective circular.withdrawn",
        "A new Extended cNBBO Limit was announced, took effect or was withdrawn.",
        data=(CIRCULAR, "The circular."),
    ),
}

_ORDER_ID = (INT, "The order's id.")
_ORDER_STATE = shape(
    named(
        exposed_price=EXPOSED_PRICE,
        cancel_reason=CANCEL_REASON,
        cancel_pending=(
            FLAG,
            "It is there, and true, only if the order is routed and will be cancelled on its return.",
        ),
    ),
    order_id=_ORDER_ID,
    class_=CLASS,
    instrument=INSTRUMENT,
    **only(ORDER_FIELDS, "client_order_id side price quantity remaining_quantity status"),
)
_SELF_TRADE = shape(
    class_=CLASS,
    incoming_order_id=(INT, "The id of the order that was being matched."),
    resting_order_id=(INT, "The id of the firm's own order that it met."),
    mode=(one_of(StpMode), "The firm's `stp_mode`, which says which of the two is cancelled."),
    skipped_over=(FLAG, "Whether it had passed over the resting order. If so, only the incoming order is cancelled."),
)
_HELD = extended(
    ORDER, order_id=_ORDER_ID, class_=CLASS, ends_at=(TIME, "When it goes to the book, unless you act on it first.")
)
_NO_LONGER_HELD = shape(
    order_id=_ORDER_ID,
    class_=CLASS,
    reason=(
        one_of(("auctioned", "cancelled", "released")),
        "What ended the hold. `released` includes its running out of time.",
    ),
)
_TRIP = shape(
    participant=(TEXT, "The firm's id."),
    kind=(one_of(RiskKind), "Which of the firm's two limits it was."),
    class_=(maybe(TEXT), "The class whose quotes are cancelled; null for the `activity` limit."),
    limit=(RISK_LIMIT, "The limit, as it was set."),
    trades=(INT, "The number of fills within the window."),
    contracts=(INT, "The contracts filled within the window."),
    premium=(PRICE, "The premium within the window: price x contracts x 100, in dollars."),
)
_PRIVATE = {
    "OrderEvent": typed(
        "order.accepted order.amended order.exposed order.directed order.routed order.updated order.cancelled",
        "An order was entered, was changed, or took another status. `order.updated` is for an exposure that moved or"
        " ended, a release or an auction of a Directed Order, a return from away, or a cancel that awaits one.",
        data=(_ORDER_STATE, "The order as it stands when the whole command is done, in the terms it was written in."),
    ),
    "FillEvent": typed(
        "order.filled",
        "An order traded, here or away.",
        data=(
            extended(FILL, remaining_quantity=(INT, "What is left of the order when the whole command is done.")),
            "The fill.",
        ),
    ),
    "FillCorrectionEvent": typed(
        "fill.busted fill.adjusted",
        "The MOC undid one of the firm's trades, or changed its price.",
        data=(
            extended(FILL, old_price=OLD_PRICE, average_price=ORDER_FIELDS["average_price"]),
            "The fill as it now stands, with its order's new `average_price`.",
        ),
    ),
    "RejectionEvent": typed(
        "order.rejected",
        "The rules refused an order, a quote, an auction, a response or a cross.",
        data=(shape(client_order_id=CLIENT_ORDER_ID, code=CODE, detail=DETAIL), "What was refused, and why."),
    ),
    "SelfTradeEvent": typed(
        "self_trade.prevented",
        "Two of the firm's orders were kept from trading.",
        data=(_SELF_TRADE, "The two orders."),
    ),
    "DirectedOrderEvent": typed(
        "directed_order.received",
        "A Directed Order is held for this Market Maker to auction or release.",
        data=(_HELD, "The order. Its `client_order_id`, `account`, `clearing_firm` and `session_id` are null."),
    ),
    "DirectedOrderEndEvent": typed(
        "directed_order.ended",
        "A Directed Order is no longer held for this Market Maker.",
        data=(_NO_LONGER_HELD, "Which order, and why."),
    ),
    "KillSwitchEvent": typed(
        "kill_switch.confirmed", "The firm's Kill Switch was pulled.", data=(KILL_SWITCH, "What it cancelled.")
    ),
    "RiskTripEvent": typed(
        "risk_limit.tripped",
        "One of the firm's risk limits was reached. The cancels follow.",
        data=(_TRIP, "The limit, and the totals that reached it."),
    ),
    "RiskLimitsEvent": typed(
        "risk_limits.changed", "The firm's risk limits were set.", data=(RISK_LIMITS, "The new limits.")
    ),
    "SessionEvent": typed("session.ended", "One of the firm's sessions ended.", data=(SESSION, "The session.")),
    "ParticipantEvent": typed(
        "participant.changed",
        "The firm was admitted, or its elections or its lock-out changed.",
        data=(PARTICIPANT, "The firm as it now stands."),
    ),
}

_ENVELOPE = named(
    sequence=(INT, "The event's number. Market data and each firm's events are numbered apart, from 1 without gaps."),
    time=(TIME, "When it happened."),
    type=(TEXT, "What happened."),
    data=(ANY_OBJECT, "The details, whose fields depend on `type`."),
)
_EVENT = define("Event", by_type("OtherEvent", _ENVELOPE, **_PUBLIC, **_PRIVATE))
define(
    "EventPage",
    shape(
        items=(many(_EVENT), "The events, in order. A filtered page can be empty and still have a `next`."),
        next=(maybe(INT), "Pass it as `after` for the next page; null once the page reaches the latest event."),
        sequence=(INT, "The number of the stream's latest event."),
    ),
)
