"""What FIX had stored under schema 0006 goes on working."""

from types import SimpleNamespace

from alembic import command

from exchange.store.database import connected
from exchange.store.schema import migrating
from tests.fix.in_process import fix_door
from tests.store.test_upgrade import released  # noqa: F401
from tests.support.postgres import findings, sql
from tests.support.venues import InProcess

REPORT = "35=8|37=1|17=F1|150=F|39=2|55=X|54=1|14=1|151=0|6=1|11=away|"
LOCKED_OUT = "35=5|58=MsgSeqNum too low, expecting 3 but received 2|"
STORED = """
    INSERT INTO fix_sessions VALUES (1, 'BROKER', 'BROKER', 'order_entry', 3, 8, 1, '2020-01-01Z', '2020-01-01');
    INSERT INTO fix_messages
    SELECT 1, 1, last, first, now(), '20200101-00:00:00.000', translate(texts, '|', E'\\001')
    FROM (
        VALUES (1, 2, E'35=A|98=0|108=30|\\n{heard}'), (3, 3, '35=5|'),
            (4, 4, '{away}'), (5, 5, '{locked_out}'), (6, 6, '{away}'), (7, 7, '{locked_out}')
    ) page (first, last, texts);
    UPDATE orders SET fix_session = 1, cl_ord_id = 'forgotten' WHERE id = {filled};
    UPDATE orders SET fix_session = 1, cl_ord_id = 'cancel', cancelled_as = 'own', cancel_reason = 'requested'
    WHERE id = {routed}
"""


def test_unsent_reports_pending_cancels_and_archived_names_are_taken_up(released):  # noqa: F811
    with connected(released, isolation_level="READ COMMITTED") as connection, connection.begin():
        command.upgrade(migrating.alembic_config(connection), "0006")
    first = "SELECT * FROM orders WHERE participant_id = 'BROKER' AND status = %s ORDER BY id LIMIT 1"
    (filled,), (routed,) = (sql(released, first, status) for status in ("filled", "routed"))
    texts = {"heard": REPORT.replace("away", "heard"), "away": REPORT, "locked_out": LOCKED_OUT}
    sql(released, STORED.format(**texts, filled=filled["id"], routed=routed["id"]))

    with InProcess(released) as venue, fix_door(venue) as log_on:
        firm = venue.moc.post("/keys", {"role": "participant", "participant": "BROKER"})
        client = log_on(SimpleNamespace(id="BROKER", key=firm["api_key"]))
        client.expect_only("34=2|97=Y|11=away", "35=4|34=3|36=4", "34=4|97=Y|11=away")
        client.ask("H", "11=forgotten|54=7", f"37={filled['id']}|39=2")
        rest = {
            "filled_quantity": routed["quantity"] - routed["filled_quantity"],
            "price": routed["routed_price"] / 100,
        }
        venue.moc.post(f"/orders/{routed['id']}/route-reports", rest)
        client.expect_only("150=F|11=own", "35=9|11=cancel|41=own|102=0")
    assert findings(released) == []
