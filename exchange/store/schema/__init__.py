"""The tables, and migrating a database to them."""

from exchange.store.schema import ledgers, tables

__all__ = ["ledgers", "tables"]  # both are imported here, so that their `metadata` is always whole
