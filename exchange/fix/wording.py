"""The API's words as FIX's values, and the text of each application message that we send."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal, Self

from exchange.fix.steps import Acknowledgement, Kill, Tagged, Ticket
from exchange.model.errors import Rejected
from exchange.model.events import KillSwitchPulled
from exchange.model.fix import text_of, timestamp, written
from exchange.model.instruments import Leg, PositionEffect
from exchange.model.orders import AccountType, Order, OrderTerms, TimeInForce
from exchange.model.prices import to_average, to_dollars
from exchange.model.sides import Side
from exchange.model.trades import Fill

SIDES: dict[Side, str] = {"buy": "1", "sell": "2"}
TIMES_IN_FORCE: dict[TimeInForce, str] = {"day": "0", "gtc": "1", "ioc": "3", "fok": "4", "session": "0"}
CAPACITIES: dict[AccountType, str] = {"customer": "A", "professional": "I", "broker_dealer": "P", "market_maker": "P"}
POSITION_EFFECTS: dict[PositionEffect, str] = {"open": "O", "close": "C"}
NO_SYMBOL = "[N/A]"

_EXPIRY_REASONS = ("day_ended", "expired")
_LIQUIDITY = {"maker": "1", "taker": "2", "auction": None}
_ORDER_REFUSALS = {
    "unknown_series": 1,
    "class_not_open": 2,
    "too_many_orders": 3,
    "too_large": 3,
    "auction_not_running": 4,
    "duplicate_client_order_id": 6,
}
_CHANGE_REFUSALS = {"order_not_open": 0, "not_found": 1, "duplicate_client_order_id": 6}
_QUOTE_REFUSALS = {
    "unknown_series": 1,
    "class_not_open": 2,
    "bad_tick": 8,
    "price_protection": 8,
    "not_market_maker": 9,
    "locked_out": 9,
}
# Tag 532, by the tag or field at fault. Others get 0, "not supported", since QuickFIX rejects FIX's own 99.
_MASS_CANCEL_REFUSALS = {
    **dict.fromkeys(("55", "48", "200", "201", "202", "231", "541", "class", "symbol"), 1),
    **dict.fromkeys(("311", "309", "underlying"), 2),
    "460": 3,
    "461": 4,
    "167": 5,
    "336": 6,
    "625": 6,
}


class Unsupported(Rejected):
    """A value or a tag that FIX allows, and that we do not take."""

    def __init__(self, tag: str, detail: str) -> None:
        super().__init__("invalid_request", f"{tag}: {detail}", tag)


@dataclass(slots=True)
class Progress:
    """How far an order has got, at one step of a command."""

    filled: int
    cents: int
    stage: Literal["live", "cancel_pending", "cancelled"] = "live"

    @classmethod
    def now(cls, order: Order) -> Self:
        if order.status == "cancelled":
            return cls(order.filled, order.filled_cents, "cancelled")
        return cls(order.filled, order.filled_cents, "cancel_pending" if order.cancel_reason else "live")

    def status(self, order: Order) -> str:
        """Tag 39."""
        if self.stage == "cancelled":
            return "C" if order.cancel_reason in _EXPIRY_REASONS else "4"
        if self.filled == order.quantity:
            return "2"
        return "6" if self.stage == "cancel_pending" else "1" if self.filled else "0"


def execution_report(
    order: Order, progress: Progress, kind: str, exec_id: str, now: int, more: str = "", leg: Fill | None = None
) -> str:
    """Without tag 11, which depends on who is told. An order's own text has no control character, so it is safe."""
    terms, filled = order.terms, progress.filled
    if leg and terms.legs:
        instrument = f"55={leg.symbol}\x0154={SIDES[leg.side]}\x01442=2"
    elif terms.legs:
        instrument = f"55={order.class_symbol}\x01167=MLEG\x0154={SIDES[terms.side]}\x01442=3"
    else:
        instrument = f"55={order.instrument}\x0154={SIDES[terms.side]}"
    price = "40=1" if order.price is None else f"40=2\x0144={to_dollars(order.price * order.orientation)}"
    if terms.account or terms.position_effect or terms.session_id or order.auction_id or order.kind == "quote":
        more += _rare_fields(order)
    elif terms.account_type == "market_maker":
        more += "529=5\x01"
    standing, left = filled - order.busted, 0 if progress.stage == "cancelled" else order.quantity - filled
    average = _trimmed(to_average(progress.cents, standing, decimals=6)) if standing > 0 else "0"
    return (
        f"35=8\x0137={order.id}\x0117={exec_id}\x01150={kind}\x0139={progress.status(order)}\x01{instrument}\x01"
        f"38={order.quantity}\x01{price}\x0159={_time_in_force(terms)}\x01528={CAPACITIES[terms.account_type]}\x01"
        f"14={filled}\x01151={left}\x016={average}\x0160={timestamp(now)}\x01{more}"
    )


def _rare_fields(order: Order) -> str:
    terms = order.terms
    return written(
        (529, "5" if terms.account_type == "market_maker" else None),
        (1, terms.account),
        (77, terms.position_effect and POSITION_EFFECTS[terms.position_effect]),
        (18, "Q" if terms.session_id else None),
        (198, order.auction_id),
    )


def _time_in_force(terms: OrderTerms) -> str:
    return "2" if terms.type == "market_on_open" else TIMES_IN_FORCE[terms.time_in_force]


def _trimmed(average: str) -> str:
    return average[:-4] + average[-4:].rstrip("0")


