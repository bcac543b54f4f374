import codecs
from datetime import date

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from exchange.chains import read_chain
from exchange.chains.text import MAX_LINES
from exchange.model.errors import Rejected
from exchange.model.times import parse_time, trading_day

TODAY = date(2027, 1, 4)
CALL, PUT, OTHER = "XYZ270115C00050000", "XYZ270115P00050000", "XYZ270219C00055000"
QUOTES = {CALL: (115, 120), PUT: (None, 5)}

CBOE = f"""
Société XYZ,Last: 50.1,Change:  -0.3
"Date: January 4, 2027 at 5:00 p.m. EST",Bid: 50.05,Ask: 50.15,Size: 5*1,"Volume: 1,000"
Expiration Date,Calls,Last Sale,Bid,Ask,Volume,Strike,Puts,Last Sale,Bid,Ask,Volume
Fri Jan 15 2027,{CALL},1.17,1.15,1.2,3,50.00,{PUT},0.04,0,0.05,9
"""
YFINANCE = f"""contractSymbol,strike,lastPrice,bid,ask,volume,contractSize
{CALL},50.0,1.17,1.1500000000000001,1.2,,REGULAR
{PUT},50.0,0.04,,0.05,9.0,REGULAR
"""
PLAIN = f"symbol,bid,ask\n{CALL},1.15,1.20\n{PUT},0,0.05\n"
LAYOUTS = {
    "cboe": CBOE,
    "cboe through pandas": CBOE.replace("Puts,Last Sale,Bid,Ask", "Puts,Last Sale.1,Bid.1,Ask.1"),
    "yfinance": YFINANCE,
    "pandas index": f",contractSymbol,bid,ask\n0,{CALL},1.15,1.2\n1,{PUT},0.0,0.05\n",
    "symbols as index too": f",id,bid,ask\n{CALL},{CALL},1.15,1.2\n{PUT},{PUT},0.0,0.05\n",
    "sizes": f"Bid Size,askSize,Ask Price,Symbol,OCC,Best Bid ($)\n7,8,1.2,XYZ,{CALL},1.15\n7,8,.05,XYZ,{PUT},-\n",
    "offer": f"underlying symbol,underlying bid,x,bid_px,offer\nXYZ,50,{CALL},1.15,1.2\nXYZ,50,{PUT},0,0.05\n",
    "mirrored": f"Bid,Ask,Call,Strike,Put,Bid,Ask\n1.15,1.2,{CALL},50,{PUT},0,0.05\n",
    "named sides": f"Call,Put,Put Bid,Put Ask,Call Bid,Call Ask\n{CALL},{PUT},0,0.05,1.15,1.2\n",
    "one side a row": f"Calls,Bid,Ask,Puts,Bid,Ask\n{CALL},1.15,1.2,,,\n,,,{PUT},0,0.05\n",
    "joined files": f"symbol,bid,ask\n{CALL},1.15,1.2\nPuts of XYZ\n\ufeffask;bid;symbol\n0,05;0;{PUT}\n",
    "titles and blanks": "Symbol,Bid,Ask\nXYZ,50.05,50.15\n,,\n" + PLAIN.replace("\n", "\n\n,,\n"),
    "a line of JSON above": '{"source": "feed"}\n' + PLAIN,
    "symbols outrank terms": f"symbol,expiry,strike,bid,ask\n{CALL},2027-01-14,5,1.15,1.2\n{PUT},x,5,0,0.05\n",
    "plain names outrank others": f"symbol,bid_eod,ask_eod,bid,ask\n{CALL},7,8,1.15,1.2\n{PUT},7,8,0,0.05\n",
    "lower case": CBOE.lower(),
    "upper case": YFINANCE.upper(),
    "padded": PLAIN.replace("XYZ", " XYZ   ").replace(",", " , "),
    "excel text": PLAIN.replace(CALL, f'="{CALL}"').replace(PUT, f"'{PUT}"),
    "declared separator": "sep=^\n" + PLAIN.replace(",", "^"),
    "decimal commas": "sep=;\n" + YFINANCE.replace(",", ";").replace(".", ","),
    "tabs": YFINANCE.replace(",", "\t"),
    "pipes": f"| symbol | bid | ask |\n|---|---|---|\n| {CALL} | 1.15 | 1.2 |\n| {PUT} | | 0.05 |\n",
    "rows end in a separator": f"symbol,bid,ask\n{CALL},1.15,1.2,\n{PUT},0,0.05,\n",
    "full-width digits": PLAIN.replace("1.15", "\uff11\uff0e\uff11\uff15"),
}


