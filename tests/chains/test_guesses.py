"""No class is named after a stray word, no put is read as a call, and no option merges what a file keeps apart."""

import json

import pytest

from tests.chains.packing import workbook, zipped
from tests.chains.reading import CALL, EXPIRY, QUOTES, SAMPLES, TERMS, all_quotes, quotes, read, refusal

NAMELESS = "Expiry,Strike,Type,Bid,Ask\n2027-01-15,52.5,C,1.15,1.2\n2027-01-15,52.5,P,0,0.05\n"
ROWS = [line.split(",") for line in NAMELESS.splitlines()]
BY_EXPIRY = {"2027-01-15": {"calls": {"52.5": {"bid": 1.15, "ask": 1.2}}, "puts": {"52.5": {"bid": 0, "ask": 0.05}}}}
BARE = "Strike,Bid,Ask\n"
CALLS, PUTS = "45,7,7.2\n50,3,3.2\n55,1,1.1\n", "45,0.2,0.3\n50,1,1.2\n55,4,4.2\n"
NSE = SAMPLES / "option-chain-ED-ZQN-31-Jan-2030.csv"

TITLES = [
    *("CALLS,,PUTS", "NSE Option Chain", "LIVE OPTIONS", "US Options", "OPTION CHAIN FOR EXPIRY", "Options on NSE"),
    *("Options for ALL expiries", "UNDERLYING PRICE", "CALLS (near) 51.2 +0.3", "ITM Calls and Puts"),
    *("Options for US stocks", "Options for US Market", "Options for Q1 2027", "Options for FY27", "Options on NYMEX"),
]
STRAY_WORDS = {
    **{title: (f"{title}\n{NAMELESS}", "") for title in TITLES},
    **{name: (NAMELESS, name) for name in ("TEST_options.csv", "FINAL chain.csv", "prices_eod_2027.csv")},
    **{name: (NAMELESS, name) for name in ("calls_eod_202701.csv", "my_quotedata.csv", "data-options-exp-x.csv")},
    **{key: (json.dumps({key: BY_EXPIRY}), "") for key in ("DATA", "NFO", "WEEKLY")},
    "a sheet": (workbook({"NEAR options": ROWS}), ""),
}


@pytest.mark.parametrize("case", STRAY_WORDS)
def test_a_word_that_only_looks_like_a_ticker_names_no_class(case):
    content, name = STRAY_WORDS[case]
    assert "does not name the ticker" in refusal(content, file_name=name)
    assert quotes(read(content, file_name=name, underlying="XYZ")) == QUOTES


@pytest.mark.parametrize(
    ("title", "name", "root"),
    [
        ("Symbol,ALL", "", "ALL"),
        ("MAR (A COMPANY),51.21,+0.14,", "", "MAR"),
        ("Symbol: CE", "", "CE"),
        ("Options for XYZ", "", "XYZ"),
        ("Option Chain For XYZ", "", "XYZ"),
        ("Options for XYZ - 2027-01-15", "", "XYZ"),
        ("Options for XYZ, January 15 2027", "", "XYZ"),
        ("Options for XYZ Expiring 2027-01-15", "", "XYZ"),
        ("Option chain for XYZ at 10:30", "", "XYZ"),
        ("", "xyz_quotedata.csv", "XYZ"),
        ("", "xyz_eod_2027q1.csv", "XYZ"),
    ],
)
def test_a_label_or_a_vendors_form_marks_a_ticker(title, name, root):
    assert list(read(f"{title}\n{NAMELESS}", file_name=name).classes) == [root]


def test_numbered_parts_and_a_total_are_not_other_stocks():
    header, call, put = NAMELESS.splitlines(keepends=True)
    assert quotes(read(zipped({"PART1.csv": header + call, "PART2.csv": header + put}), underlying="XYZ")) == QUOTES
    assert quotes(read(f"Symbol: XYZ\n{header}{call}TOTAL\n{put}")) == QUOTES


def test_the_word_that_was_passed_over_is_named():
    assert "'XYZ' is not marked as a ticker" in refusal(NAMELESS, file_name="XYZ_options.csv")
    assert all_quotes(f"XYZ Options\n{NAMELESS}", underlying="XYZ") == QUOTES
    assert read(f"XYZW Options\n{NAMELESS}", underlying="XYZ").warnings == [
        "The options under 'XYZW' were given the ticker XYZ."
    ]


def test_nses_file_name_gives_the_expiry_and_a_ticker_that_fits():
    def symbols(name, **options):
        return {symbol[:-9] for symbol in quotes(read(NSE.read_bytes(), file_name=name, **options))}

    assert symbols("option-chain-ED-ZQN-31-Jan-2030 (1).csv") == {"ZQN300131"}
    for long in ("BANKZQNXY", "ZQ-A", "Z&Q"):
        name = f"option-chain-ED-{long}-31-Jan-2030.csv"
        assert "--underlying" in refusal(NSE.read_bytes(), file_name=name)
        assert symbols(name, underlying="ZQ") == {"ZQ300131"}


def test_another_stocks_section_does_not_take_the_ticker_above():
    chain = read(f"Symbol: XYZ\n{NAMELESS}ABC Options\n{NAMELESS.replace('52.5', '10')}")
    assert (quotes(chain), [each.line for each in chain.skipped]) == (QUOTES, [7, 8])


