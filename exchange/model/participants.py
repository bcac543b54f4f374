"""Member firms, their sessions, and the keys by which anyone signs in."""

from dataclasses import dataclass, field
from hashlib import sha256
from typing import Literal

from exchange.model.open_orders import OpenOrders
from exchange.model.orders import Order
from exchange.model.protections import RiskLimits, Tally
from exchange.model.timers import Timer

StpMode = Literal["none", "cancel_newest", "cancel_oldest", "cancel_both"]
Role = Literal["participant", "moc", "feed", "reporter"]
Owner = str | int  # who shares limits: a firm, or a key that has no firm
SessionEnd = Literal["closed", "timed_out", "disconnected", "key_revoked", "restart", "system_error"]

PARTICIPANT_PATTERN = r"[A-Z0-9_-]{1,16}"


@dataclass(slots=True, eq=False)
class Session:
    id: int
    participant: str
    timeout_ms: int
    opened_at: int
    timer: Timer | None = None  # None while an event stream stands in for heartbeats
    ended_at: int | None = None
    end_reason: SessionEnd | None = None
    orders: dict[int, Order] = field(default_factory=dict)  # its Session Orders that are not finished


@dataclass(slots=True, eq=False)
class Participant:
    id: str
    market_maker: bool = False
    preferred_classes: frozenset[str] = frozenset()
    stp_mode: StpMode = "none"
    skip_over: bool = False
    locked_out: bool = False
    risk_limits: RiskLimits | None = None
    tallies: dict[str | None, Tally] = field(default_factory=dict)  # `quotes` by class, and `activity` under None
    orders: OpenOrders = field(default_factory=OpenOrders)
    sessions: dict[int, Session] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class Key:
    id: int
    digest: str
    role: Role
    participant: str | None
    created_at: int
    revoked_at: int | None = None

    @property
    def owner(self) -> Owner:
        return self.participant or self.id


def digest_of(api_key: str) -> str:
    """Keys are long and random, so a fast hash is enough to make the stored form useless to a thief."""
    return sha256(api_key.encode(errors="replace")).hexdigest()
