"""From a chain file's rows to what the Market Makers quote, and in what order. Prices are in cents."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from exchange.chains import ChainRow
from exchange.model.limits import MAX_PRICE
from exchange.model.prices import BidAsk, Ticks, tick_above, tick_below


def on_ticks(quote: BidAsk, ticks: Ticks) -> BidAsk:
    """Never narrower than the file's. A locked row's bid drops a tick, or no quote could join both its sides."""
    bid, ask = quote.bid and tick_below(ticks, quote.bid), quote.ask and tick_above(ticks, quote.ask)
    if bid and ask and bid >= ask:
        bid = tick_below(ticks, ask - 1)
    return BidAsk(bid or None, ask or None)


def widened(quote: BidAsk, ticks: Ticks, steps: int) -> BidAsk:
    """So many ticks worse on each side. A side that runs out of prices is dropped."""
    bid, ask = quote
    for _ in range(steps):
        bid, ask = bid and tick_below(ticks, bid - 1), ask and tick_above(ticks, ask + 1)
    return BidAsk(bid or None, ask if ask and ask <= MAX_PRICE else None)


def doubled_mid(quote: BidAsk) -> int:
    """A missing bid counts as zero, and with no ask the bid stands for both."""
    return (quote.bid or 0) + (quote.ask or quote.bid or 0)


def nearest_the_money_first(rows: Iterable[ChainRow]) -> list[ChainRow]:
    """By the number of strikes from the money, then by expiry, with calls before puts."""
    expiries: dict[tuple[str, date], list[ChainRow]] = defaultdict(list)
    for row in rows:
        expiries[row.series.root, row.series.expiry].append(row)
    distances: dict[ChainRow, int] = {}
    for group in expiries.values():
        places = {strike: at for at, strike in enumerate(sorted({row.series.strike_mills for row in group}))}
        money = places[_strike_at_the_money(group)]
        distances |= {row: abs(places[row.series.strike_mills] - money) for row in group}
    return sorted(distances, key=lambda row: (distances[row], row.series.expiry, row.series.symbol))


def _strike_at_the_money(rows: Sequence[ChainRow]) -> int:
    """Where a call and a put are closest in price. Without such a pair, the middle strike."""
    mids: dict[int, list[int]] = defaultdict(list)
    for row in rows:
        mids[row.series.strike_mills].append(doubled_mid(row.quote))
    gaps = {strike: abs(pair[0] - pair[1]) for strike, pair in mids.items() if len(pair) == 2}
    return min(gaps, key=gaps.__getitem__) if gaps else sorted(mids)[len(mids) // 2]
