import json

import pytest

from tests.chains.reading import CALL, PUT, QUOTES, all_quotes, quotes, read, refusal

C, P = {"bid": 1.15, "ask": 1.2}, {"bid": 0, "ask": 0.05}
TERMS = {"ticker": "XYZ", "expiry": "2027-01-15", "strike": 52.5}
RECORDS = [TERMS | {"type": "call"} | C, TERMS | {"type": "put"} | P]
COLUMNS = {name: [record[name] for record in RECORDS] for name in RECORDS[0]}
ROWS = [list(record.values()) for record in RECORDS]
NO_PRICES = dict.fromkeys(("c_Bid", "c_Ask", "p_Bid", "p_Ask", "strike", "expiryDate"))
NSE = {"strikePrice": 52.5, "expiryDate": "15-01-2027", "underlying": "XYZ", "underlyingValue": 51.2}
NASDAQ = {"expiryDate": "Jan 15", "c_Bid": "1.15", "c_Ask": "1.20", "strike": "52.50", "p_Bid": "--", "p_Ask": "0.05"}

SHAPES = {
    "records": RECORDS,
    "columns": {"s": "ok", **COLUMNS},
    "pandas columns": {name: dict(enumerate(values)) for name, values in COLUMNS.items()},
    "pandas index": dict(enumerate(RECORDS)),
    "pandas split": {"columns": list(COLUMNS), "index": [0, 1], "data": ROWS},
    "pandas table": {"schema": {"fields": [{"name": name, "type": "x"} for name in COLUMNS]}, "data": RECORDS},
    "rows under a header": [list(COLUMNS), *ROWS],
    "keys say the terms": {"symbol": "XYZ", "2027-01-15": {"calls": {"52.5": C}, "puts": {"52.5": P}}},
    "terms from above": {"symbol": "XYZ", "chains": [{"expiration": "2027-01-15", "strikes": [
        {"strike": 52.5, "call": {"prices": C}, "put": {"prices": P}},
    ]}]},
    "yahoo": {"optionChain": {"result": [{"underlyingSymbol": "XYZ", "strikes": [52.5], "quote": {
        "symbol": "XYZ", "bid": 51.2, "ask": 51.3,
    }, "options": [{
        "calls": [{"contractSymbol": CALL, "bid": {"raw": 1.15, "fmt": "1.15"}, "ask": {"raw": 1.2, "fmt": "1.20"}}],
        "puts": [{"contractSymbol": PUT, "ask": 0.05}],
    }]}]}},
    "alpaca": {"snapshots": {
        CALL: {"latestQuote": {"bp": 1.15, "ap": 1.2, "c": "A"}, "dailyBar": {"c": 7}},
        PUT: {"latestQuote": {"bp": 0, "ap": 0.05, "ax": "C"}},
    }},
    "etrade": {"OptionChainResponse": {"OptionPair": [{
        "Call": {"symbol": "XYZ", "osiKey": "XYZ---270115C00052500", "displaySymbol": "XYZ Jan 15 '27 $52.5 Call", **C},
        "Put": {"symbol": "XYZ", "osiKey": "XYZ---270115P00052500", "displaySymbol": "XYZ Jan 15 '27 $52.5 Put", **P},
    }]}},
    "schwab": {"symbol": "XYZ", "underlying": {"symbol": "XYZ", "bid": 51.2, "ask": 51.3},
        "callExpDateMap": {"2027-01-15:11": {"52.5": [{"symbol": "XYZ   270115C00052500", **C}]}},
        "putExpDateMap": {"2027-01-15:11": {"52.5": [{"symbol": "XYZ   270115P00052500", **P}]}},
    },
    "nasdaq": {"data": {"table": {"headers": {"c_Bid": "Bid", "c_Ask": "Ask", "strike": "Strike"}, "rows": [
        NO_PRICES | {"expirygroup": "January 15, 2027"},
        NASDAQ | {"expirygroup": "", "drillDownURL": "/stocks/xyz/call-put-options/xyz---270115c00052500"},
    ]}}},
    "thetadata": {"header": {"format": ["ms_of_day", "bid", "ask", "date"]}, "response": [
        {"ticks": [[34200000, *quote.values(), 20270104]],
         "contract": {"root": "XYZ", "expiration": 20270115, "strike": 52500, "right": right}}
        for right, quote in (("C", C), ("P", P))
    ]},
    "barchart": {"data": {"Call": [{"symbol": "XYZ|20270115|52.50C", "bidPrice": "1.15", "askPrice": "1.2", "raw": C}],
                          "Put": [{"symbol": "XYZ|20270115|52.50P", "bidPrice": "0", "askPrice": "0.05", "raw": P}]}},
    "nse, third version": {"records": {"data": [{
        "expiryDates": "15-Jan-2027", "strikePrice": 52.5,
        "CE": NSE | {"buyPrice1": 1.15, "buyQuantity1": 75, "sellPrice1": 1.2, "sellQuantity1": 150},
        "PE": NSE | {"buyPrice1": 0, "buyQuantity1": 0, "sellPrice1": 0.05, "sellQuantity1": 75},
    }]}},
    "nse's books": {"info": {"symbol": "XYZ"}, "stocks": [
        {"metadata": {"expiryDate": "15-Jan-2027", "optionType": kind, "strikePrice": 52.5}, "marketDeptOrderBook": {
            "bid": [{"price": quote["bid"], "quantity": 75}, {"price": 0, "quantity": 0}],
            "ask": [{"price": quote["ask"], "quantity": 75}, {"price": 9, "quantity": 75}],
        }} for kind, quote in (("Call", C), ("Put", P))
    ]},
    "dhan": {"symbol": "XYZ", "expiry": "2027-01-15", "data": {"oc": {"52.500000": {
        "ce": {"top_bid_price": 1.15, "top_bid_quantity": 75, "top_ask_price": 1.2},
        "pe": {"top_bid_price": 0, "top_bid_quantity": 0, "top_ask_price": 0.05},
    }}}},
    "upstox": {"data": [TERMS | {"call_options": {"market_data": C}, "put_options": {"market_data": P}}]},
    "letters as keys": {"C": [TERMS | C], "P": [TERMS | P]},
    "the stock inside each": [record | {"underlying": {"bid": 51, "ask": 52}} for record in RECORDS],
}  # fmt: skip


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("style", [{}, {"indent": 2, "sort_keys": True}])
def test_shapes(shape, style):
    assert all_quotes(json.dumps(SHAPES[shape], **style)) == QUOTES


