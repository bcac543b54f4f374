"""Orders, the audit trail, reports, listings and prices. The tests share one exchange, and each has its own firms."""

import csv
import re

from playwright.sync_api import expect

from tests.console.steps import HOSTILE, column, fill, fill_in, list_class, look_up, panel, press, row, search, trade
from tests.support.client import legs, order_body


def test_a_shortcut_works_the_moment_that_a_dialog_closes(exchange, visit):
    series, _ = list_class(exchange.moc, "KEYS")
    id = exchange.moc.firm("TYPIST").order("buy", 1, "1.00", series)["id"]
    with visit(exchange, "#orders?participant=TYPIST") as page:
        press(page, f"Open order {id}")
        expect(page.get_by_role("dialog")).to_be_visible()
        page.evaluate("""() => {
            document.querySelector("dialog").close();
            document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "8", bubbles: true }));
        }""")
        expect(panel(page, "Audit trail")).to_be_visible(timeout=10_000)


def test_an_order_is_found_followed_and_cancelled_and_its_name_stays_text(exchange, visit):
    moc = exchange.moc
    low, high = list_class(moc, "DESK")
    moc.away(low, "5.00", "5.20")
    moc.away(high, "2.00", "2.20")
    firm, other = moc.firm("CALLER"), moc.firm("OTHER")
    id = firm.order("buy", 10, "5.05", low, client_order_id=HOSTILE, account=HOSTILE)["id"]
    firm.patch(f"/orders/{id}", {"price": "5.10"})
    trade_id = other.order("sell", 4, "5.10", low, "professional", client_order_id=str(id))["fills"][0]["trade_id"]
    moc.post(f"/trades/{trade_id}/adjust", {"price": "5.08", "reason": "Both agree"})
    other.order("buy", 1, "-3.30", legs((-1, low), (1, high)))
    with visit(exchange, "#orders") as page:
        orders, life = panel(page, "Orders"), panel(page, "The order's life")
        search(page, {"participant": "other", "status": "live"})
        expect(column(orders, 7)).to_have_text(["DESK 15Jan27 −10 C +20 C"])  # noqa: RUF001
        search(page, {"client_order_id": str(id)})  # one firm's id, and another's name
        expect(column(orders, 2)).to_have_text(["CALLER", "OTHER"])
        search(page, {"client_order_id": HOSTILE})
        expect(column(orders, 3)).to_have_text([HOSTILE])

        orders.focus()
        page.keyboard.press("ArrowDown")
        page.keyboard.press("Enter")
        expect(column(life, 2)).to_have_text(["Accepted", "Amended", "Filled", "Fill adjusted"])
        said = ["10 at 5.05", "10 at 5.10", "Buy 4 DESK 15Jan27 10 C at 5.08 Adjusted", "at 5.08, from 5.10"]
        expect(column(life, 3)).to_contain_text(said)
        expect(life).to_contain_text(f"client_order_id{HOSTILE}")
        press(row(life, "Filled"), f"Explain trade {trade_id}")
        expect(panel(page, "Explanation")).to_contain_text(f"CALLER customer #{id}")
        page.keyboard.press("Escape")

        press(page, "Cancel order")
        fill_in(page, {"reason": " "}, "Cancel the order")
        expect(page.get_by_role("alert")).to_have_text("Reason: This is required.")
        assert firm.get(f"/orders/{id}")["status"] == "open"
        fill_in(page, {"reason": HOSTILE}, "Cancel the order")
        expect(row(life, "Cancelled")).to_contain_text("MOC")
        expect(page.get_by_role("button", name="Cancel order")).to_have_count(0)
        assert firm.get(f"/orders/{id}")["cancel_reason"] == "moc"
        expect(page.locator("img, b")).to_have_count(0)
        press(page, "Close")
        expect(column(orders, 4)).to_have_text(["Cancelled MOC"])

        page.keyboard.press("8")
        expect(panel(page, "Audit trail").locator("tbody tr").first).to_contain_text(f"reason: {HOSTILE}")
        expect(page.locator("img, b")).to_have_count(0)


