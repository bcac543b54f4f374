"""Reads option chain files as people save them. The server does so through `loading`, in a child process."""

from exchange.chains.collector import Chain, ChainRow, Skipped
from exchange.chains.options import ChainOptions, DateOrder, NamedProtections, StrikeUnit
from exchange.chains.reader import read_chain

__all__ = ["Chain", "ChainOptions", "ChainRow", "DateOrder", "NamedProtections", "Skipped", "StrikeUnit", "read_chain"]
