"""A dialog says what it will do, does no more, and takes what the console prints.

The tests share one exchange, so each keeps to its own firms and classes. Only the last moves the clock.
"""

import re

from playwright.sync_api import expect

from tests.console.steps import HOSTILE, column, fill, fill_in, list_class, look_up, panel, press, row, trade
from tests.support.client import legs

TODAY = "2026-11-02"
CONFLICT = "This was changed while the dialog was open."


def dialog(page):
    return page.locator("dialog").last


def effects(page):
    return dialog(page).locator(".effects")


def fault_beside(page, name):
    return dialog(page).locator(f'.field:has([name="{name}"]) + [role=alert]')


def states(moc, *symbols):
    return [moc.get(f"/classes/{symbol}")["state"] for symbol in symbols]


def commands_sent(page):
    """A list that fills with the body of each request that is no read and no preview."""
    sent = []
    page.on(
        "request", lambda each: each.method != "GET" and "preview" not in each.url and sent.append(each.post_data_json)
    )
    return sent


def test_an_adjustment_is_in_dollars_warns_of_an_obvious_error_and_keeps_to_the_price_it_showed(exchange, visit):
    moc = exchange.moc
    series, _ = list_class(moc, "ADJ")
    firm = moc.firm("ADJUSTED")
    moc.away(series, "7.00", "7.30")
    firm.order("sell", 3, "9.00", series, "broker_dealer")
    id = firm.order("buy", 3, "9.00", series, "broker_dealer", iso=True, time_in_force="ioc")["fills"][0]["trade_id"]
    with visit(exchange, "#errors", failed_requests=True) as page:
        press(page, f"Adjust trade {id}")
        expect(dialog(page)).to_contain_text("In dollars, such as 7.20.")
        fill(dialog(page), {"price": "720"})
        expect(effects(page)).to_contain_text("from $9.00 to $720.00")
        expect(effects(page)).to_contain_text("$213,300 more: $216,000 in place of $2,700")
        expect(effects(page)).to_contain_text("itself be an obvious error")

        fill_in(page, {"price": "$7.20", "reason": " "}, "Adjust price")
        expect(fault_beside(page, "reason")).to_have_text("Reason: This is required.")
        expect(effects(page)).to_contain_text("$540 less")
        expect(effects(page)).not_to_contain_text("obvious error")

        moc.post(f"/trades/{id}/adjust", {"price": "7.25", "reason": "By somebody else"})
        fill_in(page, {"reason": "Both agree"}, "Adjust price")
        expect(page.get_by_role("alert")).to_contain_text("Price was “9.00”, and is “7.25”.")
        assert moc.get(f"/trades/{id}")["trade"]["price"] == "7.25"
        press(dialog(page), "Adjust price")
        expect(page.get_by_role("status")).to_have_text(f"Trade {id} now stands at 7.20.")


def test_a_bust_lists_every_trade_of_the_package(exchange, visit):
    moc = exchange.moc
    low, high = list_class(moc, "BUST")
    moc.away(low, "5.00", "5.20")
    moc.away(high, "2.00", "2.20")
    leg = trade(moc.firm("BUSTED"), legs((1, low), (-1, high)), "3.00", 4)
    with visit(exchange, failed_requests=True) as page:
        look_up(page, leg)
        press(dialog(page), f"Trade {leg}")
        press(page, f"Bust trade {leg}")
        said = ["Busts 2 trades: 8 contracts, and $2,880 of premium.", "4 BUST 15Jan27 10 C", "4 BUST 15Jan27 20 C"]
        expect(effects(page).locator("li")).to_contain_text(said)