def test_the_clock_is_moved_and_the_audit_trail_finds_what_was_rejected(exchange, visit):
    moc = exchange.moc
    series, _ = list_class(moc, "AUD", ticks="standard")
    firm = moc.firm("AUDITED")
    firm.order("buy", 1, "1.00", series)
    firm.refused("POST", "/orders", order_body("buy", 2, "1.01", series, client_order_id=HOSTILE))
    with visit(exchange, "#orders", failed_requests=True) as page:
        press(page, "Move clock")
        fill_in(page, {"way": "to", "time": "2026-11-02T09:00"}, "Move clock")
        expect(page.get_by_role("alert")).to_contain_text("only moves forward")
        fill_in(page, {"time": "2026-11-02T11:00"}, "Move clock")
        expect(page.get_by_role("banner")).to_contain_text("2026-11-02 11:00:00")
        expect(page.get_by_role("dialog")).to_have_count(0)
        press(page, "Move clock")
        fill_in(page, {"advance_ms": "1,500", "unit": "Milliseconds"}, "Move clock")
        expect(page.get_by_role("status")).to_have_text("It is now 2026-11-02 11:00:01.500000.")
        assert moc.get("/clock")["now"] == "2026-11-02T16:00:01.500000Z"
        firm.refused("POST", "/orders", order_body("buy", 3, "1.00", "AUD270115C00099000"))

        search(page, {"participant": "AUDITED", "client_order_id": HOSTILE})
        press(page, "see the rejections")
        trail = panel(page, "Audit trail")
        expect(column(trail, 5)).to_have_text(["unknown_series", "bad_tick"])
        search(page, {"participant": "AUDITED", "to": "2026-11-02T11:00"})
        expect(column(trail, 5)).to_have_text(["bad_tick", "accepted"])
        search(page, {"participant": "AUDITED", "from": "2026-11-02T11:00"})
        expect(column(trail, 5)).to_have_text(["unknown_series"])
        search(page, {"participant": "no such!"})
        expect(trail).to_contain_text("Firm: Must be")
        search(page, {"outcome": "bad_tick"})
        expect(column(trail, 5)).to_have_text(["bad_tick"])
        press(trail, HOSTILE)
        expect(panel(page, "Request")).to_contain_text('"price": "1.01"')
        expect(page.locator("img, b")).to_have_count(0)


def test_a_report_is_filtered_paged_and_downloaded(exchange, visit):
    moc = exchange.moc
    series, _ = list_class(moc, "REP")
    moc.firm("UNSEEN").order("buy", 1, "1.00", series)
    commands = [{"op": "new"} | order_body("buy", size, "1.00", series, account=HOSTILE) for size in range(1, 104)]
    moc.firm("REPORTED").post("/batch", {"commands": commands})
    with visit(exchange, "#reports") as page:
        # Not by role, which is slow among so many cells.
        rows = page.locator(".body tbody tr")
        page.locator("select").first.select_option("orders")
        fill(page, {"participant": "reported"})
        with page.expect_download() as download:
            page.get_by_text("Download CSV").click()
        with download.value.path().open(newline="") as file:
            saved = [(each["quantity"], each["account"]) for each in csv.DictReader(file)]
        sent = [(str(size), HOSTILE) for size in range(1, 104)]
        assert (download.value.suggested_filename, saved) == ("orders_REPORTED_UTC.csv", sent)

        expect(rows.filter(has_text="REPORTED")).to_have_count(100)
        page.get_by_label("Next page").click()
        expect(rows).to_contain_text([HOSTILE] * 3)
        expect(rows).to_have_count(3)
        expect(page.locator("img, b")).to_have_count(0)
        page.get_by_label("Previous page").click()
        expect(rows).to_have_count(100)

        trade(moc.firm("COUNTED"), series, "2.00")
        press(page.locator(".filters"), "Clear")
        for report in moc.get("/reports")["items"]:
            with page.expect_response(re.compile(f"/reports/{report['name']}\\?")) as answer:
                page.locator("select").first.select_option(report["name"])
            expect(rows).to_have_count(len(answer.value.json()["items"]))
            offered = page.locator(".filters [name]").evaluate_all("fields => fields.map(field => field.name)")
            assert set(offered) == set(report["filters"]) - {"date"}
            if report["name"] in ("trades", "daily_volume"):  # a trade's id is a link, and a count of trades is not
                assert (page.get_by_label("Explain trade").count() > 0) == (report["name"] == "trades")


