"""A bug in one command fails that command alone. Here an order for 13 contracts is the one that meets it."""

import gevent
import pytest

from exchange.engine import dispatch
from exchange.engine.auctions import auction_end
from exchange.engine.core import lifecycle
from exchange.model.commands import FireTimer, PlaceOrder
from exchange.model.errors import Rejected
from exchange.sequencer import inbox
from exchange.sequencer.committer import FULL_GROUP
from exchange.store.writing import busy_rows
from tests.resilience.traffic import stored_events
from tests.support.client import A, order_body
from tests.support.postgres import findings, sql


def after_filling(monkeypatch, error):
    """Half way: the trade is recorded and one of its two orders is filled."""
    fill = lifecycle.fill

    def broken(market, order, quantity):
        fill(market, order, quantity)
        if order.quantity == 13:
            raise error

    monkeypatch.setattr(lifecycle, "fill", broken)


def unencodable(monkeypatch, _):
    usual = busy_rows.usual_order

    def broken(order, time):
        return (*usual(order, time)[:-1], "\ud800") if order.quantity == 13 else usual(order, time)

    monkeypatch.setattr(busy_rows, "usual_order", broken)


def refuse(database, table, condition):
    sql(database, f"ALTER TABLE {table} ADD CHECK (NOT ({condition})) NOT VALID")


def unrecordable(_, database):
    refuse(database, "orders", "quantity = 13")
    refuse(database, "commands", "outcome = 'internal_error'")


def bad_look_up(monkeypatch, _):
    mentions = PlaceOrder.mentions
    monkeypatch.setattr(
        PlaceOrder,
        "mentions",
        lambda self: ((self.participant, "\0"),) if self.terms.quantity == 13 else mentions(self),
    )


BUGS = {
    "an exception": lambda monkeypatch, _: after_filling(monkeypatch, ZeroDivisionError()),
    "a late rejection": lambda monkeypatch, _: after_filling(monkeypatch, Rejected("bad_tick", "Too late.")),
    "refused rows": lambda _, database: refuse(database, "orders", "quantity = 13"),
    "rows that cannot be encoded": unencodable,
    "a failure that cannot be recorded": unrecordable,
    "a refused look-up": bad_look_up,
}


def batch(firm, *quantities):
    commands = [{"op": "new", **order_body("buy", quantity, "1.00")} for quantity in quantities]
    results = firm.post("/batch", {"commands": commands})["results"]
    return [each["error"]["code"] if "error" in each else each["order"]["filled_quantity"] for each in results]


@pytest.mark.parametrize("bug", BUGS)
def test_a_bug_fails_one_command_and_not_its_batch_or_other_firms(bug, venue, firms, database, monkeypatch):
    broker, maker, other = firms
    session = maker.post("/sessions", {"timeout_ms": 1_000})["id"]
    maker.order("sell", 100, "1.00", time_in_force="session", session_id=session)
    BUGS[bug](monkeypatch, database)

    together = [
        gevent.spawn(other.order, "buy", 1, "1.00"),
        gevent.spawn(batch, broker, 2, 13, 3),
        gevent.spawn(other.get, f"/books/{A}"),
        gevent.spawn(broker.refused, "POST", "/orders", order_body("buy", 13, "1.00")),
        gevent.spawn(other.order, "buy", 4, "1.00"),
    ]
    first, mixed, book, alone, last = (each.get(timeout=30) for each in together)

    assert (first["status"], last["status"]) == ("filled", "filled")
    assert mixed == [2, "internal_error", 3]
    assert book["asks"] == [{"price": "1.00", "quantity": 90}]  # a read waits behind commands
    assert (alone["status"], alone["code"]) == (500, "internal_error")
    assert [row["quantity"] for row in sql(database, "SELECT quantity FROM trades ORDER BY id")] == [1, 2, 3, 4]
    assert [event["data"]["quantity"] for event in stored_events(database) if event["type"] == "trade"] == [1, 2, 3, 4]
    assert sql(database, "SELECT ended_at FROM sessions") == [{"ended_at": None}]
    recorded = sql(database, "SELECT 1 FROM commands WHERE outcome = 'internal_error'")
    assert len(recorded) == (0 if BUGS[bug] is unrecordable else 2)
    venue.restart()
    assert other.order("buy", 5, "0.99")["status"] == "open"
    assert findings(database) == []


