"""What `--chain` makes of a file before the server starts."""

from datetime import date

import pytest

from api.demo import chain_file
from api.demo.chain_prices import nearest_the_money_first, on_ticks, widened
from exchange.chains import ChainOptions
from exchange.model.prices import BidAsk
from exchange.model.times import format_time
from tests.chains.reading import SAMPLES

TODAY = date(2031, 6, 2)
ROWS = "XYZ220711C00010000,1.00,1.10\nXYZ221216C00010000,2.00,2.10\n"
PLAIN = f"symbol,bid,ask\n{ROWS}"


def read(tmp_path, text, name="chain.csv", **options):
    (tmp_path / name).write_text(text)
    return chain_file.read(tmp_path / name, ChainOptions(file_name=name, **options))


@pytest.mark.parametrize(
    ("name", "text", "start"),
    [
        ("chain.csv", PLAIN, "2022-07-08T14"),  # the weekday before the first expiry
        ("xyz-2022-07-06.csv", PLAIN, "2022-07-06T14"),
        ("xyz-2022-07-09.csv", PLAIN, "2022-07-08T14"),  # a Saturday
        ("xyz-2022-07-04.csv", PLAIN, "2022-07-01T14"),  # a holiday, after a weekend
        ("chain.csv", "symbol,bid,ask\nXYZ220705C00010000,1,2", "2022-07-01T14"),
        ("xyz_20220106.csv", PLAIN, "2022-01-06T15"),
        ("xyz-exp-2022-07-11-saved-07-05-2022.csv", PLAIN, "2022-07-05T14"),
        ("copied-2024-01-01.csv", PLAIN, "2022-07-08T14"),
        ("xyz-2022-07-01.csv", f'"Date: July 7, 2022 at 5:28 p.m. EDT",Bid: 3\n{PLAIN}', "2022-07-07T14"),
        ("chain.csv", f"Expires 2022-07-11\n{PLAIN}", "2022-07-08T14"),
        ("xyz-2022-07-01.csv", "quote_date,symbol,bid,ask\n2022-06-30,XYZ220711C00010000,1,2", "2022-06-30T14"),
        ("chain.csv", "symbol,bid,ask\nXYZ350119C00010000,1,2", None),
        ("xyz-2033-01-03.csv", "symbol,bid,ask\nXYZ350119C00010000,1,2", None),
    ],
)
def test_a_past_chain_starts_at_ten_in_new_york_on_its_own_day(tmp_path, name, text, start):
    found = read(tmp_path, text, name).start_time(TODAY)
    assert (found and format_time(found)) == (start and f"{start}:00:00.000000Z")


@pytest.mark.parametrize("name", ["cboe_legacy.dat", "cboe_datashop.csv", "thinkorswim.csv", "optionsdx.txt"])
def test_the_day_is_found_in_vendors_files(name):
    assert chain_file.read(SAMPLES / name, ChainOptions()).quoted_on == date(2029, 12, 3)


def test_a_sundays_chain_opens_on_friday_even_that_sunday(tmp_path):
    found = read(tmp_path, PLAIN, "xyz-2022-07-10.csv").start_time(date(2022, 7, 10))
    assert format_time(found) == "2022-07-08T14:00:00.000000Z"


def test_the_date_order_is_also_that_of_the_quotes_day(tmp_path):
    text = "date,symbol,bid,ask\n01/06/2022,XYZ220711C00010000,1,2"
    assert read(tmp_path, text, date_order="dmy").quoted_on == date(2022, 6, 1)


def test_a_file_without_a_ticker_gets_one_and_a_warning():
    file = chain_file.read(SAMPLES / "plain_no_ticker.csv", ChainOptions())
    assert list(file.chain.classes) == ["DEMO"] and "names no ticker" in file.warnings[-1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("<html>", "HTML"),
        ("symbol,bid,ask\nXYZ350119C00010000,0,0", "nothing to quote"),
        ("symbol,bid,ask\nXYZ350119C00010000,-1,2", "Line 2"),
        ("type,strike,bid,ask\ncall,10,1,2", "--expiry"),
    ],
)
def test_a_useless_file_is_refused_in_words(tmp_path, text, words):
    with pytest.raises(chain_file.BadChain, match=words):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("quote", "ticks", "joined", "behind"),
    [
        ((299, 300), "penny", (299, 300), (298, 305)),
        ((301, 304), "standard", (300, 310), (295, 320)),
        ((300, 300), "penny", (299, 300), (298, 305)),
        ((1, 1), "penny", (None, 1), (None, 2)),
        ((1, None), "penny", (1, None), (None, None)),
        ((3, 4), "standard", (None, 5), (None, 10)),
    ],
)
def test_quotes_are_on_the_tick_and_never_locked(quote, ticks, joined, behind):
    assert on_ticks(BidAsk(*quote), ticks) == joined
    assert widened(BidAsk(*joined), ticks, 1) == behind


def test_the_money_is_where_calls_and_puts_cost_alike(tmp_path):
    prices = {10: (21, 1), 20: (12, 2), 30: (5, 4), 40: (2, 11), 50: (1, 20), 60: (1, 30), 70: (1, 40)}
    rows = [
        f"XYZ350119{right}000{strike}000,{price},{price + 1}"
        for strike, pair in prices.items()
        for right, price in zip("CP", pair, strict=True)
    ]
    ordered = nearest_the_money_first(read(tmp_path, "\n".join(["symbol,bid,ask", *rows])).chain.rows)
    assert [row.series.symbol[9:15] for row in ordered[:4]] == ["C00030", "P00030", "C00020", "C00040"]
