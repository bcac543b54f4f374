"""The 99% obligation, on the manual clock. It starts on Monday 2 November 2026, at 10:00 in New York."""

import pytest

from tests.support.client import A, B, C
from tests.support.postgres import sql

HOUR = 3_600


class Desk:
    """XYZ, not yet open, with the series A and B, and MM1 Preferred in it."""

    def __init__(self, moc):
        self.moc = moc
        moc.post("/classes", {"symbol": "XYZ", "ticks": "all_penny", "state": "pre_open"})
        self.list(A, B)
        self.maker = moc.firm("MM1", market_maker=True, preferred_classes=["XYZ"])

    def list(self, *symbols):
        self.moc.post("/series", {"symbols": symbols})

    def state(self, state):
        self.moc.patch("/classes/XYZ", {"state": state})

    def quote(self, *symbols, bid="1.00"):
        for symbol in symbols:
            self.maker.quote(symbol, (bid, 10), ("2.00", 10))

    def wait(self, seconds):
        self.moc.wait(round(seconds * 1_000))

    def wait_until(self, time):
        self.moc.wait_until(time)

    def open_for(self, seconds):
        self.state("open")
        self.wait(seconds)
        self.state("closed")

    def outage(self, starts, ends, **scope):
        times = {"starts_at": f"2026-11-02T{starts}Z", "ends_at": f"2026-11-02T{ends}Z"}
        self.moc.post("/outages", {**times, "reason": "Network", **scope})

    def rows(self, period="day", **filters):
        return self.moc.all("/reports/preferred_quoting", **{"participant": "MM1", "period": period, **filters})

    def seconds(self, period="day", **filters):
        """(quoted, owed) for each period."""
        return {
            row["period_start"]: (float(row["seconds_quoted"]), float(row["seconds_owed"]))
            for row in self.rows(period, **filters)
        }

    def today(self):
        return self.seconds()["2026-11-02"]


@pytest.fixture
def desk(venue):
    return Desk(venue.moc)


def test_only_the_time_that_the_class_is_open_is_owed(desk):
    desk.quote(A)
    desk.wait(500)
    assert desk.rows() == []

    desk.state("open")
    desk.wait(100)
    desk.state("halted")
    desk.wait(1_000)
    desk.open_for(50)
    desk.wait(1_000)
    assert desk.today() == (150, 2 * 150)


def test_a_series_is_quoted_only_while_both_sides_stand(desk):
    desk.state("open")
    desk.maker.quote(A, ("1.00", 10), None)
    desk.maker.quote(B, None, ("2.00", 10))
    desk.wait(7)
    assert desk.today() == (0, 14)

    desk.quote(A)
    desk.wait(10)
    desk.quote(A, bid="1.05")  # a new bid in place of the old leaves no gap
    desk.wait(20)
    taker = desk.moc.firm("BD")
    taker.order("sell", 9, "1.05")
    desk.wait(40)
    taker.order("sell", 1, "1.05")
    desk.maker.order("buy", 10, "1.00", account_type="market_maker")  # an order is not a quote
    desk.moc.firm("MM2", market_maker=True).quote(A, ("1.00", 1), ("2.00", 1))  # nor is another firm's quote its own
    desk.wait(80)
    assert desk.today() == (10 + 20 + 40, 2 * 157)


@pytest.mark.parametrize(
    ("late_s", "percent", "meets"), [(0, "100.00", True), (10, "99.00", True), (10.001, "98.99", False)]
)
def test_the_mark_is_exactly_99_percent(desk, late_s, percent, meets):
    desk.state("open")
    desk.wait(late_s)
    desk.quote(A, B)
    desk.wait(1_000 - late_s)
    for period in ("day", "month"):
        assert [(row["percent_quoted"], row["meets_obligation"]) for row in desk.rows(period)] == [(percent, meets)]


def test_a_series_added_intraday_is_exempt_on_that_day_only(desk):
    desk.state("open")
    desk.list(C)  # at the very time of the opening, but after it
    desk.quote(C)
    desk.wait(100)
    desk.state("halted")
    desk.list("XYZ270115P00010000")  # a halt does not start the day again
    desk.open_for(100)
    desk.wait_until("2026-11-03T09:00:00-05:00")
    desk.list("XYZ270115P00020000")  # before the opening
    desk.open_for(10)
    assert desk.seconds() == {"2026-11-02": (0, 2 * 200), "2026-11-03": (0, 5 * 10)}


def test_a_series_added_to_a_class_that_stayed_open_overnight_is_added_intraday(desk):
    desk.state("open")
    desk.wait_until("2026-11-03T01:00:00-05:00")
    desk.list(C)
    desk.wait_until("2026-11-04T01:00:00-05:00")
    assert desk.seconds() == {
        "2026-11-02": (0, 2 * 14 * HOUR),
        "2026-11-03": (0, 2 * 24 * HOUR),
        "2026-11-04": (0, 3 * HOUR),
    }


def test_a_series_is_exempt_while_it_has_nine_months_or_more_to_run(desk):
    desk.list("XYZ270801C00010000", "XYZ270802C00010000")
    desk.quote("XYZ270802C00010000")
    desk.open_for(100)
    desk.wait_until("2026-11-03T10:00:00-05:00")
    desk.open_for(100)
    assert desk.seconds() == {"2026-11-02": (0, 3 * 100), "2026-11-03": (0, 4 * 100)}


