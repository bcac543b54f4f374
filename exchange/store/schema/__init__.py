"""The tables, and migrating a database to them."""

from exchange.store.schema import fix, hidden, ledgers, sums, tables

__all__ = ["fix", "hidden", "ledgers", "sums", "tables"]  # all are imported here, so that `metadata` is always whole
