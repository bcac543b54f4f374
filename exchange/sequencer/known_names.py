"""Knowing, without asking PostgreSQL, that an order's name is new, as nearly all are."""

BITS = 2**27  # 16 MB. Of new names, 1 in 4,500 must still be looked up after a million, and 1 in 50 after ten million.


class KnownNames:
    """A Bloom filter of firms' names. It is filled beside the writer after each load, so that no start waits for it."""

    def __init__(self) -> None:
        self.is_complete = False
        self._bits = bytearray(1) * (BITS // 8)  # touched now, so that memory does not creep

    def add(self, name: tuple[str, str]) -> bool:
        """Says whether it may have been used before."""
        bits, code = self._bits, hash(name)
        one, other = code % BITS, (code >> 32) % BITS
        seen = bits[one >> 3] >> (one & 7) & bits[other >> 3] >> (other & 7) & 1
        bits[one >> 3] |= 1 << (one & 7)
        bits[other >> 3] |= 1 << (other & 7)
        return bool(seen) or not self.is_complete
