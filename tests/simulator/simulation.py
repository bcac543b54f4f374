"""One seed's run: generated commands go through the writer to PostgreSQL in groups, and each is checked."""

import random
from collections import Counter, deque
from contextlib import closing
from itertools import zip_longest
from traceback import format_exc
from unittest.mock import patch

from exchange.engine.admin import precedence, schedule
from exchange.feeds.publisher import MARKET_DATA
from exchange.model import commands, events
from exchange.model.errors import Rejected
from exchange.model.timers import ClassTimer
from exchange.model.times import MILLISECOND, parse_time
from exchange.sequencer.group import GroupBuilder
from exchange.sequencer.inbox import Job
from exchange.store.writing.link import Link
from tests.simulator import archiving, invariants, reader
from tests.simulator.drop_copies import DropCopies
from tests.simulator.generator import DAY_MS
from tests.simulator.kill_switch_checks import KillSwitchChecks
from tests.simulator.prices import Prices
from tests.simulator.protection_checks import ProtectionChecks, RiskChecks
from tests.simulator.record import Record
from tests.simulator.schedule_checks import ScheduleChecks, date_of
from tests.simulator.seeds import replayable
from tests.simulator.state import assert_same, picture
from tests.simulator.trade_checks import TradeChecks
from tests.simulator.venue_generator import Downtime, VenueGenerator
from tests.support.postgres import Cluster

# Just before a holiday, each change of the clocks, and a half day.
STARTS = [parse_time(f"{day}T15:00:00Z") for day in ("2027-01-14", "2027-03-11", "2027-11-24", "2027-11-04")]
SERIES_AT_ONCE = 3  # so that opening the larger class leaves the others to timers
GROUP_COMMANDS = 40  # on average, as is the next
RELOAD_GROUPS = 15
AFTER_THE_ARCHIVE = 60  # commands


def simulate(conninfo, seed, length, stride=1):
    """Gives a count of all that happened.

    Two checks take the whole market and most of the time: the reader's books, and that a rejection changed nothing.
    They follow every `stride`th command. All others follow each one.
    """
    with closing(Link(conninfo)) as link, patch.object(schedule, "SERIES_AT_ONCE", SERIES_AT_ONCE):
        simulation = Simulation(conninfo, link, seed, stride)
        with replayable(seed, simulation.history):
            simulation.run(length, archives_midway=seed % 4 == 1, with_drop_copies=seed % 3 == 1)
    counting = (simulation.trades, simulation.schedules, simulation.drop_copies, *simulation.checks)
    return sum((each.seen for each in counting), simulation.seen)


def simulate_on(cluster_conninfo, seed, length, stride):
    """For a process that has no fixtures."""
    with closing(Cluster(cluster_conninfo)) as cluster, cluster.database() as conninfo:
        try:
            return simulate(conninfo, seed, length, stride)
        except Exception:
            raise AssertionError(format_exc()) from None  # the writer's own errors cannot be sent to another process


