"""Running a venue from the console. The tests share one exchange, so each keeps to its own firms and classes."""

import subprocess

from playwright.sync_api import expect

from tests.console.steps import HOSTILE, fill_in, list_class, look_up, panel, press, row, trade
from tests.support.client import legs
from tests.support.venues import EXCHANGE, clean_environment


def test_schedules_and_protections_are_set_for_one_class_or_many_and_an_opening_shows(exchange, visit):
    moc = exchange.moc
    series, _ = list_class(moc, "ONE", underlying="BOTH", state="pre_open")
    list_class(moc, "TWO", underlying="BOTH")
    list_class(moc, "SOLO")
    firm = moc.firm("EARLY")
    with visit(exchange, failed_requests=True) as page:
        look_up(page, series)
        firm.order("buy", 7, "2.10", series)
        firm.order("sell", 5, "2.10", series)
        expect(panel(page, "Depth")).to_contain_text("Would open5 at 2.10")
        expect(row(panel(page, "Chain"), "10.00")).to_contain_text("5 at 2.10")

        page.get_by_role("link", name="Classes").click()
        classes, status, alert = panel(page, "Classes"), page.get_by_role("status"), page.get_by_role("alert")
        press(page, "Settings of ONE")
        figures = {"protections.max_quantity": "many", "protections.max_spread": ""}
        fill_in(page, {"schedule": "late", "protections": "figures", **figures}, "Confirm change")
        expect(alert).to_contain_text("Largest quantity: ")
        fill_in(page, {"protections.max_quantity": "2,500"}, "Confirm change")
        expect(classes).to_contain_text("ONEOpenLatesize 2,500, band 50% or $0.50")
        assert moc.get("/classes/ONE")["protections"]["max_spread"] is None
        press(page, "Settings of ONE")
        fill_in(page, {}, "Confirm change")
        expect(alert).to_have_text("Nothing has been changed.")
        fill_in(page, {"protections": "none"}, "Confirm change")
        expect(classes).to_contain_text("ONEOpenLateNone")

        press(page, "Halt or change many")
        both = {"underlying": "BOTH", "state": "halted", "protections": "standard", "reason": "News"}
        fill_in(page, both, "Change classes")
        expect(status).to_have_text("Classes changed: 2 (ONE, TWO).")
        expect(classes).to_contain_text("TWOHaltedManualStandard")
        expect(classes).to_contain_text("SOLOOpenManualNone")

        press(page, "Halt or change many")
        expect(page.get_by_role("dialog")).to_be_visible()
        moc.patch("/classes/SOLO", {"underlying": "MOVED"})  # by someone else, meanwhile
        fill_in(page, {"underlying": "SOLO", "state": "halted", "reason": "News"}, "Change classes")
        expect(status).to_contain_text("No class has the underlying SOLO")
        press(page, "Halt or change many")
        fill_in(page, {"state": "resume", "reason": "All clear"}, "Change classes")
        expect(row(classes, "Halted")).to_have_count(0)


def test_a_date_is_closed_shortened_and_restored(exchange, visit):
    with visit(exchange, "#calendar") as page:
        # Not by role, which is slow among a year's rows.
        days, overrides = (page.locator(f'[aria-label="{name}"]') for name in ("Trading days", "Overrides"))
        expect(days).to_contain_text("Fri 2026-11-2709:3013:00Half day")
        page.get_by_text("Override a date").click()
        fill_in(page, {"date": "2026-11-10", "reason": HOSTILE}, "Override")
        expect(overrides).to_contain_text(f"2026-11-10Closed{HOSTILE}")
        expect(days).not_to_contain_text("2026-11-10")

        page.get_by_label("Change 2027-07-06").click()  # in summer time
        fill_in(page, {"kind": "time", "closes_at": "14:00"}, "Override")
        expect(days).to_contain_text("2027-07-0609:3014:00Override")

        page.get_by_label("Restore 2026-11-10").click()
        fill_in(page, {}, "Restore")
        expect(days).to_contain_text("2026-11-1009:3016:00")


def test_risk_limits_are_set_and_a_trip_is_listed(exchange, visit):
    series, _ = list_class(exchange.moc, "RISK")
    firm = exchange.moc.firm("RISKY")
    with visit(exchange, "#participants", failed_requests=True) as page:
        press(page, "Risk limits RISKY")
        fill_in(page, {"activity.contracts": "10", "activity.premium": "9000.10"}, "Set limits")
        expect(page.get_by_role("alert")).to_contain_text("Activity: window, ms: ")
        fill_in(page, {"activity.window_ms": "1000"}, "Set limits")
        expect(page.get_by_role("status")).to_contain_text("are set")
        limit = {"window_ms": 1000, "trades": None, "contracts": 10, "premium": "9000.10"}
        assert firm.get("/participants/RISKY/risk-limits") == {"quotes": None, "activity": limit}

        trade(firm, series, "1.00", 6)
        page.reload()
        expect(panel(page, "Risk limit trips")).to_contain_text("RISKYActivity1,000 ms212 of 101200.00 of 9000.10")
        expect(panel(page, "Kill Switch log")).to_contain_text("RISKY Lock-outRisk limit")
        press(page, "Risk limits RISKY")
        expect(page.get_by_label("Activity: premium")).to_have_value("9000.10")


