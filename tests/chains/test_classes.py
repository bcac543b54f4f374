"""The underlying and the ticks that a chain gives a new class."""

import pytest

from tests.chains.reading import EXPIRY, read


def classes(*rows, header="symbol,bid,ask", **options):
    return read("\n".join([header, *rows]), **options).classes


@pytest.mark.parametrize(
    ("root", "underlying"),
    [("SPXW", "SPX"), ("NDXP", "NDX"), ("RUTW", "RUT"), ("VIXW", "VIX"), ("XYZ1", "XYZ"), ("SNOW", "SNOW"), ("7", "7")],
)
def test_the_root_gives_the_underlying(root, underlying):
    assert classes(f"{root}270115C00050000,1,2")[root].underlying == underlying


@pytest.mark.parametrize(
    ("heading", "cell", "root", "underlying"),
    [
        *[("underlying", cell, "SPXW", "SPX") for cell in ("^SPX", "$SPX.X", ".SPX", "I:SPX", "SPX Index", "^GSPC")],
        *[("underlying", cell, "SPXW", "SPX") for cell in ("SPXW", "4500.25", "", "S&P 500")],
        ("Underlying Symbol", "NEW", "OLD1", "NEW"),
        ("ticker", "BRK/B", "BRKB", "BRK.B"),
        ("ticker", "OTHER", "XYZ", "XYZ"),
    ],
)
def test_the_file_gives_the_underlying(heading, cell, root, underlying):
    found = classes(f"{cell},{root}270115C00050000,1,2", header=f"{heading},option,bid,ask")
    assert found[root].underlying == underlying


@pytest.mark.parametrize(
    ("given", "root", "underlying"), [("^SPX", "SPX", "SPX"), ("SPXW", "SPXW", "SPX"), ("BRK.B", "BRKB", "BRK.B")]
)
def test_the_option_gives_the_root_of_a_file_without_one(given, root, underlying):
    found = classes("50,C,1,2", header="strike,type,bid,ask", underlying=given, expiry=EXPIRY)
    assert found == {root: (underlying, "penny")}


def test_the_option_outranks_the_file_and_is_kept_as_written():
    assert classes("SPXW270115C00050000,1,2", underlying="MY-IDX")["SPXW"].underlying == "MY-IDX"
    chain = read("symbol,bid,ask\nXSP270115C00050000,1,2", underlying="$SPX.X")
    assert (chain.classes["XSP"].underlying, chain.warnings) == ("$SPX.X", [])


def test_each_class_gets_the_ticks_that_its_own_listed_prices_need():
    rows = "AA270115C00050000,2.99,3.05", "AA200117C00050000,3.01,3.02", "BB270115C00050000,2.99,3.01"
    assert [terms.ticks for terms in classes(*rows).values()] == ["penny", "all_penny"]
    assert [terms.ticks for terms in classes(*rows, ticks="standard").values()] == ["standard", "standard"]