def test_json_lines_in_utf_16():
    assert all_quotes("\r\n".join(map(json.dumps, RECORDS)).encode("utf-16")) == QUOTES


def test_a_comment_and_a_markdown_fence_around_it():
    assert all_quotes(f"// today's chain\n```json\n{json.dumps(RECORDS, indent=1)}\n```\n") == QUOTES


def test_json_that_was_encoded_twice():
    assert all_quotes(json.dumps(json.dumps(RECORDS))) == QUOTES


def test_an_option_without_a_quote_is_listed():
    results = [{"details": {"ticker": f"O:{symbol}", "strike_price": 52.5}} for symbol in (CALL, PUT)]
    results[0]["last_quote"] = C
    assert all_quotes(json.dumps({"results": results})) == {CALL: (115, 120), PUT: (None, None)}


def test_numbers_are_exact_and_a_bad_one_is_reported_by_its_records_number():
    chain = read(
        f'[{{"symbol": "{CALL}", "bid": NaN, "ask": 1.250}}, {{"symbol": "{PUT}", "bid": 1e999, "ask": null}}]'
    )
    assert (quotes(chain), [each.line for each in chain.skipped]) == ({CALL: (None, 125)}, [2])


def test_the_latest_day_wins_when_days_are_keys():
    days = {"2027-01-04": [RECORDS[0]], "2026-12-31": [RECORDS[0] | {"bid": 1}]}
    assert quotes(read(json.dumps(days))) == {CALL: (115, 120)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{}", "describes no options"),
        ('{"symbol": "XYZ", "bid": 51, "ask": 52}', "describes no options"),
        (json.dumps([{"symbol": CALL, "strike": 52.5, "last": 1}]), "no bid and ask"),
        (json.dumps(RECORDS, indent=1)[:-9], "Not valid JSON at line"),
        (json.dumps(COLUMNS | {"bid": [1.15]}), "differ in length"),
        pytest.param("[" * 33 + "]" * 33, "nested more than 32", id="deep"),
        pytest.param("[" * 500_000, "nested more than 32", id="very deep"),
        pytest.param(json.dumps({f"x{at}": CALL for at in range(200)}), "different names", id="many names"),
    ],
)
def test_useless_json_is_refused_with_its_cause(text, cause):
    assert cause in refusal(text)
