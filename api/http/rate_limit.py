"""A token bucket for each firm, holding one second's worth of requests."""

from time import monotonic

from exchange.model.errors import Rejected

DEFAULT_RATE = 100_000  # far above what one server can do


class RateLimit:
    def __init__(self, per_second: int = DEFAULT_RATE) -> None:
        self.per_second = per_second
        self._buckets: dict[str | int, tuple[float, float]] = {}  # tokens, and when they were counted

    def admit(self, owner: str | int) -> None:
        now, rate = monotonic(), self.per_second
        tokens, counted_at = self._buckets.get(owner, (rate, now))
        tokens = min(tokens + (now - counted_at) * rate, rate)
        if tokens < 1:
            raise Rejected("rate_limited", f"A firm may make {rate:,} requests a second. Slow down, or use /batch.")
        self._buckets[owner] = (tokens - 1, now)
