"""The tables, and migrating a database to them."""
