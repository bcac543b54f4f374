"""How much one upload may hold, counted over all the files and sheets in it."""

from collections import Counter
from typing import Literal

from exchange.chains.text import MAX_LINES
from exchange.model.errors import Rejected
from exchange.model.limits import MAX_ARCHIVE_MEMBERS, MAX_CHAIN_CELLS, MAX_CHAIN_CONTAINERS, MAX_UNPACKED_BYTES

Measure = Literal["bytes", "members", "cells", "containers", "lines"]

_LIMITS: dict[Measure, tuple[int, str]] = {
    "bytes": (MAX_UNPACKED_BYTES, f"unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MB"),
    "members": (MAX_ARCHIVE_MEMBERS, f"holds more than {MAX_ARCHIVE_MEMBERS:,} files and sheets"),
    "cells": (MAX_CHAIN_CELLS, f"has more than {MAX_CHAIN_CELLS:,} cells or values"),
    "containers": (MAX_CHAIN_CONTAINERS, f"has more than {MAX_CHAIN_CONTAINERS:,} objects and lists"),
    "lines": (MAX_LINES, f"has more than {MAX_LINES:,} lines or records"),
}


class TooMuch(Rejected):
    """It refuses the whole upload, where another fault in one file of an archive leaves out only that file."""


class Budget:
    def __init__(self) -> None:
        self._spent: Counter[Measure] = Counter()

    def spend(self, measure: Measure, amount: int) -> None:
        self.check(measure, amount)
        self._spent[measure] += amount

    def check(self, measure: Measure, amount: int) -> None:
        most, excess = _LIMITS[measure]
        if self._spent[measure] + amount > most:
            raise TooMuch("invalid_request", f"body: The file {excess}. Split it and send each part.", "body")
