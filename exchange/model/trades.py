"""What matching makes: trades, each firm's fill of them, and the packages that tie legs together."""

from dataclasses import dataclass
from typing import Literal

from exchange.model.orders import Order
from exchange.model.prices import BidAsk, PriceRange
from exchange.model.sales import Sale
from exchange.model.sides import Side

Step = Literal[
    "time",
    "customer",
    "preferred",
    "legging",
    "implied",
    "better_price",
    "book_interest",
    "primary",
    "market_maker",
    "pro_rata",
    "additional",
    "balance",
    "unrelated",
    "cross",
    "opening",
    "routed",  # only on a fill reported from away
]
Liquidity = Literal["maker", "taker", "auction"]
TradeStatus = Literal["good", "adjusted", "busted"]


@dataclass(slots=True)
class Trade:
    """One execution in one series."""

    id: int
    time: int
    symbol: str
    price: int
    quantity: int
    buy_order: Order
    sell_order: Order
    step: Step
    nbbo: BidAsk  # just before the trade
    auction_id: int | None
    package_id: int | None
    status: TradeStatus = "good"


@dataclass(slots=True)
class Fill:
    """One firm's side of a trade, or a fill reported from away."""

    id: int
    trade_id: int | None
    order: Order
    time: int
    symbol: str
    side: Side
    price: int
    quantity: int
    step: Step
    liquidity: Liquidity
    package_id: int | None
    venue: str | None = None
    status: TradeStatus = "good"


@dataclass(slots=True, eq=False)
class PastTrade:
    """A trade that is fetched to be corrected, with its price and status as they now stand."""

    trade: Trade
    original_price: int
    fills: tuple[Fill, ...]  # the buyer's, then the seller's
    limits: tuple[int | None, ...]  # that those two orders had when they traded
    package: "list[PastTrade]"  # all the trades of its package, itself included
    previous: Sale | None = None  # in its series, of the trades that stood when it was fetched
    corrected_by: int | None = None  # the number of the command that last adjusted it, for FIX to refer to


@dataclass(slots=True)
class Package:
    """One execution of a strategy, in its id's terms. The side without an order is the leg books'."""

    id: int
    time: int
    strategy_id: str
    class_symbol: str
    net_price: int
    units: int
    buy_order: Order | None
    sell_order: Order | None
    step: Step
    auction_id: int | None
    extended_cnbbo: PriceRange | None  # as it stood just before
