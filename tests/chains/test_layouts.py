"""Vendors' layouts, with invented numbers."""

import json
from datetime import date

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from exchange.model.errors import Rejected
from exchange.model.prices import to_cents
from tests.chains.reading import CALL, EXPIRY, PLAIN, PUT, QUOTES, SAMPLES, TERMS, all_quotes, quotes, read, refusal

EXPECTED = json.loads((SAMPLES / "expected.json").read_text())


def stacked(header, row):
    """`row` is a template for the call and the put."""
    return "\n".join(
        [header]
        + [
            row.format(t=kind[0], T=kind[0].upper(), type=kind, Type=kind.title(), bid=bid, ask=ask)
            for kind, bid, ask in (("call", "1.15", "1.20"), ("put", "0", "0.05"))
        ]
    )


NAMED = {
    "ibkr": stacked("conid,symbol,expiry,strike,right,exchange,bid,ask", "91,XYZ,20270115,52.5,{T},SMART,{bid},{ask}"),
    "ib_insync": stacked(
        "symbol,lastTradeDateOrContractMonth,strike,right,tradingClass,bid,ask", "XYZ,20270115,52.5,{T},XYZ,{bid},{ask}"
    ),
    "thetadata": stacked(
        "symbol,expiration,strike,right,timestamp,bid_size,bid_exchange,bid,ask_size,ask",
        '"XYZ","2027-01-15",52.500,"{Type}",2027-01-04T09:30:00.000,1,11,{bid},2,{ask}',
    ),
    "thetadata in thousandths": stacked(
        "root,expiration,strike,right,ms_of_day,bid,ask,date", "XYZ,20270115,52500,{T},34200000,{bid},{ask},20270104"
    ),
    "deltaneutral": stacked(
        "underlying,underlying_last, exchange,optionroot,optionext,type,expiration,quotedate,strike,bid,ask,IVBid",
        "XYZ,51.2,*,XYZ,,{type},01/15/2027,01/04/2027,52.5,{bid},{ask},0.3",
    ),
    "ivolatility": stacked(
        "symbol,exchange,date,adjusted close,option symbol,expiration,strike,call/put,style,ask,bid",
        "XYZ,NYSE,1/4/2027,51.2,XYZ   270115{T}00052500,1/15/2027,52.5,{T},A,{ask},{bid}",
    ),
    "datashop's close outranks 15:45": stacked(
        "root,expiration,strike,option_type,bid_1545,ask_1545,bid_eod,ask_eod,underlying_bid_eod,underlying_ask_eod",
        "XYZ,2027-01-15,52.500,{T},7,8,{bid},{ask},51,52",
    ),
    "optionmetrics without symbols": stacked(
        "date,exdate,cp_flag,strike_price,best_bid,best_offer,ticker", "04JAN2027,15JAN2027,{T},52500,{bid},{ask},XYZ"
    ),
    "optionmetrics with old roots": stacked(
        "symbol,exdate,cp_flag,strike_price,best_bid,best_offer,root,suffix,ticker",
        "XYQ.AX,15/1/27,{T},52500,{bid},{ask},XYQ,AX,XYZ",
    ),
    "full stops": stacked("ticker,expiry,strike,type,bid,ask", "XYZ.,2027-01-15,52.5,{Type}.,{bid},{ask}"),
    "robinhood": stacked(
        "chain_symbol,expiration_date,strike_price,type,ask_price,bid_price",
        "XYZ,2027-01-15,52.5000,{type},{ask},{bid}",
    ),
    "barchart's screener": stacked(
        'Symbol,Type,Price~,"Exp Date",DTE,Strike,Bid,Ask,"BE (Bid)","BE (Ask)"',
        "XYZ,{Type},51.2,01/15/27,11,52.5,{bid},{ask},53,54",
    ),
    "polygon through pandas": stacked(
        "details.ticker,details.strike_price,last_quote.bid,last_quote.ask", "O:XYZ270115{T}00052500,52.5,{bid},{ask}"
    ),
    "quantmod": stacked('"","Strike","Bid","Ask"', '"Jan.15.2027.{type}s.XYZ270115{T}00052500",52.5,{bid},{ask}'),
    "maturity in years too": stacked(
        "Stock,Maturity,Expiration,K,Flag,Bid,Ask", "XYZ,0.03,2027-01-15,52.5,{t},{bid},{ask}"
    ),
    "two columns called type": stacked(
        "ticker,type,expiry,strike,option_type,bid,ask", "XYZ,option,2027-01-15,52.5,{type},{bid},{ask}"
    ),
    "a flag": "ticker,expiry,strike,is_call,bid,ask\nXYZ,2027-01-15,52.5,True,1.15,1.2\n"
    "XYZ,2027-01-15,52.5,False,0,.05",
    "european": "Ticker;Expiry;Strike;Type;Bid;Ask\nXYZ;15.01.2027;52,5;C;1,15;1,2\nXYZ;15.01.2027;52,5;P;0;0,05",
    "barchart side by side": "Symbol,Expiry,Type,Bid,Ask,Strike,Type,Bid,Ask\nXYZ,1/15/27,Put,0,.05,52.5,Call,1.15,1.2",
    "merged by pandas": "ticker,expiry,strike,bid_x,ask_x,bid_y,ask_y\nXYZ,2027-01-15,52.5,1.15,1.2,0,0.05",
    "suffixes": "ticker,expiry,strike,bid_put,ask_put,bid_call,ask_call\nXYZ,2027-01-15,52.5,0,0.05,1.15,1.2",
    "a banner": "Puts,,,,,Calls,\nBid,Ask,Symbol,Expiry,Strike,Bid,Ask\n0,0.05,XYZ,2027-01-15,52.5,1.15,1.2",
    "own prices, one type a row": "ticker,expiry,strike,type,c_bid,c_ask,p_bid,p_ask\n"
    "XYZ,2027-01-15,52.5,C,1.15,1.2,,\nXYZ,2027-01-15,52.5,P,,,0,0.05",
    "bloomberg": "Calls,,,,Puts,,,\nStrike,Ticker,Bid,Ask,Strike,Ticker,Bid,Ask\n"
    "15-Jan-27 (11d); CSize 100; R 4.5,,,,,,,\n"
    "52.5,XYZ 1/15/27 C52.5,1.15,1.2,52.5,XYZ 1/15/27 P52.5,0,0.05",
    "nasdaq's page": 'Symbol: XYZ\nExp. Date,Bid,Ask,Strike,Bid,Ask\n"January 15, 2027"\n'
    "Jan 15,1.15,1.20,52.50,--,0.05",
    "sections": "Option Chain for XYZ\nCalls for January 15, 2027\nStrike,Bid,Ask\n52.5,1.15,1.2\n\n"
    '"Puts for January 15, 2027"\n'
    "Strike,Bid,Ask\n52.5,0,0.05",
    "sections under one header": "Options for XYZ\nExpiry: 2027-01-15\nStrike,Bid,Ask\n"
    "Calls\n52.5,1.15,1.2\nPuts\n52.5,0,.05",
    "nse through pandas": "strikePrice,expiryDate,PE.underlying,PE.bidQty,PE.bidprice,PE.askPrice,CE.underlying,"
    "CE.bidQty,CE.bidprice,CE.askPrice\n52.5,15-Jan-2027,XYZ,0,0,0.05,XYZ,75,1.15,1.2",
    "a banner of PE and CE": "PE,,,,,CE,\nBid,Ask,Symbol,Expiry,Strike,Bid,Ask\n0,0.05,XYZ,2027-01-15,52.5,1.15,1.2",
    "sections of CE and PE": "Symbol,XYZ\nExpiry,15-Jan-2027\nStrike,Bid,Ask\nCE\n52.5,1.15,1.2\nPE\n52.5,0,.05",
    "a book's first level": "symbol,expiry,strike,type,buyPrice1,sellPrice1\nXYZ,2027-01-15,52.5,CE,1.15,1.2\n"
    "XYZ,2027-01-15,52.5,PE,0,0.05",
    "a banner further up": "PUTS,,,CALLS\nExpiry: 2027-01-15\nBid,Ask,Symbol,Strike,Bid,Ask\n0,.05,XYZ,52.5,1.15,1.2",
    "other headings show the sides": "Put OI,Bid,Ask,Symbol,Expiry,Strike,Bid,Ask,Call OI\n"
    "9,0,0.05,XYZ,2027-01-15,52.5,1.15,1.2,9",
    "nse's short headings": stacked(
        "INSTRUMENT,SYMBOL,EXPIRY_DT,STRIKE_PR,OPTION_TYP,BID,ASK", "OPTSTK,XYZ,15-Jan-2027,52.5,{T}E,{bid},{ask}"
    ),
    "types under Symbol": stacked("Symbol,Stock,Expiry,Strike,Bid,Ask", "{T}E,XYZ,2027-01-15,52.5,{bid},{ask}"),
    "cboe, one exchange": "Calls,Bid,Ask,Puts,Bid,Ask,\n"
    "27 Jan 52.50 (XYZ2715A52.5-E),1.15,1.2,27 Jan 52.50 (XYZ2715M52.5-E),0,.05,",
}


