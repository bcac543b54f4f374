"""Nothing stands under another's name, whatever is slow, lost or reloaded. Each test has its own classes and firms."""

# ruff: noqa: RUF001

import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.api.markets import auction_body
from tests.console.steps import column, fill, fill_in, list_class, look_up, panel, press, row, search, trade
from tests.support.client import MOC_KEY, legs


def chosen(page, label):
    return page.get_by_label(label, exact=True).and_(page.locator("select"))


@contextmanager
def held(page, pattern):
    """Keeps matching requests from the exchange until the block ends."""
    waiting, holding = [], [True]
    page.route(re.compile(pattern), lambda route: waiting.append(route) if holding else route.continue_())
    yield
    holding.clear()
    for route in waiting:
        route.continue_()


def list_expiries(moc, symbol, *expiries):
    """Each has a strike of its own, which is its month."""
    series = [f"{symbol}{expiry}C000{expiry[2:4]}000" for expiry in expiries]
    moc.post("/classes", {"symbol": symbol, "ticks": "all_penny"})
    moc.post("/series", {"symbols": series})
    return series


def test_a_redrawn_control_shows_its_model_and_rows_that_share_a_key_are_all_drawn(exchange, visit):
    script = """async () => {
        const { h, show } = await import("./console/lib/dom.js");
        const { select } = await import("./console/lib/parts.js");
        const box = document.body.appendChild(h("div"));
        const wrong = [];
        const lists = ["a", "ab", "ba", "bcd", "dca", "efg"];
        const cases = lists.flatMap((list) => [...list, "z"].map((chosen) => [list, chosen]));
        for (const pair of cases.flatMap((first) => cases.map((second) => [first, second]))) {
            for (const [list, chosen] of pair) {
                const ticked = chosen < "c";
                show(box, select("S", [...list].map((each) => [each, each]), chosen),
                    h("input", { type: "checkbox", checked: ticked }), h("input", { value: chosen }),
                    [...list].map((each) => h("p", { "data-key": 1 }, each)));
                const [menu, tick, text, ...rows] = box.children;
                const shown = [menu.value, tick.checked, text.value, rows.map((row) => row.textContent).join("")];
                if (String(shown) !== String([chosen, ticked, chosen, list])) wrong.push([pair, shown]);
                [menu.selectedIndex, tick.checked, text.value] = [0, !ticked, "typed"];
            }
        }
        return wrong.slice(0, 3);
    }"""
    with visit(exchange, key=None) as page:
        assert page.evaluate(script) == []


def test_the_selects_name_what_is_looked_up_as_the_console_prints_it_and_a_reload_keeps_it(exchange, visit):
    moc = exchange.moc
    firm, strategies = moc.firm("SPREADS"), {}
    for symbol, expiries in (("WIDG", ("270115", "270219", "270319")), ("ACME", ("270416", "270521", "270618"))):
        series = list_expiries(moc, symbol, *expiries)
        for each in series:
            moc.away(each, "2.00", "2.20")
        for size, other in enumerate(series[1:], 7):
            strategies[symbol] = firm.order("buy", size, "0.01", legs((1, series[0]), (-1, other)))["strategy"]
    with visit(exchange, failed_requests=True) as page:
        look_up(page, "WIDG 15Jan27 +1 C WIDG 19Mar27 −3 C")
        expect(chosen(page, "Strategy")).to_have_value(strategies["WIDG"])
        look_up(page, strategies["ACME"])
        expect(chosen(page, "Strategy")).to_have_value(strategies["ACME"])
        expect(row(panel(page, "Strategy"), "0.01")).to_contain_text("8")
        look_up(page, "widg")
        expect(chosen(page, "Expiry")).to_have_value("2027-01-15")
        look_up(page, "ACME 18Jun27 6 C")
        expect(chosen(page, "Expiry")).to_have_value("2027-06-18")  # a choice made sooner would end the search
        chosen(page, "Interval").select_option("1h")
        chosen(page, "Trades of").select_option("series")
        for _ in range(2):
            expect(panel(page, "Depth")).to_contain_text("ACME270618C00006000")
            expect(panel(page, "Chain").locator("tbody th")).to_have_text(["6.00"])
            for label, value in {
                "Class": "ACME",
                "Expiry": "2027-06-18",
                "Interval": "1h",
                "Trades of": "series",
            }.items():
                expect(chosen(page, label)).to_have_value(value)
            page.reload()
        for text, said in (
            ("NONE", "No class NONE is listed."),
            ("ACME 15Jan27", "No ACME series expires on 2027-01-15."),
        ):
            look_up(page, text)
            expect(page.get_by_role("status")).to_have_text(said)
        look_up(page, "WIDG")
        expect(chosen(page, "Class")).to_have_value("WIDG")
        assert page.locator("#notice").inner_text() == ""

        page.goto(f"{exchange.url}/#market?class=GONE&expiry=2027-02-31&series=../keys&strategy=x&interval=2m")
        expect(chosen(page, "Class")).to_have_value(moc.all("/classes")[0]["symbol"])
        expect(chosen(page, "Interval")).to_have_value("1m")


