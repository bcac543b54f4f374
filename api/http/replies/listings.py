"""Classes and series, the calendar and the clock, circulars and outages."""

from api.http import meanings
from api.http.replies.shapes import (
    CLASS,
    DATE,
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
from exchange.model.circulars import CircularStatus
from exchange.model.instruments import ClassState, OptionType, Schedule
from exchange.model.prices import Ticks

_LIMIT_FIELDS = named(percent=(PRICE, meanings.LIMIT_PERCENT), amount=(PRICE, meanings.LIMIT_AMOUNT))
_LIMIT = define("Limit", shape(**_LIMIT_FIELDS))
_PROTECTIONS = shape(
    max_quantity=(maybe(INT), meanings.MAX_QUANTITY),
    band_percent=(maybe(PRICE), meanings.BAND_PERCENT),
    band_amount=(maybe(PRICE), meanings.BAND_AMOUNT),
    max_spread=(maybe(PRICE), meanings.MAX_SPREAD),
)
_USES_DEFAULT = (FLAG, "Whether that limit is the exchange's default, and not the class's own.")
define("ClassLimit", shape(**_LIMIT_FIELDS, uses_default_limit=_USES_DEFAULT))
_PENDING_LIMIT = shape(
    **_LIMIT_FIELDS,
    uses_default_limit=_USES_DEFAULT,
    effective_at=(TIME, "When it takes effect."),
    circular_id=(INT, "The circular that sets it. Of several that are due together, this is the one that stands."),
)
_CLASS_FIELDS = named(
    symbol=CLASS,
    underlying=(TEXT, meanings.UNDERLYING),
    ticks=(one_of(Ticks), meanings.TICKS),
    state=(one_of(ClassState), meanings.STATE),
    auction_ms=(INT, meanings.AUCTION_MS),
    exposure_ms=(INT, meanings.EXPOSURE_MS),
    directed_ms=(INT, meanings.DIRECTED_MS),
    extended_cnbbo=(_LIMIT, "The Extended cNBBO Limit in effect: how far outside the cNBBO Complex Orders may trade."),
    uses_default_limit=_USES_DEFAULT,
    schedule=(one_of(Schedule), meanings.SCHEDULE),
    protections=(
        maybe(_PROTECTIONS),
        "Its checks on orders' size and price, or null. A figure that is null is not used.",
    ),
)
_PENDING = named(pending_limit=(maybe(_PENDING_LIMIT), "The next limit that will apply to it, or null. Not in events."))
OPTION_CLASS = define("Class", shape(_PENDING, **_CLASS_FIELDS), paged=True)
define(
    "ChangedClasses",
    shape(
        changed=(many(TEXT), "The symbols of the classes that changed."),
        warnings=(many(TEXT), "Sentences on what may be a mistake, such as an underlying that no class has."),
    ),
)

SERIES_FIELDS = named(
    symbol=SYMBOL,
    class_=CLASS,
    expiry=(DATE, "The last New York date on which the series trades."),
    option_type=(one_of(OptionType), "Whether it is a call or a put."),
    strike=(TEXT, "The strike price in dollars, with two or three decimals."),
)
SERIES = define("Series", shape(**SERIES_FIELDS), paged=True)
define(
    "UnquotedSeriesPage",
    shape(
        items=(
            many(shape(**SERIES_FIELDS, has_bid=(FLAG, "Whether it has a bid, away or in a Market Maker's quote."))),
            "The items of this page.",
        ),
        next=(maybe(TEXT), "Pass it as `after` for the next page; null on the last."),
        counts=(
            maybe({"type": "object", "additionalProperties": INT}),
            "How many such series each class has, on all the pages. It is null after the first page.",
        ),
    ),
)
define(
    "ListedSeries",
    shape(
        items=(many(SERIES), "The series that the request named, each once."),
        next=({"type": "null"}, "Always null, since the reply is not paged."),
        added=(INT, "How many of them were not listed already."),
        warnings=(many(TEXT), "Sentences on what may be a mistake, such as an expiry on a day without trading."),
    ),
)
_SKIPPED = shape(line=(INT, "The row's line in the file."), reason=(TEXT, "Why it was not listed."))
define(
    "LoadedChain",
    shape(
        listed=(INT, "How many of the file's series are now listed, those that were already included."),
        quoted=(INT, "How many of them have a bid or an offer in the file."),
        skipped=(many(_SKIPPED), "The rows that were not listed."),
        classes=(
            many(shape(**only(_CLASS_FIELDS, "symbol underlying ticks"))),
            "The file's classes, as they now stand.",
        ),
        new_series=(INT, "How many of the file's series were not listed before."),
        new_classes=(many(TEXT), "The symbols of the classes that did not exist before."),
        warnings=(many(TEXT), "Sentences on what was assumed or ignored in reading the file."),
    ),
)

_DAY_FIELDS = named(
    date=(DATE, "The date in New York."),
    opens_at=(maybe(TIME), "When a class on the `regular` schedule opens; null if it is not a trading day."),
    closes_at=(maybe(TIME), "When such a class closes; null if it is not a trading day."),
)
DAY = define("CalendarDay", shape(**_DAY_FIELDS))
_REASON = (maybe(TEXT), "The reason that the MOC gave, or null.")
_OVERRIDE = shape(
    date=(DATE, "The date in New York."),
    closed=(FLAG, "Whether the MOC made it a day without trading."),
    closes_at=(maybe(TEXT), "The closing time in New York, such as 14:00; null if it is closed."),
    reason=_REASON,
)
define("CalendarDate", shape(**_DAY_FIELDS, override=(maybe(_OVERRIDE), "The MOC's change to this date, or null.")))
define(
    "Calendar",
    shape(
        items=(many(DAY), "The trading days among the dates asked for."),
        next=({"type": "null"}, "Always null, since the calendar is not paged."),
        overrides=(many(_OVERRIDE), "The MOC's changes to the New York Stock Exchange's calendar, among those dates."),
    ),
)
define(
    "Clock",
    shape(
        now=(TIME, "The exchange's time."),
        mode=(
            one_of(("wall", "manual")),
            "A `wall` clock runs by itself, and a `manual` one only when the MOC moves it.",
        ),
    ),
)

CIRCULAR = define(
    "Circular",
    shape(
        named(
            uses_default_limit=(
                FLAG,
                "Whether it returns the class to the default. Its figures are then the default's: those of when it"
                " was announced, until it takes effect.",
            )
        ),
        id=(INT, "The circular's id. A circular is the MOC's notice of a new Extended cNBBO Limit."),
        class_=(maybe(TEXT), "The class whose limit it sets; null if it sets the default limit."),
        **_LIMIT_FIELDS,
        announced_at=(TIME, "When it was announced."),
        effective_at=(TIME, "When the limit takes effect."),
        notice_waived=(FLAG, "Whether the MOC waived the two weeks' notice."),
        reason=_REASON,
        status=(one_of(CircularStatus), "`pending` until it becomes `effective`, unless it is `withdrawn` first."),
    ),
    paged=True,
)
_OUTAGE_FIELDS = named(
    id=(INT, "The outage's id. Preferred Market Makers are excused from quoting during an outage."),
    starts_at=(TIME, "When it began."),
    ends_at=(TIME, "When it ended."),
    class_=(maybe(TEXT), "The class that was affected; null for every class."),
    participant=(maybe(TEXT), "The firm that is excused; null for every firm."),
    reason=(TEXT, "What went wrong."),
    status=(one_of(("recorded", "withdrawn")), "A `withdrawn` outage excuses nothing."),
    withdrawn_at=(maybe(TIME), "When the MOC withdrew it, or null."),
    withdrawal_reason=(maybe(TEXT), "The reason that the MOC gave for withdrawing it, or null."),
)
define("Outage", shape(**_OUTAGE_FIELDS), paged=True)
define(
    "RecordedOutage",
    shape(
        **_OUTAGE_FIELDS, warnings=(many(TEXT), "Sentences on what may be a mistake, such as a period of many days.")
    ),
)

_OUTCOME = shape(
    symbol=CLASS, state=(one_of(ClassState), "Its state now."), new_state=(one_of(ClassState), "Its state afterwards.")
)
define(
    "Preview",
    shape(
        classes=(many(_OUTCOME), "The classes whose state, settings or Extended cNBBO Limit would change."),
        orders_cancelled=(INT, "How many orders would be cancelled."),
        quote_sides_cancelled=(INT, "How many sides of quotes would be cancelled."),
        routed_orders=(INT, "How many further orders would be cancelled when they return from other exchanges."),
        orders_not_cancelled=(INT, "How many agency and primary orders a Kill Switch would leave to finish."),
        auctions_ended=(INT, "How many running auctions would end early."),
        opening_series=(INT, "How many series would trade at an opening."),
        opening_contracts=(INT, "How many contracts their opening matches would trade."),
        series_listed=(INT, "How many series would be listed that are not already."),
        series_delisted=(INT, "How many series would be delisted."),
        preferred_classes_lost=(many(TEXT), "The classes in which the firm would stop being Preferred."),
        warnings=(many(TEXT), "Sentences on what may be a mistake."),
    ),
)