@pytest.mark.parametrize("name", EXPECTED)
def test_samples(name):
    query = EXPECTED[name].get("query", {})
    options = query | ({"expiry": date.fromisoformat(query["expiry"])} if "expiry" in query else {})
    chain = read((SAMPLES / name).read_bytes(), **options)
    wanted = {
        symbol: tuple(price and to_cents(price) for price in quote)
        for symbol, quote in EXPECTED[name]["series"].items()
    }
    older = [2, 3, 4, 5] if name == "cboe_datashop_short_dates.csv" else []  # it has three days' quotes
    assert (quotes(chain), [each.line for each in chain.skipped]) == (wanted, older)
    assert {terms.underlying for terms in chain.classes.values()} == {symbol[:3] for symbol in wanted}


@pytest.mark.parametrize("name", NAMED)
def test_layouts(name):
    assert all_quotes(NAMED[name]) == QUOTES


@pytest.mark.parametrize(
    "symbol",
    [
        *("O:XYZ270115{T}00052500", "XYZ---270115{T}00052500", ".XYZ270115{T}52.5", "-XYZ270115{T}52.5"),
        *("XYZ 270115{T}52.5", "XYZ_011527{T}52.5", "XYZ|20270115|52.50{T}", "XYZ 01/15/2027 52.50 {T}"),
        *("XYZ US 01/15/27 {T}52.5 Equity", "XYZ Jan 15 '27 $52.5 {Type}", "XYZ 15JAN27 52.5 {T}"),
    ],
)
def test_symbols(symbol):
    assert all_quotes(stacked("Symbol,Bid,Ask", symbol + ",{bid},{ask}")) == QUOTES


