"""Secrets that the server makes once and keeps in the data folder."""

import os
from functools import partial
from pathlib import Path


def keep_secret(path: Path, secret: str) -> None:
    """In a file that only its owner can read."""
    path.parent.mkdir(0o700, parents=True, exist_ok=True)
    with open(path, "w", opener=partial(os.open, mode=0o600)) as file:
        os.fchmod(file.fileno(), 0o600)  # an empty file may have been there
        print(secret, file=file, flush=True)
        os.fsync(file.fileno())
