"""The copies of pg_dump and pg_restore that this machine has."""

import os
import re
import subprocess
from contextlib import suppress
from glob import glob
from pathlib import Path
from typing import NamedTuple

from exchange.store.postgres.embedded import BIN_DIR

# Where Debian, Red Hat and Homebrew keep the versions that are not on the path.
SYSTEM_FOLDERS = (
    "/usr/lib/postgresql/*/bin",
    "/usr/pgsql-*/bin",
    "/opt/homebrew/opt/postgresql@*/bin",
    "/usr/local/opt/postgresql@*/bin",
)
VERSION_WAIT_S = 10


class Program(NamedTuple):
    version: int
    bundled: bool  # these have no TLS
    path: Path

    def __str__(self) -> str:
        return f"the bundled {self.path.name} {self.version}" if self.bundled else f"{self.path} ({self.version})"


def installed(name: str) -> list[Program]:
    """The oldest first, since a newer one writes what older ones cannot read. The system's go before the bundled."""
    system = [folder for pattern in SYSTEM_FOLDERS for folder in glob(pattern)] + os.get_exec_path()
    bundled = [str(folder) for folder in BIN_DIR.parents[1].glob("pginstall*/bin")]
    found: dict[Path, Program] = {}
    for folder in (*bundled, *filter(None, system)):
        path = Path(folder, name)
        with suppress(OSError, subprocess.TimeoutExpired):
            said = subprocess.run([path, "--version"], capture_output=True, timeout=VERSION_WAIT_S).stdout
            if version := re.search(rb"\(PostgreSQL\) (\d+)", said):
                found.setdefault(path.resolve(), Program(int(version[1]), folder in bundled, path))
    return sorted(found.values(), key=lambda program: (program.version, program.bundled))


def last_words(name: str, stderr: bytes) -> str:
    """Why a program failed, on one line."""
    lines = stderr.decode(errors="replace").strip().splitlines()
    errors = [line.partition(" error: ")[2] for line in lines if " error: " in line]
    return " ".join((errors or lines or [f"{name} was stopped"])[0].split()).rstrip(".")