def test_pending_shows_the_limit_that_will_apply_and_a_class_goes_back_to_the_default(exchange, visit):
    moc = exchange.moc
    list_class(moc, "CIRC", extended_cnbbo={"percent": "7", "amount": "0.07"})
    path, due = "/classes/CIRC/extended-cnbbo", "2026-12-01T15:00:00Z"
    ids = [
        moc.post(path, {"percent": percent, "amount": "0.10", "effective_at": due})["id"] for percent in ("20", "30")
    ]
    with visit(exchange, "#classes", failed_requests=True) as page:
        listed = row(panel(page, "Classes"), "CIRCOpen")
        expect(listed).to_contain_text("30% or $0.10 from 2026-12-01")
        press(page, f"Withdraw circular {ids[1]}")
        expect(effects(page)).to_contain_text(f"Still pending: circular {ids[0]}, 20% or $0.10 from 2026-12-01")
        press(dialog(page), "Withdraw")
        expect(listed).to_contain_text("20% or $0.10 from 2026-12-01")

        press(page, "Schedule limit for CIRC")
        page.get_by_label("Waive the notice").check()
        past = {"percent": "10%", "amount": "$0.10", "effective_at": "2025-11-20 09:30:00", "reason": "A fast market"}
        fill_in(page, past, "Announce circular")
        expect(fault_beside(page, "effective_at")).to_contain_text("Takes effect: That time has passed.")
        fill(dialog(page), {"effective_at": ""})
        expect(effects(page)).to_contain_text("At once, the limit of CIRC is 10% or $0.10.")
        moc.post(f"/circulars/{ids[0]}/withdraw")
        press(dialog(page), "Announce circular")
        expect(page.get_by_role("alert")).to_contain_text(
            re.compile(f"Pending was “circular {ids[0]}, .*”, and is none")
        )
        assert moc.get(path)["percent"] == "7.00"
        press(dialog(page), "Announce circular")
        expect(listed).to_contain_text("10% or $0.10")

        press(page, "Schedule limit for CIRC")
        fill(dialog(page), {"kind": "default"})
        expect(effects(page)).to_contain_text("In two weeks, the limit of CIRC is the default (5% or $0.05).")
        page.get_by_label("Waive the notice").check()
        fill_in(page, {"reason": "Calm again"}, "Announce circular")
        expect(listed).to_contain_text("5% or $0.05 default")
        assert moc.get("/classes/CIRC")["uses_default_limit"]

        press(page, "Schedule default")
        fill(dialog(page), {"percent": "12.5%"})
        expect(effects(page)).to_contain_text(
            re.compile(r"the default limit is 12\.5% or \$0\.05\.It applies to .*CIRC")
        )
        press(dialog(page), "Announce circular")
        expect(listed).to_contain_text("12.5% or $0.05 default from 2026-11-16")


def test_the_kill_switch_counts_first_names_a_side_and_a_series_and_knows_of_a_lock_out(exchange, visit):
    moc = exchange.moc
    low, high = list_class(moc, "KILL")
    firm = moc.firm("KILLED", market_maker=True)
    for series in (low, high):
        firm.order("buy", 1, "1.00", series)
        firm.quote(series, ("0.90", 5), ("1.20", 5))
    with visit(exchange, "#participants") as page:
        press(page, "Kill Switch KILLED")
        expect(effects(page)).to_contain_text("Cancels 2 orders and 4 quote sides")
        expect(effects(page)).to_contain_text("KILLED can enter new orders straight away.")
        fill_in(page, {"symbol": "KILL"}, "Pull Kill Switch")
        expect(fault_beside(page, "symbol")).to_contain_text("Series: Name one series")
        fill(dialog(page), {"symbol": "KILL 15Jan27 10 C", "side": "buy"})
        expect(effects(page)).to_contain_text("Cancels 1 order and 1 quote side,")
        press(dialog(page), "Pull Kill Switch")
        expect(page.get_by_role("status")).to_contain_text("cancelled: 2.")
        expect(panel(page, "Kill Switch log")).to_contain_text("Only buy side, KILL 15Jan27 10 C")

        press(page, "Lock out KILLED")
        expect(effects(page)).to_contain_text("Cancels 1 order and 3 quote sides")
        press(dialog(page), "Lock out")
        press(page, "Kill Switch KILLED")
        expect(effects(page)).to_contain_text("KILLED stays locked out")
        expect(dialog(page)).not_to_contain_text("can enter")


