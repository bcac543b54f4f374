"""A firm that is past a limit is told so, and can still get out of the market."""

from exchange.engine.core import checks
from exchange.sequencer import leader
from tests.fix.in_process import fix_door
from tests.fix.trading import order
from tests.support.client import A


def test_an_order_past_the_most_that_may_be_open_is_rejected(venue, moc, monkeypatch):
    monkeypatch.setattr(checks, "MAX_OPEN_ORDERS", 1)
    with fix_door(venue) as log_on:
        client = log_on(moc.firm("FIRM"))
        client.ask("D", order("first", A), "150=0")
        client.ask("D", order("second", A), "150=8|103=3|11=second|58=too_many_orders:*")
        client.ask("F", "11=out|41=first|54=1", "150=4")


def test_a_full_queue_refuses_an_order_but_not_the_kill_switch(venue, moc, monkeypatch):
    with fix_door(venue) as log_on:
        client = log_on(moc.firm("FIRM"))
        monkeypatch.setattr(leader, "MAX_QUEUED_COMMANDS", 0)
        client.ask("D", order("first", A), "35=j|45=2|372=D|380=4|58=unavailable:*")
        client.ask("q", "11=out|530=7", "35=r|531=7")