@pytest.mark.parametrize("bug", ["an exception", "refused rows"])
def test_a_bug_that_strikes_while_an_earlier_group_is_being_committed_repeats_nothing(
    bug, firms, database, monkeypatch
):
    broker, maker, other = firms
    maker.order("sell", 10_000, "1.00")
    BUGS[bug](monkeypatch, database)
    steady = [gevent.spawn(lambda: [batch(other, 1) for _ in range(40)]) for _ in range(3)]
    assert [batch(broker, 2, 13) for _ in range(4)] == [[2, "internal_error"]] * 4
    assert [each.get(timeout=30) for each in steady] == [[[1]] * 40] * 3
    assert sql(database, "SELECT sum(quantity) FROM trades") == [{"sum": 128}]
    assert findings(database) == []


@pytest.mark.parametrize("bug", ["an exception", "refused rows", "rows that cannot be encoded"])
@pytest.mark.parametrize("place", [0, 1, 3])
def test_a_bug_among_groups_that_were_sealed_early_repeats_nothing(bug, place, firms, database, monkeypatch, caplog):
    broker, maker, _ = firms
    maker.order("sell", 10_000, "1.00")
    BUGS[bug](monkeypatch, database)
    sent = [[1] * FULL_GROUP + [13 if at == place else 1] for at in range(5)]

    together = [gevent.spawn(batch, broker, *quantities) for quantities in sent]

    expected = [["internal_error" if quantity == 13 else 1 for quantity in quantities] for quantities in sent]
    assert [each.get(timeout=30) for each in together] == expected
    assert sql(database, "SELECT sum(quantity) FROM trades") == [{"sum": 5 * (FULL_GROUP + 1) - 1}]
    assert caplog.text.count("the writer will load again") <= 2
    assert findings(database) == []


def test_a_batch_full_of_bugs_cannot_make_the_writer_load_a_thousand_times(firms, database, monkeypatch, caplog):
    broker, maker, _ = firms
    maker.order("sell", 100, "1.00")
    after_filling(monkeypatch, ZeroDivisionError())
    assert batch(broker, 1, *[13] * 999) == [1, *["internal_error"] * 999]
    assert caplog.text.count("the writer will load again") == inbox.MAX_FAULTS + 1


def start_auction(broker):
    primary = {"price": "1.00", "account_type": "broker_dealer"}
    return broker.post("/auctions", {"order": order_body("buy", 13, "1.00"), "primary": primary})


TIMER_BUGS = {
    "an exception": BUGS["an exception"],
    "refused rows": lambda _, database: refuse(database, "trades", "auction_id IS NOT NULL"),
    "a timer left set": lambda monkeypatch, _: monkeypatch.setitem(dispatch.HANDLERS, FireTimer, lambda *_: None),
}


@pytest.mark.parametrize("bug", TIMER_BUGS)
def test_an_auction_whose_end_meets_a_bug_is_cancelled(bug, moc, firms, database, monkeypatch):
    auction = start_auction(firms[0])
    TIMER_BUGS[bug](monkeypatch, database)
    moc.wait(250)
    assert moc.get("/clock")["now"] == "2026-11-02T15:00:00.250000Z"
    assert firms[0].get(f"/orders/{auction['order']['id']}")["cancel_reason"] == "system_error"
    assert sql(database, "SELECT id FROM trades") == []
    assert findings(database) == []


def test_a_timer_that_cannot_even_be_abandoned_wedges_no_restart_and_fires_once_mended(venue, firms, monkeypatch):
    broker, _, other = firms
    agency = f"/orders/{start_auction(broker)['order']['id']}"
    with monkeypatch.context() as patch:
        patch.setattr(auction_end, "close", None)
        venue.moc.wait(250)
        venue.restart()
        assert other.order("buy", 1, "0.50")["status"] == "open"
        assert broker.get(agency)["status"] == "in_auction"
    venue.restart()
    assert broker.get(agency)["status"] == "filled"


def test_a_writer_whose_sequence_has_been_taken_commits_nothing_on_what_it_knew(venue, firms, database):
    sql(database, "INSERT INTO commands SELECT max(sequence) + 1, max(time), 'recover', NULL, NULL, 'x' FROM commands")
    assert firms[0].refused("POST", "/orders", order_body("buy", 1, "1.00"))["code"] == "unavailable"
    venue.await_ready()
    assert firms[0].order("buy", 1, "1.00")["id"] == 1
    assert findings(database) == []
