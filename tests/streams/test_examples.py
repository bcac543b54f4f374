"""The programs in examples/, as processes against the real server on the wall clock."""

import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.streams.conftest import Corner
from tests.streams.listening import Stream, data_of, last_sequence
from tests.support.client import order_body
from tests.support.venues import clean_environment, eventually

EXAMPLES = Path(__file__).parents[2] / "examples"
TRIES = 10  # for what must happen in time: a busy machine can make any one try late


@pytest.fixture
def market(wall):
    wall.moc.away(wall.series[0], "2.00", "2.10")
    wall.moc.away(wall.series[1], "1.00", "1.10")
    return wall


def start(program, *arguments, **environment):
    command = [sys.executable, EXAMPLES / program, *arguments]
    environment = clean_environment(NO_PROXY="*", no_proxy="*", **environment)
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def finish(process):
    try:
        return process.communicate(timeout=30)[0], process.returncode
    finally:
        process.kill()


@contextmanager
def market_maker(market):
    with start(
        "market_maker.py", market.name, EXCHANGE_URL=market.server.url, EXCHANGE_KEY=market.maker.key
    ) as process:
        try:
            first_line = process.stdout.readline()
            assert first_line.startswith(f"Quoting 2 series of {market.name} under session"), first_line
            yield process
        finally:
            process.kill()


def test_the_market_maker_hears_a_pip_and_answers_within_its_100_ms(market):
    broker = market.broker

    def improved(side, start_price):
        pair = {
            "order": order_body(side, 10, None, market.symbol),
            "primary": {"price": start_price, "account_type": "broker_dealer"},
        }
        with Stream(broker, "/market-data", after=last_sequence(broker)) as stream:
            broker.post("/auctions", pair)
            trades = data_of(stream.until("auction.ended"), "trade")
        return [(trade["price"], trade["quantity"]) for trade in trades]

    assert market.moc.get(f"/classes/{market.name}")["auction_ms"] == 100
    with market_maker(market):
        assert any(improved("buy", "2.10") == [("2.09", 10)] for _ in range(TRIES))
        assert any(improved("sell", "2.00") == [("2.01", 10)] for _ in range(TRIES))


def test_killing_the_market_maker_cancels_its_quotes_within_a_second(market):
    maker = market.maker

    def seconds_to_cancel():
        with market_maker(market) as process, Stream(maker, "/events", after=last_sequence(maker, "/events")) as stream:
            killed_at = time.monotonic()
            process.kill()
            events = stream.until("session.ended")
            seconds = time.monotonic() - killed_at
        assert [data["cancel_reason"] for data in data_of(events, "order.cancelled")] == ["session_ended"] * 4
        assert events[-1]["data"]["end_reason"] == "disconnected"
        assert maker.all("/orders", status="open") == []
        return seconds

    assert any(seconds_to_cancel() < 1 for _ in range(3))


def test_the_broker_prints_the_fills_of_its_three_orders_and_the_market_maker_quotes_again(market):
    a, b = market.series[:2]
    market.moc.patch(f"/classes/{market.name}", {"auction_ms": 1_000})
    with market_maker(market):
        options = "--url", market.server.url, "--key", market.broker.key, "--prefer", market.maker.id
        output, status = finish(start("broker.py", market.name, *options))
        eventually(lambda: market.moc.get(f"/books/{a}")["asks"] == [{"price": "2.10", "quantity": 20}])
    assert status == 0, output
    assert market.broker.all("/orders")[0]["preferred_market_maker"] == market.maker.id
    assert output.splitlines() == [
        f"Preferenced Order for {market.maker.id}: buy 5 {a} at 2.10",
        f"  bought 5 {a} at 2.10 (time)",
        "Spread: buy 2 of the 10.00/20.00 call spread at 1.10",
        f"  bought 2 {a} at 2.10 (implied)",
        f"  sold 2 {b} at 1.00 (implied)",
        f"PIP: buy 10 {a}, starting at 2.10",
        f"  bought 10 {a} at 2.09 (better_price)",
    ]


