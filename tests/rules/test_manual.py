"""The rules manual says what the exchange does. These are its claims that no scenario can state."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from tests.scenarios.notation import SCENARIOS
from tests.support.client import A, B, legs
from tests.support.venues import Served

ROOT = Path(__file__).parents[2]
MANUAL = ROOT / "docs" / "rules"


def test_the_complex_order_example_prints_what_the_page_says(database):
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", (MANUAL / "complex-orders.md").read_text(), re.DOTALL))
    key, clock = re.fullmatch(r"EXCHANGE_MOC_KEY=(\S+) exchange serve --data-dir \S+ (.*)\n", blocks["sh"]).groups()
    with Served("--database-url", database, *clock.split(), moc_key=key) as server:
        environment = {"PATH": os.environ["PATH"], "API": f"{server.url}/v1"}
        done = subprocess.run(
            ["bash", "-c", blocks["bash"]], env=environment, capture_output=True, text=True, timeout=60
        )
    assert (done.stdout, done.stderr) == (blocks["text"], "")


def test_the_walked_auction_is_a_scenario():
    rows = re.findall(
        r"^\| (2\.\d\d) \| `(\w+)` \|.*\| ([1-9]\d*) \| \d+ \|$", (MANUAL / "auctions.md").read_text(), re.M
    )
    (scenario,) = (each for each in SCENARIOS if "the manual walks through" in each.name)
    assert [(f"{size}@{price}", step) for price, step, size in rows] == [
        each.words[2:] for each in scenario.having("trade")
    ]


@pytest.mark.parametrize("page", sorted(MANUAL.glob("*.md")), ids=lambda page: page.name)
def test_the_code_and_tests_that_a_page_names_exist(page):
    rows = page.read_text().partition("| Rule | Code | Tests |")[2].strip().splitlines()
    named = [
        ROOT / folder / path
        for row in rows
        for folder, cell in zip(("exchange", "tests"), row.split("|")[2:4], strict=True)
        for path in re.findall(r"`(\w+/[\w.]+)`", cell)
    ]
    assert named
    assert [path for path in named if not path.exists()] == []


def test_implied_orders_and_liquidity_flags(moc):
    dealer, client = moc.firm("DEALER", market_maker=True), moc.firm("CLIENT")
    moc.away(A, "2.00", "2.10")
    moc.away(B, "1.00", "1.10")
    dealer.quote(A, ("1.00", 5), ("2.10", 5))
    dealer.quote(B, ("1.00", 5), ("1.10", 3))
    implied = moc.get(f"/books/B1.{A}_B1.{B}")["implied"]
    assert implied == {"bids": [], "asks": [{"price": "3.20", "quantity": 3}]}  # 2.00 bid is under the range

    client.order("buy", 1, "3.20", legs((1, A), (1, B)))
    sides = {side: {"account_type": "customer"} for side in ("buy", "sell")}
    client.post("/crosses", {"kind": "customer", "symbol": A, "price": "2.05", "quantity": 1, **sides})
    assert [fill["liquidity"] for fill in client.all("/fills")] == ["taker", "taker", "auction", "auction"]
    assert [fill["liquidity"] for fill in dealer.all("/fills")] == ["maker", "maker"]
