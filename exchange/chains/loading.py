"""Reads a chain file in a child process, since a small file can take any amount of memory and time to read."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import TypeVar

from exchange.capped import Busy, Unfinished, run_capped
from exchange.chains.collector import Chain
from exchange.chains.dating import quote_day
from exchange.chains.options import ChainOptions
from exchange.chains.reader import read_chain
from exchange.model.errors import Rejected, invalid
from exchange.model.limits import MAX_CAPPED_PROCESSES, MAX_CHAIN_MEMORY_BYTES, MAX_CHAIN_SECONDS, MAX_SYMBOLS

T = TypeVar("T")


def read_to_list(content: bytes, today: date, options: ChainOptions, pause: Callable[[], None]) -> Chain:
    """The series that expire on `today` or later."""
    return _capped(partial(_listable, content, today, options), pause)


def read_with_day(content: bytes, options: ChainOptions) -> tuple[Chain, date | None]:
    """The series of every expiry, and the day on which they were quoted, if the file says."""
    return _capped(partial(_with_day, content, options), lambda: None)


def _capped(job: Callable[[], T], pause: Callable[[], None]) -> T:
    try:
        return run_capped(job, MAX_CHAIN_MEMORY_BYTES, MAX_CHAIN_SECONDS, pause)
    except Busy:
        detail = f"The exchange reads {MAX_CAPPED_PROCESSES} files at once, and is busy with others. Try again."
        raise Rejected("rate_limited", detail) from None
    except Unfinished as cause:
        raise invalid("body", f"Reading the file {cause}. Save only the chain as a CSV file, or split it.") from None


def _listable(content: bytes, today: date, options: ChainOptions) -> Chain:
    chain = read_chain(content, today, options)
    if len(chain.rows) > MAX_SYMBOLS:
        raise invalid("body", f"A chain may list {MAX_SYMBOLS:,} series, and this has {len(chain.rows):,}. Split it.")
    return chain


def _with_day(content: bytes, options: ChainOptions) -> tuple[Chain, date | None]:
    chain = _listable(content, date.min, options)
    expiries = {row.series.expiry for row in chain.rows}
    return chain, quote_day(content, options, min(expiries), max(expiries)) if expiries else None
