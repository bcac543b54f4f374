"""Auctions, and the explanations of an auction and of a trade."""

from api.http import meanings
from api.http.replies.market_data import BID_ASK
from api.http.replies.orders import ORDER, ORDER_FIELDS
from api.http.replies.records import COMMAND_FIELDS
from api.http.replies.shapes import (
    CLASS,
    FLAG,
    INSTRUMENT,
    INT,
    PRICE,
    TEXT,
    TIME,
    define,
    extended,
    many,
    maybe,
    named,
    one_of,
    only,
    shape,
)
from api.http.replies.trades import CORRECTIONS, STEP, TRADE
from api.resources.named_firms import NoShare
from exchange.model.auctions import AuctionEnd, AuctionKind
from exchange.model.orders import AccountType
from exchange.model.sides import Side

AUCTION = define(
    "Auction",
    shape(
        id=(INT, "The auction's id."),
        kind=(one_of(AuctionKind), meanings.AUCTION_KIND),
        class_=CLASS,
        instrument=INSTRUMENT,
        side=(one_of(Side), "The agency order's side, in the instrument's terms. Responses take the other side."),
        quantity=(INT, "The agency order's size: contracts, or units of the strategy."),
        start_price=(
            PRICE,
            "The price that is guaranteed, in the instrument's terms. Responses must match or beat it.",
        ),
        started_at=(TIME, "When it started."),
        ends_at=(TIME, "When it is due to end. It may end sooner."),
        ended_at=(maybe(TIME), "When it ended; null while it runs."),
        status=(one_of(("running", "ended")), "It takes responses only while it is `running`."),
    ),
    paged=True,
)
_AGENCY = "The agency order: the client's order that is auctioned."
_PRIMARY = "The primary order, with which the firm that started the auction guarantees the start price."
define("StartedAuction", extended(AUCTION, order=(ORDER, _AGENCY), primary=(ORDER, _PRIMARY)))

_ALLOTMENT = shape(
    order_id=(maybe(INT), "The order's id; null for the legs' books in a COPIP."),
    participant=(maybe(TEXT), "The order's firm; null for the legs' books."),
    account_type=(maybe(one_of(AccountType)), "Whom the order is for; null for the legs' books."),
    size=(INT, "The size that it brought to this step."),
    quantity=(INT, "What it got in this step."),
)
_STEP = shape(
    step=STEP,
    quantity_left=(maybe(INT), "What was left of the agency order as the step began. A firm is shown null."),
    percent=(maybe(INT), "In the step `primary`, its share of what was left: 40 or 50. A firm is shown null."),
    interest=(many(_ALLOTMENT), "The orders that took part in the step. A firm is shown only its own."),
)
_LEVEL = shape(
    price=(PRICE, "The price of this level."),
    final=(FLAG, "Whether it is the final level, which is shared out step by step and not filled whole."),
    steps=(many(_STEP), "The steps of the allocation at this price, in order."),
)
_IMPROVEMENT = shape(
    over=(PRICE, "The NBBO price that the agency order would have taken when the auction started."),
    total=(PRICE, "The gain over that price times the quantity, summed over its trades."),
    premium=(PRICE, "The gain in dollars: `total` x 100."),
    quantity_improved=(INT, "How much traded at a better price than `over`."),
)
_OWN = "Only its firm, the MOC and, once the auction has ended, reporters are shown it."
_WITH_PRIMARY = "It is shown with `primary`."
_EXPLAINED = define(
    "ExplainedAuction",
    extended(
        AUCTION,
        named(
            order=(ORDER, f"{_AGENCY} {_OWN}"),
            primary=(ORDER, f"{_PRIMARY} {_OWN}"),
            auto_match=(FLAG, f"{meanings.AUTO_MATCH} {_WITH_PRIMARY}"),
            auto_match_limit=(maybe(PRICE), f"{meanings.AUTO_MATCH_LIMIT} {_WITH_PRIMARY}"),
            surrender_quantity=(INT, f"{meanings.SURRENDER_QUANTITY} {_WITH_PRIMARY}"),
            corrections=(CORRECTIONS, "The busts and adjustments of its trades, for the MOC and reporters."),
            price_improvement=(
                maybe(_IMPROVEMENT),
                "What the agency order gained; null if there was no NBBO price to beat. It is shown with either order.",
            ),
        ),
        nbbo=(BID_ASK, "The instrument's best bid and offer, here or away, when the auction started."),
        end_reason=(
            maybe(one_of(AuctionEnd)),
            "Null while it runs. `timer` means that its time was up. It ends early if an `unrelated_order` arrives,"
            " the agency order is `filled`, its class stops trading (`class_not_open`), a series is `expired` or"
            " `delisted`, or on a `system_error`.",
        ),
        levels=(many(_LEVEL), "How the agency order was allocated, price by price."),
    ),
)