def test_only_an_action_that_stops_trading_goes_ahead_of_its_effects(exchange, visit):
    moc = exchange.moc
    series, _ = list_class(moc, "SLOW")
    firm = moc.firm("WAITING")
    firm.order("buy", 1, "1.00", series)
    with visit(exchange, "#classes?class=SLOW") as page:
        held, sent = [], commands_sent(page)
        page.route(re.compile("preview=true"), lambda route: held.append(route))
        with page.expect_request(re.compile("preview=true")):
            press(page, f"Delist {series}")
        page.keyboard.press("Enter")
        expect(dialog(page).get_by_role("button", name="Delist")).to_be_disabled()
        held.pop().continue_()
        expect(effects(page)).to_contain_text("Cancels 1 order,")
        assert sent == []
        page.keyboard.press("Escape")

        press(page, "Change state of SLOW")
        fill_in(page, {"state": "halted"}, "Change state")
        expect(page.get_by_role("status")).to_have_text("SLOW is halted.")
        page.get_by_role("link", name="Participants").click()
        press(page, "Lock out WAITING")
        press(dialog(page), "Lock out")
        expect(page.get_by_role("status")).to_contain_text("WAITING is locked out.")


def test_listing_series_counts_only_new_ones_and_shows_warnings(exchange, visit):
    list_class(exchange.moc, "LIST")
    with visit(exchange, "#classes?class=LIST") as page:
        status = page.get_by_role("status")
        press(page, "List series")
        fill(dialog(page), {"symbols": "10 $20.00", "rights": "C"})
        expect(effects(page)).to_contain_text("Lists 0 new series. Listed already: 2.")
        press(dialog(page), "List series")
        expect(status).to_have_text("New series listed in LIST: 0. Listed already: 2.")

        press(page, "List series")
        fill_in(page, {"expiry": "2025-01-17", "symbols": "1,000"}, "List series")
        expect(fault_beside(page, "expiry")).to_contain_text("Expiry: That date has passed.")
        fill(dialog(page), {"expiry": "17Jan27"})
        expect(effects(page)).to_contain_text("Expiry: Sun 2027-01-17. Strikes: 1000.")
        warning = effects(page).locator(".warn").inner_text()
        assert "2027-01-17" in warning
        press(dialog(page), "List series")
        expect(status).to_have_text(f"New series listed in LIST: 2. {warning}")


def test_a_halt_leaves_closed_classes_alone_and_resume_gives_each_what_is_due(exchange, visit):
    moc = exchange.moc
    symbols = "HA", "HB", "HC"
    series, _ = list_class(moc, "HA", underlying="HALT", schedule="regular")
    list_class(moc, "HB", underlying="HALT", state="pre_open")
    list_class(moc, "HC", underlying="HALT", state="closed")
    firm = moc.firm("HALTED")
    for time_in_force in ("day", "day", "gtc"):
        firm.order("buy", 1, "1.00", series, time_in_force=time_in_force)
    with visit(exchange, "#classes", failed_requests=True) as page:
        status = page.get_by_role("status")
        press(page, "Halt or change many")
        fill(dialog(page), {"underlying": "HALT", "state": "closed"})
        expect(effects(page)).to_contain_text("Cancels 2 orders,")
        fill(dialog(page), {"state": "open"})
        expect(effects(page).locator(".warn")).to_contain_text("Takes HC from closed to open.")
        fill(dialog(page), {"state": "halted"})
        expect(effects(page)).to_contain_text("Takes HA from open to halted.Takes HB from pre-open to halted.")
        fill_in(page, {"reason": "News"}, "Change classes")
        expect(status).to_contain_text("Classes changed: 2 (HA, HB).")
        assert states(moc, *symbols) == ["halted", "halted", "closed"]

        press(page, "Halt or change many")
        fill_in(page, {"underlying": "HALT", "state": "resume", "reason": "All clear"}, "Change classes")
        expect(page.locator("dialog")).to_have_count(0)
        assert states(moc, *symbols) == ["open", "pre_open", "closed"]

        moc.patch("/classes/HB", {"action": "halt", "protections": {"max_quantity": 5}})
        press(page, "Change state of HB")
        expect(effects(page)).to_contain_text("Takes HB from halted to pre-open.")
        press(dialog(page), "Change state")
        expect(status).to_have_text("HB is pre-open.")

        press(page, "Halt or change many")
        fill(dialog(page), {"underlying": "HALT", "protections": "standard", "reason": "House policy"})
        expect(effects(page)).to_contain_text("Sets the protections of 3 classes (HA, HB, HC) to standard.")
        expect(effects(page)).to_contain_text("Replaces the figures that were set for HB.")