def read(text):
    return read_chain(text.encode() if isinstance(text, str) else text, TODAY)


def quotes(chain):
    return {row.series.symbol: row.quote for row in chain.rows}


def skipped_lines(chain):
    return [skipped.line for skipped in chain.skipped]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    chain = read(LAYOUTS[layout])
    assert (quotes(chain), chain.skipped) == (QUOTES, [])


@pytest.mark.parametrize("line_break", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("", "cp1252"), ("", "mac-roman"), ("", "gbk")]
    + [(mark, f"utf-{form}") for mark in ("", "\ufeff") for form in ("8", "16-le", "16-be", "32-le", "32-be")],
)
def test_encodings_and_line_breaks(mark, encoding, line_break):
    chain = read((mark + CBOE.replace("\n", line_break)).encode(encoding))
    assert (quotes(chain), chain.skipped) == (QUOTES, [])
    assert [row.line for row in chain.rows] == [5, 5]


@pytest.mark.parametrize(
    ("text", "cents"),
    [
        *[(blank, None) for blank in ("", "0", "0,00", "-0.0", "NaN", "N/A", "#N/A", "-", " $ - ")],
        *[(text, 115) for text in ("$1.15", "1,15 $", "+1.15", "1.1500", "115e-2", "1.1499999999999999")],
        ("1.149999976158142", 115),  # a 32-bit float
        *[(text, 123450) for text in ("1,234.50", "1.234,5", "1\u00a0234,50", "1'234.50")],
        ("0.150", 15),
    ],
)
def test_prices(text, cents):
    assert quotes(read(f"symbol;bid;ask\n{CALL};;{text}")) == {CALL: (None, cents)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *[(text, "fraction of a cent") for text in ("1.155", "0.001", "1.150001")],
        *[(text, "negative") for text in ("-1.15", "-$1.15", "$-1.15", "\u22121.15")],
        *[(text, "Not a number") for text in ("abc", "inf", "1.2.3", "1,23.4", "1 5", "€1.15", "1_0", "1\u00b2", "+")],
        ("1e999", "limit"),
    ],
)
def test_a_bad_price_is_reported_and_not_listed(text, cause):
    chain = read(f"symbol;bid;ask\n{CALL};1.15;1.20\n\n{PUT};{text};9.00\n")
    assert quotes(chain) == {CALL: (115, 120)}
    assert skipped_lines(chain) == [4]
    assert cause in chain.skipped[0].reason


@pytest.mark.parametrize(
    ("others", "text", "cents"),
    [("1.15;2", "1,250", 125000), ("1,15;2", "1,250", 125), ("1.15;2", "1.250", 125), ("1,15;2", "1.250", 125000)],
)
def test_other_prices_settle_the_decimal_mark(others, text, cents):
    assert quotes(read(f"symbol;bid;ask\n{CALL};{others}\n{PUT};;{text}"))[PUT] == (None, cents)


@pytest.mark.parametrize("others", ["1;2", "1.15;1,20"])
def test_an_unsettled_decimal_mark_is_reported(others):
    chain = read(f"symbol;bid;ask\n{CALL};{others}\n{PUT};;1,250")
    assert list(quotes(chain)) == [CALL]
    assert "thousands or decimals" in chain.skipped[0].reason


def test_a_crossed_quote_is_dropped_and_a_locked_one_kept():
    chain = read(f"symbol,bid,ask\n{CALL},1.25,1.20\n{PUT},1.20,1.20\n{OTHER},1.20,0")
    assert (quotes(chain), chain.skipped) == ({CALL: (None, None), PUT: (120, 120), OTHER: (120, None)}, [])


def test_a_bad_call_does_not_lose_the_put_beside_it():
    chain = read(CBOE.replace("1.15", "oops"))
    assert (quotes(chain), skipped_lines(chain)) == ({PUT: (None, 5)}, [5])


def test_the_last_usable_row_of_a_series_wins():
    chain = read(f"{PLAIN}{CALL},2,3\n{CALL},x,3\n")
    assert (quotes(chain)[CALL], skipped_lines(chain)) == ((200, 300), [2, 5])
    assert "line 4 replaces" in chain.skipped[0].reason


