"""What the console shows of FIX."""

import re
import socket
from datetime import UTC, datetime

from playwright.sync_api import expect

from tests.console.steps import HOSTILE, column, list_class, panel, press, row, search
from tests.support.client import START
from tests.support.venues import Served, eventually, free_port


def send(connection, type, number, fields):
    header = {35: type, 49: "WIRED.DESK", 56: "EXCH", 34: number, 52: f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}"}
    body = "".join(f"{tag}={value}\x01" for tag, value in (header | fields).items())
    message = f"8=FIX.4.4\x019={len(body)}\x01{body}".encode()
    connection.sendall(message + b"10=%03d\x01" % (sum(message) % 256))


def test_a_session_shows_while_it_is_connected_and_its_order_is_found_by_its_fix_name(visit, database):
    port = free_port()
    with (
        Served("--database-url", database, "--clock", "manual", "--start-at", START, "--fix-port", port) as server,
        visit(server, "#participants") as page,
    ):
        series, _ = list_class(server.moc, "FIX")
        firm, sessions = server.moc.firm("WIRED"), panel(page, "FIX sessions")
        expect(sessions).to_have_text("No firm has a FIX session.")
        with socket.create_connection(("127.0.0.1", port), timeout=20) as connection:
            send(connection, "A", 1, {98: 0, 108: 300, 554: firm.key})
            assert b"\x0135=A\x01" in connection.recv(4096)
            order = {11: HOSTILE, 55: series, 54: 1, 60: "20261102-15:00:00", 38: 3, 40: 2, 44: "1.00", 528: "A"}
            send(connection, "D", 2, order)
            eventually(lambda: firm.all("/orders"))
            expect(row(sessions, "WIRED.DESK")).to_contain_text("ConnectedOrder entry127.0.0.1")
            expect(column(sessions, 8)).to_have_text(["3"])
        expect(column(sessions, 3)).to_have_text(["Not connected"])
        server.moc.firm("SELLER").order("sell", 1, "1.00", series)
        press(sessions, "Free the order entry session WIRED.DESK")
        expect(page.get_by_role("dialog")).to_contain_text(
            re.compile("It loses [12] reports? that it has not been sent")
        )
        press(page.get_by_role("dialog"), "Cancel")
        page.get_by_label("Find a firm").fill("other")
        expect(sessions).to_have_text("No such firm has a FIX session.")
        page.get_by_label("Find a firm").fill("")
        press(sessions, "Free the order entry session WIRED.DESK")
        press(page.get_by_role("dialog"), "Free")
        expect(row(sessions, "WIRED.DESK")).to_have_count(0)
        assert server.moc.all("/fix-sessions") == []

        page.get_by_role("link", name="Orders").click()
        search(page, {"client_order_id": HOSTILE})
        row(panel(page, "Orders"), f"cl_ord_id {HOSTILE}").click()
        expect(panel(page, "The order's life")).to_contain_text(f"cl_ord_id{HOSTILE}")
        expect(page.locator("img, b")).to_have_count(0)
