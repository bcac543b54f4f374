"""What a file leaves open is settled by evidence in it, or by an option, and never by a silent guess."""

from datetime import date

import pytest

from tests.chains.reading import CALL, EXPIRY, PLAIN, QUOTES, SAMPLES, TERMS, all_quotes, quotes, read, refusal

BARE = "Strike,Bid,Ask\n52.5,1.15,1.20"
GIVEN = {"underlying": "XYZ", "expiry": EXPIRY, "option_type": "call"}


def test_all_that_is_missing_is_named_at_once():
    assert refusal(BARE) == (
        "body: Header on line 1: The file does not name the ticker or the expiry or the option type of its options. "
        "Give them as in underlying=SPY (--underlying SPY) and expiry=2027-01-15 (--expiry 2027-01-15) "
        "and option_type=call (--option-type call)."
    )
    assert all_quotes(BARE, **GIVEN) == {CALL: (115, 120)}


def test_the_file_outranks_the_options_and_says_so():
    chain = read(PLAIN, underlying="IDX", expiry=date(2027, 2, 19), option_type="put")
    assert (quotes(chain), chain.classes["XYZ"].underlying) == (QUOTES, "IDX")
    assert [warning.split(" so ")[1] for warning in chain.warnings] == [
        "expiry=2027-02-19 was ignored.", "option_type=put was ignored.",
    ]  # fmt: skip


def test_a_date_alone_above_the_header_is_not_taken_for_the_expiry():
    assert "--expiry" in refusal("2027-01-04\n" + BARE, underlying="XYZ", option_type="call")


def test_an_expiry_without_a_year_must_agree_with_the_option():
    text = TERMS + "XYZ,Jan 15,52.5,C,1.15,1.2\nXYZ,Feb 19,52.5,C,2,3"
    assert "'Jan 15' has no year" in refusal(text)
    chain = read(text, expiry=EXPIRY)
    assert (quotes(chain), [each.line for each in chain.skipped]) == ({CALL: (115, 120)}, [3])


def test_barcharts_file_name_gives_the_ticker_and_the_expiry():
    (path,) = SAMPLES.glob("zqx-*")
    chain = read(path.read_bytes(), file_name=path.name)
    assert {symbol[:9] for symbol in quotes(chain)} == {"ZQX300215"}
    assert [warning.split(" was taken")[0] for warning in chain.warnings] == ["The ticker ZQX", "The expiry 2030-02-15"]
    assert set(read(path.read_bytes(), file_name=path.name, underlying="ABC").classes) == {"ABC"}


@pytest.mark.parametrize("name", ["my_options.csv", "sample_chain.csv", "ALL_options.csv", "data_2027-01-15.csv"])
def test_other_file_names_give_nothing(name):
    assert "the ticker or the expiry or the option type" in refusal(BARE, file_name=name)


def test_the_order_of_day_and_month():
    text = TERMS + "XYZ,03/05/2027,50,C,1,2\nXYZ,05/05/2027,50,C,1,2\n"
    assert "'03/05/2027'" in refusal(text) and "date_order=mdy (--date-order mdy)" in refusal(text)
    for more, options, first in [
        ("", {"date_order": "mdy"}, "270305"),
        ("", {"date_order": "dmy"}, "270503"),
        ("XYZ,06/18/2027,50,C,1,2", {}, "270305"),
        ("XYZ,18/06/2027,50,C,1,2", {}, "270503"),
        ("Downloaded as of 12-31-2026 04:05pm", {}, "270305"),
    ]:
        assert next(iter(all_quotes(text + more, **options))) == f"XYZ{first}C00050000"
    assert "date_order" in refusal(text + "XYZ,06/18/2027,50,C,1,2\nXYZ,18/06/2027,50,C,1,2")
    assert all_quotes(PLAIN.replace("2027-01-15", "27/01/15"), date_order="ymd") == QUOTES


@pytest.mark.parametrize(
    ("rows", "strike"),
    [
        (["XYZ,4525,C,1"], 4525),  # not round
        (["XYZ,5000,C,300", "XYZ,5500,C,20"], 5000),  # the price moves as dollars make it
        (["SPX,5000,P,0.05", "SPX,5500,P,0.10"], 5000),
        (["XYZ,95000,C,7", "XYZ,100000,C,3"], 95),  # too high for dollars
        (["XYZ,45000,C,7", "XYZ,50000,C,3", "XYZ,45000,P,1", "XYZ,50000,P,2"], 45),
        (["XYZ,500,C,1"], 500),
    ],
)
def test_the_strikes_and_prices_show_the_strikes_unit(rows, strike):
    chain = read("ticker,strike,type,ask,bid\n" + "".join(f"{row},0\n" for row in rows), expiry=EXPIRY)
    assert chain.rows[0].series.strike_mills == strike * 1_000


def test_a_doubtful_unit_is_settled_by_the_stocks_price_or_the_option():
    text = TERMS + "XYZ,2027-01-15,5000,C,1,2"
    assert "strike_unit=dollars (--strike-unit dollars)" in refusal(text)
    for unit, spot, symbol in (("dollars", 4900, "XYZ270115C05000000"), ("thousandths", 4.9, "XYZ270115C00005000")):
        assert list(all_quotes(text, strike_unit=unit)) == [symbol]
        assert list(all_quotes(text.replace("ask", "ask,underlying_price") + f",{spot}")) == [symbol]


@pytest.mark.parametrize(
    ("heading", "later", "earlier"),
    [
        ("date", "2027-01-04", "2026-12-31"),
        ("DataDate", "1/4/2027", "12/31/2026"),
        ("quote_date", "1/4/2027", "1/3/2027"),  # the same in either order
        ("quote_datetime", "2027-01-04 1:00 PM", "2027-01-04 11:00 AM"),
        ("timestamp", "2027-01-04T10:00:00-05:00", "2027-01-04T14:00:00Z"),
        ("sip_timestamp", "1799074800500000000", "1799074800100000000"),
        ("date,ms_of_day", "20270104,36000000", "20270104,9000000"),
        ("date,time", "2027-01-04,10:00", "2027-01-04,9:45"),
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_the_latest_quote_wins_wherever_it_stands(heading, later, earlier, step):
    rows = [f"{CALL},1.15,1.2,{later}", f"{CALL},2,3,{earlier}"][::step]
    chain = read("\n".join([f"symbol,bid,ask,{heading}", *rows]))
    assert (quotes(chain), len(chain.skipped)) == ({CALL: (115, 120)}, 1)
    assert "latest quote" in chain.warnings[0]


def test_the_last_trades_date_is_not_the_quotes():
    text = f"symbol,bid,ask,lastTradeDate\n{CALL},2,3,2027-01-04\n{CALL},1.15,1.2,2026-12-31"
    assert quotes(read(text)) == {CALL: (115, 120)}


def test_doubtful_quote_dates_leave_the_last_row_and_a_warning():
    text = f"symbol,bid,ask,date\n{CALL},2,3,2/1/2026\n{CALL},1.15,1.2,1/2/2026"
    chain = read(text)
    assert quotes(chain) == {CALL: (115, 120)} and "--date-order" in chain.warnings[0]
    assert quotes(read(text, date_order="mdy")) == {CALL: (200, 300)}


def test_rows_that_differ_in_something_unsaid_are_warned_of():
    assert "tells them apart" in read(BARE + "\n52.5,0,0.05", **GIVEN).warnings[0]
