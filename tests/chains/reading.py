"""What the tests of the chain reader share."""

from datetime import date
from pathlib import Path

import pytest

from exchange.chains import ChainOptions, read_chain
from exchange.model.errors import Rejected

SAMPLES = Path(__file__).parent / "samples"
TODAY = date(2027, 1, 4)
EXPIRY = date(2027, 1, 15)
CALL, PUT = "XYZ270115C00052500", "XYZ270115P00052500"
QUOTES = {CALL: (115, 120), PUT: (None, 5)}
TERMS = "ticker,expiry,strike,type,bid,ask\n"
PLAIN = TERMS + "XYZ,2027-01-15,52.5,call,1.15,1.20\nXYZ,2027-01-15,52.5,put,0,0.05\n"


def read(content, **options):
    return read_chain(content.encode() if isinstance(content, str) else content, TODAY, ChainOptions(**options))


def quotes(chain):
    return {row.series.symbol: row.quote for row in chain.rows}


def all_quotes(content, **options):
    """Of a file that is read without a remark."""
    chain = read(content, **options)
    assert (chain.skipped, chain.warnings) == ([], [])
    return quotes(chain)


def refusal(content, **options):
    with pytest.raises(Rejected) as caught:
        read(content, **options)
    assert (caught.value.code, caught.value.field) == ("invalid_request", "body")
    assert caught.value.detail.isprintable()
    return caught.value.detail