def test_the_calendar_says_what_closing_today_does_and_an_override_keeps_its_reason(exchange, visit):
    moc = exchange.moc
    series, _ = list_class(moc, "CAL", schedule="regular")
    list_class(moc, "AAMAN")
    moc.firm("CLOSEDOUT").order("buy", 1, "1.00", series)
    moc.patch("/classes/CAL", {"action": "halt"})
    with visit(exchange, "#calendar?calendar_to=2026-11-20", failed_requests=True) as page:
        status = page.get_by_role("status")
        press(page, f"Change {TODAY}")
        expect(effects(page)).to_contain_text(f"Makes Mon {TODAY} a day with no trading.That is today.")
        expect(effects(page)).to_contain_text("Takes CAL from halted to closed.")
        expect(effects(page)).to_contain_text(re.compile("Does not affect .*AAMAN.*, whose schedule is manual"))
        expect(effects(page)).to_contain_text(re.compile(r"Cancels \d+ order"))
        press(dialog(page), "Override")
        press(page, f"Restore {TODAY}")
        expect(effects(page)).to_contain_text("Takes CAL from closed to halted.")
        press(dialog(page), "Restore")
        expect(status).to_have_text(f"Restored: {TODAY} closes at 16:00.")
        assert states(moc, "CAL") == ["halted"]

        moc.post("/calendar/2026-11-12", {"closes_at": "14:00", "reason": HOSTILE})
        press(page, "Edit the override of 2026-11-12")
        fill_in(page, {}, "Override")
        expect(page.get_by_role("alert")).to_have_text("Nothing has been changed.")
        fill_in(page, {"closes_at": "15:00"}, "Override")
        expect(panel(page, "Overrides")).to_contain_text(f"Closes at 15:00{HOSTILE}")

        press(page, "Override a date")
        fill(dialog(page), {"date": "Thu 2026-11-12"})
        expect(page.get_by_label("Reason")).to_have_value(HOSTILE)
        expect(effects(page)).to_contain_text("Makes Thu 2026-11-12 a day with no trading.")
        moc.post("/calendar/2026-11-12", {"closes_at": "12:00", "reason": "A storm"})
        press(dialog(page), "Override")
        expect(page.get_by_role("alert")).to_contain_text("was “closes at 15:00”, and is “closes at 12:00”")
        press(dialog(page), "Override")
        expect(panel(page, "Overrides")).to_contain_text("2026-11-12ClosedA storm")
        expect(page.locator("img, b")).to_have_count(0)


def test_unticking_market_maker_says_what_goes_with_it(exchange, visit):
    moc = exchange.moc
    low, high = list_class(moc, "MAKE")
    firm = moc.firm("MAKER", market_maker=True, preferred_classes=["MAKE"])
    firm.quote(low, ("1.00", 5), ("1.20", 5))
    firm.quote(high, ("1.00", 5), None)
    with visit(exchange, "#participants") as page:
        sent = commands_sent(page)
        press(page, "Elections MAKER")
        page.get_by_label("Preferred in").fill("")
        expect(effects(page).locator("li")).to_have_text(["Drops its Preferred status in MAKE."])
        page.get_by_label("Preferred in").fill("make")
        page.get_by_role("checkbox", name="Market Maker").uncheck()
        said = ["MAKER stops being a Market Maker", "Drops its Preferred status in MAKE.", "Cancels 3 quote sides"]
        expect(effects(page).locator("li")).to_contain_text(said)
        assert len(firm.all("/quotes")) == 2
        press(dialog(page), "Confirm change")
        expect(row(panel(page, "Participants"), "MAKEREnabled")).to_contain_text("Order entry")
        assert sent == [{"market_maker": False, "reason": None}]


