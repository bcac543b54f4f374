"""The console in a real browser. The tests share one exchange, so each keeps to its own firms and classes."""

import re
from datetime import date, timedelta

from playwright.sync_api import expect

from tests.console.steps import HOSTILE, list_class, look_up, panel, press, row
from tests.support.client import MOC_KEY, Client, legs


def test_only_a_moc_key_signs_in_and_only_until_it_is_revoked(demo, visit):
    own = demo.moc.post("/keys", {"role": "moc"})
    refusals = {
        "wrong": "unknown, or has been revoked",
        "ключ": "not a key",
        demo.moc.with_role("feed").key: "feed key",
    }
    with visit(demo, key=None, failed_requests=True) as page:
        for key, said in refusals.items():
            page.get_by_label("MOC key").fill(key)
            press(page, "Sign in")
            expect(page.get_by_role("alert")).to_contain_text(said)
        page.get_by_label("MOC key").fill(own["api_key"])
        press(page, "Sign in")
        expect(panel(page, "Chain")).to_contain_text("102.50")
        page.reload()
        expect(page.get_by_role("banner")).to_contain_text("Live")

        demo.moc.delete(f"/keys/{own['id']}")
        expect(page.get_by_text("Your key is no longer valid")).to_be_visible()
        assert page.evaluate("[sessionStorage.length, localStorage.length, document.cookie]") == [0, 0, ""]


def test_a_firm_is_locked_out_and_re_enabled_by_keyboard_alone(demo, visit):
    with visit(demo) as page:
        keys, firm = page.keyboard, row(panel(page, "Participants"), "CEDAR")
        keys.press("2")
        expect(firm).to_contain_text("164")
        panel(page, "Participants").focus()
        for _ in range(1 + [each["id"] for each in demo.moc.all("/participants")].index("CEDAR")):
            keys.press("ArrowDown")
        for key in (*["ArrowRight"] * 4, "Enter"):
            keys.press(key)
        expect(page.get_by_role("dialog")).to_contain_text("Lock out CEDAR?")
        keys.press("Escape")
        keys.down("Enter")
        keys.down("Enter")  # held down
        keys.up("Enter")
        expect(page.get_by_role("dialog")).to_be_visible()
        assert not demo.moc.get("/participants/CEDAR")["locked_out"]

        keys.type("runaway 1")
        keys.press("Enter")
        expect(page.get_by_role("status")).to_have_text("CEDAR is locked out. Orders and quote sides cancelled: 164.")
        expect(firm).to_contain_text("Locked out")
        assert demo.moc.get("/participants/CEDAR")["locked_out"]

        expect(page.get_by_role("button", name="Re-enable CEDAR")).to_be_focused()
        keys.press("Enter")
        expect(page.get_by_role("dialog")).to_contain_text("Re-enable CEDAR?")
        keys.press("Enter")
        expect(firm).to_contain_text("Enabled")
        assert not demo.moc.get("/participants/CEDAR")["locked_out"]


def test_a_firm_is_admitted_and_its_elections_orders_and_keys_are_managed(demo, visit):
    moc = demo.moc
    series, _ = list_class(moc, "FIRM", state="pre_open")
    with visit(demo, "#participants", failed_requests=True) as page:
        dialog = page.get_by_role("dialog").last
        press(page, "Admit a firm")
        dialog.get_by_label("Firm id").fill("yew")
        press(dialog, "Admit")
        firm = Client(demo.http, page.get_by_label("The new key").input_value())
        order = firm.order("buy", 1, "1.00", series)
        press(dialog, "Close")

        press(page, "Elections YEW")
        dialog.get_by_label("Market Maker").check()
        dialog.get_by_label("Preferred in").fill("firm")
        moc.patch("/participants/YEW", {"stp_mode": "cancel_both"})  # by someone else, meanwhile
        press(dialog, "Confirm change")
        expect(dialog.get_by_role("alert")).to_contain_text("Self-trade prevention was “None”, and is “Cancel both”.")
        press(dialog, "Confirm change")
        expect(row(panel(page, "Participants"), "YEW")).to_contain_text("Market MakerFIRMCancel both")

        press(page, "Kill Switch YEW")
        dialog.locator("[name=class]").select_option("FIRM")
        press(dialog, "Pull Kill Switch")
        expect(page.get_by_role("status")).to_contain_text("cancelled: 1.")
        assert firm.get(f"/orders/{order['id']}")["cancel_reason"] == "kill_switch"

        press(page, "Keys YEW")
        press(dialog, "Revoke key")
        press(dialog, "Revoke")
        expect(dialog).to_contain_text("Revoked 2026")
        assert firm.refused("GET", "/me")["status"] == 401
        press(dialog, "New key")
        press(dialog, "Make key")
        firm.key = page.get_by_label("The new key").input_value()
        assert firm.get("/me")["participant"] == "YEW"


