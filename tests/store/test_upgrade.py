"""A database that the release with schema 0002 wrote opens whole, and trading goes on in it."""

from collections import Counter
from pathlib import Path

import pytest
from alembic import command

from exchange.model.times import parse_time, trading_day
from exchange.store.archive import moving
from exchange.store.database import connected
from exchange.store.schema import migrating
from tests.support.client import A, Client, D, order_body
from tests.support.postgres import findings, sql
from tests.support.venues import InProcess

KEPT = ("trades", "fills", "packages", "auction_allocations", "parameter_changes", "kill_switches", "api_keys")


@pytest.fixture
def released(cluster):
    with cluster.database(migrated=False) as conninfo:
        with connected(conninfo, isolation_level="READ COMMITTED") as connection, connection.begin():
            command.upgrade(migrating.alembic_config(connection), "0002")
        sql(conninfo, Path(__file__).with_name("schema_0002.sql").read_text())
        yield conninfo


def key_of(venue, firm):
    return Client(venue.http, venue.moc.post("/keys", {"role": "participant", "participant": firm})["api_key"])


def named(firm, client_order_id):
    return firm.get("/orders", client_order_id=client_order_id)["items"][0]


def test_its_record_is_unchanged_and_passes_the_audit(released):
    before = {table: sql(released, f"SELECT * FROM {table} ORDER BY id") for table in KEPT}
    with InProcess(released):
        for table, rows in before.items():
            after = sql(released, f"SELECT {', '.join(rows[0])} FROM {table} ORDER BY id")
            assert after == rows, table
    assert findings(released) == []


def test_it_has_its_positions_candles_and_order_histories(released):
    held = Counter()
    for fill in sql(released, "SELECT participant_id, symbol, side, quantity FROM fills"):
        held[fill["participant_id"], fill["symbol"]] += fill["quantity"] * (1 if fill["side"] == "buy" else -1)
    trades = sql(released, "SELECT price, quantity FROM trades WHERE symbol = %s ORDER BY id", A)
    prices = [f"{trade['price'] / 100:.2f}" for trade in trades]
    with InProcess(released) as venue:
        for row in venue.moc.all("/positions", expired="true"):
            held[row["participant"], row["symbol"]] -= row["bought"] - row["sold"]
        assert len(held) > 5 and set(held.values()) == {0}

        candles = venue.moc.all(f"/candles/{A}", interval="1d")
        assert (candles[0]["open"], candles[-1]["close"]) == (prices[0], prices[-1])
        assert (min(each["low"] for each in candles), max(each["high"] for each in candles)) == (
            min(prices),
            max(prices),
        )
        assert sum(each["volume"] for each in candles) == sum(trade["quantity"] for trade in trades)

        amended = named(key_of(venue, "BROKER"), "two")
        assert [(each["type"], each.get("price")) for each in venue.moc.all(f"/orders/{amended['id']}/history")][
            :5
        ] == [
            ("order.accepted", "2.10"),
            ("order.filled", "2.10"),
            ("order.amended", "2.15"),
            ("order.filled", "2.15"),
            ("order.amended", "2.01"),
        ]


def test_trading_goes_on_where_it_stopped(released):
    with InProcess(released) as venue:
        first, second, broker = (key_of(venue, firm) for firm in ("FIRST", "SECOND", "BROKER"))
        assert named(first, "stale")["cancel_reason"] == "expired"

        retry = second.send(
            "POST", "/orders", order_body("sell", 3, "5.00", D, time_in_force="gtc", client_order_id="front")
        )
        assert retry.status_code == 200
        broker.order("buy", 4, "5.00", D)
        assert [named(second, "front")["filled_quantity"], named(first, "back")["filled_quantity"]] == [3, 1]

        venue.moc.wait(100)
        assert named(second, "answer")["status"] == "filled"
        assert [row["id"] for row in venue.moc.all("/reports/auctions")] == [1, 2, 3]
    assert findings(released) == []


def test_its_trades_can_be_corrected_and_its_days_archived(released, tmp_path):
    with InProcess(released) as venue:
        (trade, *_), quoting = venue.moc.all("/trades"), venue.moc.all("/reports/preferred_quoting", period="day")
        assert venue.moc.get(f"/orders/{trade['buy_order_id']}")["average_price"]
        assert venue.moc.post(f"/trades/{trade['id']}/bust", {"reason": "Agreed"})["status"] == "busted"
        today = trading_day(parse_time(venue.moc.get("/clock")["now"]))
        moving.archive(released, today, tmp_path, today, print)
        assert list(tmp_path.glob("events/*")) and venue.moc.all("/reports/preferred_quoting", period="day") == quoting
    assert findings(released) == []


def test_a_class_that_was_halted_resumes_to_the_state_it_was_halted_from(released):
    sql(released, "UPDATE classes SET state = 'halted' WHERE symbol = 'XYZ'")
    for state in ("pre_open", "halted"):
        last = "SELECT sequence, time, 'XYZ', %s::class_state FROM commands ORDER BY sequence DESC LIMIT 1"
        sql(released, f"INSERT INTO class_states (sequence, time, class_symbol, state) {last}", state)
    with InProcess(released) as venue:
        assert venue.moc.patch("/classes/XYZ", {"action": "resume"})["state"] == "pre_open"
