"""POST /chains and `exchange load-chain`. The reading of files is tested in tests/chains."""

import pytest
from click.testing import CliRunner

from api.cli.load_chain import load_chain
from exchange.chains import loading
from exchange.model.errors import Rejected
from exchange.store.database import Unavailable
from tests.chains.packing import with_styles
from tests.chains.reading import SAMPLES
from tests.support.client import MOC_KEY, order_body

SPX, SPXW = "SPX270115C04000000", "SPXW270115C04000000"
CHAIN = f"symbol,bid,ask\n{SPX},3.50,3.60\n{SPXW},3.51,3.53"


def test_new_classes_allow_their_own_prices_and_one_kill_switch_reaches_them(venue):
    loaded = venue.moc.call("POST", "/chains", CHAIN)
    assert (loaded["warnings"], loaded["classes"]) == ([], [
        {"symbol": "SPX", "underlying": "SPX", "ticks": "penny"},
        {"symbol": "SPXW", "underlying": "SPX", "ticks": "all_penny"},
    ])  # fmt: skip
    venue.restart()
    firm = venue.moc.firm("FIRM")
    for symbol, price in ((SPX, "3.50"), (SPXW, "3.51")):
        firm.post("/orders", order_body("buy", 1, price, symbol))
    assert firm.post("/participants/FIRM/kill-switch", {"underlying": "SPX"})["cancelled"] == 2


def test_a_class_that_exists_keeps_its_settings_and_the_reply_warns(venue):
    def warnings(**query):
        loaded = venue.moc.call("POST", "/chains", f"symbol,bid,ask\n{SPXW},3.51,3.53", **query)
        assert loaded["classes"] == [{"symbol": "SPXW", "underlying": "SPXW", "ticks": "penny"}]
        return [warning.removesuffix(" Change it with PATCH /v1/classes/SPXW.") for warning in loaded["warnings"]]

    venue.moc.post("/classes", {"symbol": "SPXW"})
    assert warnings(underlying="SPX", ticks="all_penny") == [
        "The class SPXW exists and keeps its underlying SPXW, so underlying=SPX was ignored.",
        "The class SPXW exists and keeps its penny ticks, so ticks=all_penny was ignored.",
    ]
    assert warnings() == [
        "The class SPXW exists and keeps its underlying SPXW, so a Kill Switch for SPX does not reach it.",
        "The class SPXW has penny ticks, which refuse orders at some of the file's prices, such as 3.51.",
    ]


def test_the_query_settles_what_the_file_leaves_open(venue):
    text = "expiry,strike,bid,ask\n03/05/2027,5000,1.00,1.10"
    query = {"underlying": "xyz", "option_type": "PUT", "date_order": "dmy", "strike_unit": "thousandths"}
    for name in query:
        rest = {other: value for other, value in query.items() if other != name}
        assert f"{name}=" in venue.moc.refused("POST", "/chains", text, **rest)["detail"]
    assert venue.moc.all("/classes") == []
    venue.moc.call("POST", "/chains", text, **query)
    assert venue.moc.get("/books/XYZ270503P00005000")["nbbo"] == {"bid": "1.00", "ask": "1.10"}


def test_a_preview_gives_the_loads_reply_and_changes_nothing(venue):
    venue.moc.call("POST", "/chains", f"symbol,bid,ask\n{SPX},1.00,1.10")
    assert venue.moc.refused("POST", "/chains", CHAIN, preview="")["code"] == "invalid_request"
    previewed = venue.moc.call("POST", "/chains", CHAIN, preview="true", schedule="late")
    assert (previewed["listed"], previewed["new_series"], previewed["new_classes"]) == (2, 1, ["SPXW"])
    assert [each["symbol"] for each in venue.moc.all("/classes")] == ["SPX"]
    assert venue.moc.get(f"/books/{SPX}")["nbbo"]["bid"] == "1.00"
    assert venue.moc.call("POST", "/chains", CHAIN, schedule="late") == previewed


