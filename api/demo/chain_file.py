"""The file behind `--chain`: read and checked before the server starts, and the day that it is for."""

from calendar import SATURDAY
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path

from exchange.chains import Chain, ChainOptions, quote_day, read_chain
from exchange.model.errors import Rejected
from exchange.model.limits import MAX_CHAIN_BYTES, MAX_SYMBOLS
from exchange.model.times import NEW_YORK, from_datetime

STAND_IN_TICKER = "DEMO"
START_TIME = time(10)


class BadChain(Exception):
    """Its text is a sentence for the user."""


@dataclass(frozen=True, slots=True)
class ChainFile:
    chain: Chain
    warnings: list[str]
    quoted_on: date | None

    @property
    def last_day(self) -> date:
        """On which it has anything to quote."""
        return max(row.series.expiry for row in self.chain.rows if any(row.quote))

    def start_time(self, today: date) -> int | None:
        """When a new market's clock starts. None if the chain is not from the past."""
        day = self.quoted_on if self.quoted_on and self.quoted_on <= self.last_day else None
        if day is None and (first_expiry := min(row.series.expiry for row in self.chain.rows)) < today:
            day = first_expiry - timedelta(1)
            while day.weekday() >= SATURDAY:
                day -= timedelta(1)
        return from_datetime(datetime.combine(day, START_TIME, NEW_YORK)) if day and day < today else None


def read(path: Path) -> ChainFile:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_CHAIN_BYTES + 1)
    except OSError as error:
        raise BadChain(f"{error.strerror}.") from None
    if not content.strip():
        raise BadChain("The file is empty.")
    if len(content) > MAX_CHAIN_BYTES:
        raise BadChain(f"A chain file may be at most {MAX_CHAIN_BYTES // 2**20} MB.")
    chain, warnings = _chain_of(content, path.name)
    if not chain.rows:
        first = "".join(f" Line {each.line}: {each.reason}" for each in chain.skipped[:1])
        raise BadChain(f"It has no series that can be listed.{first}")
    if not any(any(row.quote) for row in chain.rows):
        raise BadChain("None of its series has a bid or an ask, so there is nothing to quote.")
    if len(chain.rows) > MAX_SYMBOLS:
        raise BadChain(f"A chain may list {MAX_SYMBOLS:,} series, and this has {len(chain.rows):,}.")
    if skipped := chain.skipped:
        warnings.append(f"Rows skipped: {len(skipped):,}. The first is line {skipped[0].line}: {skipped[0].reason}")
    expiries = {row.series.expiry for row in chain.rows}
    return ChainFile(chain, warnings, quote_day(content, path.name, min(expiries), max(expiries)))


def _chain_of(content: bytes, name: str) -> tuple[Chain, list[str]]:
    """With every expiry, since the exchange's date is not yet known."""
    try:
        chain = read_chain(content, date.min, ChainOptions(file_name=name))
        return chain, list(chain.warnings)
    except Rejected:
        pass  # perhaps only for want of a ticker
    try:
        chain = read_chain(content, date.min, ChainOptions(STAND_IN_TICKER, file_name=name))
    except Rejected as error:
        cause = error.detail.removeprefix("body: ")
        if "(--" in cause:
            cause += " Only `exchange load-chain` takes that option. For --chain, the file itself must say it."
        raise BadChain(cause) from None
    remedy = "To choose one, name the file like SPY-options.csv."
    return chain, [*chain.warnings, f"The file names no ticker, so its class is {STAND_IN_TICKER}. {remedy}"]
