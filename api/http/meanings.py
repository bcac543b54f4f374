"""What the OpenAPI document says of the fields that several requests and replies share."""

AFTER = "The `next` of the page before. Leave it out for the first page."
LIMIT = "The most items that a page may hold; 100 if not given."

# Orders

ACCOUNT_TYPE = (
    "Whom the order is for: `customer` (a Public Customer), `professional` (a customer who places more than 390 orders"
    " a day), `broker_dealer`, or `market_maker`, which only a Market Maker may use."
)
ACCOUNT = "The firm's own name for the account. Positions are kept account by account."
CLEARING_FIRM = "The firm that clears the order's trades. The exchange only keeps and returns it."
POSITION_EFFECT = "Whether it opens or closes a position. The exchange only keeps and returns it."
SIDE = "Whether the order buys or sells. Buying a Complex Order trades each leg on the side written."
QUANTITY = "The order's total size: contracts, or for a Complex Order units of its strategy."
ORDER_TYPE = (
    "A `limit` order has a price, and a `market` order takes the best there is. A `market_on_open` order trades only"
    " when its class opens."
)
TIME_IN_FORCE = (
    "How long the order lasts: `day` until the close, `gtc` until cancelled, and `session` until its session ends."
    " An `ioc` trades what it can at once, a `fok` all at once or nothing, and neither rests."
)
PREFERRED_MARKET_MAKER = (
    "Makes it a Preferenced Order: this firm's quote gets a larger share of it, if the firm is Preferred in the class."
)
DIRECTED_TO = "Makes it a Directed Order, which is first held for this Market Maker to auction or release."
EXPOSE = (
    "Whether a remainder that could trade at another exchange is first shown here at that price, for the class's"
    " `exposure_ms`. A Complex Order is shown at the edge of its Extended cNBBO."
)
ROUTE = "Whether a remainder that could trade at another exchange is routed there, and not cancelled."
ISO = "Whether it is an intermarket sweep order: a limit `ioc` that may trade at a worse price than the away best."
LEG_SIDE = "The side on which this leg trades when the strategy is bought."
LEG_RATIO = "The contracts of this leg in one unit of the strategy."

# Auctions

AUCTION_KIND = (
    "A `pip` auctions an order in one series for a better price, and a `copip` a Complex Order. A `facilitation` is"
    " for 50 contracts or more, and a `solicitation`, which fills whole or not at all, for 500 or more."
)
AUTO_MATCH = "Whether the primary order matches the price and size of all competing interest."
AUTO_MATCH_LIMIT = "The furthest price at which the primary order auto-matches."
SURRENDER_QUANTITY = "How much of the agency order the firm that starts the auction offers to leave to others."

# Classes

STATE = "Only an `open` class trades. `pre_open` and `halted` collect orders for an opening; `closed` takes none."
SCHEDULE = (
    "With `manual`, only the MOC changes the state. `regular` trades from 09:30 to 16:00 in New York on each trading"
    " day, and `late` until 16:15."
)
TICKS = (
    "The price steps below 3.00 and from 3.00: 0.05 and 0.10 for `standard`, 0.01 and 0.05 for `penny`, and 0.01"
    " throughout for `all_penny`."
)
UNDERLYING = "The ticker of the stock or index that the options are on."
AUCTION_MS = "How long an auction lasts, in milliseconds."
EXPOSURE_MS = "How long an order is exposed, in milliseconds."
DIRECTED_MS = "How long a Directed Order is held for its Market Maker, in milliseconds."
LIMIT_PERCENT = "The percentage, from 3 to 50, by which each side of the cNBBO moves out to make the Extended cNBBO."
LIMIT_AMOUNT = "The dollars, from 0.00 to 1.00, by which each side moves out instead, if that makes a wider range."
MAX_QUANTITY = "The largest order, quote side or auction response that is accepted."
BAND_PERCENT = "How far a buy may be priced above the best offer, or a sell below the best bid, as a percentage of it."
BAND_AMOUNT = "How far a price may be beyond the NBBO, in dollars. The greater of this and `band_percent` applies."
MAX_SPREAD = "The widest NBBO, in dollars, in which a market order is accepted."

# Firms

MARKET_MAKER = "Whether the firm is a Market Maker, which may send quotes."
PREFERRED_CLASSES = "The classes in which this Market Maker is Preferred: it gets more of the orders that name it."
STP_MODE = (
    "Self-trade prevention: what is cancelled when the firm's order would trade with its own. `cancel_newest` cancels"
    " the arriving order, `cancel_oldest` the resting one, `cancel_both` both, and `none` lets them trade."
)
SKIP_OVER = "Whether an order passes over the firm's own at a price, to trade with others there. It needs `stp_mode`."
ROLE = (
    "What the key is for: `participant` trades for one firm, `moc` runs the exchange, `feed` supplies away quotes and"
    " routes orders, and `reporter` only reads."
)
KILL_SCOPE = "Whether to cancel the firm's `orders`, its `quotes`, or `all` of both."
LOCK_OUT = "Whether to cancel everything, whatever the filters, and bar the firm until the MOC re-enables it."
QUOTES_LIMIT = "A limit on the fills of the firm's quotes in each class. Reaching it cancels its quotes in that class."
ACTIVITY_LIMIT = "A limit on all the firm's fills. Reaching it pulls the firm's Kill Switch, with lock-out."
WINDOW_MS = "How far back fills are counted, in milliseconds."
RISK_TRADES = "The number of fills within the window that trips the limit."
RISK_CONTRACTS = "The number of contracts filled within the window that trips the limit."
RISK_PREMIUM = "The premium (price x contracts x 100, in dollars) within the window that trips the limit."
TIMEOUT_MS = "How long the session lasts without a heartbeat, in milliseconds."
