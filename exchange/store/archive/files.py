"""The archive's files. One counts only once it is on the disk, under its name, and has been read back."""

import csv
import gzip
import io
import os
import zlib
from collections.abc import Iterable, Iterator
from datetime import date
from hashlib import file_digest, sha256
from itertools import count
from pathlib import Path
from typing import NamedTuple

from exchange.store.postgres.embedded_os import sync_folder

COMPRESSION = 3  # of 9: a busy day is large, so speed counts for more than the last few percent
BUFFER_BYTES = 2**20

csv.field_size_limit(2**30)  # a command's request can be megabytes long


class ArchiveError(Exception):
    """Its message says what to do."""


class Written(NamedTuple):
    path: Path
    rows: int
    sha256: str  # of the text


def write(folder: Path, day: date, lines: Iterable[bytes]) -> Written | None:
    """The first line is the header. Without another, no file is made. No other file is ever replaced."""
    folder.mkdir(mode=0o700, exist_ok=True)
    draft, digest, rows = folder / ".unfinished", sha256(), -1
    try:
        with open(draft, "wb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            with io.BufferedWriter(gzip.GzipFile("", "wb", COMPRESSION, file, mtime=0), BUFFER_BYTES) as packed:
                for line in lines:
                    packed.write(line)
                    digest.update(line)
                    rows += 1
            file.flush()
            os.fsync(file.fileno())
            if hasattr(os, "posix_fadvise"):  # so that it is read back from the disk, and not from memory
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        if rows < 1:
            return None
        if not holds(draft, digest.hexdigest()) or sum(1 for _ in read(draft)) != rows:
            raise ArchiveError(f"A file in {folder} did not read back as it was written. Check the disk.")
        # One that holds the same was left by a run that was killed just after this point.
        path = next(each for each in _names(folder, day) if not each.exists() or holds(each, digest.hexdigest()))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    for each in (folder, folder.parent, folder.parent.parent):
        if os.access(each, os.R_OK):
            sync_folder(each)
    return Written(path, rows, digest.hexdigest())


def holds(path: Path, expected_sha256: str) -> bool:
    try:
        with gzip.open(path) as file:
            return file_digest(file, "sha256").hexdigest() == expected_sha256
    except (FileNotFoundError, gzip.BadGzipFile, EOFError, zlib.error):
        return False


def read(path: Path) -> Iterator[list[str]]:
    """Its rows, after the header."""
    with gzip.open(path, "rt", encoding="utf-8", newline="") as file:
        rows = csv.reader(file)
        next(rows)
        yield from rows


def _names(folder: Path, day: date) -> Iterator[Path]:
    return (folder / f"{day}{f'.{part}' if part > 1 else ''}.csv.gz" for part in count(1))