@pytest.mark.parametrize(
    "row",
    [
        f"{OTHER},1,15,1,20,",
        f"{OTHER},1,234.50,1240,",
        f"{OTHER},1.20,7",
        f'{OTHER},1,2,"open',
        "XYZ271315C00050000,1,2,",
        "XYZ,1,2,",
        ",1,2,",
        "x" * 200_000,
    ],
    ids=lambda row: row[:40],
)
def test_a_broken_row_is_reported_and_spares_its_neighbours(row):
    chain = read(f'symbol,bid,ask,note\n{CALL},1.15,1.2,"two\nlines"\n{row}\n{PUT},0,0.05,a"\n')
    assert (quotes(chain), skipped_lines(chain)) == (QUOTES, [4])


def test_rows_without_a_header_of_their_own_are_reported():
    chain = read(f"{OTHER},1,2\n{PLAIN}symbol,last,volume\n{OTHER},1,2\n")
    assert (quotes(chain), skipped_lines(chain)) == (QUOTES, [1, 6])


def test_reasons_quote_text_short_and_escaped():
    (skipped,) = read(f"{PLAIN}\x1b[2J\0\u202e{'x' * 999},1,2").skipped
    assert skipped.reason.isprintable()
    assert r"'\x1b[2J\x00\u202exxx" in skipped.reason
    assert len(skipped.reason) < 150


def test_a_series_is_listed_until_its_expiry_day_is_over():
    chain = read("symbol,bid,ask\nXYZ270103C00050000,1,2\nXYZ270104C00050000,1,2")
    assert list(quotes(chain)) == ["XYZ270104C00050000"]
    assert chain.skipped == [(2, "XYZ270103C00050000 expired on 2027-01-03.")]


def test_an_expired_chain_gives_a_clock_that_works():
    content = f"{PLAIN}{OTHER},1,2".encode()
    with pytest.raises(Rejected, match=r"expired.*2028-01-01.*2027-01-15 to 2027-02-19.*--clock manual") as caught:
        read_chain(content, date(2028, 1, 1))
    start_at = caught.value.detail.split("--start-at ")[1].split()[0]
    assert len(read_chain(content, trading_day(parse_time(start_at))).rows) == 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (codecs.BOM_UTF8 + b" \r\n", "empty"),
        (b"PK\x03\x04\n" + PLAIN.encode(), "xlsx"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)), "binary"),
        ("<html><table>", "HTML"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9", "Git LFS"),
        ("symbol,bid,ask\n", "no OCC symbols"),
        ("symbol,bid,ask\nXYZ,1,2", "no OCC symbols"),
        (f"symbol,bidSize,askSize\n{CALL},1,2", "no bid and ask"),
        (f"{CALL},1,2", "no bid and ask"),
        (f"symbol,bid,ask,bid,ask\n{CALL},1,2,3,4", "which bid and ask"),
        (f"calls,puts,bid,ask\n{CALL},{PUT},1,2", "which bid and ask"),
        pytest.param("x\n" * (MAX_LINES + 1), "Split it", id="too many lines"),
    ],
)
def test_a_useless_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(Rejected, match=cause) as caught:
        read(content)
    assert (caught.value.code, caught.value.field) == ("invalid_request", "body")


@st.composite
def damaged_files(draw):
    content = draw(st.sampled_from(list(LAYOUTS.values()))).encode(draw(st.sampled_from(["utf-8", "utf-8", "utf-16"])))
    pieces = st.sampled_from([piece.encode() for piece in [*',;"\n\r\0-.$', "e999", "bid", "ask", CALL, "9" * 40]])
    for _ in range(draw(st.integers(1, 5))):
        at = draw(st.integers(0, len(content)))
        content = content[:at] + draw(pieces | st.binary(max_size=3)) + content[at + draw(st.integers(0, 6)) :]
    return content


@seed(1)
@settings(max_examples=500, deadline=None, database=None)
@given(st.binary() | damaged_files())
def test_any_bytes_give_a_sound_chain_or_a_rejection(content):
    try:
        chain = read(content)
    except Rejected as rejected:
        assert rejected.field == "body"
        return
    assert chain.rows or chain.skipped
    assert len(quotes(chain)) == len(chain.rows)
    assert all(skipped.line >= 1 and skipped.reason.isprintable() for skipped in chain.skipped)
    for _, series, (bid, ask) in chain.rows:
        assert series.expiry >= TODAY
        prices = [price for price in (bid, ask) if price is not None]
        assert prices == sorted(prices)
        assert all(price > 0 for price in prices)
