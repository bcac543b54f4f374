"""From a file's bytes to its lines, and from lines to cells."""

import codecs
import csv
import re
from collections.abc import Sequence

from exchange.chains.cells import mentions_series
from exchange.model.errors import invalid

MAX_LINES = 250_000
MAX_LINE_LENGTH = 10_000
MAX_LINES_IN_A_ROW = 20
SAVE_AS_CSV = "Save the chain as a CSV file and send that."

_SIGNATURES = {
    b"PK\x03\x04": "an Excel workbook (.xlsx) or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook (.xls)",
    b"%PDF-": "a PDF document",
    b"\x1f\x8b": "a gzip archive",
    b"PAR1\x15": "a Parquet file",
}
_BYTE_ORDER_MARKS = {  # UTF-32 first: its little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_SNIFFED_BYTES = 4_096
_LINE_BREAK = re.compile(r"\r\r\n|\r\n|\r|\n")  # the first is a CRLF that Windows translated again
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # ASCII as East Asian keyboards type it


def read_lines(content: bytes) -> list[str]:
    for signature, kind in _SIGNATURES.items():
        if content.startswith(signature):
            raise invalid("body", f"The file is {kind}, not text. {SAVE_AS_CSV}")
    text = _decode(content).translate(_INVISIBLE | _FULL_WIDTH).rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    if not text.strip():
        raise invalid("body", "The file is empty. Send an option chain as the request's body.")
    lines = _LINE_BREAK.split(text.rstrip("\r\n"), maxsplit=MAX_LINES)
    if len(lines) > MAX_LINES:
        raise invalid("body", f"The file has more than {MAX_LINES:,} lines. Split it and send each part.")
    return lines


def _decode(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    head = content[:_SNIFFED_BYTES]
    if head.count(0) > len(head) // 4:
        return content.decode(max(_WIDE_ENCODINGS, key=lambda wide: _ascii_bytes(head, wide)), "replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        # Symbols and prices are ASCII in every code page, so taking the wrong one changes neither.
        return content.replace(codecs.BOM_UTF8, b"").decode("cp1252", "replace")


def _ascii_bytes(head: bytes, encoding: str) -> int:
    """How many of these bytes spell ASCII text in this encoding."""
    plain = "".join(letter for letter in head.decode(encoding, "replace") if "\t" <= letter <= "~")
    return len(plain.encode(encoding))


def split_row(lines: Sequence[str], start: int, separator: str) -> tuple[list[str], int]:
    """The cells of the row that begins at `start` and how many lines it takes, or a ValueError."""
    first = lines[start]
    if len(first) > MAX_LINE_LENGTH:
        raise ValueError(f"The line is longer than {MAX_LINE_LENGTH:,} characters.")
    if '"' not in first:
        return first.split(separator), 1
    following = (line + "\n" for line in lines[start : start + MAX_LINES_IN_A_ROW])
    reader = csv.reader(following, delimiter=separator, skipinitialspace=True)
    try:
        cells = next(reader)
    except csv.Error:
        cells = []
    taken = lines[start : start + reader.line_num]
    # A stray quotation mark must not swallow the rows below it.
    if not cells or (len(taken) > 1 and sum(map(mentions_series, taken)) > 1) or "".join(taken).count('"') % 2:
        return _split_alone(first, separator), 1
    return cells, len(taken)


def _split_alone(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise ValueError("A quotation mark is not closed.") from None
