"""The JSON Schemas of replies, for the OpenAPI document. Replies may gain fields, so none forbids more."""

from typing import Any, get_args

from exchange.feeds.messages import Json
from exchange.model.auctions import AuctionEnd, AuctionKind
from exchange.model.circulars import CircularStatus
from exchange.model.commands import KillScope
from exchange.model.instruments import ClassState, OptionType, PositionEffect, Schedule
from exchange.model.orders import AccountType, CancelReason, OrderKind, OrderType, Status, TimeInForce
from exchange.model.participants import Role, SessionEnd, StpMode
from exchange.model.prices import Ticks
from exchange.model.sides import Side
from exchange.model.trades import Liquidity, Step, TradeStatus

INT: Json = {"type": "integer"}
TEXT: Json = {"type": "string"}
FLAG: Json = {"type": "boolean"}
PRICE: Json = {"type": "string", "pattern": r"^-?\d+\.\d\d$", "examples": ["2.10"]}
TIME: Json = {"type": "string", "format": "date-time"}
OBJECT: Json = {"type": "object"}

SCHEMAS: dict[str, Json] = {}


def ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def maybe(schema: Json) -> Json:
    return {"anyOf": [schema, {"type": "null"}]}


def one_of(words: Any) -> Json:
    return {"type": "string", "enum": list(get_args(words) or words)}


def many(schema: Json) -> Json:
    return {"type": "array", "items": schema}


def shape(optional: Json | None = None, /, **required: Json) -> Json:
    """A trailing underscore is dropped from a name, as in `class_`."""
    named = {name.rstrip("_"): schema for name, schema in required.items()}
    return {"type": "object", "properties": named | (optional or {}), "required": list(named)}


def define(name: str, schema: Json, paged: bool = False) -> Json:
    SCHEMAS[name] = schema
    if paged:
        SCHEMAS[f"{name}Page"] = shape(items=many(ref(name)), next=maybe({"type": ["integer", "string"]}))
    return ref(name)


PROBLEM = define(
    "Problem",
    shape(
        {"fields": {"type": "object", "additionalProperties": many(TEXT)}, "first_sequence": INT},
        type=TEXT, title=TEXT, status=INT, code=TEXT, detail=TEXT,
    ),
)  # fmt: skip

# Orders and trades

FILL = define(
    "Fill",
    shape(
        id=INT, trade_id=maybe(INT), order_id=INT, client_order_id=maybe(TEXT), time=TIME, class_=TEXT, symbol=TEXT,
        side=one_of(Side), price=PRICE, quantity=INT, step=one_of(Step), liquidity=one_of(Liquidity),
        package_id=maybe(INT), venue=maybe(TEXT), status=one_of(TradeStatus),
    ),
    paged=True,
)  # fmt: skip
LEG = shape(symbol=TEXT, side=one_of(Side), ratio=INT, position_effect=maybe(one_of(PositionEffect)))
ORDER = define(
    "Order",
    shape(
        {"fills": many(FILL), "routed_price": maybe(PRICE)},
        id=INT, client_order_id=maybe(TEXT), participant=TEXT, kind=one_of(OrderKind), symbol=maybe(TEXT),
        legs=maybe(many(LEG)), strategy=maybe(TEXT), side=one_of(Side), type=one_of(OrderType), price=maybe(PRICE),
        quantity=INT, time_in_force=one_of(TimeInForce), account_type=one_of(AccountType), account=maybe(TEXT),
        position_effect=maybe(one_of(PositionEffect)), clearing_firm=maybe(TEXT), preferred_market_maker=maybe(TEXT),
        directed_to=maybe(TEXT), expose=FLAG, route=FLAG, iso=FLAG, session_id=maybe(INT), status=one_of(Status),
        filled_quantity=INT, remaining_quantity=INT, exposed_price=maybe(PRICE),
        cancel_reason=maybe(one_of(CancelReason)), cancel_pending=FLAG, auction_id=maybe(INT), received_at=TIME,
        average_price=maybe({"type": "string", "pattern": r"^-?\d+\.\d{4}$", "examples": ["2.1050"]}),
    ),
    paged=True,
)  # fmt: skip
define("BatchResults", shape(results=many({"oneOf": [shape(order=ORDER), shape(error=PROBLEM)]})))
define("Errors", shape(errors=many(shape(index=INT, error=PROBLEM))))
define("StandingQuote", shape(symbol=TEXT, class_=TEXT, bid=maybe(ORDER), ask=maybe(ORDER)), paged=True)
define("HistoryEntry", shape(time=TIME, type=TEXT), paged=True)
define(
    "Position",
    shape(
        participant=TEXT, account=maybe(TEXT), account_type=one_of(AccountType), class_=TEXT, symbol=TEXT, expiry=TEXT,
        option_type=one_of(OptionType), strike=TEXT, bought=INT, sold=INT, quantity=INT, net_premium=PRICE,
        expired=FLAG,
    ),
    paged=True,
)  # fmt: skip
define("Candle", shape(time=TIME, open=PRICE, high=PRICE, low=PRICE, close=PRICE, volume=INT), paged=True)
define(
    "PublicTrade",
    shape(
        id=INT, time=TIME, class_=TEXT, symbol=TEXT, price=PRICE, quantity=INT, auction_id=maybe(INT),
        package_id=maybe(INT), status=one_of(TradeStatus),
    ),
    paged=True,
)  # fmt: skip
define(
    "QuoteResults", shape(results=many({"oneOf": [shape(bid=maybe(ORDER), ask=maybe(ORDER)), shape(error=PROBLEM)]}))
)
define("Cross", shape(buy=ORDER, sell=ORDER))

