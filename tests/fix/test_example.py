"""examples/fix_client.py, on the demo."""

import re

from tests.demo.printed import await_line
from tests.streams.test_examples import finish, start
from tests.support.fix import FixServed


def test_the_quickfix_example_trades_amends_and_cancels(database, tmp_path):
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
