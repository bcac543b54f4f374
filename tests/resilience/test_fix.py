"""FIX at the worst moments, message by message. The crash and failover tests have a real QuickFIX client too."""

from contextlib import ExitStack

import pytest

from tests.fix.conftest import Floor
from tests.fix.test_connections import again, bid, is_refused
from tests.resilience.proxy import Proxy
from tests.resilience.test_replica import CANCEL
from tests.support.fix import FixServed
from tests.support.postgres import findings, sql
from tests.support.replicas import replicated
from tests.support.venues import eventually

BUG_AT_13 = """
from exchange.engine.core import lifecycle
fill = lifecycle.fill
def broken(market, order, quantity):
    fill(market, order, quantity)
    assert order.quantity != 13
lifecycle.fill = broken
"""


@pytest.fixture
def stack():
    with ExitStack() as opened:
        yield opened


def test_a_commit_in_doubt_closes_without_a_logout_and_its_order_runs_once(database, stack):
    proxy = stack.enter_context(Proxy(database))
    server = stack.enter_context(FixServed("--database-url", proxy.conninfo))
    floor = Floor(server, stack)
    for when in ("before", "after"):
        firm = floor.firm(when.upper())
        client = floor.session(firm)
        client.ask("D", bid(floor, "session", "18=Q"), "34=2|150=0")
        proxy.catch(when)
        client.send("D", bid(floor, "once"))
        assert proxy.caught.wait(30)
        proxy.refusing = True
        proxy.cut()
        assert client.until_closed() == []
        assert is_refused(client, number=4)
        proxy.refusing = False
        server.await_health()

        logon = client.log_on()
        if when == "before":
            logon.has("34=4")
            client.expect("35=2|7=3")
        client.send("D", bid(floor, "once"), number=3, header=again())
        client.send("2", "7=3|16=0")
        reports = {each[34]: (each[11], each[150]) for each in client.drain() if each[35] == "8"}
        assert sorted(reports.values()) == [("once", "0"), ("session", "4")]
        assert [order["status"] for order in firm.all("/orders")] == ["cancelled", "open"]
    assert findings(database) == []


def test_nothing_is_sent_that_the_synchronous_replica_lacks(folder, stack):
    pair = stack.enter_context(replicated(folder))
    pair.make_synchronous()
    primary = pair.primary.conninfo
    server = stack.enter_context(FixServed("--database-url", primary))
    floor = Floor(server, stack)
    firm = floor.firm()
    client, copy = floor.session(firm), floor.session(firm, target="DROP")

    pair.stop_replica()
    client.write(client.encode("D", bid(floor, "a")), client.encode("2", "7=1|16=0"))
    eventually(lambda: sql(primary, CANCEL) and sql(primary, "SELECT 1 FROM orders"))
    assert client.until_closed() == copy.until_closed() == []
    assert is_refused(copy, number=2)

    pair.start_replica()
    server.await_health()
    for each in (client, copy):
        each.log_on().has("34=3")
        each.ask("2", "7=2|16=2", "11=a|150=0|43=Y")


def test_a_command_that_meets_a_bug_is_answered_and_loses_no_number(database, stack):
    floor = Floor(stack.enter_context(FixServed("--database-url", database, prelude=BUG_AT_13)), stack)
    sql(database, "ALTER TABLE orders ADD CHECK (quantity <> 17) NOT VALID")
    seller, maker = floor.session(floor.firm("SELLER")), floor.session(floor.firm("MAKER", market_maker=True))
    seller.ask("D", bid(floor, "s", "18=Q").replace("54=1|38=5", "54=2|38=100"), "150=0")

    client = floor.session(floor.firm())
    orders = [bid(floor, size).replace("38=5", f"38={size}") for size in (2, 13, 3, 17, 4)]
    client.write(*(client.encode("D", each) for each in orders))
    failed = "150=8|58=internal_error:*"
    client.expect_only(*("150=0", "32=2", failed, "150=0", "32=3", failed, "150=0", "32=4"))
    client.ask("D", bid(floor, 13), "150=0")  # its name stayed free
    client.expect_only("32=5")

    entries = "".join(f"299={size}|55={floor.a}|132=1.00|134={size}|" for size in (1, 13, 6))
    maker.send("i", f"117=q|296=1|302=1|304=3|295=3|{entries}")
    maker.expect_only("35=b|297=0|295=1|299=13", "32=1", "32=6")
    seller.expect_only(*(f"32={size}" for size in (2, 3, 4, 5, 1, 6)))
    sql(database, "ALTER TABLE commands ADD CHECK (kind <> 'place_order') NOT VALID")
    client.ask("D", bid(floor, "unrecordable"), failed)
    for each in (client, seller, maker):
        assert [int(message[34]) for message in each.history] == list(range(1, len(each.history) + 1))
    assert len(sql(database, "SELECT 1 FROM commands WHERE outcome = 'internal_error'")) == 3
    assert findings(database) == []