BID_ASK = shape(bid=maybe(PRICE), ask=maybe(PRICE))
TRADE = define(
    "Trade",
    shape(
        id=INT, time=TIME, class_=TEXT, symbol=TEXT, price=PRICE, quantity=INT, buy_order_id=INT, sell_order_id=INT,
        step=one_of(Step), auction_id=maybe(INT), package_id=maybe(INT), nbbo=BID_ASK,
        status=one_of(TradeStatus), original_price=PRICE,
    ),
    paged=True,
)  # fmt: skip
CORRECTIONS = many(
    shape(
        trade_id=INT, time=TIME, kind=one_of(("bust", "adjust")), old_price=PRICE, new_price=maybe(PRICE), reason=TEXT
    )
)

# Auctions

BROADCAST = shape(
    id=INT, kind=one_of(AuctionKind), class_=TEXT, instrument=TEXT, side=one_of(Side), quantity=INT, start_price=PRICE,
    started_at=TIME, ends_at=TIME, ended_at=maybe(TIME), status=one_of(("running", "ended")),
)  # fmt: skip
define("Auction", BROADCAST, paged=True)
define("StartedAuction", {"allOf": [ref("Auction"), shape(order=ORDER, primary=ORDER)]})
ALLOTMENT = shape(
    order_id=maybe(INT), participant=maybe(TEXT), account_type=maybe(one_of(AccountType)), size=INT, quantity=INT
)
STEP = shape(step=one_of(Step), quantity_left=maybe(INT), percent=maybe(INT), interest=many(ALLOTMENT))
EXPLAINED = define(
    "ExplainedAuction",
    {
        "allOf": [
            ref("Auction"),
            shape(
                {
                    "order": ORDER,
                    "primary": ORDER,
                    "auto_match": FLAG,
                    "auto_match_limit": maybe(PRICE),
                    "surrender_quantity": INT,
                    "corrections": CORRECTIONS,
                    "price_improvement": maybe(shape(over=PRICE, total=PRICE, premium=PRICE, quantity_improved=INT)),
                },
                nbbo=BID_ASK,
                end_reason=maybe(one_of(AuctionEnd)),
                levels=many(shape(price=PRICE, final=FLAG, steps=many(STEP))),
            ),
        ]
    },
)
PARTY = shape(order_id=INT, participant=TEXT, kind=one_of(OrderKind), account_type=one_of(AccountType))
PREFERENCE = shape(
    order_id=INT, preferred_market_maker=TEXT, price=PRICE, quantity=INT, at_nbbo=FLAG, quote_order_id=maybe(INT),
    customer_quantity=INT, percent=maybe(INT), entitlement=INT, by_time=INT,
)  # fmt: skip
PACKAGE = shape(id=INT, strategy=TEXT, net_price=PRICE, units=INT, extended_cnbbo=BID_ASK)
define(
    "ExplainedTrade",
    shape(
        trade=TRADE, corrections=CORRECTIONS, command=shape(sequence=INT, kind=TEXT, participant=maybe(TEXT)),
        trades=many({"allOf": [TRADE, shape(buyer=PARTY, seller=PARTY)]}),
        preference=maybe(PREFERENCE), package=maybe(PACKAGE), auction=maybe(EXPLAINED),
    ),
)  # fmt: skip

# Market data

LEVELS = many(shape(price=PRICE, quantity=INT))
TOP = maybe(shape(price=PRICE, quantity=INT))
SIDES = shape(bids=LEVELS, asks=LEVELS)
define(
    "Book",
    shape(
        {"legging": SIDES, "nbbo": BID_ASK, "opening": TOP,
         "implied": SIDES, "cnbbo": BID_ASK, "extended_cnbbo": BID_ASK},
        instrument=TEXT, class_=TEXT, state=one_of(ClassState), bids=LEVELS, asks=LEVELS, exposed=SIDES, sequence=INT,
    ),
    paged=True,
)  # fmt: skip
EVENT = define("Event", shape(sequence=INT, time=TIME, type=TEXT, data=OBJECT))
define("EventPage", shape(items=many(EVENT), next=maybe(INT), sequence=INT))
define("Clock", shape(now=TIME, mode=one_of(("wall", "manual"))))

