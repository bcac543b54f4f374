"""What the console's fields accept: all that it prints, and nothing that has two meanings."""

# ruff: noqa: RUF001

import pytest

from tests.console.conftest import opened

CALL = "ACME270115C00100000"
SERIES = {"class": "ACME", "expiry": "2027-01-15", "instrument": CALL}
RATIO = {"class": "ACME", "instrument": f"B1.{CALL}_S2.ACME270115C00102500"}
READ = {
    "readCount": {"50,000": 50_000, " 7 ": 7, "1,234,567": 1_234_567},
    "readMilliseconds": {"3,000 ms": 3000, "100": 100},
    "readId": {"#261": 261, "261": 261},
    "readMoney": {
        "$0.10": "0.10",
        "720": "720.00",
        ".5": "0.50",
        "2.1000": "2.10",
        "$1,200.5": "1200.50",
        "−0.35": "-0.35",
        "-$0.35": "-0.35",
        "90071992547409931.01": "90071992547409931.01",
    },
    "readPercent": {"10%": "10", "12.50 %": "12.5", "100": "100", "0%": "0"},
    "readStrike": {"47.50": "00047500", "$1,000": "01000000", "0.125": "00000125"},
    "readDate": {"15Jan27": "2027-01-15", "5jan27": "2027-01-05", "Fri 2027-01-15": "2027-01-15"},
    "readTime": {
        "2027-01-15 09:30:00.000125": "2027-01-15T14:30:00.000125Z",
        "2027-07-15T09:30": "2027-07-15T13:30:00.000000Z",
        "2027-01-15 09:30:00 New York": "2027-01-15T14:30:00.000000Z",
        "2027-01-15": "2027-01-15T05:00:00.000000Z",
        "2027-01-15T14:30:00.5Z": "2027-01-15T14:30:00.500000Z",
        "2026-11-01 01:30 EST": "2026-11-01T06:30:00.000000Z",
    },
    "readClass": {" acme ": "ACME"},
    "readInstrument": {
        "acme": {"class": "ACME"},
        "ACME 15Jan27": {"class": "ACME", "expiry": "2027-01-15"},
        "ACME 15Jan27 100 C": SERIES,
        "acme 2027-01-15 100.00 call": SERIES,
        "ACME  270115C00100000": SERIES,
        "ACME 15Jan27 +100 C −2×102.5 C": RATIO,
        "ACME 15Jan27 +100C -2x102.5C": RATIO,
        RATIO["instrument"].lower(): RATIO,
    },
}
REFUSED = {
    "readCount": ["1,5", "1.000", "0,100", "1,0000", "1e3", "-1", "9007199254740993", "5%", "１２"],
    "readMilliseconds": ["3 s", "0.5"],
    "readId": ["#", "#2a", "2 6"],
    "readMoney": ["1,5", "1,50", "1.000,50", "2.105", "10%", "$", "-", ".", "--1", "1-", "0x10"],
    "readPercent": ["$10", "1,5%", "10%%", "3.125%"],
    "readStrike": ["0", "100000", "47,5", "1.0005"],
    "readDate": ["30Feb27", "01/02/2027", "15Jam27", "2027-1-5"],
    "readTime": ["2026-11-01 01:30", "2027-03-14 02:30", "09:30", "2027-01-15 24:00", "2027-01-15 09:30+99:00", "soon"],
    "readClass": ["ACME 15Jan27", "../keys"],
    "readInstrument": ["ACME 100 C", "ACME 15Jan27 100", "ACME 15Jan27 +100 C", "ACME 15Jan27 100 C 105 C", "A/B"],
}


@pytest.fixture(scope="module")
def page(browser, exchange):
    with opened(browser, exchange, key=None) as page:
        yield page


def read(page, reader, texts):
    script = """async ([reader, texts]) => {
        const read = (await import("./console/lib/parse.js"))[reader];
        return Object.fromEntries(texts.map((text) => {
            try { return [text, read(text)]; } catch (error) { return [text, error.constructor.name]; }
        }));
    }"""
    return page.evaluate(script, [reader, list(texts)])


@pytest.mark.parametrize("reader", READ)
def test_it_is_read_exactly_or_refused(page, reader):
    assert read(page, reader, READ[reader]) == READ[reader]
    assert read(page, reader, REFUSED[reader]) == dict.fromkeys(REFUSED[reader], "Problem")


def test_every_instrument_reads_back_as_it_was_printed(page):
    ids = [
        "A1280229P00000125",
        "123270115C99999999",
        f"S1.{CALL}_B1.ACME270219P00099500",
        f"B2.{CALL}_S3.ACME270115P00100000_B1.ACME270219C00007250_S1.ACME270219P01000000",
    ]
    printed = page.evaluate("async ids => ids.map((await import('./console/lib/format.js')).instrument)", ids)
    assert [each["instrument"] for each in read(page, "readInstrument", printed).values()] == ids