_PARTY = shape(order_id=(INT, "The order's id."), **only(ORDER_FIELDS, "participant kind account_type"))
_PREFERENCE = shape(
    order_id=(INT, "The Preferenced Order's id."),
    preferred_market_maker=(TEXT, "The firm that it named."),
    price=(PRICE, "The final level: the first price at which there was more than the order could take."),
    quantity=(INT, "What was left of the order when it reached that price."),
    at_nbbo=(FLAG, "Whether that price was the NBBO when the order arrived. If not, the firm has no special share."),
    quote_order_id=(maybe(INT), "The id of the firm's quote side at that price; null if none qualified."),
    customer_quantity=(INT, "What Public Customers took, since they go first. Professionals count among them here."),
    percent=(maybe(INT), "The quote's share of the rest: 40, or 50 against exactly one rival; null if it had none."),
    entitlement=(INT, "That share in contracts: rounded down, but at least 1, and at most the quote's size."),
    by_time=(INT, "What time priority alone would give the quote. If this is more, it gets this instead."),
    filled=(
        shape(
            customer=(INT, "By Public Customers and Professionals."),
            preferred=(INT, "By the named firm's quote, as its share."),
            time=(INT, "By all other orders and quotes."),
            legging=(INT, "By Legging Orders."),
        ),
        "What each step filled at that price, whether or not it was busted later.",
    ),
)
_NAMED_FIRM = shape(
    order_id=(INT, "The id of the order that named it."),
    preferred_market_maker=(TEXT, "The firm."),
    no_share=(
        maybe(one_of(NoShare)),
        "Why its quote got no share at this trade's price; null if it got one. The name is ignored on a"
        " `complex_order` and a `market_on_open` order, in a `cross`, an `auction` and the `opening`, while the order"
        " is `resting`, and if the firm was `not_preferred` in the class. There is no share of a `legging_order`, or"
        " of a `whole_level` that the order could take. At the final level there is none in a `later_matching` than"
        " that on receipt, if the price was `not_nbbo` on receipt, if the firm had `no_quote` there, if"
        " `customers_took_all`, if `time_priority` gave the quote more, or if `self_trade` prevention came first.",
    ),
)
_THEORETICAL = shape(
    nbbo=(BID_ASK, "The best bid and offer, here or away, before the command's first trade in this series."),
    price=(maybe(PRICE), "That offer if the trade's price is above it, that bid if it is below; otherwise null."),
    minimum_amount=(maybe(PRICE), "How far from that price an obvious error is, at the least."),
    obvious_error=(
        FLAG,
        "Whether the trade is one. A busted trade, a leg of a package and an opening trade never are.",
    ),
)
_PACKAGE = shape(
    id=(INT, "The `package_id` that the legs' trades share."),
    strategy=(TEXT, "The strategy's id."),
    net_price=(PRICE, "The net price of one unit, in the strategy id's terms."),
    units=(INT, "The units of the strategy that traded."),
    extended_cnbbo=(BID_ASK, "The range in which Complex Orders could trade just before it."),
)
_WITH_PARTIES = extended(TRADE, buyer=(_PARTY, "The order that bought."), seller=(_PARTY, "The order that sold."))
define(
    "ExplainedTrade",
    shape(
        trade=(TRADE, "The trade that was asked for."),
        theoretical=(_THEORETICAL, "Its Theoretical Price, judged by its price as it now stands."),
        corrections=(CORRECTIONS, "The MOC's busts and adjustments of it."),
        command=(shape(**COMMAND_FIELDS), "The command that caused it."),
        trades=(many(_WITH_PARTIES), "That command's trades, in order: this one, and up to 500 on each side of it."),
        preference=(maybe(_PREFERENCE), "The arithmetic, if it was at a Preferenced Order's final level; else null."),
        named_firms=(many(_NAMED_FIRM), "The Preferred Market Makers that its two orders named, if any."),
        package=(maybe(_PACKAGE), "The complex execution of which it is a leg, or null."),
        auction=(maybe(_EXPLAINED), "The auction in which it traded, or null."),
    ),
)
