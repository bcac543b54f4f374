"""The smallest form of each fault that the simulator has found."""

from contextlib import closing

from exchange.engine.admin import schedule
from exchange.feeds.books import BookChanges, snapshot
from exchange.model import commands as c
from exchange.model.commands import CancelOrder, PrimaryTerms, StartAuction, UpdateClass
from exchange.model.instruments import Leg, OptionClass, parse_series
from exchange.model.orders import OrderTerms
from exchange.model.prices import BidAsk
from exchange.model.times import parse_time
from exchange.sequencer.group import GroupBuilder
from exchange.sequencer.inbox import Job
from exchange.store.writing.link import Link
from tests.simulator.bench import A, B, Bench


def books_changed_by_an_away_move(ratios):
    bench = Bench({"FIRM": {}})
    bench.away(A, 190, 210)
    bench.away(B, 90, 110)
    for ratio in ratios:
        bench.place("FIRM", "buy", 1, 1, legs=(Leg(A, "buy", 1), Leg(B, "buy", ratio)))
    feed = BookChanges(bench.market)
    bench.away(A, 195, 205)
    return [change.instrument for change in feed.since_last_command()]


def test_book_changes_come_in_an_order_that_a_restart_cannot_alter():
    expected = [A, f"B1.{A}_B2.{B}", f"B1.{A}_B3.{B}"]
    assert books_changed_by_an_away_move([2, 3]) == books_changed_by_an_away_move([3, 2]) == expected


def test_a_strategy_that_was_dropped_and_begun_again_keeps_none_of_its_old_legging_orders():
    bench, legs = Bench({"FIRM": {}}), (Leg(A, "buy", 1), Leg(B, "buy", 1))
    bench.away(A, 190, 210)
    bench.place("FIRM", "sell", 9, 110, symbol=B)
    first = bench.place("FIRM", "buy", 1, 305, legs=legs)
    assert snapshot(bench.market, bench.market.series[A])["legging"]["bids"] == [{"price": "1.95", "quantity": 1}]
    bench.do(CancelOrder("FIRM", first.id))
    bench.place("FIRM", "buy", 2, 304, legs=legs)
    assert snapshot(bench.market, bench.market.series[A])["legging"]["bids"] == [{"price": "1.94", "quantity": 2}]


def test_an_auction_that_a_halt_ends_meets_legging_orders_on_the_ticks_set_with_that_halt():
    bench, legs = Bench({"FIRM": {}, "OTHER": {}}), (Leg(A, "buy", 1), Leg(B, "buy", 1))
    bench.away(A, 190, 210)
    bench.place("FIRM", "sell", 9, 110, symbol=B)
    bench.place("FIRM", "buy", 1, 307, legs=legs)
    assert snapshot(bench.market, bench.market.series[A])["legging"]["bids"] == [{"price": "1.97", "quantity": 1}]
    bench.do(StartAuction("OTHER", "pip", PrimaryTerms(190, "broker_dealer"), OrderTerms("sell", 1, "customer", A)))
    bench.do(UpdateClass("XYZ", {"ticks": "standard", "state": "halted"}))
    assert [(trade.symbol, trade.price) for trade in bench.trades()] == [(A, 195), (B, 110)]


def test_an_opening_deferred_before_downtime_trades_no_series_that_has_expired_since(monkeypatch):
    monkeypatch.setattr(schedule, "SERIES_AT_ONCE", 1)
    bench, expiring = Bench({"FIRM": {}, "OTHER": {}}), "ZZZ270104C00100000"
    bench.do(c.CreateClass(OptionClass("ZZZ", "ZZZ")))
    bench.do(c.ListSeries([parse_series(expiring)]))
    bench.do(c.UpdateClasses(None, {"state": "pre_open"}))
    order = bench.place("FIRM", "buy", 1, 100, symbol=expiring)
    bench.place("OTHER", "sell", 1, 100, symbol=expiring)
    bench.do(c.UpdateClasses(None, {"state": "open"}))
    assert bench.market.classes["ZZZ"].timer.kind == "open_class"
    bench.now = parse_time("2027-01-05T15:00:00Z")
    bench.do(c.Recover())
    assert (bench.trades(), order.cancel_reason, bench.market.classes["ZZZ"].state) == ([], "expired", "open")


def open_two_classes_at_the_close(monkeypatch, close_first):
    """Gives the state in which the second, whose opening is deferred, ends up."""

    def fire_what_is_due():
        while (timer := bench.market.first_timer()).due_at <= bench.now:
            bench.do(c.FireTimer(timer))

    monkeypatch.setattr(schedule, "SERIES_AT_ONCE", 1)
    bench = Bench({})
    bench.do(c.CreateClass(OptionClass("ZZZ", "ZZZ", schedule="regular")))
    bench.do(c.UpdateClasses(None, {"state": "halted"}))
    bench.now = parse_time("2027-01-04T21:00:00Z")
    if close_first:
        fire_what_is_due()
    else:
        bench.now += 1  # the request came in time, but is run a little late
    bench.do(c.UpdateClasses(None, {"state": "open"}))
    assert bench.market.classes["ZZZ"].timer.kind == "open_class"
    fire_what_is_due()
    return bench.market.classes["ZZZ"].state


def test_an_opening_deferred_at_the_instant_of_a_close_that_is_done_still_happens(monkeypatch):
    assert open_two_classes_at_the_close(monkeypatch, close_first=True) == "open"


def test_an_opening_deferred_just_ahead_of_a_close_does_not_displace_it(monkeypatch):
    assert open_two_classes_at_the_close(monkeypatch, close_first=False) == "closed"


def test_a_trade_that_follows_a_fill_away_can_be_corrected(cluster):
    def do(command):
        builder.recall([job := Job([command], lambda result, _: result)])
        builder.run(job, parse_time("2027-01-04T15:00:00Z"))
        builder.commit(group := builder.seal())
        builder.committed(group)
        return job.replies[0]

    def trade():
        for side in ("buy", "sell"):
            do(c.PlaceOrder("FIRM", OrderTerms(side, 1, "broker_dealer", A, 100)))

    with cluster.database() as conninfo, closing(Link(conninfo)) as link:
        builder = GroupBuilder(link)
        do(c.LoadChain({parse_series(A): BidAsk(90, 110)}))
        do(c.CreateParticipant("FIRM", {}, "FIRM"))
        trade()
        routed = do(c.PlaceOrder("FIRM", OrderTerms("buy", 1, "customer", A, 110, expose=False, route=True)))
        do(c.ReportRoute(routed.id, 1, 110))
        trade()
        busted = do(c.BustTrade(2, "an error"))
    assert [(fill.side, fill.status) for fill in busted.fills] == [("buy", "busted"), ("sell", "busted")]
