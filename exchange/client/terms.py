"""What a caller writes: orders, legs, quotes and the commands of a batch. The fields are those of the HTTP API."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Required, TypedDict, Unpack
from uuid import uuid4

from exchange.client.values import Json, Price, When, to_json

OrderRef = int | str  # an order's id, or its client_order_id
Words = str | Iterable[str]  # one, or several


class Leg(NamedTuple):
    symbol: str
    side: str
    ratio: int = 1
    position_effect: str | None = None


Instrument = str | Sequence[Leg]  # an OCC symbol; or, for a Complex Order, legs or a strategy id


class Account(TypedDict, total=False):
    account_type: Required[str]
    client_order_id: str | None
    account: str | None
    clearing_firm: str | None


class OrderOptions(Account, total=False):
    type: str | None
    time_in_force: str | None
    position_effect: str | None
    preferred_market_maker: str | None
    directed_to: str | None
    expose: bool | None
    route: bool | None
    iso: bool | None
    session_id: int | None


class PrimaryOptions(Account, total=False):
    auto_match: bool | None
    auto_match_limit: Price | None
    surrender_quantity: int | None


class ResponseOptions(Account, total=False):
    side: str | None
    session_id: int | None


class CrossSide(Account, total=False):
    position_effect: str | None
    preferred_market_maker: str | None


class NewOrder:
    """An order for a batch or an auction. It takes the arguments of `Client.place_order`."""

    def __init__(
        self, instrument: Instrument, side: str, quantity: int, price: Price | None = None,
        **options: Unpack[OrderOptions],
    ) -> None:  # fmt: skip
        if isinstance(instrument, str) and "." in instrument:
            instrument = legs_of(instrument)
        where = "symbol" if isinstance(instrument, str) else "legs"
        self.json: Json = to_json({where: instrument, "side": side, "quantity": quantity, "price": price, **options})
        if "session_id" in self.json:
            self.json.setdefault("time_in_force", "session")

    def __repr__(self) -> str:
        return f"NewOrder({self.json})"


class Amend(NamedTuple):
    order: OrderRef
    quantity: int | None = None
    price: Price | None = None


class Cancel(NamedTuple):
    order: OrderRef


class Quote(NamedTuple):
    """Each side is a price and a quantity. A side that is None is withdrawn."""

    symbol: str
    bid: tuple[Price, int] | None = None
    ask: tuple[Price, int] | None = None


class AwayQuote(NamedTuple):
    symbol: str
    bid: Price | None = None
    ask: Price | None = None


class Paging(TypedDict, total=False):
    after: int | str | None
    limit: int | None  # the most items to give, over all pages


class Period(Paging, total=False):
    from_: When | None
    to: When | None
    sort: str | None


class EventFilters(TypedDict, total=False):
    class_: str | None
    instrument: Words | None
    type: Words | None


def legs_of(strategy: str) -> list[Leg]:
    """The legs of a strategy id, such as `B1.SPY270115C00500000_S2.SPY270115C00510000`."""
    legs = []
    for part in strategy.upper().split("_"):
        if not (found := re.fullmatch(r"([BS])([0-9]+)\.(.+)", part)):
            raise ValueError(f"{strategy!r} is neither an OCC symbol nor a strategy id.")
        legs.append(Leg(found[3], "buy" if found[1] == "B" else "sell", int(found[2])))
    return legs


def new_name() -> str:
    return uuid4().hex


def named(order: Json) -> Json:
    """A copy with a client_order_id, which is what makes it safe to send twice."""
    return order if "client_order_id" in order else order | {"client_order_id": new_name()}
