"""Reads option chain files as people save them. It does no I/O."""

from exchange.chains.collector import Chain, ChainRow, Skipped
from exchange.chains.dating import quote_day
from exchange.chains.options import ChainOptions, DateOrder, StrikeUnit
from exchange.chains.reader import read_chain

__all__ = ["Chain", "ChainOptions", "ChainRow", "DateOrder", "Skipped", "StrikeUnit", "quote_day", "read_chain"]
