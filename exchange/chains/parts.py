"""Opens archives and workbooks, down to the texts that they hold."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from exchange.chains.text import SAVE_AS_CSV
from exchange.chains.workbooks import read_sheets
from exchange.model.errors import invalid
from exchange.model.limits import MAX_ARCHIVE_DEPTH

_GZIP, _ZIP, _EMPTY_ZIP = b"\x1f\x8b", b"PK\x03\x04", b"PK\x05\x06"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError, OverflowError)


class Part(NamedTuple):
    content: bytes
    name: str = ""  # within its archive, or its sheet's
    is_sheet: bool = False


def unpack(part: Part, depth: int = 0) -> Iterator[Part]:
    if not part.content.startswith((_GZIP, _ZIP, _EMPTY_ZIP)):
        yield part
        return
    if depth == MAX_ARCHIVE_DEPTH:
        raise invalid("body", f"The file has archives nested more than {MAX_ARCHIVE_DEPTH} deep. Unpack it first.")
    if part.content.startswith(_GZIP):
        yield from unpack(Part(_gunzip(part.content), part.name), depth + 1)
        return
    members = _unzip(part.content)
    if "[Content_Types].xml" in members:
        yield from (Part(text.encode(), name, is_sheet=True) for name, text in read_sheets(part.content))
    elif "mimetype" in members:
        raise invalid("body", f"The file is an OpenDocument file. {SAVE_AS_CSV}")
    else:
        for name in sorted(filter(_is_data, members)):
            yield from unpack(Part(members[name], name), depth + 1)


def _is_data(name: str) -> bool:
    """Not a folder, nor what macOS adds to an archive."""
    return not (name.endswith("/") or name.startswith("__MACOSX/") or name.rpartition("/")[2].startswith("."))


def _gunzip(content: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            return stream.read()
    except _DAMAGE:
        raise invalid("body", "The file is a gzip archive that is damaged or cut short.") from None


def _unzip(content: bytes) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return {member.filename: _read_member(archive, member) for member in archive.infolist()}
    except _DAMAGE:
        raise invalid("body", "The file is a zip archive or a workbook (.xlsx) that is damaged or cut short.") from None


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.flag_bits & 1:
        raise invalid("body", "The zip archive has a password. Unpack it first.")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise invalid("body", "The zip archive is not compressed with Deflate, the usual method. Unpack it first.")
    return archive.read(member)