def of_a_fill(fill: Fill, quantity: int, price: int, reference: int | None) -> str:
    liquidity = "3" if fill.venue else _LIQUIDITY[fill.liquidity]
    said = f"32={quantity}\x0131={to_dollars(price)}\x0158={fill.step}\x01"
    return said + written((527, reference), (851, liquidity), (30, fill.venue))


def fields_of(order: Order) -> Tagged:
    """Those that an amendment may repeat, but not change."""
    terms = order.terms
    instructions = {"Q": terms.session_id, "f": terms.iso, "g": terms.route}
    return {
        "54": SIDES[terms.side],
        "40": "2" if terms.type == "limit" else "1",
        "59": _time_in_force(terms),
        "528": CAPACITIES[terms.account_type],
        "529": "5" if terms.account_type == "market_maker" else "",
        "1": terms.account or "",
        "77": POSITION_EFFECTS[terms.position_effect] if terms.position_effect else "",
        "448": terms.clearing_firm or "",
        "18": " ".join(letter for letter, holds in instructions.items() if holds),
        "20001": "Y" if terms.expose else "N",
        "7901": terms.preferred_market_maker or terms.directed_to or "",
        "7906": "P" if terms.preferred_market_maker else "O" if terms.directed_to else "",
        "7900": str(order.auction_id or ""),
        "167": "MLEG" if terms.legs else "OPT",
        **fields_of_legs(terms.legs or ()),
    }


def fields_of_legs(legs: Sequence[Leg]) -> Tagged:
    effects = {f"564 of {leg.symbol}": POSITION_EFFECTS[leg.position_effect] for leg in legs if leg.position_effect}
    return {"555": " ".join(sorted(f"{leg.symbol}:{leg.side}:{leg.ratio}" for leg in legs)), **effects}


def why(error: Rejected) -> str:
    return f"{error.code}: {error.detail}"


def order_refusal(ticket: Ticket, error: Rejected, exec_id: str, now: int, standing: Order | None) -> str:
    """`standing` is the order that has this name already."""
    state: dict[int, object] = {37: "NONE", 39: 8, 14: 0, 151: 0}
    if standing:
        status = Progress.now(standing).status(standing)
        state = {37: standing.id, 39: status, 14: standing.filled, 151: standing.remaining}
    reason = 11 if isinstance(error, Unsupported) else _ORDER_REFUSALS.get(error.code, 99)
    sent = (11, ticket.name), (55, ticket.symbol or NO_SYMBOL), (54, ticket.side)
    verdict = (6, 0), (103, reason), (58, why(error)), (60, timestamp(now))
    return text_of("8", *state.items(), (17, exec_id), (150, 8), *sent, *verdict)


def change_refusal(name: str, previous: str, is_cancel: bool, order: Order | None, error: Rejected) -> str:
    state = (37, order.id if order else "NONE"), (39, Progress.now(order).status(order) if order else 8)
    reason = (434, 1 if is_cancel else 2), (102, _CHANGE_REFUSALS.get(error.code, 99))
    return text_of("9", *state, (11, name), (41, previous), *reason, (58, why(error)))


def none_found(now: int, detail: str = "There is no such order of yours.") -> str:
    nothing = (37, "NONE"), (17, 0), (150, "I"), (39, 8), (55, NO_SYMBOL), (54, 7), (14, 0), (151, 0), (6, 0)
    return text_of("8", *nothing, (58, f"not_found: {detail}"), (60, timestamp(now)))


def quote_acknowledgement(done: Acknowledgement) -> str:
    if not done.refused:
        return text_of("b", (117, done.quote_id), (297, 0))
    first = done.refused[0][2]
    if len(done.refused) >= done.entries:
        return quotes_refused(done.quote_id, first)
    sets = [(set_id, list(entries)) for set_id, entries in groupby(done.refused, key=lambda each: each[0])]
    text = text_of("b", (117, done.quote_id), (297, 0), (58, why(first)), (296, len(sets)))
    for set_id, entries in sets:
        text += written((302, set_id), (295, len(entries)))
        # Unlike 300, tag 368 has no value for "other".
        text += "".join(written((299, id), (368, _QUOTE_REFUSALS.get(error.code))) for _, id, error in entries)
    return text


def quotes_refused(quote_id: str, error: Rejected) -> str:
    return text_of("b", (117, quote_id), (297, 5), (300, _QUOTE_REFUSALS.get(error.code, 99)), (58, why(error)))


def kill_switch_report(kill: Kill, outcome: KillSwitchPulled | Rejected) -> str:
    asked = (11, kill.name), (37, "NONE"), (530, kill.request_type)
    if isinstance(outcome, Rejected):
        reason = _MASS_CANCEL_REFUSALS.get(outcome.detail.partition(":")[0], 0)
        return text_of("r", *asked, (531, 0), (532, reason), (58, why(outcome)))
    lists = {"pending": outcome.pending, "not_cancelled": outcome.not_cancelled}
    said = [f"{name}: {','.join(map(str, ids))}" for name, ids in lists.items() if ids] + outcome.warnings
    return text_of("r", *asked, (531, kill.request_type), (533, outcome.cancelled), (58, " ".join(said) or None))


def directed_order(order: Order) -> str:
    """As its Market Maker sees it."""
    terms = (55, order.instrument), (54, SIDES[order.side]), (38, order.quantity), (40, 1 if order.price is None else 2)
    until, price = order.timer and timestamp(order.timer.due_at), order.price and to_dollars(order.price)
    return text_of("R", (131, order.id), (146, 1), *terms, (126, until), (44, price))


def business_reject(number: int, kind: str, reason: int, error: Rejected, *route: tuple[str, str]) -> str:
    return text_of("j", *route, (45, number), (372, kind), (380, reason), (58, why(error)))