def test_an_edit_never_overwrites_what_somebody_else_changed_and_loses_nothing_typed(exchange, visit):
    moc = exchange.moc
    list_class(moc, "RACE", protections="standard")
    moc.firm("RACER")
    with visit(exchange, "#classes", failed_requests=True) as page:
        alert = page.get_by_role("alert")
        press(page, "Settings of RACE")
        fill(dialog(page), {"auction_ms": "1,500 ms", "reason": "Slower"})
        expect(effects(page)).to_contain_text("Changes Auction, ms from “100” to “1,500”.")
        moc.patch("/classes/RACE", {"auction_ms": 300, "exposure_ms": 200})
        # The second click must not confirm what the first brings up.
        dialog(page).get_by_role("button", name="Confirm change").dblclick()
        expect(alert).to_contain_text(CONFLICT)
        expect(alert.locator("li")).to_have_text(
            ["Auction, ms was “100”, and is “300”.", "Exposure, ms was “100”, and is “200”."]
        )
        for name, value in (("auction_ms", "1,500 ms"), ("exposure_ms", "200"), ("reason", "Slower")):
            expect(page.locator(f"[name={name}]")).to_have_value(value)
        assert moc.get("/classes/RACE")["auction_ms"] == 300
        sent = commands_sent(page)
        press(dialog(page), "Confirm change")
        expect(panel(page, "Classes")).to_contain_text("1,500 / 200 / 3,000 ms")
        assert sent == [{"auction_ms": 1500, "reason": "Slower"}]

        press(page, "Change state of RACE")
        fill(dialog(page), {"state": "pre_open"})
        moc.patch("/classes/RACE", {"action": "halt"})
        press(dialog(page), "Change state")
        expect(alert).to_contain_text("State was “open”, and is “halted”.")
        assert states(moc, "RACE") == ["halted"]
        page.keyboard.press("Escape")

        page.get_by_role("link", name="Participants").click()
        press(page, "Risk limits RACER")
        fill(dialog(page), {"activity.window_ms": "1,000 ms", "activity.premium": "$50,000"})
        expect(effects(page)).to_contain_text("trip at $50000.00 of premium within 1,000 ms")
        moc.post("/participants/RACER/risk-limits", {"quotes": {"window_ms": 500, "contracts": 50_000}})
        press(dialog(page), "Set limits")
        expect(alert).to_contain_text("Quotes: contracts was none, and is “50,000”.")
        press(dialog(page), "Set limits")
        expect(page.get_by_role("status")).to_contain_text("are set")
        limits = moc.get("/participants/RACER/risk-limits")
        assert (limits["quotes"]["contracts"], limits["activity"]["premium"]) == (50_000, "50000.00")


def test_a_change_to_many_classes_is_held_to_the_effects_that_were_shown(exchange, visit):
    moc = exchange.moc
    list_class(moc, "MANY")
    with visit(exchange, "#classes", failed_requests=True) as page:
        press(page, "Halt or change many")
        fill(dialog(page), {"underlying": "MANY", "protections": "standard", "reason": "House policy"})
        expect(effects(page)).to_contain_text("Sets the protections of MANY to standard.")
        moc.patch("/classes/MANY", {"protections": {"max_quantity": 5}})
        expect(effects(page)).to_contain_text("Replaces the figures that were set for MANY.")  # by a recount
        press(dialog(page), "Change classes")
        expect(page.get_by_role("alert")).to_contain_text("MANY: Protections was “none”, and is “size 5”.")
        assert moc.get("/classes/MANY")["protections"]["max_quantity"] == 5
        press(dialog(page), "Change classes")
        expect(page.get_by_role("status")).to_have_text("Classes changed: 1 (MANY).")


def test_an_outage_says_how_long_it_is_is_recorded_once_and_can_be_withdrawn(exchange, visit):
    moc = exchange.moc
    list_class(moc, "OUT")
    moc.firm("EXCUSED", market_maker=True, preferred_classes=["OUT"])
    with visit(exchange, "#compliance", failed_requests=True) as page:
        press(page, "Record an outage")
        fill(dialog(page), {"starts_at": "2025-11-02 09:00:00", "ends_at": f"{TODAY} 09:45", "class": "out"})
        expect(effects(page)).to_contain_text("Excuses 1 year, 45 minutes, from 2025-11-02 09:00:00 until")
        expect(effects(page)).to_contain_text("every Market Maker in OUT. Preferred now: EXCUSED in OUT.")
        expect(effects(page).locator(".warn").first).to_be_visible()
        fill_in(page, {"starts_at": f"{TODAY} 09:50", "reason": "A line was down"}, "Record outage")
        expect(fault_beside(page, "ends_at")).to_have_text("Until: An outage must end after it starts.")

        def lose_the_reply(route):
            route.fetch()
            route.abort()

        page.route(re.compile("/outages$"), lose_the_reply, times=1)
        fill_in(page, {"starts_at": f"{TODAY} 09:35"}, "Record outage")
        expect(page.get_by_role("alert")).to_contain_text("did not answer")
        dialog(page).get_by_role("button", name="Record outage").dblclick()
        expect(page.get_by_role("status")).to_contain_text("recorded already")
        (outage,) = moc.all("/outages")

        press(page, f"Withdraw outage {outage['id']}")
        expect(effects(page)).to_contain_text("Stops excusing 10 minutes")
        fill_in(page, {"reason": "  "}, "Withdraw outage")
        expect(fault_beside(page, "reason")).to_have_text("Reason: This is required.")
        fill_in(page, {"reason": "The wrong class"}, "Withdraw outage")
        expect(panel(page, "Outages")).to_contain_text(f"Withdrawn {TODAY} 10:00:00: The wrong class")
        assert [each["status"] for each in moc.all("/outages")] == ["withdrawn"]