def test_seven_tabs_are_all_live(exchange, visit):
    series, _ = list_class(exchange.moc, "TABS")
    with visit(exchange, "#market?class=TABS&trades_of=class") as first:
        first.context.add_init_script(f"sessionStorage.setItem('moc-key', '{MOC_KEY}')")
        tabs = [first, *(first.context.new_page() for _ in range(6))]
        for tab in tabs[1:]:
            tab.goto(first.url)
            expect(tab.get_by_role("banner")).to_contain_text("Live")
        trade(exchange.moc.firm("TABBED"), series, "3.21")
        for tab in tabs:
            expect(panel(tab, "Trades")).to_contain_text("3.21")


def test_while_disconnected_a_new_choice_never_relabels_the_old_data(exchange, visit):
    january, _ = list_expiries(exchange.moc, "LOST", "270115", "270219")
    trade(exchange.moc.firm("LOSER"), january, "4.44")
    with visit(exchange, "#market?class=LOST", failed_requests=True) as page:
        chain, prices = panel(page, "Chain"), panel(page, "Price")
        expect(prices).to_contain_text("4.44")
        page.context.set_offline(True)
        expect(page.get_by_role("banner")).to_contain_text("Not connected")
        expect(chain).to_contain_text("4.44")
        chosen(page, "Interval").select_option("1d")
        expect(prices).to_have_text("The exchange did not answer.")
        chosen(page, "Expiry").select_option("2027-02-19")
        expect(chain).to_have_text("The exchange did not answer.")
        expect(panel(page, "Depth")).not_to_contain_text(january)
        page.context.set_offline(False)
        expect(chain.locator("tbody th")).to_have_text(["2.00"])
        expect(chosen(page, "Expiry")).to_have_value("2027-02-19")


def test_live_is_not_shown_over_a_panel_that_is_stuck_and_a_late_reply_is_dropped(exchange, visit):
    moc = exchange.moc
    series, _ = list_class(moc, "STUCK")
    list_expiries(moc, "LATE", "270716")
    with visit(exchange, "#market?class=STUCK") as page:
        banner, chain = page.get_by_role("banner"), panel(page, "Chain")
        expect(chain).to_contain_text("20.00")
        with held(page, "/STUCK/chain"):
            trade(moc.firm("STICKER"), series, "5.55")
            expect(banner).to_contain_text("Delayed")
        expect(chain).to_contain_text("5.55")
        expect(banner).to_contain_text("Live")

        with held(page, "/LATE/chain"):
            chosen(page, "Class").select_option("LATE")
            expect(chain).to_have_text("Loading…")
            expect(chosen(page, "Expiry")).to_have_count(0)
            chosen(page, "Class").select_option("STUCK")
            expect(chain).to_contain_text("5.55")
        trade(moc.firm("STICKIER"), series, "6.66")
        expect(chain).to_contain_text("6.66")
        expect(chosen(page, "Class")).to_have_value("STUCK")


def test_a_trade_and_an_auction_among_more_events_than_one_poll_reads_still_reach_their_panels(exchange, visit):
    moc = exchange.moc
    series, _ = list_class(moc, "SKIM")
    noise, _ = list_class(moc, "NOISE")
    firm = moc.firm("SKIMMED")
    with visit(exchange, f"#market?class=SKIM&series={series}") as page:
        expect(panel(page, "Price")).to_have_text("It has not traded.")
        with held(page, "/market-data"):
            expect(page.get_by_role("banner")).to_contain_text(re.compile("Delayed|Not connected"))
            order = {"op": "new", "symbol": noise, "price": "1.00", "quantity": 1, "account_type": "customer"}
            firm.post("/batch", {"commands": [order | {"side": side} for side in ("buy", "sell") * 500]})
            trade(firm, series, "7.77")
            moc.away(noise, "2.00", "2.10")
            firm.post("/auctions", auction_body(instrument=noise))
            moc.wait(100)
        expect(panel(page, "Price")).to_contain_text("7.77")
        expect(row(panel(page, "Auctions"), "NOISE")).to_contain_text("Ended")


