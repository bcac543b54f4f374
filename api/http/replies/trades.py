"""Trades and fills, and what they add up to."""

from api.http import meanings
from api.http.replies.listings import SERIES_FIELDS
from api.http.replies.market_data import BID_ASK
from api.http.replies.shapes import (
    CLASS,
    FLAG,
    INT,
    PRICE,
    SYMBOL,
    TEXT,
    TIME,
    define,
    many,
    maybe,
    named,
    one_of,
    only,
    shape,
)
from exchange.model.orders import AccountType
from exchange.model.sides import Side
from exchange.model.trades import Liquidity, Step, TradeStatus

STEP = (
    one_of(Step),
    "The part of the rules that allocated the contracts. On the book: `time` (price, then time), `customer` (Public"
    " Customers first), `preferred` (the Preferred Market Maker's share), `legging` (a Legging Order) or `implied` (a"
    " Complex Order against its legs' books). In an auction also: `better_price` (a price that filled whole),"
    " `book_interest` (the legs' books), `primary` (the primary order's share), `market_maker` and `pro_rata` (shares"
    " by size), `additional` (one contract each), `balance` (the rest, to the primary order) or `unrelated` (an order"
    " that arrived meanwhile). Otherwise `cross`, `opening`, or `routed` for a fill at another exchange.",
)

TRADE_FIELDS = named(
    id=(INT, "The trade's id."),
    time=(TIME, "When it traded."),
    class_=CLASS,
    symbol=SYMBOL,
    price=(PRICE, "The price as it now stands, after any adjustment."),
    quantity=(INT, "The contracts traded."),
    auction_id=(maybe(INT), "The auction in which it traded, or null."),
    package_id=(maybe(INT), "An id that the trades in all legs of one complex execution share; otherwise null."),
    status=(one_of(TradeStatus), "`good`, unless the MOC has `adjusted` the price or `busted` (undone) the trade."),
)
define("PublicTrade", shape(**TRADE_FIELDS), paged=True)
TRADE = define(
    "Trade",
    shape(
        named(
            buy_participant=(TEXT, "The firm that bought. Only the list of trades has it."),
            sell_participant=(TEXT, "The firm that sold. Only the list of trades has it."),
        ),
        **TRADE_FIELDS,
        buy_order_id=(INT, "The id of the order that bought."),
        sell_order_id=(INT, "The id of the order that sold."),
        step=STEP,
        nbbo=(BID_ASK, "The series' NBBO just before the trade."),
        original_price=(PRICE, "The price at which it traded, before any adjustment."),
    ),
    paged=True,
)
OLD_PRICE = (PRICE, "The price before this correction.")
CORRECTIONS = many(
    shape(
        trade_id=(INT, "The id of the trade that was corrected."),
        time=(TIME, "When it was corrected."),
        kind=(one_of(("bust", "adjust")), "`bust` undid the trade, and `adjust` changed its price."),
        old_price=OLD_PRICE,
        new_price=(maybe(PRICE), "The price after this correction; null for a bust."),
        reason=(TEXT, "The reason that the MOC gave."),
    )
)

CLIENT_ORDER_ID = (maybe(TEXT), "The firm's own name for the order, or null if it gave none.")
FILL_FIELDS = named(
    id=(INT, "The fill's id. A fill is one order's side of a trade."),
    trade_id=(maybe(INT), "The trade's id; null for a fill at another exchange."),
    order_id=(INT, "The id of the order that was filled."),
    client_order_id=CLIENT_ORDER_ID,
    **only(TRADE_FIELDS, "time class symbol price quantity package_id status"),
    side=(one_of(Side), "Whether the firm bought or sold this series."),
    step=STEP,
    liquidity=(
        one_of(Liquidity),
        "`taker` for the order that arrived, `maker` for the one that it met, and `auction` in an auction, a cross"
        " or an opening.",
    ),
    venue=(maybe(TEXT), "The other exchange at which it filled, if the router named it; otherwise null."),
)
FILL = define("Fill", shape(**FILL_FIELDS), paged=True)

define(
    "Position",
    shape(
        participant=(TEXT, "The firm that holds it."),
        account=(maybe(TEXT), "The `account` of its orders; null for those that named none."),
        account_type=(one_of(AccountType), meanings.ACCOUNT_TYPE),
        **SERIES_FIELDS,
        bought=(INT, "The contracts bought, here and away, without busted trades."),
        sold=(INT, "The contracts sold, here and away, without busted trades."),
        quantity=(INT, "Bought less sold, so a short position is negative."),
        net_premium=(PRICE, "The premium paid less the premium received, in dollars."),
        expired=(FLAG, "Whether the series' expiry date has passed."),
    ),
    paged=True,
)
define(
    "Candle",
    shape(
        time=(TIME, "When the interval began."),
        open=(PRICE, "The price of its first trade."),
        high=(PRICE, "The highest price traded in it."),
        low=(PRICE, "The lowest price traded in it."),
        close=(PRICE, "The price of its last trade."),
        volume=(INT, "The contracts traded in it. Busted trades count in none of these fields."),
    ),
    paged=True,
)
