"""Knowing, without asking PostgreSQL, that an order's name is new, as nearly all are."""

from array import array
from random import Random

WORDS = 2**21  # 16 MB. Of new names, about 1 in 5,000 must still be looked up after a million, and 1 in 100 after ten.

# A name's bits are all in one word, so that it costs one visit to memory.
_chance = Random(0)
_PATTERNS = array("Q", (sum(1 << bit for bit in _chance.sample(range(60), 4)) for _ in range(4_096)))


class KnownNames:
    """A Bloom filter of firms' names. It is filled beside the writer after each load, so that no start waits for it."""

    def __init__(self) -> None:
        self.is_complete = False
        self._words = array("Q", [0]) * WORDS  # touched now, so that memory does not creep

    def add(self, name: tuple[str, str]) -> bool:
        """Says whether it may have been used before."""
        code = hash(name)
        at, pattern = code % WORDS, _PATTERNS[code // WORDS % len(_PATTERNS)]
        before = self._words[at]
        self._words[at] = after = before | pattern
        return after == before or not self.is_complete