def test_a_hidden_tab_is_not_live_and_catches_up_when_it_is_seen(exchange, visit):
    series, _ = list_class(exchange.moc, "HIDE")
    hide = """hidden => {
        Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
    }"""
    with visit(exchange, "#market?class=HIDE") as page:
        expect(panel(page, "Chain")).to_contain_text("20.00")
        page.evaluate(hide, True)
        expect(page.get_by_role("banner")).to_contain_text("Connecting")
        trade(exchange.moc.firm("HIDDEN"), series, "8.88")
        page.evaluate(hide, False)
        expect(page.get_by_role("banner")).to_contain_text("Live")
        expect(panel(page, "Trades")).to_contain_text("8.88")


def test_a_report_follows_a_bust_and_never_shows_the_last_firms_rows(exchange, visit):
    moc = exchange.moc
    series, _ = list_class(moc, "REP")
    _, second = (trade(moc.firm(name), series, "2.00") for name in ("FORMER", "LATTER"))
    with visit(exchange, "#reports?report=trades&participant=former") as page:
        rows, links = panel(page, "Reports"), page.get_by_label("Explain trade")
        expect(rows).to_contain_text("good")
        links.click()
        press(page, "Bust trade")
        fill_in(page, {"reason": "Agreed"}, "Bust trade")
        expect(rows).to_have_text("No row matches.")
        press(panel(page, "Explanation").locator(".."), "Close")

        with held(page, "/reports/trades"):
            fill(page, {"participant": "latter"})
            expect(page.get_by_text("Press Search to apply.")).to_be_visible()
            press(page, "Search")
            expect(rows).to_have_text("Loading…")
        expect(links).to_have_text([f"#{second}"])
        moc.post(f"/trades/{second}/adjust", {"price": "1.99", "reason": "By somebody else"})
        expect(rows).to_contain_text("adjusted")


def test_a_csv_is_named_for_its_filters_and_its_zone_and_a_reload_keeps_them(exchange, visit):
    with visit(exchange, "#reports") as page:
        chosen(page, "Report").select_option("fills")
        search(page, {"participant": "brk", "class": "acme", "from": "2026-11-02", "to": "3Nov26"})
        page.reload()
        expect(page.get_by_role("main")).to_contain_text("Times are New York's in this table, and UTC in the CSV.")
        with page.expect_download() as download:
            press(page, "Download CSV")
        assert download.value.suggested_filename == "fills_ACME_BRK_from_2026-11-02_to_2026-11-03_UTC.csv"


def test_every_order_found_obeys_every_filter_and_says_why_it_matched(exchange, visit):
    moc = exchange.moc
    low, high = list_class(moc, "FIND")
    for each in (low, high):
        moc.away(each, "2.00", "2.20")
    other, broker = moc.firm("OTHER"), moc.firm("BRK")
    id = other.order("buy", 1, "1.00", low)["id"]
    own = broker.order("buy", 2, "1.00", high, client_order_id=str(id))
    broker.order("sell", 3, "-0.01", legs((-1, low), (1, high)))
    with visit(exchange, "#orders") as page:
        orders = panel(page, "Orders")
        for filters, found in (
            ({"client_order_id": str(id)}, ["OTHER.*Order id", "BRK.*client_order_id"]),
            ({"client_order_id": str(id), "participant": "BRK"}, [f"#{own['id']}BRK.*client_order_id"]),
            ({"client_order_id": f"#{id}", "symbol": "find"}, ["OTHER.*Order id"]),
            ({"client_order_id": f"#{id}", "status": "filled"}, []),
            ({"symbol": "FIND 15Jan27 20 C"}, ["Sell3.*A leg", "Buy2.*Series"]),
            ({"client_order_id": f"#{id}", "from": "2026-11-03 09:30:00.000001"}, []),
            ({"symbol": "FIND 15Jan27 −10 C +20 C", "to": "23:59"}, ["Sell3"]),
        ):
            search(page, filters)
            expect(orders).not_to_have_text("Loading…")
            expect(orders.locator("tbody tr")).to_have_text([re.compile(each) for each in found])
        page.reload()
        expect(page.get_by_label("Before")).to_have_value("2026-11-02 23:59")
        page.keyboard.press("8")
        expect(panel(page, "Audit trail")).to_be_visible()
        page.get_by_role("link", name="Orders").click()
        expect(column(orders, 6)).to_have_text(["3"])
        search(page, {"symbol": "FIND 15Jan27 1,5 C"})
        expect(orders).to_contain_text("Symbol: “1,5” is not a strike")