def test_obvious_errors_are_adjusted_and_busted(exchange, visit):
    moc = exchange.moc
    series, _ = list_class(moc, "ERR")
    firm = moc.firm("CLUMSY")
    moc.away(series, "1.00", "1.10")
    ids = []
    for _ in range(2):
        firm.order("sell", 1, "3.00", series, "broker_dealer")
        sweep = firm.order("buy", 1, "3.00", series, "broker_dealer", iso=True, time_in_force="ioc")
        ids.append(sweep["fills"][0]["trade_id"])
    with visit(exchange, "#errors") as page:
        errors, corrections = panel(page, "Obvious errors"), panel(page, "Corrections")
        expect(row(errors, "ERR 15Jan27 10 C13.001.100.25")).to_have_count(2)
        press(errors, f"Adjust trade {ids[0]}")
        fill_in(page, {"price": "1.25", "reason": HOSTILE}, "Adjust price")
        expect(corrections).to_contain_text(f"Adjusted 3.00 to 1.25CLUMSYCLUMSY{HOSTILE}")
        expect(row(errors, "ERR 15Jan27")).to_have_count(1)

        press(corrections, f"Explain trade {ids[0]}")
        why = page.get_by_role("dialog", name="Why this fill?")
        expect(why).to_contain_text("StatusAdjustedOriginal price3.00")
        press(why, "Bust trade")
        expect(page.get_by_role("dialog").last).to_contain_text("A bust is final.")
        fill_in(page, {"reason": "Both agree"}, "Bust trade")
        expect(why).to_contain_text("Busted at 1.25Both agree")
        expect(why.locator("footer button")).to_have_text(["Close"])
        expect(page.locator("img, b")).to_have_count(0)
        press(why, "Close")

        page.get_by_label("Obvious errors from").fill("2026-10-30")
        page.get_by_label("Obvious errors to").fill("2026-11-01")
        expect(errors).to_contain_text("No trade on these dates")


def test_a_package_is_busted_whole_and_the_tape_follows_corrections(exchange, visit):
    moc = exchange.moc
    low, high = list_class(moc, "PACK", state="pre_open")
    moc.patch("/classes/PACK", {"state": "open"})  # so that quotes are owed today
    moc.away(low, "5.00", "5.20")
    moc.away(high, "2.00", "2.20")
    firm = moc.firm("SPREADER", market_maker=True)
    single, leg = trade(firm, low, "5.10"), trade(firm, legs((1, low), (-1, high)), "3.00")
    moc.wait(1_000)
    with visit(exchange) as page:
        tape = panel(page, "Trades")
        expect(row(tape, "PACK")).to_have_count(3)
        moc.post(f"/trades/{single}/adjust", {"price": "5.15", "reason": "Both agree"})
        expect(tape).to_contain_text("PACK 15Jan27 10 C15.15Adjusted")

        look_up(page, leg)
        press(page.get_by_role("dialog"), f"Trade {leg}")
        expect(page.locator("dialog footer button")).to_have_text(["Bust…", "Close"])
        press(page, f"Bust trade {leg}")
        expect(page.get_by_role("dialog").last).to_contain_text("the whole package is busted with it")
        fill_in(page, {"reason": "Wrong legs"}, "Bust whole package")
        expect(row(tape, "PACK").filter(has_text="Busted")).to_have_count(2)
        press(page, "Close")

        page.get_by_role("link", name="Compliance").click()
        expect(panel(page, "All Market Makers")).to_contain_text("SPREADERPACK0.00%")


def test_the_feed_and_the_tape_work_once_events_are_archived(exchange, visit, tmp_path):
    moc = exchange.moc
    series, _ = list_class(moc, "OLD")
    firm = moc.firm("VETERAN")
    order = {"op": "new", "symbol": series, "price": "1.00", "account_type": "customer"}
    pairs = [order | {"side": side, "quantity": size} for size in range(1, 121) for side in ("buy", "sell")]
    firm.post("/batch", {"commands": pairs})
    moc.wait_until("2026-11-03T15:00:00Z")
    firm.order("buy", 1, "0.50", series)
    command = [EXCHANGE, "archive", tmp_path, "--before", "2026-11-03", "--database-url", exchange.conninfo]
    subprocess.run(command, env=clean_environment(), check=True, capture_output=True)
    assert moc.refused("GET", "/market-data", after=1)["code"] == "events_archived"
    with visit(exchange) as page:
        sizes = panel(page, "Trades").locator("tbody td:nth-child(3)")
        expect(sizes).to_have_text([str(size) for size in range(120, 20, -1)])
        sizes.first.click()
        expect(page.get_by_role("dialog")).to_contain_text("120 OLD 15Jan27 10 C at 1.00")
        trade(firm, series, "1.00", 777)
        page.mouse.move(0, 0)
        expect(sizes.first).to_have_text("777")