def test_a_chain_and_a_revoked_key_say_what_they_will_change(exchange, visit):
    moc = exchange.moc
    old, _ = list_class(moc, "CHAIN")
    moc.firm("ONEKEY").order("buy", 1, "0.50", old)
    lines = f"symbol,bid,ask\n{old},1.00,1.10\nFRESH270115C00010000,1.00,1.10\nFRESH200117C00010000,1.00,1.10"
    with visit(exchange, "#classes") as page:
        press(page, "Load a chain")
        page.locator("[type=file]").set_input_files({"name": "c.csv", "mimeType": "text/csv", "buffer": lines.encode()})
        fill(dialog(page), {"schedule": "late"})
        said = [
            "Makes the class FRESH.",
            "Lists 1 new series",
            "Replaces the away quotes of 1 series",
            "Skips 1 row",
            "so Schedule “Late” was ignored. Change it in the Settings of CHAIN.",
        ]
        expect(effects(page).locator("li")).to_contain_text(said)
        assert moc.refused("GET", "/classes/FRESH")["status"] == 404
        page.keyboard.press("Escape")

        page.get_by_role("link", name="Participants").click()
        press(page, "Keys ONEKEY")
        press(page, "Revoke key")
        expect(effects(page)).to_contain_text("Leaves ONEKEY with no key")
        expect(effects(page)).to_contain_text("Open orders and quote sides of ONEKEY: 1.")


def test_a_fault_stands_beside_its_field_in_an_operators_words(exchange, visit):
    list_class(exchange.moc, "TAKEN")
    with visit(exchange, "#classes", failed_requests=True) as page:
        press(page, "Make a class")
        fill_in(page, {"symbol": " ", "auction_ms": "1,5"}, "Make class")
        expect(fault_beside(page, "symbol")).to_have_text("Symbol: This is required.")
        expect(fault_beside(page, "auction_ms")).to_contain_text("Auction, ms: “1,5” is not a whole number")
        fill_in(page, {"symbol": "taken", "auction_ms": ""}, "Make class")
        expect(page.get_by_role("alert")).to_have_text("Symbol: The class TAKEN already exists.")
        limit = {"extended_cnbbo.percent": "60%", "extended_cnbbo.amount": "$0.10"}
        fill_in(page, {"symbol": "FREE", **limit}, "Make class")
        expect(fault_beside(page, "extended_cnbbo.percent")).to_contain_text("Limit percentage: Must be from 3 to 50")
        figures = {
            "protections.max_quantity": "50,000",
            "protections.band_percent": "10%",
            "protections.band_amount": "$0.10",
        }
        fill_in(page, {"extended_cnbbo.percent": "10%", "protections": "figures", **figures}, "Make class")
        expect(row(panel(page, "Classes"), "FREE")).to_contain_text("size 50,000, band 10% or $0.10, spread $5.00")


