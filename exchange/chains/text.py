"""From a file's bytes to its lines, and from lines to cells."""

import codecs
import csv
from collections.abc import Sequence

from exchange.chains.cells import mentions_series
from exchange.model.errors import invalid

MAX_LINES = 250_000
MAX_LINE_LENGTH = 10_000
MAX_LINES_IN_A_ROW = 20
SAVE_AS_CSV = "Save the chain as a CSV file and send that."

_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls), or one with a password",
    b"%PDF-": "a PDF document",
    b"\xfd7zXZ": "an xz archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!\x1a": "a RAR archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"BZh91AY": "a bzip2 archive",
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
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # ASCII as East Asian keyboards type it
_PLAIN = _INVISIBLE | _FULL_WIDTH


def read_text(content: bytes) -> str:
    for signature, kind in _SIGNATURES.items():
        if content.startswith(signature):
            raise invalid("body", f"The file is {kind}, not text. {SAVE_AS_CSV}")
    if content[257:263] in (b"ustar\0", b"ustar "):
        raise invalid("body", "The file is a tar archive. Send the chain itself, or a .zip or .gz of it.")
    text = _decode(content)
    if not text.isascii():
        text = text.translate(_PLAIN)
    text = text.rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    if not text.strip():
        raise invalid("body", "The file is empty. Send an option chain as the request's body.")
    return text


def split_lines(text: str) -> list[str]:
    """One more than MAX_LINES if there are too many."""
    for line_break in ("\r\r\n", "\r\n", "\r"):  # the first is a CRLF that Windows translated again
        text = text.replace(line_break, "\n")
    return text.rstrip("\n").split("\n", MAX_LINES)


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
    if not cells or _are_several_rows(taken, separator) or "".join(taken).count('"') % 2:
        return _split_alone(first, separator), 1
    return cells, len(taken)


def _are_several_rows(lines: Sequence[str], separator: str) -> bool:
    if len(lines) < 2:
        return False
    if with_symbols := sum(map(mentions_series, lines)):
        return with_symbols > 1
    return all(line.count(separator) >= max(3, lines[0].count(separator)) for line in lines)


def _split_alone(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise ValueError("A quotation mark is not closed.") from None