def test_a_chain_is_loaded_with_its_options_warnings_and_skipped_rows(exchange, visit):
    expired = [f"2020-01-17,{strike},call,1.00,1.10" for strike in range(1, 102)]
    lines = ["expiration,strike,type,bid,ask", "2027-01-15,50,call,1.00,1.10", "2027-01-15,<b>5,put,1.00,1.10"]
    file = {"name": "<b>.csv", "mimeType": "text/csv", "buffer": "\n".join(lines + expired).encode()}
    exchange.moc.post("/classes", {"symbol": "UPL"})
    with visit(exchange, "#classes", failed_requests=True) as page:
        press(page, "Load a chain")
        page.locator("[type=file]").set_input_files(file)
        fill_in(page, {}, "Load chain")
        expect(page.get_by_role("alert")).to_contain_text(re.compile("underlying", re.IGNORECASE))
        fill_in(page, {"underlying": "upl", "schedule": "late"}, "Load chain")
        loaded = page.locator('dialog[aria-label="Loaded <b>.csv"]')
        expect(loaded).to_contain_text("New series1Listed already0With a quote1Rows skipped102")
        expect(loaded).to_contain_text("Schedule “Late” was ignored")
        expect(page.locator("img, b")).to_have_count(0)
        page.get_by_label("Next page of skipped rows").click()
        expect(loaded).to_contain_text("104UPL200117C00101000 expired on 2020-01-17.")
        assert exchange.moc.get("/books/UPL270115C00050000")["nbbo"] == {"bid": "1.00", "ask": "1.10"}


def test_a_class_is_made_and_changed_and_its_series_are_listed_and_delisted(exchange, visit):
    moc = exchange.moc
    with visit(exchange, "#classes", failed_requests=True) as page:
        alert, status = page.get_by_role("alert"), page.get_by_role("status")
        press(page, "Make a class")
        made = {"symbol": "new", "ticks": "standard", "auction_ms": "250", "extended_cnbbo.percent": "7"}
        fill_in(page, made, "Make class")
        expect(alert).to_contain_text("Limit amount: ")
        fill_in(page, {"extended_cnbbo.amount": "0.20"}, "Make class")
        expect(panel(page, "Classes")).to_contain_text("NEWOpenManualNoneNEWStandard250 / 100 / 3,000 ms7% or $0.20")

        press(page, "Settings of NEW")
        expect(page.get_by_role("dialog")).to_be_visible()
        moc.patch("/classes/NEW", {"auction_ms": 300})  # by someone else, meanwhile
        changed = {"underlying": "big", "ticks": "all_penny", "exposure_ms": "50", "directed_ms": "1,000"}
        fill_in(page, changed, "Confirm change")
        expect(alert).to_contain_text("Auction, ms was “250”, and is “300”.")
        fill_in(page, {}, "Confirm change")
        expect(panel(page, "Classes")).to_contain_text("NEWOpenManualNoneBIGAll penny300 / 50 / 1,000 ms")

        expect(panel(page, "Series")).to_contain_text("NEW has no series")
        press(page, "List series")
        fill_in(page, {"expiry": "2027-02-19", "symbols": "45 47,5"}, "List series")
        expect(alert).to_contain_text("Strikes: “47,5” is not a strike")
        fill_in(page, {"symbols": "45, 47.5 1000.125", "rights": "P"}, "List series")
        expect(status).to_have_text("New series listed in NEW: 3.")
        symbols = ["NEW270219P00045000", "NEW270219P00047500", "NEW270219P01000125"]
        assert [each["symbol"] for each in moc.all("/series", **{"class": "NEW"})] == symbols

        firm = moc.firm("STRANDED")
        order = firm.order("buy", 1, "1.00", symbols[1])
        press(page, f"Delist {symbols[1]}")
        fill_in(page, {"reason": "Listed in error"}, "Delist")
        expect(column(panel(page, "Series"), 1)).to_have_text(["45.00", "1000.125"])
        assert firm.get(f"/orders/{order['id']}")["cancel_reason"] == "delisted"