def test_a_limit_is_scheduled_withdrawn_and_waived_and_a_reason_stays_text(demo, visit):
    moc = demo.moc
    list_class(moc, "LIM")
    with visit(demo, "#classes", failed_requests=True) as page:
        dialog, listed = page.get_by_role("dialog"), row(panel(page, "Classes"), "LIMOpen")
        press(page, "Schedule limit for LIM")
        dialog.get_by_label("Percentage").fill("12.5")
        dialog.get_by_label("Reason").last.fill(HOSTILE)
        dialog.get_by_label("Takes effect").fill("2026-11-03T09:30")
        press(dialog, "Announce circular")
        expect(dialog.get_by_role("alert")).to_contain_text("Takes effect: That is less than two weeks' notice.")
        dialog.get_by_label("Takes effect").fill("2027-03-14T03:30")  # New York's clocks have just gone forward
        press(dialog, "Announce circular")
        expect(listed).to_contain_text("12.5% or $0.05 from 2027-03-14")
        (circular,) = (each for each in moc.all("/circulars") if each["class"] == "LIM")
        assert (circular["effective_at"], circular["reason"]) == ("2027-03-14T07:30:00.000000Z", HOSTILE)
        expect(panel(page, "Circulars")).to_contain_text(HOSTILE)
        expect(page.locator("img, b")).to_have_count(0)

        press(page, f"Withdraw circular {circular['id']}")
        press(dialog, "Withdraw")
        expect(row(page, HOSTILE)).to_contain_text("Withdrawn")

        press(page, "Schedule limit for LIM")
        dialog.get_by_label("Amount").fill("0.25")
        dialog.get_by_label("Waive the notice").check()
        dialog.get_by_label("Reason").last.fill("A fast market")
        press(dialog, "Announce circular")
        expect(listed).to_contain_text("5% or $0.25")

        press(page, "Change state of LIM")
        press(dialog, "Change state")
        expect(row(panel(page, "Classes"), "Halted")).to_contain_text("LIM")
        assert moc.get("/classes/LIM")["state"] == "halted"


def test_a_trade_arrives_and_is_explained_and_focus_survives_the_next(demo, visit):
    moc = demo.moc
    series, _ = list_class(moc, "PREF")
    rival, broker = moc.firm("RIVAL", market_maker=True), moc.firm("BROKER")
    preferred = moc.firm("FAVOUR", market_maker=True, preferred_classes=["PREF"])
    for firm in (rival, preferred):
        firm.quote(series, ("2.00", 50), ("2.10", 50))
    broker.order("sell", 3, "2.10", series)
    with visit(demo) as page:
        look_up(page, series.lower())
        expect(row(panel(page, "Depth"), "2.10")).to_contain_text("103")
        broker.order("buy", 20, "2.10", series, preferred_market_maker="FAVOUR")
        expect(row(panel(page, "Depth"), "2.10")).to_contain_text("83")
        expect(row(panel(page, "Chain"), "10.00")).to_contain_text("2.1083")

        trade = page.get_by_role("button", name="8 PREF 15Jan27 10 C at 2.10")
        trade.focus()
        broker.order("buy", 2, "2.10", series)
        expect(panel(page, "Trades").get_by_role("row").nth(1)).to_contain_text("PREF 15Jan27 10 C22.10Time")
        expect(trade).to_be_focused()
        page.keyboard.press("Enter")
        working = ["20 − 3 = 17 left", "50% × 17 = 8.5, rounded down to 8", "17 − 8 = 9 left", "9 − 9 = 0 left"]  # noqa: RUF001
        expect(page.get_by_role("dialog").locator(".arithmetic")).to_have_text(working)