# Listings

LIMIT = define("Limit", shape(percent=PRICE, amount=PRICE))
PROTECTIONS = shape(
    max_quantity=maybe(INT), band_percent=maybe(PRICE), band_amount=maybe(PRICE), max_spread=maybe(PRICE)
)
define(
    "Class",
    shape(
        symbol=TEXT, underlying=TEXT, ticks=one_of(Ticks), state=one_of(ClassState), auction_ms=INT, exposure_ms=INT,
        directed_ms=INT, extended_cnbbo=LIMIT, uses_default_limit=FLAG, schedule=one_of(Schedule),
        protections=maybe(PROTECTIONS),
    ),
    paged=True,
)  # fmt: skip
define("ChangedClasses", shape(changed=many(TEXT), warnings=many(TEXT)))
DAY = define("CalendarDay", shape(date=TEXT, opens_at=maybe(TIME), closes_at=maybe(TIME)))
OVERRIDE = shape(date=TEXT, closed=FLAG, closes_at=maybe(TEXT), reason=maybe(TEXT))
define("Calendar", shape(items=many(DAY), next={"type": "null"}, overrides=many(OVERRIDE)))
SERIES = shape(symbol=TEXT, class_=TEXT, expiry=TEXT, option_type=one_of(OptionType), strike=TEXT)
define("Series", SERIES, paged=True)
CHAIN_ROW = {"allOf": [ref("Series"), shape(bid=TOP, ask=TOP, opening=TOP, away=BID_ASK, nbbo=BID_ASK)]}
define("Chain", shape(class_=TEXT, expiries=many(TEXT), expiry=maybe(TEXT), series=many(CHAIN_ROW), sequence=INT))
define(
    "LoadedChain",
    shape(
        listed=INT, quoted=INT, skipped=many(shape(line=INT, reason=TEXT)),
        classes=many(shape(symbol=TEXT, underlying=TEXT, ticks=one_of(Ticks))), warnings=many(TEXT),
    ),
)  # fmt: skip
define("AwayQuotesSet", shape(updated=INT))
define(
    "Circular",
    shape(
        id=INT, class_=maybe(TEXT), percent=PRICE, amount=PRICE, announced_at=TIME, effective_at=TIME,
        notice_waived=FLAG, reason=maybe(TEXT), status=one_of(CircularStatus),
    ),
    paged=True,
)  # fmt: skip
define(
    "Outage",
    shape(id=INT, starts_at=TIME, ends_at=TIME, class_=maybe(TEXT), participant=maybe(TEXT), reason=TEXT),
    paged=True,
)

# Participants

define(
    "Participant",
    shape(
        {"api_key": TEXT, "key_id": INT},
        id=TEXT, market_maker=FLAG, preferred_classes=many(TEXT), stp_mode=one_of(StpMode), skip_over=FLAG,
        locked_out=FLAG, open_orders=INT,
    ),
    paged=True,
)  # fmt: skip
define(
    "Key",
    shape(
        {"api_key": TEXT}, id=INT, role=one_of(Role), participant=maybe(TEXT), created_at=TIME, revoked_at=maybe(TIME)
    ),
    paged=True,
)
define(
    "KillSwitchConfirmation",
    shape(
        participant=TEXT, scope=one_of(KillScope), underlying=maybe(TEXT), class_=maybe(TEXT),
        account_type=maybe(one_of(AccountType)), lock_out=FLAG, cancelled=INT, pending=many(INT),
        not_cancelled=many(INT), warnings=many(TEXT),
    ),
)  # fmt: skip
RISK_LIMIT = maybe(shape(window_ms=INT, trades=maybe(INT), contracts=maybe(INT), premium=maybe(PRICE)))
define("RiskLimits", shape(quotes=RISK_LIMIT, activity=RISK_LIMIT))
define(
    "Session",
    shape(
        id=INT, timeout_ms=INT, status=one_of(("open", "ended")), expires_at=maybe(TIME),
        end_reason=maybe(one_of(SessionEnd)),
    ),
    paged=True,
)  # fmt: skip
define(
    "AuditEntry",
    shape(
        sequence=INT, time=TIME, kind=TEXT, key_id=maybe(INT), participant=maybe(TEXT), outcome=TEXT,
        order_id=maybe(INT), request=maybe(OBJECT),
    ),
    paged=True,
)  # fmt: skip
define("Health", shape(status=TEXT))
