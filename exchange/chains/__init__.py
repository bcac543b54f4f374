"""Reads option chain files as people save them. It does no I/O."""

from exchange.chains.reader import Chain, ChainRow, Skipped, read_chain

__all__ = ["Chain", "ChainRow", "Skipped", "read_chain"]