ONE = "Strike,Type,Bid,Ask\n50,C,1,2\n"
KEPT_APART = {
    "keys": json.dumps({"ABC": BY_EXPIRY, "DEF": BY_EXPIRY}),
    "titles": f"ABC Options\n{NAMELESS}DEF Options\n{NAMELESS}",
    "sheets": workbook({"ABC": ROWS, "DEF": ROWS}),
    "files": zipped({"ABC_options.csv": NAMELESS, "DEF_options.csv": NAMELESS}),
    "long tickers": TERMS + "LONGNAME,2027-01-15,50,C,1,2\nLONGERNAME,2027-01-15,55,C,1,2",
    "days to expiry": "DTE,Strike,Type,Bid,Ask\n11,50,C,1,2\n46,55,C,1,2",
    "months": "Expiry,Strike,Type,Bid,Ask\nJan 2027,50,C,1,2\nFeb 2027,55,C,1,2",
    "sections without a year": "Strike,Type,Bid,Ask\nJan 15\n50,C,1,2\nFeb 19\n55,C,1,2",
    "dates above headers": f"2027-01-15\n{ONE}2027-02-19\n{ONE}",
    "sheets without a year": workbook(
        {name: [line.split(",") for line in ONE.split()] for name in ("Jan 15", "Feb 19")}
    ),
}


@pytest.mark.parametrize("case", KEPT_APART)
def test_one_option_does_not_merge_several_stocks_or_expiries(case):
    assert "cannot serve for all" in refusal(KEPT_APART[case], underlying="XYZ", expiry=EXPIRY)


ALTERNATING = "".join(map(str.__add__, CALLS.splitlines(True), PUTS.splitlines(True)))


@pytest.mark.parametrize("rows", [CALLS + PUTS, PUTS + CALLS, PUTS, ALTERNATING])
def test_puts_without_a_label_are_not_read_as_calls(rows):
    assert "have the prices of puts" in refusal(BARE + rows, underlying="XYZ", expiry=EXPIRY, option_type="call")


def test_a_second_table_without_a_label_does_not_replace_the_calls():
    chain = read(BARE + CALLS + BARE + PUTS, underlying="XYZ", expiry=EXPIRY, option_type="call")
    assert [row.quote.bid for row in chain.rows] == [700, 300, 100]
    assert "have the prices of puts" in chain.warnings[0]


def test_a_type_that_fits_the_prices_is_taken():
    assert len(all_quotes(BARE + PUTS, underlying="XYZ", expiry=EXPIRY, option_type="put")) == 3


@pytest.mark.parametrize("names", [("Calls", "Puts"), ("CE", "PE"), ("Sheet1", "XYZ_PE")])
def test_the_option_does_not_outrank_the_name_of_one_sheet_among_several(names):
    header = ["Strike", "Bid", "Ask"]
    sheets = dict(zip(names, ([header, [52.5, 1.15, 1.2]], [header, [52.5, 0, 0.05]]), strict=True))
    assert quotes(read(workbook(sheets), underlying="XYZ", expiry=EXPIRY, option_type="call")) == QUOTES


@pytest.mark.parametrize("text", [f"Symbol: CE\n{BARE}50,1,2", '{"CE": [{"strike": 50, "bid": 1, "ask": 2}]}'])
def test_the_stock_ce_does_not_make_its_options_calls(text):
    assert list(all_quotes(text, underlying="CE", expiry=EXPIRY, option_type="put")) == ["CE270115P00050000"]


def test_a_banner_that_the_prices_contradict_is_refused():
    text = "Calls,,,Puts\nBid,Ask,Strike,Bid,Ask\n0,0.05,52.5,1.15,1.2\n2,2.1,55,0.1,0.2"
    assert "which bid and ask" in refusal(text, underlying="XYZ", expiry=EXPIRY)


def dated(expiry, *quote_days):
    return "date," + TERMS + "".join(f"{day},XYZ,{expiry},50,C,1,2\n" for day in quote_days or [""])


@pytest.mark.parametrize(
    ("text", "expiry"),
    [
        (dated("03/04/2027"), "270304"),  # 3 April is a Saturday
        (dated("04/03/2027"), "270304"),
        (dated("07/05/2027"), "270507"),  # 5 July is a holiday
        (dated("04/07/2028"), "280407"),
        (dated("1/11/2030", "1/8/2030", "1/9/2030"), "300111"),  # 1 September is a Sunday
        (dated("11/1/2030", "9/1/2030"), "300111"),
        (f"Symbol: XYZ\nExpiry: 03/04/2027\n{ONE}", "270304"),
    ],
)
def test_the_calendar_settles_the_order_of_day_and_month(text, expiry):
    chain = read(text)
    assert list(quotes(chain)) == [f"XYZ{expiry}C00050000"]
    assert "trading days" in chain.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        dated("1/11/2030"),  # a Friday either way
        dated("1/11/2030", "1/5/2030"),  # saved on a Saturday, or on 1 May for November
        f"Symbol: XYZ\nExpiry: 1/11/2030\n{ONE}",
    ],
)
def test_where_the_calendar_does_not_settle_it_the_order_is_asked_for(text):
    assert "--date-order" in refusal(text)
    assert list(quotes(read(text, date_order="mdy"))) == ["XYZ300111C00050000"]


def test_a_price_to_earnings_ratio_is_no_put():
    assert list(all_quotes(f"Calls\nPE ratio 12\nP/E 12\n{BARE}52.5,1,2", underlying="XYZ", expiry=EXPIRY)) == [CALL]