def test_a_large_chain_is_listed_in_several_commands(venue):
    rows = [f"{root}270115C{strike:05d}000,1.00,1.10" for root in ("ABC", "DEF") for strike in range(1, 1_101)]
    loaded = venue.moc.call("POST", "/chains", "\n".join(["symbol,bid,ask", *rows]), protections="standard")
    assert (loaded["new_series"], loaded["new_classes"], loaded["warnings"]) == (2_200, ["ABC", "DEF"], [])
    assert len(venue.moc.all("/series")) == 2_200
    assert [each["kind"] for each in venue.moc.all("/audit-trail")].count("load_chain") == 2


@pytest.mark.parametrize("fault", [Rejected("unauthorized", "The key is revoked."), Unavailable("It was not taken.")])
def test_a_chain_that_is_stopped_half_way_is_not_reported_as_refused(venue, monkeypatch, fault):
    submit, parts = venue.sequencer.submit, []

    def only_the_first(commands, *more):
        parts.extend(commands)
        if len(parts) > 1:
            raise fault
        return submit(commands, *more)

    with monkeypatch.context() as patch:
        patch.setattr("api.resources.chains.SERIES_AT_ONCE", 1)
        patch.setattr(venue.sequencer, "submit", only_the_first)
        reply = venue.moc.send("POST", "/chains", CHAIN)
    assert (reply.status_code, reply.json()["code"]) == (503, "unavailable")
    assert "at least 1 of its 2 series" in reply.json()["detail"]
    assert len(venue.moc.all("/series")) == 1


def test_an_expiry_on_a_day_without_trading_is_warned_of(venue):
    loaded = venue.moc.call("POST", "/chains", CHAIN.replace("SPXW270115", "SPXW270117"))
    (warning,) = loaded["warnings"]
    assert loaded["listed"] == 2 and "2027-01-17" in warning


def test_a_file_that_needs_too_much_memory_is_refused_and_the_server_goes_on(venue, monkeypatch):
    monkeypatch.setattr(loading, "MAX_CHAIN_MEMORY_BYTES", 150 * 2**20)
    refused = venue.moc.refused("POST", "/chains", with_styles("<xf/>" * 3_000_000))
    assert refused["status"] == 422 and "150 MB of memory" in refused["detail"]
    assert venue.moc.call("POST", "/chains", CHAIN)["listed"] == 2


@pytest.mark.parametrize("expiry", ["2027-02-30", "1/15/2027", "1999-01-15", "2027-W02-5"])
def test_a_bad_expiry_is_refused_by_name(busy, expiry):
    assert list(busy.moc.refused("POST", "/chains", CHAIN, expiry=expiry)["fields"]) == ["expiry"]


def test_the_command_sends_the_files_name_and_prints_the_classes_and_warnings(server, tmp_path):
    def run(path, *options):
        result = CliRunner().invoke(load_chain, [str(path), "--url", server.url, "--key", MOC_KEY, *options])
        return result.exit_code, result.output.strip().splitlines()

    (sample,) = SAMPLES.glob("zqx-*")
    named, unnamed = tmp_path / "zqx-options-exp-2049-02-19-monthly.csv", tmp_path / "download.csv"
    for path in (named, unnamed):
        path.write_bytes(sample.read_bytes())
    assert run(named) == (0, [
        "Class ZQX: underlying ZQX, penny ticks.",
        f"Warning: The ticker ZQX was taken from the name '{named.name}'.",
        f"Warning: The expiry 2049-02-19 was taken from the name '{named.name}'.",
        "Listed 6 series, 6 with a quote. Skipped 0.",
    ])  # fmt: skip
    status, (message,) = run(unnamed)
    assert status == 1 and "--underlying" in message and "--expiry" in message and "=" not in message
    assert run(unnamed, "--underlying", "ABC", "--expiry", "2049-03-19")[0] == 0
    assert server.moc.get("/books/ABC490319C00050000")["nbbo"] == {"bid": "3.15", "ask": "3.30"}
