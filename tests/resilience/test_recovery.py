"""What a restart or a lost connection does to sessions and auctions."""

from exchange.engine import dispatch
from exchange.model.commands import Recover
from tests.support.client import order_body
from tests.support.postgres import findings, sql
from tests.support.venues import InProcess, Served

DISCONNECT = """
    SELECT pg_terminate_backend(pid, 9000) FROM pg_stat_activity
    WHERE datname = current_database() AND application_name = 'exchange'
"""


def start_auction(broker, maker, other):
    """A response, and then a Session Order on the book, better the start price."""
    session = other.post("/sessions", {"timeout_ms": 3_600_000})["id"]
    other.order("sell", 10, "2.00", time_in_force="session", session_id=session)
    primary = {"price": "1.99", "account_type": "broker_dealer"}
    auction = broker.post("/auctions", {"order": order_body("buy", 10, "2.00"), "primary": primary})["id"]
    maker.post(f"/auctions/{auction}/responses", {"price": "1.97", "quantity": 4, "account_type": "market_maker"})
    other.order("sell", 10, "1.98", time_in_force="session", session_id=session)


def assert_recovered(database):
    assert sql(database, "SELECT end_reason FROM sessions") == [{"end_reason": "restart"}]
    session_orders = sql(database, "SELECT cancel_reason, filled_quantity FROM orders WHERE session_id IS NOT NULL")
    assert session_orders == [{"cancel_reason": "session_ended", "filled_quantity": 0}] * 2
    trades = sql(database, "SELECT price, sum(quantity) AS quantity FROM trades GROUP BY 1 ORDER BY 1")
    assert trades == [{"price": 197, "quantity": 4}, {"price": 199, "quantity": 6}]
    assert findings(database) == []


def make_overdue(database):
    sql(database, "UPDATE auctions SET timer_due_at = started_at")


def test_after_a_kill_sessions_end_first_and_an_overdue_auction_completes_with_its_responses(database):
    with Served("--database-url", database) as server:
        moc = server.moc
        moc.list_xyz(auction_ms=60_000)
        start_auction(moc.firm("BROKER"), moc.firm("MAKER", market_maker=True), moc.firm("OTHER"))
        server.kill()
        make_overdue(database)
        server.start()
        assert_recovered(database)


def test_a_lost_connection_ends_sessions_and_a_running_auction_goes_on(venue, moc, firms, database):
    start_auction(*firms)
    sql(database, DISCONNECT)
    assert moc.refused("POST", "/clock", {"advance_ms": 100})["code"] == "unavailable"
    venue.await_ready()
    assert len(moc.get("/auctions")["items"]) == 1
    moc.wait(100)
    assert_recovered(database)


def test_a_bug_in_recovery_neither_wedges_the_start_nor_leaves_a_session_open(database, monkeypatch):
    with InProcess(database) as venue:
        moc = venue.moc
        moc.list_xyz()
        start_auction(moc.firm("BROKER"), moc.firm("MAKER", market_maker=True), moc.firm("OTHER"))
    make_overdue(database)

    def broken(*_):
        raise KeyError

    monkeypatch.setitem(dispatch.HANDLERS, Recover, broken)
    with InProcess(database):
        assert_recovered(database)
