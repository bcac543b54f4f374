"""A market in a user's chain: its listing, the Market Makers' quotes, and a light flow of customers' orders."""

import logging
from collections.abc import Sequence
from itertools import islice
from random import Random
from typing import Any, NamedTuple, cast

from api.demo import steps, terms
from api.demo.chain_prices import doubled_mid, nearest_the_money_first, on_ticks, widened
from api.demo.market import Market, unless_refused
from api.demo.notes import Notes
from exchange.chains import Chain
from exchange.client import Client, Event, OptionClass, Quote
from exchange.feeds.messages import dollars
from exchange.model.instruments import Series
from exchange.model.prices import BidAsk, Ticks, to_dollars

log = logging.getLogger(__name__)

QUOTING = {terms.STEADY: (0, 100), terms.PATCHY: (1, 50), terms.PLAIN: (2, 200)}  # ticks behind the file, and size
FIRST_QUOTES_AT_ONCE = 1_000
QUOTES_AT_ONCE = 50  # once users trade: a longer command would use up an auction's 100 ms
BUSY_SERIES = 12  # in which the customers trade

PUBLIC_EVENTS = ("class.changed",)
OWN_EVENTS = ("order.filled", "kill_switch.confirmed", "risk_limit.tripped", "participant.changed")


class Priced(NamedTuple):
    series: Series
    quote: BidAsk
    ticks: Ticks


