"""Books and chains."""

from api.http import meanings
from api.http.replies.listings import SERIES
from api.http.replies.shapes import (
    CLASS,
    DATE,
    INSTRUMENT,
    INT,
    PRICE,
    define,
    extended,
    many,
    maybe,
    named,
    one_of,
    only,
    shape,
)
from exchange.model.instruments import ClassState

BID_ASK = shape(
    bid=(maybe(PRICE), "The bid; null if there is none."), ask=(maybe(PRICE), "The offer; null if there is none.")
)

_LEVEL = shape(
    price=(PRICE, "The price, which is a net price for a strategy."),
    quantity=(INT, "The total size at that price: contracts, or units of the strategy."),
)
_SIDES = named(
    bids=(many(_LEVEL), "The levels to buy, highest first."), asks=(many(_LEVEL), "The levels to sell, lowest first.")
)
_DERIVED = named(
    legging=(
        shape(**_SIDES),
        "For a series, its Legging Orders: those that the exchange shows here for resting two-legged Complex Orders.",
    ),
    nbbo=(BID_ASK, "For a series, the best bid and offer, here or at other exchanges."),
    opening=(maybe(_LEVEL), "For a series whose class is not open, what would trade if it opened now; otherwise null."),
    implied=(shape(**_SIDES), "For a strategy, the best price and size that its legs' own books offer."),
    cnbbo=(BID_ASK, "For a strategy, the net bid and offer that its legs' NBBOs add up to."),
    extended_cnbbo=(
        BID_ASK,
        "For a strategy, the range in which it may trade: the cNBBO, widened by the class's limit.",
    ),
)
_SALES = named(
    last=(maybe(PRICE), "For a series, the price of its latest trade here, on any day; null if it has none."),
    volume=(INT, "For a series, the contracts traded here in this trading day, without busted trades."),
)
_SEQUENCE = (INT, "The number of the last market data event that this reflects. Read on after it to keep current.")

define(
    "Book",
    shape(
        _DERIVED | _SALES,
        instrument=INSTRUMENT,
        class_=CLASS,
        state=(one_of(ClassState), f"The class's state. {meanings.STATE}"),
        **_SIDES,
        exposed=(shape(**_SIDES), "Exposed orders, which can be traded with but do not set the NBBO."),
        sequence=_SEQUENCE,
    ),
    paged=True,
)

_CHANGED_SIDES = named(
    bids=(many(_LEVEL), "The levels to buy that changed, each with its new total. Quantity 0 removes the level."),
    asks=(many(_LEVEL), "The levels to sell that changed, each with its new total. Quantity 0 removes the level."),
)
BOOK_CHANGE = shape(
    _CHANGED_SIDES | named(exposed=(shape(_CHANGED_SIDES), "The changes to the levels of exposed orders.")) | _DERIVED,
    class_=CLASS,
    instrument=INSTRUMENT,
)

_CHAIN_ROW = extended(
    SERIES,
    bid=(maybe(_LEVEL), "The best bid that rests here, or null."),
    ask=(maybe(_LEVEL), "The best offer that rests here, or null."),
    away=(BID_ASK, "The best bid and offer at other exchanges."),
    **only(_DERIVED, "opening nbbo"),
    **_SALES,
)
define(
    "Chain",
    shape(
        class_=CLASS,
        expiries=(many(DATE), "Every date on which a listed series of the class expires, nearest first."),
        expiry=(maybe(DATE), "The expiry that is shown; null if none was asked for and the class has no series."),
        series=(many(_CHAIN_ROW), "The series of that expiry, by symbol, with their best prices."),
        sequence=_SEQUENCE,
    ),
)
define("AwayQuotesSet", shape(updated=(INT, "The number of series whose away quotes were set.")))
