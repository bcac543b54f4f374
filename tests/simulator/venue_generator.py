"""The commands of running a venue: schedules, the calendar, downtime, protections, risk limits and trade errors."""

from dataclasses import dataclass
from datetime import time, timedelta
from typing import ClassVar

from api.resources.protections import or_none
from exchange.model import commands as c
from exchange.model.calendar import Override
from exchange.model.instruments import OptionClass, parse_series
from exchange.model.orders import OrderTerms
from exchange.model.protections import STANDARD, Protections, RiskLimit, RiskLimits
from exchange.model.times import MILLISECOND
from tests.simulator.generator import DAY_MS, FAIR_PRICES, FIRMS, MARKET_MAKERS, SIDES, TICKS, Generator
from tests.simulator.schedule_checks import date_of, moment

SCHEDULES = ["manual", "regular", "regular", "late"]
BELLS = [time(8), time(9, 30), time(9, 30), time(13), time(16), time(16), time(16, 15)]
MOST_CLASSES = 3  # each scheduled one adds three commands to every day that is skipped


@dataclass
class Downtime:
    """Not a command: the exchange stops, and starts again this much later."""

    length_ms: int


class VenueGenerator(Generator):
    WEIGHTS: ClassVar = Generator.WEIGHTS | {
        "schedule": 4, "all_classes": 3, "calendar": 4, "to_a_bell": 4, "downtime": 2, "protections": 6,
        "at_the_band": 20, "risk_limits": 8, "correction": 30, "delist": 2, "cancel_by_moc": 5,
    }  # fmt: skip

    def __init__(self, chance, trades):
        """`trades` is the run's record of them, by which to aim a correction."""
        super().__init__(chance)
        self.trades, self.delisted = trades, None

    def opening_commands(self):
        for command in super().opening_commands():
            if isinstance(command, c.CreateClass):
                command.option_class.schedule = self.pick(SCHEDULES)
                command.option_class.protections = self._protections()
            yield command

    def _upkeep(self):
        market, (symbol, self.delisted) = self.market, (self.delisted, None)
        if symbol and symbol not in market.series and self.one_in(2):  # the same symbol, which a routed order may name
            return c.ListSeries([parse_series(symbol)])
        if any(timer.kind == "open_class" for timer in market.class_timers):
            if self.one_in(6):
                return self.downtime()
        elif "open" not in (market.classes["XYZ"].state, market.classes["XYZW"].state) and self.one_in(12):
            return c.UpdateClasses(self.pick([None, "XYZ"]), {"state": "open"})
        if market.expiries and market.expiries[0].due_at - market.now <= 120 * MILLISECOND and self.one_in(3):
            is_all_listed = all(fair in self.listed for prices in FAIR_PRICES.values() for fair in prices)
            return self.auction() if is_all_listed else super()._upkeep()  # for the expiry to cut short
        return super()._upkeep()

    # The trading day

    def schedule(self):
        classes, schedule = self.market.classes, self.pick(SCHEDULES)
        if len(classes) < MOST_CLASSES and self.one_in(3):
            given = self.one_in(3)
            state = self.pick(["halted", "closed", "open"]) if given else "open"
            return c.CreateClass(OptionClass("ABC", "ABC", self.pick(TICKS), state, schedule=schedule), given)
        state = {"state": self.pick(["open", "halted"])} if self.one_in(5) else {}
        return c.UpdateClass(self.pick(sorted(classes)), {"schedule": schedule} | state)

    def all_classes(self):
        if self.one_in(2):
            settings = {"schedule": self.pick(SCHEDULES)} if self.one_in(5) else {}
            halted = any(each.state == "halted" for each in self.market.classes.values())
            return c.UpdateClasses(self.pick([None, "XYZ"]), settings, "news", "resume" if halted else "halt")
        settings = self.pick([
            {"schedule": self.pick(SCHEDULES)},
            {"protections": self._protections()},
            {"state": self.pick(["halted", "pre_open"])},
        ])  # fmt: skip
        return c.UpdateClasses(self.pick([None, "XYZ", "XYZ", "ABC"]), settings, "all at once")

    def calendar(self):
        today = date_of(self.market.now)
        if today in self.market.overrides and self.one_in(2):
            return c.SetCalendar(today, None)
        if self.market.class_timers and self.one_in(3):  # closed at once, or open for longer
            return c.SetCalendar(today, Override(today, self.pick([None, time(23)])))
        day = today + timedelta(self.pick([-1, 0, 0, 0, 1, 3]))
        closes_at = self.pick([None, None, time(9, 30), time(9, 31), time(13), time(17), time(23, 44)])
        return c.SetCalendar(day, None if self.one_in(8) else Override(day, closes_at, "a storm"), "a storm")

    def advance(self):
        """Weeks of a schedule's empty days are slow to archive, so they mostly pass as downtime."""
        command = super().advance()
        is_long = command.advance_ms > 2 * DAY_MS and self.market.class_timers
        return Downtime(command.advance_ms) if is_long and not self.one_in(6) else command

    def to_a_bell(self):
        """Often to just before it, so that it rings in the midst of trading."""
        return c.AdvanceClock(max(self._ms_to_a_bell() + self.pick([-120, -120, -30, -1, 0, 1]), 1))

    def downtime(self):
        to_a_bell = self._ms_to_a_bell()
        return Downtime(self.pick([0, 20, 500, to_a_bell - 1, to_a_bell, to_a_bell, DAY_MS, DAY_MS, 4 * DAY_MS]))

    def delist(self):
        auctioned = [each.agency.terms.symbol for each in self.market.auctions.values() if each.agency.terms.symbol]
        self.delisted = self._one_of(auctioned) or self._symbol()
        return c.DelistSeries(self.delisted, "listed in error")

    def cancel_by_moc(self):
        order = None if self.one_in(6) else self._one_of(self.live)
        return c.CancelByMoc(order.id if order else self.between(1, self.market.last.order + 1), "the firm rang")

    # Protections and trade errors

    def protections(self):
        return c.UpdateClass(self.pick(["XYZ", "XYZ", "XYZW"]), {"protections": self._protections()})

    def at_the_band(self):
        """A market order that may run into its band, or a limit order about where the band ends."""
        book, side = self.market.series[self._symbol()], self.pick(SIDES)
        protections, best = book.option_class.protections, book.nbbo()[side == "buy"]
        if not protections or not best:
            return None
        terms = OrderTerms(side, self.pick([12, 20, 25]), self._account(), book.instrument, route=self.one_in(2))
        if self.one_in(3):
            width = self.pick([protections.band_amount or 0, best * (protections.band_percent_bp or 0) // 10_000])
            terms.price = max(best + (width + self.pick([0, 1])) * (1 if side == "buy" else -1), 1)
        else:
            terms.type = "market"
            if self.one_in(4):  # the market moves while it is held
                terms.account_type, terms.directed_to = "customer", self.pick(MARKET_MAKERS)
        return c.PlaceOrder(self.pick(FIRMS), terms, self.serial)

    def risk_limits(self):
        quotes, activity = self._risk_limit(1), self._risk_limit(8)
        limits = RiskLimits(None if self.one_in(4) else quotes, activity if self.one_in(2) else None)
        return c.SetRiskLimits(self.pick([*FIRMS, *MARKET_MAKERS]), limits)

    def correction(self):
        last = self.market.last.trade
        again = self._one_of(sorted(self.market.past_trades)) if self.one_in(3) else None
        trade_id = again or self.between(max(last - self.pick([30, 60, last]), 1), last + 1)
        if self.one_in(3):
            return c.BustTrade(trade_id, "an error")
        if self.one_in(2):  # few trades are both outside a package and held to a customer's limit
            trade_id = self._one_of([number for number, deal in self.trades.items() if _is_limited(deal)])
        if not (deal := self.trades.get(trade_id)):
            return c.AdjustTrade(last + 1, "an error", 100)
        near = self.pick([deal.price, *(party.limit for party in deal.parties if party.limit)])
        return c.AdjustTrade(trade_id, "an error", max(near + self.pick([-40, -25, -1, -1, 0, 0, 1, 1, 25, 40]), 1))

    # Parts

    def _ms_to_a_bell(self):
        now = self.market.now
        if self.market.class_timers and self.one_in(2):
            return max((self.market.class_timers[0].due_at - now) // MILLISECOND, 1)
        bell, today = self.pick(BELLS), date_of(now)
        at = next(at for ahead in (0, 1) if (at := moment(today + timedelta(ahead), bell)) > now)
        return (at - now) // MILLISECOND

    def _protections(self):
        if self.one_in(3):
            return self.pick([None, None, STANDARD])
        figures = [20, 25, 30], [50, 133, 500], [1, 2, 5, 10], [5, 10, 30]
        return or_none(Protections(*(None if self.one_in(3) else self.pick(each) for each in figures)))

    def _risk_limit(self, scale):
        """Windows are sums of the usual advances, so that fills are often exactly that old."""
        figures = [self.between(2, 4) * scale, self.between(5, 25) * scale, self.between(10, 50) * 10_000 * scale]
        kept = self.chance.sample(range(3), self.pick([1, 1, 2, 3]))
        window_ms = self.pick([10, 20, 50, 100, 100, 500, 60_000])
        return RiskLimit(window_ms, *(figure if at in kept else None for at, figure in enumerate(figures)))


def _is_limited(deal):
    return not deal.package_id and any(party.account_type == "customer" and party.limit for party in deal.parties)