class ChainMarket(Market):
    def __init__(self, moc: Client, notes: Notes, chain: Chain) -> None:
        super().__init__(moc)
        self._notes, self._chain = notes, chain
        self.priced: dict[str, Priced] = {}  # by symbol, nearest the money first
        # What each Market Maker has yet to quote, in order. What was hit goes first.
        self._hit: dict[str, dict[str, None]] = {firm: {} for firm in QUOTING}
        self._owed: dict[str, dict[str, None]] = {firm: {} for firm in QUOTING}

    def seed(self) -> None:
        """It can be run again from any point. It leaves every quote owed."""
        moc, rows = self.moc, [row for row in self._chain.rows if row.series.expiry >= self.today]
        classes = list(dict.fromkeys(row.series.root for row in rows))
        ticks = self._create_classes(classes)
        steps.admit_firms(self, self._notes, classes)
        self._delist_expired(classes)
        moc.add_series(row.series.symbol for row in rows)
        self.priced = {
            series.symbol: Priced(series, on_ticks(quote, ticks[series.root]), ticks[series.root])
            for _, series, quote in nearest_the_money_first(row for row in rows if any(row.quote))
        }
        moc.set_away_quotes((symbol, dollars(bid), dollars(ask)) for symbol, (_, (bid, ask), _) in self.priced.items())
        self._owed = {firm: dict.fromkeys(self.priced) for firm in QUOTING}

    def quote_the_best_prices(self) -> None:
        while self._quote_some(terms.STEADY, self._owed[terms.STEADY], FIRST_QUOTES_AT_ONCE):
            pass

    def value(self, symbol: str) -> int | None:
        return doubled_mid(self.priced[symbol].quote) if symbol in self.priced else None

    def first_order(self) -> dict[str, Any]:
        """A limit order, since the protections refuse a market order where the file's spread is wide."""
        series, (bid, ask), _ = min(
            self.priced.values(), key=lambda each: (not each.quote.ask, each.series.expiry == self.today)
        )
        order = {"symbol": series.symbol, "side": "buy" if ask else "sell", "quantity": 1, "price": dollars(ask or bid)}
        return order | {"account_type": "customer"}

    def hear(self, firm: str | None, event: Event) -> None:
        """Note the quotes that an event may have removed, or allows again."""
        if firm is None:
            symbols = [symbol for symbol, each in self.priced.items() if each.series.root == event.data.symbol]
            for owed in self._owed.values():
                owed.update(dict.fromkeys(symbols if event.data.state != "closed" else ()))
        elif event.type == "order.filled":
            self._hit[firm][event.data.symbol] = None
        else:
            self._owed[firm].update(dict.fromkeys(self.priced))

    def quote_what_was_hit(self) -> None:
        for firm, hit in self._hit.items():
            self._quote_some(firm, hit, QUOTES_AT_ONCE)

    def quote_what_is_owed(self) -> bool:
        """One request's worth. False if nothing was owed."""
        return any(self._quote_some(firm, owed, QUOTES_AT_ONCE) for firm, owed in self._owed.items())

    def send_customer_order(self, random: Random) -> None:
        """In the nearest expiry and near the money, which the console shows first."""
        near = list(islice(self.priced.values(), 100 * BUSY_SERIES))
        if near := sorted(near, key=lambda each: each.series.expiry)[:BUSY_SERIES]:
            series, (bid, ask), _ = random.choice(near)
            side, price = random.choice([(side, price) for side, price in (("buy", ask), ("sell", bid)) if price])
            self.firms[terms.BROKER].place_order(
                series.symbol, side, random.randint(1, 20), to_dollars(price), account_type="customer",
                time_in_force="ioc",
            )  # fmt: skip

    def begin_new_day(self) -> None:
        self.today = self.date_now()
        if expired := {each.series.root for each in self.priced.values() if each.series.expiry < self.today}:
            self._delist_expired(sorted(expired))
            self.priced = {symbol: each for symbol, each in self.priced.items() if each.series.expiry >= self.today}

    def _create_classes(self, classes: Sequence[str]) -> dict[str, Ticks]:
        """Gives each one's ticks, which for a class that exists may not be those that the file would get."""
        options, existing = self._chain.options, [each for each in self.moc.classes() if each.symbol in classes]
        for each in existing:
            self._warn_of_kept_settings(each)
        ticks = {each.symbol: cast(Ticks, each.ticks) for each in existing}
        new = [symbol for symbol in classes if symbol not in ticks]
        for symbol in new:
            underlying, ticks[symbol] = self._chain.classes[symbol]
            self.moc.create_class(
                symbol,
                underlying=underlying,
                ticks=ticks[symbol],
                schedule=options.schedule or "manual",
                protections=options.protections or "standard",
            )
        for firm in self.moc.participants() if new else ():
            if firm.id == terms.STEADY:  # from an earlier demo in this database
                self.moc.update_participant(firm.id, preferred_classes={*firm.preferred_classes, *new})
        return ticks

    def _warn_of_kept_settings(self, kept: OptionClass) -> None:
        options = self._chain.options
        for name, asked, actual in (
            ("underlying", options.underlying and self._chain.classes[kept.symbol].underlying, kept.underlying),
            ("ticks", options.ticks, kept.ticks),
            ("schedule", options.schedule, kept.schedule),
            ("protections", options.protections, "standard" if kept.protections else "none"),
        ):
            if asked not in (None, actual):
                log.warning("The class %s exists and keeps its %s, so --%s was ignored.", kept.symbol, name, name)

    def _delist_expired(self, classes: Sequence[str]) -> None:
        for symbol in classes:
            steps.delist_expired(self, self._notes, symbol)
        steps.open_classes(self.moc, self._notes)

    def _quote_some(self, firm: str, waiting: dict[str, None], most: int) -> bool:
        """They leave the list first, so that a fill during the request puts its series back."""
        if not (symbols := list(islice(waiting, most))):
            return False
        for symbol in symbols:
            del waiting[symbol]
        try:
            with unless_refused():
                priced = filter(None, map(self.priced.get, symbols))
                self.firms[firm].put_quotes_minimal(_quote(firm, each) for each in priced)
        except BaseException:
            waiting.update(dict.fromkeys(symbols))
            raise
        return True


def _quote(firm: str, priced: Priced) -> Quote:
    behind, size = QUOTING[firm]
    bid, ask = ((to_dollars(price), size) if price else None for price in widened(priced.quote, priced.ticks, behind))
    return Quote(priced.series.symbol, bid, ask)
