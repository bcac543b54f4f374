"""A trade's explanation against rules 4, 8 and 13. The tests share one page, and each has its own class."""

# ruff: noqa: RUF001

import pytest
from playwright.sync_api import expect

from tests.console.conftest import opened
from tests.console.steps import list_class, look_up, panel, press, row
from tests.support.client import legs


@pytest.fixture(scope="module")
def page(browser, exchange):
    with opened(browser, exchange, failed_requests=True) as page:
        yield page


class Scene:
    """A class in which NAMED is Preferred."""

    def __init__(self, moc, page, name):
        self.moc, self.page, self.name = moc, page, name
        self.series, self.other = list_class(moc, name)
        self.named = moc.firm(f"{name}-NAMED", market_maker=True, preferred_classes=[name])
        self.rival, self.broker = (moc.firm(f"{name}-{role}", market_maker=True) for role in ("RIVAL", "BROKER"))

    def offer(self, firm, quantity, price="2.10"):
        firm.quote(self.series, None, (price, quantity))

    def buy(self, quantity, price="2.10", firm=None, **more):
        more = {"preferred_market_maker": self.named.id} | more
        return (firm or self.broker).order("buy", quantity, price, self.series, "broker_dealer", **more)

    def auction(self, quantity, order=None, **primary):
        """To sell, from 2.00."""
        agency = {"symbol": self.series, "side": "sell", "quantity": quantity, "account_type": "customer"}
        primary = {"price": "2.00", "account_type": "broker_dealer"} | primary
        return self.broker.post("/auctions", {"order": agency | (order or {}), "primary": primary})["id"]

    def respond(self, auction, firm, quantity, account_type="market_maker", price="2.00"):
        firm.post(
            f"/auctions/{auction}/responses", {"price": price, "quantity": quantity, "account_type": account_type}
        )

    def rest_a_spread(self, quantity):
        """Its Legging Order bids 2.00 in the series."""
        self.moc.away(self.series, "1.90", "2.20")
        self.rival.quote(self.other, ("1.00", 100), ("1.10", 100))
        self.rival.order("buy", quantity, "1.00", legs((1, self.series), (-1, self.other)))

    def explain(self, step=None):
        """The series' last trade, or its last of this step."""
        trade = [each for each in self.moc.all("/trades", symbol=self.series) if step in (None, each["step"])][-1]
        self.page.keyboard.press("Escape")
        look_up(self.page, f"#{trade['id']}")
        press(self.page.get_by_role("dialog"), f"Trade {trade['id']} ")
        return panel(self.page, "Explanation")


@pytest.fixture
def scene(exchange, page):
    return Scene(exchange.moc, page, f"WHY{len(exchange.moc.all('/classes'))}")


def not_preferred(scene):
    scene.offer(scene.rival, 50)
    scene.buy(10, preferred_market_maker=scene.rival.id)
    scene.moc.patch(f"/participants/{scene.rival.id}", {"preferred_classes": [scene.name]})  # too late
    return "RIVAL was not Preferred in this class then"


def whole_level(scene):
    scene.offer(scene.rival, 5)
    scene.offer(scene.named, 5)
    scene.buy(10)
    scene.moc.patch(f"/participants/{scene.named.id}", {"preferred_classes": []})
    return "the order was large enough for all that it could trade with at this price"


def not_nbbo(scene):
    scene.offer(scene.rival, 5, "2.05")
    scene.offer(scene.named, 50)
    scene.buy(10)
    return "this price was not the NBBO when the order was received"


def later_matching(scene):
    scene.moc.away(scene.series, "2.00", "2.05")
    scene.offer(scene.named, 50)
    scene.buy(10)
    scene.moc.away(scene.series, "2.00", "2.20")
    scene.moc.wait(100)
    return "the order was being matched again, after exposure"


def no_quote(scene):
    scene.named.order("sell", 50, "2.10", scene.series, "market_maker")
    scene.buy(10)
    return "NAMED had no quote at this price"


def customers_took_all(scene):
    scene.offer(scene.named, 50)
    scene.rival.order("sell", 10, "2.10", scene.series, "professional")
    scene.buy(10)
    return "Public Customers and Professionals left nothing"


def time_priority(scene):
    scene.offer(scene.named, 50)
    scene.offer(scene.rival, 50)
    scene.buy(10)
    return "so it takes its turn by time. By time it is due 10."


def self_trade(scene):
    scene.moc.patch(f"/participants/{scene.broker.id}", {"stp_mode": "cancel_newest"})
    scene.offer(scene.rival, 50)
    scene.offer(scene.named, 50)
    for firm in (scene.rival, scene.broker):
        firm.order("sell", 2, "2.10", scene.series)
    scene.buy(10)
    return "self-trade prevention cancelled the order before it reached the quote"


def resting(scene):
    scene.buy(10)
    scene.offer(scene.named, 50)
    return "the order was on the book"


def legging_order(scene):
    scene.rest_a_spread(20)
    scene.broker.order("sell", 5, "2.00", scene.series, preferred_market_maker=scene.named.id)
    return "this trade was with a Legging Order"


def complex_order(scene):
    scene.offer(scene.named, 50)
    scene.named.quote(scene.other, ("1.00", 50), ("1.10", 50))
    spread = legs((1, scene.series), (-1, scene.other))
    scene.broker.order("buy", 5, "1.10", spread, preferred_market_maker=scene.named.id)
    return "the name is ignored on a Complex Order"


def auction(scene):
    scene.auction(10, {"preferred_market_maker": scene.named.id})
    scene.moc.wait(100)
    return "the auction's rules allocated this trade"


