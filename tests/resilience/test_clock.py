"""The wall clock steps, and durations do not notice."""

import time

import pytest

from exchange.model.times import MILLISECOND, SECOND, parse_time
from exchange.sequencer import clock as clock_module
from exchange.sequencer.clock import Clock
from tests.resilience import faults
from tests.support.client import order_body
from tests.support.postgres import findings, sql
from tests.support.venues import Served, eventually


class Machine:
    def __init__(self, monkeypatch):
        self.wall, self.monotonic = parse_time("2027-01-04T15:00:00Z"), 0
        monkeypatch.setattr(clock_module, "time_ns", lambda: self.wall * 1_000)
        monkeypatch.setattr(clock_module, "monotonic_ns", lambda: self.monotonic * 1_000)

    def run(self, clock, seconds, idle=False):
        """Gives the clock's readings, two a second."""
        readings = []
        for _ in range(2 * seconds):
            self.wall, self.monotonic = self.wall + SECOND // 2, self.monotonic + SECOND // 2
            clock.follow_the_wall(idle)
            readings.append(clock.now())
        return readings


@pytest.mark.parametrize(("idle", "seconds"), [(False, 1_202), (True, 125)])
def test_a_lead_is_logged_and_worked_off_without_going_back(monkeypatch, caplog, idle, seconds):
    machine = Machine(monkeypatch)
    clock = Clock()
    machine.wall -= 12 * SECOND
    readings = machine.run(clock, seconds, idle)
    paces = {later - earlier for earlier, later in zip(readings, readings[1:], strict=False)}  # noqa: RUF007
    assert min(paces) == (250_000 if idle else 495_000)
    assert abs(clock.now() - machine.wall) <= MILLISECOND
    assert caplog.text.count("12.000 s ahead of the wall clock") == 1


def test_a_database_that_is_ahead_is_carried_on_from(monkeypatch):
    machine = Machine(monkeypatch)
    clock, ahead = Clock(), machine.wall + 60 * SECOND
    clock.resume(ahead)
    assert ahead + 9 * SECOND < machine.run(clock, 10)[-1] < ahead + 10 * SECOND
    clock.resume(ahead)
    assert clock.now() > ahead + 9 * SECOND


@pytest.mark.parametrize("step_s", [-12, 3_600])
def test_an_auction_and_a_session_keep_their_length_when_the_wall_clock_steps(database, tmp_path, step_s):
    offset = tmp_path / "offset"
    offset.symlink_to("0")
    with Served("--database-url", database, prelude=faults.wall_clock_offset_from(offset)) as server:
        server.moc.list_xyz(auction_ms=2_000)
        firm = server.moc.firm("FIRM")
        session = firm.post("/sessions", {"timeout_ms": 60_000})["id"]
        began = time.monotonic()
        primary = {"price": "1.00", "account_type": "broker_dealer"}
        firm.post("/auctions", {"order": order_body("sell", 10, None), "primary": primary})
        (tmp_path / "next").symlink_to(str(step_s))
        (tmp_path / "next").replace(offset)

        eventually(lambda: firm.get("/auctions/1")["status"] == "ended", seconds=8)
        assert time.monotonic() - began >= 2
        assert firm.post(f"/sessions/{session}/heartbeat")["status"] == "open"
        ahead_s = parse_time(firm.get("/clock")["now"]) / SECOND - time.time()
        assert abs(ahead_s - max(step_s, 0)) < 5
        assert ("ahead of the wall clock" if step_s < 0 else "stepped forward") in server.output
    assert sql(database, "SELECT ended_at - ends_at < '1 s' AS prompt FROM auctions") == [{"prompt": True}]
    assert findings(database) == []


def test_on_the_wall_clock_a_series_expires_at_midnight_unaided(database, tmp_path):
    offset = tmp_path / "offset"
    offset.symlink_to(str(int(parse_time("2027-01-16T04:00:00Z") / SECOND - time.time())))
    with Served("--database-url", database, prelude=faults.wall_clock_offset_from(offset)) as server:
        server.moc.list_xyz()
        firm = server.moc.firm("FIRM")
        firm.order("buy", 1, "1.00", time_in_force="gtc")
        (tmp_path / "next").symlink_to(str(int(offset.readlink().name) + 3_600))
        (tmp_path / "next").replace(offset)
        eventually(lambda: firm.get("/orders/1")["cancel_reason"] == "expired")
        assert firm.refused("POST", "/orders", order_body("sell", 1, "1.00"))["code"] == "unknown_series"


def test_on_the_wall_clock_many_classes_close_without_holding_up_another_or_a_session(database, tmp_path):
    def set_wall_clock(to):
        (tmp_path / "next").symlink_to(str(int(parse_time(to) / SECOND - time.time())))
        (tmp_path / "next").replace(tmp_path / "offset")

    set_wall_clock("2026-11-02T20:00:00Z")
    prelude = faults.wall_clock_offset_from(tmp_path / "offset") + faults.SLOW_CLOSES
    with Served("--database-url", database, prelude=prelude) as server:
        moc, symbols = server.moc, [f"R{number:02}270115C00010000" for number in range(30)]
        moc.list_xyz(schedule="late")
        moc.call("POST", "/chains", "symbol,bid,ask\n" + ",1,2\n".join([*symbols, ""]), schedule="regular")
        firm = moc.firm("FIRM")
        set_wall_clock("2026-11-02T21:00:00Z")
        eventually(lambda: moc.get("/classes/R00")["state"] == "closed")
        session = firm.post("/sessions", {"timeout_ms": 1_500})["id"]
        assert firm.refused("POST", "/orders", order_body("buy", 1, "1.00", symbols[-1]))["code"] == "class_not_open"
        firm.order("buy", 1, "1.00", time_in_force="session", session_id=session)
        assert moc.get("/classes/R28")["state"] == "open"
        while moc.get("/classes/R28")["state"] == "open":
            assert firm.post(f"/sessions/{session}/heartbeat")["status"] == "open"
            assert firm.get("/clock")["now"] < "2026-11-02T21:01"
        assert firm.get("/orders/1")["status"] == "open"
