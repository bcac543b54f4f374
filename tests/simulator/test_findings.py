"""The smallest form of each fault that the simulator has found."""

from exchange.feeds.books import BookChanges
from exchange.model.instruments import Leg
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