@pytest.mark.parametrize(
    "expiry",
    [
        *("2027/1/15", "20270115", "20270115.0", "270115", "2027-01-15T21:00:00Z", "2027-01-15 00:00:00-05:00"),
        *("1/15/27", "15/01/2027", "01-15-2027", "15 JAN 27", "15-Jan-2027", '"Friday, January 15th, 2027"'),
        *("Fri Jan 15 2027", "Jan 15 '27", "2027-Jan-15", "1799971200", "1800046800000", "46402"),
    ],
)
def test_expiries(expiry):
    assert all_quotes(PLAIN.replace("2027-01-15", expiry)) == QUOTES


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("XYZ,2027-02-30,50,call,1,2", "Expiry '2027-02-30'"),
        ("XYZ,Jan 2027,50,call,1,2", "Expiry 'Jan 2027'"),
        ("XYZ,,50,call,1,2", "Expiry ''"),
        ("XYZ,2127-01-15,50,call,1,2", "2000 to 2099"),
        ("XYZ,2027-01-15,0,call,1,2", "Strike '0'"),
        ("XYZ,2027-01-15,50.1234,call,1,2", "three decimals"),
        ("XYZ,2027-01-15,999999,call,1,2", "Strike 999999"),
        ("XYZ,2027-01-15,1e999,call,1,2", "Strike '1e999'"),
        ("XYZ,2027-01-15,50,future,1,2", "Type 'future'"),
        (",2027-01-15,50,call,1,2", "Ticker ''"),
        ("\x1b[2J,2027-01-15,50,call,1,2", r"Ticker '\x1b[2J'"),
        ("XYZ,2027-01-15,50,call,1,15,1,20", "has 8 cells"),
        ("XYZ;2027-01-15;50;call;1.15;1.20", "No strike or price"),
    ],
)
def test_a_bad_row_is_reported_and_spares_the_others(row, cause):
    chain = read(PLAIN + row)
    ((line, reason),) = chain.skipped
    assert (quotes(chain), line) == (QUOTES, 4)
    assert cause in reason


def test_a_stray_quotation_mark_swallows_no_row():
    chain = read(PLAIN.replace("ask", "ask,note").replace("1.20", '1.20,"a').replace("0.05", '0.05,b"'))
    assert (list(quotes(chain)), [each.line for each in chain.skipped]) == ([PUT], [2])


