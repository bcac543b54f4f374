"""The rules manual says what the exchange does. This ties its examples to scenarios, and plays those that fit none."""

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
GLOSSARY = ROOT / "docs" / "glossary.md"

each_page = pytest.mark.parametrize("page", sorted(MANUAL.glob("*.md")), ids=lambda page: page.name)


def prices(text):
    return set(re.findall(r"\d+\.\d\d\b", text))


def scenario_text(title):
    (scenario,) = (each for each in SCENARIOS if title in each.name)
    return " ".join(map(str, scenario.lines))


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


@each_page
def test_every_rule_has_an_example(page):
    rules = re.findall(r"^##+ (\d+\.\d+) (.*?)(?=^#|\Z)", page.read_text(), re.M | re.DOTALL)
    assert rules or page.name == "README.md"
    assert [number for number, text in rules if "*Example.*" not in text] == []


def test_an_example_has_the_prices_of_the_scenarios_that_it_names():
    """A comment under an example gives part of each title. Arithmetic in brackets is not compared."""
    manual = "\n".join(page.read_text() for page in MANUAL.glob("*.md"))
    examples = re.findall(r"^\*Example\.\*((?:.+\n)+)<!-- scenario: (.+) -->$", manual, re.M)
    assert len(examples) == manual.count("<!-- scenario:") > 0
    for text, titles in examples:
        played = " ".join(map(scenario_text, titles.split("; ")))
        assert prices(re.sub(r"\([^)]*\)", "", text)) <= prices(played), titles


def test_the_glossary_is_alphabetical_and_has_every_term_that_a_page_links_to():
    terms = [term.lower() for term in re.findall(r"^### (.+)$", GLOSSARY.read_text(), re.M)]
    assert terms == sorted(set(terms), key=lambda term: term.replace("-", " "))
    pages = "\n".join(page.read_text() for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md")))
    linked = {*re.findall(r"glossary\.md#([^)]+)", pages), *re.findall(r"\]\(#([^)]+)", GLOSSARY.read_text())}
    assert linked - {term.replace(" ", "-") for term in terms} == set()


@each_page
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


def test_the_nbbo_the_cnbbo_and_the_range(moc):
    def shown(instrument, name):
        best = moc.get(f"/books/{instrument}")[name]
        return best["bid"], best["ask"]

    both, spread = f"B1.{A}_B1.{B}", f"B1.{A}_S1.{B}"
    moc.away(A, "0.04", "0.05")
    moc.away(B, "0.03", "0.05")
    assert (shown(both, "cnbbo"), shown(both, "extended_cnbbo")) == (("0.07", "0.10"), ("0.02", "0.15"))

    moc.away(A, "2.00", "2.10")
    moc.away(B, "1.00", "1.10")
    assert (shown(both, "cnbbo"), shown(both, "extended_cnbbo")) == (("3.00", "3.20"), ("2.85", "3.36"))
    assert shown(spread, "cnbbo") == ("0.90", "1.10")

    moc.firm("DEALER", market_maker=True).quote(A, ("2.02", 1), ("2.15", 1))
    assert shown(A, "nbbo") == ("2.02", "2.10")


def test_the_trade_errors(moc):
    seller, buyer = moc.firm("SELLER"), moc.firm("BUYER")

    def offer(symbol, *lots):
        for quantity, price in lots:
            seller.order("sell", quantity, price, symbol, "broker_dealer")

    def adjust(fill, price):
        return moc.send("POST", f"/trades/{fill['trade_id']}/adjust", {"price": price, "reason": "Agreed"}).json()

    offer(A, (1, "2.02"), (2, "2.05"))
    order = buyer.order("buy", 3, "2.06")
    second = order["fills"][1]
    assert order["average_price"] == "2.0400"
    assert [adjust(second, price)["price"] for price in ("2.01", "2.06")] == ["2.01", "2.06"]
    assert adjust(second, "2.07")["code"] == "bad_price"

    moc.post(f"/trades/{second['trade_id']}/bust", {"reason": "Agreed"})
    order = buyer.get(f"/orders/{order['id']}")
    assert (order["average_price"], order["status"], order["filled_quantity"]) == ("2.0200", "filled", 3)
    assert [position["quantity"] for position in buyer.all("/positions")] == [1]

    offer(B, (1, "6.90"), (9, "690.00"))
    second = buyer.order("buy", 10, None, B)["fills"][1]
    for price, listed in (("690.00", ["6.90"]), ("7.40", ["6.90"]), ("7.20", [])):
        adjust(second, price)
        assert [row["theoretical_price"] for row in moc.all("/reports/obvious_errors")] == listed


def test_the_schedule_and_the_expiry(moc):
    spy = "SPY270115C00500000"
    moc.post("/classes", {"symbol": "SPY", "schedule": "regular"})
    moc.post("/series", {"symbols": [spy]})
    for day, by_hand, after_the_open in (("03", "closed", "open"), ("04", "halted", "halted")):
        moc.wait_until(f"2026-11-{day}T09:00:00-05:00")
        moc.patch("/classes/SPY", {"state": by_hand})
        moc.wait_until(f"2026-11-{day}T09:30:00-05:00")
        assert moc.get("/classes/SPY")["state"] == after_the_open

    moc.patch("/classes/SPY", {"schedule": "manual", "state": "open"})
    for time, listed in (("2027-01-16T04:59:59.999Z", 1), ("2027-01-16T05:00:00Z", 0)):
        moc.wait_until(time)
        assert len(moc.all("/series", **{"class": "SPY"})) == listed