def test_rows_that_are_held_under_the_pointer_say_so_and_stay_true(exchange, visit):
    series, _ = list_class(exchange.moc, "HELD")
    firm = exchange.moc.firm("HOLDER")
    firm.order("buy", 1, "1.00", series)
    with visit(exchange, "#orders?participant=HOLDER") as page:
        statuses = column(panel(page, "Orders"), 4)
        statuses.hover()
        firm.order("sell", 1, "1.00", series)
        expect(page.get_by_text("Held still")).to_be_visible()
        expect(statuses).to_have_text(["Filled"])
        page.get_by_role("banner").hover()
        expect(statuses).to_have_text(["Filled", "Filled"])


def test_a_held_row_stays_true_when_it_is_pushed_off_the_page_or_leaves_the_list(exchange, visit):
    series, other = list_class(exchange.moc, "PUSH")
    firm = exchange.moc.firm("PUSHED")
    _, cancelled = (firm.order("buy", 5, price, series)["id"] for price in ("1.00", "0.90"))
    with visit(exchange, "#orders?participant=PUSHED&status=live") as page:
        statuses, filled = (column(panel(page, "Orders"), number) for number in (4, 9))
        expect(statuses).to_have_text(["Open", "Open"])
        statuses.first.hover()
        order = {"op": "new", "symbol": other, "side": "buy", "price": "1", "quantity": 1, "account_type": "customer"}
        firm.post("/batch", {"commands": [order] * 100})
        firm.order("sell", 2, "1.00", series)
        firm.delete(f"/orders/{cancelled}")
        expect(filled).to_have_text(["0", "2"])
        expect(statuses).to_have_text(["Changed", "Open"])


@pytest.mark.parametrize(("status", "said"), [(502, "502 Bad Gateway"), (401, "401 Unauthorized"), (200, "a web page")])
def test_a_proxys_own_page_is_not_taken_for_the_exchanges_answer(exchange, visit, status, said):
    with visit(exchange, "#orders", failed_requests=True) as page:
        page.route("**/v1/orders?*", lambda route: route.fulfill(status=status, content_type="text/html", body="<h1>"))
        search(page, {"participant": "ANY"})
        sentence = f"No answer came from the exchange. A proxy in front of it sent {said}."
        expect(panel(page, "Orders")).to_have_text(sentence)


def test_at_1280_px_no_action_is_cut_off_even_with_the_longest_names(exchange, visit):
    moc = exchange.moc
    protections = {"max_quantity": 999_999, "band_percent": "12.25", "band_amount": "10.50", "max_spread": "15.00"}
    series, _ = list_class(moc, "WWWWWW", underlying="W" * 16, directed_ms=10_000)
    moc.put("/classes/WWWWWW/extended-cnbbo", {"percent": "12.25", "amount": "0.75", "reason": "W" * 200})
    moc.put("/calendar/2026-12-01", {"closes_at": "14:00", "reason": "W" * 200})
    firm = moc.firm("W" * 16, market_maker=True, preferred_classes=["WWWWWW"], stp_mode="cancel_oldest")
    firm.order("sell", 1, "1.00", series)
    firm.order("sell", 100_000, "9.00", series, "market_maker")
    moc.firm("M" * 16).order("buy", 100_000, "9.00", series, "broker_dealer")
    moc.patch("/classes/WWWWWW", {"protections": protections})
    cut_off = """() => [...document.querySelectorAll("button:not(.plain), select, input")].filter((control) => {
        const frame = control.closest(".body, .panel, body");
        const [own, left] = [control.getBoundingClientRect(), frame.getBoundingClientRect().left];
        return own.left < left || own.right > left + frame.clientWidth + 1;
    }).map((control) => control.ariaLabel ?? control.textContent)"""
    with visit(exchange) as page:
        page.set_viewport_size({"width": 1280, "height": 720})
        for link in page.locator("nav a").all():
            link.click()
            expect(link).to_have_attribute("aria-current", "page")
            expect(page.get_by_text("Loading…")).to_have_count(0)
            assert page.evaluate(cut_off) == []
