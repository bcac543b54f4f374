"""The tables, and migrating a database to them."""

from exchange.store.schema import ledgers, sums, tables

__all__ = ["ledgers", "sums", "tables"]  # all are imported here, so that their `metadata` is always whole
