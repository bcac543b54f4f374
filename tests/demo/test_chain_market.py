"""`exchange serve --demo --chain`, on the real command."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from click.testing import CliRunner

from api.cli.serve import serve
from exchange.client import Client, Leg, NewOrder
from tests.demo.printed import await_line, guest
from tests.support.client import MOC_KEY
from tests.support.venues import Served, eventually

CALL, NEXT, PUT, OFFERED, LOCKED, CROSSED, SOON = (
    f"XYZ{terms}000"
    for terms in (
        "220819C00050", "220819C00055", "220819P00050", "220819P00030", "220819P00055", "220819P00060", "220711C00050"
    )
)  # fmt: skip
PRICES = {
    CALL: "3.00,3.20", NEXT: "1.00,1.10", PUT: "2.90,3.10", OFFERED: "0,0.05", LOCKED: "6.00,6.00",
    CROSSED: "9.50,9.00", SOON: "0.50,0.60",
}  # fmt: skip
CUSTOMER = {"account_type": "customer"}


def write_chain(folder):
    path = folder / "xyz-2022-07-08.csv"
    path.write_text("\n".join(["symbol,bid,ask", *(f"{symbol},{quote}" for symbol, quote in PRICES.items())]))
    return path


def levels(side):
    return [(str(price), quantity) for price, quantity in side]


@pytest.fixture(scope="module")
def served(cluster, tmp_path_factory):
    folder = tmp_path_factory.mktemp("chain")
    options = "--demo", "--chain", write_chain(folder), "--clock", "manual", "--data-dir", folder
    with cluster.database() as conninfo, Served("--database-url", conninfo, *options) as server:
        yield server


@pytest.fixture
def user(served):
    with guest(served)[0] as client:
        eventually(lambda: len(client.book(CALL).asks) == 3)
        yield client


@pytest.fixture
def moc(served):
    with Client(served.url, MOC_KEY) as client:
        yield client


def test_the_chain_is_quoted_around_its_prices_on_its_own_day(user):
    assert user.clock().now == datetime(2022, 7, 8, 14, tzinfo=UTC)
    assert [(each.symbol, each.protections.max_quantity) for each in user.classes()] == [("XYZ", 10_000)]
    assert levels(user.book(CALL).bids) == [("3.00", 100), ("2.99", 50), ("2.98", 200)]
    assert levels(user.book(CALL).asks) == [("3.20", 100), ("3.25", 50), ("3.30", 200)]
    best = {symbol: levels(user.book(symbol, 1).bids + user.book(symbol, 1).asks) for symbol in PRICES}
    assert best[OFFERED] == [("0.05", 100)]
    assert best[LOCKED] == [("5.95", 100), ("6.00", 100)]
    assert best[CROSSED] == []
    assert list(user.tape()) == []


def test_a_market_maker_quotes_again_after_it_is_hit_or_its_quotes_are_removed(served, user, moc):
    order = guest(served)[1]
    symbol = order.pop("symbol")
    before = user.book(symbol).asks
    assert user.place_order(symbol, **order | {"quantity": 100}).status == "filled"
    eventually(lambda: user.book(symbol).asks == before)
    assert moc.kill_switch("ALDER").cancelled == 11
    eventually(lambda: user.book(symbol).asks == before)
    moc.update_class("XYZ", state="closed")
    moc.update_class("XYZ", state="open")
    eventually(lambda: user.book(symbol).asks == before)


@pytest.mark.parametrize(
    ("instrument", "side", "quantity", "kind", "start", "better"),
    [
        (CALL, "buy", 10, "pip", "3.20", "3.19"),
        ([Leg(NEXT, "buy"), Leg(CALL, "sell")], "buy", 10, "pip", "-1.95", "-1.96"),
        (CALL, "sell", 50, "facilitation", "3.00", "3.01"),
        (PUT, "sell", 500, "solicitation", "2.95", "2.96"),
    ],
)
def test_a_users_auction_is_answered(user, moc, instrument, side, quantity, kind, start, better):
    agency = NewOrder(instrument, side, quantity, **CUSTOMER)
    auction = user.start_auction(agency, start, kind=kind, account_type="broker_dealer")
    try:
        eventually(lambda: len(list(moc.orders(status="in_auction"))) == 4)
    finally:
        moc.advance_clock(100)
    order = user.order(auction.order.id)
    assert order.status == "filled"
    assert order.average_price == Decimal(better if kind == "solicitation" else (Decimal(start) + Decimal(better)) / 2)


def test_a_directed_order_is_auctioned_or_released(user, moc):
    marketable = user.place_order(NEXT, "buy", 2, "1.10", directed_to="CEDAR", **CUSTOMER)
    eventually(lambda: user.order(marketable.id).status == "in_auction")
    moc.advance_clock(100)
    assert user.order(marketable.id).average_price <= Decimal("1.09")
    resting = user.place_order(NEXT, "buy", 2, "0.90", directed_to="ALDER", **CUSTOMER)
    eventually(lambda: user.order(resting.id).status == "open")
    user.cancel_order(resting.id)


def test_a_routed_order_is_filled(user):
    order = user.place_order(NEXT, "buy", 130, "1.10", expose=False, route=True, **CUSTOMER)
    eventually(lambda: user.order(order.id).status == "filled")
    assert [(fill.quantity, fill.venue) for fill in user.fills(order_id=order.id)] == [(100, None), (30, "ELSEWHERE")]


def test_expired_series_go_and_the_rest_are_quoted_again(user, moc):
    moc.advance_clock(5 * 86_400_000)
    eventually(lambda: user.chain("XYZ").expiries == [date(2022, 8, 19)])
    eventually(lambda: user.book(CALL).state == "open" and len(user.book(CALL).asks) == 3)


def test_the_clock_of_a_past_chain_runs_and_carries_on_after_a_restart(database, tmp_path):
    options = "--demo", "--database-url", database, "--data-dir", tmp_path
    with Served(*options, environment={"EXCHANGE_CHAIN": str(write_chain(tmp_path))}) as server:
        await_line(server)
        with Client(server.url, MOC_KEY) as user:
            trade = eventually(lambda: next(user.tape(), None))
            assert user.clock().mode == "wall"
            assert datetime(2022, 7, 8, 14, tzinfo=UTC) < trade.time < datetime(2022, 7, 8, 14, 2, tzinfo=UTC)
            assert server.stop() == 0
            server.start()
            start, *_ = (each.time for each in user.audit_trail(sort="desc") if each.kind == "recover")
            assert trade.time < start < datetime(2022, 7, 8, 14, 4, tzinfo=UTC)
            assert await_line(server, 2) == await_line(server)
        assert "Traceback" not in server.output and "wall clock" not in server.output


def test_the_options_of_load_chain_read_the_file_and_set_up_its_class(database, tmp_path):
    (path := tmp_path / "saved-2022-07-09.csv").write_text("strike,bid,ask\n50,3.00,3.20\n55,x,1")
    options = "--demo", "--chain", path, "--clock", "manual", "--database-url", database, "--data-dir", tmp_path
    refused = CliRunner().invoke(serve, list(map(str, options)), env={"EXCHANGE_OPTION_TYPE": "call"})
    assert refused.output.endswith("Give it as in --expiry 2027-01-15.\n")
    given = "--underlying", "xyz", "--expiry", "2022-08-19", "--ticks", "standard", "--schedule", "regular"
    variables = {"EXCHANGE_OPTION_TYPE": "call", "EXCHANGE_PROTECTIONS": "none"}
    with Served(*options, *given, environment=variables) as server:
        await_line(server)
        (made,) = server.moc.all("/classes")
        assert [made[name] for name in ("ticks", "schedule", "protections", "state")] == [
            "standard", "regular", None, "open",
        ]  # fmt: skip
        assert server.moc.get(f"/books/{CALL}")["nbbo"] == {"bid": "3.00", "ask": "3.20"}
        assert "line 3: " in server.output


def test_a_database_that_is_past_the_whole_chain_is_refused(venue, database, tmp_path):
    with Served("--demo", "--chain", write_chain(tmp_path), "--database-url", database, wait=False) as server:
        assert server.process.wait(40) == 1
        assert "2026-11-02" in server.output and "--data-dir" in server.output and "Traceback" not in server.output


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--chain", "chain.csv"], "Add --demo"),
        (["--demo", "--chain", "missing.csv"], "No such file"),
        (["--demo", "--chain", "."], "Is a directory"),
        (["--demo", "--chain", "xyz-2022-07-08.csv", "--start-at", "2023-01-03T15:00:00Z"], "expired by --start-at"),
        (["--demo", "--ticks", "penny"], "--ticks is for a chain file"),
        (["--demo", "--chain", "xyz-2022-07-08.csv", "--expiry", "soon"], "for '--expiry'"),
        (["--demo", "--chain", "xyz-2022-07-08.csv", "--underlying", "a b"], "for '--underlying'"),
        (["--demo", "--start-at", "2022-07-08T15:00:00Z"], "--clock manual"),
    ],
)
def test_a_bad_start_ends_before_anything_is_made(tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    chain = write_chain(tmp_path)
    result = CliRunner().invoke(serve, options)
    assert result.exit_code and words in result.output, result.output
    assert list(tmp_path.iterdir()) == [chain]
