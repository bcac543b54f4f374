"""Rows reach PostgreSQL by value or by column, and either way a firm's text is stored as it was written."""

import pytest

from tests.support.client import order_body
from tests.support.postgres import findings, sql

TEXTS = [
    "plain", "null", "NULL", "a,b", " spaced ", "{1,2}", "{}", "$1", "é 漢 🙂", "a\u00a0b", "it's",
    "[", "]", "],[", '"', '","', "\\", '\\"', "\\n", "\\u0041",
]  # fmt: skip


@pytest.fixture
def firm(moc):
    return moc.firm("BROKER")


def named(text, **more):
    return order_body("buy", 1, "1.00", client_order_id=text, **more)


def send_alone(firm, bodies):
    for body in bodies:
        firm.post("/orders", body)


def send_together(firm, bodies):
    firm.post("/batch", {"commands": [{"op": "new", **body} for body in bodies]})


def send_each_beside_a_plain_one(firm, bodies):
    for body in bodies:
        send_together(firm, [order_body("buy", 1, "1.00"), body])


@pytest.mark.parametrize("with_account", [False, True])
@pytest.mark.parametrize("send", [send_alone, send_together, send_each_beside_a_plain_one])
def test_a_text_is_stored_as_it_was_written(send, with_account, firm, database):
    accounts = TEXTS[::-1] if with_account else [None] * len(TEXTS)
    send(firm, [named(text, **({"account": own} if own else {})) for text, own in zip(TEXTS, accounts, strict=True)])

    stored = sql(database, "SELECT client_order_id, account FROM orders WHERE client_order_id IS NOT NULL ORDER BY id")
    assert [tuple(row.values()) for row in stored] == list(zip(TEXTS, accounts, strict=True))
    assert findings(database) == []


@pytest.mark.parametrize("together", [False, True])
def test_a_refused_request_keeps_its_text_in_the_audit_trail(together, firm, database):
    commands = [{"op": "cancel", "client_order_id": text} for text in TEXTS]
    for part in [commands] if together else [[each] for each in commands]:
        firm.post("/batch", {"commands": part})

    refused = sql(database, "SELECT request FROM commands WHERE kind = 'cancel_order' ORDER BY sequence")
    assert [row["request"]["order"] for row in refused] == [[firm.id, text] for text in TEXTS]


def test_a_column_of_nulls_leaves_the_others_in_line(firm, database):
    send_together(firm, [order_body("buy", quantity, "1.00") for quantity in range(1, 6)])

    stored = sql(database, "SELECT quantity, client_order_id, cancel_reason, session_id FROM orders ORDER BY id")
    assert [tuple(row.values()) for row in stored] == [(quantity, None, None, None) for quantity in range(1, 6)]
