"""examples/fix_client.py on the demo, and the worked example of docs/fix.md."""

import re

from tests.demo.printed import await_line
from tests.fix.in_process import fix_door
from tests.streams.test_examples import finish, start
from tests.support.fix import FixServed, need_quickfix


def test_the_worked_example_goes_as_it_says(venue, pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "fix.md").read_text()
    section = page.partition("\n## A worked example\n")[2].partition("\n## ")[0]
    lines, symbol = re.findall(r"^([<>]) 35=(\w+)\|?(.*)", section, re.MULTILINE), "SPY270115C00500000"
    venue.moc.post("/classes", {"symbol": "SPY"})
    venue.moc.post("/series", {"symbols": [symbol]})
    venue.moc.firm("SELLER").order("sell", 4, "2.10", symbol)
    with fix_door(venue) as log_on:
        client = log_on(venue.moc.firm("FIRM"))
        for way, kind, fields in lines[2:]:
            if way == ">":
                client.send(kind, fields)
            else:
                client.expect(f"35={kind}|{fields}")
    assert [message[35] for message in client.history] == [*"A88885"]


def test_the_quickfix_example_trades_amends_and_cancels(database, tmp_path):
    need_quickfix()
    with FixServed("--demo", "--clock", "manual", "--database-url", database, "--data-dir", tmp_path) as server:
        await_line(server)
        key = re.search(r"Bearer ([\w-]+)", server.output)[1]
        options = "--url", server.url, "--fix-port", str(server.fix_port), "--key", key
        output, status = finish(start("fix_client.py", "ACME", *options))
        assert status == 0, output
        assert re.findall(r"order \d+ (\w+): (\d)", output) == [
            ("accepted", "1"), ("filled", "1"), ("accepted", "5"), ("amended", "3"), ("cancelled", "3"),
        ]  # fmt: skip
        assert [order["status"] for order in server.moc.all("/orders", participant="GUEST")] == ["filled", "cancelled"]