class Simulation:
    def __init__(self, conninfo, link, seed, stride):
        self.link, self.chance, self.stride = link, random.Random(seed), stride
        self.conninfo, self.record, self.schedules = conninfo, Record(), ScheduleChecks()
        self.checks = (self.record, ProtectionChecks(), RiskChecks(), KillSwitchChecks())
        self.generator = VenueGenerator(self.chance, self.record.trades)
        self.builder, self.now = GroupBuilder(link), STARTS[seed % len(STARTS)]
        self.sealed_trades, self.delisted = 0, set()
        self.veteran = None  # the writer from before the last load, which runs the same commands for a while
        self.in_flight = None  # a group that is sealed, and commits while later commands run
        self.trades, self.ledger, self.reader = TradeChecks(self.checks), invariants.Ledger(), reader.Reader()
        self.trades.watch(self.builder.market)
        self.drop_copies = DropCopies()
        self.seen, self.history = Counter(), deque(maxlen=50)

    def run(self, length, archives_midway, with_drop_copies):
        for command in self.generator.opening_commands():
            self._step(command)
        for firm in self.builder.market.participants if with_drop_copies else ():
            self.drop_copies.log_on(self.builder, firm, self.now)
            self.seen["commands"] += 1  # as the audit trail counts them
        if archives_midway:
            self._play(length // 2)
            self._archive()  # with one group in flight, and another under way
            self.seen["archived midway"] += 1
        self._play(length)

        # A day later, so that the highest numbers of all can go to the archive, and must still not be used again.
        self._do(commands.AdvanceClock(DAY_MS))
        self._seal()
        self._commit()
        self._archive()
        self._restart()
        self._play(self.seen["commands"] + AFTER_THE_ARCHIVE)
        self._restart()
        self._check_the_end()

    def _play(self, until):
        while self.seen["commands"] < until:
            if self.generator.one_in(5):
                self._advance(self.now)  # an opening that was deferred
            self._do(self.generator.next(self.builder.market))
            if self.generator.one_in(GROUP_COMMANDS):
                self._seal()
                if self.generator.one_in(RELOAD_GROUPS):
                    self._reload()

    def _do(self, command):
        """As the sequencer would."""
        if isinstance(command, Downtime):
            self._restart()
            self.now += command.length_ms * MILLISECOND
            self._step(commands.Recover())
            self._advance(self.now)
            return
        market = self.builder.market
        if isinstance(command, commands.AdvanceClock):
            self._advance(self.now + command.advance_ms * MILLISECOND)
        about = list(precedence.classes_of(market, command))
        while (timer := precedence.first_timer_of(market, about)) and timer.due_at <= self.now:
            self._step(commands.FireTimer(timer))
        self._step(command)

    def _advance(self, until):
        market = self.builder.market
        while (timer := market.first_timer()) and timer.due_at <= until:
            self.now = max(self.now, timer.due_at)
            broke = isinstance(timer, ClassTimer) and self.generator.one_in(20)
            self._step((commands.AbandonTimer if broke else commands.FireTimer)(timer))
        self.now = until

    def _restart(self):
        self._seal()
        self._reload()

    def _archive(self):
        self.veteran = None  # it never lets go of finished orders, so it would still know those that are archived
        self.seen += archiving.archive_and_compare(self.conninfo, date_of(self.now))

    def _check_the_end(self):
        assert not self.reader.checkpoints
        assert self.reader.corrections == self.record.told, "13.2: both firms and market data are told"
        stored = self.link.recall(list(self.record.by_order), []).orders
        assert len(stored) == len(self.record.by_order), "an order with fills has left the database"
        for order in stored:
            self.record.check_order(order)
        self.seen["obvious errors"] += archiving.check_reports(self.conninfo, self.record)
        self.seen["openings shown"] += self.reader.openings

    def _step(self, command):
        builder, market = self.builder, self.builder.market
        self.history.append((self.seen["commands"], command))
        told = builder.publisher.last_sequence(MARKET_DATA)
        before = picture(market) if self.seen["commands"] % self.stride == 0 else None
        self.trades.begin_command(after_downtime=isinstance(command, commands.Recover) and self.now > market.now)
        for check in self.checks:
            check.begin(market, command)
        result = self._run(builder, command)
        self.trades.end_command()
        for check in self.checks:
            check.end(result)
        if self.veteran:
            self._run(self.veteran, command)

        if isinstance(result, Rejected | commands.Repeated):
            assert not market.events and builder.publisher.last_sequence(MARKET_DATA) == told
            if before:
                assert_same(picture(market), before, "a rejection or a retry changed something")
        else:
            if getattr(result, "kind", None) == "improvement":
                assert builder.publisher.last_sequence(MARKET_DATA) == told, "8.3: an Improvement Order was shown"
            self.schedules.check(market, command)
            self._check(market, with_books=bool(before))
        self.drop_copies.note(market.events)
        self._count(command, result, market.events)

    def _run(self, builder, command):
        job = Job([command], lambda result, _: result)
        builder.recall([job])
        builder.run(job, self.now)
        return job.replies[0]

    def _check(self, market, with_books):
        prices = Prices(market)
        self.ledger.check(market.events, prices.orders)
        invariants.check_outcomes(market.events)
        invariants.check_open_orders(market, prices.orders)
        invariants.check_nothing_can_trade(market, prices)
        if with_books:
            told = self.builder.publisher.last_sequence(MARKET_DATA)
            self.reader.expect(told, reader.snapshots(market, prices), self.history[-1])

    def _seal(self):
        self._commit()
        self.in_flight = self.builder.seal()
        self.sealed_trades = self.builder.market.last.trade
        pages = self.in_flight.publication.pages
        self.reader.read(pages)
        self.drop_copies.read(self.in_flight.publication.for_fix)
        if self.veteran:
            for told, expected in zip_longest(_lines(pages), _lines(self.veteran.seal().publication.pages)):
                assert told == expected, "a load changed later events"
            assert_same(picture(self.builder.market), picture(self.veteran.market), "a load changed later state")
            if self.generator.one_in(2):
                self.veteran = None

    def _commit(self):
        if self.in_flight and self.in_flight.statement:  # the last group of a run may be empty
            self.builder.commit(self.in_flight)
            self.builder.committed(self.in_flight)
            self.in_flight, self.record.committed = None, self.sealed_trades
            self.seen["commits"] += 1

    def _reload(self):
        self._commit()
        self.trades.stop_watching()
        self.veteran, self.builder = self.builder, GroupBuilder(self.link)
        assert_same(picture(self.builder.market), picture(self.veteran.market), "PostgreSQL and memory differ")
        assert (self.builder.market.now, self.builder.journal.sequence) == (self.now, self.seen["commands"])
        assert Counter(self.builder.publisher.last_sequences) == self.reader.sequences, "event numbers differ"
        self.trades.watch(market := self.builder.market)
        self.seen["reloads"] += 1
        self.seen["reloaded with a tally"] += any(firm.tallies for firm in market.participants.values())
        self.seen["reloaded with an opening deferred"] += any(each.kind == "open_class" for each in market.class_timers)

    def _count(self, command, result, caused):
        seen = self.seen
        seen["commands"] += 1
        seen["commands while open"] += getattr(self.builder.market.classes.get("XYZ"), "state", None) == "open"
        if isinstance(result, Rejected):
            seen["rejected", result.code] += 1
        elif isinstance(result, commands.Repeated):
            seen["retries"] += 1
        else:
            seen["command", type(command).__name__] += 1
        for event in caused:
            if isinstance(event, events.Traded):
                seen["trades"] += 1
                seen["step", event.trade.step] += 1
            elif isinstance(event, events.RouteReported) and event.fill:
                seen["step", event.fill.step] += 1
            elif isinstance(event, events.OrderCancelled):
                seen["cancelled", event.order.cancel_reason] += 1
            elif isinstance(event, events.AuctionEnded):
                seen["auction", event.auction.kind] += 1
                seen["auction ended", event.auction.end_reason] += 1
            elif isinstance(event, events.SeriesChanged):
                seen["relisted"] += event.listed and event.series.symbol in self.delisted
                if isinstance(command, commands.DelistSeries):
                    self.delisted.add(event.series.symbol)
            elif isinstance(event, events.SelfTradePrevented):
                kind = "complex" if event.incoming.terms.legs else "single"
                seen["self-trade", kind, event.mode, event.skipped_over] += 1


def _lines(pages):
    return [(page.stream, line) for page in sorted(pages) for line in page.lines.splitlines()]