def test_both_trade_in_a_loaded_chain_on_the_manual_clock_past_an_expiry_without_quotes(manual):
    a, b = manual.series[:2]
    rows = [f"{manual.name}481218C00010000,0,0.05", f"{a},3.51,3.57", f"{b},1.00,1.10", f"{manual.series[2]},0.50,0.50"]
    manual.moc.call("POST", "/chains", "\n".join(["symbol,bid,ask", *rows]))
    options = manual.name, "--url", manual.server.url, "--key", manual.broker.key, "--prefer", manual.maker.id
    with market_maker(manual) as maker:
        output, status = finish(start("broker.py", *options))
        assert status == 0 and "The clock is manual" in output.splitlines()[-1], output
        assert any(line.startswith("Answered auction") for line in maker.stdout)
        manual.moc.wait(100)
        assert manual.broker.all("/orders", status="in_auction") == []
        eventually(lambda: manual.moc.get(f"/books/{a}")["asks"] == [{"price": "3.57", "quantity": 20}])
        output, status = finish(start("broker.py", *options, EXCHANGE_MOC_KEY=manual.moc.key))
    assert status == 0 and output.splitlines()[-1].startswith(f"  bought 10 {a} at 3.5"), output


def test_the_market_maker_stops_when_its_session_is_ended(market):
    with market_maker(market) as process:
        session = market.maker.all("/orders")[0]["session_id"]
        market.maker.delete(f"/sessions/{session}")
        output, status = finish(process)
    assert status == 1 and "session" in output.lower() and "Traceback" not in output


def test_the_market_maker_quotes_again_after_each_restart_until_its_key_is_revoked(server):
    market = Corner(server)
    market.moc.away(market.series[0], "2.00", "2.10")
    market.moc.away(market.series[1], "1.00", "1.10")
    with market_maker(market) as process:
        for stop, wait_for in ((server.stop, "Trying again"), (server.kill, "Cannot reach")):
            stop()
            assert any(wait_for in line for line in process.stdout)
            server.start()
            assert any(line.startswith("Quoting 2 series") for line in process.stdout)
            assert market.broker.order("buy", 3, "2.10", market.symbol)["status"] == "filled"
            assert process.stdout.readline().startswith(f"  sold 3 {market.symbol} at 2.10")
        (key,) = market.moc.all("/keys", participant=market.maker.id)
        market.moc.delete(f"/keys/{key['id']}")
        output, status = finish(process)
    assert status == 1 and "revoked" in output.splitlines()[-1], output


def test_the_examples_fail_in_plain_words(market):
    url, name, key = market.server.url, market.name, market.broker.key
    market.moc.post("/classes", {"symbol": "EMPTY"})
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        nowhere = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        failures = {
            "give the firm's key": start("broker.py", name, "--url", url),
            "This key is unknown": start("market_maker.py", name, "--url", url, "--key", "wrong"),
            "Cannot reach the exchange": start("broker.py", name, "--url", nowhere, "--key", key),
            "class NONE": start("broker.py", "none", "--url", url, "--key", key),
            "No call in EMPTY": start("broker.py", "EMPTY", "--url", url, "--key", key),
            "Market Maker": start("market_maker.py", name, "--url", url, "--key", key),
        }
        results = {words: finish(process) for words, process in failures.items()}
    for words, (output, status) in results.items():
        assert status and words in output and "Traceback" not in output, output


def test_the_manuals_set_up_makes_the_firms_that_the_examples_need(wall):
    (code,) = re.findall(r"```python\n(.*?)```", (EXAMPLES.parent / "docs" / "examples.md").read_text(), re.DOTALL)
    program = code.replace("http://127.0.0.1:8000", wall.server.url).replace("XYZ", "DOC")
    environment = clean_environment(EXCHANGE_MOC_KEY=wall.moc.key)
    printed = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    keys = dict(line.split(": ") for line in printed.stdout.splitlines())
    assert list(keys) == ["MM_KEY", "BROKER_KEY"], printed.stderr
    output, status = finish(start("broker.py", "DOC", "--url", wall.server.url, "--key", keys["BROKER_KEY"]))
    assert status == 0 and output.startswith("Preferenced Order for MM: buy 5 DOC350119C00010000 at 2.10"), output
