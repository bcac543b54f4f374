"""The smallest form of each fault that the simulator has found."""

from exchange.feeds.books import BookChanges, snapshot
from exchange.model.commands import CancelOrder, PrimaryTerms, StartAuction, UpdateClass
from exchange.model.instruments import Leg
from exchange.model.orders import OrderTerms
from tests.simulator.bench import A, B, Bench


def books_changed_by_an_away_move(ratios):
    bench = Bench({"FIRM": {}})
    bench.away(A, 190, 210)
    bench.away(B, 90, 110)
    for ratio in ratios:
        bench.place("FIRM", "buy", 1, 1, legs=(Leg(A, "buy", 1), Leg(B, "buy", ratio)))
    feed = BookChanges(bench.market)
    bench.away(A, 195, 205)
    return [data["instrument"] for data in feed.since_last_command()]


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