def cross(scene):
    sides = {"buy": {"account_type": "customer", "preferred_market_maker": scene.named.id}}
    terms = {"kind": "qcc", "symbol": scene.series, "price": "2.00", "quantity": 1000}
    scene.broker.post("/crosses", terms | sides | {"sell": {"account_type": "customer"}})
    return "the name is ignored in a cross"


def at_the_opening(scene, price, **more):
    scene.moc.patch(f"/classes/{scene.name}", {"state": "pre_open"})
    scene.offer(scene.named, 50)
    scene.buy(10, price, **more)
    scene.moc.patch(f"/classes/{scene.name}", {"state": "open"})


def opening(scene):
    at_the_opening(scene, "2.10")
    return "the opening trades by price and time"


def market_on_open(scene):
    at_the_opening(scene, None, type="market_on_open")
    return "the name is ignored on a Market-on-Opening Order"


REASONS = [
    *(not_preferred, whole_level, not_nbbo, later_matching, no_quote, customers_took_all, time_priority, self_trade),
    *(resting, legging_order, complex_order, auction, cross, opening, market_on_open),
]


@pytest.mark.parametrize("reason", REASONS)
def test_it_says_why_the_named_firm_got_no_share(scene, reason):
    said = reason(scene)
    expect(scene.explain()).to_contain_text(said)
    last = scene.moc.all("/trades", symbol=scene.series)[-1]
    assert [each["no_share"] for each in scene.moc.get(f"/trades/{last['id']}")["named_firms"]] == [reason.__name__]


def test_a_professional_is_a_customer_to_a_preferenced_order_and_a_small_quote_cuts_the_share(scene):
    scene.offer(scene.rival, 50)
    scene.offer(scene.named, 4)
    scene.rival.order("sell", 3, "2.10", scene.series, "professional")
    scene.buy(20)
    why = scene.explain("customer")
    expect(why.locator(".verdict")).to_contain_text("Professionals count among them")
    share = "50% × 17 = 8.5, rounded down to 8, cut to the quote's size of 4"
    expect(why.locator(".arithmetic")).to_have_text(["20 − 3 = 17 left", share, "17 − 4 = 13 left", "13 − 13 = 0 left"])
    expect(why).not_to_contain_text("No share")


def test_a_surrender_cuts_the_primary_and_caps_a_legging_order_in_what_is_no_copip(scene):
    scene.rest_a_spread(40)
    started = scene.auction(30, surrender_quantity=22)
    scene.respond(started, scene.named, 5, price="2.01")
    scene.moc.wait(100)
    why = scene.explain("legging")
    expect(row(why, "cut by its surrender").get_by_role("cell")).to_contain_text(
        ["30", "50% × 25 = 12.5, rounded down to 12, cut by its surrender to 8", "8"]
    )
    expect(why).to_contain_text("30 − 22 surrendered − 0 that it has had = 8 at most")
    limited = ["22 surrendered − 5 that others have had = 17 at most", "17 − 17 = 0 left"]
    expect(why.locator(".this .arithmetic")).to_have_text(limited)
    tape = row(panel(scene.page, "Trades"), f"{scene.name} 15Jan27 10 C").filter(has_text="Legging")
    expect(tape).to_contain_text("Legging auction")


def test_a_legging_order_gets_nothing_once_others_have_had_the_surrender(scene):
    scene.rest_a_spread(40)
    scene.respond(scene.auction(30, surrender_quantity=2), scene.named, 5)
    scene.moc.wait(100)
    why = scene.explain("balance")
    expect(why).to_contain_text("2 surrendered − 5 that others have had = -3, so none")
    expect(why.locator(".this .arithmetic")).to_have_text(["10 − 10 = 0 left"])


def test_a_firms_responses_are_capped_at_the_auctions_size(scene):
    started = scene.auction(25)
    for firm, quantity in ((scene.named, 6), (scene.named, 1_000), (scene.rival, 10)):
        scene.respond(started, firm, quantity)
    scene.moc.wait(100)
    step = scene.explain("market_maker").locator(".this")
    expect(step).to_contain_text("A size is capped at the auction's size of 25")
    expect(step.locator("td:nth-child(3)")).to_have_text(
        [
            "its firm has 1,006 in all; 1,006 is capped at 25; 15 × 25 / 35 = 10.71, rounded down to 10,"
            " for its orders in time priority",
            "what is left of its firm's share",
            "15 × 10 / 35 = 4.28, rounded down to 4",
        ]
    )
    expect(step.locator("td:nth-child(4)")).to_have_text(["6", "4", "4"])


def test_the_theoretical_price_is_from_before_the_sweep_and_follows_an_adjustment(scene):
    for firm, price in ((scene.named, "2.00"), (scene.rival, "2.40")):
        scene.offer(firm, 1, price)
    id = scene.buy(2, "2.40", preferred_market_maker=None)["fills"][1]["trade_id"]
    why = scene.explain()
    expect(why).to_contain_text("NBBO just before– / 2.40Theoretical Price2.00")
    expect(why).to_contain_text("Obvious error2.40 − 2.00 = 0.40, which is at least 0.40")
    assert [each["trade_id"] for each in scene.moc.all("/reports/obvious_errors", **{"class": scene.name})] == [id]
    scene.moc.post(f"/trades/{id}/adjust", {"price": "2.39", "reason": "Agreed"})
    expect(why).to_contain_text("not listed as an obvious error.2.39 − 2.00 = 0.39, which is less than 0.40")
    scene.moc.post(f"/trades/{id}/adjust", {"price": "2.00", "reason": "Agreed"})
    expect(why).to_contain_text("2.00 is not outside that, so it has none.")
