import gzip
import zipfile
from datetime import datetime

import pytest

from tests.chains.packing import sheet_xml, with_sheet, workbook, zipped
from tests.chains.reading import CALL, PLAIN, QUOTES, TERMS, all_quotes, quotes, read, refusal

SHEET = [
    ["Options for XYZ"],
    [],
    ["Expiry", "Strike", "Type", "Bid", "Ask", "Note"],
    [datetime(2027, 1, 15), 52.5, "Call", 1.1500000000000001, 1.2, 'two\nlines, "quoted"'],
    [datetime(2027, 1, 15), 52.5, "Put", None, 0.05],
]


def test_a_workbooks_lines_are_its_rows():
    chain = read(workbook({"Chain": SHEET}))
    assert (quotes(chain), [row.line for row in chain.rows], chain.skipped) == (QUOTES, [4, 5], [])


def test_a_workbook_in_a_zip_in_a_gzip():
    assert all_quotes(gzip.compress(zipped({"data/chain.xlsx": workbook({"Chain": SHEET})}))) == QUOTES


def test_csv_that_was_pasted_into_one_column():
    assert all_quotes(workbook({"Chain": [[line] for line in PLAIN.splitlines()]})) == QUOTES


def test_sheets_names_give_their_types_and_expiries_and_a_hidden_sheet_is_not_read():
    header = ["Strike", "Bid", "Ask"]
    sheets = {
        "Calls 2027-01-15": [header, [52.5, 1.15, 1.2]],
        "15 Jan 2027 Puts": [header, [52.5, 0, 0.05]],
        "Calls 2027-02-19": [header, [52.5, 1, 2]],
    }
    chain = read(workbook(sheets, hidden=["Calls 2027-02-19"]), underlying="XYZ")
    assert quotes(chain) == QUOTES
    assert "The option type put was taken from the name '15 Jan 2027 Puts'." in chain.warnings


def test_every_file_of_a_zip_is_read_and_named_in_remarks():
    call, put = PLAIN.splitlines()[1:]
    chain = read(zipped({"a.csv": TERMS + call, "b\x1b.csv": f"{TERMS}{put}\n{call}x", "README": "Thank you."}))
    assert quotes(chain) == QUOTES
    assert [(line, reason[: reason.index(" ask")]) for line, reason in chain.skipped] == [
        (3, rf"In 'b\x1b.csv': {CALL}")
    ]
    assert [warning.split(".")[0] for warning in chain.warnings] == ["'README' was left out"]


def locked():
    content = bytearray(zipped({"chain.csv": PLAIN}))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    return bytes(content)


ENTITIES = '<!DOCTYPE x [<!ENTITY a "aaaaaaaa">]>'
REFUSED = {
    "nested more than 3": lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(PLAIN.encode())))),
    "250,000 lines": lambda: zipped(dict.fromkeys("ab", TERMS + f"{CALL}\n" * 130_000)),
    "lines or records": lambda: with_sheet(sheet_xml('<row r="999999"><c r="A999999"><v>1</v></c></row>')),
    "damaged workbook": lambda: with_sheet(ENTITIES + sheet_xml('<row><c t="str"><v>&a;</v></c></row>')),
    "gzip archive that is damaged": lambda: gzip.compress(PLAIN.encode())[:-12],
    "cut short": lambda: zipped({"chain.csv": PLAIN})[:-30],
    "password": locked,
    "Deflate": lambda: zipped({"chain.csv": PLAIN}, zipfile.ZIP_BZIP2),
    "archive or workbook is empty": lambda: zipped({}),
    "OpenDocument": lambda: zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}),
    "'a.txt' was left out": lambda: zipped({"a.txt": "x", "b.txt": "y"}),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_an_archive_that_is_useless_or_too_much_is_refused(cause):
    assert cause in refusal(REFUSED[cause]())