def test_trades_reach_the_chain_the_chart_and_the_tape_and_a_number_asks_which(exchange, visit):
    moc = exchange.moc
    low, high = list_class(moc, "TAPE")
    elsewhere, _ = list_class(moc, "ELSE")
    buyer, seller, third = map(moc.firm, ("BUYER", "SELLER", "THIRD"))
    moc.wait_until("2026-11-02T17:00:00Z")
    trade(third, elsewhere, "9.00", 9)
    trade(third, high, "1.00", 8)
    trade(third, low, "2.00", 1)
    trade(third, low, "2.40", 2)
    moc.wait(60_000)
    with visit(exchange) as page:
        look_up(page, low)
        chain, tape, candles = panel(page, "Chain"), panel(page, "Trades"), page.locator(".candle title")
        expect(row(chain, "10.00")).to_contain_text("2.403")
        seller.order("sell", 4, "2.20", low)
        number = buyer.order("buy", 4, "2.20", low)["fills"][0]["trade_id"]
        expect(row(chain, "10.00")).to_contain_text("2.207")
        first = "2026-11-02 12:00: open 2.00, high 2.40, low 2.00, close"
        second = "2026-11-02 12:01: open 2.20, high 2.20, low 2.20, close 2.20, volume 4"
        expect(candles).to_have_text([f"{first} 2.40, volume 3", second])
        page.get_by_label("Interval").select_option("5m")
        expect(candles).to_have_text([f"{first} 2.20, volume 7"])

        expect(tape.locator("tbody tr").first).to_contain_text("BUYERSELLER")
        page.get_by_label("Trades of").select_option("class")
        expect(column(tape, 3)).to_have_text(["4", "2", "1", "8"])
        page.get_by_label("Trades of").select_option("series")
        expect(column(tape, 3)).to_have_text(["4", "2", "1"])
        for filters, sizes in (({"participant": "seller"}, ["4"]), ({"to": "2026-11-02T12:01"}, ["2", "1"])):
            press(page, "Filter trades")
            fill_in(page, filters, "Filter")
            expect(column(tape, 3)).to_have_text(sizes)
            press(page, "Clear the trades' filters")
        press(chain, "TAPE 15Jan27 20 C")
        expect(column(tape, 3)).to_have_text(["8"])

        dialog = page.get_by_role("dialog")
        look_up(page, number)
        expect(dialog.get_by_role("button")).to_contain_text([f"Order {number}", f"Trade {number} 4 TAPE", "Close"])
        press(dialog, f"Order {number}")
        expect(panel(page, "The order's life")).to_contain_text(moc.get(f"/orders/{number}")["participant"])
        press(dialog, "Close")
        buyer.order("buy", 1, "0.10", low, client_order_id="900001")
    with visit(exchange, failed_requests=True) as page:
        look_up(page, 900001)
        expect(page.get_by_role("dialog")).to_contain_text("No order has this id.No trade has this id.")
        press(page, "client_order_id 900001")
        expect(column(panel(page, "Orders"), 2)).to_have_text(["BUYER"])


def test_at_420_px_no_selector_collapses_and_no_control_is_cut_off(exchange, visit):
    list_class(exchange.moc, "NARROW")
    faults = """() => [...document.querySelectorAll(":is(header, .filters) :is(select, input, button)")]
        .filter((control) => {
            const { left, right, width } = control.getBoundingClientRect();
            const whole = control.cloneNode(true);
            whole.style.cssText = "position: fixed; width: auto; max-width: none";
            document.body.append(whole);
            const needed = control.matches("select") ? whole.offsetWidth - 1 : 20;
            whole.remove();
            return left < 0 || right > 420 || width < needed;
        }).map((control) => control.outerHTML)"""
    with visit(exchange) as page:
        page.set_viewport_size({"width": 420, "height": 800})
        for link in page.locator("nav a").all():
            link.click()
            expect(link).to_have_attribute("aria-current", "page")
            expect(page.get_by_text("Loading…")).to_have_count(0)
            assert page.evaluate(faults) == []
