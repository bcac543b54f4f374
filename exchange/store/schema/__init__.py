"""The tables, and migrating a database to them."""

from exchange.store.schema import fix, ledgers, sums, tables

__all__ = ["fix", "ledgers", "sums", "tables"]  # all are imported here, so that their `metadata` is always whole