def test_a_strategy_is_drawn_and_its_auction_runs_and_is_explained(demo, visit):
    moc = demo.moc
    low, high = list_class(moc, "SPRD")
    moc.away(low, "5.00", "5.20")
    moc.away(high, "2.00", "2.20")
    agent, first, second = (moc.firm(name, market_maker=True) for name in ("AGENT", "FIRST", "SECOND"))
    spread = legs((1, low), (-1, high))
    with visit(demo) as page:
        look_up(page, first.order("buy", 7, "2.85", spread)["strategy"])
        chart = page.get_by_role("img", name="Extended cNBBO 2.66 / 3.36")
        expect(chart.locator(".level")).to_have_text(["resting 7 at 2.85"])

        agency = {"legs": spread, "side": "sell", "quantity": 25, "account_type": "customer"}
        auction = agent.post(
            "/auctions", {"order": agency, "primary": {"price": "3.00", "account_type": "broker_dealer"}}
        )
        for firm, quantity in ((first, 40), (second, 10)):
            response = {"price": "3.00", "quantity": quantity, "account_type": "market_maker"}
            firm.post(f"/auctions/{auction['id']}/responses", response)
        expect(row(panel(page, "Auctions"), "SPRD")).to_contain_text("Sell 253.000.1 s")
        moc.wait(100)
        expect(row(panel(page, "Auctions"), "SPRD")).to_contain_text("Ended")

        row(panel(page, "Trades"), "Market maker").first.click()
        shares = page.get_by_role("dialog").locator(".this td:nth-child(3)")
        expect(shares).to_contain_text(["40 is capped at 25; 15 × 25 / 35 = 10.71", "15 × 10 / 35 = 4.28"])  # noqa: RUF001
        expect(page.get_by_role("dialog")).to_contain_text("at a net 3.00")


def test_the_chart_shows_who_falls_short_and_an_outage_excuses_it(demo, visit):
    moc = demo.moc
    list_class(moc, "OWED", state="pre_open")
    moc.patch("/classes/OWED", {"state": "open"})
    moc.firm("IDLE", market_maker=True, preferred_classes=["OWED"])
    moc.wait(60_000)
    with visit(demo, "#compliance") as page:
        months, dialog = panel(page, "Quoting obligation"), page.get_by_role("dialog")
        expect(row(months, "ALDERACME")).to_contain_text("100.00%Meets 99%")
        expect(row(months, "BIRCH")).to_contain_text("96.15%Falls short")
        dot, line = (row(months, "BIRCH").locator(part).bounding_box() for part in ("circle", ".obligation"))
        assert dot["x"] < line["x"] < row(months, "ALDERACME").locator("circle").bounding_box()["x"]
        press(months, "IDLE in OWED")
        expect(page.get_by_role("img", name="IDLE in OWED, by day").locator("circle")).to_have_text("2026-11-02: 0.00%")

        press(page, "Record an outage")
        for label, text in (("From", "2026-11-02T09:00"), ("Until", "2026-11-02T16:00"), ("Firm", "idle")):
            dialog.get_by_label(label).fill(text)
        dialog.get_by_label("Reason").fill(HOSTILE)
        press(dialog, "Record outage")
        expect(panel(page, "Outages")).to_contain_text(HOSTILE)
        expect(row(months, "IDLE")).to_have_count(0)
        expect(page.locator("img, b")).to_have_count(0)


def test_an_empty_exchange_fills_with_a_large_chain_and_a_lost_connection_shows(visit, server):
    with visit(server, failed_requests=True) as page:
        for name, said in (
            ("Participants", "No firm has been admitted"),
            ("Classes", "No class is listed"),
            ("Compliance", "No Preferred Market Maker"),
            ("Market", "Nothing is listed"),
        ):
            page.get_by_role("link", name=name).click()
            expect(page.get_by_role("main")).to_contain_text(said)

        expiries = [date.today() + timedelta(7 * week) for week in range(1, 21)]
        symbols = [
            f"BIG{day:%y%m%d}{right}{strike:05d}000" for day in expiries for right in "CP" for strike in range(1, 201)
        ]
        server.moc.post("/classes", {"symbol": "BIG"})
        server.moc.post("/series", {"symbols": symbols})
        expect(panel(page, "Chain").locator("tbody tr")).to_have_count(200)
        page.get_by_label("Expiry").select_option(expiries[-1].isoformat())
        expect(panel(page, "Depth")).to_contain_text(f"BIG{expiries[-1]:%y%m%d}")

        firm = server.moc.firm("BUSY")
        order = {"op": "new", "symbol": symbols[0], "price": "1.00", "account_type": "customer"}
        pairs = [order | {"side": side, "quantity": size} for size in range(1, 351) for side in ("buy", "sell")]
        firm.post("/batch", {"commands": pairs})
        tape = panel(page, "Trades").locator("tbody td:nth-child(3)")
        expect(tape).to_have_text([str(size) for size in range(350, 250, -1)])

        server.stop()
        expect(page.get_by_role("alert")).to_contain_text(re.compile(r"No connection to the exchange since \d\d:"))
        server.start()
        firm.post("/batch", {"commands": pairs[:2]})
        expect(tape.first).to_have_text("1")
        expect(page.get_by_role("alert")).to_have_count(0)

        press(page, "Sign out")
        expect(page.get_by_label("MOC key")).to_be_focused()
        assert MOC_KEY not in page.evaluate("JSON.stringify(sessionStorage)")
