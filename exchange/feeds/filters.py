"""Choosing events by their JSON text, without parsing it. A user's text cannot mislead: its quotes are escaped."""

import re
from typing import Literal, NamedTuple

PublicType = Literal[
    "book.changed",
    "trade",
    "trade.busted",
    "trade.adjusted",
    "auction.started",
    "auction.ended",
    "exposure.started",
    "class.changed",
    "calendar.changed",
    "series.listed",
    "series.delisted",
    "circular.announced",
    "circular.effective",
    "circular.withdrawn",
]
PrivateType = Literal[
    "order.accepted",
    "order.amended",
    "order.exposed",
    "order.directed",
    "order.routed",
    "order.updated",
    "order.cancelled",
    "order.filled",
    "order.rejected",
    "fill.busted",
    "fill.adjusted",
    "self_trade.prevented",
    "directed_order.received",
    "directed_order.ended",
    "kill_switch.confirmed",
    "risk_limit.tripped",
    "risk_limits.changed",
    "session.ended",
    "participant.changed",
]

ANY_CLASS = b'"class":"'
_INSTRUMENT = re.compile(rb'"(?:instrument|symbol)":"([^"]+)')


def class_mark(class_symbol: str) -> bytes:
    """What an event of this class holds."""
    return ANY_CLASS + class_symbol.encode() + b'"'


class EventFilter(NamedTuple):
    class_symbol: str | None = None  # events that concern no class pass too
    instruments: frozenset[str] = frozenset()
    types: frozenset[str] = frozenset()

    def passes(self, line: bytes) -> bool:
        class_symbol, instruments, types = self
        if class_symbol and class_mark(class_symbol) not in line and ANY_CLASS in line:
            return False
        if types and line.split(b'"', 10)[9].decode() not in types:
            return False
        return not instruments or bool((named := _INSTRUMENT.search(line)) and named[1].decode() in instruments)

    @property
    def marks(self) -> list[str]:
        """Texts of which every event that passes holds one. Empty if there are none such."""
        return [f':"{name}"' for name in self.instruments] or [f'"type":"{name}"' for name in self.types]
