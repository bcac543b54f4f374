"""What the client raises."""

from collections.abc import Mapping
from typing import Any


class ExchangeError(Exception):
    """A refusal. `code` is stable, `detail` is for people, and `fields` names what to change."""

    def __init__(self, problem: Mapping[str, Any]) -> None:
        super().__init__(problem)
        self.json = dict(problem)
        self.code: str = problem["code"]
        self.detail: str = problem.get("detail", "")
        self.status: int | None = problem.get("status")  # None if no server answered
        self.retry_after: float | None = problem.get("retry_after")  # the seconds that the answer asked to wait
        self.fields: dict[str, list[str]] = problem.get("fields", {})

    def __str__(self) -> str:
        return f"{self.code}: {self.detail}"


class Unavailable(ExchangeError):
    """No server took the request before the deadline. Nothing was changed."""


class OutcomeUnknown(ExchangeError):
    """A command was sent, and may or may not have been committed.

    `client_order_ids` names the orders in it. Sending the same orders under those names again is safe.
    """

    @property
    def client_order_ids(self) -> list[str]:
        return list(self.json.get("client_order_ids", ()))