def test_unguarded_series_are_shown_and_a_reload_keeps_what_was_chosen(exchange, visit):
    moc = exchange.moc
    quoted, _ = list_class(moc, "BARE", protections="standard")
    moc.post("/series", {"symbols": ["BARE270219C00030000"]})
    moc.away(quoted, "1.00", "1.10")
    moc.firm("FOUND")
    with visit(exchange, "#classes") as page:
        press(page, "2 unguarded series in BARE")
        expect(column(panel(page, "Series with no quote"), 1)).to_have_text(["BARE 15Jan27 20 C", "BARE 19Feb27 30 C"])
        press(page, "Close")

        page.get_by_label("Find a class").fill("bare")
        page.get_by_label("Class", exact=True).select_option("BARE")
        page.get_by_label("Expiry").select_option("2027-02-19")
        page.reload()
        expect(column(panel(page, "Classes"), 1)).to_have_text(["BARE"])
        expect(column(panel(page, "Series"), 1)).to_have_text(["30.00"])
        expect(column(panel(page, "Series"), 2)).to_contain_text("No quote")

        page.get_by_role("link", name="Participants").click()
        page.get_by_label("Find a firm").fill("foun")
        page.reload()
        expect(column(panel(page, "Participants"), 1)).to_have_text(["FOUND"])

        page.get_by_role("link", name="Compliance").click()
        press(page, "Month before")
        page.reload()
        expect(page.locator(".month")).to_have_text("October 2026")
        press(page, "Month after")
        expect(page.locator(".month")).to_have_text("November 2026")


def test_an_opening_says_how_much_will_trade_and_closing_a_date_what_expires_on_it(exchange, visit):
    moc = exchange.moc
    low, high = list_class(moc, "OPNG", schedule="regular")
    moc.post("/series", {"symbols": ["OPNG261119C00010000"]})
    moc.patch("/classes/OPNG", {"action": "halt"})
    firm = moc.firm("OPENER")
    for side, quantity, series in (("buy", 1200, low), ("sell", 1500, low), ("buy", 3, high), ("sell", 3, high)):
        firm.order(side, quantity, "1.00", series)
    with visit(exchange, "#classes") as page:
        press(page, "Change state of OPNG")
        expect(effects(page)).to_contain_text("The opening trades 1,203 contracts in 2 series.")
        expect(effects(page)).not_to_contain_text("Cancels no order")
        page.keyboard.press("Escape")
        page.get_by_role("link", name="Calendar").click()
        press(page, "Change 2026-11-19")
        expect(effects(page)).to_contain_text("2026-11-19 is the expiry of 1 series, which could not trade")


def test_an_adjustment_past_a_customers_limit_is_refused_before_it_is_confirmed(exchange, visit):
    series, _ = list_class(exchange.moc, "LIMIT")
    firm = exchange.moc.firm("LIMITED")
    firm.order("sell", 1, "2.00", series, "broker_dealer")
    id = firm.order("buy", 1, "2.10", series)["fills"][0]["trade_id"]
    with visit(exchange, failed_requests=True) as page:
        look_up(page, id)
        press(dialog(page), f"Trade {id}")
        press(page, f"Adjust trade {id}")
        fill(dialog(page), {"price": "2.11"})
        expect(effects(page)).to_contain_text("is a customer's, and traded with a limit of 2.10.")


def test_moving_the_clock_says_what_falls_due(exchange, visit):
    moc = exchange.moc
    moc.patch("/classes", {"schedule": "manual"})
    series, _ = list_class(moc, "TICK", schedule="regular")
    moc.post("/series", {"symbols": ["TICK261102C00010000"]})
    moc.firm("OVERNIGHT").order("buy", 1, "1.00", series)
    with visit(exchange, "#orders") as page:
        press(page, "Move clock")
        fill(dialog(page), {"advance_ms": "5", "unit": "Hours"})
        said = [f"Moves the clock by 5 hours, to Mon {TODAY} 15:00:00. It cannot go back."]
        expect(effects(page).locator("li")).to_have_text(said)
        moc.wait(3_600_000)  # by somebody else, which must not take this move any further
        fill(dialog(page), {"advance_ms": "24"})
        expect(effects(page)).to_contain_text("Passes the close of TICK.Cancels 1 order")
        fill(dialog(page), {"advance_ms": "6"})
        said = [
            f"by 5 hours, to Mon {TODAY} 16:00:00",
            "Takes TICK from open to closed.",
            "Cancels 1 order, which cannot be undone.",
            "Delists 1 series",
        ]
        expect(effects(page).locator("li")).to_contain_text(said)
        press(dialog(page), "Move clock")
        expect(page.get_by_role("status")).to_contain_text("16:00:00")
        assert (states(moc, "TICK"), len(moc.all("/series", **{"class": "TICK"}))) == (["closed"], 2)