def test_the_prices_tell_which_side_holds_the_puts():
    rows = "Bid,Ask,Strike,Bid,Ask\n0,0.05,52.5,1.15,1.2\n2,2.1,55,0.1,0.2"
    assert all_quotes(rows, underlying="XYZ", expiry=EXPIRY).items() >= QUOTES.items()


def test_a_stocks_prices_are_not_taken_for_a_puts():
    assert "which bid and ask" in refusal("ticker,expiry,strike,type,bid,ask,bid,ask\nXYZ,2027-01-15,50,C,1,2,51,52")


def test_cboes_composite_outranks_single_exchanges_and_a_mini_keeps_its_root():
    rows = [("XYZ", "-A", 1, 9), ("XYZ", "", 2, 3), ("XYZ", "-E", 1, 8), ("XYZ7", "-A", 4, 7), ("XYZ7", "-E", 3, 6)]
    chain = read("Calls,Bid,Ask\n" + "".join("27 Jan 52.50 ({}2715A52.5{}),{},{}\n".format(*row) for row in rows))
    assert (quotes(chain), chain.skipped) == ({CALL: (200, 300), "XYZ7270115C00052500": (400, 600)}, [])
    assert "3 quotes of single exchanges" in chain.warnings[0]


def test_cboes_symbols_without_a_day_expire_on_the_saturday_after_the_third_friday():
    text = "XYZ (XYZ INC),51.21,+0.14,\nCalls,Bid,Ask,Puts,Bid,Ask,\n"
    text += "27 Jan 50.00 (XYQ AJ-E),1,2,27 Jan 50.00 (XYQ MJ-E),3,4,"
    assert all_quotes(text) == {"XYZ270116C00050000": (100, 200), "XYZ270116P00050000": (300, 400)}


def test_thinkorswims_weekly_and_adjusted_sections_do_not_replace_the_standard_one():
    sections = [("100", 1), ("100 (Weeklys)", 2), ("13/100 (US$ 5)", 3)]
    chain = read(
        "Stock quote and option quote for SPX on 1/4/27 16:05:00\n"
        + "".join(
            f"15 JAN 27  (11)  {kind}\nBID,ASK,Exp,Strike,BID,ASK\n{bid},9,15 JAN 27,4525,{bid},9\n"
            for kind, bid in sections
        )
    )
    assert {symbol[:-8]: bid for symbol, (bid, _) in quotes(chain).items()} == {
        "SPX270115C": 100, "SPX270115P": 100, "SPXW270115C": 200, "SPXW270115P": 200,
    }  # fmt: skip
    assert [("adjusted root" in reason, line) for line, reason in chain.skipped] == [(True, 10)] * 2


def test_a_section_with_an_unreadable_date_does_not_take_the_one_before():
    text = "Strike,Type,Bid,Ask\nExpires 2027-01-15\n50,C,1,2\nExpires soon\n55,C,1,2"
    assert "expiry=" in refusal(text, underlying="XYZ")


@st.composite
def damaged_files(draw):
    samples = [(SAMPLES / name).read_bytes() for name in EXPECTED]
    content = draw(st.sampled_from([*samples, *map(str.encode, NAMED.values()), TERMS.encode()]))
    pieces = [
        *',;"\n\0-./{}[]:0',
        "e999",
        "bid",
        "ask",
        "strike",
        "put",
        "null",
        "99/99/99",
        "9" * 40,
        "\u0663",
        "\u017f",
    ]
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(content)))
        piece = draw(st.sampled_from(pieces).map(str.encode) | st.binary(max_size=2))
        content = content[:at] + piece + content[at + draw(st.integers(0, 4)) :]
    return content


@seed(1)
@settings(max_examples=1_000, deadline=None, database=None)
@given(damaged_files(), st.sampled_from([{}, {"underlying": "XYZ", "expiry": EXPIRY, "option_type": "put"}]))
def test_a_damaged_file_gives_a_sound_chain_or_a_rejection(content, options):
    try:
        chain = read(content, **options)
    except Rejected as rejected:
        assert rejected.field == "body" and rejected.detail.isprintable()
        return
    assert set(chain.classes) == {row.series.root for row in chain.rows}
    assert all(text.isprintable() for text in (*chain.warnings, *(each.reason for each in chain.skipped)))
