"""The file behind `--chain`: read and checked before the server starts, and the day that it is for."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from pathlib import Path

from exchange.chains import Chain, ChainOptions
from exchange.chains.dates import is_trading_day
from exchange.chains.loading import read_with_day
from exchange.model.errors import Rejected
from exchange.model.limits import MAX_CHAIN_BYTES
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
        """When a new market's clock starts: on a trading day. None if the chain is not from the past."""
        day = self.quoted_on if self.quoted_on and self.quoted_on <= self.last_day else None
        if day is None and (first_expiry := min(row.series.expiry for row in self.chain.rows)) < today:
            day = first_expiry - timedelta(1)
        if day is None or day > today:
            return None
        while not is_trading_day(day):  # a Saturday's download has Friday's quotes
            day -= timedelta(1)
        return from_datetime(datetime.combine(day, START_TIME, NEW_YORK)) if day < today else None


def read(path: Path, options: ChainOptions) -> ChainFile:
    try:
        with path.open("rb") as stream:
            content = stream.read(MAX_CHAIN_BYTES + 1)
    except OSError as error:
        raise BadChain(f"{error.strerror}.") from None
    if not content.strip():
        raise BadChain("The file is empty.")
    if len(content) > MAX_CHAIN_BYTES:
        raise BadChain(f"A chain file may be at most {MAX_CHAIN_BYTES // 2**20} MB.")
    file = _read_or_name(content, options)
    chain = file.chain
    if not chain.rows:
        first = "".join(f" Line {each.line}: {each.reason}" for each in chain.skipped[:1])
        raise BadChain(f"It has no series that can be listed.{first}")
    if not any(any(row.quote) for row in chain.rows):
        raise BadChain("None of its series has a bid or an ask, so there is nothing to quote.")
    return file


def _read_or_name(content: bytes, options: ChainOptions) -> ChainFile:
    """With every expiry, since the exchange's date is not yet known."""
    try:
        chain, quoted_on = read_with_day(content, options)
        return ChainFile(chain, chain.warnings, quoted_on)
    except Rejected as error:
        if options.underlying or "--underlying" not in error.detail:
            raise BadChain(error.detail.removeprefix("body: ")) from None
    file = _read_or_name(content, options._replace(underlying=STAND_IN_TICKER))
    named = f"The file names no ticker, so its class is {STAND_IN_TICKER}. Choose another with --underlying."
    return replace(file, warnings=[*file.warnings, named])
