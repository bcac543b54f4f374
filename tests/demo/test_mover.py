from random import Random

import pytest

from api.demo import actions
from api.demo.mover import RESTING_ORDERS, Mover
from api.demo.notes import Notes
from tests.support.client import Client


@pytest.fixture
def market(start):
    return start()


@pytest.fixture
def mover(market, tmp_path):
    return Mover(market, Notes(tmp_path), Random(1))


@pytest.fixture
def play(venue, market, mover):
    """Unlike a turn, this lets a rejection through."""

    def play(action):
        action(mover.scene())
        venue.moc.wait(10_000)
        market.fill_routed_orders()
        mover.do_chores()

    return play


def firm(venue, market, name):
    return Client(venue.http, market.firms[name].key)


def test_each_action_makes_its_kind_of_trade(venue, play):
    expected = {
        actions.take_best_price: {"time"},
        actions.preferenced_order: {"customer", "preferred", "time"},
        actions.spread_against_the_legs: {"implied"},
        actions.pip: {"better_price", "primary", "market_maker", "pro_rata"},
        actions.copip: {"better_price", "primary", "market_maker", "pro_rata"},
        actions.facilitation: {"primary"},
        actions.cross: {"cross"},
        actions.legging_order: {"legging"},
        actions.spread_against_a_spread: {"time"},
    }
    spreads = {actions.spread_against_the_legs, actions.copip, actions.legging_order, actions.spread_against_a_spread}
    last = 0
    for action, steps in expected.items():
        play(action)
        trades = venue.moc.all("/trades", after=last)
        assert {trade["step"] for trade in trades} >= steps, action.__name__
        assert any(trade["package_id"] for trade in trades) == (action in spreads), action.__name__
        last = trades[-1]["id"]


def test_the_other_actions_put_their_rules_in_play(venue, market, play):
    for action in (actions.expose_and_route, actions.self_trade, actions.session_order, actions.kill_switch):
        play(action)
    for _ in range(6):
        play(actions.directed_order)
    events = [event for name in market.firms for event in firm(venue, market, name).all("/events")]
    assert {event["type"] for event in events} >= {"order.exposed", "order.routed", "self_trade.prevented"}
    assert {event["data"].get("cancel_reason") for event in events} >= {"self_trade", "session_ended", "kill_switch"}
    assert {each["data"]["reason"] for each in events if each["type"] == "directed_order.ended"} == {
        "auctioned",
        "released",
    }
    assert "ELSEWHERE" in {fill["venue"] for fill in firm(venue, market, "MAPLE").all("/fills")}
    assert venue.moc.get("/participants/BIRCH")["open_orders"] > 150  # it has quoted again


def test_open_orders_stay_bounded_and_the_steady_market_maker_stays_quoted(venue, market, mover):
    for _ in range(50):
        actions.rest_order(mover.scene())
    for turn in range(40):
        mover.take_turn(turn)
        venue.moc.wait(700)
    venue.moc.wait(10_000)
    market.fill_routed_orders()
    mover.do_chores()
    resting = [venue.moc.get(f"/participants/{name}")["open_orders"] for name in ("MAPLE", "ROWAN", "HAZEL")]
    assert max(resting) == RESTING_ORDERS
    rows = venue.moc.all("/reports/preferred_quoting", period="month")
    assert {(row["participant"], row["meets_obligation"]) for row in rows} == {("ALDER", True), ("BIRCH", False)}


def test_it_goes_on_around_a_lock_out_a_halt_and_a_revoked_key(venue, mover):
    moc = venue.moc
    moc.post("/participants/ALDER/kill-switch", {"lock_out": True})
    moc.patch("/classes/WIDG", {"state": "halted"})
    moc.delete(f"/keys/{moc.all('/keys', participant='ROWAN')[0]['id']}")
    for turn in range(24):
        mover.take_turn(turn)
    assert moc.all("/trades")
    assert moc.get("/classes/WIDG")["state"] == "halted"
    assert (moc.get("/participants/ALDER")["locked_out"], moc.get("/participants/ALDER")["open_orders"]) == (True, 0)

    moc.delete("/participants/ALDER/lock-out")
    mover.do_chores()
    assert moc.get("/participants/ALDER")["open_orders"] == 2 * 82


def test_it_survives_an_exchange_that_can_commit_nothing(venue, mover):
    venue.sequencer.stop()
    assert venue.moc.refused("GET", "/clock")["status"] == 503
    for turn in range(10):
        mover.take_turn(turn)
    venue.restart()
    for turn in range(20):
        mover.take_turn(turn)
    assert venue.moc.all("/trades")


def test_a_market_that_runs_for_weeks_rolls_its_expiries(venue, mover):
    venue.moc.wait(30 * 86_400_000)
    mover.do_chores()
    assert venue.moc.get("/classes/ACME/chain")["expiries"] == ["2026-12-18", "2027-01-15", "2028-01-21"]
    assert venue.moc.get("/classes/ACME")["state"] == "open"
