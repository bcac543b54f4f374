"""Tells the exchange's own answers from a proxy's, and what each shows of a command's fate."""

import json
import re
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from email.utils import parsedate_to_datetime

import httpx

from exchange.client.errors import ExchangeError

NOT_OURS = "unexpected_reply"
NOT_TAKEN = ("rate_limited", "read_only")  # refused before it could become a command
# These can be given without a look at the firm's orders, so they say nothing of an earlier try.
NOT_LOOKED_AT = ("unauthorized", "forbidden", "not_found", "method_not_allowed", "body_too_large", "internal_error")
SUCCESSES = ("application/json", "text/event-stream", "text/csv")

parse = json.JSONDecoder(parse_float=Decimal).decode


def is_success(response: httpx.Response) -> bool:
    """A proxy's page for an outage, or for signing in, can have the status 200 too."""
    return response.is_success and _media_type(response) in SUCCESSES


def problem(response: httpx.Response) -> ExchangeError:
    """The exchange's refusal or, for any other answer, an error with the code `unexpected_reply`."""
    about: dict[str, float] = {"status": response.status_code}
    if (seconds := _retry_after(response.headers)) is not None:
        about["retry_after"] = seconds
    if _media_type(response) == "application/problem+json":
        with suppress(ValueError, TypeError, KeyError):
            if isinstance((said := parse(response.text))["code"], str):
                return ExchangeError(said | about)
    return ExchangeError({"code": NOT_OURS, "detail": _described(response)} | about)


def is_passing(error: ExchangeError) -> bool:
    """Whether another try may fare better."""
    status = error.status or 0
    if error.code == NOT_OURS:
        return status in (429, 500) or status >= 502
    return status in (502, 503, 504) or error.code in NOT_TAKEN


def may_have_run(error: ExchangeError) -> bool:
    """Whether the try that got this answer may have been committed all the same."""
    if error.code == NOT_OURS:
        return not 300 <= (error.status or 0) < 500 and error.status != 501
    return is_passing(error) and error.code not in NOT_TAKEN


def _media_type(response: httpx.Response) -> str:
    return str(response.headers.get("Content-Type", "")).partition(";")[0].strip().lower()


def _described(response: httpx.Response) -> str:
    where, status = response.url.copy_with(query=None, userinfo=b""), response.status_code
    told = f"{where} answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
    told += ", and not as the exchange would."
    if status == 413:
        told += " A proxy in front of it may limit the size of a body (in nginx, client_max_body_size)."
    if response.has_redirect_location:
        told += f" It redirects to {response.headers['Location']!r}."
    words = " ".join(re.sub(r"<[^<>]*>", " ", response.text[:2_000]).split())
    return f"{told} It said: {words[:200]!r}" if words else told


def _retry_after(headers: httpx.Headers) -> float | None:
    """Seconds, or a date. That is held against the answer's own `Date`, since our clock may differ."""
    text = headers.get("Retry-After", "").strip()
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        return float(text)
    if not (then := _time(text)):
        return None
    return max((then - (_time(headers.get("Date", "")) or datetime.now(UTC))).total_seconds(), 0)


def _time(text: str) -> datetime | None:
    try:
        time = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return time if time.tzinfo else time.replace(tzinfo=UTC)