@pytest.mark.parametrize("closes", [True, False])
def test_a_series_is_owed_on_its_last_day_and_not_after(desk, closes):
    desk.list("XYZ261102C00010000")
    desk.state("open")
    desk.wait(HOUR)
    if closes:  # which delists it
        desk.state("closed")
        desk.state("open")
    desk.wait_until("2026-11-03T01:00:00-05:00")
    assert desk.seconds() == {"2026-11-02": (0, (2 * 14 + (1 if closes else 14)) * HOUR), "2026-11-03": (0, 2 * HOUR)}


@pytest.mark.parametrize(
    ("scope", "excused"),
    [
        ({}, True),
        ({"class": "XYZ"}, True),
        ({"participant": "MM1"}, True),
        ({"class": "XYZ", "participant": "MM1"}, True),
        ({"class": "ABC"}, False),
        ({"participant": "MM2"}, False),
        ({"class": "ABC", "participant": "MM1"}, False),
    ],
)
def test_an_outage_excuses_those_that_it_names(desk, report, scope, excused):
    desk.moc.post("/classes", {"symbol": "ABC"})
    desk.moc.firm("MM2", market_maker=True)
    desk.state("open")
    desk.wait(60)
    desk.quote(A, B)
    desk.wait(540)
    # Recorded afterwards, and overlapping: together, from before the opening until 30 s after the quotes came.
    desk.outage("14:00:00", "15:01:00", **scope)
    desk.outage("15:00:30", "15:01:30", **scope)

    assert desk.today() == ((2 * 510, 2 * 510) if excused else (2 * 540, 2 * 600))
    assert report("outages", "ends_at class participant", **{"from": "2026-11-02T15:01:10Z"}) == [
        ("2026-11-02T15:01:30.000000Z", scope.get("class"), scope.get("participant"))
    ]


def test_a_day_that_is_excused_whole_has_no_row(desk):
    desk.open_for(60)
    assert desk.today() == (0, 120)
    desk.outage("15:00:00", "15:01:00")
    assert desk.rows("day") == desk.rows("month") == []


@pytest.mark.parametrize("lock_out", [False, True])
def test_the_kill_switch_is_no_excuse(desk, lock_out):
    desk.quote(A, B)
    desk.state("open")
    desk.wait(90)
    desk.maker.post("/participants/MM1/kill-switch", {"scope": "quotes", "lock_out": lock_out})
    desk.wait(10)
    assert desk.today() == (180, 200)


def test_a_firm_owes_only_while_it_is_preferred_and_only_in_that_class(desk):
    desk.moc.post("/classes", {"symbol": "ABC", "state": "pre_open"})
    desk.list("ABC270115C00010000")
    desk.moc.patch("/classes/ABC", {"state": "open"})
    desk.quote(A)
    desk.state("open")
    for classes, seconds in ([["XYZ"], 10], [[], 100], [["ABC"], 1_000], [["ABC", "XYZ"], 20]):
        desk.moc.patch("/participants/MM1", {"preferred_classes": classes})
        desk.wait(seconds)
    assert desk.seconds(**{"class": "XYZ"}) == {"2026-11-02": (30, 60)}
    assert desk.seconds(**{"class": "ABC"}) == {"2026-11-02": (0, 1_020)}


def test_a_month_weighs_its_days_by_their_seconds_and_ends_at_midnight_in_new_york(desk):
    desk.open_for(100)
    desk.wait_until("2026-11-30T18:00:00-05:00")
    desk.state("pre_open")
    desk.quote(A, B)
    desk.open_for(8 * HOUR)

    assert desk.seconds() == {
        "2026-11-02": (0, 200),
        "2026-11-30": (12 * HOUR, 12 * HOUR),
        "2026-12-01": (4 * HOUR, 4 * HOUR),
    }
    assert desk.seconds("month") == {"2026-11-01": (12 * HOUR, 12 * HOUR + 200), "2026-12-01": (4 * HOUR, 4 * HOUR)}
    # A date picks the month that holds it, and the month is still whole.
    assert [(row["period_end"], row["percent_quoted"]) for row in desk.rows("month", date="2026-11-02")] == [
        ("2026-11-30", "99.53")
    ]


@pytest.mark.parametrize(("eve", "day", "hours"), [("2027-03-13", "2027-03-14", 23), ("2027-11-06", "2027-11-07", 25)])
def test_a_day_on_which_the_clocks_change_has_its_true_length(desk, eve, day, hours):
    desk.wait_until(f"{eve}T17:00:00Z")
    desk.list("XYZ271119C00010000")
    desk.quote("XYZ271119C00010000")
    desk.open_for(48 * HOUR)
    assert desk.seconds(date=day) == {day: (hours * HOUR, hours * HOUR)}


def test_sql_counts_to_the_last_command_whatever_its_time_zone(desk, database):
    desk.state("open")
    desk.wait(100)
    query = "SELECT period_start::text, seconds_owed FROM reporting.preferred_quoting WHERE period = 'day'"

    assert sql(f"{database} options='-c TimeZone=Pacific/Kiritimati'", query) == [
        {"period_start": "2026-11-02", "seconds_owed": 200}
    ]
    assert sql(f"{database} options='-c exchange.now=2026-11-02T15:10:00Z'", query)[0]["seconds_owed"] == 1_200
