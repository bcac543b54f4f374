"""One seed's run: generated commands go through the writer to PostgreSQL in groups, and each is checked."""

import random
from collections import Counter, deque
from contextlib import closing
from itertools import zip_longest
from traceback import format_exc

from exchange.feeds.publisher import MARKET_DATA
from exchange.model import commands, events
from exchange.model.errors import Rejected
from exchange.model.times import MILLISECOND, parse_time
from exchange.sequencer.group import GroupBuilder
from exchange.sequencer.inbox import Job
from exchange.store.writing.link import Link
from tests.simulator import invariants, reader
from tests.simulator.generator import Generator
from tests.simulator.prices import Prices
from tests.simulator.seeds import replayable
from tests.simulator.state import assert_same, picture
from tests.simulator.trade_checks import TradeChecks
from tests.support.postgres import Cluster

START = parse_time("2027-01-04T15:00:00Z")
GROUP_COMMANDS = 40  # on average, as is the next
RELOAD_GROUPS = 15


def simulate(conninfo, seed, length, stride=1):
    """Gives a count of all that happened.

    Two checks take the whole market and most of the time: the reader's books, and that a rejection changed nothing.
    They follow every `stride`th command. All others follow each one.
    """
    with closing(Link(conninfo)) as link:
        simulation = Simulation(link, seed, stride)
        with replayable(seed, simulation.history):
            simulation.run(length)
    return simulation.seen + simulation.trades.seen


def simulate_on(cluster_conninfo, seed, length, stride):
    """For a process that has no fixtures."""
    with closing(Cluster(cluster_conninfo)) as cluster, cluster.database() as conninfo:
        try:
            return simulate(conninfo, seed, length, stride)
        except Exception:
            raise AssertionError(format_exc()) from None  # the writer's own errors cannot be sent to another process


class Simulation:
    def __init__(self, link, seed, stride):
        self.link, self.chance, self.stride = link, random.Random(seed), stride
        self.generator = Generator(self.chance)
        self.builder, self.now = GroupBuilder(link), START
        self.veteran = None  # the writer from before the last load, which runs the same commands for a while
        self.in_flight = None  # a group that is sealed, and commits while later commands run
        self.trades, self.ledger, self.reader = TradeChecks(), invariants.Ledger(), reader.Reader()
        self.trades.watch(self.builder.market)
        self.seen, self.history = Counter(), deque(maxlen=50)

    def run(self, length):
        for command in self.generator.opening_commands():
            self._step(command)
        while self.seen["commands"] < length:
            command = self.generator.next(self.builder.market)
            if isinstance(command, commands.AdvanceClock):
                self._advance(self.now + command.advance_ms * MILLISECOND)
            self._step(command)
            if self.generator.one_in(GROUP_COMMANDS):
                self._seal()
                if self.generator.one_in(RELOAD_GROUPS):
                    self._reload()
        self._seal()
        self._reload()
        assert not self.reader.checkpoints

    def _advance(self, until):
        timers = self.builder.market.timers
        while timers and (timer := timers[0]).due_at <= until:
            self.now = timer.due_at
            self._step(commands.FireTimer(timer))
        self.now = until

    def _step(self, command):
        builder, market = self.builder, self.builder.market
        self.history.append((self.seen["commands"], command))
        told = builder.publisher.last_sequences[MARKET_DATA]
        before = picture(market) if self.seen["commands"] % self.stride == 0 else None
        self.trades.begin_command()
        result = self._run(builder, command)
        self.trades.end_command()
        if self.veteran:
            self._run(self.veteran, command)

        if isinstance(result, Rejected | commands.Repeated):
            assert not market.events and builder.publisher.last_sequences[MARKET_DATA] == told
            if before:
                assert_same(picture(market), before, "a rejection or a retry changed something")
        else:
            if getattr(result, "kind", None) == "improvement":
                assert builder.publisher.last_sequences[MARKET_DATA] == told, "8.3: an Improvement Order was shown"
            self._check(market, with_books=bool(before))
        self._count(command, result, market.events)

    def _run(self, builder, command):
        job = Job([command], lambda result, _: result)
        builder.recall([job])
        builder.run(job, self.now)
        return job.replies[0]

    def _check(self, market, with_books):
        prices = Prices(market)
        self.ledger.check(market.events, prices.orders)
        invariants.check_outcomes(market, market.events)
        invariants.check_open_orders(market, prices.orders)
        invariants.check_nothing_can_trade(market, prices)
        if with_books:
            told = self.builder.publisher.last_sequences[MARKET_DATA]
            self.reader.expect(told, reader.snapshots(market, prices), self.history[-1])

    def _seal(self):
        self._commit()
        self.in_flight = self.builder.seal()
        pages = self.in_flight.publication.pages
        self.reader.read(pages)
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
            self.in_flight = None
            self.seen["commits"] += 1

    def _reload(self):
        self._commit()
        self.trades.stop_watching()
        self.veteran, self.builder = self.builder, GroupBuilder(self.link)
        assert_same(picture(self.builder.market), picture(self.veteran.market), "PostgreSQL and memory differ")
        assert (self.builder.market.now, self.builder.journal.sequence) == (self.now, self.seen["commands"])
        self.trades.watch(self.builder.market)
        self.seen["reloads"] += 1

    def _count(self, command, result, caused):
        seen = self.seen
        seen["commands"] += 1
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
            elif isinstance(event, events.SelfTradePrevented):
                kind = "complex" if event.incoming.terms.legs else "single"
                seen["self-trade", kind, event.mode, event.skipped_over] += 1


def _lines(pages):
    return [(page.stream, line) for page in sorted(pages) for line in page.lines.splitlines()]
